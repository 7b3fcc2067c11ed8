//! The metadata of a table outside its header: in title lines, and in labels (columns with one value in every row).

use super::columns::Refusal;
use super::number::is_missing;
use super::table::Table;
use crate::formats::heading::{Heading, zone_in};
use crate::formats::stated::{Basis, MissingCorrection, Stated};
use crate::geodesy::Crs;
use crate::model::{Unit, Vertical, VerticalReference, simplified};

const CRS_KEYS: &str = "crs epsg epsgcode srs srid projection coordinatesystem coordinatereferencesystem horizontalcrs";
const DATUM_KEYS: &str = "verticaldatum verticalreference tidaldatum chartdatum soundingdatum depthdatum vdatum";
const UNIT_KEYS: &str = "unit units uom";
const VERTICAL_UNIT_KEYS: &str = "depthunit depthunits zunit zunits verticalunit verticalunits elevationunit elevationunits \
                                  heightunit heightunits soundingunit soundingunits";
const NO_DATA_KEYS: &str = "nodata nodatavalue missing missingvalue missingdata nullvalue fillvalue";
const SCALE_KEYS: &str = "zscale zscalefactor depthscale depthscalefactor verticalscale zmultiplier depthmultiplier";
const TIME_ZONE_KEYS: &str = "timezone tz tzcd zeitzone";
const OTHER_KEYS: &str = "datum zone utmzone";

/// Names of a station column. Only in a gauge's file must all rows be from one station.
const STATION_KEYS: &str = "station stationid stationname site siteno gauge";

const VERTICAL_WORDS: &str = "depth depths sounding soundings height heights elevation elevations level levels z";

fn among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

fn words(line: &str) -> Vec<String> {
    line.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// What a table holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Soundings,
    Gauge,
}

/// The key and the value of a line such as "# Vertical datum: MLLW".
fn pair(line: &str) -> Option<(String, &str)> {
    let (key, value) = line.split_once([':', '='])?;
    Some((simplified(key), value.trim_matches([',', ';', '"', ' ', '\t'])))
}

/// The CRS that a line states by its code or its full name.
pub fn stated_crs(line: &str) -> Option<Crs> {
    let (_, value) = pair(line).filter(|(key, _)| among(CRS_KEYS, key))?;
    let coded =
        words(value).into_iter().skip_while(|word| word != "epsg").nth(1).filter(|_| !value.contains(['+', '[']));
    // A datum's name alone would be taken for its longitudes and latitudes.
    let whole = value.contains(" / ") || value.contains([':', '=']) || value.bytes().all(|byte| byte.is_ascii_digit());
    coded.and_then(|code| Crs::parse(&code)).or_else(|| whole.then(|| Crs::parse(value))?)
}

/// The number after "zone", as in a UTM CRS's name.
fn utm_zone(text: &str) -> Option<u8> {
    let words = words(text);
    let at = words.iter().position(|word| word == "zone" || word == "utmzone")?;
    let is_utm = at == 0 || words.iter().any(|word| word.starts_with("utm"));
    words.get(at + 1).filter(|_| is_utm)?.trim_end_matches(char::is_alphabetic).parse().ok()
}

/// A column that must hold the same text in every row.
#[derive(Clone, Debug)]
pub struct Label {
    pub column: usize,
    pub name: String,
    pub value: String,
}

impl Label {
    pub fn check(&self, cell: &str) -> Result<(), Refusal> {
        if is_missing(cell) || cell.eq_ignore_ascii_case(&self.value) {
            return Ok(());
        }
        Err(format!("its '{}' changes here from {}; split the file by that column", self.name, self.value))
    }
}

pub struct Titles {
    kind: Kind,
    /// The title lines, then each label written as a title line: "name: value".
    lines: Vec<String>,
    pub labels: Vec<Label>,
}

