//! From existing grids to one surface for each of their datums.

use std::sync::{Arc, Mutex};

use leadline_algorithms::Extent;

use super::ledger::Ledger;
use super::prepare;
use super::reduction::Reducer;
use super::regrid::RegridJob;
use super::sources::{self, Coverage, SourceGrid, SourceGrids};
use super::survey::{Gridded, surface_within};
use crate::compile::{self, Draft};
use crate::geodesy::{Crs, Transformers};
use crate::gridder::{Blend, Corners, Gridder, Lane, Routed, shares};
use crate::ingest::Listed;
use crate::model::{
    Audit, Batch, Bounds, Frame, Lattice, Patch, Raster, Reason, Surface, Tiling, VerticalDatum, as_decimal,
};
use crate::system::{lock, ordered, unshare};
use crate::{Error, Result};

/// A piece that covers more cells than these is worked on a window at a time.
const WINDOWS: Tiling = Tiling { shift: 9 };

/// The most windows of one piece: ten billion cells from some thousands.
const MOST_WINDOWS: usize = 40_000;

/// Regrids the files. As part of a larger job it takes its memory from `room`.
pub fn regrid_sources(job: &RegridJob, files: &[Listed], room: Option<&Surface>) -> Result<Gridded> {
    let reduction = job.reduction();
    if job.separation.is_some() && job.target.datum.is_none() {
        return Err(Error::usage("--separation needs --datum, the datum that it leads to"));
    }
    let reducer = job.target.datum.map(|datum| Reducer::new(&reduction, &job.read_options(), datum)).transpose()?;
    let sources = SourceGrids::survey(job, files, reducer.as_ref())?;
    let (lattice, own) = lattice(job, &sources.grids)?;
    let extent = job.target.bounds.map(|bounds| lattice.cover(bounds)).or(own);
    let mut ledger = Ledger::default();
    ledger.correction_span = reducer.as_ref().map(Reducer::span).unwrap_or_default();
    let (blend, ledger) = (job.blend()?, Mutex::new(ledger));
    let (room, mut surfaces, mut spilled) = (surface_within(room, &job.resources)?, Vec::new(), 0);
    for datum in sources.datums() {
        let gridder = Gridder::new(&blend, lattice, extent, &job.resources)?;
        let reducer = reducer.as_ref().filter(|_| job.separation.is_some());
        let mosaic =
            Mosaic { job, blend, lattice, crs: lattice.crs.into(), datum, reducer, gridder: &gridder, ledger: &ledger };
        let (lanes, surface) = (mosaic.pour(&sources.grids, extent)?, room.sibling());
        gridder.finish(lanes, |key, estimated| surface.insert(key, &compile::cells(&estimated).0))?;
        surfaces.push(surface);
        spilled += gridder.spilled();
    }
    let (ledger, mut warnings, mut audit) = (unshare(ledger), sources.warnings, Audit::default());
    warnings.extend(ledger.warnings().iter().map(|warning| warning.replace("soundings", "source cells")));
    audit.files = sources.grids.into_iter().map(|grid| grid.path).collect();
    let draft = Draft { lattice, extent, surfaces, sources: sources.records, audit };
    Ok(Gridded { draft, ledger, spilled: spilled + room.spilled(), radius: None, warnings })
}

/// The product's lattice and, where it is the sources' own, their cells.
fn lattice(job: &RegridJob, grids: &[SourceGrid]) -> Result<(Lattice, Option<Extent>)> {
    let first = &grids[0];
    if let Some(resolution) = job.target.cell_size()? {
        let (x, y) = first.frame.bounds().centre();
        let crs = job.target.stated_crs().map_or_else(|| prepare::zone_of(&first.crs, vec![x], vec![y]), Ok)?;
        return Ok((Lattice::new(crs, resolution)?, None));
    }
    let crs = first.crs.as_product().filter(|own| job.target.output_crs.is_none_or(|asked| asked == *own));
    let own = crs.map(|crs| Lattice { crs, anchor: first.frame.corner, step: first.frame.step });
    let cells = |lattice: Lattice, grid: &SourceGrid| {
        let cells = lattice.cover(grid.frame.bounds());
        let same =
            (cells.columns(), cells.rows(), lattice.step) == (grid.frame.columns, grid.frame.rows, grid.frame.step);
        (same && grid.is_s102 && grid.crs.same_horizontal(&first.crs)).then_some(cells)
    };
    let all = |lattice| grids.iter().try_fold(Extent::EMPTY, |all, grid| Some(all.union(&cells(lattice, grid)?)));
    own.and_then(|lattice| Some((lattice, Some(all(lattice)?)))).ok_or_else(|| {
        Error::usage(
            "give the cell size with --resolution or --scale; only S-102 datasets on one lattice can keep their own",
        )
    })
}

