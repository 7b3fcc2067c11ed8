//! From a survey's files to its surface.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use leadline_algorithms::{Estimator, Extent, Method, PredictedSurface, Settings, Weighting};

use super::grid::GridJob;
use super::ledger::Ledger;
use super::prepare;
use crate::compile;
use crate::geodesy::{Crs, Transformers};
use crate::gridder::{Gridder, Lane, Routed};
use crate::ingest::{self, Block, Context, Description, Listed, Stream};
use crate::model::{Batch, Date, Lattice, QualityRecord, Range, Reason, Resolution, Surface, Tiling, VerticalDatum};
use crate::system::{lock, ordered, unshare};
use crate::{Error, Result};

/// The share of the memory budget for finished tiles.
pub const SURFACE_SHARE: f64 = 0.15;

/// The soundings that choose the zone: enough that a few bad fixes do not.
const ZONE_SAMPLE: usize = 1000;

/// A survey on a lattice.
pub struct Gridded {
    pub lattice: Lattice,
    /// The cells asked for, if any were.
    pub extent: Option<Extent>,
    pub surface: Surface,
    pub datum: VerticalDatum,
    pub sources: BTreeMap<u32, (QualityRecord, VerticalDatum)>,
    pub ledger: Ledger,
    pub files: Vec<Arc<Description>>,
    pub spilled: u64,
    pub warnings: Vec<String>,
}

/// A block on its way to the gridder. The first few are decoded early, to find the zone.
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

/// Grids the files as one survey.
pub fn grid_survey(job: &GridJob, files: &[Listed], resolution: Resolution) -> Result<Gridded> {
    let mut context = Context::new(&job.read)?;
    context.look_ahead = files.iter().any(|file| file.size.is_none());
    let first = attempt(job, files, resolution, &context);
    if first.is_err() && context.guessed_wrong.load(Ordering::Relaxed) && !context.look_ahead {
        context.look_ahead = true;
        return attempt(job, files, resolution, &context);
    }
    first
}

fn attempt(job: &GridJob, files: &[Listed], resolution: Resolution, context: &Context) -> Result<Gridded> {
    let mut stream = Stream::new(files, context);
    let (mut early, mut ledger) = (VecDeque::new(), Ledger::default());
    let sample = read_ahead(&mut stream, &mut early)?;
    let Some((first, xs, ys)) = sample else {
        for (number, work) in (0..).zip(&early) {
            if let Work::Decoded(_, _, batch) = work {
                ledger.enter(number, batch, Range::default());
            }
        }
        return Err(ledger
            .check(&ingest::name(files))
            .err()
            .unwrap_or_else(|| Error::Data("no usable sounding".into())));
    };
    let datum = prepare::product_datum(&job.target, &first.path, &first.reference)?;
    let first_crs = first.required_crs()?;
    let crs = job.target.stated_crs().map_or_else(|| prepare::zone_of(first_crs, xs, ys), Ok)?;
    let lattice = Lattice::new(crs, resolution)?;
    let extent = job.target.bounds.map(|bounds| lattice.cover(bounds));
    let estimator = estimator(job, lattice, resolution, datum)?;
    let gridder = Gridder::new(&*estimator, lattice, extent, &job.resources)?;

    let stage = Stage {
        job,
        gridder: &gridder,
        crs: crs.into(),
        datum,
        needs_tvu: estimator.needs_tvu(),
        ledger: Mutex::new(ledger),
    };
    let total = files.iter().map(|file| file.size).sum();
    let mut numbers = 0..;
    let take = |scratch: &mut Scratch| {
        job.resources.progress.report("reading", stream.bytes_read(), total);
        let work = match early.pop_front() {
            None => stream.next_block(&mut scratch.bytes)?.map(Work::Read),
            decoded => decoded,
        };
        Ok(numbers.next().zip(work))
    };
    let mut lanes = gridder.lanes();
    ordered::run(
        Scratch::default,
        take,
        |scratch, (number, work)| stage.route(scratch, number, work),
        &mut lanes,
        Lane::add,
    )?;
    let mut ledger = unshare(stage.ledger);
    ledger.check(&ingest::name(files))?;

    let surface = Surface::new(Tiling { shift: job.resources.tile_shift()? }, job.resources.budget(SURFACE_SHARE));
    gridder.finish(lanes, |key, estimated| surface.insert(key, &compile::cells(&estimated)))?;
    let mut warnings = stream.skipped;
    warnings.extend(file_warnings(&stream.opened));
    warnings.extend(ledger.warnings());
    if extent.is_none() {
        warnings.extend(remove_strays(&surface, &lattice, &mut ledger));
    }
    ledger.transforms.sort_by(|a, b| (&a.from, &a.operation).cmp(&(&b.from, &b.operation)));
    let day = |time: f64| Date::from_time(time).map(|date| date.to_string());
    let dated = QualityRecord {
        start_date: day(ledger.times.min),
        end_date: day(ledger.times.max),
        ..QualityRecord::default()
    };
    let sources = compile::survey_records(&job.survey.stated_over(dated), datum);
    let spilled = gridder.spilled() + surface.spilled();
    Ok(Gridded { lattice, extent, surface, datum, sources, ledger, files: stream.opened, spilled, warnings })
}

type Sample = (Arc<Description>, Vec<f64>, Vec<f64>);

