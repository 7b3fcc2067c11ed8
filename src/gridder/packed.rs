//! A smaller form of a sounding for the disk. It is lossless, and can hold the many soundings whose values are whole
//! millimetres.

use bytemuck::{Pod, Zeroable};
use leadline_algorithms::Sounding;

/// Adding this (1.5 × 2⁵²) to a number rounds it to an integer, and leaves that integer in the low bits of the sum.
const TO_BITS: f64 = 6_755_399_441_055_744.0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct PackedSounding {
    east: f32,
    north: f32,
    /// In millimetres, as are the uncertainties.
    depth: i32,
    tvu: u16,
    thu: u16,
    /// Relative to the [`Anchor`].
    column: i8,
    row: i8,
    /// The difference between the depth's bits and those of the whole millimetre, which comes from parsing and scaling.
    last_bits: i16,
}

/// The cell from which the columns and rows of some packed soundings are counted.
#[derive(Clone, Copy)]
pub struct Anchor {
    column: i32,
    row: i32,
}

#[inline(always)]
fn millimetres(metres: f64) -> i32 {
    (metres * 1000.0 + TO_BITS).to_bits() as i32
}

#[inline(always)]
fn metres(millimetres: impl Into<f64>) -> f64 {
    millimetres.into() * 0.001
}

impl Anchor {
    pub fn at(sounding: &Sounding) -> Self {
        Self { column: sounding.column, row: sounding.row }
    }

    /// Packs some soundings onto the end of `to`. Returns whether all of them unpack to exactly the same values.
    pub fn pack(self, soundings: &[Sounding], to: &mut Vec<PackedSounding>) -> bool {
        let mut changed = 0;
        to.extend(soundings.iter().map(|sounding| {
            let depth = millimetres(sounding.depth);
            let packed = PackedSounding {
                east: sounding.east,
                north: sounding.north,
                depth,
                tvu: millimetres(sounding.tvu.into()) as u16,
                thu: millimetres(sounding.thu.into()) as u16,
                column: sounding.column.wrapping_sub(self.column) as i8,
                row: sounding.row.wrapping_sub(self.row) as i8,
                last_bits: sounding.depth.to_bits().wrapping_sub(metres(depth).to_bits()) as i16,
            };
            let back = self.unpack(&packed);
            changed |= (back.depth.to_bits() ^ sounding.depth.to_bits())
                | u64::from(
                    (back.tvu.to_bits() ^ sounding.tvu.to_bits()) | (back.thu.to_bits() ^ sounding.thu.to_bits()),
                )
                | u64::from(((back.column ^ sounding.column) | (back.row ^ sounding.row)) as u32);
            packed
        }));
        changed == 0
    }

    #[inline(always)]
    pub fn unpack(self, packed: &PackedSounding) -> Sounding {
        Sounding {
            column: self.column.wrapping_add(packed.column.into()),
            row: self.row.wrapping_add(packed.row.into()),
            east: packed.east,
            north: packed.north,
            depth: f64::from_bits(metres(packed.depth).to_bits().wrapping_add_signed(packed.last_bits.into())),
            tvu: metres(packed.tvu) as f32,
            thu: metres(packed.thu) as f32,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sounding_comes_back_whole_or_is_refused() {
        let usual = Sounding::at(400_010.25, 4_750_000.5, 18.978).with_tpu(0.34, 0.5);
        let anchor = Anchor::at(&usual);
        let cases = [
            (usual, true),
            (Sounding { depth: -1234.0 * 0.001 + 100.0, column: usual.column - 128, tvu: 0.0, ..usual }, true),
            (Sounding { depth: -0.05, ..usual }, true),
            (Sounding { depth: 18.9785, ..usual }, false),
            (Sounding { depth: f64::NAN, ..usual }, false),
            (Sounding { thu: 66.0, ..usual }, false),
            (Sounding { tvu: 0.3401, ..usual }, false),
            (Sounding { row: usual.row + 128, ..usual }, false),
        ];
        for (sounding, fits) in cases {
            let mut packed = Vec::new();
            assert_eq!(anchor.pack(&[sounding, usual], &mut packed), fits, "{sounding:?}");
            assert_eq!(anchor.unpack(&packed[0]) == sounding, fits, "{sounding:?}");
        }
    }
}
