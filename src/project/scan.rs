//! Finds every source's footprint, reading only the files that are new or changed.

use serde::{Deserialize, Serialize};

use super::file::Project;
use super::footprint::{self, FileScan, Footprint};
use super::recipe::Recipe;
use super::stamps::{digest, input_stamp};
use super::state::{SheetStates, State};
use super::survey::{SourceFile, Survey};
use crate::Result;
use crate::ingest::Listed;
use crate::plan::BuildPlan;
use crate::system::resources::Resources;
use crate::system::stop;

#[derive(Default, Serialize, Deserialize)]
pub struct ScannedFile {
    /// Changes when the file, a file that describes it, the way to read it or the program does.
    stamp: String,
    /// For a bad file, as much as is known.
    pub footprint: Footprint,
    /// Changes when the file or one that describes it does.
    #[serde(skip)]
    pub file_stamp: String,
    #[serde(skip)]
    pub fault: Option<String>,
}

/// Identifies a file by its survey's index and its own.
#[derive(Clone, Copy)]
struct Source {
    survey: usize,
    file: usize,
}

/// The footprints of each survey's files. Shards that run together share the reading.
pub fn scan(
    project: &Project,
    state: &State,
    sheets: &SheetStates,
    plan: &BuildPlan,
    resources: &Resources,
) -> Result<Vec<Vec<ScannedFile>>> {
    let mut all: Vec<Vec<ScannedFile>> = Vec::new();
    let mut waiting = Vec::new();
    for (number, survey) in project.surveys.iter().enumerate() {
        all.push(survey.files.iter().map(|_| ScannedFile::default()).collect());
        waiting.extend((0..survey.files.len()).map(|file| Source { survey: number, file }));
    }
    let total = waiting.len();
    waiting.rotate_left(plan.shard.map_or(0, |shard| shard.start(total)));

    // A shard first passes over the files that others are reading, and then waits for them.
    let shares_reading = plan.shard.is_some() && !plan.dry_run;
    let mut done = 0;
    for waits_for_lock in [false, true] {
        for source in std::mem::take(&mut waiting) {
            let survey = &project.surveys[source.survey];
            let file = &survey.files[source.file];
            let key = digest(format!("{}\n{}", survey.key, file.name));
            let lock = shares_reading.then(|| state.source_lock(&key)).transpose()?;
            match &lock {
                // If locking fails, the worst result is that two shards read the file.
                Some(lock) if waits_for_lock => _ = lock.lock(),
                Some(lock) if lock.try_lock().is_err() => {
                    waiting.push(source);
                    continue;
                }
                _ => {}
            }
            all[source.survey][source.file] = scan_file(survey, file, &key, state, sheets)?;
            stop::check()?;
            done += 1;
            resources.progress.report("scanning", done, Some(total as u64));
        }
    }
    Ok(all)
}

fn scan_file(
    survey: &Survey,
    file: &SourceFile,
    key: &str,
    state: &State,
    sheets: &SheetStates,
) -> Result<ScannedFile> {
    // A lidar file that looks unclassified is read differently once a classified file joins its survey.
    let classification = if file.listed.is_among_classified_lidar() { " classified" } else { "" };
    let file_stamp = input_stamp(&file.listed.path) + classification;
    let stamp = digest(format!("{} {} {file_stamp}", env!("CARGO_PKG_VERSION"), survey.reading));
    let earlier = match state.cached_source::<ScannedFile>(key) {
        Some(cached) if cached.stamp == stamp => return Ok(ScannedFile { file_stamp, ..cached }),
        earlier => earlier.map(|earlier| earlier.footprint),
    };

    // Folders also hold notes and logs, which are passed over. But a file that gave depths before has been damaged.
    let gave_depths =
        || earlier.is_some() || sheets.values().any(|sheet| sheet.basis.has(&survey.key, Some(&file.name)));
    let fault = match read(&survey.recipe, &file.listed) {
        Ok(FileScan { footprint, passed_over: None }) => {
            let scanned = ScannedFile { stamp, footprint, file_stamp, fault: None };
            state.cache_source(key, &scanned)?;
            return Ok(scanned);
        }
        Ok(FileScan { mut footprint, passed_over: Some(notice) }) if !gave_depths() => {
            footprint.notices.push(notice);
            return Ok(ScannedFile { stamp, footprint, file_stamp, fault: None });
        }
        Ok(FileScan { passed_over: Some(notice), .. }) => {
            format!("{notice}. It gave depths before; restore it or, to withdraw them, take it out of the survey")
        }
        Err(error) => error.to_string(),
    };

    // The fault must fail every sheet that the file touched before, or that its readable part touches now.
    let mut lenient = survey.recipe.clone();
    lenient.intake_mut().reading.skip_bad = true;
    let mut footprint = Footprint { notices: Vec::new(), ..earlier.unwrap_or_default() };
    if let Ok(left) = read(&lenient, &file.listed) {
        footprint.boxes.extend(left.footprint.boxes);
    }
    Ok(ScannedFile { stamp, footprint, file_stamp, fault: Some(fault) })
}

fn read(recipe: &Recipe, file: &Listed) -> Result<FileScan> {
    match recipe {
        Recipe::Soundings(plan) => footprint::of_soundings(plan, file),
        Recipe::Grids(plan) => footprint::of_grid(plan, file),
    }
}
