//! The work on each block of a survey between reading and gridding.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::grid::GridJob;
use super::ledger::Ledger;
use super::prepare;
use super::reduction::Reducer;
use crate::geodesy::{Crs, Transformers};
use crate::ingest::{self, Block, Context, Description, Listed, Stream};
use crate::model::{Batch, ProductCrs, Range, Reason};
use crate::system::{lock, ordered, unshare};
use crate::{Error, Result};

/// The soundings that choose the zone: enough that a few bad fixes do not.
const ZONE_SAMPLE: usize = 1000;

/// The first few blocks are decoded early, to find the zone.
enum Work {
    Decoded(u32, Arc<Description>, Box<Batch>),
    Read(Block),
}

/// What a thread keeps from block to block.
#[derive(Default)]
struct Scratch {
    bytes: Vec<u8>,
    batch: Batch,
    transformers: Transformers,
}

/// The first file that has soundings, and the positions of its first ones.
type Sample = (Arc<Description>, Vec<f64>, Vec<f64>);

/// A survey's blocks, in order.
pub struct Blocks<'a> {
    pub stream: Stream<'a>,
    early: VecDeque<Work>,
    bytes: Option<u64>,
}

impl<'a> Blocks<'a> {
    /// Reads as far as the first soundings. Files that have none are refused.
    pub fn open(files: &'a [Listed], context: &'a Context) -> Result<(Self, Sample)> {
        let (mut stream, mut early, mut ledger) = (Stream::new(files, context), VecDeque::new(), Ledger::default());
        let (mut sample, mut scratch): (Option<Sample>, _) = (None, Scratch::default());
        while sample.as_ref().is_none_or(|(_, xs, _)| xs.len() < ZONE_SAMPLE)
            && let Some(block) = stream.next_block(&mut scratch.bytes)?
        {
            let (source, description) = (block.source, Arc::clone(&block.description));
            block.decode(&scratch.bytes, &mut scratch.batch)?;
            ledger.enter(early.len() as u64, &scratch.batch, Range::default());
            if !scratch.batch.is_empty() {
                let (first, xs, ys) = sample.get_or_insert_with(|| (Arc::clone(&description), Vec::new(), Vec::new()));
                if first.crs == description.crs {
                    xs.extend(&scratch.batch.x);
                    ys.extend(&scratch.batch.y);
                }
            }
            let other_crs = sample.as_ref().is_some_and(|(first, _, _)| first.crs != description.crs);
            early.push_back(Work::Decoded(source, description, Box::new(scratch.batch.clone())));
            if other_crs {
                break;
            }
        }
        match (sample, stream.skipped.first()) {
            (Some(sample), _) => Ok((Self { stream, early, bytes: files.iter().map(|file| file.size).sum() }, sample)),
            (None, Some(why)) if stream.opened.is_empty() => {
                Err(Error::Data(format!("no survey file was found; {why}")))
            }
            (None, _) => {
                Err(ledger.check(&ingest::name(files)).err().unwrap_or(Error::Data("no usable sounding".into())))
            }
        }
    }
}

pub struct Stage<'a> {
    job: &'a GridJob,
    reducer: &'a Reducer<'a>,
    crs: Crs,
    needs_tvu: bool,
    ledger: Mutex<Ledger>,
}

impl<'a> Stage<'a> {
    pub fn new(job: &'a GridJob, reducer: &'a Reducer, crs: ProductCrs, needs_tvu: bool) -> Self {
        let mut ledger = Ledger::default();
        ledger.correction_span = reducer.span();
        Self { job, reducer, crs: crs.into(), needs_tvu, ledger: Mutex::new(ledger) }
    }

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
            self.job.resources.progress.report("reading", blocks.stream.bytes_read(), blocks.bytes);
            let block = match blocks.early.pop_front() {
                None => blocks.stream.next_block(&mut scratch.bytes)?.map(Work::Read),
                decoded => decoded,
            };
            Ok(numbers.next().zip(block))
        };
        let work =
            |scratch: &mut Scratch, (number, block)| work(self.ready(scratch, number, block)?, &mut scratch.batch);
        ordered::run(Scratch::default, take, work, lanes, consume)
    }

    /// Leaves the block in the scratch batch, reduced and in the product's CRS, and gives its file's number.
    fn ready(&self, scratch: &mut Scratch, number: u64, work: Work) -> Result<u32> {
        let (job, batch) = (self.job, &mut scratch.batch);
        let (source, description) = match work {
            Work::Decoded(source, description, decoded) => {
                *batch = *decoded;
                (source, description)
            }
            Work::Read(block) => {
                let origin = (block.source, Arc::clone(&block.description));
                block.decode(&scratch.bytes, batch)?;
                origin
            }
        };
        let untided = self.reducer.check(&description, batch)?;
        let offsets = self.reducer.apply(description.required_crs()?, batch, &mut scratch.transformers)?;
        let assumed = prepare::assume_uncertainty(batch, &job.gridding);
        prepare::add_uncertainty(batch, &offsets);
        if self.needs_tvu {
            prepare::require_tvu(batch, &description)?;
        }
        let transformer = scratch.transformers.between(description.required_crs()?, &self.crs)?;
        transformer.apply(&mut batch.x, &mut batch.y);
        let (transforms, times) = (transformer.take_used(), Range::of(&batch.time));
        prepare::check_consent(&transforms, &job.target)?;

        job.holdout.iter().for_each(|holdout| holdout.take(source, batch, self.crs.is_geographic()));
        let mut ledger = lock(&self.ledger);
        ledger.enter(number, batch, times);
        ledger.assumed += assumed;
        ledger.untided |= untided;
        ledger.add_transforms(transforms);
        Ok(source)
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
