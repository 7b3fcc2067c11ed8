//! Opens a `.all` file, reports what it states, and hands out its pings.

use std::sync::Arc;

use super::datagram::{Datagram, byte_order};
use super::depths::claimed;
use super::log::{Entry, Log};
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Guide, Opened, OpenedSoundings, SoundingFormat, Source};
use crate::formats::sonar::{self, ByteOrder, Damage, Handling};
use crate::formats::stated::{Beams, Stated};
use crate::formats::window::BLOCK_BYTES;
use crate::{Error, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise: |head| byte_order(head).is_some(), open };

struct All {
    log: Log,
    order: ByteOrder,
    handling: Arc<Handling>,
}

fn open(input: Input, guide: &Guide) -> Result<Option<OpenedSoundings>> {
    let Some(order) = byte_order(&input.head) else { return Ok(None) };
    let path = input.path.clone();
    let mut log = Log::new(input, order, guide.needs_heights);
    if !log.read_ahead()? {
        return Ok(None);
    }

    let guide = guide.clone();
    Ok(Some(Opened::new(stated(&log, &guide), move |meaning, _| {
        // Where there is damage, that is the fault to report.
        let is_refusable = !meaning.skip_bad && !log.known.has_damage;
        if is_refusable && log.has_ended && log.known.fixes.is_empty() {
            let cause = "has no position from its active position system, so its pings cannot be placed; leave it out, \
                         or give --skip-bad";
            return Err(Error::file(&path, cause));
        }
        if is_refusable && guide.needs_heights && log.known.heights.is_empty() {
            return Err(Error::file(&path, "has no ellipsoid heights, which --separation needs; give --water-level"));
        }
        Ok(Box::new(All { log, order, handling: Handling::new(&path, &guide, meaning)? }) as Box<dyn Source>)
    })))
}

fn stated(log: &Log, guide: &Guide) -> Stated {
    let mut stated = sonar::stated("Kongsberg .all", &log.known.datum, guide.needs_heights);
    stated.beams = Beams::Described;
    stated.remarks.detail("tide", "not applied");
    match log.known.model {
        Some(2045) => stated.remarks.detail("sonar", "EM 2040C"),
        Some(3003..=3008) => stated.remarks.detail("sonar", "EM 3000D"),
        Some(3020) => stated.remarks.detail("sonar", "EM 3002"),
        Some(model) => stated.remarks.detail("sonar", format!("EM {model}")),
        None => {}
    }
    stated
}

impl Source for All {
    fn next_block(&mut self, _: &mut Vec<u8>) -> Result<Option<Decode>> {
        let mut entries = Vec::new();
        let mut bytes = 0;
        while bytes < BLOCK_BYTES
            && let Some(entry) = self.log.next_entry()?
        {
            bytes += entry.bytes();
            entries.push(entry);
        }
        if entries.is_empty() {
            return Ok(None);
        }

        let order = self.order;
        let handling = Arc::clone(&self.handling);
        let notices = std::mem::take(&mut self.log.known.notices);
        Ok(Some(Box::new(move |_, batch| {
            batch.tide_applied = (!handling.on_ellipsoid).then_some(false);
            batch.notices = notices;
            for entry in entries {
                let damage = match entry {
                    Entry::Damage(damage) => Some(damage),
                    Entry::Ping(ping) => {
                        let fields = order.of(&ping.bytes);
                        let fault = ping.decode(Datagram(fields), &handling, batch).err();
                        fault.map(|cause| Damage { offset: ping.offset, soundings: claimed(fields), cause })
                    }
                };
                if let Some(damage) = damage {
                    handling.report(damage, batch)?;
                }
            }
            Ok(())
        })))
    }
}
