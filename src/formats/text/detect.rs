//! Detects from a table's first rows which column holds what, and what the table states of its values.

use super::columns::{Refusal, best, guess, how_to_name};
use super::number::{Axis, angle, hemisphere, is_angle, is_missing, is_negative, is_number, without_unit};
use super::table::Table;
use super::titles::{Kind, Titles};
use crate::formats::heading::{Heading, Role};
use crate::formats::reader::ReadHints;
use crate::formats::stated::{Basis, MissingCorrection, Signs, Stated, StatedUncertainty};
use crate::geodesy::Crs;
use crate::model::{Code, Notice, Unit, simplified, words};

/// Small coordinates with this many decimals are degrees. Nobody writes metres to 0.01 mm so near a CRS's origin.
const DECIMALS_OF_DEGREES: usize = 5;

/// The CRS of Lowrance's logs: Mercator on a sphere of its own. Read as Web Mercator, positions are kilometres out.
const LOWRANCE_CRS: &str = "+proj=merc +R=6356752.3142 +nadgrids=@null";

/// The classes of LAS for what lies in water.
const BATHYMETRIC_CLASSES: std::ops::RangeInclusive<u8> = 40..=45;

/// The columns of a position.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub x: usize,
    pub y: usize,
    pub in_degrees: bool,
}

/// A table of soundings, with its first rows and the column of each value.
pub struct DetectedTable {
    pub table: Table,
    pub titles: Titles,
    pub rows: Vec<Vec<String>>,
    pub headings: Vec<Heading>,
    pub position: Position,
    pub z: usize,
    pub tvu: Option<usize>,
    pub thu: Option<usize>,
    pub class: Option<usize>,
}

impl DetectedTable {
    /// Finds the columns, and what the table states.
    pub fn of(table: Table, guide: &ReadHints) -> Result<(Self, Stated), Refusal> {
        let titles = Titles::of(&table, Kind::Soundings);
        let own_crs = titles.crs();
        let crs = own_crs.as_ref().or(guide.fallback_crs.as_ref());

        let mut stated = Stated::new("text");
        let rows = table.first_rows();
        let headings = headings(&table, &rows, guide, crs, &mut stated.remarks.notices)?;
        let mut detected = Self {
            table,
            titles,
            rows,
            headings,
            position: Position::default(),
            z: 0,
            tvu: None,
            thu: None,
            class: None,
        };

        detected.position = detected.find_position(crs)?;
        detected.check_angles()?;
        detected.check_lowrance(crs)?;
        if let Some(crs) = crs {
            detected.titles.check_zone(crs)?;
        }
        detected.z = detected.find_z(&mut stated.remarks.notices)?;
        detected.tvu = detected.best(|role| role == Role::Tvu)?;
        detected.thu = detected.best(|role| role == Role::Thu)?;
        detected.class = detected.find_class(guide, &mut stated.remarks.notices);

        stated.crs.add(Basis::Field, "its title", own_crs);
        stated.in_degrees = detected.position.in_degrees;
        stated.is_table = true;
        stated.is_classified = detected.class.map(|_| true);
        detected.state_vertical(&mut stated);
        stated.tvu = detected.stated_uncertainty(detected.tvu);
        stated.thu = detected.stated_uncertainty(detected.thu);
        Ok((detected, stated))
    }

