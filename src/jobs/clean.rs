//! The job that gives every sounding its verdict, for people who grid elsewhere.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;

use super::cleaned_file;
use super::cleaned_file::{CleanedSoundings, VerdictCounts};
use crate::Result;
use crate::geodesy::TransformUsed;
use crate::ingest::{self, Listed};
use crate::model::{Notice, ProductCrs, Range, Reading, VerticalDatum, doubtful_notice, warnings};
use crate::options::CleanJob;
use crate::survey::{CleanedSurvey, clean_survey};
use crate::system::output::{Pending, check_distinct};
use crate::system::stop;

/// What [`clean`] did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CleanSummary {
    /// The file that was written, if one was.
    pub output: Option<String>,
    /// The soundings' horizontal CRS.
    pub crs: ProductCrs,
    /// Their vertical datum, if the input or the user names one.
    pub datum: Option<VerticalDatum>,
    /// The files read.
    pub files: usize,
    /// Every sounding in them: those used and those rejected.
    pub soundings_read: u64,
    /// Those that were given a verdict, and written.
    pub soundings_used: u64,
    /// The others, counted by reason. They are the records that no job would use, such as flagged beams.
    pub rejected: BTreeMap<String, u64>,
    /// How many have each verdict.
    pub verdicts: VerdictCounts,
    /// The clusters that may be features or noise.
    pub doubtful_clusters: u64,
    /// The items that those clusters make, which wait for a person.
    pub review_items: u64,
    /// How the files were understood, and what was assumed of them.
    pub readings: Vec<Reading>,
    /// The least and the most that a water level, a separation and a draft added to the depths, in metres.
    pub depth_correction: Option<Range>,
    /// The horizontal transforms applied.
    pub transforms: Vec<TransformUsed>,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// The same as values, with those that are accepted.
    pub notices: Vec<Notice>,
    /// The soundings themselves, if the job has no output.
    #[serde(skip)]
    pub soundings: Option<CleanedSoundings>,
}

/// Gives every sounding a verdict: seabed, feature, doubtful or noise. If it fails, nothing is written or replaced.
///
/// ```
/// let mut job = leadline::CleanJob::default();
/// job.inputs.push("sample_surveys/rocks.xyz".into());
///
/// let summary = leadline::clean(&job)?;
/// let soundings = summary.soundings.expect("the job has no output");
/// assert_eq!(soundings.verdict.len() as u64, summary.soundings_read);
/// # Ok::<(), leadline::Error>(())
/// ```
pub fn clean(job: &CleanJob) -> Result<CleanSummary> {
    let mut plan = job.plan()?;
    let format = job.format()?;
    let mut files = ingest::list_with_tables(&job.inputs, &job.tables)?;
    let other_files = job.other_files();
    ingest::leave_out(&mut files, other_files.iter().map(PathBuf::as_path));
    let outputs: Vec<_> = job.output.iter().map(PathBuf::as_path).collect();
    check_distinct(&outputs, files.iter().map(|file| &file.path).chain(&other_files).map(PathBuf::as_path))?;
    let output = Pending::optional(&job.output, job.overwrite)?;

    let datum = job.datum.or_else(|| stated_datum(job, &files));
    // Cleaning needs no datum. The readers are given a stand-in, which is never written.
    plan.intake.datum = Some(datum.map_or_else(|| "localDatum".parse(), Ok)?);

    job.resources.install(|| {
        let survey = clean_survey(&plan, &files, &job.resources)?;
        let mut summary = summary(job, &survey, datum)?;
        summary.verdicts = match output.as_ref().zip(format) {
            Some((output, format)) => cleaned_file::write(survey, datum, format, output)?,
            None => cleaned_file::into_columns(survey, summary.soundings.insert(CleanedSoundings::default()))?,
        };
        stop::check()?;
        output.map_or(Ok(()), Pending::publish)?;
        Ok(summary)
    })
}

/// A pipe cannot be read twice, so it is not asked.
fn stated_datum(job: &CleanJob, files: &[Listed]) -> Option<VerticalDatum> {
    files.iter().all(|file| file.size.is_some()).then(|| ingest::first_datum(files, &job.read))?
}

/// All but the verdicts. A strict job that has a doubt is refused.
fn summary(job: &CleanJob, survey: &CleanedSurvey, datum: Option<VerticalDatum>) -> Result<CleanSummary> {
    let CleanedSurvey { cleaned, ledger, .. } = survey;
    let mut notices = survey.notices.clone();
    let doubtful: Vec<_> = cleaned.clusters.iter().collect();
    notices.extend(doubtful_notice(&doubtful, false, "Their verdict is 'doubtful', and grid --review shows them"));
    job.strictness.settle(&mut notices)?;

    Ok(CleanSummary {
        output: job.output.as_ref().map(|path| path.to_string_lossy().into()),
        crs: survey.crs,
        datum,
        files: survey.files.len(),
        soundings_read: ledger.read,
        soundings_used: ledger.used(),
        rejected: ledger.rejected.by_name(),
        verdicts: VerdictCounts::default(),
        doubtful_clusters: doubtful.len() as u64,
        review_items: cleaned.items.len() as u64,
        readings: ledger.readings.clone(),
        depth_correction: ledger.correction.known(),
        transforms: ledger.transforms.clone(),
        warnings: warnings(&notices),
        notices,
        soundings: None,
    })
}
