//! From a survey's files to its surface.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::Ordering;

use super::designated;
use super::estimator::estimator;
use super::grid::GridJob;
use super::ledger::Ledger;
use super::prepare;
use super::reduction::Reducer;
use super::spool::Spool;
use super::stage::{Blocks, Stage};
use crate::Result;
use crate::compile::{self, Draft};
use crate::gridder::{Gridder, Lane, place};
use crate::ingest::{self, Context, Listed};
use crate::model::{Audit, Cause, Date, Lattice, QualityRecord, Range, Reason, Resolution, Surface, Tiling, Totals};
use crate::system::resources::Resources;
use crate::system::{lock, unshare};

/// The share of the memory budget for finished tiles.
const SURFACE_SHARE: f64 = 0.15;

/// Some input on a lattice.
pub struct Gridded {
    pub draft: Draft,
    pub ledger: Ledger,
    pub spilled: u64,
    /// The radius of influence, whether given or found.
    pub radius: Option<f64>,
    pub warnings: Vec<String>,
}

pub fn empty_surface(resources: &Resources) -> Result<Surface> {
    Ok(Surface::new(Tiling { shift: resources.tile_shift()? }, resources.budget(SURFACE_SHARE)))
}

/// An empty surface that shares the memory of `room`, if there is one.
pub fn surface_within(room: Option<&Surface>, resources: &Resources) -> Result<Surface> {
    room.map_or_else(|| empty_surface(resources), |room| Ok(room.sibling()))
}

/// Runs `read` on some files, and again if a reader that guessed from a file's start finds itself wrong.
pub fn with_context<T>(job: &GridJob, files: &[Listed], mut read: impl FnMut(&Context) -> Result<T>) -> Result<T> {
    let mut context = Context::new(&job.read)?;
    context.look_ahead = files.iter().any(|file| file.size.is_none());
    context.needs_time = job.reduction.water_level.is_some();
    let first = read(&context);
    if first.is_err() && context.guessed_wrong.load(Ordering::Relaxed) && !context.look_ahead {
        context.look_ahead = true;
        return read(&context);
    }
    first
}

/// Grids the files as one survey. As part of a larger job it takes its memory from `room`, and may
/// have nothing within the bounds.
pub fn grid_survey(job: &GridJob, files: &[Listed], resolution: Resolution, room: Option<&Surface>) -> Result<Gridded> {
    with_context(job, files, |context| attempt(job, files, resolution, room, context))
}

fn attempt(
    job: &GridJob,
    files: &[Listed],
    resolution: Resolution,
    room: Option<&Surface>,
    context: &Context,
) -> Result<Gridded> {
    let (mut blocks, (first, xs, ys)) = Blocks::open(files, context)?;
    let datum = prepare::product_datum(&job.target, &first.path, &first.reference)?;
    let first_crs = first.required_crs()?;
    let crs = job.target.stated_crs().map_or_else(|| prepare::zone_of(first_crs, xs, ys), Ok)?;
    let lattice = Lattice::new(crs, resolution)?;
    let extent = job.target.bounds.map(|bounds| lattice.cover(bounds));
    let reducer = Reducer::new(&job.reduction, &job.read, datum)?;
    let stage = Stage::new(job, &reducer, crs, job.gridding.unplaced()?.needs_tvu());
    let (spool, radius) =
        job.gridding.finds_radius().then(|| Spool::fill(&stage, &mut blocks, lattice)).transpose()?.unzip();
    let estimator = estimator(job, lattice, resolution, datum, radius)?;
    let gridder = Gridder::new(&*estimator, lattice, extent, &job.resources)?.screened(job.safety.screen());
    let listed =
        job.safety.designated.as_ref().map(|path| designated::read(path, job, first_crs, datum, crs)).transpose()?;

    let (mut lanes, marked) = (gridder.lanes(), Mutex::new(Vec::new()));
    let route = |file: u32, batch: &mut _| {
        let routed = gridder.route(batch, file)?;
        stage.reject(if extent.is_some() { Reason::OutsideBounds } else { Reason::Stray }, routed.outside);
        lock(&marked).extend(designated::marked(batch, lattice).into_iter().map(|sounding| (sounding, file)));
        Ok(routed)
    };
    match spool {
        Some(spool) => spool.run(route, &mut lanes, Lane::add)?,
        None => stage.run(&mut blocks, route, &mut lanes, Lane::add)?,
    }
    let (mut ledger, stream) = (stage.into_ledger(), blocks.stream);
    if !(room.is_some() && ledger.rejected.get(Reason::OutsideBounds) > 0) {
        ledger.check(&ingest::name(files))?;
    }

    let (surface, mut audit) = (surface_within(room, &job.resources)?, Audit::default());
    audit.files = stream.opened.iter().map(|file| file.path.clone()).chain(job.safety.designated.clone()).collect();
    audit.brief = job.review.audit.is_none() && job.review.report.is_none();
    let accounts = Mutex::new((&mut audit, &mut ledger));
    gridder.finish(lanes, |key, estimated| {
        let (cells, findings) = compile::cells(&estimated);
        surface.insert(key, &cells)?;
        let (audit, ledger) = &mut *lock(&accounts);
        findings.into_iter().for_each(|finding| audit.add(finding));
        ledger.rejected.add(Reason::Flier, estimated.fliers);
        Ok(())
    })?;
    let mut warnings = crate::model::warnings(&stream.skipped);
    warnings.extend(file_warnings(stream.opened.iter().flat_map(|file| {
        file.notices
            .iter()
            .map(ToString::to_string)
            .chain(reducer.lidar_warning(file))
            .map(|warning| (file.path.as_path(), warning))
    })));
    warnings.extend(ledger.warnings());
    if extent.is_none() && !job.safety.keep_strays {
        warnings.extend(remove_strays(&surface, &lattice, &mut ledger, &mut audit));
    }
    if let Some(largest) = job.safety.trim_islands {
        ledger.rejected.add(Reason::Trimmed, compile::trim_islands(&surface, largest.into(), &mut audit)?);
    }
    let mut marked = unshare(marked);
    if let Some((batch, notes)) = listed {
        marked.extend(place(lattice, &batch).into_iter().map(|sounding| (sounding, stream.opened.len() as u32)));
        warnings.extend(notes);
    }
    compile::designate(
        &surface,
        extent.unwrap_or_else(|| designated::vicinity(&surface, &lattice)),
        marked,
        &mut audit,
    )?;
    if let Some(width) = job.safety.fill_gaps {
        compile::fill_gaps(&surface, &lattice, width)?;
    }
    warnings.extend(audit_warnings(&audit, room.is_some()));
    let sources = compile::survey_records(&job.survey.stated_over(dated(ledger.times)), datum);
    let spilled = gridder.spilled() + surface.spilled();
    Ok(Gridded {
        draft: Draft { lattice, extent, surfaces: vec![surface], sources, audit },
        ledger,
        spilled,
        radius: radius.or(job.gridding.radius),
        warnings,
    })
}

