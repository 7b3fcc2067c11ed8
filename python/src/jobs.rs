//! The jobs by name. Each is read by the parser of its flags, so Python can say all that the command line can.

use std::any::TypeId;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, ArgMatches, Args, Command, FromArgMatches};
use leadline::{
    BuildJob, CleanJob, CompareJob, CustomMethod, DiffJob, Error, GridJob, PackageJob, ReadJob, ReadOptions, RegridJob,
    RenderJob, Result, SimulateJob, SoundingTable, Strictness, ValidateJob,
};
use pyo3::prelude::*;

use crate::arrays::Table;
use crate::estimator::Adapter;
use crate::failure::raised;
use crate::worker::Worker;

#[derive(Args)]
struct Build {
    /// First make the folder's state again from these sets, which were issued from it
    #[arg(long, value_name = "SET")]
    restore: Vec<PathBuf>,
    #[command(flatten)]
    job: BuildJob,
}

#[derive(Args)]
struct Info {
    file: PathBuf,
    /// How many of the first soundings to give
    #[arg(long, value_name = "N", default_value_t = 5)]
    head: usize,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    strictness: Strictness,
}

/// What a job is given that is no flag.
struct Objects {
    tables: Vec<SoundingTable>,
    /// For each method named, the estimator that takes its place.
    estimators: Vec<Option<CustomMethod>>,
}

/// A job's flags, and how it gets from them to its summary as JSON.
struct Job {
    augment: fn(Command) -> Command,
    run: fn(&ArgMatches, Objects) -> Result<String>,
}

/// A job that needs nothing but its flags.
macro_rules! plain {
    ($flags:ty, $function:path) => {
        Job { augment: <$flags>::augment_args, run: |matches, _| json($function(&parsed(matches)?)) }
    };
}

fn job(name: &str) -> Result<Job> {
    Ok(match name {
        "grid" => Job { augment: |command| without_files(GridJob::augment_args(command)), run: grid },
        "clean" => Job { augment: |command| without_files(CleanJob::augment_args(command)), run: clean },
        "compare" => Job { augment: |command| without_files(CompareJob::augment_args(command)), run: compare },
        "regrid" => plain!(RegridJob, leadline::regrid),
        "build" => plain!(Build, build),
        "package" => plain!(PackageJob, leadline::package),
        "validate" => plain!(ValidateJob, leadline::validate),
        "render" => plain!(RenderJob, leadline::render),
        "diff" => plain!(DiffJob, leadline::diff),
        "info" => plain!(Info, info),
        "simulate" => plain!(SimulateJob, leadline::simulate),
        _ => return Err(Error::Usage(format!("there is no job '{name}'"))),
    })
}

/// Its soundings may all be in memory.
pub fn without_files(command: Command) -> Command {
    command.mut_arg("inputs", |inputs| inputs.required(false))
}

fn grid(matches: &ArgMatches, objects: Objects) -> Result<String> {
    let mut job: GridJob = parsed(matches)?;
    job.tables = objects.tables;
    job.gridding.custom = objects.estimators.into_iter().next().flatten();
    json(leadline::grid(&job))
}

fn clean(matches: &ArgMatches, objects: Objects) -> Result<String> {
    let mut job: CleanJob = parsed(matches)?;
    job.tables = objects.tables;
    json(leadline::clean(&job))
}

fn compare(matches: &ArgMatches, objects: Objects) -> Result<String> {
    let mut job: CompareJob = parsed(matches)?;
    job.tables = objects.tables;
    for (method, estimator) in job.methods.iter_mut().zip(objects.estimators) {
        if let Some(estimator) = estimator {
            *method = estimator.into();
        }
    }
    json(leadline::compare(&job))
}

fn build(Build { restore, job }: &Build) -> Result<leadline::BuildSummary> {
    if !restore.is_empty() {
        leadline::restore_state(job, restore)?;
    }
    leadline::build(job)
}

