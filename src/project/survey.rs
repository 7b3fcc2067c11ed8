//! A survey of a project: its files, and how they are gridded.

use std::path::{Path, PathBuf};

use super::recipe::Recipe;
use super::state::stamp;
use super::tables::{Source, Table};
use crate::ingest::{self, Listed, ReadOptions};
use crate::model::{Code, Notice, VerticalDatum};
use crate::options::{GridJob, Gridding, Reduction, RegridJob, Safety, Separation, Target};
use crate::{Error, Result};

/// The keys that mean something for existing grids, besides those of the quality record.
const FOR_GRIDS: [&str; 16] = [
    "inputs",
    "accept",
    "priority",
    "datum",
    "allow-ballpark",
    "method",
    "assume-order",
    "tvu",
    "crs",
    "z",
    "units",
    "band",
    "shift-grids",
    "input-confidence",
    "separation",
    "separation-uncertainty",
];

#[derive(clap::Args)]
pub struct SurveyKeys {
    #[arg(long)]
    inputs: Vec<String>,
    #[arg(long, default_value_t = 0)]
    priority: i32,
    #[arg(long)]
    datum: Option<VerticalDatum>,
    #[arg(long)]
    allow_ballpark: bool,
    #[arg(long, value_delimiter = ',')]
    accept: Vec<Code>,
    #[command(flatten)]
    gridding: Gridding,
    #[command(flatten)]
    safety: Safety,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    reduction: Reduction,
    #[command(flatten)]
    record: crate::model::Survey,
}

pub struct SourceFile {
    pub listed: Listed,
    /// Relative to the project, so that it lasts wherever the build is started.
    pub name: String,
}

pub struct Survey {
    pub name: String,
    /// All that its result depends on, besides its inputs.
    pub settings: String,
    pub priority: i32,
    /// The codes of the notices that are settled for it.
    pub accept: Vec<Code>,
    pub files: Vec<SourceFile>,
    pub recipe: Recipe,
}

impl Survey {
    /// `folder` is the project's, and `output` the build's.
    pub fn new(table: &Table, source: Source, folder: &Path, output: &Path) -> Result<Self> {
        let in_table = |error: Error| source.error(table.offset, error);
        let in_inputs = |error: Error| source.error(table.offset_of("inputs"), error);
        let keys: SurveyKeys = table.parse(source, "[[survey]]")?;
        let mut job = keys.job();
        anchor_files(&mut job, folder).map_err(in_table)?;
        let prj = anchor_prj(&mut job, folder);
        let plan = job.survey_plan().map_err(in_table)?;

        let mut files = list(&keys.inputs, folder).map_err(in_inputs)?;
        ingest::leave_out(&mut files, plan.other_files().chain([source.path]));
        if let Ok(output) = output.canonicalize() {
            files.retain(|file| !file.found || file.path.canonicalize().is_ok_and(|real| !real.starts_with(&output)));
        }

        let name = job.survey.survey_id.clone().unwrap_or_else(|| keys.inputs[0].clone());
        let shift_grids = job.read.shift_grids.as_slice();
        let shift_grids =
            if shift_grids.is_empty() { Vec::new() } else { ingest::list(shift_grids).map_err(in_table)? };
        let others = plan.other_files().chain(prj.as_deref()).chain(shift_grids.iter().map(|grid| grid.path.as_path()));
        let stamps: Vec<String> = others.map(stamp).collect();
        let recipe = if are_grids(&files).map_err(in_inputs)? {
            check_keys_for_grids(table, source, &name)?;
            let plan =
                regrid_job(&job).mosaic_plan().map_err(|error| source.error(table.offset_of("method"), error))?;
            Recipe::Grids(Box::new(plan))
        } else if plan.estimation.finds_radius() {
            // A radius found from the data would depend on which files a cell's batch reads.
            return Err(source.error(table.offset_of("method"), "in a project this method needs a radius"));
        } else {
            Recipe::Soundings(Box::new(plan))
        };

        let mut decisive = table.clone();
        decisive.keys.remove("inputs");
        decisive.keys.remove("accept");
        let named = |listed: Listed| {
            let name = listed.path.strip_prefix(folder).unwrap_or(&listed.path).to_string_lossy().into_owned();
            SourceFile { listed, name }
        };
        Ok(Self {
            name,
            settings: format!("{}{stamps:?}", decisive.settings()),
            priority: keys.priority,
            accept: keys.accept,
            files: files.into_iter().map(named).collect(),
            recipe,
        })
    }

