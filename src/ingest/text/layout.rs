//! All that is needed to read a file's rows, settled once from its first lines.

use super::clock::Clock;
use super::columns::{Doubt, best, guess, role_name};
use super::heading::{Heading, Role};
use super::number::{Axis, Notation, angle, hemisphere, is_angle, is_missing, is_number, without_unit};
use super::split::{Delimiter, delimiter_name};
use super::statements::{Label, Statements};
use super::table::Table;
use crate::ingest::{Context, Description};
use crate::model::{Code, Confidence, Notice, Unit, Vertical};

/// The rows whose values are looked at.
const EVIDENCE_ROWS: usize = 256;

/// The places of the numbers in a row's values.
pub const X: usize = 0;
pub const Y: usize = 1;
pub const Z: usize = 2;
pub const TVU: usize = 3;
pub const THU: usize = 4;

/// A column of numbers.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    pub column: usize,
    pub unit: Unit,
    /// Turns a value into metres of depth, metres at 95 %, or the CRS's units.
    pub factor: f64,
    /// The column beside an angle that holds its hemisphere.
    pub hemisphere: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub delimiter: Delimiter,
    pub notation: Notation,
    pub in_degrees: bool,
    /// The most cells that a row may have, and the fewest.
    pub width: usize,
    pub least_width: usize,
    pub measures: [Option<Measure>; 5],
    pub clock: Option<Clock>,
    pub needs_time: bool,
    /// The columns that may mark a row as rejected.
    pub marks: Vec<(usize, Role)>,
    pub labels: Vec<Label>,
    /// The decimals of the last column, where every row has as many: a last line with fewer is cut short.
    pub last_decimals: Option<usize>,
    /// The lines before the first row, which may come again where files were joined.
    pub preamble: Vec<String>,
    pub headings: Vec<Heading>,
    pub first_row: Vec<String>,
}

struct Evidence<'a> {
    rows: &'a [Vec<String>],
    headings: &'a [Heading],
}

