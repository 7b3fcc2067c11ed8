//! A survey of a project: its files, and how they are gridded.

use std::path::{Path, PathBuf};

use leadline_algorithms::{Method, Order};

use super::inputs::{self, OwnFiles};
use super::polygons::{self, Polygon};
use super::recipe::Recipe;
use super::stamps::input_stamp;
use super::tables::{Keys, Source, Table};
use crate::ingest::{Listed, ReadOptions};
use crate::model::{Code, Notice, VerticalDatum};
use crate::options::{GridJob, Gridding, Reduction, RegridJob, Safety, Target};
use crate::system::paths;
use crate::{Error, Result};

/// The keys of a survey that are no flags, and that mean something for grids too.
const OWN_KEYS: &[&str] = &["inputs", "priority", "area", "clears"];

/// The keys that change nothing in how a file is read.
const NOT_FOR_READING: &[&str] = &["inputs", "accept", "order", "priority", "area", "clears"];

#[derive(clap::Args)]
pub struct SurveyKeys {
    #[arg(long)]
    inputs: Vec<String>,
    #[arg(long, default_value_t = 0)]
    priority: i32,
    #[arg(long)]
    area: Option<PathBuf>,
    #[arg(long)]
    clears: Option<PathBuf>,
    #[arg(long)]
    order: Option<Order>,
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
    /// Its name, made unique.
    pub key: String,
    /// All the settings and other files that its surface depends on.
    pub reading: String,
    pub priority: i32,
    /// The polygons that limit it, if any do.
    pub area: Option<Vec<Polygon>>,
    /// Those within which it removes older data.
    pub clears: Vec<Polygon>,
    /// What the report checks it against.
    pub order: Option<Order>,
    /// The codes of the notices that are settled for it.
    pub accept: Vec<Code>,
    pub files: Vec<SourceFile>,
    /// Those that its patterns miss only by the case of their endings.
    pub missed: Vec<PathBuf>,
    pub recipe: Recipe,
}

impl Survey {
    /// `folder` is the project's.
    pub fn new(mut table: Table, source: Source, folder: &Path, own_files: &OwnFiles) -> Result<Self> {
        let keys: SurveyKeys = table.parse(source, "[[survey]]")?;
        let name = keys.record.survey_id.clone().or(keys.inputs.first().cloned()).unwrap_or_default();
        let area = keys.area.as_ref().map(|path| paths::from_folder(folder, path));
        let clears = keys.clears.as_ref().map(|path| paths::from_folder(folder, path));

        let mut job = keys.job();
        let mut other_files = anchor_files(&mut job, folder).map_err(|error| source.error(table.offset, error))?;
        other_files.extend(anchor_prj(&mut job, folder));

        let in_inputs = |error: Error| source.error(table.offset_of("inputs"), error);
        let left_out: Vec<&Path> = other_files.iter().chain(&area).chain(&clears).map(PathBuf::as_path).collect();
        let files = inputs::list(&keys.inputs, folder, &left_out, own_files).map_err(in_inputs)?;
        let recipe = if inputs::are_grids(&files, &job.read).map_err(in_inputs)? {
            grid_recipe(&mut table, source, &job, &name)?
        } else {
            sounding_recipe(&table, source, &job)?
        };

        let read_polygons = |key: &str, path: Option<PathBuf>| {
            path.map(|path| polygons::read(&path))
                .transpose()
                .map_err(|error| source.error(table.offset_of(key), error))
        };
        let stamps: Vec<String> = other_files.iter().map(|path| input_stamp(path)).collect();
        Ok(Self {
            key: name.clone(),
            name,
            reading: format!("{}{stamps:?}", table.settings(NOT_FOR_READING)),
            priority: keys.priority,
            area: read_polygons("area", area)?,
            clears: read_polygons("clears", clears)?.unwrap_or_default(),
            order: keys.order,
            accept: keys.accept,
            files: files.into_iter().map(|listed| SourceFile::new(listed, folder)).collect(),
            missed: inputs::in_other_case(&keys.inputs, folder),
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

impl SourceFile {
    fn new(listed: Listed, folder: &Path) -> Self {
        let name = paths::portable(listed.path.strip_prefix(folder).unwrap_or(&listed.path));
        Self { listed, name }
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

/// Takes the files that a job names to be in the project's folder, and gives them. One that is not there is refused.
fn anchor_files(job: &mut GridJob, folder: &Path) -> Result<Vec<PathBuf>> {
    let mut anchored = Vec::new();
    for path in job.files_mut() {
        *path = paths::from_folder(folder, &*path);
        path.metadata().map_err(Error::io(path))?;
        anchored.push(path.clone());
    }
    Ok(anchored)
}

/// The same for a CRS that is the name of a file, which it gives.
fn anchor_prj(job: &mut GridJob, folder: &Path) -> Option<PathBuf> {
    let prj = Some(paths::from_folder(folder, job.read.crs.as_ref()?)).filter(|path| path.is_file())?;
    job.read.crs = Some(prj.to_string_lossy().into());
    Some(prj)
}

fn sounding_recipe(table: &Table, source: Source, job: &GridJob) -> Result<Recipe> {
    let plan = job.survey_plan().map_err(|error| source.error(table.offset, error))?;
    // A radius found from the data would depend on which files a cell's batch reads.
    if plan.estimation.finds_radius() {
        return Err(source.error(table.offset_of("method"), "in a project this method needs a radius"));
    }
    Ok(Recipe::Soundings(Box::new(plan)))
}

/// Drops from the table the defaults that are only for soundings.
fn grid_recipe(table: &mut Table, source: Source, job: &GridJob, name: &str) -> Result<Recipe> {
    let of_regrid = Keys::of::<RegridJob>("");
    let applies = |key: &str| OWN_KEYS.contains(&key) || of_regrid.has(key);
    // A default list of designated soundings is that of the surveys of soundings.
    table.keys.retain(|key, entry| key != "designated" || !entry.is_inherited);
    table.keys.retain(|key, entry| applies(key) || !(entry.is_inherited || entry.values == ["false"]));
    if let Some((key, entry)) = table.keys.iter().find(|(key, _)| !applies(key)) {
        return Err(source.error(entry.offset, format!("{key} is for soundings, and {name} is a grid")));
    }

    let mut job = regrid_job(job);
    job.designated = job.designated.filter(|_| table.keys.contains_key("designated"));
    let is_for_grids = RegridJob { method: job.method, ..RegridJob::default() }.mosaic_plan().is_ok();
    if !is_for_grids && table.keys.get("method").is_none_or(|entry| entry.is_inherited) {
        job.method = Method::default();
    }
    let offset = if is_for_grids { table.offset } else { table.offset_of("method") };
    Ok(Recipe::Grids(Box::new(job.mosaic_plan().map_err(|error| source.error(offset, error))?)))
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
        designated: job.safety.designated.clone(),
        survey: job.survey.clone(),
        ..RegridJob::default()
    }
}
