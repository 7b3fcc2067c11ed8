//! The mathematics of the crossline check: finds the spots that two lines have sounded, and how their depths differ.

use bytemuck::{Pod, Zeroable};

use crate::confidence::SIGMAS_PER_MAD;

/// A spot holds about this many soundings of each line: enough for a median, and too small to hold much relief.
const SOUNDINGS_PER_LINE: usize = 12;

/// In a spot, each line is compared with this many of the next lines. With up to five lines, that gives every pair.
const LINES_COMPARED: usize = 2;

/// A sounding this many standard deviations from its own line's median is left out as a flier.
const FLIER_DEVIATIONS: f32 = 4.0;

/// Two lines are compared if their centres are within this many standard deviations of their soundings' positions. If
/// they were further apart, a slope between them would look like a difference in depth.
const MOST_DEVIATIONS_APART: f32 = 2.0;

/// A sounding within a square of the seabed.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct LocalSounding {
    /// Metres from the square's west edge.
    pub east: f32,
    /// Metres from its south edge.
    pub north: f32,
    /// Metres, positive down.
    pub depth: f32,
    /// Degrees from the middle of its swath; NaN if unknown.
    pub angle: f32,
    /// The number of its line.
    pub line: u32,
}

/// The comparison of two lines at a spot that both have sounded.
#[derive(Clone, Copy, Debug)]
pub struct SpotComparison {
    /// The number of the first line.
    pub line: u32,
    /// The number of the other line.
    pub other: u32,
    /// The metres by which the first line is deeper than the other.
    pub difference: f32,
    /// The depth there.
    pub depth: f32,
    /// The first line's beam angle; NaN if unknown.
    pub angle: f32,
    /// The other line's beam angle; NaN if unknown.
    pub other_angle: f32,
}

impl SpotComparison {
    /// The same comparison, with the two lines exchanged.
    pub fn reversed(self) -> Self {
        Self {
            line: self.other,
            other: self.line,
            difference: -self.difference,
            depth: self.depth,
            angle: self.other_angle,
            other_angle: self.angle,
        }
    }
}

