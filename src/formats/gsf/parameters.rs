//! The processing parameters, which say what has been done to the depths.

use std::collections::BTreeMap;

use crate::formats::sonar::geographic_crs;
use crate::formats::stated::{Basis, Missing, MissingCorrection};
use crate::geodesy::Crs;
use crate::model::{VerticalDatum, VerticalReference};

#[derive(Clone, Default)]
pub struct Parameters {
    /// GSF's `GEOID`, which names the horizontal datum.
    pub horizontal_datum: String,
    pub tidal_datum: String,
    pub tide_applied: Option<bool>,
    /// The entries that say that a correction is not in the depths, by their keys.
    pub missing: BTreeMap<String, Missing>,
}

impl Parameters {
    /// Takes the values that a record states.
    pub fn update(&mut self, payload: &[u8]) {
        // After a time and a count come entries such as KEY=VALUE, each led by its length.
        let mut rest = payload.get(10..).unwrap_or_default();
        while let Some((length, after)) = rest.split_first_chunk()
            && let Some((entry, after)) = after.split_at_checked(u16::from_be_bytes(*length).into())
        {
            rest = after;
            let entry = String::from_utf8_lossy(entry);
            let Some((key, value)) = entry.split_once('=') else { continue };
            let value = value.trim_matches(['\0', ' ']);
            match key.trim() {
                "GEOID" => self.horizontal_datum = value.into(),
                "TIDAL_DATUM" => self.tidal_datum = value.into(),
                "TIDE_COMPENSATED" => self.tide_applied = yes_or_no(value),
                key => match missing_correction(key, value) {
                    Some(lack) => {
                        let missing = Missing { lack, basis: Basis::Field, words: format!("says {key}={value}") };
                        self.missing.insert(key.into(), missing);
                    }
                    None => _ = self.missing.remove(key),
                },
            }
        }
    }

    pub fn crs(&self) -> Option<Crs> {
        geographic_crs(&self.horizontal_datum)
    }

    /// The vertical reference of the depths. The tidal datum is ignored if the file says that no tide was applied.
    pub fn reference(&self) -> VerticalReference {
        let code = match self.tidal_datum.as_str() {
            _ if self.tide_applied == Some(false) => return VerticalReference::Unstated,
            // GSF's own abbreviations.
            "AMLWS" => 7,
            "ALAT" => 10,
            "AMLW" => 14,
            "AMLLW" => 15,
            "AMSL" => 19,
            "ESLW" => 22,
            "LNLW" | "LWD" | "MLHW" | "MLWN" => return VerticalReference::Other(self.tidal_datum.clone()),
            name => return VerticalReference::named(name),
        };
        VerticalDatum::from_code(code).map(VerticalReference::Datum).unwrap_or_default()
    }
}

fn yes_or_no(value: &str) -> Option<bool> {
    match value {
        "YES" => Some(true),
        "NO" => Some(false),
        _ => None,
    }
}

/// The correction that has not been applied to the depths, if this entry names one.
fn missing_correction(key: &str, value: &str) -> Option<MissingCorrection> {
    let is_nonzero = value.split(',').any(|part| part.trim().parse::<f64>().is_ok_and(|number| number != 0.0));
    match key {
        "DRAFT_TO_APPLY" => is_nonzero.then_some(MissingCorrection::Draft),
        "DEPTH_CALCULATION" => value.starts_with("RELATIVE_TO").then_some(MissingCorrection::Other),
        "HEAVE_COMPENSATED" | "ROLL_COMPENSATED" | "PITCH_COMPENSATED" => {
            (value == "NO").then_some(MissingCorrection::Other)
        }
        // Biases, offsets and latencies that are known, and not applied yet.
        _ => (key.ends_with("_TO_APPLY") && is_nonzero).then_some(MissingCorrection::Other),
    }
}