    /// The cells of a column that are not missing.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.get(column)).map(String::as_str).filter(|cell| !is_missing(cell))
    }

    pub fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.cells(column).filter(|cell| test(cell)).count() * 2 > self.cells(column).count()
    }

    /// The unit in a column's heading, else after its values.
    pub fn unit(&self, column: usize) -> Option<Unit> {
        self.headings[column].unit.or_else(|| self.unit_after_values(column))
    }

    fn ask_for_columns(&self, why: impl std::fmt::Display) -> Refusal {
        let names: Vec<&str> = self.headings.iter().map(|heading| heading.name.as_str()).collect();
        format!("{why}; its columns are {}; {}", names.join(", "), how_to_name(names.len()))
    }

    fn best(&self, wanted: impl Fn(Role) -> bool) -> Result<Option<usize>, Refusal> {
        best(&self.headings, wanted).map_err(|why| self.ask_for_columns(why))
    }

    /// The columns named as longitude and latitude, or as x and y.
    fn named_position(&self, in_degrees: bool) -> Result<Option<Position>, Refusal> {
        let x = self.best(|role| role == if in_degrees { Role::Longitude } else { Role::X })?;
        let y = self.best(|role| role == if in_degrees { Role::Latitude } else { Role::Y })?;
        Ok(x.zip(y).map(|(x, y)| Position { x, y, in_degrees }))
    }

    fn no_position(&self) -> Refusal {
        self.ask_for_columns("has no columns named as a position")
    }

    fn could_be_degrees(&self, position: Position) -> bool {
        let within = |column, limit: f64| {
            self.mostly(column, |cell| angle(cell).is_some_and(|angle| angle.degrees.abs() <= limit))
        };
        within(position.x, 360.0) && within(position.y, 90.0)
    }

    fn find_position(&self, crs: Option<&Crs>) -> Result<Position, Refusal> {
        if let Some(crs) = crs.filter(|crs| !crs.is_geographic()) {
            return self.projected_position(crs);
        }
        if let Some(angles) = self.named_position(true)? {
            return Ok(angles);
        }

        let lengths = self.named_position(false)?.ok_or_else(|| self.no_position())?;
        match crs {
            None => Ok(lengths),
            Some(_) if self.could_be_degrees(lengths) => Ok(Position { in_degrees: true, ..lengths }),
            Some(crs) => Err(format!(
                "its positions are not longitudes and latitudes, as those of {crs} are; check --crs and --columns"
            )),
        }
    }

    fn projected_position(&self, crs: &Crs) -> Result<Position, Refusal> {
        let in_degrees =
            || format!("its positions are degrees, but {crs} is projected; give --crs EPSG:4326 or the like");
        let Some(position) = self.named_position(false)? else {
            return Err(if self.named_position(true)?.is_some() { in_degrees() } else { self.no_position() });
        };

        let is_fine = |cell: &str| is_angle(cell) || decimals(cell).is_some_and(|count| count >= DECIMALS_OF_DEGREES);
        if self.could_be_degrees(position) && self.mostly(position.x, is_fine) {
            return Err(in_degrees());
        }
        if let (Some(unit), Some(metres)) = (self.unit(position.x), crs.linear_unit)
            && !unit.resembles(metres)
        {
            return Err(format!("its positions are in {unit}, which is not the unit of {crs}; check --crs"));
        }
        Ok(position)
    }

    fn check_lowrance(&self, crs: Option<&Crs>) -> Result<(), Refusal> {
        let name = |column: usize| simplified(&self.headings[column].name);
        let is_lowrance =
            name(self.position.x) == "positionx" && (0..self.headings.len()).any(|other| name(other) == "depthvalid");
        if is_lowrance && crs.is_none_or(|crs| matches!(crs.epsg, Some(3857 | 3395))) {
            return Err(format!(
                "is a Lowrance export, with positions on a sphere of its own; give --crs '{LOWRANCE_CRS}'"
            ));
        }
        Ok(())
    }

    /// The column of lidar classes, if the user names classes or it holds those of LAS for water.
    fn find_class(&self, guide: &ReadHints, notices: &mut Vec<Notice>) -> Option<usize> {
        let is_class =
            |column: &usize| self.headings[*column].role == Some(Role::Class) && self.mostly(*column, is_number);
        let column = (0..self.headings.len()).find(is_class)?;
        let mut classes = self.table.rows().filter_map(|row| class_in(row.get(column)?));
        if guide.needs_classes || classes.any(|class| BATHYMETRIC_CLASSES.contains(&class)) {
            return Some(column);
        }
        let message = format!(
            "'{}' is not used; if only some classes are seabed, name them with --classes",
            self.headings[column].name
        );
        notices.push(Notice::new(Code::STATUS_COLUMN_UNUSED, message));
        None
    }

    /// Whether the cells of a column differ.
    pub fn varies(&self, column: usize) -> bool {
        let first = self.cells(column).next();
        self.cells(column).any(|cell| Some(cell) != first)
    }

    pub fn signs(&self) -> Signs {
        Signs {
            count: self.cells(self.z).count(),
            negative: self.cells(self.z).filter(|cell| is_negative(cell)).count(),
        }
    }

    fn check_angles(&self) -> Result<(), Refusal> {
        for column in [self.position.x, self.position.y] {
            let Heading { name, packed, not_degrees, .. } = &self.headings[column];
            if *not_degrees {
                return Err(format!("'{name}' is an angle in another unit than the degree; save decimal degrees"));
            }
            if *packed && self.mostly(column, is_number) {
                return Err(format!("'{name}' runs degrees and minutes together; part them, or save decimal degrees"));
            }
        }
        Ok(())
    }

    /// The column with the letters of an angle's hemisphere: beside it, or anywhere if both angles have one.
    pub fn hemisphere_of(&self, column: usize) -> Option<usize> {
        let Position { x, y, in_degrees } = self.position;
        if !in_degrees {
            return None;
        }
        let own_axis = if column == x { Axis::Longitude } else { Axis::Latitude };
        let other_axis = if column == x { Axis::Latitude } else { Axis::Longitude };

        let holds = |other: usize, axis: Axis| {
            self.mostly(other, |cell| hemisphere(cell).is_some_and(|side| side.axis == axis))
        };
        let anywhere = |axis: Axis| (x.min(y).saturating_sub(1)..self.headings.len()).find(|&other| holds(other, axis));
        let beside = [column + 1, column.wrapping_sub(1)].into_iter().find(|&next| holds(next, own_axis));
        beside.or_else(|| anywhere(other_axis).and(anywhere(own_axis)))
    }

    fn find_z(&self, notices: &mut Vec<Notice>) -> Result<usize, Refusal> {
        let is_z = |role| matches!(role, Role::Z(_));
        let z =
            self.best(is_z)?.ok_or_else(|| self.ask_for_columns("has no column named as a depth or an elevation"))?;

        for (column, other) in self.headings.iter().enumerate() {
            if column != z && other.role.is_some_and(is_z) {
                let message = format!("'{}' is read, not '{}'; --columns chooses", self.headings[z].name, other.name);
                notices.push(Notice::new(Code::SEVERAL_DEPTH_COLUMNS, message));
            }
        }
        Ok(z)
    }

    fn state_vertical(&self, stated: &mut Stated) {
        let heading = &self.headings[self.z];
        heading.state(stated);
        stated.unit.add(Basis::Name, "the unit after its values", self.unit_after_values(self.z));
        self.titles.state(stated);

        // Programs export tide and draft columns beside both raw and reduced depths, so such a column is only a hint.
        for (column, other) in
            self.headings.iter().enumerate().filter(|_| !heading.is_reduced && heading.lacks.is_empty())
        {
            let has = |names: &[&str]| words(&other.name).iter().any(|word| names.contains(&word.as_str()));
            let lack =
                if has(&["tide", "marée", "marea"]) { MissingCorrection::Tide } else { MissingCorrection::Draft };
            let is_corrector = column != self.z && (lack == MissingCorrection::Tide || has(&["draft", "draught"]));
            if is_corrector && self.cells(column).any(|cell| cell.parse::<f64>().is_ok_and(|value| value != 0.0)) {
                let words = format!("its column '{}' is not used, and may not be in '{}'", other.name, heading.name);
                stated.lacks(lack, Basis::Hint, words);
            }
        }
    }

    fn unit_after_values(&self, column: usize) -> Option<Unit> {
        without_unit(self.cells(column).next()?).unit
    }

    fn stated_uncertainty(&self, column: Option<usize>) -> StatedUncertainty {
        let mut stated = StatedUncertainty { is_absent: column.is_none(), ..StatedUncertainty::default() };
        if let Some(column) = column {
            self.headings[column].state_uncertainty(&mut stated);
            stated.unit.add(Basis::Name, "the unit after its values", self.unit_after_values(column));
        }
        stated
    }
}

/// Finds the role of each column: from `--columns`, else from the header, else from the values.
fn headings(
    table: &Table,
    rows: &[Vec<String>],
    guide: &ReadHints,
    crs: Option<&Crs>,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Heading>, Refusal> {
    let has_header = !table.headings.is_empty();
    if let Some(columns) = guide.columns.as_ref().filter(|_| !(guide.prefer_header && has_header)) {
        return columns.headings(table, rows.first().map_or(&[], Vec::as_slice), notices);
    }
    if let Some(line) = &table.unclear_header {
        return Err(format!(
            "the header '{line}' does not name its columns in known words; {}",
            how_to_name(table.width)
        ));
    }
    if has_header { Ok(table.headings.clone()) } else { guess(table, rows, crs) }
}

/// How many characters follow a cell's decimal mark, if it has one.
pub fn decimals(cell: &str) -> Option<usize> {
    cell.rsplit_once(['.', ',']).map(|(_, fraction)| fraction.len())
}

/// The class in a cell, which point cloud programs write as 40 or 40.000.
pub fn class_in(cell: &str) -> Option<u8> {
    let number: f64 = cell.trim().replace(',', ".").parse().ok()?;
    Some(number as u8).filter(|class| f64::from(*class) == number)
}
