//! Runs a survey's soundings through cleaning and the gridder.

use std::path::Path;
use std::sync::Mutex;

use leadline_algorithms::{Extent, PredictedSurface, Sounding};

use super::blocks::Blocks;
use super::designated;
use super::hold;
use super::hold::{Notes, RadiusSearch};
use super::ledger::Ledger;
use super::lidar_ground::LidarGround;
use super::stage::{OpenSurvey, Stage};
use super::verdicts::{Dropped, Verdicts};
use super::workspace::Workspace;
use crate::cleaning::{self, Cleaned, Decisions, Request, SurveyOutline};
use crate::gridder::{Gridder, Lane, Marks};
use crate::ingest::{Store, StoredBlock};
use crate::model::{Audit, Batch, Bounds, Lattice, Notice, ProductCrs, Range, Reason, Surface, VerticalDatum};
use crate::plan::{Layout, SurveyPlan};
use crate::quality::{CrosslineSample, LineCheck};
use crate::surface;
use crate::system::resources::Resources;
use crate::system::{lock, unshare};
use crate::{Result, ingest};

/// Where a surface lies: a [`Layout`] with what it leaves to the data.
#[derive(Clone, Copy)]
pub struct Site {
    pub lattice: Lattice,
    /// The cells asked for.
    pub extent: Option<Extent>,
    pub datum: VerticalDatum,
}

impl Site {
    pub fn of(survey: &OpenSurvey, layout: Layout) -> Result<Self> {
        let lattice = Lattice::new(survey.product_crs(layout.crs)?, layout.resolution)?;
        Ok(Self { lattice, extent: layout.bounds.map(|bounds| lattice.cover(bounds)), datum: survey.datum })
    }

    /// The outer edges of the cells asked for.
    fn bounds(&self) -> Option<Bounds> {
        self.extent.map(|extent| self.lattice.bounds(extent))
    }

    /// Where soundings with these depths and THUs can change the cells asked for.
    fn bounds_of_influence(&self, plan: &SurveyPlan, depths: Range, thus: Range) -> Option<Bounds> {
        let extent = self.extent.filter(|_| !plan.estimation.finds_radius())?;
        let narrowest = self.lattice.spacing(extent.south.abs().max(extent.north.abs()));
        let reach = plan.reach(depths.magnitude(), thus.magnitude(), narrowest);
        let cells = (reach / narrowest.size() + 2.0) as i32;
        Some(self.lattice.bounds(extent.grown(cells, cells)))
    }
}

/// A surface as the estimator leaves it.
pub struct Surveyed {
    pub surface: Surface,
    pub audit: Audit,
    pub ledger: Ledger,
    /// The soundings that the files themselves designate, each with the number of its file.
    pub marked: Vec<(Sounding, u32)>,
    /// Likewise, those that a person has decided to keep.
    pub kept: Vec<(Sounding, u32)>,
    pub lines: Vec<LineCheck>,
    pub radius: Option<f64>,
    pub spilled: u64,
    pub notices: Vec<Notice>,
}

