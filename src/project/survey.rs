//! A survey of a project: its files, and the job that grids them.

use std::path::{Path, PathBuf};

use super::state::stamp;
use super::tables::{Source, Table};
use crate::ingest::{self, Listed, ReadOptions};
use crate::model::{Resolution, VerticalDatum};
use crate::pipeline::{GridJob, Gridding, Reduction, RegridJob, Safety, Separation, Target};
use crate::{Error, Result};

/// The keys that mean something for existing grids, besides those of the quality record.
const FOR_GRIDS: [&str; 13] = [
    "inputs",
    "priority",
    "datum",
    "allow-ballpark",
    "method",
    "assume-order",
    "tvu",
    "crs",
    "z",
    "units",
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

pub struct Survey {
    pub name: String,
    /// All that its result depends on, besides its inputs.
    pub settings: String,
    pub priority: i32,
    /// Each with its name relative to the project, which lasts wherever the build is started.
    pub files: Vec<(Listed, String)>,
    pub is_grid: bool,
    pub job: GridJob,
}

impl Survey {
    pub fn new(table: &Table, source: Source, folder: &Path, output: &Path) -> Result<Self> {
        let keys: SurveyKeys = table.parse(source, "[[survey]]")?;
        let SurveyKeys { gridding, safety, read, reduction, record, .. } = keys;
        let target = Target { datum: keys.datum, allow_ballpark: keys.allow_ballpark, ..Target::default() };
        let mut job = GridJob { target, gridding, safety, read, reduction, survey: record, ..GridJob::default() };
        let separation = job
            .reduction
            .separation
            .iter_mut()
            .filter_map(|own| if let Separation::Grid(path) = own { Some(path) } else { None });
        for path in separation
            .chain(&mut job.reduction.water_level)
            .chain(&mut job.gridding.predicted)
            .chain(&mut job.safety.designated)
        {
            *path = folder.join(&*path);
            path.metadata().map_err(|error| source.error(table.offset, Error::io(path)(error)))?;
        }
        let prj = job.read.crs.as_ref().map(|crs| folder.join(crs)).filter(|path| path.is_file());
        job.read.crs = prj.as_ref().map(|path| path.to_string_lossy().into()).or(job.read.crs);
        job.target.resolution = Some(Resolution::Metres(1.0));
        job.check().map_err(|error| source.error(table.offset, error))?;
        let mut files = list(&keys.inputs, folder).map_err(|error| source.error(table.offset_of("inputs"), error))?;
        ingest::leave_out(&mut files, job.other_files().chain([source.path]));
        if let Ok(output) = output.canonicalize() {
            files.retain(|file| !file.found || file.path.canonicalize().is_ok_and(|real| !real.starts_with(&output)));
        }
        // By name too, so that a damaged grid is still taken for one.
        let is_grid = |file: &Listed| {
            let extension = file.path.extension().unwrap_or_default().to_ascii_lowercase();
            ["bag", "tif", "tiff", "h5"].iter().any(|known| extension == *known) || ingest::is_raster(&file.path)
        };
        let grids = files.iter().filter(|file| is_grid(file)).count();
        if grids > 0 && files.iter().any(|file| !is_grid(file) && !file.found) {
            return Err(
                source.error(table.offset_of("inputs"), "a survey is either soundings or grids; make two of it")
            );
        }
        let stamps: Vec<String> = job.other_files().chain(prj.as_deref()).map(stamp).collect();
        let named =
            |file: Listed| (file.path.strip_prefix(folder).unwrap_or(&file.path).to_string_lossy().into_owned(), file);
        let mut own = table.clone();
        own.keys.remove("inputs");
        let survey = Self {
            name: job.survey.survey_id.clone().unwrap_or_else(|| keys.inputs[0].clone()),
            settings: format!("{}{stamps:?}", own.settings()),
            priority: keys.priority,
            files: files.into_iter().map(named).map(|(name, file)| (file, name)).collect(),
            is_grid: grids > 0,
            job,
        };
        survey.check_for_kind(table, source)?;
        Ok(survey)
    }

    fn check_for_kind(&self, table: &Table, source: Source) -> Result<()> {
        if !self.is_grid {
            // A radius found from the data would depend on which files a cell's batch reads.
            let open = self.job.gridding.finds_radius();
            return if open {
                Err(source.error(table.offset_of("method"), "in a project this method needs a radius"))
            } else {
                Ok(())
            };
        }
        let record = <crate::model::Survey as clap::Args>::augment_args(clap::Command::new("record"));
        let applies =
            |key: &str| FOR_GRIDS.contains(&key) || record.get_arguments().any(|known| known.get_long() == Some(key));
        match table.keys.iter().find(|(key, (_, values))| !applies(key) && *values != ["false"]) {
            Some((key, (offset, _))) => {
                Err(source.error(*offset, format!("{key} is for soundings, and {} is a grid", self.name)))
            }
            None => {
                regrid_job(&self.job).blend().map(drop).map_err(|error| source.error(table.offset_of("method"), error))
            }
        }
    }
}

/// The same settings for existing grids.
pub fn regrid_job(job: &GridJob) -> RegridJob {
    let GridJob { gridding, read, reduction, .. } = job;
    RegridJob {
        target: job.target.clone(),
        method: gridding.method,
        assume_order: gridding.assume_order,
        tvu: gridding.tvu,
        crs: read.crs.clone(),
        z: read.z,
        units: read.units,
        input_confidence: read.input_confidence,
        separation: reduction.separation.clone(),
        separation_uncertainty: reduction.separation_uncertainty,
        survey: job.survey.clone(),
        resources: job.resources.clone(),
        ..RegridJob::default()
    }
}

/// The files that some names and patterns stand for. One that stands for none is a slip, and would cancel datasets.
fn list(inputs: &[String], folder: &Path) -> Result<Vec<Listed>> {
    let mut paths: Vec<PathBuf> = Vec::new();
    for input in inputs {
        let (plain, before) = (folder.join(input), paths.len());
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
