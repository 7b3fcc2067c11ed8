//! Keeps some of a survey out of its surface, to test the surface against.

use std::hash::BuildHasher;
use std::sync::Mutex;

use crate::model::{Batch, EQUATORIAL_RADIUS, Reason};
use crate::system::lock;

/// One line or block in this many is held out.
const ONE_IN: u64 = 5;

/// What is held out. Neighbouring soundings share their errors, so single ones would flatter every method.
#[derive(Clone, Copy, Debug)]
pub enum Withheld {
    /// Whole files.
    Lines,
    /// Squares of this many metres.
    Blocks(f64),
}

#[derive(Debug)]
pub struct Holdout {
    pub withheld: Withheld,
    /// Position, depth and TVU.
    pub soundings: Mutex<Vec<[f64; 4]>>,
}

impl Holdout {
    /// Takes its soundings out of a batch in the product's CRS.
    pub fn take(&self, file: u32, batch: &mut Batch, geographic: bool) {
        let (unit, mut taken) = (if geographic { EQUATORIAL_RADIUS.to_radians() } else { 1.0 }, Vec::new());
        batch.reject(|batch, index| {
            let (x, y) = (batch.x[index], batch.y[index]);
            let held = match self.withheld {
                Withheld::Lines => u64::from(file) % ONE_IN == 1,
                // Off the lattice, so that methods which fill no gaps are tested along the blocks' edges.
                Withheld::Blocks(side) => (rustc_hash::FxBuildHasher
                    .hash_one([x, y].map(|along| (along * unit / side + 0.37).floor() as i64))
                    >> 8)
                    .is_multiple_of(ONE_IN),
            };
            taken.extend(
                held.then(|| [x, y, batch.depth[index], batch.tvu.get(index).map_or(0.0, |tvu| (*tvu).into())]),
            );
            held.then_some(Reason::Withheld)
        });
        lock(&self.soundings).extend(taken);
    }
}
