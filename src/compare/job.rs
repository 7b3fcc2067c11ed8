use std::collections::btree_map::{BTreeMap, Entry};
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use leadline_algorithms::Order;
use serde::Serialize;

use super::candidate::Candidate;
use super::peak;
use super::score::Score;
use super::truth::Truth;
use crate::ingest::{self, Listed, ReadOptions};
use crate::model::{Date, ProductCrs, Resolution, Vertical, VerticalDatum};
use crate::pipeline::{GridJob, Gridding, Holdout, Reduction, Target, Withheld, grid_survey};
use crate::report::{self, Canvas};
use crate::system::lock;
use crate::system::output::{Pending, check_distinct};
use crate::system::resources::Resources;
use crate::{Error, Result};

/// Pixels along the longer side of each map.
const MAP_SIDE: usize = 420;

/// Everything that [`compare`] needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct CompareJob {
    /// Files or folders of soundings
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Methods, each with any settings after colons: mean,cube:keep-shoals,kriging:radius=50:variogram=linear
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    pub methods: Vec<Candidate>,
    /// Cell sizes in metres, such as 1,2,4
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    pub resolution: Vec<Resolution>,
    /// A reference grid, or the file that `simulate --truth` wrote [default: hold out a fifth of the survey]
    #[arg(long, value_name = "FILE")]
    pub truth: Option<PathBuf>,
    /// Whether a reference GeoTIFF that does not say holds depth or elevation
    #[arg(long, value_name = "SIGN", requires = "truth")]
    pub truth_z: Option<Vertical>,
    /// Hold out squares of this size [default: every fifth file of several, else squares of 1.5 cells]
    #[arg(long, value_name = "METRES", conflicts_with = "truth")]
    pub holdout_block: Option<f64>,
    /// Write the table as CSV
    #[arg(long, value_name = "FILE.csv")]
    pub csv: Option<PathBuf>,
    /// Write a page with the table, and maps of depths and errors side by side
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Replace output that exists
    #[arg(long)]
    pub overwrite: bool,
    /// The vertical datum; needed only for reduction, or to check a reference grid's [default: any]
    #[arg(long, value_name = "DATUM")]
    pub datum: Option<VerticalDatum>,
    /// A UTM zone, UPS or EPSG:4326 [default: the data's zone]
    #[arg(long, value_name = "EPSG")]
    pub output_crs: Option<ProductCrs>,
    /// Accept a transform that ignores a difference of horizontal datums
    #[arg(long)]
    pub allow_ballpark: bool,
    /// Give soundings with no uncertainty the limits of an S-44 order: exclusive, special, 1a, 1b or 2
    #[arg(long, value_name = "ORDER")]
    pub assume_order: Option<Order>,
    /// The TVU at 95 % of soundings that have none
    #[arg(long, value_name = "METRES")]
    pub tvu: Option<f64>,
    /// The THU at 95 % of soundings that have none
    #[arg(long, value_name = "METRES")]
    pub thu: Option<f64>,
    /// How to read the input.
    #[command(flatten)]
    pub read: ReadOptions,
    /// How raw depths come to chart datum.
    #[command(flatten)]
    pub reduction: Reduction,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
}

/// What [`compare`] found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// What the surfaces were measured against.
    pub truth: String,
    /// One for each cell size and method.
    pub scores: Vec<Score>,
    /// What a user should look into.
    pub warnings: Vec<String>,
}

impl CompareJob {
    /// No dataset is written, so where nothing names a datum none need be known.
    fn any_datum(&self, files: &[Listed]) -> Result<VerticalDatum> {
        if self.datum.is_none() && (self.reduction.water_level.is_some() || self.reduction.separation.is_some()) {
            return Err(Error::usage("give --datum, the datum that the correction leads to"));
        }
        let options = ReadOptions { z: self.truth_z, ..ReadOptions::default() };
        let of_survey = || ingest::first_datum(files, &self.read);
        let of_truth =
            || ingest::open_raster(self.truth.as_ref()?, &options).ok()??.description().references.first()?.datum();
        self.datum.or_else(of_survey).or_else(of_truth).map_or_else(|| "localDatum".parse(), Ok)
    }

    fn withheld(&self, files: &[Listed]) -> Option<Withheld> {
        let coarsest = self.resolution.iter().map(|resolution| resolution.metres()).fold(0.0, f64::max);
        match self.holdout_block {
            _ if self.truth.is_some() => None,
            None if files.len() > 1 => Some(Withheld::Lines),
            side => Some(Withheld::Blocks(side.unwrap_or(1.5 * coarsest))),
        }
    }
}

