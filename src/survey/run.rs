//! From a survey's files to its surface, stage by stage.

use std::fs::File;
use std::io::Write;

use super::blocks::with_context;
use super::estimate::{Site, estimate};
use super::finishing::{Gridded, finish};
use super::stage::OpenSurvey;
use super::workspace::Workspace;
use super::{cell_size, designated, predicted};
use crate::geodesy::prepare_bounds;
use crate::ingest::Listed;
use crate::model::{Batch, Resolution};
use crate::plan::{Intake, Layout, SurveyPlan};
use crate::system::output::Pending;
use crate::{Error, Result};

/// Grids some files as one survey.
pub fn grid_survey(plan: &SurveyPlan, layout: Layout, files: &[Listed], workspace: Workspace) -> Result<Gridded> {
    with_context(&plan.intake, files, |context| {
        // The first soundings settle the datum and the zone, on which all else depends.
        let mut survey = OpenSurvey::new(&plan.intake, files, context)?;
        let cell_size = cell_size::choose(&mut survey, plan, layout, workspace)?;
        let resolution = cell_size.as_ref().map_or(layout.resolution, |choice| Resolution::Metres(choice.chosen));
        let site = Site::of(&survey, Layout { resolution, ..layout })?;

        let expected = predicted::surface(plan, &site, workspace.resources)?;
        let listed = match &plan.finishing.designated {
            Some(path) => designated::read(path, &survey, site.lattice.crs, workspace)?,
            None => designated::Listing::default(),
        };

        let surveyed = rayon::in_place_scope(|beside| {
            beside.spawn(|_| prepare_bounds(site.lattice.crs));
            estimate(survey, plan, &site, expected, workspace)
        })?;
        Ok(Gridded { cell_size, ..finish(surveyed, listed, &plan.finishing, &plan.record, &site, workspace)? })
    })
}

/// Writes the soundings that would be gridded, reduced and in the product's CRS, as text that any gridder reads.
pub fn write_soundings(
    intake: &Intake,
    layout: Layout,
    files: &[Listed],
    workspace: Workspace,
    output: &Pending,
) -> Result<()> {
    let failed = Error::io(output.destination());
    with_context(intake, files, |context| {
        let mut survey = OpenSurvey::new(intake, files, context)?;
        let crs = survey.product_crs(layout.crs)?;
        let decimals = if crs.is_geographic() { 9 } else { 3 };
        let rows = |_, batch: &mut Batch| {
            let row = |((x, y), depth): ((&f64, &f64), &f64)| format!("{x:.decimals$} {y:.decimals$} {depth:.3}\n");
            Ok(batch.x.iter().zip(&batch.y).zip(&batch.depth).map(row).collect::<String>())
        };

        let mut file = File::create(output.path()).map_err(&failed)?;
        writeln!(file, "# CRS: {crs}\n# x y depth").map_err(&failed)?;
        let write = |file: &mut File, rows: &String| file.write_all(rows.as_bytes()).map_err(&failed);
        survey.preparer.stage(crs, false, workspace).run(&mut survey.blocks, rows, &mut [file], write)
    })
}
