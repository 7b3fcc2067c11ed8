//! Which mark a file uses for decimals: what its numbers show, and `--decimal` where they leave it open.

use super::columns::Doubt;
use super::number::{Marks, Notation, is_angle, is_number, marks};
use crate::formats::guide::DecimalMark;
use crate::formats::stated::Remarks;
use crate::model::{Code, Notice};

/// The notation that some cells show, or the question that they leave open.
pub fn find<'a>(
    cells: impl Iterator<Item = &'a str>,
    stated: Option<DecimalMark>,
    remarks: &mut Remarks,
) -> Result<Notation, Doubt> {
    let tally = Tally::of(cells);
    match stated {
        Some(mark) => Ok(tally.beside(mark, remarks)),
        None => tally.alone(),
    }
}

/// The numbers that have one of the marks.
#[derive(Default)]
struct Uses<'a> {
    /// How many can only mean decimals by it.
    certain: usize,
    /// Those that could mean thousands.
    open: Vec<&'a str>,
}

#[derive(Default)]
struct Tally<'a> {
    points: Uses<'a>,
    commas: Uses<'a>,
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
                Marks::Open(mark) => tally.uses(mark).open.push(cell),
                Marks::None => {}
            }
        }
        tally
    }

    fn uses(&mut self, mark: DecimalMark) -> &mut Uses<'a> {
        match mark {
            DecimalMark::Point => &mut self.points,
            DecimalMark::Comma => &mut self.commas,
        }
    }

    fn alone(&self) -> Result<Notation, Doubt> {
        if let Some(cell) = self.commas.open.first().filter(|_| self.points.certain + self.commas.certain == 0) {
            return Err(format!(
                "the comma in '{cell}' could mark decimals or thousands; give --decimal comma or --decimal point"
            ));
        }
        let mark = if self.commas.certain > self.points.certain { DecimalMark::Comma } else { DecimalMark::Point };
        Ok(Notation { mark, grouped: self.grouped })
    }

    /// One flag serves all of a run's files. Given for a gauge, it must not make 8978 m of an export's 8.978.
    fn beside(&self, stated: DecimalMark, remarks: &mut Remarks) -> Notation {
        let (agreeing, contrary, other) = match stated {
            DecimalMark::Point => (&self.points, &self.commas, DecimalMark::Comma),
            DecimalMark::Comma => (&self.commas, &self.points, DecimalMark::Point),
        };
        let is_stated_seen = agreeing.certain > 0 || !agreeing.open.is_empty();

        if contrary.certain == 0 {
            // A comma is asked about, so the flag answers for it. A point never is.
            if let Some(cell) = contrary.open.first().filter(|_| other == DecimalMark::Point && !is_stated_seen) {
                let message = format!("the point in '{cell}' is taken to mark thousands, since --decimal says comma");
                remarks.notices.push(Notice::new(Code::THOUSANDS_ASSUMED, message));
            }
            return Notation { mark: stated, grouped: true };
        }

        // Two coordinates speak for a depth and its uncertainties. A few damaged cells do not.
        if !is_stated_seen && 2 * contrary.certain >= contrary.open.len() {
            let message = format!("--decimal is not used: its numbers mark decimals by '{}'", char::from(other as u8));
            remarks.notices.push(Notice::new(Code::FLAG_UNUSED, message));
            return Notation { mark: other, grouped: self.grouped };
        }

        // Both marks stand for decimals here, so a number that could go either way is refused.
        Notation { mark: stated, grouped: false }
    }
}
