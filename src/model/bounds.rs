use std::str::FromStr;

use crate::{Error, Result};

/// A rectangle in a CRS's own units. Parses from `W,S,E,N`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Bounds {
    /// The least easting or longitude.
    pub west: f64,
    /// The least northing or latitude.
    pub south: f64,
    /// The greatest easting or longitude.
    pub east: f64,
    /// The greatest northing or latitude.
    pub north: f64,
}

/// The whole turns of 360 degrees that bring a longitude nearest to another.
pub fn turn_toward(longitude: f64, other: f64) -> f64 {
    360.0 * ((other - longitude) / 360.0).round()
}

impl Bounds {
    /// The rectangle with these limits.
    pub const fn new(west: f64, south: f64, east: f64, north: f64) -> Self {
        Self { west, south, east, north }
    }

    pub(crate) fn centre(&self) -> (f64, f64) {
        (self.west.midpoint(self.east), self.south.midpoint(self.north))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            west: self.west.min(other.west),
            south: self.south.min(other.south),
            east: self.east.max(other.east),
            north: self.north.max(other.north),
        }
    }

    pub(crate) fn moved_east(self, distance: f64) -> Self {
        Self { west: self.west + distance, east: self.east + distance, ..self }
    }

    /// Degrees from west to east, across 180 if need be.
    fn width_in_degrees(self) -> f64 {
        self.east - self.west + if self.east < self.west { 360.0 } else { 0.0 }
    }

    /// Whether one box in degrees holds another, give or take `slack`.
    pub(crate) fn covers(self, inner: Self, slack: f64) -> bool {
        let start = (inner.west - self.west + slack).rem_euclid(360.0) - slack;
        let width = self.width_in_degrees();
        inner.south >= self.south - slack
            && inner.north <= self.north + slack
            && (start + inner.width_in_degrees() <= width + slack || width >= 360.0)
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.west <= other.east && other.west <= self.east && self.south <= other.north && other.south <= self.north
    }

    /// Its edges included.
    pub(crate) fn contains(self, x: f64, y: f64) -> bool {
        self.meets(Self::new(x, y, x, y))
    }

    /// The bounding box of the points that are finite; `None` if none is.
    pub(crate) fn round(points: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let places = points.into_iter().filter(|(x, y)| (x + y).is_finite());
        places.map(|(x, y)| Self::new(x, y, x, y)).reduce(Self::union)
    }

    /// Points round the edge, anticlockwise from the south-west corner, `steps` to a side.
    pub(crate) fn outline(&self, steps: usize) -> Vec<(f64, f64)> {
        let corners =
            [(self.west, self.south), (self.east, self.south), (self.east, self.north), (self.west, self.north)];
        let side = |index: usize| {
            let (from_x, from_y) = corners[index];
            let (to_x, to_y) = corners[(index + 1) % 4];
            (0..steps).map(move |step| {
                let share = step as f64 / steps as f64;
                (from_x + share * (to_x - from_x), from_y + share * (to_y - from_y))
            })
        };
        (0..4).flat_map(side).collect()
    }

    /// West, south, east and north in single precision, each rounded away from the middle.
    pub(crate) fn rounded_outward(&self) -> [f32; 4] {
        let down = |value: f64| if f64::from(value as f32) > value { (value as f32).next_down() } else { value as f32 };
        [down(self.west), down(self.south), -down(-self.east), -down(-self.north)]
    }
}

impl FromStr for Bounds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Vec<f64> = text.split(',').map(|part| part.trim().parse().unwrap_or(f64::NAN)).collect();
        match numbers[..] {
            [west, south, east, north] if west < east && south < north => Ok(Self::new(west, south, east, north)),
            _ => Err(Error::usage("give four numbers W,S,E,N, with west less than east and south less than north")),
        }
    }
}
