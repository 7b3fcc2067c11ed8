use rustc_hash::FxHashMap;

/// A histogram with bins of a fixed width. Its size depends on the range of the values and not on their number.
#[derive(Clone, Debug)]
pub struct Distribution {
    /// The steps in a unit: 100 for centimetres.
    steps: f64,
    counts: FxHashMap<i32, u64>,
}

impl Distribution {
    pub fn with_steps(steps: u32) -> Self {
        Self { steps: steps.into(), counts: FxHashMap::default() }
    }

    /// NaN is ignored.
    #[inline]
    pub fn add(&mut self, value: f64) {
        if !value.is_nan() {
            *self.counts.entry((value * self.steps).round() as i32).or_default() += 1;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (step, count) in &other.counts {
            *self.counts.entry(*step).or_default() += count;
        }
    }

    /// The width of a bin.
    pub fn grain(&self) -> f64 {
        self.steps.recip()
    }

    /// Each value with its count, from the least up.
    pub fn counts(&self) -> Vec<(f64, u64)> {
        let mut counts: Vec<(i32, u64)> = self.counts.iter().map(|(step, count)| (*step, *count)).collect();
        counts.sort_unstable();
        counts.into_iter().map(|(step, count)| (f64::from(step) / self.steps, count)).collect()
    }

    /// The percentiles, by the nearest rank. `None` if there are no values.
    pub fn percentiles<const N: usize>(&self, percentages: [u64; N]) -> Option<[f64; N]> {
        let counts = self.counts();
        let total: u64 = counts.iter().map(|(_, count)| count).sum();
        let at = |percentage: u64| {
            let mut passed = 0;
            let reaches = |(_, count): &&(f64, u64)| {
                passed += count;
                100 * passed >= percentage * total
            };
            counts.iter().find(reaches).map_or(f64::NAN, |(value, _)| *value)
        };
        (total > 0).then(|| percentages.map(at))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_the_nearest_rank() {
        let mut distribution = Distribution::with_steps(100);
        assert_eq!(distribution.percentiles([50]), None);
        for value in [35.0, 15.0, f64::NAN, 50.0, 20.0, 40.0] {
            distribution.add(value);
        }
        assert_eq!(distribution.percentiles([0, 30, 40, 50, 100]), Some([15.0, 20.0, 20.0, 35.0, 50.0]));
    }
}
