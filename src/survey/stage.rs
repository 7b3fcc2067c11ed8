//! The work on each block of a survey between reading and gridding.

use std::sync::Mutex;

use super::blocks::{Blocks, Pending, Replay};
use super::ledger::Ledger;
use super::lidar_ground::LidarGround;
use super::prepare;
use super::reduction::Reducer;
use super::workspace::Workspace;
use crate::Result;
use crate::cleaning::Decisions;
use crate::geodesy::{Crs, Transformers};
use crate::ingest::{self, Context, Listed};
use crate::model::{Batch, Notice, ProductCrs, Range, Reading, Reason, VerticalDatum, once_for_all_files};
use crate::plan::Intake;
use crate::system::{lock, ordered, unshare};

/// A survey that has been read as far as its first soundings, which settle its datum.
pub struct OpenSurvey<'a> {
    pub blocks: Blocks<'a>,
    pub datum: VerticalDatum,
    pub preparer: Preparer<'a>,
    /// The doubt about where its first soundings lie, if there is one.
    place_notice: Option<Notice>,
}

impl<'a> OpenSurvey<'a> {
    pub fn new(intake: &'a Intake, files: &'a [Listed], context: &'a Context) -> Result<Self> {
        let blocks = Blocks::open(files, context)?;
        let first = &blocks.sample.first;
        let datum = prepare::product_datum(intake.datum, &first.path, &first.reference)?;
        let place_notice = match &first.crs {
            Some(crs) => {
                // Degrees are much the same place on any datum, and the user has accepted the difference.
                let is_trusted = crs.is_geographic() && intake.allow_ballpark;
                ingest::check_place(&first.path, crs, blocks.sample.middle(), is_trusted)?
            }
            None => None,
        };
        let place_notice = place_notice.map(|notice| notice.in_file(&first.path));
        Ok(Self { blocks, datum, preparer: Preparer { intake, reducer: Reducer::new(intake, datum)? }, place_notice })
    }

    /// The CRS of its first file.
    pub fn crs(&self) -> Result<&Crs> {
        self.preparer.intake.first_crs.as_ref().map_or_else(|| self.blocks.sample.first.required_crs(), Ok)
    }

    /// The CRS asked for, or else the zone of its first soundings.
    pub fn product_crs(&self, asked: Option<ProductCrs>) -> Result<ProductCrs> {
        let own = self.crs()?;
        let sample = &self.blocks.sample;
        asked.map_or_else(|| prepare::zone_of(own, sample.xs.clone(), sample.ys.clone()), Ok)
    }

    /// What a user should know of its files, once they are read.
    pub fn notices(&self) -> Vec<Notice> {
        let reducer = &self.preparer.reducer;
        let mut drawn = Vec::new();
        for file in &self.blocks.stream.opened {
            let of_job = [reducer.lidar_notice(file), reducer.missing_notice(file), file.no_soundings_notice()];
            let notices = file.notices.iter().cloned().chain(of_job.into_iter().flatten());
            drawn.extend(notices.map(|notice| (file.path.as_path(), notice)));
        }
        let place = Vec::from_iter(self.place_notice.clone());
        [self.blocks.stream.skipped.clone(), once_for_all_files(drawn), place, reducer.notices.clone()].concat()
    }

    /// How its files, and that of its correction, were understood.
    pub fn readings(&self) -> Vec<Reading> {
        let mut readings = Vec::new();
        for reading in self.blocks.stream.opened.iter().map(|file| &file.reading).chain(&self.preparer.reducer.reading)
        {
            reading.add_to(&mut readings);
        }
        readings
    }
}

/// An intake with its corrections' files open.
pub struct Preparer<'a> {
    pub intake: &'a Intake,
    reducer: Reducer<'a>,
}

impl Preparer<'_> {
    /// A stage that leads to this CRS. With `needs_tvu`, soundings that have none are rejected.
    pub fn stage<'a>(&'a self, crs: ProductCrs, needs_tvu: bool, workspace: Workspace<'a>) -> Stage<'a> {
        let ledger = Mutex::new(Ledger::with_correction_span(self.reducer.span()));
        Stage {
            intake: self.intake,
            reducer: &self.reducer,
            crs: crs.into(),
            needs_tvu,
            decisions: None,
            workspace,
            ledger,
            ground: None,
            replay: None,
        }
    }
}