/// The work for one datum.
struct Mosaic<'a> {
    job: &'a RegridJob,
    blend: Blend,
    lattice: Lattice,
    crs: Crs,
    datum: VerticalDatum,
    reducer: Option<&'a Reducer<'a>>,
    gridder: &'a Gridder<'a>,
    ledger: &'a Mutex<Ledger>,
}

/// A piece of a grid, some cells that it may touch, and whether these are the first of its windows.
type Task<'a> = (&'a SourceGrid, Arc<dyn Raster>, usize, Extent, bool);

impl<'a> Mosaic<'a> {
    fn pour(&self, grids: &[SourceGrid], limit: Option<Extent>) -> Result<Vec<Lane<'a>>> {
        let mut grids =
            (0..).zip(grids).filter(|(_, grid)| grid.coverages.iter().any(|own| own.datum == self.datum)).peekable();
        let total = grids.clone().count() as u64 * 1000;
        let (mut open, mut windows) = (None::<(Arc<dyn Raster>, usize)>, Vec::<Task>::new());
        let take = |transformers: &mut Transformers| {
            while let (true, Some(&(number, grid))) = (windows.is_empty(), grids.peek()) {
                let (raster, piece) = match open.take() {
                    Some(open) => open,
                    None => (sources::open(&grid.path, self.job)?.into(), 0),
                };
                if piece == raster.pieces() {
                    grids.next();
                    continue;
                }
                self.job.resources.progress.report(
                    "reading",
                    number * 1000 + (piece * 1000 / raster.pieces()) as u64,
                    Some(total),
                );
                let cells = self.cover(grid, raster.frame(piece), transformers)?;
                let cells = limit.map_or(cells, |limit| cells.intersection(&limit));
                let parts = split(cells)
                    .ok_or_else(|| Error::file(&grid.path, "its cells are far too large for this cell size"))?;
                windows.extend(
                    parts
                        .into_iter()
                        .enumerate()
                        .map(|(index, window)| (grid, Arc::clone(&raster), piece, window, index == 0)),
                );
                open = Some((raster, piece + 1));
            }
            Ok(windows.pop())
        };
        let mut lanes = self.gridder.lanes();
        ordered::run(
            Transformers::default,
            take,
            |transformers, task| self.work(task, transformers),
            &mut lanes,
            Lane::add,
        )?;
        Ok(lanes)
    }

    /// The frame with its longitudes within 180 degrees of zero.
    fn wrapped(grid: &SourceGrid, frame: Frame) -> Frame {
        let turn = if grid.crs.is_geographic() && frame.corner.0 >= 180.0 { 360.0 } else { 0.0 };
        Frame { corner: (frame.corner.0 - turn, frame.corner.1), ..frame }
    }

    /// Cells that hold all of a frame.
    fn cover(&self, grid: &SourceGrid, frame: Frame, transformers: &mut Transformers) -> Result<Extent> {
        let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
            Self::wrapped(grid, frame).bounds().outline(16).into_iter().unzip();
        transformers.between(&grid.crs, &self.crs)?.apply(&mut xs, &mut ys);
        let elsewhere =
            || Error::file(&grid.path, format!("lies in no place that {} can show; check its CRS", self.lattice.crs));
        let cells = self.lattice.cover(Bounds::round(xs.into_iter().zip(ys)).ok_or_else(elsewhere)?);
        // Its edges may bulge between the points.
        Ok(cells.grown(1 + (cells.rows() / 256) as i32, 1 + (cells.columns() / 256) as i32))
    }

    fn work(&self, (grid, raster, piece, window, first): Task, transformers: &mut Transformers) -> Result<Routed> {
        let (mut all, mut ledger) = (Vec::new(), Ledger::default());
        for mut patch in raster.read(piece)? {
            let coverage = &grid.coverages[patch.reference];
            if coverage.datum != self.datum || patch.depth.iter().all(|depth| depth.is_nan()) {
                continue;
            }
            let frame = Self::wrapped(grid, patch.frame);
            self.ready(grid, coverage, &mut patch, &mut ledger, transformers)?;
            let transformer = transformers.between(&grid.crs, &self.crs)?;
            transformer.take_used();
            let corners =
                match frame.bounds().outline(1).into_iter().all(|corner| transformer.point(corner) == Some(corner)) {
                    true => Corners::aligned(frame, self.lattice),
                    false => Corners::warped(frame, self.lattice, |xs, ys| transformer.apply(xs, ys)),
                };
            ledger.add_transforms(transformer.take_used());
            all.extend(shares(&patch, &corners, window, self.blend));
        }
        prepare::check_consent(&ledger.transforms, &self.job.target)?;
        let mut whole = lock(self.ledger);
        whole.assumed += ledger.assumed;
        first.then(|| whole.rejected.merge(&ledger.rejected));
        whole.add_transforms(ledger.transforms);
        drop(whole);
        Ok(self.gridder.route_shares(&all))
    }

    /// Brings a patch to the product's datum, uncertainties and record numbers.
    fn ready(
        &self,
        grid: &SourceGrid,
        coverage: &Coverage,
        patch: &mut Patch,
        ledger: &mut Ledger,
        transformers: &mut Transformers,
    ) -> Result<()> {
        let job = self.job;

        // Only S-102 means a zero as it stands.
        let least = if grid.is_s102 && self.blend != Blend::Tpu { 0.0 } else { f32::MIN_POSITIVE };
        patch.uncertainty.iter_mut().for_each(|value| *value = if *value >= least { *value } else { f32::INFINITY });
        patch.uncertainty.resize(patch.depth.len(), f32::INFINITY);
        if job.tvu.is_some() || job.assume_order.is_some() || self.blend == Blend::Tpu {
            for (value, depth) in patch
                .uncertainty
                .iter_mut()
                .zip(&patch.depth)
                .filter(|(value, depth)| value.is_infinite() && !depth.is_nan())
            {
                let assumed =
                    job.tvu.filter(|tvu| *tvu > 0.0).or(job.assume_order.map(|order| order.tvu((*depth).into())));
                let missing = || {
                    Error::file(
                        &grid.path,
                        "has cells with no uncertainty, which tpu needs; give --tvu or --assume-order",
                    )
                };
                (*value, ledger.assumed) = (assumed.ok_or_else(missing)? as f32, ledger.assumed + 1);
            }
        }

        for run in patch.quality.chunk_by_mut(|a, b| a == b) {
            let number = coverage.numbers.get(&run[0]).copied().filter(|_| run[0] != 0);
            run.fill(number.unwrap_or(coverage.general));
        }
        patch.quality.resize(patch.depth.len(), coverage.general);
        let Some(reducer) = self.reducer else { return Ok(()) };
        let (x, y) = (0..patch.depth.len()).map(|index| patch.frame.node(index)).unzip();
        let offsets =
            reducer.offsets(&grid.crs, &Batch { x, y, ..Batch::default() }, transformers)?.unwrap_or_default();
        for ((depth, uncertainty), offset) in patch.depth.iter_mut().zip(&mut patch.uncertainty).zip(offsets) {
            ledger.rejected.add(Reason::NoSeparation, u64::from(!depth.is_nan() && offset.height.is_nan()));
            *depth = (as_decimal(*depth) + offset.height) as f32;
            *uncertainty = f64::from(*uncertainty).hypot(offset.uncertainty) as f32;
        }
        Ok(())
    }
}

/// Some cells as windows of a workable size; `None` if they are beyond reason.
fn split(cells: Extent) -> Option<Vec<Extent>> {
    match cells.len() {
        0 => Some(Vec::new()),
        count if count <= 2 << (2 * WINDOWS.shift) => Some(vec![cells]),
        _ if WINDOWS.covering(cells).len() > MOST_WINDOWS => None,
        _ => Some(WINDOWS.keys(cells).map(|key| WINDOWS.extent(key).intersection(&cells)).collect()),
    }
}
