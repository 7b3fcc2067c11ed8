use leadline_algorithms::UncertaintyType;

use super::sink::Sink;
use super::summary::GridSummary;
use crate::model::{Sources, Totals, warnings};
use crate::options::GridJob;
use crate::report::SurveyReport;
use crate::survey::{ASSUMED_TVU, Ledger, Workspace, grid_survey};
use crate::{Result, ingest};

/// Grids soundings into one dataset. If it fails, nothing is written or replaced.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("102XX00ROCKS.H5");
/// let mut job = leadline::GridJob::new(["sample_surveys/rocks.xyz"], output);
/// job.target.resolution = Some(leadline::Resolution::Metres(2.0));
/// job.target.datum = Some("MLLW".parse()?);
/// job.safety.keep_shoals = true;
///
/// let summary = leadline::grid(&job)?;
/// assert_eq!(summary.soundings_used, summary.soundings_read);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn grid(job: &GridJob) -> Result<GridSummary> {
    let plan = job.plan()?;

    let mut files = ingest::list_with_tables(&job.inputs, &job.tables)?;
    ingest::leave_out(&mut files, plan.survey.other_files());
    // An earlier output in an input folder is passed over as no survey, so only named files can clash.
    let named = files.iter().filter(|file| !file.found).map(|file| file.path.as_path());
    let sink = Sink::new(&plan.delivery, named.chain(plan.survey.other_files()))?;

    job.resources.install(|| {
        let gridded = grid_survey(&plan.survey, plan.layout, &files, Workspace::new(&job.resources))?;
        let ledger = gridded.ledger;
        let mut product =
            gridded.unfinished.finish(plan.delivery.issue_date).map_err(|error| error.about(&ingest::name(&files)))?;
        product.issue_time = plan.delivery.issue_time;
        let quality_control = sink.control(&product, why_tvu_is_unknown(&ledger, &product.sources), None)?;
        let written = sink.write(&product, gridded.notices, &job.resources.progress)?;

        let summary = GridSummary {
            dataset: written.dataset,
            method: job.gridding.method_name().into(),
            radius: gridded.radius,
            files: gridded.files,
            soundings_read: ledger.read,
            soundings_used: ledger.used(),
            rejected: ledger.rejected.by_name(),
            overrides: product.audit.by_name(true),
            left_out: product.audit.by_name(false),
            doubtful_clusters: product.audit.doubtful().count() as u64,
            review_items: product.audit.review_items() as u64,
            cells_with_shoaler_sounding: Totals::of(&product.surfaces).with_shoaler_sounding,
            cell_size_choice: gridded.cell_size,
            lines: gridded.lines,
            quality_control,
            depth_correction: ledger.correction.known(),
            uncertainty_model: ledger.model,
            readings: ledger.readings,
            transforms: ledger.transforms,
            spilled_bytes: gridded.spilled,
            warnings: warnings(&written.notices),
            notices: written.notices,
        };
        let account = SurveyReport {
            settings: plan.delivery.settings.clone(),
            soundings: Some((summary.soundings_read, &summary.rejected)),
            control: summary.quality_control.as_ref(),
            model: summary.uncertainty_model.as_ref(),
            lines: &summary.lines,
            cell_size: summary.cell_size_choice.as_ref(),
            other_files: plan.survey.other_files().collect(),
            transforms: &summary.transforms,
            notices: &summary.notices,
        };
        sink.publish(&product, &account)?;
        Ok(summary)
    })
}

/// Why a surface's uncertainty cannot be held against an order, if it cannot.
pub fn why_tvu_is_unknown(ledger: &Ledger, used: &Sources) -> Option<&'static str> {
    let holds_tvu = used.values().any(|(record, _)| record.uncertainty_type == Some(UncertaintyType::Product));
    if ledger.assumed > 0 {
        Some(ASSUMED_TVU)
    } else if ledger.model.as_ref().is_some_and(|model| model.is_by_default() && model.modelled.contains(&"TVU")) {
        Some("the TVU is modelled from default figures, not from a --vessel file")
    } else if !holds_tvu {
        Some("the uncertainty holds no TVU")
    } else {
        None
    }
}
