//! Tables of text: XYZ, CSV and their many dialects.
//!
//! The layout is worked out once from the first lines. Rows are then read by a fast path that takes
//! only clean decimals, and whatever it refuses goes to the plain path.

mod clock;
mod columns;
mod fast;
mod gauge;
mod heading;
pub mod hyd93;
mod layout;
mod lines;
mod number;
mod row;
#[cfg(target_arch = "x86_64")]
mod shapes;
mod split;
mod statements;
mod table;
mod time;

use std::path::PathBuf;
use std::sync::Arc;

pub use self::columns::Columns;
use self::fast::Plan;
pub use self::gauge::{GaugeOptions, read_gauge};
pub use self::heading::band_meaning;
use self::layout::{Layout, THU, TVU, X, Y, Z};
pub use self::lines::decode as decode_text;
pub use self::lines::is_text as recognise;
use self::lines::{Lines, Position, decode, line_at};
pub use self::number::DecimalMark;
use self::row::Line;
use self::statements::Statements;
use self::table::Table;
pub use self::time::{DateOrder, iso_seconds};
use super::{Context, Decode, Description, Input, Opened, Source, damaged};
use crate::model::{Batch, Reason};
use crate::{Error, Result};

/// Values that programs write for a missing depth.
const NO_DATA: [f64; 5] = [9999.0, 9999.9, 9999.99, 99_999.0, 999_999.0];

struct Reader {
    path: PathBuf,
    layout: Layout,
    plan: Option<Plan>,
    skip_bad: bool,
}

struct Text {
    lines: Lines,
    reader: Arc<Reader>,
}

pub fn open(input: Input, context: &Context) -> Result<Option<Opened>> {
    let mut lines = Lines::open(input)?;
    let Some(table) = Table::find(lines.sample(), 3) else { return Ok(None) };
    let mut description = Description::new(&lines.input, "text", Statements::of(&table, false).crs(), context)?;
    description.details.push(("encoding", lines.encoding.clone()));

    let (path, start) = (description.path.clone(), table.start);
    let layout = Layout::new(table, context, &mut description).map_err(|doubt| Error::file(&path, doubt))?;
    lines.skip(start);
    let reader = Reader { path, plan: Plan::new(&layout), layout, skip_bad: context.options.skip_bad };
    Ok(Some((description, Box::new(Text { lines, reader: Arc::new(reader) }))))
}

/// The first line of a text that begins as a row does, for a message.
pub fn first_row(head: &[u8]) -> Option<String> {
    let mut lines = lines::each_line(head).map(|(_, line)| line).filter(|_| recognise(head));
    lines
        .find(|line| line.starts_with(|c: char| c.is_ascii_digit() || "-(\"".contains(c)))
        .map(|line| row::shown(&line))
}

impl Source for Text {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let Some(position) = self.lines.next_block(buffer)? else { return Ok(None) };
        let reader = Arc::clone(&self.reader);
        Ok(Some(Box::new(move |bytes, batch| reader.decode(bytes, position, batch))))
    }
}

impl Reader {
    fn decode(&self, bytes: &[u8], position: Position, batch: &mut Batch) -> Result<()> {
        let layout = &self.layout;
        let mut at = 0;
        #[cfg(target_arch = "x86_64")]
        let mut shapes = shapes::Shapes::new(layout).filter(|_| layout.labels.is_empty());
        while at < bytes.len() {
            if let Some(plan) = &self.plan
                && let Some((values, time, next)) = plan.read_row(layout, bytes, at, |_, _| ())
            {
                self.push(values, time, batch);
                let _line = &bytes[std::mem::replace(&mut at, next)..next];
                #[cfg(target_arch = "x86_64")]
                if let Some(shapes) = &mut shapes {
                    shapes.learn(plan, layout, _line);
                    at = shapes.read(layout, bytes, at, batch);
                }
                continue;
            }
            let (line, next) = line_at(bytes, at);
            let fault = |cause: &str| Error::at(&self.path, position.place(bytes, at), cause);
            match layout.read_line(&decode(&bytes[line]), next <= bytes.len()) {
                Line::Nothing => {}
                Line::Row(values, time) => self.push(values, time, batch),
                Line::Rejected => batch.rejected.add(Reason::Flagged, 1),
                // Only the first is described, since finding a line's number takes a pass over the block.
                Line::Damaged(_) if batch.damage.is_some() => batch.rejected.add(Reason::Damaged, 1),
                Line::Damaged(cause) => damaged(batch, self.skip_bad, 1, fault(&cause))?,
                Line::NewLabel(cause) => return Err(fault(&cause)),
                Line::NewLayout => {
                    return Err(fault("the columns, units or CRS change here; split the file at this line"));
                }
            }
            at = next;
        }
        self.scale(batch);
        Ok(())
    }

