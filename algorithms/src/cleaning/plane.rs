//! Planes through depths.

/// A depth so many metres east and north of some origin.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub east: f32,
    pub north: f32,
    pub depth: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Plane {
    /// At the origin.
    pub depth: f32,
    /// How much deeper it is for each metre east, and for each metre north.
    pub east_slope: f32,
    pub north_slope: f32,
}

impl Plane {
    pub fn level(depth: f32) -> Self {
        Self { depth, ..Self::default() }
    }

    /// How far a sample lies above it.
    #[inline]
    pub fn height_of(&self, sample: &Sample) -> f32 {
        self.depth + self.east_slope * sample.east + self.north_slope * sample.north - sample.depth
    }

    /// The least-squares plane. Across samples that lie in a line, it is level. `None` if there are none.
    pub fn fit<'a>(samples: impl Iterator<Item = &'a Sample>) -> Option<Self> {
        let mut sums = PlaneSums::default();
        samples.for_each(|sample| sums.add(sample.east.into(), sample.north.into(), sample.depth.into()));
        sums.plane()
    }
}

/// The sums that a least-squares plane follows from.
#[derive(Clone, Copy, Default)]
pub struct PlaneSums {
    pub count: f64,
    /// Of east, north and depth.
    sums: [f64; 3],
    /// Of their squares.
    squares: [f64; 3],
    east_north: f64,
    east_depth: f64,
    north_depth: f64,
}

/// This share of the samples' spread is added in every direction, which keeps a line of them from tilting the plane.
const RIDGE: f64 = 0.002;

impl PlaneSums {
    #[inline]
    pub fn add(&mut self, east: f64, north: f64, depth: f64) {
        self.count += 1.0;
        for (axis, value) in [east, north, depth].into_iter().enumerate() {
            self.sums[axis] += value;
            self.squares[axis] += value * value;
        }
        self.east_north += east * north;
        self.east_depth += east * depth;
        self.north_depth += north * depth;
    }

    /// Adds sums whose origin lies so many metres east and north of this one's.
    pub fn add_from(&mut self, other: &Self, east: f64, north: f64) {
        let [of_east, of_north, of_depth] = other.sums;
        let count = other.count;
        self.count += count;
        self.sums =
            [self.sums[0] + of_east + count * east, self.sums[1] + of_north + count * north, self.sums[2] + of_depth];
        self.squares[0] += other.squares[0] + east * (2.0 * of_east + count * east);
        self.squares[1] += other.squares[1] + north * (2.0 * of_north + count * north);
        self.squares[2] += other.squares[2];
        self.east_north += other.east_north + east * of_north + north * of_east + count * east * north;
        self.east_depth += other.east_depth + east * of_depth;
        self.north_depth += other.north_depth + north * of_depth;
    }

    /// The covariance of two axes, from the sum of their products.
    fn covariance(&self, products: f64, one: usize, other: usize) -> f64 {
        (products - self.sums[one] * self.sums[other] / self.count) / self.count
    }

    fn variance(&self, axis: usize) -> f64 {
        self.covariance(self.squares[axis], axis, axis).max(0.0)
    }

    /// Whether the samples lie so nearly in a line that they show no slope across it.
    pub fn is_in_line(&self) -> bool {
        let determinant = self.variance(0) * self.variance(1) - self.covariance(self.east_north, 0, 1).powi(2);
        self.count < 3.0 || determinant <= 10.0 * RIDGE * (self.variance(0) + self.variance(1)).powi(2)
    }

    pub fn plane(&self) -> Option<Plane> {
        if self.count == 0.0 {
            return None;
        }
        let ridge = RIDGE * (self.variance(0) + self.variance(1)) + 1e-9;
        let east = self.variance(0) + ridge;
        let north = self.variance(1) + ridge;
        let both = self.covariance(self.east_north, 0, 1);
        let east_depth = self.covariance(self.east_depth, 0, 2);
        let north_depth = self.covariance(self.north_depth, 1, 2);

        let determinant = east * north - both * both;
        let east_slope = (east_depth * north - north_depth * both) / determinant;
        let north_slope = (north_depth * east - east_depth * both) / determinant;
        let depth = (self.sums[2] - east_slope * self.sums[0] - north_slope * self.sums[1]) / self.count;
        Some(Plane { depth: depth as f32, east_slope: east_slope as f32, north_slope: north_slope as f32 })
    }

    /// The standard deviation of the samples about their own plane.
    pub fn scatter(&self, plane: &Plane) -> f64 {
        let explained = f64::from(plane.east_slope) * self.covariance(self.east_depth, 0, 2)
            + f64::from(plane.north_slope) * self.covariance(self.north_depth, 1, 2);
        (self.variance(2) - explained).max(0.0).sqrt()
    }
}

/// The value that this share of some values lie below. They are left in another order.
pub fn quantile(values: &mut [f32], share: f32) -> f32 {
    let place = ((values.len() as f32 * share) as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(place, f32::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_from_another_origin_give_the_plane_that_the_samples_lie_on() {
        // The plane is 10 + 0.5 east - 0.25 north, and the second set of sums has its origin at 4, 8.
        let mut sums = PlaneSums::default();
        let mut far = PlaneSums::default();
        for [east, north] in [[-2.0, -2.0], [2.0, -2.0], [-2.0, 2.0], [2.0, 2.0]] {
            sums.add(east, north, 10.0 + 0.5 * east - 0.25 * north);
            far.add(east, north, 10.0 + 0.5 * (east + 4.0) - 0.25 * (north + 8.0));
        }
        sums.add_from(&far, 4.0, 8.0);
        let plane = sums.plane().unwrap();
        assert!((plane.depth - 10.0).abs() < 0.01);
        assert!((plane.east_slope - 0.5).abs() < 0.01 && (plane.north_slope + 0.25).abs() < 0.01);
    }
}
