//! Places soundings on the lattice.

use leadline_algorithms::Sounding;

use crate::model::{Batch, Lattice};
use crate::system::vector::vectorised;

/// The soundings built at a time: few enough for the stack, and enough for the widest vectors.
const GROUP: usize = 64;

/// Adding this (1.5 × 2⁵²) to an integer leaves the integer in the low bits, where vector instructions can read it.
const TO_BITS: f64 = 6_755_399_441_055_744.0;

/// The bits of a position along one axis.
struct Along {
    /// Of an `i32`.
    cell: u32,
    /// Of an `f32`.
    offset: u32,
}

#[inline(always)]
fn along(cells: f64) -> Along {
    // NaN and positions beyond the lattice go to the last cell, which is outside every limit.
    let cells = if cells.abs() < Lattice::LIMIT { cells } else { f64::from(i32::MAX) };
    Along { cell: (cells.floor() + TO_BITS).to_bits() as u32, offset: ((cells - cells.floor() - 0.5) as f32).to_bits() }
}

/// Two fields side by side in memory.
#[inline(always)]
fn word(first: u32, second: u32) -> u64 {
    if cfg!(target_endian = "little") {
        u64::from(first) | u64::from(second) << 32
    } else {
        u64::from(second) | u64::from(first) << 32
    }
}

/// A batch's soundings on the lattice.
pub fn place(lattice: Lattice, batch: &Batch) -> Vec<Sounding> {
    let mut soundings = Vec::with_capacity(batch.len());
    vectorised(
        #[inline(always)]
        || {
            // A sounding is built as four words, since the compiler can interleave only columns of one type.
            let mut words = [[0u64; 4]; GROUP];
            for start in (0..batch.len()).step_by(GROUP) {
                let count = GROUP.min(batch.len() - start);
                let [xs, ys, depths] = [&batch.x, &batch.y, &batch.depth].map(|column| &column[start..][..count]);
                let [tvus, thus] = [&batch.tvu, &batch.thu]
                    .map(|column| &column.get(start..start + count).unwrap_or(&[0.0; GROUP])[..count]);

                for index in 0..count {
                    let (x, y) = lattice.to_cells(xs[index], ys[index]);
                    let east = along(x);
                    let north = along(y);
                    let tpu = word(tvus[index].to_bits(), thus[index].to_bits());
                    words[index] =
                        [word(east.cell, north.cell), word(east.offset, north.offset), depths[index].to_bits(), tpu];
                }
                soundings.extend_from_slice(bytemuck::cast_slice(&words[..count]));
            }
        },
    );
    soundings
}
