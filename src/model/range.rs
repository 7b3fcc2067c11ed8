use crate::system::vector::vectorised;

/// The least and greatest of some values.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Range {
    /// The least.
    pub min: f64,
    /// The greatest.
    pub max: f64,
}

impl Default for Range {
    fn default() -> Self {
        Self { min: f64::INFINITY, max: f64::NEG_INFINITY }
    }
}

impl Range {
    /// The range of the values that are not NaN.
    pub(crate) fn of<T: Copy + Into<f64>>(values: &[T]) -> Self {
        // Independent lanes let the compiler use vector instructions.
        let (groups, rest) = values.as_chunks::<16>();
        let [mins, maxes] = vectorised(
            #[inline(always)]
            || {
                let mut mins = [f64::INFINITY; 16];
                let mut maxes = [f64::NEG_INFINITY; 16];
                for group in groups {
                    for lane in 0..16 {
                        let value: f64 = group[lane].into();
                        mins[lane] = if value < mins[lane] { value } else { mins[lane] };
                        maxes[lane] = if value > maxes[lane] { value } else { maxes[lane] };
                    }
                }
                [mins, maxes]
            },
        );
        let mut all =
            mins.into_iter().zip(maxes).map(|(min, max)| Self { min, max }).fold(Self::default(), Self::union);
        for &value in rest {
            all.add(value.into());
        }
        all
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, value: f64) {
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// `None` if no value was seen.
    pub(crate) fn known(self) -> Option<Self> {
        (self.min <= self.max).then_some(self)
    }

    /// The greatest distance from zero.
    pub(crate) fn magnitude(self) -> f64 {
        self.known().map_or(0.0, |range| range.max.max(-range.min))
    }

    /// For stored values: 12.34, not the 12.340000152 that single precision makes of it.
    pub(crate) fn as_stored(self) -> Option<Self> {
        let shortest = |value: f64| (value as f32).to_string().parse().unwrap_or(value);
        self.known().map(|range| Self { min: shortest(range.min), max: shortest(range.max) })
    }
}
