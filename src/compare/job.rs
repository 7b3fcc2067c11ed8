use std::io::Write;
use std::path::PathBuf;

use serde::Serialize;

use super::cleaning::CleaningScore;
use super::noise::Noise;
use super::score::Score;
use super::trial_surface::TrialSurface;
use super::truth::Truth;
use crate::ingest::{self, Listed, ReadOptions};
use crate::model::{Notice, VerticalDatum, warnings};
use crate::options::{CompareJob, Trial};
use crate::plan::{CleanPlan, Intake};
use crate::report::{self, Canvas};
use crate::simulate::SimulatedSurvey;
use crate::survey::{CleanedSurvey, HeldSounding, Holdout, Withheld, Workspace, clean_survey, write_soundings};
use crate::system::output::{Pending, check_distinct};
use crate::{Error, Result};

/// Pixels along the longer side of each map.
const MAP_SIDE: usize = 420;

/// The side of a held-out square, in cells of the coarsest size. Such a square empties some cells and covers others in
/// part.
const BLOCK_CELLS: f64 = 1.5;

/// What [`compare`] found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// What the surfaces were measured against.
    pub truth: String,
    /// The held-out soundings that were not scored against, because cleaning the whole survey shows them to be noise.
    pub noise_left_out: u64,
    /// One for each cell size and method.
    pub scores: Vec<Score>,
    /// How cleaning's verdicts agree with the labels, where the truth is a simulated harbour.
    pub cleaning: Option<CleaningScore>,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// All the notices as structured values, including the accepted ones.
    pub notices: Vec<Notice>,
}

impl Comparison {
    /// For people: the truth, and what was left out of it.
    pub fn described_truth(&self) -> String {
        match self.noise_left_out {
            0 => self.truth.clone(),
            count => format!("{}, less {count} soundings of noise", self.truth),
        }
    }
}

/// Grids one survey by each method at each cell size, and scores the surfaces with any that other programs made.
///
/// ```
/// let mut job = leadline::CompareJob::default();
/// job.inputs = vec!["sample_surveys/rocks.xyz".into()];
/// job.methods = vec!["mean".parse()?, "shoalest".parse()?];
/// job.resolution = vec![leadline::Resolution::Metres(2.0)];
///
/// let comparison = leadline::compare(&job)?;
/// assert_eq!(comparison.scores.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compare(job: &CompareJob) -> Result<Comparison> {
    let mut trials = job.plan()?;
    let mut files = ingest::list_with_tables(&job.inputs, &job.tables)?;
    ingest::leave_out(&mut files, job.surface.iter().chain(&job.write_kept).map(PathBuf::as_path));
    if files.iter().any(|file| file.size.is_none()) {
        return Err(Error::usage("compare needs files that it can read again"));
    }
    let inputs: Vec<PathBuf> =
        files.iter().map(|file| &file.path).chain(&job.truth).chain(&job.surface).cloned().collect();
    let outputs = Outputs::claim(job, &inputs)?;

    let datum = choose_datum(job, &files)?;
    for trial in &mut trials {
        trial.survey.intake.datum = Some(datum);
    }

    let withheld = withheld(job, &files);
    let first = trials.first();
    let noise = first.filter(|_| withheld.is_some()).map(|trial| with_cleaned(job, trial, &files, Noise::of));
    let noise = noise.transpose()?.unwrap_or_default();
    let score = |(trial, truth)| with_cleaned(job, trial, &files, |survey| CleaningScore::of(survey, &truth));
    let cleaning = first.zip(labelled_truth(job)?).map(score).transpose()?;
    let comparison = Comparison { truth: describe_truth(job, withheld), cleaning, ..Comparison::default() };
    let mut scorer = Scorer { job, files: &files, withheld, noise, comparison, maps: Vec::new() };
    for of_one_size in trials.chunks(job.methods.len().max(1)) {
        scorer.run(of_one_size)?;
    }

    let Scorer { mut comparison, maps, .. } = scorer;
    comparison.notices.sort_by(|a, b| a.message.cmp(&b.message));
    comparison.notices.dedup();
    job.strictness.settle(&mut comparison.notices)?;
    comparison.warnings = warnings(&comparison.notices);

    if let Some((kept, trial)) = outputs.kept.as_ref().zip(trials.first()) {
        let holdout = withheld.map(Holdout::new);
        let workspace = Workspace { holdout: holdout.as_ref(), ..Workspace::new(&job.resources) };
        job.resources.install(|| write_soundings(&trial.survey.intake, trial.layout, &files, workspace, kept))?;
    }
    outputs.publish(&comparison, &inputs, &maps)?;
    Ok(comparison)
}

