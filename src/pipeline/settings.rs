//! A job's settings as flags and values, for a report. Those that are not set are left out.

use std::path::PathBuf;

use super::grid::GridJob;
use super::options::Target;
use super::reduction::Separation;
use super::regrid::RegridJob;
use crate::ingest::ReadOptions;

type Setting = (&'static str, Option<String>);

fn text(value: &Option<impl ToString>) -> Option<String> {
    value.as_ref().map(ToString::to_string)
}

/// For a value whose variant's name is what users type.
fn name(value: &Option<impl std::fmt::Debug>) -> Option<String> {
    value.as_ref().map(|value| format!("{value:?}").to_lowercase())
}

fn file(path: &Option<PathBuf>) -> Option<String> {
    path.as_ref().map(|path| path.display().to_string())
}

fn switch(on: bool) -> Option<String> {
    on.then(|| "yes".into())
}

fn separation(separation: &Option<Separation>) -> Option<String> {
    separation.as_ref().map(|separation| match separation {
        Separation::Metres(metres) => metres.to_string(),
        Separation::Grid(path) => path.display().to_string(),
    })
}

fn with_common(target: &Target, read: &ReadOptions, own: Vec<Setting>) -> Vec<(&'static str, String)> {
    let common = [
        ("--resolution", text(&target.resolution)),
        ("--scale", text(&target.scale)),
        ("--datum", text(&target.datum)),
        ("--output-crs", text(&target.output_crs)),
        ("--bounds", target.bounds.map(|b| format!("{},{},{},{}", b.west, b.south, b.east, b.north))),
        ("--allow-ballpark", switch(target.allow_ballpark)),
        ("--crs", read.crs.clone()),
        ("--columns", text(&read.columns)),
        ("--z", text(&read.z)),
        ("--units", text(&read.units)),
        ("--classes", text(&read.classes)),
        (
            "--input-confidence",
            read.input_confidence.map(|level| if level.factor() > 1.0 { "68" } else { "95" }.into()),
        ),
        ("--decimal", name(&read.decimal)),
        ("--date-order", name(&read.date_order)),
        ("--skip-bad", switch(read.skip_bad)),
    ];
    own.into_iter().chain(common).filter_map(|(flag, value)| Some((flag, value?))).collect()
}

pub fn of_grid(job: &GridJob) -> Vec<(&'static str, String)> {
    let GridJob { gridding, safety, reduction, .. } = job;
    let own = vec![
        ("--method", Some(gridding.method_name().into())),
        ("--radius", text(&gridding.radius)),
        ("--weighting", name(&gridding.weighting)),
        ("--uncertainty", name(&gridding.uncertainty).map(|name| name.replace("standarddeviation", "stddev"))),
        ("--set", Some(gridding.set.join(" ")).filter(|set| !set.is_empty())),
        ("--predicted", file(&gridding.predicted)),
        ("--assume-order", text(&gridding.assume_order)),
        ("--tvu", text(&gridding.tvu)),
        ("--thu", text(&gridding.thu)),
        ("--keep-shoals", switch(safety.keep_shoals)),
        ("--reject-fliers", switch(safety.reject_fliers)),
        ("--shoal-support", text(&safety.shoal_support)),
        ("--designated", file(&safety.designated)),
        ("--fill-gaps", text(&safety.fill_gaps)),
        ("--trim-islands", text(&safety.trim_islands)),
        ("--keep-strays", switch(safety.keep_strays)),
        ("--water-level", file(&reduction.water_level)),
        ("--water-level-uncertainty", text(&reduction.water_level_uncertainty)),
        ("--max-gap", text(&reduction.max_gap)),
        ("--gauge-columns", text(&reduction.gauge_columns)),
        ("--gauge-units", text(&reduction.gauge_units)),
        ("--separation", separation(&reduction.separation)),
        ("--separation-uncertainty", text(&reduction.separation_uncertainty)),
        ("--draft", text(&reduction.draft)),
        ("--draft-uncertainty", text(&reduction.draft_uncertainty)),
        ("--assume-reduced", switch(reduction.assume_reduced)),
    ];
    with_common(&job.target, &job.read, own)
}

pub fn of_regrid(job: &RegridJob) -> Vec<(&'static str, String)> {
    let own = vec![
        ("--method", Some(job.method.to_string())),
        ("--assume-order", text(&job.assume_order)),
        ("--tvu", text(&job.tvu)),
        ("--separation", separation(&job.separation)),
        ("--separation-uncertainty", text(&job.separation_uncertainty)),
    ];
    with_common(&job.target, &job.read_options(), own)
}
