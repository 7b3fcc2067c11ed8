//! Where survey lines sound the same spot, and how their depths differ there.

use bytemuck::{Pod, Zeroable};

use crate::confidence::MAD;

/// A spot holds about this many soundings of each line: enough for a median, and too small to hold much relief.
const OF_EACH_LINE: usize = 12;

/// Each line is held against so many of the next in a spot, which is all of them for up to five lines.
const PARTNERS: usize = 2;

/// A sounding this many standard deviations from its own line's median says nothing of the slope.
const FLIER: f32 = 4.0;

/// Two lines meet if their centres are within this many standard deviations of their soundings' positions.
/// Further apart, a slope between them could not be told from a difference.
const FARTHEST: f32 = 2.0;

/// A sounding within a square of the seabed.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Echo {
    /// Metres from the square's west edge.
    pub east: f32,
    /// Metres from its south edge.
    pub north: f32,
    /// Metres, positive down.
    pub depth: f32,
    /// Degrees from the middle of its swath; NaN if unknown.
    pub angle: f32,
    /// What tells its line from the others.
    pub line: u32,
}

/// A spot that two lines have sounded.
#[derive(Clone, Copy, Debug)]
pub struct Meeting {
    /// One line.
    pub line: u32,
    /// The other.
    pub other: u32,
    /// How much deeper the first is.
    pub difference: f32,
    /// The depth there.
    pub depth: f32,
    /// The first line's beam angle; NaN if unknown.
    pub angle: f32,
    /// The other's.
    pub other_angle: f32,
}