    #[inline(always)]
    fn push(&self, values: [f64; 5], time: f64, batch: &mut Batch) {
        batch.x.push(values[X]);
        batch.y.push(values[Y]);
        batch.depth.push(values[Z]);
        for (place, column) in [(TVU, &mut batch.tvu), (THU, &mut batch.thu)] {
            if let Some(measure) = &self.layout.measures[place] {
                column.push((values[place] * measure.factor) as f32);
            }
        }
        if self.layout.clock.is_some() {
            batch.time.push(time);
        }
    }

    fn scale(&self, batch: &mut Batch) {
        if crate::model::Range::of(&batch.depth).magnitude() >= NO_DATA[0] {
            batch.depth.iter_mut().filter(|z| NO_DATA.contains(&z.abs())).for_each(|z| *z = f64::NAN);
        }
        for (place, column) in [(X, &mut batch.x), (Y, &mut batch.y), (Z, &mut batch.depth)] {
            if let Some(measure) = self.layout.measures[place].filter(|measure| measure.factor != 1.0) {
                column.iter_mut().for_each(|value| *value *= measure.factor);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn layout(delimiter: char) -> Layout {
        let sample =
            "id,x,y,depth,status,tvu\n7,500000.5,4000000.5,12.5,ok,0.25\n".replace(',', &delimiter.to_string());
        Layout::new(Table::find(sample.as_bytes(), 3).unwrap(), &Context::default(), &mut Description::default())
            .unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 3000,
            rng_seed: proptest::test_runner::RngSeed::Fixed(102),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn lines_of_known_shapes_read_as_they_do_plainly(
            (header, shapes) in prop::sample::select(vec!["x,y,depth", "tvu,x,y,depth", "x,y,thu,depth", "x,y,depth,tvu,thu", "lon,lat,depth"])
                .prop_flat_map(|header| {
                    // Now and then these are too large for degrees.
                    let cell = if header.starts_with("lon") { "-?0{1,2}\\.0{1,8}" } else { "-?0{1,9}(\\.0{0,8})?(e0)?" };
                    (Just(header), prop::collection::vec(prop::collection::vec(cell, header.split(',').count()), 1..4))
                }),
            (lines, streak) in (1..150usize, 1..9usize),
            end in "\r?\n",
            slip in prop::option::of((0..5000usize, "[ ,/:.e\r\n-]")),
            seed in 1..u32::MAX,
        ) {
            let mut state = seed;
            let digit = |c: char| {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                if c == '0' { char::from(b'0' + (state >> 24) as u8 % 10) } else { c }
            };
            let text: String = (0..lines).map(|line| shapes[line / streak % shapes.len()].join(",") + &end).collect();
            let mut text: String = text.chars().map(digit).collect();
            let may_be_bad = slip.is_some() || header.starts_with("lon");
            if let Some((at, byte)) = slip {
                let at = at % text.len();
                text.replace_range(at..=at, &byte);
            }
            let [fast, plain] = [true, false].map(|fast| {
                let head = format!("{header}\n{}\n", vec!["12.5"; header.split(',').count()].join(","));
                let table = Table::find(head.as_bytes(), 3).unwrap();
                let (layout, mut batch) = (Layout::new(table, &Context::default(), &mut Description::default()).unwrap(), Batch::default());
                let reader = Reader { path: PathBuf::new(), plan: Plan::new(&layout).filter(|_| fast), layout, skip_bad: may_be_bad };
                let outcome = reader.decode(text.as_bytes(), Position::default(), &mut batch);
                assert!(may_be_bad || (outcome.is_ok() && batch.len() == lines), "{outcome:?}");
                format!("{outcome:?} {batch:?}")
            });
            prop_assert_eq!(fast, plain);
        }

        #[test]
        fn the_fast_path_agrees_with_the_plain_one(
            delimiter in prop::sample::select(vec![',', ' ', ';', '\t']),
            numbers in prop::collection::vec("-?[0-9]{1,10}(\\.[0-9]{0,10})?(e-?[0-9])?", 6),
            slip in prop::option::of((0..60usize, "[ \t,;#/\"'eENSWR.+-]")),
        ) {
            let layout = layout(delimiter);
            let mut line = numbers.join(&delimiter.to_string());
            if let Some((at, text)) = &slip {
                line.insert_str(at % line.len(), text);
            }
            let fast = Plan::new(&layout).unwrap().read_row(&layout, format!("{line}\n").as_bytes(), 0, |_, _| ());
            prop_assert!(fast.is_some() || slip.is_some(), "{line}");
            if let Some((fast, _, _)) = fast {
                let Line::Row(plain, _) = layout.read_line(&line, true) else { panic!("only the fast path takes {line}") };
                prop_assert_eq!(fast.map(f64::to_bits), plain.map(f64::to_bits), "{}", line);
            }
        }
    }
}