    /// A notice as one of this survey's: under its name, and accepted if the survey accepts it.
    pub fn own(&self, mut notice: Notice) -> Notice {
        notice.accepted |= self.accept.contains(&notice.code);
        // A survey with no ID is named after its file, which need not be said twice.
        notice.message = notice.message.trim_start_matches(&format!("{}: ", self.name)).into();
        notice.about(&self.name)
    }
}

impl SurveyKeys {
    /// The job that these keys would be the flags of.
    fn job(&self) -> GridJob {
        GridJob {
            target: Target { datum: self.datum, allow_ballpark: self.allow_ballpark, ..Target::default() },
            gridding: self.gridding.clone(),
            safety: self.safety.clone(),
            read: self.read.clone(),
            reduction: self.reduction.clone(),
            survey: self.record.clone(),
            ..GridJob::default()
        }
    }
}

/// Takes the files that a job names to be in the project's folder, and refuses one that is not there.
fn anchor_files(job: &mut GridJob, folder: &Path) -> Result<()> {
    let separation = match &mut job.reduction.separation {
        Some(Separation::Grid(path)) => Some(path),
        _ => None,
    };
    let named = [
        separation,
        job.reduction.water_level.as_mut(),
        job.gridding.predicted.as_mut(),
        job.safety.decisions.as_mut(),
        job.safety.designated.as_mut(),
        job.read.shift_grids.as_mut(),
    ];
    for path in named.into_iter().flatten() {
        *path = folder.join(&*path);
        path.metadata().map_err(Error::io(path))?;
    }
    Ok(())
}

/// The same for a CRS that is the name of a file, which it gives.
fn anchor_prj(job: &mut GridJob, folder: &Path) -> Option<PathBuf> {
    let prj = Some(folder.join(job.read.crs.as_ref()?)).filter(|path| path.is_file())?;
    job.read.crs = Some(prj.to_string_lossy().into());
    Some(prj)
}

fn are_grids(files: &[Listed]) -> Result<bool> {
    // By name too, so that a damaged grid is still taken for one.
    let is_grid = |file: &Listed| {
        let extension = file.path.extension().unwrap_or_default().to_ascii_lowercase();
        ["bag", "tif", "tiff", "h5"].iter().any(|known| extension == *known) || ingest::is_raster(&file.path)
    };
    let has_grids = files.iter().any(is_grid);
    if has_grids && files.iter().any(|file| !is_grid(file) && !file.found) {
        return Err(Error::usage("a survey is either soundings or grids; make two of it"));
    }
    Ok(has_grids)
}

fn check_keys_for_grids(table: &Table, source: Source, name: &str) -> Result<()> {
    let record = <crate::model::Survey as clap::Args>::augment_args(clap::Command::new("record"));
    for (key, entry) in &table.keys {
        let applies =
            FOR_GRIDS.contains(&key.as_str()) || record.get_arguments().any(|known| known.get_long() == Some(key));
        if !applies && entry.values != ["false"] {
            return Err(source.error(entry.offset, format!("{key} is for soundings, and {name} is a grid")));
        }
    }
    Ok(())
}

/// The same settings for existing grids.
fn regrid_job(job: &GridJob) -> RegridJob {
    let GridJob { gridding, read, reduction, .. } = job;
    RegridJob {
        target: job.target.clone(),
        method: gridding.method,
        assume_order: gridding.assume_order,
        tvu: gridding.tvu,
        crs: read.crs.clone(),
        z: read.z,
        units: read.units,
        band: read.band.clone(),
        shift_grids: read.shift_grids.clone(),
        input_confidence: read.input_confidence,
        separation: reduction.separation.clone(),
        separation_uncertainty: reduction.separation_uncertainty,
        survey: job.survey.clone(),
        ..RegridJob::default()
    }
}

/// The files that some names and patterns stand for. One that stands for none is a slip, and would cancel datasets.
fn list(inputs: &[String], folder: &Path) -> Result<Vec<Listed>> {
    let mut paths: Vec<PathBuf> = Vec::new();
    for input in inputs {
        let plain = folder.join(input);
        let before = paths.len();
        if plain.exists() {
            paths.push(plain);
            continue;
        }
        let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(input);
        let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        for found in glob::glob_with(&pattern.to_string_lossy(), options)
            .map_err(|error| Error::usage(format!("'{input}': {error}")))?
        {
            paths.extend(Some(found.map_err(Error::usage)?).filter(|path| !ingest::is_sidecar(path)));
        }
        if paths.len() == before {
            return Err(Error::usage(format!("no file is named or matches '{input}'")));
        }
    }
    if paths.is_empty() {
        Err(Error::usage("a survey needs inputs: files, folders or patterns"))
    } else {
        ingest::list(&paths)
    }
}
