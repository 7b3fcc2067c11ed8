//! Interprets a whole column name: its role, unit, datum and other qualifiers.

use super::qualifiers::{LOCAL_ZONES, Qualifiers};
use super::role::{Match, Role, role};
use super::words::{Word, among, has_any, words};
use crate::formats::stated::{Basis, MissingCorrection, Stated, StatedUncertainty};
use crate::geodesy::VerticalCrs;
use crate::model::{Code, Confidence, Notice, Unit, Vertical, VerticalReference};

/// Words after which a name says what its values are measured from.
const PREPOSITIONS: &str = "above below beneath under relative wrt from";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    pub name: String,
    pub role: Option<Role>,
    pub fit: Match,
    pub unit: Option<Unit>,
    pub reference: VerticalReference,
    /// A word that is not understood, where a unit or a datum would stand.
    pub unknown: Option<String>,
    /// An unknown word before the noun. There it more likely says how the values were measured.
    pub unknown_prefix: Option<String>,
    /// The corrections that the name says have not been applied to the values.
    pub lacks: Vec<MissingCorrection>,
    /// Whether the name says that the values are corrected.
    pub is_reduced: bool,
    pub one_sigma: bool,
    /// Whether an angle's minutes are run together with its degrees, as in DDMM.MM.
    pub packed: bool,
    /// Whether an angle is in another unit than the degree.
    pub not_degrees: bool,
    /// Whether a longitude counts west, or a latitude south.
    pub reversed: bool,
    /// Seconds ahead of UTC; NaN for a local time of unknown offset.
    pub zone: Option<f64>,
}