fn info(job: &Info) -> Result<leadline::Info> {
    let mut info = leadline::info(&job.file, &job.read, job.head)?;
    info.settle(&job.strictness)?;
    Ok(info)
}

fn json(summary: Result<impl serde::Serialize>) -> Result<String> {
    serde_json::to_string(&summary?).map_err(|error| Error::Data(error.to_string()))
}

fn command(augment: fn(Command) -> Command) -> Command {
    augment(Command::new("leadline").no_binary_name(true).disable_help_flag(true))
}

fn complaint(error: clap::Error) -> Error {
    Error::Usage(leadline::parser_message(&error))
}

fn parsed<T: FromArgMatches>(matches: &ArgMatches) -> Result<T> {
    T::from_arg_matches(matches).map_err(complaint)
}

pub fn parse<T: Args>(arguments: Vec<OsString>) -> Result<T> {
    parse_with(T::augment_args, arguments)
}

/// The same, for flags that `augment` declares.
pub fn parse_with<T: Args>(augment: fn(Command) -> Command, arguments: Vec<OsString>) -> Result<T> {
    parsed(&command(augment).try_get_matches_from(arguments).map_err(complaint)?)
}

/// `Flag` of `_arguments.py`.
#[derive(IntoPyObject)]
pub struct Flag {
    name: String,
    is_switch: bool,
    repeats: bool,
    /// What stands for its value in the help, such as FILE.
    takes: String,
    /// What the value is parsed into: a path, a float, an integer or something else.
    kind: &'static str,
    default: Option<String>,
    help: String,
}

fn kind_of(argument: &clap::Arg) -> &'static str {
    let parsed = argument.get_value_parser().type_id();
    let integers =
        [TypeId::of::<u8>(), TypeId::of::<u16>(), TypeId::of::<u32>(), TypeId::of::<u64>(), TypeId::of::<usize>()];
    if parsed == TypeId::of::<PathBuf>() {
        "path"
    } else if parsed == TypeId::of::<f64>() {
        "float"
    } else if integers.iter().any(|integer| parsed == *integer) {
        "integer"
    } else {
        "other"
    }
}

/// The flags of a job, or of `read`.
#[pyfunction]
pub fn flags(name: &str) -> PyResult<Vec<Flag>> {
    let augment = if name == "read" { ReadJob::augment_args } else { job(name).map_err(raised)?.augment };
    let flag = |argument: &clap::Arg| {
        Some(Flag {
            name: argument.get_long()?.into(),
            is_switch: matches!(argument.get_action(), ArgAction::SetTrue),
            repeats: matches!(argument.get_action(), ArgAction::Append),
            takes: argument.get_value_names().unwrap_or_default().join(","),
            kind: kind_of(argument),
            default: argument.get_default_values().first().map(|value| value.to_string_lossy().into()),
            help: argument.get_help().map(ToString::to_string).unwrap_or_default(),
        })
    };
    Ok(command(augment).get_arguments().filter_map(flag).collect())
}

/// A message that was written for the command line, with these names in place of the flags that they are keyed by.
#[pyfunction]
pub fn rename_flags(message: &str, names: HashMap<String, String>) -> String {
    leadline::rename_flags(message, |flag| names.get(flag).cloned())
}

/// Runs a job, and gives its summary as JSON.
#[pyfunction]
pub fn run(
    py: Python<'_>,
    name: &str,
    arguments: Vec<OsString>,
    tables: Vec<Table<'_>>,
    estimators: Vec<Option<Adapter>>,
) -> PyResult<String> {
    let job = job(name).map_err(raised)?;
    let matches = command(job.augment).try_get_matches_from(arguments).map_err(complaint).map_err(raised)?;

    let worker = Worker::default();
    let objects = Objects {
        tables: tables.into_iter().map(Table::into_soundings).collect::<PyResult<_>>()?,
        estimators: estimators.into_iter().map(|adapter| Some(adapter?.into_method(&worker))).collect(),
    };
    worker.run(py, move || (job.run)(&matches, objects))
}
