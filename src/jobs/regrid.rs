use super::sink::Sink;
use super::summary::RegridSummary;
use crate::model::warnings;
use crate::mosaic::regrid_sources;
use crate::options::RegridJob;
use crate::report::SurveyReport;
use crate::survey::{ASSUMED_TVU, Workspace};
use crate::{Result, ingest};

/// Regrids existing grids into one dataset. If it fails, nothing is written or replaced.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("102XX00WEST.H5");
/// // This BAG covers a square of 16 m.
/// let mut job = leadline::RegridJob::new(["tests/release/0.1.0/west.bag"], &output);
/// job.target.resolution = Some(leadline::Resolution::Metres(4.0));
/// leadline::regrid(&job)?;
///
/// let surface = leadline::read(&leadline::ReadJob::new(&output))?;
/// assert_eq!(surface.depth.len(), 4 * 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn regrid(job: &RegridJob) -> Result<RegridSummary> {
    let plan = job.plan()?;

    let other_files =
        Vec::from_iter(plan.mosaic.intake.corrections.file().into_iter().chain(job.designated.as_deref()));
    let mut files = ingest::list(&job.inputs)?;
    // An earlier output in an input folder would otherwise be a source of its own replacement.
    ingest::leave_out(&mut files, other_files.iter().copied().chain([plan.delivery.dataset.as_path()]));
    let sink =
        Sink::new(&plan.delivery, files.iter().map(|file| file.path.as_path()).chain(other_files.iter().copied()))?;

    job.resources.install(|| {
        let gridded = regrid_sources(&plan.mosaic, plan.layout, &files, Workspace::new(&job.resources))?;
        let mut product =
            gridded.unfinished.finish(plan.delivery.issue_date).map_err(|error| error.about(&ingest::name(&files)))?;
        product.issue_time = plan.delivery.issue_time;
        let why_tvu_is_unknown = (gridded.ledger.assumed > 0).then_some(ASSUMED_TVU);
        let quality_control = sink.control(&product, why_tvu_is_unknown, Some("grids hold no soundings"))?;
        let written = sink.write(&product, gridded.notices, &job.resources.progress)?;

        let summary = RegridSummary {
            dataset: written.dataset,
            method: job.method.to_string(),
            files: gridded.files,
            quality_control,
            depth_correction: gridded.ledger.correction.known(),
            readings: gridded.ledger.readings,
            transforms: gridded.ledger.transforms,
            spilled_bytes: gridded.spilled,
            warnings: warnings(&written.notices),
            notices: written.notices,
        };
        let account = SurveyReport {
            settings: plan.delivery.settings.clone(),
            soundings: None,
            control: summary.quality_control.as_ref(),
            model: None,
            lines: &[],
            cell_size: None,
            other_files,
            transforms: &summary.transforms,
            notices: &summary.notices,
        };
        sink.publish(&product, &account)?;
        Ok(summary)
    })
}
