//! Chooses a sample of a survey's squares. The sample has a bounded size, and does not depend on the order of the
//! soundings.

/// A pseudo-random level for a square: half of all squares have 0, a quarter have 1, and so on.
#[inline]
pub fn rarity(column: i32, row: i32) -> u8 {
    // SplitMix64's mixing, so that no pattern of lines falls in step with the sample.
    let mut bits = (u64::from(column as u32) << 32 | u64::from(row as u32)).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits ^ bits >> 31).leading_zeros() as u8
}

/// Finds the least rarity at which a sample is small enough.
pub struct Thinning {
    /// The sample holds the squares that have at least this rarity.
    pub least_rarity: u8,
    counts: [u64; 65],
    kept: u64,
    most: u64,
}

impl Thinning {
    pub fn new(most: u64) -> Self {
        Self { least_rarity: 0, counts: [0; 65], kept: 0, most }
    }

    pub fn keeps(&self, rarity: u8) -> bool {
        rarity >= self.least_rarity
    }

    /// The size of the sample.
    pub fn kept(&self) -> u64 {
        self.kept
    }

    /// Counts one more member. Returns whether `least_rarity` rose, so that some earlier members must be removed.
    pub fn add(&mut self, rarity: u8) -> bool {
        let before = self.least_rarity;
        if self.keeps(rarity) {
            self.counts[usize::from(rarity)] += 1;
            self.kept += 1;
        }
        while self.kept > self.most {
            self.kept -= self.counts[usize::from(self.least_rarity)];
            self.least_rarity += 1;
        }
        self.least_rarity > before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sample_is_the_largest_that_fits_in_any_order() {
        let mut rarities: Vec<u8> = (0..10_000).map(|square| rarity(square % 100, square / 100)).collect();
        for _ in 0..2 {
            let mut thinning = Thinning::new(1000);
            for rarity in &rarities {
                thinning.add(*rarity);
            }
            // An eighth of 10,000 is too many, and a sixteenth fits.
            assert_eq!(thinning.least_rarity, 4);
            assert_eq!(thinning.kept(), rarities.iter().filter(|rarity| **rarity >= 4).count() as u64);
            rarities.sort_unstable();
        }
    }
}
