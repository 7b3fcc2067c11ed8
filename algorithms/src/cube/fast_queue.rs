//! The median queue at its default length, without a branch to mispredict.
//!
//! Samples stay in the slots where they were stored. Their order by depth is a list of four-bit slot numbers in one
//! `u64`.

use super::queue::{Queue, Sample, are_far_apart};

pub(super) const LENGTH: usize = 11;
const MIDDLE: usize = LENGTH / 2;

/// What a sample has besides its depth.
#[derive(Clone, Copy)]
struct Uncertainties {
    variance: f32,
    tvu: f32,
}

#[derive(Clone, Copy)]
pub(super) struct FastQueue {
    /// NaN where there is no sample, so that every comparison with it is false.
    depths: [f64; LENGTH + 1],
    uncertainties: [Uncertainties; LENGTH + 1],
    /// The samples' slot numbers, with that of the shoalest in the lowest bits.
    order: u64,
    len: u8,
}

impl FastQueue {
    pub const EMPTY: Self = Self {
        depths: [f64::NAN; LENGTH + 1],
        uncertainties: [Uncertainties { variance: 0.0, tvu: 0.0 }; LENGTH + 1],
        order: 0,
        len: 0,
    };

    #[inline(always)]
    fn slot(&self, rank: usize) -> usize {
        ((self.order >> (4 * rank)) as usize & 15).min(LENGTH)
    }

    #[inline(always)]
    fn at(&self, rank: usize) -> Sample {
        let slot = self.slot(rank);
        let Uncertainties { variance, tvu } = self.uncertainties[slot];
        Sample { depth: self.depths[slot], variance, tvu }
    }

    #[inline(always)]
    fn count(&self, holds: impl Fn(f64) -> bool) -> usize {
        self.depths.iter().map(|depth| usize::from(holds(*depth))).sum()
    }

    #[inline(always)]
    fn put(&mut self, rank: usize, slot: usize, sample: Sample) {
        let before = (1 << (4 * rank)) - 1;
        self.order = self.order & before | (slot as u64) << (4 * rank) | (self.order & !before) << 4;
        self.depths[slot] = sample.depth;
        self.uncertainties[slot] = Uncertainties { variance: sample.variance, tvu: sample.tvu };
    }

    /// As [`Queue::push`].
    #[inline(always)]
    pub fn push(&mut self, sample: Sample, quotient_limit: f64) -> Option<Sample> {
        let shoaler = self.count(|depth| depth < sample.depth);
        let len = usize::from(self.len);
        if len < LENGTH {
            self.put(shoaler, len, sample);
            self.len += 1;
            return None;
        }
        let released = self.at(MIDDLE);
        let slot = self.slot(MIDDLE);
        let before = (1 << (4 * MIDDLE)) - 1;
        // Among equal depths, the new sample goes as near the middle as it can.
        let least = shoaler - usize::from(released.depth < sample.depth);
        let most = self.count(|depth| depth <= sample.depth) - usize::from(released.depth <= sample.depth);
        self.order = self.order & before | self.order >> 4 & !before;
        self.put(MIDDLE.max(least).min(most), slot, sample);
        if are_far_apart(&self.at(0), &self.at(LENGTH - 1)) {
            self.with_plain_queue(|queue| queue.delete_outliers(quotient_limit));
        }
        Some(released)
    }

    /// Converts this queue to a plain [`Queue`], applies `change`, and converts it back. It is slow, but rarely needed.
    #[inline(never)]
    pub fn with_plain_queue(&mut self, change: impl FnOnce(&mut Queue)) {
        let mut slots: [Sample; LENGTH] = std::array::from_fn(|rank| self.at(rank));
        let mut len = self.len;
        change(&mut Queue { slots: &mut slots, len: &mut len });
        if len != self.len {
            *self = Self { len, ..Self::EMPTY };
            for (rank, sample) in slots.into_iter().take(len.into()).enumerate() {
                self.put(rank, rank, sample);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_releases_what_the_plain_queue_does() {
        let mut fast = FastQueue::EMPTY;
        let mut slots = [Sample::default(); LENGTH];
        let mut len = 0;
        for step in 0..20_000u32 {
            let random = step.wrapping_mul(2_654_435_761) >> 20;
            // Few depths, so that many are equal, and now and then an outlier. The TVU tells equals apart.
            let sample = Sample {
                depth: f64::from(random % 7) / 50.0 + if random % 41 == 0 { 5.0 } else { 0.0 },
                variance: 0.01,
                tvu: step as f32,
            };
            let plain = Queue { slots: &mut slots, len: &mut len }.push(sample, 30.0);
            assert_eq!(fast.push(sample, 30.0).map(|sample| sample.tvu), plain.map(|sample| sample.tvu), "{step}");
        }
    }
}
