//! Random numbers that depend only on a seed and an index, so any thread can make any sounding.

/// SplitMix64's output for a position in its sequence.
#[inline(always)]
pub fn bits(seed: u64, index: u64) -> u64 {
    let mut z = index.wrapping_add(seed.wrapping_mul(0xd134_2543_de82_ef95)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A number from 0 up to 1.
pub fn unit(seed: u64, index: u64) -> f64 {
    (bits(seed, index) >> 11) as f64 / (1u64 << 53) as f64
}

/// Values of the standard normal distribution, one for each 16 random bits.
pub fn normal_table() -> Box<[f32; 1 << 16]> {
    // Box and Muller's transform of evenly spread radii and golden-angle turns.
    let value = |index: usize| {
        let radius = (-2.0 * ((index as f64 + 0.5) / 65_536.0).ln()).sqrt();
        (radius * (index as f64 * 2.399_963_229_728_653).cos()) as f32
    };
    Box::new(std::array::from_fn(value))
}

/// The place of `index` in a shuffle of the numbers below `count`.
pub fn shuffled(seed: u64, index: u64, count: u64) -> u64 {
    // A Feistel network over the next even power of two, repeated until it lands in range.
    let half = count.next_power_of_two().ilog2().div_ceil(2).max(1);
    let mask = (1 << half) - 1;
    let mut value = index;
    loop {
        let (left, right) = (0..4).fold((value >> half, value & mask), |(left, right), round| {
            (right, left ^ (bits(seed.wrapping_add(round), right) & mask))
        });
        value = left << half | right;
        if value < count {
            return value;
        }
    }
}

/// The random numbers of one simulated object. Each `draw` is the index of one of them.
#[derive(Clone, Copy)]
pub struct Random(pub u64);

impl Random {
    pub fn child(self, number: u64) -> Self {
        Self(bits(self.0, number))
    }

    pub fn between(self, draw: u64, low: f64, high: f64) -> f64 {
        low + (high - low) * unit(self.0, draw)
    }

    pub fn chance(self, draw: u64, chance: f64) -> bool {
        unit(self.0, draw) < chance
    }

    /// A value of the standard normal distribution. It uses this draw and the next.
    pub fn normal(self, draw: u64) -> f64 {
        let radius = (-2.0 * (1.0 - unit(self.0, draw)).ln()).sqrt();
        radius * (std::f64::consts::TAU * unit(self.0, draw + 1)).cos()
    }

    /// The length of a run, at least 1, that continues at each step with the probability `goes_on`.
    pub fn run(self, draw: u64, goes_on: f64) -> u64 {
        1 + ((1.0 - unit(self.0, draw)).ln() / goes_on.ln()) as u64
    }

    /// The random numbers of each of several objects, of which there are `mean` on average.
    pub fn things(self, mean: f64) -> impl Iterator<Item = Self> {
        (1..=(mean + unit(self.0, 0)) as u64).map(move |number| self.child(number))
    }
}
