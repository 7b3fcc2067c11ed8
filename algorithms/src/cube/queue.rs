//! The median queue, which holds extreme depths back until the others have formed a hypothesis.

/// A sounding propagated to a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
    pub depth: f64,
    pub variance: f32,
    /// The sounding's own TVU, for the product uncertainty.
    pub tvu: f32,
}

/// The queue's ends are tested for outliers once they are this many standard deviations apart: the reference
/// CUBE's figure for intervals that no longer overlap at 99 %.
const OVERLAP_SIGMAS: f64 = 2.56;

/// One node's queue: the first `len` of `slots`, shoalest first.
pub(super) struct Queue<'a> {
    pub slots: &'a mut [Sample],
    pub len: &'a mut u8,
}

impl Queue<'_> {
    /// Adds a sample. A full queue releases its median to make room.
    #[inline(always)]
    pub fn push(&mut self, sample: Sample, quotient_limit: f64) -> Option<Sample> {
        let slots = &mut *self.slots;
        let len = usize::from(*self.len);
        if len < slots.len() {
            let mut place = len;
            while place > 0 && slots[place - 1].depth >= sample.depth {
                slots[place] = slots[place - 1];
                place -= 1;
            }
            slots[place] = sample;
            *self.len += 1;
            return None;
        }
        let mut place = len / 2;
        let released = slots[place];
        while place > 0 && slots[place - 1].depth > sample.depth {
            slots[place] = slots[place - 1];
            place -= 1;
        }
        while place + 1 < len && slots[place + 1].depth < sample.depth {
            slots[place] = slots[place + 1];
            place += 1;
        }
        slots[place] = sample;
        if are_far_apart(&slots[0], &slots[len - 1]) {
            self.delete_outliers(quotient_limit);
        }
        Some(released)
    }

    /// Releases all that is left, from the middle outward.
    pub fn flush(&mut self, quotient_limit: f64, mut release: impl FnMut(Sample)) {
        self.delete_outliers(quotient_limit);
        let len = usize::from(std::mem::take(self.len));
        let middle = len.saturating_sub(1) / 2;
        for step in 0..len {
            let away = step.div_ceil(2);
            // An odd queue goes to the shoal side first, an even one to the deep side.
            let shoal_side = step % 2 == len % 2;
            release(self.slots[if shoal_side { middle - away } else { middle + away }]);
        }
    }

    /// Deletes each sample whose squared leave-one-out t statistic reaches the limit.
    pub fn delete_outliers(&mut self, quotient_limit: f64) {
        let samples = &mut self.slots[..usize::from(*self.len)];
        // With fewer than three samples, leaving one out leaves no spread to compare it with.
        if samples.len() < 3 {
            return;
        }
        let n = samples.len() as f64;
        // Deviations from the mean, not raw squares, which would cancel at any real depth.
        let origin = samples[0].depth;
        let mean = samples.iter().map(|sample| sample.depth - origin).sum::<f64>() / n;
        let square = |sample: &Sample| (sample.depth - origin - mean).powi(2);
        let scatter = samples.iter().map(square).sum::<f64>() * (n - 1.0) / n;
        if scatter == 0.0 {
            return;
        }
        let mut kept = 0;
        for index in 0..samples.len() {
            let square = square(&samples[index]);
            if (n - 2.0) * square < quotient_limit * (scatter - square) {
                samples[kept] = samples[index];
                kept += 1;
            }
        }
        *self.len = kept as u8;
    }
}

#[inline(always)]
pub(super) fn are_far_apart(shoal: &Sample, deep: &Sample) -> bool {
    let gap = deep.depth - shoal.depth;
    let shoal = f64::from(shoal.variance);
    let deep = f64::from(deep.variance);
    // The first test follows from the second, and usually spares its square roots.
    gap * gap >= OVERLAP_SIGMAS * OVERLAP_SIGMAS * (shoal + deep)
        && gap >= OVERLAP_SIGMAS * (shoal.sqrt() + deep.sqrt())
}
