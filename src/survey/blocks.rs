//! A survey's files as one run of blocks, whose first soundings are known before the work begins.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use super::ledger::Ledger;
use crate::ingest::{self, Block, Context, Description, GivenUncertainty, Listed, Storage, StoredBatch, Stream};
use crate::model::{Batch, Range};
use crate::plan::Intake;
use crate::system::resources::Progress;
use crate::system::{lock, unshare};
use crate::{Error, Result};

/// The soundings that choose the zone: enough that a few bad fixes do not.
const ZONE_SAMPLE: usize = 1000;

/// Runs `read` on some files, and again if a reader that guessed from a file's start finds itself wrong.
pub fn with_context<T>(intake: &Intake, files: &[Listed], mut read: impl FnMut(&Context) -> Result<T>) -> Result<T> {
    let mut context = Context::new(&intake.reading)?;
    context.look_ahead = files.iter().any(|file| file.size.is_none());
    context.needs_pings = intake.needs_pings;
    context.needs_time = intake.corrections.has_water_level();
    context.needs_heights = intake.corrections.has_separation();
    context.given = GivenUncertainty {
        tvu: intake.assumed.tvu.is_some() || intake.assumed.order.is_some(),
        thu: intake.assumed.thu.is_some() || intake.assumed.order.is_some(),
        of_level: intake.corrections.least_uncertainty > 0.0,
    };

    let first = read(&context);
    if first.is_err() && context.found_classified.load(Ordering::Relaxed) && !context.look_ahead {
        context.look_ahead = true;
        return read(&context);
    }
    first
}

/// The file that a batch came from.
#[derive(Clone)]
pub struct Origin {
    /// Its place among the files opened.
    pub file: u32,
    pub description: Arc<Description>,
}

/// A block on its way to a thread. The first few were decoded early, to find the zone.
pub enum Pending {
    Decoded(Origin, Box<Batch>),
    Read(Block),
    /// It is being read a second time.
    Stored(Origin, StoredBatch),
}

/// Decoded blocks that are kept to be read again, by their numbers.
#[derive(Default)]
pub struct Replay {
    storage: Storage,
    blocks: Mutex<BTreeMap<u64, Pending>>,
}

impl Replay {
    pub fn keep(&self, number: u64, origin: &Origin, batch: &Batch) -> Result<()> {
        let stored = self.storage.put(&Arc::new(batch.clone()))?;
        lock(&self.blocks).insert(number, Pending::Stored(origin.clone(), stored));
        Ok(())
    }
}

impl Pending {
    /// Leaves the block's soundings in `batch`. `bytes` are those that it was read into.
    pub fn decode(self, bytes: &mut Vec<u8>, batch: &mut Batch) -> Result<Origin> {
        match self {
            Self::Decoded(origin, decoded) => {
                *batch = *decoded;
                Ok(origin)
            }
            Self::Stored(origin, stored) => {
                *batch = Arc::unwrap_or_clone(stored.read()?);
                Ok(origin)
            }
            Self::Read(block) => {
                let origin = Origin { file: block.source, description: Arc::clone(&block.description) };
                block.decode(bytes, batch)?;
                Ok(origin)
            }
        }
    }
}

/// The first file that has soundings, and the positions of the first ones in its CRS.
pub struct Sample {
    pub first: Arc<Description>,
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// The median of its first block's depths.
    pub depth: f64,
}

/// A survey's blocks, in order.
pub struct Blocks<'a> {
    pub stream: Stream<'a>,
    pub sample: Sample,
    /// The files, for a message about them all.
    pub name: String,
    early: VecDeque<Pending>,
    /// `None` if one of the files is a pipe.
    total_bytes: Option<u64>,
}

impl<'a> Blocks<'a> {
    /// Reads as far as the first soundings. Files that have none are refused.
    pub fn open(files: &'a [Listed], context: &'a Context) -> Result<Self> {
        let mut stream = Stream::new(files, context);
        let mut early = VecDeque::new();
        let mut ledger = Ledger::default();
        let mut sample: Option<Sample> = None;
        let mut bytes = Vec::new();

        while let Some(block) = stream.next_block(&mut bytes)? {
            let mut batch = Batch::default();
            let origin = Pending::Read(block).decode(&mut bytes, &mut batch)?;
            ledger.enter(early.len() as u64, &batch, Range::default());
            if sample.is_none() && !batch.is_empty() {
                sample = Some(Sample {
                    first: Arc::clone(&origin.description),
                    xs: Vec::new(),
                    ys: Vec::new(),
                    depth: median(&batch.depth),
                });
            }
            let is_complete = sample.as_mut().is_some_and(|sample| sample.take(&origin.description, &batch));
            early.push_back(Pending::Decoded(origin, Box::new(batch)));
            if is_complete {
                break;
            }
        }

        let name = ingest::name(files);
        let Some(sample) = sample else { return Err(why_no_sounding(&stream, &ledger, &name)) };
        Ok(Self { stream, sample, name, early, total_bytes: files.iter().map(|file| file.size).sum() })
    }

    /// Begins again, once all are read, with those that were kept.
    pub fn rewind(&mut self, replay: Replay) {
        self.early = unshare(replay.blocks).into_values().collect();
    }

    /// Reads the next block into `bytes`.
    pub fn next(&mut self, bytes: &mut Vec<u8>, progress: &Progress) -> Result<Option<Pending>> {
        progress.report("reading", self.stream.bytes_read(), self.total_bytes);
        match self.early.pop_front() {
            Some(decoded) => Ok(Some(decoded)),
            None => Ok(self.stream.next_block(bytes)?.map(Pending::Read)),
        }
    }
}

impl Sample {
    /// The median position, which a few bad fixes do not move.
    pub fn middle(&self) -> (f64, f64) {
        (median(&self.xs), median(&self.ys))
    }

    /// Adds a batch's positions, and says whether the sample is now as large as it will get.
    fn take(&mut self, description: &Description, batch: &Batch) -> bool {
        if description.crs != self.first.crs {
            return true;
        }
        self.xs.extend(&batch.x);
        self.ys.extend(&batch.y);
        self.xs.len() >= ZONE_SAMPLE
    }
}

fn median(values: &[f64]) -> f64 {
    *values.to_vec().select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

fn why_no_sounding(stream: &Stream, ledger: &Ledger, name: &str) -> Error {
    match stream.skipped.first() {
        Some(why) if stream.opened.is_empty() => Error::Data(format!("no survey file was found; {why}")),
        _ => ledger.check(name).err().unwrap_or(Error::Data("no usable sounding".into())),
    }
}
