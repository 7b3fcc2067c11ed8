//! From existing grids to one surface for each of their datums.

use std::sync::Mutex;

use leadline_algorithms::Extent;

use super::designated::{self, Designation, tracked_in};
use super::pieces::{Pieces, Task};
use super::sources::{Coverage, SourceGrid, SourceGrids};
use crate::geodesy::{Crs, Transformer, Transformers};
use crate::gridder::{Blend, Corners, Gridder, Lane, Routed, contributions};
use crate::ingest::Listed;
use crate::model::{
    Audit, Batch, Code, Frame, Lattice, Mask, Notice, Patch, ProductCrs, Reason, Sources, VerticalDatum, as_decimal,
    turn_toward,
};
use crate::plan::{Layout, MosaicLayout, MosaicPlan};
use crate::surface;
use crate::surface::UnfinishedProduct;
use crate::survey::{
    Gridded, Ledger, Listener, Listing, PlacedDepth, Reducer, SurveyBasics, Workspace, placed, vicinity,
};
use crate::survey::{check_consent, zone_of};
use crate::system::resources::Resources;
use crate::system::{lock, ordered, unshare};
use crate::{Error, Result};

/// Regrids some files as one.
pub fn regrid_sources(
    plan: &MosaicPlan,
    layout: MosaicLayout,
    files: &[Listed],
    workspace: Workspace,
) -> Result<Gridded> {
    run(plan, layout, files, workspace, None)
}

/// Gives a listener the cells that regridding would use, without gridding them.
pub fn replay_grids(
    plan: &MosaicPlan,
    layout: Layout,
    files: &[Listed],
    workspace: Workspace,
    listener: Listener,
) -> Result<()> {
    run(plan, MosaicLayout::Given(layout), files, workspace, Some(listener)).map(drop)
}

/// The notices that regridding would give for one file before reading any depth.
pub fn grid_notices(plan: &MosaicPlan, file: &Listed) -> Result<Vec<Notice>> {
    let reducer = plan.intake.datum.map(|datum| Reducer::new(&plan.intake, datum)).transpose()?;
    Ok(SourceGrids::describe(plan, std::slice::from_ref(file), reducer.as_ref())?.notices)
}

/// What the first of some grids settles for them all. The designated soundings are in degrees.
pub fn open_grids(plan: &MosaicPlan, first: &Listed) -> Result<SurveyBasics> {
    let sources = SourceGrids::describe(plan, std::slice::from_ref(first), None)?;
    let resources = Resources::default();
    let read = |path| designated::read(path, plan, &sources, ProductCrs::WGS84, Workspace::new(&resources));
    let listing = plan.designated.as_deref().map(read).transpose()?.unwrap_or_default();
    let crs = sources.grids[0].crs.clone();
    Ok(SurveyBasics { crs, decisions: Vec::new(), designated: listing.soundings, notices: listing.notices })
}

