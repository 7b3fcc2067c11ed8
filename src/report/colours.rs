//! Colour ramps, and the palettes of S-102's depth zones.

use std::str::FromStr;

use crate::model::choose;
use crate::{Error, Result};

pub type Rgb = [u8; 3];

/// Colours at equal steps, from the low end of a scale.
pub type Ramp = &'static [Rgb];

/// Shoal water warm and deep water cold, as hydrographers' programs show it.
pub const DEPTHS: Ramp =
    &[[214, 60, 48], [244, 150, 60], [240, 224, 110], [120, 200, 140], [60, 160, 200], [50, 90, 180], [50, 40, 120]];
pub const AMOUNTS: Ramp = &[[255, 245, 200], [250, 190, 100], [225, 100, 70], [150, 40, 110], [50, 20, 90]];
pub const DIFFERENCES: Ramp = &[[170, 30, 40], [240, 150, 120], [240, 240, 235], [130, 180, 215], [30, 80, 160]];

pub fn colour_at(ramp: Ramp, share: f64) -> Rgb {
    let place = share.clamp(0.0, 1.0) * (ramp.len() - 1) as f64;
    let low = ramp[place as usize];
    let high = ramp[(place as usize + 1).min(ramp.len() - 1)];
    [0, 1, 2].map(|part| {
        (f64::from(low[part]) + place.fract() * (f64::from(high[part]) - f64::from(low[part]))).round() as u8
    })
}

/// A colour for each number, clearly different from the colours of nearby numbers.
pub fn distinct(number: usize) -> Rgb {
    const WHEEL: Ramp = &[
        [70, 130, 200],
        [90, 190, 170],
        [150, 200, 80],
        [240, 200, 70],
        [230, 110, 70],
        [190, 90, 170],
        [70, 130, 200],
    ];
    // Steps of the golden angle never come back to the same hue.
    illuminated(colour_at(WHEEL, (number as f64 * 0.382).fract()), [1.0, 0.55, 1.3][number / 5 % 3])
}

/// A colour under sun illumination. An `illumination` of 1 is that of a level seabed.
pub fn illuminated(colour: Rgb, illumination: f64) -> Rgb {
    colour.map(|part| (f64::from(part) * (0.35 + 0.65 * illumination)).round() as u8)
}

/// The colours of a bridge display.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Palette {
    /// For daylight.
    #[default]
    Day,
    /// For twilight.
    Dusk,
    /// For a dark bridge.
    Night,
}

impl Palette {
    /// DEPIT, DEPVS, DEPMS, DEPMD and DEPDW of the S-102 Portrayal Catalogue 3.0.0.
    pub(super) fn zones(self) -> [Rgb; 5] {
        match self {
            Self::Day => [[88, 175, 156], [97, 183, 255], [130, 202, 255], [167, 217, 251], [201, 237, 255]],
            Self::Dusk => [[35, 76, 68], [30, 65, 101], [29, 50, 70], [15, 27, 33], [0, 0, 0]],
            Self::Night => [[11, 32, 28], [7, 23, 39], [5, 14, 22], [3, 7, 10], [0, 0, 0]],
        }
    }

    /// NODTA of the same catalogue.
    pub(super) fn no_data(self) -> Rgb {
        [[147, 174, 187], [64, 77, 83], [23, 30, 33]][self as usize]
    }

    /// The background around a map.
    pub(super) fn background(self) -> Rgb {
        [[255; 3], [10, 12, 14], [0; 3]][self as usize]
    }

    pub(super) fn foreground(self) -> Rgb {
        [[30, 35, 40], [150, 165, 175], [85, 95, 102]][self as usize]
    }
}

impl FromStr for Palette {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, &[("day", Self::Day), ("dusk", Self::Dusk), ("night", Self::Night)])
    }
}
