//! The words of a name that give a unit or a datum, and those that are not understood.

use super::role::{is_noun, is_of_uncertainty};
use super::words::{Word, among, has_any};
use crate::model::{Unit, VerticalDatum, VerticalReference};

/// Words that qualify a name and do not change what it stands for.
const QUALIFIERS: &str = "in deg degree degrees dd ddm dms decimal wgs84 wgs nad83 etrs89 utm 84 95 68 1 2 positive \
                          negative pos down up below above ms msec millis milliseconds iso cd chart reduced \
                          corrected corr charted final adjusted";

pub const LOCAL_ZONES: &str = "local lst ldt lt est edt cst cdt mst mdt pst pdt akst akdt hst ast adt cet cest mez mesz bst \
                           eet eest jst kst ist aest aedt awst nzst nzdt";

/// Words that say nothing of a vertical value's unit or datum, or that other code interprets.
const NEUTRAL_WORDS: &str = "water sea seabed seafloor bed floor bottom lake river channel ch bathymetric footprint foot print beam \
    point points pt pts snd values val coord coordinate position mean avg average median min max minimum maximum shoal \
    shoalest shallow least deep grid gridded dem dtm model surface survey surveyed measured observed processed proc filtered \
    smoothed smooth edited clean cleaned true actual total best primary secondary main high low hi lo hf lf freq \
    frequency hz khz mb mbes sb sbes multibeam singlebeam single multi echo echosounder sounder sonar lidar laser gps gnss \
    rtk ppk data new old calc calculated computed est estimated interpolated node cube of the to at from on is are and or \
    with re ref rel relative referenced wrt beneath under neg ve upward upwards downward downwards unit units float double \
    real numeric datum skn zh seekartennull sjøkartnull kartnull zéro zero hydrographique hidrográfico cero de du la le \
    del en der unter sous bajo sobre agua eau fond fondo tidal tides tided not no non un without sans ohne sin raw \
    uncorrected uncorr unreduced untided unadjusted brut brute bruta cruda roh transducer xducer keel hull sensor \
    waterline dbt dbk dbs ci cl confidence propagated product dev deviation standard 1sigma 2sigma";

/// The words of the datums' names.
const TIDAL: &str = "lower lowest higher highest spring springs neap neaps astronomical approximate approx indian large nearly \
    equinoctial international great lakes baltic";

/// Land datums, whose names end in a year.
const LAND_STEMS: &str = "navd ngvd egm cgvd dhhn evrf ign igld dvr nn rh nzvd prvd vivd geoid osgm ausgeoid bhd";
const LAND: &str = "nap odn od aod maod ahd nhn ngf taw dng n2000 n60 n43 orthometric ortho amsl asl masl";
/// Datums of tides, rivers and lakes that S-102 does not list.
const OTHER_WATERS: &str = "mlwn mhwn mtl dtl lwd lwrp crd olw ohw glw olr mlg mnw mthw mtnw";
/// Units of time and angle. In the name of a vertical value they count as unknown units.
const NOT_LENGTHS: &str = "ms msec millis milliseconds deg degree degrees";
const HORIZONTAL_STEMS: &str = "wgs nad etrs grs itrf gda";

#[derive(Default)]
pub struct Qualifiers {
    /// The places of the words that may say what the column holds.
    pub core: Vec<usize>,
    pub unit: Option<Unit>,
    pub reference: VerticalReference,
    pub names_horizontal_datum: bool,
    /// The places of the words that are none of these.
    others: Vec<usize>,
    /// A second unit, or a factor such as the 0.1 of "0.1 m".
    unknown_unit: Option<String>,
}