/// The label that a column holds, if it is named as one.
fn label(table: &Table, column: usize, kind: Kind) -> Option<Label> {
    let name = &table.headings[column].name;
    let key = simplified(name);
    let is_key = [CRS_KEYS, DATUM_KEYS, UNIT_KEYS, VERTICAL_UNIT_KEYS, TIME_ZONE_KEYS, OTHER_KEYS]
        .iter()
        .any(|keys| among(keys, &key))
        || (kind == Kind::Gauge && among(STATION_KEYS, &key));
    if !is_key {
        return None;
    }

    let value =
        table.first_rows().into_iter().find_map(|row| row.get(column).filter(|cell| !is_missing(cell)).cloned())?;
    // These names are also used for columns of dates, parts of a survey and kinds of sediment.
    let is_label = match key.as_str() {
        "datum" => value.starts_with(char::is_alphabetic),
        "zone" => utm_zone(&format!("zone {value}")).is_some() && value.ends_with(char::is_alphabetic),
        "unit" | "units" => value.parse::<Unit>().is_ok(),
        _ => true,
    };
    is_label.then(|| Label { column, name: name.clone(), value })
}

impl Titles {
    pub fn of(table: &Table, kind: Kind) -> Self {
        let labels: Vec<Label> = (0..table.headings.len()).filter_map(|column| label(table, column, kind)).collect();
        let labelled = labels.iter().map(|label| format!("{}: {}", label.name, label.value));
        Self { kind, lines: table.titles().cloned().chain(labelled).collect(), labels }
    }

    /// Adds what they say of the vertical values.
    pub fn state(&self, stated: &mut Stated) {
        self.state_unit(stated);
        for reference in self.references() {
            stated.add_reference(Basis::Field, "its title", reference);
        }
        for line in &self.lines {
            let quoted = format!("the line '{}'", line.trim());
            stated.direction.add(Basis::Field, &quoted, direction_in(line));
            if says_tide_not_applied(line) {
                stated.lacks(
                    MissingCorrection::Tide,
                    Basis::Hint,
                    format!("{quoted} suggests that it is not reduced to chart datum"),
                );
            }
        }
    }

    pub fn state_unit(&self, stated: &mut Stated) {
        let first_label = self.lines.len() - self.labels.len();
        for (index, line) in self.lines.iter().enumerate() {
            let Some((key, value)) = pair(line).filter(|(_, value)| !is_missing(value)) else { continue };
            let quoted = format!("the line '{}'", line.trim());
            let unit = Unit::mentioned_in(value).or(value.eq_ignore_ascii_case("metric").then_some(Unit::METRE));
            // A title's bare "unit" may be that of the positions.
            let is_of_values = self.kind == Kind::Gauge || index >= first_label;

            if among(VERTICAL_UNIT_KEYS, &key) || (among(UNIT_KEYS, &key) && is_of_values) {
                stated.unit.add_understood(Basis::Field, format!("the unit in {quoted}"), unit);
            } else if among(UNIT_KEYS, &key) && unit.is_none() && !value.to_lowercase().starts_with("deg") {
                stated.unit.add_unknown(Basis::Hint, quoted);
            } else if among(SCALE_KEYS, &key) && value.parse() != Ok(1.0) {
                stated.unit.add_unknown(Basis::Field, format!("the unit that {quoted} makes"));
            }
        }
        if let Some(line) = self.hint_of_unit() {
            stated.unit.add_unknown(Basis::Hint, format!("the line '{line}'"));
        }
    }

    pub fn references(&self) -> impl Iterator<Item = VerticalReference> {
        let all = self.lines.iter().map(|line| self.reference_in(line));
        all.filter(|reference| *reference != VerticalReference::Unstated)
    }

    /// The number that marks a missing value.
    pub fn no_data(&self) -> Option<f64> {
        let mut pairs = self.lines.iter().filter_map(|line| pair(line));
        pairs.find(|(key, _)| among(NO_DATA_KEYS, key)).and_then(|(_, value)| value.parse().ok())
    }

    pub fn crs(&self) -> Option<Crs> {
        self.lines.iter().find_map(|line| stated_crs(line))
    }

    /// Refuses a CRS in another UTM zone than the file names.
    pub fn check_zone(&self, crs: &Crs) -> Result<(), Refusal> {
        let Some(given) = utm_zone(&crs.name) else { return Ok(()) };
        match self.lines.iter().find(|line| utm_zone(line).is_some_and(|own| own != given)) {
            Some(line) => Err(format!("says '{}', but its CRS is {crs}; check --crs", line.trim())),
            None => Ok(()),
        }
    }