impl Heading {
    pub fn new(name: &str) -> Self {
        let all = words(&name.replace("a.s.l", "asl").replace("A.S.L", "ASL"));
        let has = |list: &str| has_any(&all, list);
        let qualifiers = Qualifiers::of(name, &all);
        let mut heading = Self { name: name.into(), zone: zone_in(name), ..Self::default() };
        heading.find_role(&all, &qualifiers.core);
        heading.take_qualifiers(&all, qualifiers);

        if let Some(Role::Z(direction)) = heading.role {
            heading.role = Some(Role::Z(heading.direction(&all, direction)));
        }
        heading.one_sigma = has("sigma 1sigma 1σ σ std stddev stdev sd 68") && !has("95 2 2sigma 2σ");
        heading.packed = has("ddmm dddmm ddmmss dddmmss mmss mmsss mmssss");
        heading.not_degrees = has("rad radian radians gon gons grads semicircles");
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

    /// `core` has the indices of the words that are not qualifiers.
    fn find_role(&mut self, all: &[Word], core: &[usize]) {
        let link = all.iter().position(|word| among(PREPOSITIONS, &word.text)).unwrap_or(all.len());
        let texts = |places: &[usize]| places.iter().map(|place| all[*place].text.as_str()).collect::<Vec<_>>();
        let (subject, rest) = core.split_at(core.partition_point(|place| *place < link));

        // In "depth below mean sea level" the noun is not the last.
        let found = match role(&texts(subject), all) {
            Some((Role::Z(_), _)) if has_any(&all[link..], "bottom seabed bed floor seafloor ground") => None,
            Some((vertical @ (Role::Z(_) | Role::Level), _)) if !rest.is_empty() => Some((vertical, Match::Partial)),
            _ => role(&texts(core), all),
        };
        if let Some((role, fit)) = found {
            self.role = Some(role);
            self.fit = fit;
        }
    }

    fn take_qualifiers(&mut self, all: &[Word], mut qualifiers: Qualifiers) {
        let has = |list: &str| has_any(all, list);
        let is_vertical = matches!(self.role, Some(Role::Z(_) | Role::Level | Role::Tvu | Role::Thu));
        if is_vertical {
            qualifiers.take_leading_unit(all);
            qualifiers.refuse_other_units(&self.name, all);
        }
        self.unit = qualifiers.unit;
        self.unknown = qualifiers.unknown(all, is_vertical);
        self.unknown_prefix = qualifiers.unknown_prefix(all).filter(|_| is_vertical);

        // Heights on a horizontal datum are heights above its ellipsoid.
        let is_ellipsoidal = matches!(self.role, Some(Role::Z(_)) | None) && qualifiers.names_horizontal_datum;
        self.reference = qualifiers.reference.or(if is_ellipsoidal {
            VerticalReference::Ellipsoid
        } else {
            VerticalReference::Unstated
        });

        let is_corrected = has("reduced corrected corr charted adjusted final tided");
        let is_denied =
            has("not no non un without sans ohne sin") && (is_corrected || has("tide tides tidal marée marea"));
        let is_raw = has(
            "raw uncorrected uncorr unreduced untided unadjusted observed brut brute bruta cruda roh rohtiefe unbeschickt",
        );
        let from_sensor = has("transducer xducer keel hull sensor schwinger dbt dbk");
        let from_surface = has("waterline dbs") || (has("surface") && has(PREPOSITIONS));
        if from_sensor {
            self.lacks.push(MissingCorrection::Draft);
        }
        if is_denied || is_raw || from_sensor || from_surface {
            self.lacks.push(MissingCorrection::Tide);
        }
        self.is_reduced =
            self.lacks.is_empty() && (is_corrected || has("cd chart") || self.reference.datum().is_some());
    }

    /// Whether the values are positive down or up. `of_noun` is the direction that the noun alone implies.
    fn direction(&self, all: &[Word], of_noun: Option<Vertical>) -> Option<Vertical> {
        let counts_down = has_any(all, "down downward downwards below");
        let is_negative = has_any(all, "negative neg") || self.name.contains("-ve");
        let is_positive = has_any(all, "positive pos") || self.name.contains("+ve");
        if counts_down != has_any(all, "up upward upwards above") {
            Some(if counts_down != is_negative { Vertical::Depth } else { Vertical::Elevation })
        } else if is_negative && !is_positive && of_noun == Some(Vertical::Depth) {
            Some(Vertical::Elevation)
        } else if self.reference == VerticalReference::Ellipsoid {
            of_noun.or(Some(Vertical::Elevation))
        } else {
            of_noun
        }
    }

    /// What it says of vertical values.
    pub fn vertical_crs(&self) -> VerticalCrs {
        let direction = if let Some(Role::Z(direction)) = self.role { direction } else { None };
        VerticalCrs { reference: self.reference.clone(), unit: self.unit, direction }
    }

    fn quoted(&self) -> String {
        format!("the name '{}'", self.name)
    }

    /// Adds what this heading says to `stated`, as the heading of a file's vertical values.
    pub fn state(&self, stated: &mut Stated) {
        let name = self.quoted();
        stated.heading.clone_from(&self.name);
        stated.direction.add(Basis::Name, &name, self.vertical_crs().direction);
        stated.add_reference(Basis::Name, &name, self.reference.clone());
        for &lack in &self.lacks {
            stated.lacks(lack, Basis::Name, format!("'{}' is not reduced to chart datum", self.name));
        }

        // A band may be named after anything, such as its file.
        let is_named_as_values = matches!(self.role, Some(Role::Z(_) | Role::Level));
        stated.unit.add(if is_named_as_values { Basis::Name } else { Basis::Hint }, &name, self.unit);
        if let Some(word) = self.unknown.as_ref().filter(|_| is_named_as_values) {
            stated.unit.add_unknown(Basis::Name, format!("'{word}' in {name}"));
        }
        if let Some(word) = &self.unknown_prefix {
            let message = format!("'{word}' in {name} is not understood, and is taken to change nothing");
            stated.remarks.notices.push(Notice::new(Code::STATEMENT_UNCLEAR, message));
        }
    }

    /// Adds what this heading says to `stated`, as the heading of an uncertainty.
    pub fn state_uncertainty(&self, stated: &mut StatedUncertainty) {
        stated.unit.add(Basis::Name, self.quoted(), self.unit);
        if let (Some(word), None) = (&self.unknown, self.unit) {
            stated.unit.add_unknown(Basis::Name, format!("'{word}' in {}", self.quoted()));
        }
        stated.confidence.add(Basis::Name, self.quoted(), self.one_sigma.then_some(Confidence::OneSigma));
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
    use crate::formats::heading::role::{DEPTH, ELEVATION};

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
