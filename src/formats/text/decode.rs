//! From a block of lines to soundings, each line by the fastest way that takes it.

use std::path::PathBuf;

use super::fast::Plan;
use super::layout::{Layout, Row, THU, TVU, X, Y, Z};
use super::lines::{Position, decode, line_at};
use super::row::Line;
#[cfg(target_arch = "x86_64")]
use super::shapes::Shapes;
use crate::formats::reader::damaged;
use crate::model::{Batch, GROUND_CLASS, Range, Reason};
use crate::{Error, Result};

/// Values that programs write for a missing depth, with either sign, from the least up.
const NO_DATA: [f64; 5] = [9999.0, 9999.9, 9999.99, 99_999.0, 999_999.0];

pub struct Decoder {
    path: PathBuf,
    layout: Layout,
    plan: Option<Plan>,
    skip_bad: bool,
}

impl Decoder {
    pub fn new(path: PathBuf, layout: Layout, skip_bad: bool) -> Self {
        Self { path, plan: Plan::new(&layout), layout, skip_bad }
    }

    pub fn decode(&self, bytes: &[u8], position: Position, batch: &mut Batch) -> Result<()> {
        let layout = &self.layout;
        #[cfg(target_arch = "x86_64")]
        let mut shapes = Shapes::new(layout);

        let mut at = 0;
        while at < bytes.len() {
            if let Some(plan) = &self.plan
                && let Some((row, next)) = plan.read_row(layout, bytes, at, |_, _| ())
            {
                self.push(row, batch);
                #[cfg(target_arch = "x86_64")]
                if let Some(shapes) = &mut shapes {
                    shapes.learn(plan, layout, &bytes[at..next]);
                    at = shapes.read(layout, bytes, next, batch);
                    continue;
                }
                at = next;
            } else {
                at = self.read_plainly(bytes, at, position, batch)?;
            }
        }
        self.scale(batch);
        layout.origin.name_lines(bytes, layout.delimiter, batch);
        if let Some(ground) = &mut batch.ground {
            self.scale(ground);
        }
        Ok(())
    }

    /// Reads the line at `at`, and gives where the next begins.
    fn read_plainly(&self, bytes: &[u8], at: usize, position: Position, batch: &mut Batch) -> Result<usize> {
        let (line, next) = line_at(bytes, at);
        let fault = |cause: &str| Error::at(&self.path, position.place(bytes, at), cause);
        match self.layout.read_line(&decode(&bytes[line]), next <= bytes.len()) {
            Line::Nothing => {}
            Line::Row(row) => self.push(row, batch),
            Line::Rejected => batch.rejected.add(Reason::Flagged, 1),
            Line::OtherClass(class, row) => {
                batch.rejected.add(Reason::OtherClass, 1);
                *batch.classes.entry(class).or_default() += 1;
                if class == GROUND_CLASS {
                    self.push(row, batch.ground.get_or_insert_default());
                }
            }
            // Only the first is described, since finding a line's number takes a pass over the block.
            Line::Damaged(_) if batch.damage.is_some() => batch.rejected.add(Reason::Damaged, 1),
            Line::Damaged(cause) => damaged(batch, self.skip_bad, 1, fault(&cause))?,
            Line::NewLabel(cause) => return Err(fault(&cause)),
            Line::NewLayout => return Err(fault("the columns, units or CRS change here; split the file at this line")),
        }
        Ok(next)
    }

    #[inline(always)]
    fn push(&self, Row { values, time, origin }: Row, batch: &mut Batch) {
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
        for (part, column) in self.layout.origin.of_batch(batch) {
            column.push(origin[part]);
        }
    }

    fn scale(&self, batch: &mut Batch) {
        let stated = self.layout.no_data;
        if stated.is_some() || Range::of(&batch.depth).magnitude() >= NO_DATA[0] {
            for depth in
                batch.depth.iter_mut().filter(|depth| NO_DATA.contains(&depth.abs()) || Some(**depth) == stated)
            {
                *depth = f64::NAN;
            }
        }

        for (place, column) in [(X, &mut batch.x), (Y, &mut batch.y), (Z, &mut batch.depth)] {
            let Some(measure) = self.layout.measures[place].filter(|measure| measure.factor != 1.0) else { continue };
            for value in column {
                *value *= measure.factor;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::formats::meaning::{Meaning, SeabedClasses, UncertaintyMeaning};
    use crate::formats::reader::Guide;
    use crate::formats::stated::Remarks;
    use crate::formats::text::evidence::Evidence;
    use crate::formats::text::table::Table;
    use crate::model::{Unit, Vertical, VerticalReference};

    /// The layout of a table of depths in metres.
    fn layout_of(sample: &str) -> Layout {
        let in_metres = UncertaintyMeaning { unit: Unit::METRE, to_95: 1.0 };
        let meaning = Meaning {
            crs: None,
            reference: VerticalReference::Unstated,
            direction: Vertical::Depth,
            unit: Unit::METRE,
            tvu: in_metres,
            thu: in_metres,
            seabed: SeabedClasses::default(),
            modelling: None,
            extra_detections: false,
            skip_bad: false,
        };
        let guide = Guide { needs_pings: true, ..Guide::default() };
        let (evidence, _) = Evidence::of(Table::find(sample.as_bytes(), 3).unwrap(), &guide).unwrap();
        Layout::new(evidence, &guide, &meaning, &mut Remarks::default()).unwrap()
    }

    fn layout(delimiter: char) -> Layout {
        layout_of(&"id,x,y,depth,status,tvu\n7,500000.5,4000000.5,12.5,ok,0.25\n".replace(',', &delimiter.to_string()))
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
            (header, shapes) in prop::sample::select(vec!["x,y,depth", "tvu,x,y,depth", "x,y,thu,depth", "x,y,depth,tvu,thu", "lon,lat,depth", "line,x,y,depth,beam"])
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
                let mut decoder = Decoder::new(PathBuf::new(), layout_of(&head), may_be_bad);
                decoder.plan = decoder.plan.filter(|_| fast);
                let mut batch = Batch::default();
                let outcome = decoder.decode(text.as_bytes(), Position::default(), &mut batch);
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
            if let Some((fast, _)) = fast {
                let Line::Row(plain) = layout.read_line(&line, true) else { panic!("only the fast path takes {line}") };
                prop_assert_eq!(fast.values.map(f64::to_bits), plain.values.map(f64::to_bits), "{}", line);
            }
        }
    }
}
