//! Holds a survey on disk while its radius is found, so that its input is still read only once.

use leadline_algorithms::{Occupancy, Sounding};

use super::blocks::Blocks;
use super::held::Held;
use super::stage::Stage;
use crate::Result;
use crate::gridder::place;
use crate::model::{Batch, Lattice};
use crate::system::ordered;
use crate::system::spill::Spill;

#[derive(Clone)]
struct Spooled {
    file: u32,
    batch: Held,
}

/// What is gathered while the spool fills.
#[derive(Default)]
struct Filling {
    batches: Vec<Spooled>,
    occupancy: Occupancy,
    /// That of the first sounding, which gives the size of a cell in degrees.
    row: Option<i32>,
}

pub struct Spool {
    spill: Spill,
    batches: Vec<Spooled>,
    /// The radius in metres that suits the soundings.
    pub radius: f64,
}

impl Spool {
    /// Reads all the blocks.
    pub fn fill(stage: &Stage, blocks: &mut Blocks, lattice: Lattice) -> Result<Self> {
        let spill = Spill::default();
        let hold = |file: u32, batch: &mut Batch| {
            Ok((Spooled { file, batch: Held::write(batch, &spill)? }, place(lattice, batch)))
        };
        let gather = |filling: &mut Filling, (held, soundings): &(Spooled, Vec<Sounding>)| {
            filling.batches.push(held.clone());
            filling.occupancy.add(soundings);
            filling.row = filling.row.or(soundings.first().map(|first| first.row));
            Ok(())
        };
        let mut filling = Filling::default();
        stage.run(blocks, hold, std::slice::from_mut(&mut filling), gather)?;

        let spacing = lattice.spacing(filling.row.unwrap_or(0));
        let radius = filling.occupancy.radius() * (spacing.x * spacing.y).sqrt();
        Ok(Self { spill, batches: filling.batches, radius })
    }

    /// Gives the batches again, as [`Stage::run`] does.
    pub fn run<T: Send + Sync, L: Send>(
        &self,
        work: impl Fn(u32, &mut Batch) -> Result<T> + Sync,
        lanes: &mut [L],
        consume: impl Fn(&mut L, &T) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut batches = self.batches.iter();
        let read_and_work = |(): &mut (), held: &Spooled| work(held.file, &mut held.batch.read(&self.spill)?);
        ordered::run(|| (), |()| Ok(batches.next()), read_and_work, lanes, consume)
    }
}
