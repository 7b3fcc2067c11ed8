//! A smaller form of a sounding for the disk. It loses no bit, and fits the many that were written to the millimetre.

use bytemuck::{Pod, Zeroable};
use leadline_algorithms::Sounding;

/// Added and taken away again, this (1.5 × 2⁵²) rounds to a whole number, and between the two leaves it in the low bits.
const TO_BITS: f64 = 6_755_399_441_055_744.0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Narrow {
    east: f32,
    north: f32,
    /// In millimetres, as are the uncertainties.
    depth: i32,
    tvu: u16,
    thu: u16,
    /// From the cell that is kept with a run of them.
    column: i8,
    row: i8,
    /// What reading and scaling have left in the depth's last bits.
    last_bits: i16,
}

/// The cell that some narrow soundings are placed from.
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

    /// Appends some soundings, and tells whether all came through unchanged.
    pub fn narrow(self, soundings: &[Sounding], to: &mut Vec<Narrow>) -> bool {
        let mut changed = 0;
        to.extend(soundings.iter().map(|sounding| {
            let depth = millimetres(sounding.depth);
            let narrow = Narrow {
                east: sounding.east,
                north: sounding.north,
                depth,
                tvu: millimetres(sounding.tvu.into()) as u16,
                thu: millimetres(sounding.thu.into()) as u16,
                column: sounding.column.wrapping_sub(self.column) as i8,
                row: sounding.row.wrapping_sub(self.row) as i8,
                last_bits: sounding.depth.to_bits().wrapping_sub(metres(depth).to_bits()) as i16,
            };
            let back = self.widened(&narrow);
            changed |= (back.depth.to_bits() ^ sounding.depth.to_bits())
                | u64::from(
                    (back.tvu.to_bits() ^ sounding.tvu.to_bits()) | (back.thu.to_bits() ^ sounding.thu.to_bits()),
                )
                | u64::from(((back.column ^ sounding.column) | (back.row ^ sounding.row)) as u32);
            narrow
        }));
        changed == 0
    }

    #[inline(always)]
    pub fn widened(self, narrow: &Narrow) -> Sounding {
        Sounding {
            column: self.column.wrapping_add(narrow.column.into()),
            row: self.row.wrapping_add(narrow.row.into()),
            east: narrow.east,
            north: narrow.north,
            depth: f64::from_bits(metres(narrow.depth).to_bits().wrapping_add_signed(narrow.last_bits.into())),
            tvu: metres(narrow.tvu) as f32,
            thu: metres(narrow.thu) as f32,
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
            let mut narrow = Vec::new();
            assert_eq!(anchor.narrow(&[sounding, usual], &mut narrow), fits, "{sounding:?}");
            assert_eq!(anchor.widened(&narrow[0]) == sounding, fits, "{sounding:?}");
        }
    }
}