/// Decodes the first blocks into `early`, and gives the positions in the first file that has any.
fn read_ahead(stream: &mut Stream, early: &mut VecDeque<Work>) -> Result<Option<Sample>> {
    let (mut sample, mut scratch): (Option<Sample>, _) = (None, Scratch::default());
    while sample.as_ref().is_none_or(|(_, xs, _)| xs.len() < ZONE_SAMPLE)
        && let Some(block) = stream.next_block(&mut scratch.bytes)?
    {
        let (source, description) = (block.source, Arc::clone(&block.description));
        block.decode(&scratch.bytes, &mut scratch.batch)?;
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
    match stream.skipped.first() {
        Some(why) if stream.opened.is_empty() => Err(Error::Data(format!("no survey file was found; {why}"))),
        _ => Ok(sample),
    }
}

/// The work on each block between reading and gridding.
struct Stage<'a> {
    job: &'a GridJob,
    gridder: &'a Gridder<'a>,
    crs: Crs,
    datum: VerticalDatum,
    needs_tvu: bool,
    ledger: Mutex<Ledger>,
}

impl Stage<'_> {
    fn route(&self, scratch: &mut Scratch, number: u64, work: Work) -> Result<Routed> {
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
        let assumed = prepare::assume_uncertainty(batch, &job.gridding);
        if self.needs_tvu {
            prepare::require_tvu(batch, &description)?;
        }
        prepare::check_reference(&description, self.datum)?;
        let transformer = scratch.transformers.between(description.required_crs()?, &self.crs)?;
        transformer.apply(&mut batch.x, &mut batch.y);
        let transforms = transformer.take_used();
        let (routed, times) = (self.gridder.route(batch, source)?, Range::of(&batch.time));
        prepare::check_consent(&transforms, &job.target)?;

        let mut ledger = lock(&self.ledger);
        ledger.enter(number, batch, times);
        ledger.assumed += assumed;
        ledger
            .rejected
            .add(if job.target.bounds.is_some() { Reason::OutsideBounds } else { Reason::Stray }, routed.outside);
        for transform in transforms {
            if !ledger.transforms.contains(&transform) {
                ledger.transforms.push(transform);
            }
        }
        Ok(routed)
    }
}

fn estimator(
    job: &GridJob,
    lattice: Lattice,
    resolution: Resolution,
    datum: VerticalDatum,
) -> Result<Arc<dyn Estimator>> {
    let mut settings = job.gridding.settings()?;
    let Some(path) = &job.gridding.predicted else { return Ok(job.gridding.method.estimator(&settings)?.into()) };
    let mut earlier = GridJob {
        read: job.read.clone(),
        resources: job.resources.clone(),
        target: job.target.clone(),
        ..GridJob::default()
    };
    (earlier.target.output_crs, earlier.target.datum, earlier.target.bounds) = (Some(lattice.crs), Some(datum), None);
    (earlier.gridding.method, earlier.gridding.weighting) = ("mean".parse::<Method>()?, Some(Weighting::Uniform));
    (earlier.gridding.tvu, earlier.gridding.assume_order) = (job.gridding.tvu, job.gridding.assume_order);
    let surface = grid_survey(&earlier, &ingest::list(std::slice::from_ref(path))?, resolution)?.surface;
    let mut predicted = PredictedSurface::default();
    for key in surface.keys() {
        surface.visit(surface.tiling().extent(key), |column, row, cell| {
            if cell.is_filled() {
                // Where the earlier survey does not know its uncertainty, that of the poorest order is taken.
                let fallback = leadline_algorithms::Order::Two.tvu(cell.depth.into());
                predicted.insert(
                    column,
                    row,
                    cell.depth.into(),
                    Some(cell.uncertainty.into()).filter(|u| *u > 0.0).unwrap_or(fallback),
                );
            }
        })?;
    }
    settings.predicted = Some(Arc::new(predicted));
    Ok(job.gridding.method.estimator(&settings)?.into())
}

/// Refuses settings that the method cannot take, before any file is read.
pub fn check_method(job: &GridJob) -> Result<()> {
    let mut settings: Settings = job.gridding.settings()?;
    settings.predicted = job.gridding.predicted.as_ref().map(|_| Arc::default());
    Ok(job.gridding.method.estimator(&settings).map(drop)?)
}

fn remove_strays(surface: &Surface, lattice: &Lattice, ledger: &mut Ledger) -> Option<String> {
    let strays = compile::remove_strays(surface, lattice);
    ledger.rejected.add(Reason::Stray, strays.iter().map(|stray| stray.soundings).sum());
    let describe = |stray: &crate::model::Totals| {
        let (x, y) = lattice.bounds(stray.known).centre();
        let decimals = if lattice.crs.is_geographic() { 5 } else { 0 };
        let depth = stray.depth.as_stored().map(|depth| format!(", least depth {} m", depth.min)).unwrap_or_default();
        format!("; {} near {x:.decimals$}, {y:.decimals$}{depth}", stray.soundings)
    };
    let places: String = strays.iter().filter(|stray| stray.soundings > 0).take(5).map(describe).collect();
    let count = Some(ledger.rejected.get(Reason::Stray)).filter(|count| *count > 0)?;
    Some(format!(
        "{count} stray soundings far from the survey were left out{places}. If they are real, give --bounds that hold them"
    ))
}

/// Each warning once, with the first file that drew it.
pub fn file_warnings(files: &[Arc<Description>]) -> Vec<String> {
    let mut drawn: Vec<(&String, &Description, usize)> = Vec::new();
    for (warning, file) in files.iter().flat_map(|file| file.warnings.iter().map(move |warning| (warning, file))) {
        match drawn.iter_mut().find(|(known, _, _)| *known == warning) {
            Some((_, _, others)) => *others += 1,
            None => drawn.push((warning, file, 0)),
        }
    }
    let describe = |(warning, file, others): (&String, &Description, usize)| match others {
        0 => format!("{}: {warning}", file.path.display()),
        _ => format!("{} (and {others} more): {warning}", file.path.display()),
    };
    drawn.into_iter().map(describe).collect()
}