/// Cleans the whole survey as a trial reads it, and gives it to `work`.
fn with_cleaned<T: Send>(
    job: &CompareJob,
    trial: &Trial,
    files: &[Listed],
    work: impl FnOnce(CleanedSurvey) -> Result<T> + Send,
) -> Result<T> {
    let intake = Intake { needs_pings: true, ..trial.survey.intake.clone() };
    let least_support = trial.survey.cleaning.least_support;
    let plan = CleanPlan { intake, crs: trial.layout.crs, decisions: None, least_support };
    job.resources.install(|| work(clean_survey(&plan, files, &job.resources)?))
}

/// The truth, if it is a simulation that labels its soundings.
fn labelled_truth(job: &CompareJob) -> Result<Option<SimulatedSurvey>> {
    let simulated = job.truth.as_deref().filter(|path| !ingest::is_raster(path)).map(SimulatedSurvey::from_truth);
    Ok(simulated.transpose()?.filter(SimulatedSurvey::has_labels))
}

/// Outputs that are known to be writable.
struct Outputs {
    csv: Option<Pending>,
    page: Option<Pending>,
    kept: Option<Pending>,
}

impl Outputs {
    fn claim(job: &CompareJob, inputs: &[PathBuf]) -> Result<Self> {
        let all: Vec<_> = job.csv.iter().chain(&job.report).chain(&job.write_kept).map(PathBuf::as_path).collect();
        check_distinct(&all, inputs.iter().map(PathBuf::as_path))?;
        let claim = |path| Pending::optional(path, job.overwrite);
        Ok(Self { csv: claim(&job.csv)?, page: claim(&job.report)?, kept: claim(&job.write_kept)? })
    }

    fn publish(self, comparison: &Comparison, inputs: &[PathBuf], maps: &[(String, Canvas, Canvas)]) -> Result<()> {
        if let Some(csv) = &self.csv {
            csv.write(|out| write_csv(out, &comparison.scores))?;
        }
        if let Some(page) = &self.page {
            let rows = comparison.scores.iter().map(Score::row);
            let html = report::comparison_page(&comparison.described_truth(), inputs, &Score::HEADINGS, rows, maps);
            page.write(|out| out.write_all(html.as_bytes()))?;
        }
        [self.csv, self.page, self.kept].into_iter().flatten().try_for_each(Pending::publish)
    }
}

/// Scores each trial, and collects the scores and maps.
struct Scorer<'a> {
    job: &'a CompareJob,
    files: &'a [Listed],
    withheld: Option<Withheld>,
    noise: Noise,
    comparison: Comparison,
    /// A title, depths and errors for each score, if there is to be a page.
    maps: Vec<(String, Canvas, Canvas)>,
}