    /// A bare "datum" may be the horizontal one, except in a gauge's file.
    fn reference_in(&self, line: &str) -> VerticalReference {
        match pair(line) {
            Some((key, value)) if among(DATUM_KEYS, &key) => VerticalReference::named(value),
            Some((key, value))
                if key == "datum" && self.kind == Kind::Gauge && value.starts_with(char::is_alphabetic) =>
            {
                VerticalReference::named(value)
            }
            Some((key, value)) if key == "datum" => {
                Some(mentioned(value)).filter(|own| *own != VerticalReference::Ellipsoid).unwrap_or_default()
            }
            _ => reference_in_sentence(line),
        }
    }

    /// Finds a title line that mentions a unit other than the metre.
    fn hint_of_unit(&self) -> Option<&str> {
        let hints = |line: &&String| {
            let words = [vec![String::new()], words(line)].concat();
            words.windows(2).any(|pair| {
                let Some(metres) = pair[1].parse::<Unit>().ok().map(Unit::metres) else { return false };
                // Small units count only after "in" or "unit", because cm also appears in accuracies, and mm in dates.
                if metres < 0.3 { among("in unit units", &pair[0]) } else { metres != 1.0 && metres < 2.0 }
            })
        };
        self.lines.iter().filter(|line| !line.contains('[')).find(hints).map(|line| line.trim())
    }

    /// Seconds ahead of UTC; NaN for a local time of unknown offset.
    pub fn time_zone(&self) -> Option<f64> {
        self.lines.iter().find_map(|line| match pair(line).filter(|(key, _)| among(TIME_ZONE_KEYS, key)) {
            Some((_, "Z" | "0")) => Some(0.0),
            Some((_, value)) if value.starts_with(['+', '-']) => zone_in(&format!("UTC{value}")),
            Some((_, value)) => zone_in(value).or(Some(f64::NAN)),
            None => words(line).iter().any(|word| among("time times zeit", word)).then(|| zone_in(line))?,
        })
    }
}

fn mentioned(text: &str) -> VerticalReference {
    Heading::new(&format!("z ({text})")).reference
}

/// The reference in a sentence such as "Depths are in metres below LAT".
fn reference_in_sentence(line: &str) -> VerticalReference {
    // As many words as the name of a datum and its article take.
    const NAME_WORDS: usize = 5;

    let words = words(line);
    if words.iter().any(|word| among("not no be", word)) {
        return VerticalReference::Unstated;
    }
    let sentence = words.iter().skip_while(|word| !among(VERTICAL_WORDS, word));
    let from_link = sentence.skip_while(|word| !among("below above relative reduced referenced referred", word));
    mentioned(&from_link.skip(1).take(NAME_WORDS).cloned().collect::<Vec<_>>().join(" "))
}

/// The direction in a line such as "Depths are positive down".
fn direction_in(line: &str) -> Option<Vertical> {
    let words = words(line);
    let mut found = words.array_windows().filter_map(|[sign, way]| {
        let is_down = among("down downward downwards", way);
        if !among("positive negative", sign) || !(is_down || among("up upward upwards", way)) {
            return None;
        }
        Some(if is_down == (sign == "positive") { Vertical::Depth } else { Vertical::Elevation })
    });
    // A line on the ship's axes, or on several columns, gives no direction for the depths.
    let is_of_others = words.iter().any(|word| among("heave roll pitch tide draft offset offsets starboard", word));
    let first = found.next().filter(|_| !is_of_others)?;
    found.all(|other| other == first).then_some(first)
}

/// Whether a line is such as "Tide: not applied" or "Uncorrected depths".
fn says_tide_not_applied(line: &str) -> bool {
    let words = words(line);
    let has = |list: &str| words.iter().any(|word| among(list, word));
    (has("not no none without") && has("tide tides tidal reduced"))
        || (has("uncorrected unreduced untided raw transducer keel") && has("depths soundings"))
}
