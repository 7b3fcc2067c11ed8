//! Holds a survey's batches so that they can be read again: in memory while there is room, and then on disk.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::held::Held;
use crate::Result;
use crate::model::{Batch, Bounds, Range};
use crate::system::spill::Spill;
use crate::system::{lock, ordered};

#[derive(Clone)]
enum Place {
    Memory(Arc<Batch>),
    Disk(Arc<Held>),
}

/// A batch that has been put away, and waits for its turn to be listed.
pub struct Arrival {
    pub file: u32,
    pub batch: Arc<Batch>,
    bounds: Bounds,
    place: Place,
}

pub struct StoredBlock {
    pub file: u32,
    /// The number of its first sounding among all those held.
    pub first_record: u64,
    /// Of those of its positions that are numbers.
    pub bounds: Bounds,
    /// Empty once it has been read for the last time.
    place: Mutex<Place>,
}

impl StoredBlock {
    pub fn is_on_disk(&self) -> bool {
        matches!(*lock(&self.place), Place::Disk(_))
    }
}

/// Where batches are put, from any thread.
pub struct Storage {
    spill: Spill,
    /// The bytes of memory that are left.
    room: AtomicUsize,
}

impl Storage {
    pub fn new(room: usize) -> Self {
        Self { spill: Spill::default(), room: room.into() }
    }

    pub fn put(&self, file: u32, batch: &Batch) -> Result<Arrival> {
        let xs = Range::of(&batch.x);
        let ys = Range::of(&batch.y);
        let take_room = |room: usize| room.checked_sub(batch.bytes());
        let fits = self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take_room).is_ok();
        let batch = Arc::new(batch.clone());
        let place = match fits {
            true => Place::Memory(Arc::clone(&batch)),
            false => Place::Disk(Arc::new(Held::write(&batch, &self.spill)?)),
        };
        Ok(Arrival { file, batch, bounds: Bounds::new(xs.min, ys.min, xs.max, ys.max), place })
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
        let place = Mutex::new(arrival.place.clone());
        self.blocks.push(StoredBlock { file: arrival.file, first_record, bounds: arrival.bounds, place });
        first_record
    }
}

/// A whole survey that is held.
pub struct Store {
    spill: Spill,
    pub blocks: Vec<StoredBlock>,
}

impl Store {
    pub fn new(storage: Storage, list: BlockList) -> Self {
        Self { spill: storage.spill, blocks: list.blocks }
    }

    pub fn spilled(&self) -> u64 {
        self.spill.size()
    }

    pub fn read(&self, block: &StoredBlock) -> Result<Arc<Batch>> {
        let place = lock(&block.place).clone();
        self.fetch(place)
    }

    fn fetch(&self, place: Place) -> Result<Arc<Batch>> {
        match place {
            Place::Memory(batch) => Ok(batch),
            Place::Disk(held) => Ok(Arc::new(held.read(&self.spill)?)),
        }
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
            let place = std::mem::replace(&mut *lock(&block.place), Place::Memory(Arc::default()));
            work(block, &mut Arc::unwrap_or_clone(self.fetch(place)?))
        };
        ordered::run(|| (), |()| Ok(blocks.next()), take_and_work, lanes, consume)
    }
}