impl Scorer<'_> {
    /// Scores the trials of one cell size, and then the other programs' surfaces on the same lattice.
    fn run(&mut self, trials: &[Trial]) -> Result<()> {
        let job = self.job;
        let mut truth = None;
        for (number, trial) in trials.iter().enumerate() {
            let holdout = self.withheld.map(Holdout::new);
            let run = TrialSurface::of(trial, self.files, holdout.as_ref(), &job.resources)?;
            if let (Some(path), None) = (&job.truth, &truth) {
                truth = Some(Truth::read(path, job.truth_z, trial, &run.product, &job.resources)?);
            }
            let mut held = holdout.map(Holdout::into_soundings).unwrap_or_default();
            let left_out = held.extract_if(.., |sounding| self.noise.contains(sounding)).count();
            self.comparison.noise_left_out = self.comparison.noise_left_out.max(left_out as u64);
            self.score(&run, &trial.label, trial, truth.as_ref(), &held)?;

            for path in job.surface.iter().filter(|_| number + 1 == trials.len()) {
                let other = TrialSurface::of_another_program(path, job, trial, &run.product)?;
                self.score(&other, &path.display().to_string(), trial, truth.as_ref(), &held)?;
            }
        }
        Ok(())
    }

    fn score(
        &mut self,
        run: &TrialSurface,
        name: &str,
        trial: &Trial,
        truth: Option<&Truth>,
        held: &[HeldSounding],
    ) -> Result<()> {
        let mut errors = Canvas::of(&run.product, MAP_SIDE);
        let score = match truth {
            Some(truth) => Score::against_truth(&run.product, truth, &mut errors)?,
            None => Score::against_soundings(&run.product, held.to_vec(), &mut errors)?,
        };
        let score = Score {
            method: name.into(),
            resolution: trial.layout.resolution.to_string(),
            seconds: run.seconds,
            megabytes: run.megabytes,
            nodes: run.product.surfaces[0].totals().filled,
            ..score
        };

        if self.job.report.is_some() {
            let title = format!("{} at {}", score.method, score.resolution);
            self.maps.push((title, Canvas::of_depths(&run.product, MAP_SIDE)?, errors));
        }
        self.comparison.scores.push(score);
        self.comparison.notices.extend(run.notices.iter().cloned());
        Ok(())
    }
}

/// The first datum that the job or its files name, or else a local one. No dataset is written, so the datum need not be
/// known.
fn choose_datum(job: &CompareJob, files: &[Listed]) -> Result<VerticalDatum> {
    let of_grid = |path: &PathBuf, z| {
        let raster = ingest::open_raster(path, &ReadOptions { z, ..ReadOptions::default() }).ok()??;
        raster.description().references.first()?.datum()
    };
    let of_survey = || ingest::first_datum(files, &job.read);
    let of_truth = || of_grid(job.truth.as_ref()?, job.truth_z);
    let of_surfaces =
        || job.surface.iter().find_map(|path| of_grid(path, job.surface_z).or_else(|| of_grid(path, None)));
    job.datum.or_else(of_survey).or_else(of_truth).or_else(of_surfaces).map_or_else(|| "localDatum".parse(), Ok)
}

fn withheld(job: &CompareJob, files: &[Listed]) -> Option<Withheld> {
    if job.truth.is_some() {
        return None;
    }
    let coarsest = job.resolution.iter().map(|resolution| resolution.metres()).fold(0.0, f64::max);
    match job.holdout_block {
        None if files.len() > 1 => Some(Withheld::Lines),
        side => Some(Withheld::Blocks(side.unwrap_or(BLOCK_CELLS * coarsest))),
    }
}

fn describe_truth(job: &CompareJob, withheld: Option<Withheld>) -> String {
    match withheld {
        None => job.truth.iter().map(|path| path.display().to_string()).collect(),
        Some(Withheld::Lines) => "every fifth file, held out".into(),
        Some(Withheld::Blocks(side)) => format!("a fifth of the squares of {side} m, held out"),
    }
}

/// The columns are the JSON keys.
fn write_csv(out: &mut impl Write, scores: &[Score]) -> std::io::Result<()> {
    let fields = |score: &Score| serde_json::json!(score).as_object().cloned().unwrap_or_default();
    let cell = |value: &serde_json::Value| match value.as_str() {
        // A spreadsheet would read text that starts with one of these characters as a formula.
        Some(text) => format!(
            "\"{}{}\"",
            if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" },
            text.replace('"', "\"\"")
        ),
        None => value.as_number().map(ToString::to_string).unwrap_or_default(),
    };
    writeln!(out, "{}", fields(&Score::default()).keys().cloned().collect::<Vec<_>>().join(","))?;
    scores
        .iter()
        .try_for_each(|score| writeln!(out, "{}", fields(score).values().map(cell).collect::<Vec<_>>().join(",")))
}
