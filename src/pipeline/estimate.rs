//! Runs a survey's soundings through the gridder.

use std::path::Path;
use std::sync::Mutex;

use leadline_algorithms::{Extent, PredictedSurface, Sounding};

use super::decisions::Decisions;
use super::designated;
use super::ground::Ground;
use super::ledger::Ledger;
use super::overlaps::Overlaps;
use super::spool::Spool;
use super::stage::OpenSurvey;
use super::workspace::Workspace;
use crate::compile::LineCheck;
use crate::gridder::{Gridder, Lane};
use crate::model::{Audit, Batch, Lattice, Notice, ProductCrs, Reason, Surface, VerticalDatum};
use crate::plan::{Layout, SurveyPlan};
use crate::system::{lock, unshare};
use crate::{Result, compile, ingest};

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
    let ground = Ground::new(site.lattice);
    let decisions =
        plan.decisions.as_deref().map(|path| read_decisions(path, &survey, site.lattice.crs)).transpose()?;
    let mut stage = survey.preparer.stage(site.lattice.crs, plan.estimation.outline.needs_tvu(), workspace);
    stage.decisions = decisions.as_ref();
    stage.ground = Some(&ground);
    let spool = match plan.estimation.finds_radius() {
        true => Some(Spool::fill(&stage, &mut survey.blocks, site.lattice)?),
        false => None,
    };
    let radius = spool.as_ref().map(|spool| spool.radius).or(plan.estimation.radius());
    let estimator = plan.estimation.estimator(radius, predicted)?;
    let gridder = Gridder::new(&*estimator, site.lattice, site.extent, workspace.resources)?.screened(plan.screen);

    let bounds = site.extent.map(|extent| site.lattice.bounds(extent));
    let overlaps =
        plan.line_check.map(|_| Overlaps::new(site.lattice, bounds, survey.blocks.sample.depth, workspace.resources));
    let marked = Mutex::new(Vec::new());
    let kept = Mutex::new(Vec::new());
    let why_outside = if site.extent.is_some() { Reason::OutsideBounds } else { Reason::Stray };
    let route = |file: u32, batch: &mut Batch| {
        if let Some(overlaps) = &overlaps {
            overlaps.take(file, batch)?;
        }
        let routed = gridder.route(batch, file)?;
        stage.reject(why_outside, routed.outside);
        for (all, marks) in [(&marked, &batch.designated), (&kept, &batch.kept)] {
            let found = designated::marked(batch, marks, file, site.lattice);
            lock(all).extend(found);
        }
        Ok(routed)
    };
    let mut lanes = gridder.lanes();
    match spool {
        Some(spool) => spool.run(route, &mut lanes, Lane::add)?,
        None => stage.run(&mut survey.blocks, route, &mut lanes, Lane::add)?,
    }

    let mut ledger = stage.into_ledger();
    ledger.readings = survey.readings();
    // A part may well have nothing of the survey, which was checked as a whole.
    if !workspace.is_part() {
        ledger.check(&survey.blocks.name)?;
    }

    let mut audit = Audit::default();
    audit.files = survey.blocks.stream.opened.iter().map(|file| file.path.clone()).collect();
    audit.brief = !plan.lists_left_out;
    let mut surveyed = Surveyed {
        surface: workspace.surface()?,
        audit,
        notices: [survey.notices(), ledger.notices("soundings")].concat(),
        ledger,
        marked: unshare(marked),
        kept: unshare(kept),
        lines: Vec::new(),
        radius,
        spilled: 0,
    };
    if let (Some(decisions), Some(path)) = (&decisions, &plan.decisions) {
        surveyed.notices.extend(decisions.unmet(bounds).map(|notice| notice.in_file(path)));
        surveyed.audit.decisions = decisions.all.clone();
        surveyed.audit.unmet = decisions.idle().cloned().collect();
    }
    if let Some((overlaps, check)) = overlaps.zip(plan.line_check) {
        let checked = overlaps.check(&surveyed.audit.files, check.order)?;
        surveyed.lines = checked.lines;
        surveyed.notices.extend(checked.notices);
    }
    surveyed.take_tiles(&gridder, lanes, workspace.noise)?;
    surveyed.notices.extend(ground.notice(&surveyed.surface)?);
    compile::allow_for_slopes(&surveyed.surface, &site.lattice, &*estimator)?;
    Ok(surveyed)
}

pub fn read_decisions(path: &Path, survey: &OpenSurvey, product: ProductCrs) -> Result<Decisions> {
    let (decisions, crs) = ingest::read_decisions(path, &survey.preparer.intake.reading, survey.crs()?)?;
    Decisions::new(decisions, &crs, product)
}

impl Surveyed {
    /// Estimates every tile, and enters it in the surface and in the accounts.
    fn take_tiles(&mut self, gridder: &Gridder, lanes: Vec<Lane>, noise: Option<&Mutex<Vec<Sounding>>>) -> Result<()> {
        let with_remarks = !self.audit.brief;
        let audit = Mutex::new(&mut self.audit);
        let rejected = Mutex::new(&mut self.ledger.rejected);
        gridder.finish(lanes, |key, estimated| {
            let tile = compile::compile_tile(&estimated, with_remarks);
            self.surface.insert(key, &tile.cells)?;
            lock(&rejected).add(Reason::Flier, estimated.fliers.len() as u64);
            if let Some(noise) = noise {
                lock(noise).extend(&estimated.fliers);
            }
            let mut audit = lock(&audit);
            for finding in tile.findings {
                audit.add(finding);
            }
            for piece in estimated.pieces {
                audit.add_piece(piece);
            }
            Ok(())
        })?;
        self.spilled = gridder.spilled();
        Ok(())
    }
}
