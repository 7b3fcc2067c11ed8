//! Order statistics of a handful of values.

/// Some values with their ranks. Counting ranks has no branch, so for so few it is far faster than sorting.
pub struct Ranked<const N: usize> {
    values: [f32; N],
    /// How many values are less than each.
    ranks: [i32; N],
}

impl<const N: usize> Ranked<N> {
    /// `N` is a multiple of four, which the narrowest vector instructions take. Those after `len` are infinite.
    #[inline(always)]
    pub fn new(values: [f32; N], len: usize) -> Self {
        let mut ranks = [0; N];
        for value in &values[..len] {
            for (rank, other) in ranks.iter_mut().zip(&values) {
                *rank += i32::from(value < other);
            }
        }
        Self { values, ranks }
    }

    /// The value at a place in rising order: the greatest that has no more than so many below it.
    #[inline(always)]
    pub fn at(&self, place: usize) -> f32 {
        let greater = |one: f32, other: f32| if one > other { one } else { other };
        let mut greatest = [f32::NEG_INFINITY; 4];
        for (values, ranks) in self.values.as_chunks::<4>().0.iter().zip(self.ranks.as_chunks::<4>().0) {
            for lane in 0..4 {
                let candidate = if ranks[lane] <= place as i32 { values[lane] } else { f32::NEG_INFINITY };
                greatest[lane] = greater(greatest[lane], candidate);
            }
        }
        greater(greater(greatest[0], greatest[1]), greater(greatest[2], greatest[3]))
    }
}

/// Up to `N` values.
#[derive(Clone, Copy)]
pub struct Few<const N: usize> {
    values: [f32; N],
    len: usize,
}

impl<const N: usize> Few<N> {
    #[inline]
    pub fn new() -> Self {
        Self { values: [f32::INFINITY; N], len: 0 }
    }

    #[inline]
    pub fn push(&mut self, value: f32) {
        self.values[self.len] = value;
        self.len += 1;
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The middle value twice, or the two middle ones. There must be at least one.
    #[inline]
    pub fn middle(&self) -> [f32; 2] {
        let ranked = Ranked::new(self.values, self.len);
        [ranked.at((self.len - 1) / 2), ranked.at(self.len / 2)]
    }

    #[inline]
    pub fn median(&self) -> f32 {
        let [lower, upper] = self.middle();
        lower.midpoint(upper)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), ..Config::default() })]

        #[test]
        fn counting_ranks_sorts(values in prop::array::uniform16(-4i8..4)) {
            let values = values.map(f32::from);
            let mut expected = values;
            expected.sort_by(f32::total_cmp);
            let ranked = super::Ranked::new(values, 16);
            prop_assert_eq!(std::array::from_fn(|place| ranked.at(place)), expected);
        }
    }
}