fn run(
    plan: &MosaicPlan,
    layout: MosaicLayout,
    files: &[Listed],
    workspace: Workspace,
    listener: Option<Listener>,
) -> Result<Gridded> {
    let checked_datum = plan.intake.datum.filter(|_| !plan.is_verbatim);
    let reducer = checked_datum.map(|datum| Reducer::new(&plan.intake, datum)).transpose()?;
    let mut sources = SourceGrids::describe(plan, files, reducer.as_ref())?;
    let (lattice, own_extent) = lattice(layout, &sources.grids)?;
    if let MosaicLayout::On { keeps_positions: true, .. } = layout {
        for grid in &mut sources.grids {
            grid.crs = lattice.crs.into();
        }
    }
    let extent = layout.bounds().map(|bounds| lattice.cover(bounds)).or(own_extent);
    let read = |path| designated::read(path, plan, &sources, lattice.crs, workspace);
    let listing: Listing = plan.designated.as_deref().map(read).transpose()?.unwrap_or_default();
    // The list is on the first datum.
    let mut listed = placed(&listing.soundings);
    listener.inspect(|listener| listener(&listed));
    let mut outside = 0;

    let ledger = Mutex::new(Ledger::with_correction_span(reducer.as_ref().map(Reducer::span).unwrap_or_default()));
    let reducer = reducer.as_ref().filter(|_| plan.intake.corrections.has_separation());
    let empty_surface = workspace.surface()?;
    let mut surfaces = Vec::new();
    let mut spilled = 0;
    for datum in sources.datums() {
        let gridder = Gridder::new(&plan.blend, lattice, extent, workspace.resources)?;
        let mosaic = Mosaic {
            plan,
            lattice,
            crs: lattice.crs.into(),
            datum,
            reducer,
            mask: workspace.mask,
            listener,
            gridder: &gridder,
            ledger: &ledger,
            records: &sources.records,
            tracked: Mutex::default(),
        };
        let on_datum = sources.grids.iter().filter(|grid| grid.coverages.iter().any(|own| own.datum == datum));
        let mut pieces = Pieces::new(on_datum.collect(), &plan.intake.reading, lattice, extent);

        let mut lanes = gridder.lanes();
        let take = |transformers: &mut Transformers| pieces.next(transformers, &workspace.resources.progress);
        let work = |transformers: &mut Transformers, task| mosaic.route(task, transformers);
        ordered::run(Transformers::default, take, work, &mut lanes, Lane::add)?;

        let surface = empty_surface.sibling();
        gridder.finish(lanes, |key, estimated| match plan.is_verbatim {
            true => surface.insert(key, &estimated.nodes.iter().map(surface::verbatim).collect::<Vec<_>>()),
            false => surface.insert(key, &surface::finish_tile(&estimated, false).cells),
        })?;
        if !plan.is_verbatim && listener.is_none() {
            let area = extent.unwrap_or_else(|| vicinity(&surface, &lattice));
            let designation = Designation { surface: &surface, lattice, area, records: &sources.records, datum };
            designation.apply(&lock(&mosaic.tracked))?;
            outside += designation.apply(&std::mem::take(&mut listed))?;
        }
        surfaces.push(surface);
        spilled += gridder.spilled();
    }

    let mut ledger = unshare(ledger);
    ledger.readings = sources.readings;
    ledger.readings.extend(listing.readings);
    let mut notices = [sources.notices, ledger.notices("source cells"), listing.notices].concat();
    // Those outside one part of a larger job may well lie in another.
    if outside > 0 && !workspace.is_part() {
        let message = format!("{outside} designated soundings lie outside the grid, and were left out");
        notices.push(Notice::new(Code::DESIGNATED_OUTSIDE, message));
    }
    let files = sources.grids.len();
    let mut audit = Audit::default();
    audit.files = sources.grids.into_iter().map(|grid| grid.path).collect();
    let unfinished = UnfinishedProduct { lattice, extent, surfaces, sources: sources.records, audit };
    Ok(Gridded {
        unfinished,
        ledger,
        files,
        spilled: spilled + empty_surface.spilled(),
        radius: None,
        lines: Vec::new(),
        cell_size: None,
        notices,
    })
}

/// The product's lattice and, where it is the sources' own, their cells.
fn lattice(layout: MosaicLayout, grids: &[SourceGrid]) -> Result<(Lattice, Option<Extent>)> {
    match layout {
        MosaicLayout::Given(layout) => {
            let (x, y) = grids[0].frame.bounds().centre();
            let crs = layout.crs.map_or_else(|| zone_of(&grids[0].crs, vec![x], vec![y]), Ok)?;
            Ok((Lattice::new(crs, layout.resolution)?, None))
        }
        MosaicLayout::On { lattice, .. } => Ok((lattice, None)),
        MosaicLayout::OfSources { crs, .. } => match shared_lattice(grids, crs) {
            Some((lattice, cells)) => Ok((lattice, Some(cells))),
            None => Err(Error::usage(
                "give the cell size with --resolution or --scale; only S-102 datasets on one lattice can keep their own",
            )),
        },
    }
}

