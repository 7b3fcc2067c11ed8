//! Holds a whole survey, so that its blocks can be read again in any order.

use std::sync::{Arc, Mutex};

use super::stored_batch::{Storage, StoredBatch};
use crate::Result;
use crate::model::{Batch, Bounds, Range};
use crate::system::{lock, ordered};

/// A batch that has been put away, and waits for its turn to be listed.
pub struct Arrival {
    pub file: u32,
    pub batch: Arc<Batch>,
    bounds: Bounds,
    stored: StoredBatch,
}

impl Arrival {
    pub fn new(file: u32, batch: &Batch, storage: &Storage) -> Result<Self> {
        let xs = Range::of(&batch.x);
        let ys = Range::of(&batch.y);
        let batch = Arc::new(batch.clone());
        Ok(Self { file, bounds: Bounds::new(xs.min, ys.min, xs.max, ys.max), stored: storage.put(&batch)?, batch })
    }
}

pub struct StoredBlock {
    pub file: u32,
    /// The number of its first sounding among all those held.
    pub first_record: u64,
    /// Of those of its positions that are numbers.
    pub bounds: Bounds,
    /// Empty once it has been read for the last time.
    stored: Mutex<StoredBatch>,
}

impl StoredBlock {
    pub fn is_on_disk(&self) -> bool {
        matches!(*lock(&self.stored), StoredBatch::Disk(..))
    }

    pub fn read(&self) -> Result<Arc<Batch>> {
        let stored = lock(&self.stored).clone();
        stored.read()
    }
}

/// The list of a survey's blocks, in the order of the input.
#[derive(Default)]
pub struct BlockList {
    blocks: Vec<StoredBlock>,
    records: u64,
}

impl BlockList {
    /// Lists the next batch, and gives the number of its first sounding.
    pub fn add(&mut self, arrival: &Arrival) -> u64 {
        let first_record = self.records;
        self.records += arrival.batch.len() as u64;
        let stored = Mutex::new(arrival.stored.clone());
        self.blocks.push(StoredBlock { file: arrival.file, first_record, bounds: arrival.bounds, stored });
        first_record
    }
}

/// A whole survey that is held.
pub struct Store {
    storage: Storage,
    pub blocks: Vec<StoredBlock>,
}

impl Store {
    pub fn new(storage: Storage, list: BlockList) -> Self {
        Self { storage, blocks: list.blocks }
    }

    pub fn spilled(&self) -> u64 {
        self.storage.spilled()
    }

    /// Gives every batch to `work` in parallel, and frees it. Each lane then gets the results in order.
    pub fn drain<T: Send + Sync, L: Send>(
        self,
        work: impl Fn(&StoredBlock, &mut Batch) -> Result<T> + Sync,
        lanes: &mut [L],
        consume: impl Fn(&mut L, &T) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut blocks = self.blocks.iter();
        let take_and_work = |(): &mut (), block: &StoredBlock| {
            let stored = std::mem::replace(&mut *lock(&block.stored), StoredBatch::Memory(Arc::default()));
            work(block, &mut Arc::unwrap_or_clone(stored.read()?))
        };
        ordered::run(|| (), |()| Ok(blocks.next()), take_and_work, lanes, consume)
    }
}
