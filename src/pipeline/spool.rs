//! Holds a survey on disk while its radius is found, so that its input is still read only once.

use leadline_algorithms::{Occupancy, Sounding};

use super::blocks::Blocks;
use super::stage::Stage;
use crate::Result;
use crate::gridder::place;
use crate::model::{Batch, Lattice};
use crate::system::ordered;
use crate::system::spill::{Slot, Spill};

/// A batch on disk.
#[derive(Clone)]
struct Held {
    file: u32,
    x: Slot<f64>,
    y: Slot<f64>,
    depth: Slot<f64>,
    tvu: Slot<f32>,
    thu: Slot<f32>,
    time: Slot<f64>,
    line: Slot<u32>,
    ping: Slot<u32>,
    beam: Slot<u32>,
    /// Empty, as it nearly always is, if none is designated.
    designated: Vec<bool>,
    /// Likewise.
    kept: Vec<bool>,
}

impl Held {
    fn write(file: u32, batch: &Batch, spill: &Spill) -> Result<Self> {
        Ok(Self {
            file,
            x: spill.write(&batch.x)?,
            y: spill.write(&batch.y)?,
            depth: spill.write(&batch.depth)?,
            tvu: spill.write(&batch.tvu)?,
            thu: spill.write(&batch.thu)?,
            time: spill.write(&batch.time)?,
            line: spill.write(&batch.line)?,
            ping: spill.write(&batch.ping)?,
            beam: spill.write(&batch.beam)?,
            designated: if batch.designated.contains(&true) { batch.designated.clone() } else { Vec::new() },
            kept: if batch.kept.contains(&true) { batch.kept.clone() } else { Vec::new() },
        })
    }

    fn read(&self, spill: &Spill) -> Result<Batch> {
        Ok(Batch {
            x: spill.read(self.x)?,
            y: spill.read(self.y)?,
            depth: spill.read(self.depth)?,
            tvu: spill.read(self.tvu)?,
            thu: spill.read(self.thu)?,
            time: spill.read(self.time)?,
            line: spill.read(self.line)?,
            ping: spill.read(self.ping)?,
            beam: spill.read(self.beam)?,
            designated: self.designated.clone(),
            kept: self.kept.clone(),
            ..Batch::default()
        })
    }
}

/// What is gathered while the spool fills.
#[derive(Default)]
struct Filling {
    batches: Vec<Held>,
    occupancy: Occupancy,
    /// That of the first sounding, which gives the size of a cell in degrees.
    row: Option<i32>,
}

pub struct Spool {
    spill: Spill,
    batches: Vec<Held>,
    /// The radius in metres that suits the soundings.
    pub radius: f64,
}

impl Spool {
    /// Reads all the blocks.
    pub fn fill(stage: &Stage, blocks: &mut Blocks, lattice: Lattice) -> Result<Self> {
        let spill = Spill::default();
        let hold = |file: u32, batch: &mut Batch| Ok((Held::write(file, batch, &spill)?, place(lattice, batch)));
        let gather = |filling: &mut Filling, (held, soundings): &(Held, Vec<Sounding>)| {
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
        let read_and_work = |(): &mut (), held: &Held| work(held.file, &mut held.read(&self.spill)?);
        ordered::run(|| (), |()| Ok(batches.next()), read_and_work, lanes, consume)
    }
}
