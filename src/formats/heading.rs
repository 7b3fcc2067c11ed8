//! What a column's name says of it.

use crate::geodesy::VerticalCrs;
use crate::model::{Unit, Vertical, VerticalDatum, VerticalReference};

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    X,
    Y,
    Longitude,
    Latitude,
    /// Depth, elevation or a bare Z.
    Z(Option<Vertical>),
    Tvu,
    Thu,
    /// A date, a time of day or both.
    Time,
    /// A part of a date or time, numbered from 0 for the year to 5 for the second.
    TimePart(u8),
    /// EIVA's month, day, hour and minute in one.
    MonthToMinute,
    /// True or 1 for a row to use.
    Active,
    /// True or 1 for a row to drop.
    Rejected,
    /// Words such as accepted and rejected.
    Status,
    /// The line, the ping or the beam, numbered from 0.
    Origin(u8),
    /// A tide gauge's reading.
    Level,
}

impl Role {
    /// Whether such a column can mark a row as rejected.
    pub fn is_mark(self) -> bool {
        matches!(self, Self::Active | Self::Rejected | Self::Status)
    }
}

/// A column that can mark a row as rejected.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub column: usize,
    pub role: Role,
}

const DEPTH: Role = Role::Z(Some(Vertical::Depth));
const ELEVATION: Role = Role::Z(Some(Vertical::Elevation));

/// How surely a name stands for its role. Of several columns, only a clear best is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    /// The vessel's position, which is the sounding's only if there is no other.
    #[default]
    Vessel,
    Partial,
    /// A bare Z.
    Bare,
    Exact,
}

/// Whole names, in lower case and without spaces, units or punctuation.
const NAMES: &[(Role, Match, &str)] = &[
    (Role::X, Match::Exact, "x e east easting eastings rechtswert ost xcoord xcoordinate coordx"),
    (Role::Y, Match::Exact, "y n north northing northings hochwert nord ycoord ycoordinate coordy"),
    (Role::Longitude, Match::Exact, "lon long lng longitude longitud längengrad länge londd longdd"),
    (Role::Latitude, Match::Exact, "lat latitude latitud breitengrad breite latdd"),
    (DEPTH, Match::Exact, "depth depths waterdepth tiefe wassertiefe profondeur profundidad diepte dybde djup"),
    (DEPTH, Match::Partial, "sounding soundings dep dpt"),
    (ELEVATION, Match::Exact, "elevation elev elevations bedlevel bedelevation seabedlevel"),
    (ELEVATION, Match::Partial, "height altitude alt h topo topography höhe hoehe"),
    (Role::Z(None), Match::Bare, "z zcoord zcoordinate coordz zvalue"),
    (Role::Tvu, Match::Exact, "tvu totaltvu totalverticaluncertainty"),
    (Role::Thu, Match::Exact, "thu totalthu totalhorizontaluncertainty"),
    (
        Role::Time,
        Match::Exact,
        "time date datetime timestamp epoch epochtime unixtime unix utc t datum zeit uhrzeit heure",
    ),
    (Role::TimePart(0), Match::Exact, "year yyyy yr"),
    (Role::TimePart(1), Match::Exact, "month mo"),
    (Role::TimePart(2), Match::Exact, "day dy"),
    (Role::TimePart(3), Match::Exact, "hour hh hr"),
    (Role::TimePart(4), Match::Exact, "minute min mn"),
    (Role::TimePart(5), Match::Exact, "second sec ss ssss sssss"),
    (Role::MonthToMinute, Match::Exact, "mmddhhmm"),
    (Role::Active, Match::Exact, "active isactive valid isvalid accepted depthvalid positionvalid"),
    (Role::Rejected, Match::Exact, "rejected isrejected reject inactive invalid deleted withheld disabled"),
    (Role::Status, Match::Exact, "status flag flags state soundingstatus beamflag beamstatus"),
    (
        Role::Level,
        Match::Exact,
        "level waterlevel tide wl sealevel tideheight tidelevel waterlevelheight verified pegel wasserstand",
    ),
    (Role::Level, Match::Partial, "observed observation predicted prediction preliminary value stage"),
];

const UNCERTAINTY: &str = "uncertainty uncert unc tpu tpe error err accuracy sigma std stddev stdev sd";
const VERTICAL: &str = "vertical vert v z depth dp height";
const HORIZONTAL: &str = "horizontal horiz horz hor hz h xy position pos";

/// Words that make a name stand for something else than the quantity in it.
const OTHER_QUANTITY: &str = "offset flag quality correction corrector min max speed velocity count id no number nr index \
                              rate diff difference source type zone delta nominal";
const NOT_THE_SEABED: &str = "transducer sensor sonar draft draught wave geoid tide keel vehicle towfish sun";
const VESSEL: &str = "vessel ship boat antenna gps gnss nav";

/// Words that qualify a name and do not change what it stands for.
const QUALIFIERS: &str = "in deg degree degrees dd ddm dms decimal wgs84 wgs nad83 etrs89 utm 84 95 68 1 2 positive \
                          negative pos down up below above ms msec millis milliseconds iso cd chart reduced \
                          corrected corr charted final adjusted";