impl Evidence<'_> {
    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.get(column)).map(String::as_str).filter(|cell| !is_missing(cell))
    }

    fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.cells(column).filter(|cell| test(cell)).count() * 2 > self.cells(column).count()
    }

    /// The unit in a column's heading, else after its values.
    fn unit(&self, column: usize) -> Option<Unit> {
        self.headings[column].unit.or_else(|| without_unit(self.cells(column).next()?).1)
    }

    fn ask(&self, why: impl std::fmt::Display) -> Doubt {
        let names: Vec<&str> = self.headings.iter().map(|heading| heading.name.as_str()).collect();
        format!("{why}; say what its columns ({}) hold with --columns, such as x,y,_,depth", names.join(", "))
    }

    fn best(&self, wanted: impl Fn(Role) -> bool) -> Result<Option<usize>, Doubt> {
        best(self.headings, wanted).map_err(|why| self.ask(why))
    }

    /// The columns of the position, and whether it is in degrees.
    fn position(&self, description: &Description) -> Result<(usize, usize, bool), Doubt> {
        let pair = |x: Role, y: Role| Ok::<_, Doubt>(self.best(|role| role == x)?.zip(self.best(|role| role == y)?));
        let crs = description.crs.as_ref();
        let (angles, lengths) = (|| pair(Role::Longitude, Role::Latitude), || pair(Role::X, Role::Y));
        let could_be_degrees = |(x, y): (usize, usize)| {
            let within = |column, limit: f64| {
                self.mostly(column, |cell| angle(cell).is_some_and(|found| found.0.abs() <= limit))
            };
            within(x, 360.0) && within(y, 90.0)
        };
        let missing = || self.ask("has no columns named as a position");
        match crs {
            Some(crs) if !crs.is_geographic() => {
                let as_degrees =
                    || format!("its positions are degrees, but {crs} is projected; give --crs EPSG:4326 or the like");
                let Some((x, y)) = lengths()? else { return Err(angles()?.map_or_else(missing, |_| as_degrees())) };
                // Metres are never written to a hundredth of a millimetre this near a CRS's origin.
                let fine =
                    |cell: &str| is_angle(cell) || cell.rsplit_once(['.', ',']).is_some_and(|parts| parts.1.len() >= 5);
                if could_be_degrees((x, y)) && self.mostly(x, fine) {
                    return Err(as_degrees());
                }
                match self.unit(x).filter(|unit| crs.linear_unit.is_some_and(|metres| !unit.resembles(metres))) {
                    Some(unit) => {
                        Err(format!("its positions are in {unit}, which is not the unit of {crs}; check --crs"))
                    }
                    None => Ok((x, y, false)),
                }
            }
            _ => match (angles()?, crs) {
                (Some((x, y)), _) => Ok((x, y, true)),
                (None, None) => lengths()?.map(|(x, y)| (x, y, false)).ok_or_else(missing),
                (None, Some(crs)) => match lengths()?.ok_or_else(missing)? {
                    (x, y) if could_be_degrees((x, y)) => Ok((x, y, true)),
                    _ => Err(format!(
                        "its positions are not longitudes and latitudes, as those of {crs} are; check --crs and --columns"
                    )),
                },
            },
        }
    }

    /// The column with the letters of an angle's hemisphere: beside it, or anywhere if both angles have one.
    fn hemisphere_of(&self, column: usize, (x, y): (usize, usize)) -> Option<usize> {
        let holds =
            |other: usize, axis: Axis| self.mostly(other, |cell| hemisphere(cell).is_some_and(|side| side.0 == axis));
        let (own, other) =
            if column == x { (Axis::Longitude, Axis::Latitude) } else { (Axis::Latitude, Axis::Longitude) };
        let anywhere = |axis: Axis| (x.min(y).saturating_sub(1)..self.headings.len()).find(|&other| holds(other, axis));
        let beside = [column + 1, column.wrapping_sub(1)].into_iter().find(|&next| holds(next, own));
        beside.or_else(|| anywhere(other).and(anywhere(own)))
    }

    /// Which way the vertical values count. A bare Z does not say, and neither does its sign.
    fn direction(&self, z: usize, context: &Context, description: &mut Description) -> Result<Vertical, Doubt> {
        let Some(Role::Z(named)) = self.headings[z].role else { return Err(self.ask("has no depth")) };
        let (options, name) = (&context.options, &self.headings[z].name);
        if options.columns.is_some() && options.z.zip(named).is_some_and(|(one, other)| one != other) {
            return Err("--z and --columns contradict each other".into());
        }
        let from_crs = description.crs.as_ref().and_then(|crs| crs.vertical.direction);
        let negative = self.cells(z).filter(|cell| cell.starts_with(['-', '−', '–'])).count();
        if let Some((given, named)) = options.z.zip(named).filter(|(given, named)| given != named) {
            // Programs do write negative numbers under "Depth". But --z may be meant for another file.
            if (negative * 2 > self.cells(z).count()) == (given == Vertical::Elevation) {
                description
                    .notices
                    .push(Notice::new(Code::SIGN_OVERRIDDEN, format!("'{name}' is read as {given}, as --z says")));
            } else if context.prefer_header {
                return Ok(named);
            } else {
                return Err(format!(
                    "--z contradicts both its heading '{name}' and its values; leave --z out, or insist with --columns"
                ));
            }
        }
        if let Some(direction) = options.z.or(named).or(from_crs) {
            return Ok(direction);
        }
        let advice = "give --z depth (positive down) or --z elevation (positive up)";
        if !name.is_empty() || options.columns.is_some() {
            Err(format!(
                "'{}' does not say whether it holds depths or elevations; {advice}",
                if name.is_empty() { "z" } else { name }
            ))
        } else if negative * 10 > self.cells(z).count() {
            Err(format!("has no header, and its third column could hold depths or elevations; {advice}"))
        } else {
            description.notices.push(Notice::new(
                Code::SIGN_ASSUMED,
                format!("has no header, so its third column is taken as depth; to settle it, {advice}"),
            ));
            Ok(Vertical::Depth)
        }
    }
}

