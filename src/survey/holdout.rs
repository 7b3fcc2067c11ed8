//! Keeps some of a survey out of its surface, to test the surface against.

use std::hash::BuildHasher;
use std::sync::Mutex;

use crate::model::{Batch, EQUATORIAL_RADIUS, Reason};
use crate::system::{lock, unshare};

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

/// How far the squares lie off the lattice, as a share of their side, so that methods which fill no gaps are
/// tested along their edges.
const BLOCK_OFFSET: f64 = 0.37;

/// A sounding that was held out, in the product's CRS.
#[derive(Clone, Copy, Debug)]
pub struct HeldSounding {
    pub x: f64,
    pub y: f64,
    pub depth: f64,
    /// 0 where unknown.
    pub tvu: f64,
}

#[derive(Debug)]
pub struct Holdout {
    withheld: Withheld,
    soundings: Mutex<Vec<HeldSounding>>,
}

impl Holdout {
    pub fn new(withheld: Withheld) -> Self {
        Self { withheld, soundings: Mutex::default() }
    }

    pub fn into_soundings(self) -> Vec<HeldSounding> {
        unshare(self.soundings)
    }

    /// Takes its soundings out of a batch in the product's CRS.
    pub fn take(&self, file: u32, batch: &mut Batch, geographic: bool) {
        let metres_a_unit = if geographic { EQUATORIAL_RADIUS.to_radians() } else { 1.0 };
        let is_held = |x: f64, y: f64| match self.withheld {
            Withheld::Lines => u64::from(file) % ONE_IN == 1,
            Withheld::Blocks(side) => {
                let square = [x, y].map(|along| (along * metres_a_unit / side + BLOCK_OFFSET).floor() as i64);
                (rustc_hash::FxBuildHasher.hash_one(square) >> 8).is_multiple_of(ONE_IN)
            }
        };

        let mut taken = Vec::new();
        batch.reject(|batch, index| {
            let x = batch.x[index];
            let y = batch.y[index];
            if !is_held(x, y) {
                return None;
            }
            let tvu = batch.tvu.get(index).map_or(0.0, |tvu| (*tvu).into());
            taken.push(HeldSounding { x, y, depth: batch.depth[index], tvu });
            Some(Reason::Withheld)
        });
        lock(&self.soundings).extend(taken);
    }
}