const LOCAL_ZONES: &str = "local lst ldt lt est edt cst cdt mst mdt pst pdt akst akdt hst ast adt cet cest mez mesz bst \
                           eet eest jst kst ist aest aedt awst nzst nzdt";

fn among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    pub name: String,
    pub role: Option<Role>,
    pub fit: Match,
    pub unit: Option<Unit>,
    pub reference: VerticalReference,
    pub one_sigma: bool,
    /// Whether an angle's minutes are run together with its degrees, as in DDMM.MM.
    pub packed: bool,
    /// Whether a longitude counts west, or a latitude south.
    pub reversed: bool,
    /// Seconds ahead of UTC; NaN for a local time of unknown offset.
    pub zone: Option<f64>,
}

/// A word of a name, in lower case.
struct Word {
    text: String,
    bracketed: bool,
}

fn words(name: &str) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    let mut open_brackets = 0;
    let mut before = ' ';
    for c in name.chars() {
        open_brackets += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        if c.is_alphanumeric() {
            let joins = before.is_alphanumeric() && !(before.is_lowercase() && c.is_uppercase());
            match words.last_mut() {
                Some(word) if joins => word.text.extend(c.to_lowercase()),
                _ => words.push(Word { text: c.to_lowercase().collect(), bracketed: open_brackets > 0 }),
            }
        }
        before = c;
    }
    words.into_iter().flat_map(part_level).collect()
}

/// Parts a word such as "tvu95" into a name and a confidence level.
fn part_level(Word { text, bracketed }: Word) -> Vec<Word> {
    let parts = match text.strip_suffix("95").or(text.strip_suffix("68")) {
        Some(stem) if !stem.is_empty() => vec![stem, &text[stem.len()..]],
        _ => vec![text.as_str()],
    };
    parts.into_iter().map(|part| Word { text: part.into(), bracketed }).collect()
}

fn has_any(words: &[Word], list: &str) -> bool {
    words.iter().any(|word| among(list, &word.text))
}

/// The vertical reference that one of a name's words stands for.
fn reference_of(word: &Word, all: &[Word]) -> Option<VerticalReference> {
    let text = word.text.as_str();
    // "lat" after a vertical name is the datum, and elsewhere the latitude.
    let may_be_datum = text != "lat" || word.bracketed || has_any(all, "depth z elevation height level tide");
    let is_land_datum = ["navd", "ngvd", "egm", "cgvd"].iter().any(|start| text.starts_with(start))
        || among("nap odn od aod maod ahd nhn ngf dvr90 nn2000 rh2000", text);

    if let Some(datum) = VerticalDatum::mentioned_in(text).filter(|_| may_be_datum) {
        Some(VerticalReference::Datum(datum))
    } else if text.starts_with("ellips") || among("ell hae", text) {
        Some(VerticalReference::Ellipsoid)
    } else {
        is_land_datum.then(|| VerticalReference::Other(text.to_uppercase()))
    }
}

impl Heading {
    pub fn new(name: &str) -> Self {
        let all = words(name);
        let has = |list: &str| has_any(&all, list);
        let mut heading = Self { name: name.into(), zone: zone_in(name), ..Self::default() };

        let core = heading.take_qualifiers(&all);
        if let Some((role, fit)) = role(&core, &all) {
            heading.role = Some(role);
            heading.fit = fit;
        }
        if let Some(Role::Z(direction)) = &mut heading.role {
            let counts_down = has("down below");
            if counts_down != has("up above") {
                *direction = Some(if counts_down != has("negative") { Vertical::Depth } else { Vertical::Elevation });
            } else if heading.reference == VerticalReference::Ellipsoid {
                *direction = direction.or(Some(Vertical::Elevation));
            }
        }

        heading.one_sigma = has("sigma 1sigma 1σ σ std stddev stdev sd 68") && !has("95 2 2sigma");
        heading.packed = has("ddmm dddmm ddmmss dddmmss mmss mmsss mmssss");
        heading.reversed = match heading.role {
            Some(Role::Longitude) => has("w west") && !has("e east negative"),
            Some(Role::Latitude) => has("s south") && !has("n north negative m"),
            _ => false,
        };
        heading
    }

    /// The heading of a column whose role is known without a name.
    pub fn unnamed(role: Option<Role>) -> Self {
        Self { role, fit: Match::Exact, ..Self::default() }
    }