impl Layout {
    /// Works out the layout, and adds what it shows to the description.
    pub fn new(table: Table, context: &Context, description: &mut Description) -> Result<Self, Doubt> {
        let options = &context.options;
        let rows: Vec<Vec<String>> = table.rows().take(EVIDENCE_ROWS).collect();
        let first_row = rows.first().cloned().unwrap_or_default();
        let headings = match (
            options.columns.as_ref().filter(|_| !context.prefer_header || table.headings.is_empty()),
            &table.unclear_header,
        ) {
            (Some(columns), _) => columns.headings(&table, &first_row, &mut description.notices)?,
            (None, Some(line)) => {
                let width = table.width;
                return Err(format!(
                    "the header '{line}' does not name its {width} columns in known words; give --columns, such as x,y,depth"
                ));
            }
            (None, None) if table.headings.is_empty() => guess(&table, &rows, description.crs.as_ref())?,
            (None, None) => table.headings.clone(),
        };
        let evidence = Evidence { rows: &rows, headings: &headings };
        let (x, y, in_degrees) = evidence.position(description)?;
        if let Some(packed) =
            [x, y].into_iter().find(|&column| headings[column].packed && evidence.mostly(column, is_number))
        {
            let name = &headings[packed].name;
            return Err(format!("'{name}' runs degrees and minutes together; part them, or save decimal degrees"));
        }
        let statements = Statements::of(&table, false);
        description.crs.iter().try_for_each(|crs| statements.check_zone(crs))?;
        let is_z = |role| matches!(role, Role::Z(_));
        let z = evidence.best(is_z)?.ok_or_else(|| evidence.ask("has no column named as a depth or an elevation"))?;
        let rivals = (0..headings.len()).filter(|&other| other != z && headings[other].role.is_some_and(is_z));
        description.notices.extend(rivals.map(|other| {
            Notice::new(
                Code::SEVERAL_DEPTH_COLUMNS,
                format!("'{}' is read, not '{}'; --columns chooses", headings[z].name, headings[other].name),
            )
        }));
        let direction = evidence.direction(z, context, description)?;
        let unit = vertical_unit(&statements, evidence.unit(z), context, description)?;

        let position = |column: usize| {
            let hemisphere = evidence.hemisphere_of(column, (x, y)).filter(|_| in_degrees);
            let factor = if headings[column].reversed
                && hemisphere.is_none()
                && !evidence.mostly(column, |cell| angle(cell).is_some_and(|a| a.0 < 0.0))
            {
                -1.0
            } else {
                1.0
            };
            Some(Measure { column, unit: evidence.unit(column).unwrap_or(Unit::METRE), factor, hemisphere })
        };
        let uncertainty = |role: Role, usual: Unit| {
            Ok::<_, Doubt>(evidence.best(|found| found == role)?.map(|column| {
                let unit = evidence.unit(column).unwrap_or(usual);
                let confidence =
                    options.input_confidence.or(headings[column].one_sigma.then_some(Confidence::OneSigma));
                Measure {
                    column,
                    unit,
                    factor: unit.metres() * confidence.map_or(1.0, Confidence::factor),
                    hemisphere: None,
                }
            }))
        };
        let depth = Measure { column: z, unit, factor: direction.sign() * unit.metres(), hemisphere: None };
        let measures = [
            position(x),
            position(y),
            Some(depth),
            uncertainty(Role::Tvu, unit)?,
            uncertainty(Role::Thu, Unit::METRE)?,
        ];
        let numbers = measures.iter().flatten().flat_map(|measure| evidence.cells(measure.column));
        let notation = Notation::of(numbers, options.decimal).map_err(|cell| {
            format!("the comma in '{cell}' could mark decimals or thousands; give --decimal comma or --decimal point")
        })?;

        let clock = match Clock::find(&table, &headings, &rows, options.date_order, statements.time_zone()) {
            Ok(clock) if context.needs_time && !clock.as_ref().is_some_and(|clock| clock.precise) => {
                return Err("has no times of day, which a water level needs; name the column with --columns, such as x,y,depth,time".into());
            }
            Err(why) if !context.needs_time => {
                description
                    .notices
                    .push(Notice::new(Code::TIMES_UNREAD, format!("the survey's dates are not taken from it: {why}")));
                None
            }
            found => found?,
        };
        let marks = marks(&evidence, description);
        // Between blanks nothing shows which number a short row lacks.
        let is_needed = |column: usize| table.delimiter == b' ' || evidence.cells(column).count() == rows.len();
        let numeric = (0..headings.len()).filter(|&column| evidence.mostly(column, is_number) && is_needed(column));
        let least_width = numeric.chain([x, y, z]).max().map_or(0, |last| last + 1);
        let decimals = |cell: &str| cell.rsplit_once(['.', ',']).map(|parts| parts.1.len());
        let mut last_decimals =
            rows.iter().rev().skip(1).map(|row| row.get(least_width - 1).and_then(|cell| decimals(cell)));
        let last_decimals = last_decimals
            .next()
            .flatten()
            .filter(|first| rows.len() > 20 && last_decimals.all(|other| other == Some(*first)));

        description.in_degrees = in_degrees;
        description.reference = headings[z]
            .reference
            .clone()
            .or(statements.reference(false))
            .or(std::mem::take(&mut description.reference));
        let (delimiter, width, needs_time) = (table.delimiter, headings.len(), context.needs_time);
        let layout = Self {
            delimiter,
            notation,
            in_degrees,
            width,
            least_width,
            measures,
            clock,
            needs_time,
            marks,
            labels: statements.labels,
            last_decimals,
            preamble: table.preamble,
            headings,
            first_row,
        };
        description.details.extend([
            ("separator", delimiter_name(delimiter).into()),
            ("columns", layout.columns(direction)),
            ("vertical values", format!("{direction}, in {unit}")),
        ]);
        Ok(layout)
    }