pub fn estimate(
    mut survey: OpenSurvey,
    plan: &SurveyPlan,
    site: &Site,
    predicted: Option<PredictedSurface>,
    workspace: Workspace,
) -> Result<Surveyed> {
    let ground = LidarGround::new(site.lattice);
    let decisions =
        plan.decisions.as_deref().map(|path| read_decisions(path, &survey, site.lattice.crs)).transpose()?;
    let mut stage = survey.preparer.stage(site.lattice.crs, plan.estimation.outline.needs_tvu(), workspace);
    stage.decisions = decisions.as_ref();
    stage.ground = Some(&ground);
    let overlaps =
        |_| CrosslineSample::new(site.lattice, site.bounds(), survey.blocks.sample.depth, workspace.resources);
    let overlaps = plan.line_check.map(overlaps);
    let reading = Reading { plan, site, stage, overlaps, marked: Mutex::default(), kept: Mutex::default() };

    let Held { store, cleaned, radius } = reading.hold_if_needed(&mut survey.blocks, workspace.resources)?;
    let spilled = cleaned.spilled + store.as_ref().map_or(0, Store::spilled);
    let estimator = plan.estimation.estimator(radius, predicted)?;
    let gridder = Gridder::new(&*estimator, site.lattice, site.extent, workspace.resources)?;
    let gridder = gridder.keeping_shoals(plan.cleaning.keep_shoals);
    let mut lanes = gridder.lanes();
    let dropped = reading.fill_tiles(&mut survey.blocks, store, &cleaned, &gridder, &mut lanes)?;

    let mut ledger = reading.stage.into_ledger();
    ledger.readings = survey.readings();
    // A part may well have nothing of the survey, which was checked as a whole.
    if !workspace.is_part() {
        ledger.check(&survey.blocks.name)?;
    }
    ledger.rejected.merge(&dropped.counts);

    let files = survey.blocks.stream.opened.iter().map(|file| file.path.clone()).collect();
    let mut surveyed = Surveyed {
        surface: workspace.surface()?,
        audit: Audit::new(files, cleaned.clusters, cleaned.items, !plan.lists_left_out),
        notices: [survey.notices(), ledger.notices("soundings")].concat(),
        ledger,
        marked: unshare(reading.marked),
        kept: unshare(reading.kept),
        lines: Vec::new(),
        radius,
        spilled,
    };
    if let (Some(decisions), Some(path)) = (&decisions, &plan.decisions) {
        surveyed.enter_decisions(decisions, path, site);
    }
    if let Some((overlaps, check)) = reading.overlaps.zip(plan.line_check) {
        let checked = overlaps.check(&surveyed.audit.files, check.order)?;
        surveyed.lines = checked.lines;
        surveyed.notices.extend(checked.notices);
    }
    surveyed.take_tiles(&gridder, lanes)?;
    surveyed.enter_cleaning(plan, site, dropped)?;
    surveyed.notices.extend(ground.notice(&surveyed.surface)?);
    surface::allow_for_slopes(&surveyed.surface, &site.lattice, &*estimator)?;
    Ok(surveyed)
}

pub fn read_decisions(path: &Path, survey: &OpenSurvey, product: ProductCrs) -> Result<Decisions> {
    let (decisions, crs) = ingest::read_decisions(path, &survey.preparer.intake.reading, survey.crs()?)?;
    Decisions::new(decisions, &crs, product)
}

/// A survey on its way from its files to the tiles.
struct Reading<'a> {
    plan: &'a SurveyPlan,
    site: &'a Site,
    stage: Stage<'a>,
    overlaps: Option<CrosslineSample>,
    marked: Mutex<Vec<(Sounding, u32)>>,
    kept: Mutex<Vec<(Sounding, u32)>>,
}

/// What is known of a survey before it is gridded.
struct Held {
    /// `None` if the survey has not been read yet.
    store: Option<Store>,
    cleaned: Cleaned,
    radius: Option<f64>,
}