impl Meeting {
    /// The same, seen from the other line.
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

/// The middle value, or the mean of the middle two. There must be one.
pub fn median(values: &mut [f32]) -> f32 {
    values.sort_unstable_by(f32::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

/// The standard deviation of normal values about their median, which a few wild ones do not move.
pub fn robust_deviation(values: &[f32], median_value: f32) -> f32 {
    let mut distances: Vec<f32> = values.iter().map(|value| (value - median_value).abs()).collect();
    MAD * median(&mut distances)
}

/// The meetings in a square whose side is so many metres. The order of the echoes does not matter.
pub fn meetings(square: &mut [Echo], side: f32) -> Vec<Meeting> {
    if square.iter().all(|echo| echo.line == square[0].line) {
        return Vec::new();
    }
    square.sort_unstable_by_key(|echo| (echo.line, [echo.east, echo.north, echo.depth, echo.angle].map(f32::to_bits)));
    let lines = square.chunk_by(|one, next| one.line == next.line).count();

    let parts = (square.len() / (lines * OF_EACH_LINE)).isqrt().max(1);
    let part = |metres: f32| ((metres / side * parts as f32) as usize).min(parts - 1);
    let spot_of = |echo: &Echo| part(echo.north) * parts + part(echo.east);
    square.sort_by_key(spot_of);
    square.chunk_by(|one, next| spot_of(one) == spot_of(next)).flat_map(meetings_in_spot).collect()
}

fn meetings_in_spot(spot: &[Echo]) -> Vec<Meeting> {
    let passes: Vec<Pass> = spot.chunk_by(|one, next| one.line == next.line).map(Pass::of).collect();
    let moments = Moments::of(&passes);
    let levels: Vec<f32> = passes.iter().map(|pass| pass.level(&moments)).collect();

    let mut found = Vec::new();
    for (first, pass) in passes.iter().enumerate() {
        for (second, other) in passes.iter().enumerate().skip(first + 1) {
            let are_partners = (second - first).min(passes.len() + first - second) <= PARTNERS;
            if are_partners
                && moments.spans(pass.centre.east - other.centre.east, pass.centre.north - other.centre.north)
            {
                found.push(Meeting {
                    line: pass.centre.line,
                    other: other.centre.line,
                    difference: levels[first] - levels[second],
                    depth: pass.centre.depth.midpoint(other.centre.depth),
                    angle: pass.centre.angle,
                    other_angle: other.centre.angle,
                });
            }
        }
    }
    found
}

/// One line's soundings in a spot, without its fliers.
struct Pass {
    echoes: Vec<Echo>,
    centre: Echo,
}

impl Pass {
    fn of(all: &[Echo]) -> Self {
        let mut depths: Vec<f32> = all.iter().map(|echo| echo.depth).collect();
        let middle = median(&mut depths);
        let limit = FLIER * robust_deviation(&depths, middle);
        let echoes: Vec<Echo> = all.iter().copied().filter(|echo| (echo.depth - middle).abs() <= limit).collect();

        let mean = |value: fn(&Echo) -> f32| echoes.iter().map(value).sum::<f32>() / echoes.len() as f32;
        let centre = Echo {
            east: mean(|echo| echo.east),
            north: mean(|echo| echo.north),
            depth: mean(|echo| echo.depth),
            angle: mean(|echo| echo.angle),
            line: all[0].line,
        };
        Self { echoes, centre }
    }

    /// Its depth, carried along the slope to the square's corner.
    fn level(&self, moments: &Moments) -> f32 {
        let [east, north] = moments.solve(moments.east_depth, moments.north_depth);
        let carried = |echo: &Echo| echo.depth - east * echo.east - north * echo.north;
        median(&mut self.echoes.iter().map(carried).collect::<Vec<_>>())
    }
}

/// Mean products about each line's own centre, so that a difference between lines is never taken for slope.
#[derive(Default)]
struct Moments {
    east_east: f32,
    east_north: f32,
    north_north: f32,
    east_depth: f32,
    north_depth: f32,
}

impl Moments {
    fn of(passes: &[Pass]) -> Self {
        let count = passes.iter().map(|pass| pass.echoes.len()).sum::<usize>() as f32;
        // Soundings within a footprint are at one place. This also levels a slope that a single track cannot show.
        let blur = (0.05 + 0.002 * passes[0].centre.depth.abs()).powi(2);
        let mut sums = Self { east_east: blur, north_north: blur, ..Self::default() };
        for pass in passes {
            for echo in &pass.echoes {
                let east = echo.east - pass.centre.east;
                let north = echo.north - pass.centre.north;
                let depth = echo.depth - pass.centre.depth;
                sums.east_east += east * east / count;
                sums.east_north += east * north / count;
                sums.north_north += north * north / count;
                sums.east_depth += east * depth / count;
                sums.north_depth += north * depth / count;
            }
        }
        sums
    }

    /// A vector divided by the covariance of the positions.
    fn solve(&self, east: f32, north: f32) -> [f32; 2] {
        let determinant = self.east_east * self.north_north - self.east_north * self.east_north;
        [
            (east * self.north_north - north * self.east_north) / determinant,
            (north * self.east_east - east * self.east_north) / determinant,
        ]
    }

    /// Whether the soundings spread far enough along an offset to show the slope over it.
    fn spans(&self, east: f32, north: f32) -> bool {
        let [by_east, by_north] = self.solve(east, north);
        east * by_east + north * by_north <= FARTHEST * FARTHEST
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A track over a bed that falls 0.3 m a metre to the east and 0.1 m to the north.
    fn track(line: u32, error: f32, place: impl Fn(f32) -> [f32; 2]) -> Vec<Echo> {
        let echo = |step: u8| {
            let [east, north] = place(f32::from(step));
            Echo { east, north, depth: 10.0 + 0.3 * east + 0.1 * north + error, angle: f32::NAN, line }
        };
        (0..8).map(echo).collect()
    }

    #[test]
    fn tracks_that_cross_on_a_slope_differ_by_their_errors_alone() {
        let mut square = [track(1, 0.25, |step| [step, 5.0]), track(2, 0.0, |step| [2.0, step])].concat();
        let found = meetings(&mut square, 8.0);
        assert_eq!(found.len(), 1);
        assert!((found[0].difference - 0.25).abs() < 0.005, "{found:?}");
    }

    #[test]
    fn tracks_side_by_side_do_not_meet() {
        let mut square = [track(1, 0.0, |step| [2.0, step]), track(2, 0.0, |step| [5.0, step])].concat();
        assert!(meetings(&mut square, 8.0).is_empty());
    }
}
