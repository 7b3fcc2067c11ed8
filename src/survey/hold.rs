//! Holds a survey for the work that needs all of it before any is gridded, so that its input is still read only once.

use leadline_algorithms::Occupancy;

use super::blocks::Blocks;
use super::stage::Stage;
use crate::Result;
use crate::cleaning::{SurveyOutline, ping_of};
use crate::gridder::place;
use crate::ingest::{Arrival, BlockList, Storage, Store};
use crate::model::{Batch, Lattice, Range};
use crate::system::resources::Resources;

/// The share of the memory budget for the batches. They are freed as the tiles fill.
const HOLDING_SHARE: f64 = 0.45;

/// What is noted of a survey while it is held. Only the parts that are wanted are set.
#[derive(Default)]
pub struct Notes {
    pub outline: Option<SurveyOutline>,
    pub radius: Option<RadiusSearch>,
    pub depths: Range,
    pub thus: Range,
}

/// Finds the radius that suits sparse soundings.
pub struct RadiusSearch {
    lattice: Lattice,
    occupancy: Occupancy,
    /// That of the first sounding, which gives the size of a cell in degrees.
    row: Option<i32>,
}

impl RadiusSearch {
    pub fn new(lattice: Lattice) -> Self {
        Self { lattice, occupancy: Occupancy::default(), row: None }
    }

    fn add(&mut self, batch: &Batch) {
        let soundings = place(self.lattice, batch);
        self.occupancy.add(&soundings);
        self.row = self.row.or(soundings.first().map(|first| first.row));
    }

    /// In metres.
    pub fn radius(&self) -> f64 {
        let spacing = self.lattice.spacing(self.row.unwrap_or(0));
        self.occupancy.radius() * (spacing.x * spacing.y).sqrt()
    }
}

/// Reads all the blocks. `look` is given each batch first, and may take from it what need not be held.
pub fn hold(
    stage: &Stage,
    blocks: &mut Blocks,
    notes: &mut Notes,
    resources: &Resources,
    look: impl Fn(u32, &mut Batch) -> Result<()> + Sync,
) -> Result<Store> {
    let storage = Storage::new(resources.budget(HOLDING_SHARE));
    let put = |file: u32, batch: &mut Batch| {
        look(file, batch)?;
        Arrival::new(file, batch, &storage)
    };
    let enter = |(list, notes): &mut (&mut BlockList, &mut Notes), arrival: &Arrival| {
        let batch = &arrival.batch;
        let first_record = list.add(arrival);
        notes.depths = notes.depths.union(Range::of(&batch.depth));
        notes.thus = notes.thus.union(Range::of(&batch.thu));
        if let Some(outline) = &mut notes.outline {
            outline.add(batch, arrival.file, first_record);
        }
        if let Some(search) = &mut notes.radius {
            search.add(batch);
        }
        Ok(())
    };
    let mut list = BlockList::default();
    stage.run(blocks, put, &mut [(&mut list, notes)], enter)?;
    Ok(Store::new(storage, list))
}

/// Leaves out the times of a batch that is only to be gridded. What they say of its pings takes half the room.
pub fn leave_out_times(batch: &mut Batch) {
    if batch.ping.is_empty() && !batch.time.is_empty() {
        batch.ping = (0..batch.len()).map(|index| ping_of(batch, index)).collect();
    }
    batch.time.clear();
}