impl Reading<'_> {
    /// Cleaning and the search for a radius both need the whole survey first.
    fn hold_if_needed(&self, blocks: &mut Blocks, resources: &Resources) -> Result<Held> {
        let Self { plan, site, .. } = *self;
        let mut notes = Notes {
            outline: plan.cleaning.is_on().then(|| SurveyOutline::new(site.lattice.crs)),
            radius: plan.estimation.finds_radius().then(|| RadiusSearch::new(site.lattice)),
            ..Notes::default()
        };
        if notes.outline.is_none() && notes.radius.is_none() {
            return Ok(Held { store: None, cleaned: Cleaned::default(), radius: plan.estimation.radius() });
        }

        let store = hold::hold(&self.stage, blocks, &mut notes, resources, |file, batch| {
            self.look_at(file, batch)?;
            self.leave_out_if_far(batch);
            hold::leave_out_times(batch);
            Ok(())
        })?;
        let request = Request {
            least_support: plan.cleaning.least_support,
            lists_all: plan.cleaning.lists_all,
            shown: plan.cleaning.shown,
            cleaned: site.bounds_of_influence(plan, notes.depths, notes.thus),
            listed: site.bounds(),
        };
        let cleaned = notes.outline.map(|outline| cleaning::clean(&store, outline, request, resources)).transpose()?;
        let radius = notes.radius.map(|search| search.radius()).or(plan.estimation.radius());
        Ok(Held { store: Some(store), cleaned: cleaned.unwrap_or_default(), radius })
    }

    /// Takes from a batch what the checks of lines and the designated soundings need.
    fn look_at(&self, file: u32, batch: &Batch) -> Result<()> {
        if let Some(overlaps) = &self.overlaps {
            overlaps.take(file, batch)?;
        }
        for (all, marks) in [(&self.marked, &batch.designated), (&self.kept, &batch.kept)] {
            let found = designated::marked(batch, marks, file, self.site.lattice);
            lock(all).extend(found);
        }
        Ok(())
    }

    /// A build grids a few sheets at a time, and need not hold the rest of each line.
    fn leave_out_if_far(&self, batch: &mut Batch) {
        let Some(near) = self.site.bounds_of_influence(self.plan, Range::of(&batch.depth), Range::of(&batch.thu))
        else {
            return;
        };
        if !batch.x.iter().zip(&batch.y).any(|(x, y)| near.contains(*x, *y)) {
            self.stage.reject(Reason::OutsideBounds, batch.len() as u64);
            batch.truncate(0);
        }
    }

    fn fill_tiles(
        &self,
        blocks: &mut Blocks,
        store: Option<Store>,
        cleaned: &Cleaned,
        gridder: &Gridder,
        lanes: &mut [Lane],
    ) -> Result<Dropped> {
        let why_outside = if self.site.extent.is_some() { Reason::OutsideBounds } else { Reason::Stray };
        let route = |batch: &Batch, marks: Marks| {
            let routed = gridder.route(batch, marks)?;
            self.stage.reject(why_outside, routed.outside);
            Ok(routed)
        };
        let Some(store) = store else {
            let look_and_route = |file: u32, batch: &mut Batch| {
                self.look_at(file, batch)?;
                route(batch, Marks::default())
            };
            return self.stage.run(blocks, look_and_route, lanes, Lane::add).map(|()| Dropped::default());
        };

        let verdicts = Verdicts {
            cleaning: self.plan.cleaning,
            labels: &cleaned.labels,
            lattice: self.site.lattice,
            extent: self.site.extent,
            lists_left_out: self.plan.lists_left_out,
            dropped: Mutex::default(),
        };
        let apply_and_route = |block: &StoredBlock, batch: &mut Batch| {
            let marks = verdicts.apply(block, batch);
            route(batch, marks)
        };
        store.drain(apply_and_route, lanes, Lane::add)?;
        Ok(unshare(verdicts.dropped))
    }
}

impl Surveyed {
    fn enter_decisions(&mut self, decisions: &Decisions, path: &Path, site: &Site) {
        self.notices.extend(decisions.unmet(site.bounds()).map(|notice| notice.in_file(path)));
        self.audit.decisions = decisions.all.clone();
        self.audit.unmet = decisions.idle().cloned().collect();
    }

    /// Estimates every tile, and enters it in the surface and in the accounts.
    fn take_tiles(&mut self, gridder: &Gridder, lanes: Vec<Lane>) -> Result<()> {
        let with_remarks = !self.audit.brief;
        let audit = Mutex::new(&mut self.audit);
        gridder.finish(lanes, |key, estimated| {
            let tile = surface::finish_tile(&estimated, with_remarks);
            self.surface.insert(key, &tile.cells)?;
            let mut audit = lock(&audit);
            tile.findings.into_iter().for_each(|finding| audit.add(finding));
            Ok(())
        })?;
        self.spilled += gridder.spilled();
        Ok(())
    }

    fn enter_cleaning(&mut self, plan: &SurveyPlan, site: &Site, dropped: Dropped) -> Result<()> {
        self.audit.drops_doubtful = plan.cleaning.drop_doubtful;
        if self.audit.brief {
            self.audit.count_unlisted_fliers(dropped.shoal_fliers);
            return Ok(());
        }
        surface::account_for_cleaning(&self.surface, &site.lattice, dropped.listed, &mut self.audit)
    }
}
