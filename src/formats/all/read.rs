//! Opens a `.all` file, reports what it states, and hands out its pings.

use std::sync::Arc;

use super::datagram::{Datagram, byte_order};
use super::depths::stated_soundings;
use super::queue::{Entry, PingQueue};
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Opened, OpenedSoundings, ReadHints, SoundingFormat, Source};
use crate::formats::sonar::{self, ByteOrder, Damage, PingOptions};
use crate::formats::stated::{Beams, Stated};
use crate::formats::window::BLOCK_BYTES;
use crate::{Error, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise: |head| byte_order(head).is_some(), open };

struct All {
    queue: PingQueue,
    order: ByteOrder,
    options: Arc<PingOptions>,
}

fn open(input: Input, guide: &ReadHints) -> Result<Option<OpenedSoundings>> {
    let Some(order) = byte_order(&input.head) else { return Ok(None) };
    let path = input.path.clone();
    let mut queue = PingQueue::new(input, order, guide.needs_heights);
    if !queue.read_ahead()? {
        return Ok(None);
    }

    let guide = guide.clone();
    Ok(Some(Opened::new(stated(&queue, &guide), move |meaning, _| {
        // In a damaged file, the damage is reported instead of the missing positions or heights.
        let may_refuse = !meaning.skip_bad && !queue.state.has_damage;
        if may_refuse && queue.has_ended && queue.state.fixes.is_empty() {
            let cause = "has no position from its active position system, so its pings cannot be placed; leave it out, \
                         or give --skip-bad";
            return Err(Error::file(&path, cause));
        }
        if may_refuse && guide.needs_heights && queue.state.heights.is_empty() {
            return Err(Error::file(&path, "has no ellipsoid heights, which --separation needs; give --water-level"));
        }
        Ok(Box::new(All { queue, order, options: PingOptions::new(&path, &guide, meaning)? }) as Box<dyn Source>)
    })))
}

fn stated(queue: &PingQueue, guide: &ReadHints) -> Stated {
    let mut stated = sonar::stated("Kongsberg .all", &queue.state.datum, guide.needs_heights);
    stated.beams = Beams::Described;
    stated.remarks.detail("tide", "not applied");
    match queue.state.model {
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
            && let Some(entry) = self.queue.next_entry()?
        {
            bytes += entry.bytes();
            entries.push(entry);
        }
        if entries.is_empty() {
            return Ok(None);
        }

        let order = self.order;
        let options = Arc::clone(&self.options);
        let notices = std::mem::take(&mut self.queue.state.notices);
        Ok(Some(Box::new(move |_, batch| {
            batch.tide_applied = (!options.on_ellipsoid).then_some(false);
            batch.notices = notices;
            for entry in entries {
                let damage = match entry {
                    Entry::Damage(damage) => Some(damage),
                    Entry::Ping(ping) => {
                        let fields = order.of(&ping.bytes);
                        let fault = ping.decode(Datagram(fields), &options, batch).err();
                        fault.map(|cause| Damage { offset: ping.offset, soundings: stated_soundings(fields), cause })
                    }
                };
                if let Some(damage) = damage {
                    options.report(damage, batch)?;
                }
            }
            Ok(())
        })))
    }
}
