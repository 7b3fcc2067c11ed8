//! The median queue at its usual length, without a branch to mispredict.
//!
//! Samples stay where they were put, and their order is a list of four-bit places in one word.

use super::queue::{Queue, Sample, apart};

pub(super) const LENGTH: usize = 11;
const MIDDLE: usize = LENGTH / 2;

/// What a sample has besides its depth.
#[derive(Clone, Copy)]
struct Errors {
    variance: f32,
    tvu: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Ranked {
    /// NaN where there is no sample, so that it compares with nothing.
    depths: [f64; LENGTH + 1],
    errors: [Errors; LENGTH + 1],
    /// The places of the samples, the shoalest's in the lowest bits.
    order: u64,
    len: u8,
}

impl Ranked {
    pub const EMPTY: Self = Self {
        depths: [f64::NAN; LENGTH + 1],
        errors: [Errors { variance: 0.0, tvu: 0.0 }; LENGTH + 1],
        order: 0,
        len: 0,
    };

    #[inline(always)]
    fn place(&self, rank: usize) -> usize {
        ((self.order >> (4 * rank)) as usize & 15).min(LENGTH)
    }

    #[inline(always)]
    fn at(&self, rank: usize) -> Sample {
        let place = self.place(rank);
        let Errors { variance, tvu } = self.errors[place];
        Sample { depth: self.depths[place], variance, tvu }
    }

    #[inline(always)]
    fn count(&self, holds: impl Fn(f64) -> bool) -> usize {
        self.depths.iter().map(|depth| usize::from(holds(*depth))).sum()
    }

    #[inline(always)]
    fn put(&mut self, rank: usize, place: usize, sample: Sample) {
        let before = (1 << (4 * rank)) - 1;
        self.order = self.order & before | (place as u64) << (4 * rank) | (self.order & !before) << 4;
        self.depths[place] = sample.depth;
        self.errors[place] = Errors { variance: sample.variance, tvu: sample.tvu };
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
        let place = self.place(MIDDLE);
        let before = (1 << (4 * MIDDLE)) - 1;
        // Among equal depths it stays as near the middle as it can.
        let least = shoaler - usize::from(released.depth < sample.depth);
        let most = self.count(|depth| depth <= sample.depth) - usize::from(released.depth <= sample.depth);
        self.order = self.order & before | self.order >> 4 & !before;
        self.put(MIDDLE.max(least).min(most), place, sample);
        if apart(&self.at(0), &self.at(LENGTH - 1)) {
            self.plainly(|queue| queue.delete_outliers(quotient_limit));
        }
        Some(released)
    }

    /// Does something rare to the queue in its plain form.
    #[inline(never)]
    pub fn plainly(&mut self, change: impl FnOnce(&mut Queue)) {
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
        let mut ranked = Ranked::EMPTY;
        let mut slots = [Sample::default(); LENGTH];
        let mut len = 0;
        for step in 0..20_000u32 {
            let dice = step.wrapping_mul(2_654_435_761) >> 20;
            // Few depths, so that many are equal, and now and then an outlier. The TVU tells equals apart.
            let sample = Sample {
                depth: f64::from(dice % 7) / 50.0 + if dice % 41 == 0 { 5.0 } else { 0.0 },
                variance: 0.01,
                tvu: step as f32,
            };
            let plain = Queue { slots: &mut slots, len: &mut len }.push(sample, 30.0);
            assert_eq!(ranked.push(sample, 30.0).map(|sample| sample.tvu), plain.map(|sample| sample.tvu), "{step}");
        }
    }
}