    /// Takes the unit and the reference from a name's words, and gives those that say what the column holds.
    fn take_qualifiers<'a>(&mut self, all: &'a [Word]) -> Vec<&'a str> {
        if let [only] = all {
            return vec![&only.text];
        }

        let mut core = Vec::new();
        for (index, word) in all.iter().enumerate() {
            let qualifies = [QUALIFIERS, "us survey utc gmt", LOCAL_ZONES].iter().any(|list| among(list, &word.text));
            if let Some(unit) = word.text.parse::<Unit>().ok().filter(|_| index > 0) {
                let is_survey_foot = has_any(all, "us survey") && unit.resembles(0.3048);
                self.unit = if is_survey_foot { "us-ft".parse().ok() } else { Some(unit) };
            } else if let Some(reference) = reference_of(word, all) {
                self.reference = reference;
            } else if !word.bracketed && !qualifies {
                core.push(word.text.as_str());
            }
        }

        if self.reference == VerticalReference::Unstated && all.len() > 2 {
            let spelled_out = VerticalDatum::mentioned_in(&self.name.to_lowercase().replace("lat", ""));
            self.reference = spelled_out.map(VerticalReference::Datum).unwrap_or_default();
        }
        core
    }
}

/// What a raster band's name says of its values.
pub fn band_meaning(name: &str) -> VerticalCrs {
    match Heading::new(name) {
        Heading { role: Some(Role::Z(direction)), unit, reference, .. } => VerticalCrs { reference, unit, direction },
        _ => VerticalCrs::default(),
    }
}

fn role(core: &[&str], all: &[Word]) -> Option<(Role, Match)> {
    let has = |list: &str| core.iter().any(|word| among(list, word));
    let find = |name: &str| NAMES.iter().find(|(_, _, names)| among(names, name)).map(|&(role, fit, _)| (role, fit));
    if let Some(whole) = find(&core.concat()) {
        return Some(whole);
    }

    if has(UNCERTAINTY) || has("tvu thu") {
        let horizontal = has(HORIZONTAL) || has("thu") || has_any(all, "pos");
        let vertical = has(VERTICAL) || has("tvu") || (core.len() == 1 && has("uncertainty uncert unc tpu"));
        let role = if horizontal { Some(Role::Thu) } else { vertical.then_some(Role::Tvu) };
        return role.map(|role| (role, Match::Partial));
    }
    if has(OTHER_QUANTITY) {
        return None;
    }

    // Within a longer name, only words that can mean nothing else count; the last is the noun.
    let nouns = core.iter().rev().filter(|word| !among("e n h t dep sounding datum value east north", word));
    let found: Vec<Role> = nouns.filter_map(|word| find(word)).map(|(role, _)| role).collect();
    let role = *found.iter().find(|role| **role != Role::Z(None)).or(found.first())?;
    match role {
        Role::Z(_) if has(NOT_THE_SEABED) || has(VESSEL) => None,
        Role::X | Role::Y | Role::Longitude | Role::Latitude if has(VESSEL) => Some((role, Match::Vessel)),
        Role::TimePart(_) | Role::MonthToMinute | Role::Active | Role::Rejected => None,
        _ => Some((role, Match::Partial)),
    }
}

/// The seconds ahead of UTC that some words state; NaN if they only name a local time.
pub fn zone_in(text: &str) -> Option<f64> {
    stated_offset(text).or(has_any(&words(text), LOCAL_ZONES).then_some(f64::NAN))
}

/// The seconds ahead of UTC in a name such as "Time (UTC-05:00)".
fn stated_offset(name: &str) -> Option<f64> {
    let upper = name.to_uppercase().replace(' ', "").replace('−', "-");
    let (_, after) = upper.split_once("UTC").or(upper.split_once("GMT"))?;
    let Some(digits) = after.strip_prefix(['+', '-']) else { return Some(0.0) };
    let digits = digits.trim_end_matches([')', ']']);
    let (hours, minutes) = match digits.split_once(':') {
        None if digits.len() == 4 => digits.split_at_checked(2).unwrap_or((digits, "0")),
        parts => parts.unwrap_or((digits, "0")),
    };
    let seconds = hours.parse().unwrap_or(f64::NAN) * 3600.0 + minutes.parse().unwrap_or(f64::NAN) * 60.0;
    Some(if after.starts_with('-') { -seconds } else { seconds })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names() {
        let cases = [
            ("Easting (m)", Some(Role::X)),
            ("UTM_N", Some(Role::Y)),
            ("Footprint X", Some(Role::X)),
            ("PositionY", Some(Role::Y)),
            ("Long (DMS)", Some(Role::Longitude)),
            ("GPS_Lat", Some(Role::Latitude)),
            ("Depth[ft]", Some(DEPTH)),
            ("depth_m_LAT", Some(DEPTH)),
            ("Z (positive down)", Some(DEPTH)),
            ("Footprint Z", Some(Role::Z(None))),
            ("Ellipsoidal Height", Some(ELEVATION)),
            ("tvu95", Some(Role::Tvu)),
            ("Depth Uncertainty", Some(Role::Tvu)),
            ("Horz TPU (m)", Some(Role::Thu)),
            ("Date Time", Some(Role::Time)),
            ("DepthValid", Some(Role::Active)),
            ("Transducer depth", None),
            ("Ping No", None),
            ("quality_code", None),
            ("Temperature", None),
        ];
        for (name, role) in cases {
            assert_eq!(Heading::new(name).role, role, "{name}");
        }
    }
}