/// The middle value, or the mean of the middle two. `values` must not be empty.
pub fn median(values: &mut [f32]) -> f32 {
    values.sort_unstable_by(f32::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

/// Estimates the standard deviation from the median absolute deviation, so that a few outliers do not affect it.
pub fn robust_deviation(values: &[f32], median_value: f32) -> f32 {
    let mut distances: Vec<f32> = values.iter().map(|value| (value - median_value).abs()).collect();
    SIGMAS_PER_MAD * median(&mut distances)
}

/// Divides a square of `side` metres into spots, and compares the lines in each. The soundings may be in any order.
pub fn compare_lines(square: &mut [LocalSounding], side: f32) -> Vec<SpotComparison> {
    if square.iter().all(|sounding| sounding.line == square[0].line) {
        return Vec::new();
    }
    square.sort_unstable_by_key(|one| (one.line, [one.east, one.north, one.depth, one.angle].map(f32::to_bits)));
    let lines = square.chunk_by(|one, next| one.line == next.line).count();

    let parts = (square.len() / (lines * SOUNDINGS_PER_LINE)).isqrt().max(1);
    let part = |metres: f32| ((metres / side * parts as f32) as usize).min(parts - 1);
    let spot_of = |sounding: &LocalSounding| part(sounding.north) * parts + part(sounding.east);
    square.sort_by_key(spot_of);
    square.chunk_by(|one, next| spot_of(one) == spot_of(next)).flat_map(compare_in_spot).collect()
}

fn compare_in_spot(spot: &[LocalSounding]) -> Vec<SpotComparison> {
    let lines: Vec<LineInSpot> = spot.chunk_by(|one, next| one.line == next.line).map(LineInSpot::of).collect();
    let covariances = Covariances::of(&lines);
    let depths: Vec<f32> = lines.iter().map(|line| line.depth_at_corner(&covariances)).collect();

    let mut found = Vec::new();
    for (first, line) in lines.iter().enumerate() {
        for (second, other) in lines.iter().enumerate().skip(first + 1) {
            let is_pair = (second - first).min(lines.len() + first - second) <= LINES_COMPARED;
            if is_pair
                && covariances.spans(line.centre.east - other.centre.east, line.centre.north - other.centre.north)
            {
                found.push(SpotComparison {
                    line: line.centre.line,
                    other: other.centre.line,
                    difference: depths[first] - depths[second],
                    depth: line.centre.depth.midpoint(other.centre.depth),
                    angle: line.centre.angle,
                    other_angle: other.centre.angle,
                });
            }
        }
    }
    found
}

/// One line's soundings in a spot, without its fliers.
struct LineInSpot {
    soundings: Vec<LocalSounding>,
    centre: LocalSounding,
}

impl LineInSpot {
    fn of(all: &[LocalSounding]) -> Self {
        let mut depths: Vec<f32> = all.iter().map(|sounding| sounding.depth).collect();
        let middle = median(&mut depths);
        let limit = FLIER_DEVIATIONS * robust_deviation(&depths, middle);
        let soundings: Vec<LocalSounding> =
            all.iter().copied().filter(|sounding| (sounding.depth - middle).abs() <= limit).collect();

        let mean = |value: fn(&LocalSounding) -> f32| soundings.iter().map(value).sum::<f32>() / soundings.len() as f32;
        let centre = LocalSounding {
            east: mean(|sounding| sounding.east),
            north: mean(|sounding| sounding.north),
            depth: mean(|sounding| sounding.depth),
            angle: mean(|sounding| sounding.angle),
            line: all[0].line,
        };
        Self { soundings, centre }
    }

    /// The line's median depth, after each sounding is moved along the slope to the square's corner.
    fn depth_at_corner(&self, covariances: &Covariances) -> f32 {
        let [east, north] = covariances.solve(covariances.east_depth, covariances.north_depth);
        let at_corner = |sounding: &LocalSounding| sounding.depth - east * sounding.east - north * sounding.north;
        median(&mut self.soundings.iter().map(at_corner).collect::<Vec<_>>())
    }
}

/// The covariances of position and depth. Each line's are taken about its own centre, so that a difference between
/// lines is never mistaken for a slope.
#[derive(Default)]
struct Covariances {
    east_east: f32,
    east_north: f32,
    north_north: f32,
    east_depth: f32,
    north_depth: f32,
}

impl Covariances {
    fn of(lines: &[LineInSpot]) -> Self {
        let count = lines.iter().map(|line| line.soundings.len()).sum::<usize>() as f32;
        // A position is only as precise as the beam's footprint. Adding that variance also makes the slope zero across
        // a single track, which cannot measure it.
        let footprint_variance = (0.05 + 0.002 * lines[0].centre.depth.abs()).powi(2);
        let mut sums = Self { east_east: footprint_variance, north_north: footprint_variance, ..Self::default() };
        for line in lines {
            for sounding in &line.soundings {
                let east = sounding.east - line.centre.east;
                let north = sounding.north - line.centre.north;
                let depth = sounding.depth - line.centre.depth;
                sums.east_east += east * east / count;
                sums.east_north += east * north / count;
                sums.north_north += north * north / count;
                sums.east_depth += east * depth / count;
                sums.north_depth += north * depth / count;
            }
        }
        sums
    }

    /// Multiplies a vector by the inverse of the positions' covariance matrix.
    fn solve(&self, east: f32, north: f32) -> [f32; 2] {
        let determinant = self.east_east * self.north_north - self.east_north * self.east_north;
        [
            (east * self.north_north - north * self.east_north) / determinant,
            (north * self.east_east - east * self.east_north) / determinant,
        ]
    }

    /// Whether the soundings spread far enough in the direction of an offset to measure the slope over it.
    fn spans(&self, east: f32, north: f32) -> bool {
        let [by_east, by_north] = self.solve(east, north);
        east * by_east + north * by_north <= MOST_DEVIATIONS_APART * MOST_DEVIATIONS_APART
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A track over a seabed that deepens by 0.3 m a metre to the east and 0.1 m to the north.
    fn track(line: u32, error: f32, place: impl Fn(f32) -> [f32; 2]) -> Vec<LocalSounding> {
        let sounding = |step: u8| {
            let [east, north] = place(f32::from(step));
            LocalSounding { east, north, depth: 10.0 + 0.3 * east + 0.1 * north + error, angle: f32::NAN, line }
        };
        (0..8).map(sounding).collect()
    }

    #[test]
    fn tracks_that_cross_on_a_slope_differ_by_their_errors_alone() {
        let mut square = [track(1, 0.25, |step| [step, 5.0]), track(2, 0.0, |step| [2.0, step])].concat();
        let found = compare_lines(&mut square, 8.0);
        assert_eq!(found.len(), 1);
        assert!((found[0].difference - 0.25).abs() < 0.005, "{found:?}");
    }

    #[test]
    fn tracks_side_by_side_are_not_compared() {
        let mut square = [track(1, 0.0, |step| [2.0, step]), track(2, 0.0, |step| [5.0, step])].concat();
        assert!(compare_lines(&mut square, 8.0).is_empty());
    }
}
