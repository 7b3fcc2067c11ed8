//! What a sloping seabed adds to the uncertainty of a node.
//!
//! A node's soundings lie anywhere near it, and a ship applies its depth to the whole cell. The soundings' spread shows
//! the slope only if many of them fill the cell and all are used. So the slope is measured from the neighbouring nodes.

use crate::{SIGMAS_95, Spacing};

/// Converts the median absolute deviation of the depth steps between neighbours to one node's scatter at 95 %: 1.96 /
/// (0.6745 √2).
const SCATTER_PER_DEVIATION: f64 = 2.05;

/// The rise across a cell is multiplied by this. A least depth lies at the very top of the rise, so any error in the
/// slope or in the sounding's position would otherwise put it outside the uncertainty.
const RISE_MARGIN: f64 = 1.15;

/// Metres deeper for each metre east and north.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Slope {
    pub east: f64,
    pub north: f64,
}

/// The shape of the seabed round a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relief {
    slope: Slope,
    /// How far nodes lie from that slope, in metres at 95 %.
    scatter: f64,
}

/// The middle one of the values that are not NaN, or the mean of the middle two; 0 if there is none.
#[inline(always)]
fn median(mut values: [f32; 6]) -> f32 {
    let count = values.iter().filter(|value| !value.is_nan()).count();
    if count == 0 {
        return 0.0;
    }

    // A sorting network has no branch to mispredict. The unknown values go to the end.
    values = values.map(|value| if value.is_nan() { f32::INFINITY } else { value });
    for [a, b] in [[0, 5], [1, 3], [2, 4], [1, 2], [3, 4], [0, 3], [2, 5], [0, 1], [2, 3], [4, 5], [1, 2], [3, 4]] {
        let low = if values[a] < values[b] { values[a] } else { values[b] };
        values[b] = if values[a] < values[b] { values[b] } else { values[a] };
        values[a] = low;
    }
    (values[(count - 1) / 2] + values[count / 2]) / 2.0
}

impl Relief {
    /// The relief at the middle of 3 by 3 depths. Rows start from the south-west, and NaN marks an empty node.
    ///
    /// It uses the median step between neighbours, so a rock or a flier does not make a flat seabed look sloped.
    #[inline]
    pub fn among(depths: [[f32; 3]; 3], spacing: Spacing) -> Self {
        let eastward: [f32; 6] =
            std::array::from_fn(|pair| depths[pair / 2][pair % 2 + 1] - depths[pair / 2][pair % 2]);
        let northward: [f32; 6] =
            std::array::from_fn(|pair| depths[pair % 2 + 1][pair / 2] - depths[pair % 2][pair / 2]);
        let east = median(eastward);
        let north = median(northward);
        let deviation = |steps: [f32; 6], usual: f32| median(steps.map(|step| (step - usual).abs()));
        Self {
            slope: Slope { east: f64::from(east) / spacing.x, north: f64::from(north) / spacing.y },
            scatter: SCATTER_PER_DEVIATION * f64::from(deviation(eastward, east).midpoint(deviation(northward, north))),
        }
    }
}

impl Slope {
    pub(crate) fn squared(self) -> f64 {
        self.east * self.east + self.north * self.north
    }

    /// The variance of the seabed's depth over a cell.
    pub(crate) fn variance_in_cell(self, spacing: Spacing) -> f64 {
        ((self.east * spacing.x).powi(2) + (self.north * spacing.y).powi(2)) / 12.0
    }
}

/// Where on a slope the depth that a method gives a node lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnSlope {
    /// Anywhere in its area of influence.
    Anywhere,
    /// At the top of that area.
    Highest,
}

/// What decides how much a slope matters to a node.
#[derive(Clone, Copy, Debug)]
pub struct Situation {
    /// The seabed round the node.
    pub relief: Relief,
    /// The size of its cell.
    pub spacing: Spacing,
    /// The node uses the soundings of its cell, and all others within this many metres.
    pub radius: f64,
    /// Its cell's soundings as a share of those in the fullest cell round it, itself included.
    pub fullness: f64,
}

impl Situation {
    /// The error from soundings that lie to one side of the node, as they do at the edge of a survey.
    fn one_sidedness(&self) -> f64 {
        let Spacing { x, y } = self.spacing;
        let reach = self.radius.clamp(x.max(y) / 2.0, (x * x + y * y).sqrt() / 2.0);
        // If soundings fill a share f of a cell from one side, their centre lies (1 - f) / 2 cells from the node. The
        // step over which the slope is measured then shortens to (1 + f) / 2 cells.
        let off_node = 2.0 * reach * (1.0 - self.fullness) / (1.0 + self.fullness);
        SIGMAS_95 * off_node * self.relief.slope.squared().sqrt()
    }
}

impl OnSlope {
    /// Widens a node's `uncertainty` for the slope. `tvu` is that of its soundings, or 0 if unknown.
    #[inline]
    pub fn widen(self, uncertainty: f64, tvu: f64, situation: &Situation) -> f64 {
        let Situation { relief: Relief { slope, scatter }, spacing, radius, .. } = *situation;
        let one_sidedness = situation.one_sidedness();
        match self {
            Self::Anywhere => {
                let variance_in_circle = slope.squared() * radius * radius / 4.0;
                let variance = slope.variance_in_cell(spacing).max(variance_in_circle);
                let square = tvu.max(scatter).powi(2) + SIGMAS_95 * SIGMAS_95 * variance + one_sidedness.powi(2);
                // `uncertainty` may be the soundings' spread, which includes part of the slope, so the two are not
                // added.
                uncertainty.max(square.sqrt())
            }
            Self::Highest => {
                let to_corner = (slope.east.abs() * spacing.x + slope.north.abs() * spacing.y) / 2.0;
                let rise = RISE_MARGIN * to_corner.max(slope.squared().sqrt() * radius);
                let bias = (rise * rise + one_sidedness * one_sidedness).sqrt();
                // Without a TVU, the soundings' spread has the rise in it already.
                if tvu > 0.0 { uncertainty.max(scatter) + bias } else { uncertainty.max(scatter + bias) }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NONE: f32 = f32::NAN;

    #[test]
    fn the_network_finds_the_median_that_sorting_does() {
        for digits in 0..7u32.pow(6) {
            let values = std::array::from_fn(|place| match digits / 7u32.pow(place as u32) % 7 {
                0 => NONE,
                digit => digit as f32,
            });
            let mut known: Vec<f32> = values.into_iter().filter(|value| !value.is_nan()).collect();
            known.sort_by(f32::total_cmp);
            if !known.is_empty() {
                assert_eq!(median(values), (known[(known.len() - 1) / 2] + known[known.len() / 2]) / 2.0);
            }
        }
    }

    #[test]
    fn a_plane_is_found_at_a_corner_and_a_rock_is_no_slope() {
        let spacing = Spacing { x: 2.0, y: 4.0 };
        let corner = [[NONE; 3], [NONE, 10.0, 11.0], [NONE, 9.0, 10.0]];
        assert_eq!(Relief::among(corner, spacing), Relief { slope: Slope { east: 0.5, north: -0.25 }, scatter: 0.0 });

        let rock = [[10.0, 10.0, 10.0], [10.0, 7.0, 7.0], [10.0, 7.0, 7.0]];
        assert_eq!(Relief::among(rock, spacing), Relief { slope: Slope::default(), scatter: 0.0 });
    }
}
