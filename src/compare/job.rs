use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use serde::Serialize;

use super::peak;
use super::score::Score;
use super::truth::Truth;
use crate::ingest::{self, Listed, ReadOptions};
use crate::model::{Date, Notice, Product, VerticalDatum, warnings};
use crate::options::{CompareJob, Trial};
use crate::pipeline::{Holdout, Withheld, Workspace, grid_survey};
use crate::report::{self, Canvas};
use crate::system::output::{Pending, check_distinct};
use crate::system::resources::Resources;
use crate::{Error, Result};

/// Pixels along the longer side of each map.
const MAP_SIDE: usize = 420;

/// The side of a held-out square, in the coarsest cells: it then empties some cells and cuts into others.
const BLOCK_CELLS: f64 = 1.5;

/// What [`compare`] found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// What the surfaces were measured against.
    pub truth: String,
    /// One for each cell size and method.
    pub scores: Vec<Score>,
    /// What a user should look into: the messages of the notices that are not accepted.
    pub warnings: Vec<String>,
    /// The same as values, with those that are accepted.
    pub notices: Vec<Notice>,
}

/// Grids one survey by each method at each cell size, and scores the surfaces.
pub fn compare(job: &CompareJob) -> Result<Comparison> {
    let mut trials = job.plan()?;
    let files = ingest::list(&job.inputs)?;
    if files.iter().any(|file| file.size.is_none()) {
        return Err(Error::usage("compare needs files that it can read again"));
    }

    let outputs: Vec<_> = job.csv.iter().chain(&job.report).map(PathBuf::as_path).collect();
    check_distinct(&outputs, files.iter().map(|file| file.path.as_path()).chain(job.truth.as_deref()))?;
    let pending = |path: &Option<PathBuf>| path.as_ref().map(|path| Pending::new(path, job.overwrite)).transpose();
    let csv = pending(&job.csv)?;
    let page = pending(&job.report)?;

    let datum = any_datum(job, &files)?;
    for trial in &mut trials {
        trial.survey.intake.datum = Some(datum);
    }

    let withheld = withheld(job, &files);
    let mut comparison = Comparison { truth: describe_truth(job, withheld), ..Comparison::default() };
    let mut maps = Vec::new();
    for of_one_size in trials.chunks(job.methods.len().max(1)) {
        let mut truth = None;
        for trial in of_one_size {
            let holdout = withheld.map(Holdout::new);
            let run = Run::of(trial, &files, holdout.as_ref(), &job.resources)?;
            if let (Some(path), None) = (&job.truth, &truth) {
                truth = Some(Truth::read(path, job.truth_z, trial, &run.product, &job.resources)?);
            }

            let mut errors = Canvas::of(&run.product, MAP_SIDE);
            let score = match &truth {
                Some(truth) => Score::against_truth(&run.product, truth, &mut errors)?,
                None => {
                    let held = holdout.map(Holdout::into_soundings).unwrap_or_default();
                    Score::against_soundings(&run.product, held, &mut errors)?
                }
            };
            let score = run.completing(score, trial);
            if page.is_some() {
                let title = format!("{} at {}", score.method, score.resolution);
                maps.push((title, Canvas::of_depths(&run.product, MAP_SIDE)?, errors));
            }
            comparison.scores.push(score);
            comparison.notices.extend(run.notices);
        }
    }
    comparison.notices.sort_by(|a, b| a.message.cmp(&b.message));
    comparison.notices.dedup();
    job.strictness.settle(&mut comparison.notices)?;
    comparison.warnings = warnings(&comparison.notices);

    if let Some(csv) = &csv {
        csv.write(|out| write_csv(out, &comparison.scores))?;
    }
    if let Some(page) = &page {
        let rows = comparison.scores.iter().map(Score::row);
        let html = report::comparison_page(&comparison.truth, &Score::HEADINGS, rows, &maps);
        page.write(|out| out.write_all(html.as_bytes()))?;
    }
    [csv, page].into_iter().flatten().try_for_each(Pending::publish)?;
    Ok(comparison)
}

/// A trial's surface, and what it cost.
struct Run {
    product: Product,
    seconds: f64,
    megabytes: Option<f64>,
    notices: Vec<Notice>,
}

impl Run {
    fn of(trial: &Trial, files: &[Listed], holdout: Option<&Holdout>, resources: &Resources) -> Result<Self> {
        let workspace = Workspace { holdout, ..Workspace::new(resources) };
        peak::reset();
        let started = Instant::now();
        let gridded = resources.install(|| grid_survey(&trial.survey, trial.layout, files, workspace))?;
        let seconds = started.elapsed().as_secs_f64();
        let megabytes = peak::megabytes();
        Ok(Self { product: gridded.draft.finish(Date::today()?)?, seconds, megabytes, notices: gridded.notices })
    }

    /// A score of its errors, with its name and its cost.
    fn completing(&self, errors: Score, trial: &Trial) -> Score {
        Score {
            method: trial.label.clone(),
            resolution: trial.layout.resolution.to_string(),
            seconds: self.seconds,
            megabytes: self.megabytes,
            nodes: self.product.surfaces[0].totals().filled,
            ..errors
        }
    }
}

/// No dataset is written, so where nothing names a datum none need be known.
fn any_datum(job: &CompareJob, files: &[Listed]) -> Result<VerticalDatum> {
    let reading = ReadOptions { z: job.truth_z, ..ReadOptions::default() };
    let of_survey = || ingest::first_datum(files, &job.read);
    let of_truth =
        || ingest::open_raster(job.truth.as_ref()?, &reading).ok()??.description().references.first()?.datum();
    job.datum.or_else(of_survey).or_else(of_truth).map_or_else(|| "localDatum".parse(), Ok)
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
        // A spreadsheet would take such a start for a formula.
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
