//! Holds a survey on disk while its radius is found, so that its input is still read only once.

use leadline_algorithms::Occupancy;

use super::stage::{Blocks, Stage};
use crate::Result;
use crate::gridder::place;
use crate::model::{Batch, Lattice};
use crate::system::ordered;
use crate::system::spill::{Slot, Spill};

/// A batch's file, its positions and depths, its uncertainties, and which of it is designated.
type Held = (u32, [Slot<f64>; 3], [Slot<f32>; 2], Vec<bool>);

#[derive(Default)]
pub struct Spool {
    spill: Spill,
    batches: Vec<Held>,
}

impl Spool {
    /// Reads all the blocks, and gives the radius in metres that suits them.
    pub fn fill(stage: &Stage, blocks: &mut Blocks, lattice: Lattice) -> Result<(Self, f64)> {
        let (spill, mut all) = (Spill::default(), [(Vec::new(), Occupancy::default(), None)]);
        let hold = |file: u32, batch: &mut Batch| {
            let numbers = [spill.write(&batch.x)?, spill.write(&batch.y)?, spill.write(&batch.depth)?];
            let designated = if batch.designated.contains(&true) { batch.designated.clone() } else { Vec::new() };
            Ok((
                (file, numbers, [spill.write(&batch.tvu)?, spill.write(&batch.thu)?], designated),
                place(lattice, batch),
            ))
        };
        stage.run(blocks, hold, &mut all, |(batches, occupancy, row), (held, soundings)| {
            batches.push(held.clone());
            occupancy.add(soundings);
            *row = row.or(soundings.first().map(|first| first.row));
            Ok(())
        })?;
        let [(batches, occupancy, row)] = all;
        let spacing = lattice.spacing(row.unwrap_or(0));
        Ok((Self { spill, batches }, occupancy.radius() * (spacing.x * spacing.y).sqrt()))
    }

    /// Gives the batches again, as [`Stage::run`] does.
    pub fn run<T: Send + Sync, L: Send>(
        &self,
        work: impl Fn(u32, &mut Batch) -> Result<T> + Sync,
        lanes: &mut [L],
        consume: impl Fn(&mut L, &T) -> Result<()> + Sync,
    ) -> Result<()> {
        let (mut batches, spill) = (self.batches.iter(), &self.spill);
        let read = |(): &mut (), (file, [x, y, depth], [tvu, thu], designated): &Held| {
            let (x, y, depth, designated) = (spill.read(*x)?, spill.read(*y)?, spill.read(*depth)?, designated.clone());
            work(
                *file,
                &mut Batch {
                    x,
                    y,
                    depth,
                    tvu: spill.read(*tvu)?,
                    thu: spill.read(*thu)?,
                    designated,
                    ..Batch::default()
                },
            )
        };
        ordered::run(|| (), |()| Ok(batches.next()), read, lanes, consume)
    }
}
