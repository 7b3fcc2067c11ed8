//! A person's decisions on soundings: a table with the columns x, y, radius, depth and decision, and any others.

use std::path::Path;
use std::sync::Arc;

use super::heading::{Heading, Role};
use super::input::Input;
use super::text::lines::{Lines, each_line};
use super::text::split::{comment, shown, split};
use super::text::titles::stated_crs;
use crate::geodesy::Crs;
use crate::model::{Decision, Unit, Vertical, VerticalReference, simplified};
use crate::{Error, Place, Result};

/// The largest radius, in metres. No cluster is this wide, so a larger value is in another unit or the wrong column.
const WIDEST_RADIUS: f64 = 5000.0;

/// What a file holds, with its positions as they are written.
#[derive(Default)]
pub struct Table {
    pub crs: Option<Crs>,
    /// Whether the headings name longitudes and latitudes.
    pub in_degrees: bool,
    pub decisions: Vec<Decision>,
}

/// Where the values lie in a row.
struct Columns {
    delimiter: u8,
    x: usize,
    y: usize,
    radius: usize,
    depth: usize,
    decision: usize,
}

pub fn read(path: &Path) -> Result<Table> {
    let mut lines = Lines::open(Input::open(path, &Arc::default())?)?;
    let mut table = Table::default();
    let mut columns: Option<Columns> = None;
    let mut bytes = Vec::new();
    while let Some(block_start) = lines.next_block(&mut bytes)? {
        for (at, line) in each_line(&bytes) {
            table
                .take_line(&line, &mut columns)
                .map_err(|cause| Error::at(path, block_start.place(&bytes, at), cause))?;
        }
    }
    match columns {
        Some(_) => Ok(table),
        None => Err(Error::at(path, Place::Line(1), "has no header with x, y, radius, depth and decision")),
    }
}

impl Table {
    fn take_line(&mut self, line: &str, columns: &mut Option<Columns>) -> std::result::Result<(), String> {
        let text = comment(line).unwrap_or(line);
        if (columns.is_none() || comment(line).is_some())
            && let Some(crs) = stated_crs(text)
        {
            if self.crs.as_ref().is_some_and(|first| *first != crs)
                || (self.crs.is_none() && !self.decisions.is_empty())
            {
                return Err("the CRS changes here; keep one CRS in a file".into());
            }
            self.crs = Some(crs);
        } else if let Some(found) = self.header(text)? {
            // The header is repeated where two files were joined.
            *columns = Some(found);
        } else if let (Some(columns), None) = (columns.as_ref(), comment(line)) {
            self.decisions.extend(columns.row(line)?);
        }
        Ok(())
    }

    /// The columns that a line names, if it is a header.
    fn header(&mut self, line: &str) -> std::result::Result<Option<Columns>, String> {
        let names_decision = |delimiter: &u8| split(line, *delimiter).iter().any(|name| simplified(name) == "decision");
        let Some(delimiter) = [b',', b';', b'\t', b' '].into_iter().find(names_decision) else { return Ok(None) };
        let headings: Vec<Heading> = split(line, delimiter).into_iter().map(Heading::new).collect();

        let named =
            |names: &[&str]| headings.iter().position(|heading| names.contains(&simplified(&heading.name).as_str()));
        let in_role = |role: Role| headings.iter().position(|heading| heading.role == Some(role));
        let on_grid = in_role(Role::X).zip(in_role(Role::Y));
        let position = on_grid.or(in_role(Role::Longitude).zip(in_role(Role::Latitude)));
        let depth = named(&["depth"]).or(in_role(Role::Z(Some(Vertical::Depth))));
        let (Some((x, y)), Some(radius), Some(depth), Some(decision)) =
            (position, named(&["radius", "radiusm"]), depth, named(&["decision"]))
        else {
            // This is a data row whose remark has the word "decision".
            return Ok(None);
        };
        if headings[depth].unit.is_some_and(|unit| unit != Unit::METRE)
            || headings[depth].reference != VerticalReference::Unstated
        {
            return Err("a decision's depth is in metres on the product's datum; head its column 'depth'".into());
        }
        self.in_degrees = on_grid.is_none();
        Ok(Some(Columns { delimiter, x, y, radius, depth, decision }))
    }
}

impl Columns {
    /// `None` for an empty row, or one that is not decided yet.
    fn row(&self, line: &str) -> std::result::Result<Option<Decision>, String> {
        let cells = split(line, self.delimiter);
        let cell = |column: usize| cells.get(column).copied().unwrap_or("");
        if cells.iter().all(|cell| cell.is_empty()) {
            return Ok(None);
        }
        let number = |column: usize, name: &str| {
            let value = cell(column).replace(',', ".").parse::<f64>().ok().filter(|value| value.is_finite());
            value.ok_or_else(|| format!("'{}' cannot be read as {name}", shown(cell(column))))
        };
        let x = number(self.x, "a position")?;
        let y = number(self.y, "a position")?;
        let radius = number(self.radius, "a radius")?;
        let depth = number(self.depth, "a depth")?;
        if !(0.0..=WIDEST_RADIUS).contains(&radius) {
            return Err(format!("the radius must be from 0 to {WIDEST_RADIUS} metres, not {radius}"));
        }

        let keeps = match cell(self.decision).to_lowercase().as_str() {
            "keep" => true,
            "reject" => false,
            "" if cells.len() > self.decision => return Ok(None),
            other => return Err(format!("the decision must be keep or reject, not '{}'", shown(other))),
        };
        Ok(Some(Decision { x, y, radius, depth, keeps }))
    }
}