/// The lattice that some S-102 datasets share, in the CRS asked for, and the cells that hold them all.
fn shared_lattice(grids: &[SourceGrid], asked: Option<ProductCrs>) -> Option<(Lattice, Extent)> {
    let first = &grids[0];
    let crs = first.crs.as_product().filter(|own| asked.is_none_or(|asked| asked == *own))?;
    let lattice = Lattice { crs, anchor: first.frame.corner, step: first.frame.step };

    let mut all = Extent::EMPTY;
    for grid in grids {
        let cells = lattice.cover(grid.frame.bounds());
        let is_aligned =
            cells.columns() == grid.frame.columns && cells.rows() == grid.frame.rows && lattice.step == grid.frame.step;
        if !(is_aligned && grid.is_s102 && grid.crs.same_horizontal(&first.crs)) {
            return None;
        }
        all = all.union(&cells);
    }
    Some((lattice, all))
}

/// The work for one datum.
struct Mosaic<'a> {
    plan: &'a MosaicPlan,
    lattice: Lattice,
    crs: Crs,
    datum: VerticalDatum,
    reducer: Option<&'a Reducer<'a>>,
    mask: Option<&'a Mask>,
    /// If there is a listener, it receives the cells instead of the gridder.
    listener: Option<Listener<'a>>,
    gridder: &'a Gridder<'a>,
    ledger: &'a Mutex<Ledger>,
    records: &'a Sources,
    /// The cells of the tracking lists that have been read.
    tracked: Mutex<Vec<PlacedDepth>>,
}

impl Mosaic<'_> {
    /// Reads a piece, and routes its contributions to the cells of the task's window.
    fn route(&self, task: Task, transformers: &mut Transformers) -> Result<Routed> {
        let grid = task.grid;
        let mut all = Vec::new();
        let mut ledger = Ledger::default();
        for mut patch in task.raster.read(task.piece)? {
            if let Some(region) = task.region {
                region.clip(&mut patch);
            }
            let coverage = &grid.coverages[patch.reference];
            if coverage.datum != self.datum || patch.depth.iter().all(|depth| depth.is_nan()) {
                continue;
            }
            ledger.assumed += self.complete_uncertainty(grid, &mut patch)?;
            renumber_records(coverage, &mut patch);
            if let Some(reducer) = self.reducer {
                reduce(reducer, &grid.crs, &mut patch, transformers, &mut ledger)?;
            }

            let transformer = transformers.between(&grid.crs, &self.crs)?;
            transformer.take_used();
            let corners = self.corners(patch.frame, task.longitude, transformer);
            ledger.add_transforms(transformer.take_used());
            self.apply_mask(&mut patch, &corners);
            match self.listener {
                Some(listener) => listener(&self.depths(&patch, &corners)),
                None => all.extend(contributions(&patch, &corners, task.window, self.plan.blend)),
            }
            let tracked = tracked_in(&patch, &task.raster.description().designated).into_iter();
            lock(&self.tracked).extend(tracked.filter_map(|index| self.placed(&patch, &corners, index)));
        }
        check_consent(&ledger.transforms, self.plan.intake.allow_ballpark)?;

        let mut whole = lock(self.ledger);
        whole.assumed += ledger.assumed;
        whole.correction = whole.correction.union(ledger.correction);
        if task.counts_rejections {
            whole.rejected.merge(&ledger.rejected);
        }
        whole.add_transforms(ledger.transforms);
        drop(whole);
        Ok(self.gridder.route_contributions(&all))
    }

    /// Where a frame's cells lie. On a lattice in degrees they lie about `longitude`, so that none spans the globe.
    fn corners(&self, frame: Frame, longitude: Option<f64>, transformer: &mut Transformer) -> Corners {
        let turn = |x: f64| longitude.map_or(0.0, |longitude| turn_toward(x, longitude));
        if frame.bounds().outline(1).into_iter().all(|corner| transformer.point(corner) == Some(corner)) {
            let (west, south) = frame.corner;
            let (middle, _) = frame.bounds().centre();
            return Corners::aligned(Frame { corner: (west + turn(middle), south), ..frame }, self.lattice);
        }
        Corners::warped(frame, self.lattice, |xs, ys| {
            transformer.apply(xs, ys);
            for x in xs {
                *x += turn(*x);
            }
        })
    }

    /// Empties the cells that lie wholly outside the survey's area.
    fn apply_mask(&self, patch: &mut Patch, corners: &Corners) {
        let Some(mask) = self.mask.filter(|mask| mask.area.is_some()) else { return };
        for (index, depth) in patch.depth.iter_mut().enumerate().filter(|(_, depth)| !depth.is_nan()) {
            if !corners.cell_bounds(&patch.frame, index, &self.lattice).is_some_and(|place| mask.admits(place)) {
                *depth = f32::NAN;
            }
        }
    }

    /// The measured cells of a patch. An interpolated one shows nothing of what lies at its place.
    fn depths(&self, patch: &Patch, corners: &Corners) -> Vec<PlacedDepth> {
        let interpolated: Vec<u32> = self
            .records
            .iter()
            .filter(|(_, (record, _))| record.is_interpolated())
            .map(|(number, _)| *number)
            .collect();
        let is_measured =
            |index: &usize| !patch.depth[*index].is_nan() && !interpolated.contains(&patch.quality[*index]);
        (0..patch.depth.len()).filter(is_measured).filter_map(|index| self.placed(patch, corners, index)).collect()
    }

    fn placed(&self, patch: &Patch, corners: &Corners, index: usize) -> Option<PlacedDepth> {
        Some(PlacedDepth { place: corners.cell_bounds(&patch.frame, index, &self.lattice)?, depth: patch.depth[index] })
    }

    /// Gives every cell an uncertainty, infinite if it stays unknown, and counts those that are assumed.
    fn complete_uncertainty(&self, grid: &SourceGrid, patch: &mut Patch) -> Result<u64> {
        let needs_uncertainty = self.plan.blend == Blend::Tpu;
        // Only in S-102 is an uncertainty of zero a real value. In other formats it means unknown.
        let least = if grid.is_s102 && !needs_uncertainty { 0.0 } else { f32::MIN_POSITIVE };
        for value in &mut patch.uncertainty {
            *value = if *value >= least { *value } else { f32::INFINITY };
        }
        patch.uncertainty.resize(patch.depth.len(), f32::INFINITY);

        let assumed = self.plan.intake.assumed;
        if assumed.tvu.is_none() && assumed.order.is_none() && !needs_uncertainty {
            return Ok(0);
        }
        let mut count = 0;
        for (value, &depth) in patch.uncertainty.iter_mut().zip(&patch.depth) {
            if value.is_infinite() && !depth.is_nan() {
                let tvu = assumed.tvu.filter(|tvu| *tvu > 0.0).or(assumed.order.map(|order| order.tvu(depth.into())));
                let missing = "has cells with no uncertainty, which tpu needs; give --tvu or --assume-order";
                *value = tvu.ok_or_else(|| Error::file(&grid.path, missing))? as f32;
                count += 1;
            }
        }
        Ok(count)
    }
}

