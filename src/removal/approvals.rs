//! A person's approvals of removed shoals: a table with the columns longitude, latitude, depth, survey and reason.

use std::path::Path;

use super::shoal::Removal;
use crate::formats::text::split::{shown, split};
use crate::model::{simplified, turn_toward};
use crate::{Error, Place, Result};

const COLUMNS: [&str; 5] = ["longitude", "latitude", "depth", "survey", "reason"];

/// An approval covers a shoal within this many metres of its position. That allows for typing it with fewer decimals.
const NEAR: f64 = 1.0;

/// The shoal's depth must be within this many metres of the approved one.
const SAME_DEPTH: f64 = 0.1;

const METRES_A_DEGREE: f64 = 111_130.0;

#[derive(Clone, serde::Serialize)]
pub struct Approval {
    longitude: f64,
    latitude: f64,
    depth: f64,
    survey: String,
    reason: String,
}

#[derive(Default, serde::Serialize)]
pub struct Approvals(Vec<Approval>);

impl Approvals {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
        if is_malformed {
            return Err(Error::file(path, "is not UTF-8 text; save it as CSV UTF-8"));
        }
        let text = text.replace("\r\n", "\n");
        let is_content =
            |(_, line): &(u64, &str)| !line.trim_matches([' ', '\t', ',', ';']).is_empty() && !line.starts_with("# ");
        let lines: Vec<_> = (1..).zip(text.split(['\n', '\r'])).filter(is_content).collect();
        // Titles may stand above the header.
        let titles = lines.iter().position(|(_, line)| line.to_lowercase().contains(COLUMNS[0])).unwrap_or(0);
        let mut lines = lines.into_iter().skip(titles);
        let Some((first, header)) = lines.next() else { return Ok(Self::default()) };

        let delimiter = [b';', b'\t'].into_iter().find(|mark| header.contains(char::from(*mark))).unwrap_or(b',');
        let headings: Vec<String> = split(header, delimiter).into_iter().map(simplified).collect();
        let column = |name: &str| {
            let missing = format!("has no column '{name}'; its header must name {}", COLUMNS.join(", "));
            headings
                .iter()
                .position(|heading| heading == name)
                .ok_or_else(|| Error::at(path, Place::Line(first), missing))
        };
        let columns = COLUMNS.into_iter().map(column).collect::<Result<Vec<_>>>()?;

        let mut all = Vec::new();
        for (number, line) in lines.filter(|(_, line)| *line != header) {
            let cells = split(line, delimiter);
            let cells = std::array::from_fn(|index| cells.get(columns[index]).copied().unwrap_or(""));
            all.push(Approval::parse(cells).map_err(|cause| Error::at(path, Place::Line(number), cause))?);
        }
        Ok(Self(all))
    }

    /// The reason of the approval that covers a removal, if one does.
    pub fn reason_for(&self, removal: &Removal) -> Option<&str> {
        self.0.iter().find(|approval| approval.covers(removal)).map(|approval| approval.reason.as_str())
    }
}

impl Approval {
    fn parse([longitude, latitude, depth, survey, reason]: [&str; 5]) -> std::result::Result<Self, String> {
        let number = |name: &str, cell: &str, limit: f64| {
            let value = cell.replace(',', ".").parse().ok().filter(|value: &f64| value.abs() <= limit);
            value.ok_or_else(|| {
                format!("its {name} is '{}', which is not a number from -{limit} to {limit}", shown(cell))
            })
        };
        // The report puts an apostrophe before text that a spreadsheet would take for a formula.
        let text = |cell: &str| cell.strip_prefix('\'').unwrap_or(cell).replace("\"\"", "\"");
        if reason.is_empty() {
            return Err("it gives no reason; say why the shoal may go".into());
        }
        Ok(Self {
            longitude: number("longitude", longitude, 360.0)?,
            latitude: number("latitude", latitude, 90.0)?,
            depth: number("depth", depth, 12_000.0)?,
            survey: text(survey),
            reason: text(reason),
        })
    }

    /// A shoal that another survey finds there later, or one of another depth, is a different shoal.
    fn covers(&self, removal: &Removal) -> bool {
        let place = removal.degrees;
        let longitude = self.longitude + turn_toward(self.longitude, place.west);
        let east = (place.west - longitude).max(longitude - place.east).max(0.0) * self.latitude.to_radians().cos();
        let north = (place.south - self.latitude).max(self.latitude - place.north).max(0.0);
        east.hypot(north) * METRES_A_DEGREE <= NEAR
            && (self.depth - f64::from(removal.depth)).abs() <= SAME_DEPTH
            && self.survey == removal.found.survey
    }
}