    /// The columns as `--columns` would name them, each with its heading.
    fn columns(&self, direction: Vertical) -> String {
        let (x, y) = if self.in_degrees { (Role::Longitude, Role::Latitude) } else { (Role::X, Role::Y) };
        let roles = [x, y, Role::Z(Some(direction)), Role::Tvu, Role::Thu];
        let describe = |(column, heading): (usize, &Heading)| {
            let measure =
                self.measures.iter().position(|measure| measure.is_some_and(|measure| measure.column == column));
            let name = match measure {
                Some(index) => role_name(Some(roles[index])),
                None if self.clock.as_ref().is_some_and(|clock| clock.columns.contains(&column)) => "time",
                None if self.marks.iter().any(|mark| mark.0 == column) => "status",
                None => "_",
            };
            if heading.name.is_empty() { name.into() } else { format!("{name} ('{}')", heading.name) }
        };
        self.headings.iter().enumerate().map(describe).collect::<Vec<_>>().join(", ")
    }
}

fn vertical_unit(
    statements: &Statements,
    own: Option<Unit>,
    context: &Context,
    description: &Description,
) -> Result<Unit, Doubt> {
    let own = own.or(statements.unit(false));
    if let Some(own) = own.filter(|_| context.prefer_header) {
        return Ok(own);
    }
    let unit = context.options.vertical_unit(own, description.crs.as_ref())?;
    match statements.hint_of_unit().filter(|_| own.or(context.options.units).is_none() && unit == Unit::METRE) {
        Some(line) => Err(format!(
            "the line '{line}' suggests that its depths are not in metres; give --units m, cm, ft, us-ft or fathom"
        )),
        None => Ok(unit),
    }
}

/// The columns that can reject a row. Numbers under a name like "flag" could mean either thing.
fn marks(evidence: &Evidence, description: &mut Description) -> Vec<(usize, Role)> {
    let mut marks = Vec::new();
    for (column, heading) in evidence.headings.iter().enumerate() {
        match heading.role {
            Some(Role::Status) if evidence.mostly(column, is_number) => {
                let varies = evidence.cells(column).any(|cell| Some(cell) != evidence.cells(column).next());
                description.notices.extend(varies.then(|| Notice::new(Code::STATUS_COLUMN_UNUSED, format!(
                        "the numbers in '{}' are not used; if they mark bad rows, name the column active or rejected in --columns",
                        heading.name
                    ))));
            }
            Some(role @ (Role::Status | Role::Active | Role::Rejected)) => marks.push((column, role)),
            // An unnamed column of words may hold "rejected" too.
            None if heading.name.is_empty() && !evidence.mostly(column, |cell| is_number(cell) || cell.len() > 12) => {
                marks.push((column, Role::Status))
            }
            _ => {}
        }
    }
    marks
}