/// Gives every cell the product's number for its record.
fn renumber_records(coverage: &Coverage, patch: &mut Patch) {
    for run in patch.quality.chunk_by_mut(|a, b| a == b) {
        let number = coverage.numbers.get(&run[0]).copied().filter(|_| run[0] != 0);
        run.fill(number.unwrap_or(coverage.general));
    }
    patch.quality.resize(patch.depth.len(), coverage.general);
}

/// Reduces a patch to the product's datum, and counts the cells that are lost because they have no separation.
fn reduce(
    reducer: &Reducer,
    crs: &Crs,
    patch: &mut Patch,
    transformers: &mut Transformers,
    ledger: &mut Ledger,
) -> Result<()> {
    let (x, y) = (0..patch.depth.len()).map(|index| patch.frame.node(index)).unzip();
    let offsets = reducer.offsets(crs, &Batch { x, y, ..Batch::default() }, transformers)?.unwrap_or_default();

    let mut lost = 0;
    for ((depth, uncertainty), offset) in patch.depth.iter_mut().zip(&mut patch.uncertainty).zip(offsets) {
        lost += u64::from(!depth.is_nan() && offset.height.is_nan());
        if !depth.is_nan() {
            ledger.correction.add(offset.height);
        }
        *depth = (as_decimal(*depth) + offset.height) as f32;
        *uncertainty = f64::from(*uncertainty).hypot(offset.uncertainty) as f32;
    }
    ledger.rejected.add(Reason::NoSeparation, lost);
    Ok(())
}
