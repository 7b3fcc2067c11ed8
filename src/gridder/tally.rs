//! The count and the least depth of the soundings in each cell.

use bytemuck::{Pod, Zeroable};
use leadline_algorithms::{Extent, Sounding};

/// The soundings that lie in a cell itself, independent of the estimator.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Tally {
    pub soundings: u32,
    /// The least depth and its TVU as one number that is greater the shoaler they are, so that no branch is needed.
    shoalest: u64,
}

/// Maps a depth's bits to an integer that is greater for shoaler depths. It is its own inverse.
#[inline(always)]
fn reversed(bits: u32) -> u32 {
    bits ^ (!(bits as i32 >> 31) as u32 >> 1)
}

impl Tally {
    pub fn least_depth(&self) -> f32 {
        f32::from_bits(reversed((self.shoalest >> 32) as u32))
    }

    pub fn tvu_of_least_depth(&self) -> f32 {
        f32::from_bits(self.shoalest as u32)
    }
}

pub(super) fn tally(extent: Extent, tallies: &mut [Tally], soundings: &[Sounding]) {
    for sounding in soundings {
        if let Some(tally) = extent.index(sounding.column, sounding.row).and_then(|index| tallies.get_mut(index)) {
            let rank = u64::from(reversed((sounding.depth as f32).to_bits())) << 32 | u64::from(sounding.tvu.to_bits());
            *tally = Tally { soundings: tally.soundings.saturating_add(1), shoalest: rank.max(tally.shoalest) };
        }
    }
}