/// Grids one survey by each method at each cell size, and scores the surfaces.
pub fn compare(job: &CompareJob) -> Result<Comparison> {
    let files = ingest::list(&job.inputs)?;
    if files.iter().any(|file| file.size.is_none())
        || job.holdout_block.is_some_and(|side| !(0.001..1e7).contains(&side))
    {
        return Err(Error::usage("compare needs files that it can read again, and a --holdout-block above zero"));
    }
    let outputs: Vec<_> = job.csv.iter().chain(&job.report).map(PathBuf::as_path).collect();
    check_distinct(&outputs, files.iter().map(|file| file.path.as_path()).chain(job.truth.as_deref()))?;
    let [csv, page] =
        [&job.csv, &job.report].map(|path| path.as_ref().map(|path| Pending::new(path, job.overwrite)).transpose());
    let (csv, page, withheld) = (csv?, page?, job.withheld(&files));
    let mut base = GridJob {
        target: Target {
            datum: Some(job.any_datum(&files)?),
            output_crs: job.output_crs,
            allow_ballpark: job.allow_ballpark,
            ..Target::default()
        },
        gridding: Gridding { assume_order: job.assume_order, tvu: job.tvu, thu: job.thu, ..Gridding::default() },
        read: job.read.clone(),
        reduction: job.reduction.clone(),
        resources: job.resources.clone(),
        ..GridJob::default()
    };
    let truth = match withheld {
        None => job.truth.iter().map(|path| path.display().to_string()).collect(),
        Some(Withheld::Lines) => "every fifth file, held out".into(),
        Some(Withheld::Blocks(side)) => format!("a fifth of the squares of {side} m, held out"),
    };
    let (mut comparison, mut maps, mut truths) =
        (Comparison { truth, ..Comparison::default() }, Vec::new(), BTreeMap::new());
    for (size, candidate) in
        (0..job.resolution.len()).flat_map(|size| job.methods.iter().map(move |candidate| (size, candidate)))
    {
        (base.target.resolution, base.holdout) = (
            Some(job.resolution[size]),
            withheld.map(|withheld| Arc::new(Holdout { withheld, soundings: Mutex::default() })),
        );
        let run = candidate.applied_to(&base);
        let resolution = run.check()?;
        peak::reset();
        let started = Instant::now();
        let gridded = run.resources.install(|| grid_survey(&run, &files, resolution, None))?;
        let (seconds, megabytes) = (started.elapsed().as_secs_f64(), peak::megabytes());
        let product = gridded.draft.finish(Date::today()?)?;
        let mut errors = Canvas::of(&product, MAP_SIDE);
        let score = match (&job.truth, truths.entry(size)) {
            (Some(path), Entry::Vacant(place)) => Score::against_truth(
                &product,
                place.insert(Truth::read(path, job.truth_z, &run, resolution, &product)?),
                &mut errors,
            )?,
            (Some(_), Entry::Occupied(truth)) => Score::against_truth(&product, truth.get(), &mut errors)?,
            (None, _) => Score::against_soundings(
                &product,
                run.holdout.iter().flat_map(|held| std::mem::take(&mut *lock(&held.soundings))).collect(),
                &mut errors,
            )?,
        };
        let (method, resolution, nodes) =
            (candidate.label.clone(), resolution.to_string(), product.surfaces[0].totals().filled);
        if page.is_some() {
            maps.push((format!("{method} at {resolution}"), Canvas::of_depths(&product, MAP_SIDE)?, errors));
        }
        comparison.scores.push(Score { method, resolution, seconds, megabytes, nodes, ..score });
        comparison.warnings.extend(gridded.warnings);
    }
    comparison.warnings.sort();
    comparison.warnings.dedup();
    csv.iter().try_for_each(|csv| csv.write(|out| write_csv(out, &comparison.scores)))?;
    let rows = || comparison.scores.iter().map(Score::row);
    page.iter().try_for_each(|page| {
        page.write(|out| {
            out.write_all(report::comparison_page(&comparison.truth, &Score::HEADINGS, rows(), &maps).as_bytes())
        })
    })?;
    [csv, page].into_iter().flatten().try_for_each(Pending::publish)?;
    Ok(comparison)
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