/// What a thread keeps from block to block.
#[derive(Default)]
struct Scratch {
    bytes: Vec<u8>,
    batch: Batch,
    transformers: Transformers,
}

pub struct Stage<'a> {
    intake: &'a Intake,
    reducer: &'a Reducer<'a>,
    crs: Crs,
    needs_tvu: bool,
    pub decisions: Option<&'a Decisions>,
    workspace: Workspace<'a>,
    ledger: Mutex<Ledger>,
    /// Where lidar's ground goes, if it is to be held against the surface.
    pub ground: Option<&'a LidarGround>,
    /// Where the blocks go as they are decoded, if they are to be read again.
    pub replay: Option<&'a Replay>,
}

impl Stage<'_> {
    /// Readies every block in parallel and gives it to `work` with its file's number. Each lane then
    /// gets the results in order.
    pub fn run<T: Send + Sync, L: Send>(
        &self,
        blocks: &mut Blocks,
        work: impl Fn(u32, &mut Batch) -> Result<T> + Sync,
        lanes: &mut [L],
        consume: impl Fn(&mut L, &T) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut numbers = 0..;
        let take = |scratch: &mut Scratch| {
            let block = blocks.next(&mut scratch.bytes, &self.workspace.resources.progress)?;
            Ok(numbers.next().zip(block))
        };
        let ready_and_work = |scratch: &mut Scratch, (number, block)| {
            let file = self.ready(scratch, number, block)?;
            work(file, &mut scratch.batch)
        };
        ordered::run(Scratch::default, take, ready_and_work, lanes, consume)
    }

    /// Leaves the block in the scratch batch, reduced and in the product's CRS, and gives its file's number.
    fn ready(&self, scratch: &mut Scratch, number: u64, block: Pending) -> Result<u32> {
        let batch = &mut scratch.batch;
        let origin = block.decode(&mut scratch.bytes, batch)?;
        let description = &origin.description;
        if let Some(replay) = self.replay {
            replay.keep(number, &origin, batch)?;
        }

        let untided = self.reducer.check(description, batch)?;
        let own_crs = description.required_crs()?;
        let offsets = self.reducer.apply(own_crs, batch, &mut scratch.transformers)?;

        let mut correction = Range::default();
        for offset in &offsets {
            correction.add(offset.height);
        }
        if let Some((ground, mut points)) = self.ground.zip(batch.ground.take()) {
            self.reducer.apply(own_crs, &mut points, &mut scratch.transformers)?;
            scratch.transformers.between(own_crs, &self.crs)?.apply(&mut points.x, &mut points.y);
            ground.add(&points)?;
        }

        let assumed = prepare::assume_uncertainty(batch, self.intake.assumed);
        prepare::add_uncertainty(batch, &offsets);
        if self.needs_tvu {
            prepare::require_tvu(batch, description)?;
        }

        let transformer = scratch.transformers.between(own_crs, &self.crs)?;
        transformer.apply(&mut batch.x, &mut batch.y);
        let transforms = transformer.take_used();
        prepare::check_consent(&transforms, self.intake.allow_ballpark)?;

        if let Some(mask) = self.workspace.mask {
            mask.apply(batch);
        }
        let times = Range::of(&batch.time);
        if let Some(decisions) = self.decisions {
            decisions.apply(batch);
        }
        if let Some(holdout) = self.workspace.holdout {
            holdout.take(origin.file, batch, self.crs.is_geographic());
        }

        let mut ledger = lock(&self.ledger);
        ledger.enter(number, batch, times);
        ledger.assumed += assumed;
        ledger.untided |= untided;
        ledger.correction = ledger.correction.union(correction);
        ledger.add_transforms(transforms);
        Ok(origin.file)
    }

    /// Counts soundings that were readied and then not used.
    pub fn reject(&self, reason: Reason, count: u64) {
        if count > 0 {
            lock(&self.ledger).rejected.add(reason, count);
        }
    }

    pub fn into_ledger(self) -> Ledger {
        unshare(self.ledger)
    }
}
