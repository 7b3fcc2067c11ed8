//! Batches that are put away to be read again: in memory while there is room, and then on disk.

use std::mem::take;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::Result;
use crate::model::Batch;
use crate::system::spill::{Slot, Spill};

/// Where batches are put, from any thread.
#[derive(Default)]
pub struct Storage {
    spill: Arc<Spill>,
    /// The bytes of memory that are left.
    room: AtomicUsize,
}

impl Storage {
    pub fn new(room: usize) -> Self {
        Self { spill: Arc::default(), room: room.into() }
    }

    pub fn spilled(&self) -> u64 {
        self.spill.size()
    }

    pub fn put(&self, batch: &Arc<Batch>) -> Result<StoredBatch> {
        let take_room = |room: usize| room.checked_sub(batch.bytes());
        if self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take_room).is_ok() {
            return Ok(StoredBatch::Memory(Arc::clone(batch)));
        }
        Ok(StoredBatch::Disk(Arc::new(Columns::write(batch, &self.spill)?), Arc::clone(&self.spill)))
    }
}

#[derive(Clone)]
pub enum StoredBatch {
    Memory(Arc<Batch>),
    Disk(Arc<Columns>, Arc<Spill>),
}

impl StoredBatch {
    pub fn read(self) -> Result<Arc<Batch>> {
        match self {
            Self::Memory(batch) => Ok(batch),
            Self::Disk(columns, spill) => Ok(Arc::new(columns.read(&spill)?)),
        }
    }
}

/// Where a batch's columns are on disk.
pub struct Columns {
    x: Slot<f64>,
    y: Slot<f64>,
    depth: Slot<f64>,
    tvu: Slot<f32>,
    thu: Slot<f32>,
    time: Slot<f64>,
    line: Slot<u32>,
    ping: Slot<u32>,
    beam: Slot<u32>,
    range: Slot<f32>,
    ground: Option<Box<Columns>>,
    /// All the rest, which is small.
    rest: Batch,
}

impl Columns {
    fn write(batch: &Batch, spill: &Spill) -> Result<Self> {
        let mut rest = batch.clone();
        // Nearly always none is marked.
        for marks in
            [&mut rest.designated, &mut rest.kept, &mut rest.dropped].into_iter().filter(|marks| !marks.contains(&true))
        {
            *marks = Vec::new();
        }
        Ok(Self {
            x: spill.write(&take(&mut rest.x))?,
            y: spill.write(&take(&mut rest.y))?,
            depth: spill.write(&take(&mut rest.depth))?,
            tvu: spill.write(&take(&mut rest.tvu))?,
            thu: spill.write(&take(&mut rest.thu))?,
            time: spill.write(&take(&mut rest.time))?,
            line: spill.write(&take(&mut rest.line))?,
            ping: spill.write(&take(&mut rest.ping))?,
            beam: spill.write(&take(&mut rest.beam))?,
            range: spill.write(&take(&mut rest.range))?,
            ground: rest.ground.take().map(|ground| Self::write(&ground, spill).map(Box::new)).transpose()?,
            rest,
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
            range: spill.read(self.range)?,
            ground: self.ground.as_ref().map(|ground| ground.read(spill).map(Box::new)).transpose()?,
            ..self.rest.clone()
        })
    }
}
