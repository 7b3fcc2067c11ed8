//! The processing parameters, which say what has been done to the depths.

use crate::geodesy::Crs;
use crate::model::{VerticalDatum, VerticalReference, simplified};

#[derive(Clone, Default, PartialEq)]
pub struct Parameters {
    /// GSF's `GEOID`, which names the horizontal datum.
    pub horizontal_datum: String,
    pub tidal_datum: String,
    pub tide_applied: Option<bool>,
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
                _ => {}
            }
        }
    }

    pub fn crs(&self) -> Option<Crs> {
        let code = match simplified(&self.horizontal_datum).as_str() {
            "wgs84" | "wgs1984" | "worldgeodeticsystem1984" => "4326",
            "nad83" | "northamerican1983" | "northamericandatum1983" => "4269",
            "nad27" | "northamerican1927" | "northamericandatum1927" => "4267",
            "etrs89" => "4258",
            _ => return None,
        };
        Crs::parse(code)
    }

    /// What the depths are below. A datum means nothing until a tide is applied.
    pub fn reference(&self) -> VerticalReference {
        let code = match self.tidal_datum.as_str() {
            _ if self.tide_applied == Some(false) => return VerticalReference::Unstated,
            // GSF's own abbreviations.
            "ALAT" => 10,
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
