//! Which band holds what.

use super::band::Band;
use crate::formats::heading::{Heading, Match, Role};
use crate::model::{simplified, words};

/// Words in a band's name which show that it does not hold depths.
const NOT_DEPTHS: &str = "hillshade shade shading relief backscatter intensity amplitude reflectance slope aspect rugosity \
                          roughness density count hypothesis hypotheses stdev stddev std sigma variance uncertainty uncert \
                          tvu thu contributor tid sid source mask alpha quality temperature red green blue";

pub struct Roles {
    pub depth: usize,
    pub uncertainty: Option<usize>,
    pub contributor: Option<usize>,
    /// Why the choice of the depth band is only a guess, if it is one.
    pub unsure: Option<String>,
}

/// A band's name, unless it is empty or only a number such as "Band 1".
fn real_name(band: &Band) -> Option<&str> {
    let stem = simplified(&band.name);
    let is_number = ["", "band", "layer"].contains(&stem.trim_end_matches(|c: char| c.is_ascii_digit()));
    (!is_number).then_some(&band.name)
}

fn has_word(band: &Band, list: &str) -> bool {
    words(&band.name).iter().any(|word| list.split(' ').any(|known| known == word))
}

/// The bands by number and name, for a message.
fn listed(bands: &[Band]) -> String {
    let named = |(index, band): (usize, &Band)| format!("{} {}", index + 1, band.name).trim_end().to_owned();
    bands.iter().enumerate().map(named).collect::<Vec<_>>().join(", ")
}

impl Roles {
    /// `chosen` is the name or the number, from 1, of the band that holds the depths.
    pub fn of(bands: &[Band], chosen: Option<&str>) -> Result<Self, String> {
        let (depth, unsure) = match chosen {
            Some(chosen) => (find(bands, chosen)?, None),
            None => guess(bands),
        };

        let others = || (0..bands.len()).filter(|band| *band != depth);
        let is_horizontal = |band: &usize| Heading::new(&bands[*band].name).role == Some(Role::Thu);
        let uncertainty = others().find(|band| Heading::new(&bands[*band].name).role == Some(Role::Tvu));
        let uncertainty = uncertainty
            .or(others().find(|band| has_word(&bands[*band], "uncertainty uncert uncrt") && !is_horizontal(band)));
        let contributor = others().find(|band| has_word(&bands[*band], "contributor"));
        Ok(Self { depth, uncertainty, contributor, unsure })
    }
}

fn find(bands: &[Band], chosen: &str) -> Result<usize, String> {
    let exactly = bands.iter().position(|band| band.name == chosen);
    let loosely =
        || bands.iter().position(|band| real_name(band).is_some() && simplified(&band.name) == simplified(chosen));
    let numbered = || chosen.trim().parse::<usize>().ok()?.checked_sub(1).filter(|band| *band < bands.len());
    let found = exactly.or_else(loosely).or_else(numbered);
    found.ok_or_else(|| {
        format!("has no band '{chosen}'; give --band with the name or number of one of: {}", listed(bands))
    })
}

/// The likeliest band of depths, and why it is not certain.
fn guess(bands: &[Band]) -> (usize, Option<String>) {
    let fit = |band: &Band| match Heading::new(&band.name) {
        _ if has_word(band, NOT_DEPTHS) && !band.is_seabed => None,
        Heading { role: Some(Role::Z(_)), fit, .. } => Some(fit),
        _ if band.is_seabed => Some(Match::Partial),
        _ => Some(Match::Vessel),
    };
    let Some(best) = bands.iter().filter_map(fit).max() else {
        return (0, Some(format!("no band of it is named as depths ({})", listed(bands))));
    };

    let candidates: Vec<usize> = (0..bands.len()).filter(|&band| fit(&bands[band]) == Some(best)).collect();
    // Programs that name no band put the depths first.
    let is_certain = candidates.len() == 1 || candidates.iter().all(|&band| real_name(&bands[band]).is_none());
    (candidates[0], (!is_certain).then(|| format!("several of its bands could hold the depths ({})", listed(bands))))
}
