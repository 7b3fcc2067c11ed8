//! Finds a file's decimal mark: from its numbers, or from `--decimal` where they are ambiguous.

use super::columns::Refusal;
use super::number::{Marks, Notation, is_angle, is_number, marks};
use crate::formats::guide::DecimalMark;
use crate::formats::stated::Remarks;
use crate::model::{Code, Notice};

/// Finds the notation of some cells. Fails if they are ambiguous and the user has not given `--decimal`.
pub fn find<'a>(
    cells: impl Iterator<Item = &'a str>,
    stated: Option<DecimalMark>,
    remarks: &mut Remarks,
) -> Result<Notation, Refusal> {
    let tally = Tally::of(cells);
    match stated {
        Some(mark) => Ok(tally.with_flag(mark, remarks)),
        None => tally.without_flag(),
    }
}

/// The numbers that have one of the marks.
#[derive(Default)]
struct MarkUses<'a> {
    /// How many of them can only be using it as the decimal mark.
    certain: usize,
    /// Those in which it could also separate thousands.
    ambiguous: Vec<&'a str>,
}

#[derive(Default)]
struct Tally<'a> {
    points: MarkUses<'a>,
    commas: MarkUses<'a>,
    grouped: bool,
}

impl<'a> Tally<'a> {
    fn of(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut tally = Self::default();
        for cell in cells.filter(|cell| is_number(cell) || is_angle(cell)) {
            match marks(cell.trim_matches(|c: char| !c.is_ascii_digit() && !matches!(c, '.' | ','))) {
                Marks::Certain(notation) => {
                    tally.uses(notation.mark).certain += 1;
                    tally.grouped |= notation.grouped;
                }
                Marks::Ambiguous(mark) => tally.uses(mark).ambiguous.push(cell),
                Marks::None => {}
            }
        }
        tally
    }

    fn uses(&mut self, mark: DecimalMark) -> &mut MarkUses<'a> {
        match mark {
            DecimalMark::Point => &mut self.points,
            DecimalMark::Comma => &mut self.commas,
        }
    }

    fn without_flag(&self) -> Result<Notation, Refusal> {
        if let Some(cell) = self.commas.ambiguous.first().filter(|_| self.points.certain + self.commas.certain == 0) {
            return Err(format!(
                "the comma in '{cell}' could mark decimals or thousands; give --decimal comma or --decimal point"
            ));
        }
        let mark = if self.commas.certain > self.points.certain { DecimalMark::Comma } else { DecimalMark::Point };
        Ok(Notation { mark, grouped: self.grouped })
    }

    /// Combines the numbers with `--decimal`, which applies to all files of a run. If it was given for a gauge's file,
    /// it must not turn a depth of 8.978 m in another file into 8978 m.
    fn with_flag(&self, stated: DecimalMark, remarks: &mut Remarks) -> Notation {
        let (agreeing, contrary, other) = match stated {
            DecimalMark::Point => (&self.points, &self.commas, DecimalMark::Comma),
            DecimalMark::Comma => (&self.commas, &self.points, DecimalMark::Point),
        };
        let is_stated_seen = agreeing.certain > 0 || !agreeing.ambiguous.is_empty();

        if contrary.certain == 0 {
            // Leadline asks for `--decimal` when a comma is ambiguous, so the flag is the user's answer for a comma. It
            // never asks about a point, so that case gets a notice.
            if let Some(cell) = contrary.ambiguous.first().filter(|_| other == DecimalMark::Point && !is_stated_seen) {
                let message = format!("the point in '{cell}' is taken to mark thousands, since --decimal says comma");
                remarks.notices.push(Notice::new(Code::THOUSANDS_ASSUMED, message));
            }
            return Notation { mark: stated, grouped: true };
        }

        // Two unambiguous coordinates in each row outweigh an ambiguous depth and its uncertainties. A few damaged
        // cells do not.
        if !is_stated_seen && 2 * contrary.certain >= contrary.ambiguous.len() {
            let message = format!("--decimal is not used: its numbers mark decimals by '{}'", char::from(other as u8));
            remarks.notices.push(Notice::new(Code::FLAG_UNUSED, message));
            return Notation { mark: other, grouped: self.grouped };
        }

        // Both marks stand for decimals here, so a number that could go either way is refused.
        Notation { mark: stated, grouped: false }
    }
}