/// A word without the year that ends it.
fn stem(word: &str) -> &str {
    word.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// The vertical reference that one of a name's words stands for.
fn reference_of(word: &Word, all: &[Word]) -> Option<VerticalReference> {
    let text = word.text.as_str();
    // "lat" after a vertical name is the datum, and elsewhere the latitude.
    let may_be_datum = text != "lat" || word.bracketed || has_any(all, "depth z elevation height level tide");
    if let Some(datum) = VerticalDatum::mentioned_in(text).filter(|_| may_be_datum) {
        Some(VerticalReference::Datum(datum))
    } else if text.starts_with("ellips") || text.starts_with("elips") || among("ell hae", text) {
        Some(VerticalReference::Ellipsoid)
    } else {
        // A bare "geoid" may be the noun, as in "geoid height".
        let is_noun = text == "geoid" && !word.bracketed && !has_any(all, "above below");
        let is_other = among(LAND_STEMS, stem(text)) || among(LAND, text) || among(OTHER_WATERS, text);
        (is_other && !is_noun).then(|| VerticalReference::Other(text.to_uppercase()))
    }
}

/// The unit that the word at some place names.
fn unit_at(all: &[Word], place: usize) -> Option<Unit> {
    let is_footprint = all.get(place + 1).is_some_and(|next| next.text == "print");
    let unit: Unit = all[place].text.parse().ok().filter(|_| !is_footprint)?;
    if has_any(all, "us survey") && unit.resembles(0.3048) { "us-ft".parse().ok() } else { Some(unit) }
}

/// Whether the words before a unit multiply it. A lone 1 or 2 numbers a channel, and 95 or 68 is a confidence level.
fn has_factor(all: &[Word], unit: usize) -> bool {
    let is_number = |word: &&Word| stem(&word.text).is_empty() && word.bracketed == all[unit].bracketed;
    let numbers: Vec<&Word> = all[..unit].iter().rev().take_while(is_number).collect();
    match numbers[..] {
        [] => false,
        [only] => !among("1 2 95 68 84 83 88", &only.text),
        _ => true,
    }
}

impl Qualifiers {
    pub fn of(name: &str, all: &[Word]) -> Self {
        let mut found = Self::default();
        if all.len() == 1 {
            found.core.push(0);
            return found;
        }

        for (place, word) in all.iter().enumerate() {
            found.names_horizontal_datum |= among(HORIZONTAL_STEMS, stem(&word.text));
            if let Some(unit) = unit_at(all, place).filter(|_| place > 0) {
                found.take_unit(unit, all, place);
            } else if let Some(reference) = reference_of(word, all) {
                found.reference = reference;
            } else if ![QUALIFIERS, "us survey utc gmt", LOCAL_ZONES].iter().any(|list| among(list, &word.text)) {
                found.others.push(place);
                found.core.extend(Some(place).filter(|_| !word.bracketed));
            }
        }

        let is_multiplied = name.contains(['*', '×']) || all.iter().any(|word| word.text.starts_with("x10"));
        if is_multiplied && name.contains("10") {
            found.unknown_unit =
                name.find(['*', '×']).or(name.find("x10")).map(|at| name[at..].trim_end_matches([')', ']']).into());
        }
        if found.unknown_unit.is_some() {
            found.unit = None;
        }
        if all.len() > 2 {
            found.take_spelled_out_datum(name, all);
        }
        found
    }

    fn take_unit(&mut self, unit: Unit, all: &[Word], place: usize) {
        let is_second = self.unit.is_some_and(|first| !first.resembles(unit.metres()));
        if is_second || has_factor(all, place) {
            let start =
                all[..place].iter().rposition(|word| !stem(&word.text).is_empty()).map_or(0, |before| before + 1);
            let factor: Vec<&str> = all[start.min(place - 1)..place].iter().map(|word| word.text.as_str()).collect();
            self.unknown_unit = Some(format!("{} {}", factor.join("."), all[place].text));
        }
        self.unit = Some(unit);
    }

    /// Recognises a datum whose name is spelled out in several words.
    fn take_spelled_out_datum(&mut self, name: &str, all: &[Word]) {
        let has_pair =
            |first: &str, second: &str| all.array_windows().any(|[a, b]| among(first, &a.text) && b.text == second);
        let is_abbreviated = self.reference.datum().is_some();
        let is_spelled = has_any(all, TIDAL) || has_pair("low high mean", "water") || has_pair("sea", "level");
        if !is_spelled || !(is_abbreviated || self.reference == VerticalReference::Unstated) {
            return;
        }

        self.reference = match VerticalDatum::mentioned_in(name) {
            Some(datum) => VerticalReference::Datum(datum),
            None if has_pair("low high", "water") || has_pair("astronomical", "tide") => {
                VerticalReference::Other(name.into())
            }
            None if has_pair("above below to", "sea") => VerticalReference::named("MSL"),
            None => return,
        };
        self.others.retain(|place| !among(TIDAL, &all[*place].text));
    }

    /// Records an unknown unit if the name of a vertical value has a unit of time, angle or speed, or ends in "(in)".
    pub fn refuse_other_units(&mut self, name: &str, all: &[Word]) {
        let ends_in_inches = all.last().is_some_and(|last| last.text == "in");
        let other = all.iter().find(|word| among(NOT_LENGTHS, &word.text)).or(all.last().filter(|_| ends_in_inches));
        if let Some(odd) = other.map(|word| word.text.as_str()).or(name.contains("/s").then_some("/s")) {
            self.unknown_unit = Some(odd.into());
            self.unit = None;
        }
    }

    /// Recognises a unit at the start of a vertical value's name. Of one or two letters, only m, ft and cm count,
    /// because the others also stand for other things.
    pub fn take_leading_unit(&mut self, all: &[Word]) {
        let is_plain = all.len() > 1 && (all[0].text.chars().count() > 2 || among("m ft cm", &all[0].text));
        if let Some(unit) = unit_at(all, 0).filter(|_| is_plain && self.unit.is_none() && self.unknown_unit.is_none()) {
            self.unit = Some(unit);
            self.others.retain(|place| *place != 0);
        }
    }

    fn not_understood<'a>(&self, all: &'a [Word]) -> impl Iterator<Item = (usize, &'a Word)> {
        let is_known = |text: &str| {
            // Numbers tell channels, frequencies and models apart, and single letters are initials.
            let is_label = text.contains(|c: char| c.is_ascii_digit())
                || (text.len() == 1 && text.starts_with(char::is_alphabetic));
            is_label
                || is_noun(text)
                || is_of_uncertainty(text)
                || among(NEUTRAL_WORDS, text)
                || among(HORIZONTAL_STEMS, text)
        };
        self.others.iter().map(|place| (*place, &all[*place])).filter(move |(_, word)| !is_known(&word.text))
    }

    /// A word that is not understood, in brackets or, if the name has one, after its noun.
    pub fn unknown(&self, all: &[Word], has_noun: bool) -> Option<String> {
        let noun = first_noun(all).filter(|_| has_noun).unwrap_or(all.len());
        let word = self.not_understood(all).find(|(place, word)| word.bracketed || *place > noun);
        self.unknown_unit.clone().or(word.map(|(_, word)| word.text.clone()))
    }

    pub fn unknown_prefix(&self, all: &[Word]) -> Option<String> {
        let noun = first_noun(all)?;
        self.not_understood(all)
            .find(|(place, word)| !word.bracketed && *place < noun)
            .map(|(_, word)| word.text.clone())
    }
}

fn first_noun(all: &[Word]) -> Option<usize> {
    all.iter().position(|word| is_noun(&word.text))
}