/// A record with the days of the first and last of some times.
pub fn dated(times: Range) -> QualityRecord {
    let day = |time: f64| Date::from_time(time).map(|date| date.to_string());
    QualityRecord { start_date: day(times.min), end_date: day(times.max), ..QualityRecord::default() }
}

fn audit_warnings(audit: &Audit, may_miss: bool) -> Vec<String> {
    let notable = [
        (Cause::Sparse, "shoal soundings lie in data too sparse to corroborate them, and were kept"),
        (Cause::DesignatedOutside, "designated soundings lie outside the grid, and were left out"),
        (Cause::Trimmed, "islands were trimmed, and may have held shoals"),
    ];
    let met = notable
        .into_iter()
        .filter(|(cause, _)| audit.count(*cause) > 0 && !(may_miss && *cause == Cause::DesignatedOutside));
    met.map(|(cause, text)| format!("{} {text}; --audit lists them", audit.count(cause))).collect()
}

fn remove_strays(surface: &Surface, lattice: &Lattice, ledger: &mut Ledger, audit: &mut Audit) -> Option<String> {
    let strays = compile::remove_strays(surface, lattice);
    ledger.rejected.add(Reason::Stray, strays.iter().map(|stray| stray.soundings).sum());
    audit.findings.retain(|found| !strays.iter().any(|stray| stray.known.contains(found.column, found.row)));
    let describe = |stray: &Totals| {
        let (x, y) = lattice.bounds(stray.known).centre();
        let decimals = if lattice.crs.is_geographic() { 5 } else { 0 };
        let depth = stray.depth.as_stored().map(|depth| format!(", least depth {} m", depth.min)).unwrap_or_default();
        format!("; {} near {x:.decimals$}, {y:.decimals$}{depth}", stray.soundings)
    };
    let places: String = strays.iter().filter(|stray| stray.soundings > 0).take(5).map(describe).collect();
    let count = Some(ledger.rejected.get(Reason::Stray)).filter(|count| *count > 0)?;
    Some(format!(
        "{count} stray soundings far from the survey were left out{places}. If they are real, give --keep-strays or --bounds"
    ))
}

/// Each warning once, with the first file that drew it.
pub fn file_warnings<'a>(all: impl Iterator<Item = (&'a Path, String)>) -> Vec<String> {
    let mut drawn: Vec<(String, &Path, usize)> = Vec::new();
    for (path, warning) in all {
        match drawn.iter_mut().find(|(known, _, _)| *known == warning) {
            Some((_, _, others)) => *others += 1,
            None => drawn.push((warning, path, 0)),
        }
    }
    let describe = |(warning, path, others): (String, &Path, usize)| match others {
        0 => format!("{}: {warning}", path.display()),
        _ => format!("{} (and {others} more): {warning}", path.display()),
    };
    drawn.into_iter().map(describe).collect()
}
