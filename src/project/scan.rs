//! Finds every source's footprint, reading only the files that are new or changed.

use serde::{Deserialize, Serialize};

use super::file::Project;
use super::footprint::{self, Footprint, Reading};
use super::recipe::Recipe;
use super::stamps::{digest, input_stamp};
use super::state::{Cells, State};
use super::survey::{SourceFile, Survey};
use crate::Result;
use crate::ingest::Listed;
use crate::plan::BuildPlan;
use crate::system::resources::Resources;
use crate::system::stop;

#[derive(Default, Serialize, Deserialize)]
pub struct Scanned {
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

/// A file by the numbers of its survey and its own.
#[derive(Clone, Copy)]
struct Source {
    survey: usize,
    file: usize,
}

/// The footprints of each survey's files. Shards that run together share the reading.
pub fn scan(
    project: &Project,
    state: &State,
    cells: &Cells,
    plan: &BuildPlan,
    resources: &Resources,
) -> Result<Vec<Vec<Scanned>>> {
    let mut all: Vec<Vec<Scanned>> = Vec::new();
    let mut waiting = Vec::new();
    for (number, survey) in project.surveys.iter().enumerate() {
        all.push(survey.files.iter().map(|_| Scanned::default()).collect());
        waiting.extend((0..survey.files.len()).map(|file| Source { survey: number, file }));
    }
    let total = waiting.len();
    waiting.rotate_left(plan.shard.map_or(0, |shard| shard.start(total)));

    // A shard first passes over the files that others are reading, and then waits for them.
    let shares_reading = plan.shard.is_some() && !plan.dry_run;
    let mut done = 0;
    for is_patient in [false, true] {
        for source in std::mem::take(&mut waiting) {
            let survey = &project.surveys[source.survey];
            let file = &survey.files[source.file];
            let key = digest(format!("{}\n{}", survey.key, file.name));
            let lock = shares_reading.then(|| state.source_lock(&key)).transpose()?;
            match &lock {
                // If it cannot be had, the worst is that two shards read the file.
                Some(lock) if is_patient => _ = lock.lock(),
                Some(lock) if lock.try_lock().is_err() => {
                    waiting.push(source);
                    continue;
                }
                _ => {}
            }
            all[source.survey][source.file] = scan_file(survey, file, &key, state, cells)?;
            stop::check()?;
            done += 1;
            resources.progress.report("scanning", done, Some(total as u64));
        }
    }
    Ok(all)
}

fn scan_file(survey: &Survey, file: &SourceFile, key: &str, state: &State, cells: &Cells) -> Result<Scanned> {
    // A tile that looks unclassified is read otherwise once a classified one joins it.
    let company = if file.listed.is_among_classified_lidar() { " classified" } else { "" };
    let file_stamp = input_stamp(&file.listed.path) + company;
    let stamp = digest(format!("{} {} {file_stamp}", env!("CARGO_PKG_VERSION"), survey.reading));
    let earlier = match state.source::<Scanned>(key) {
        Some(known) if known.stamp == stamp => return Ok(Scanned { file_stamp, ..known }),
        earlier => earlier.map(|earlier| earlier.footprint),
    };

    // Folders hold notes and logs too. But a file that gave depths before has been damaged.
    let gave_depths = || earlier.is_some() || cells.values().any(|cell| cell.basis.has(&survey.key, Some(&file.name)));
    let fault = match read(&survey.recipe, &file.listed) {
        Ok(Reading { footprint, passed_over: None }) => {
            let scanned = Scanned { stamp, footprint, file_stamp, fault: None };
            state.keep_source(key, &scanned)?;
            return Ok(scanned);
        }
        Ok(Reading { mut footprint, passed_over: Some(notice) }) if !gave_depths() => {
            footprint.notices.push(notice);
            return Ok(Scanned { stamp, footprint, file_stamp, fault: None });
        }
        Ok(Reading { passed_over: Some(notice), .. }) => {
            format!("{notice}. It gave depths before; restore it or, to withdraw them, take it out of the survey")
        }
        Err(error) => error.to_string(),
    };

    // The fault must fail every cell that the file touched before, or that what is left of it touches.
    let mut lenient = survey.recipe.clone();
    lenient.intake_mut().reading.skip_bad = true;
    let mut footprint = Footprint { notices: Vec::new(), ..earlier.unwrap_or_default() };
    if let Ok(left) = read(&lenient, &file.listed) {
        footprint.boxes.extend(left.footprint.boxes);
    }
    Ok(Scanned { stamp, footprint, file_stamp, fault: Some(fault) })
}

fn read(recipe: &Recipe, file: &Listed) -> Result<Reading> {
    match recipe {
        Recipe::Soundings(plan) => footprint::of_soundings(plan, file),
        Recipe::Grids(plan) => footprint::of_grid(plan, file),
    }
}
