//! Adds parsed rows to a batch, and converts their values.

use super::layout::{Layout, Row, THU, TVU, X, Y, Z};
use super::row::ParsedLine;
use crate::formats::reader::damaged;
use crate::model::{Batch, GROUND_CLASS, Range, Reason};
use crate::{Error, Result};

/// Values that programs write for a missing depth, with either sign, from the least up.
const NO_DATA: [f64; 5] = [9999.0, 9999.9, 9999.99, 99_999.0, 999_999.0];

impl Layout {
    /// Adds a parsed line to the batch, or counts it as rejected. `fault` makes the error for a cause.
    pub fn add_line(&self, line: ParsedLine, fault: impl Fn(&str) -> Error, batch: &mut Batch) -> Result<()> {
        match line {
            ParsedLine::Nothing => {}
            ParsedLine::Row(row) => self.push(row, batch),
            ParsedLine::Rejected => batch.rejected.add(Reason::Flagged, 1),
            ParsedLine::OtherClass(class, row) => {
                batch.rejected.add(Reason::OtherClass, 1);
                *batch.classes.entry(class).or_default() += 1;
                if class == GROUND_CLASS {
                    self.push(row, batch.ground.get_or_insert_default());
                }
            }
            // Only the first is described, since finding a line's number takes a pass over the block.
            ParsedLine::Damaged(_) if batch.damage.is_some() => batch.rejected.add(Reason::Damaged, 1),
            ParsedLine::Damaged(cause) => damaged(batch, self.skip_bad, 1, fault(&cause))?,
            ParsedLine::NewLabel(cause) => return Err(fault(&cause)),
            ParsedLine::NewLayout => {
                return Err(fault("the columns, units or CRS change here; split the file at this line"));
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn push(&self, Row { values, time, ids }: Row, batch: &mut Batch) {
        batch.x.push(values[X]);
        batch.y.push(values[Y]);
        batch.depth.push(values[Z]);
        for (place, column) in [(TVU, &mut batch.tvu), (THU, &mut batch.thu)] {
            if let Some(measure) = &self.measures[place] {
                column.push((values[place] * measure.factor) as f32);
            }
        }
        if self.time_format.is_some() {
            batch.time.push(time);
        }
        for (part, column) in self.ids.of_batch(batch) {
            column.push(ids[part]);
        }
    }

    /// Converts the positions and depths of a whole batch from their written sign and unit. No-data values become NaN.
    pub fn scale(&self, batch: &mut Batch) {
        let stated = self.no_data;
        if stated.is_some() || Range::of(&batch.depth).magnitude() >= NO_DATA[0] {
            for depth in
                batch.depth.iter_mut().filter(|depth| NO_DATA.contains(&depth.abs()) || Some(**depth) == stated)
            {
                *depth = f64::NAN;
            }
        }

        for (place, column) in [(X, &mut batch.x), (Y, &mut batch.y), (Z, &mut batch.depth)] {
            let Some(measure) = self.measures[place].filter(|measure| measure.factor != 1.0) else { continue };
            for value in column {
                *value *= measure.factor;
            }
        }
        if let Some(ground) = &mut batch.ground {
            self.scale(ground);
        }
    }
}
