//! Finds every source's footprint, reading only the files that are new or changed.

use serde::{Deserialize, Serialize};

use super::file::Project;
use super::footprint::{Footprint, Signs};
use super::recipe::Recipe;
use super::state::{State, digest, stamp};
use super::survey::Survey;
use crate::Result;
use crate::compile::check_sign;
use crate::ingest::{self, Listed};
use crate::plan::BuildPlan;
use crate::system::resources::Resources;

#[derive(Default, Serialize, Deserialize)]
pub struct Scanned {
    /// Changes when the file, a file that describes it, or the way to read it does.
    pub stamp: String,
    /// For a bad file, as much as is known.
    pub footprint: Footprint,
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
pub fn scan(project: &Project, state: &State, plan: &BuildPlan, resources: &Resources) -> Result<Vec<Vec<Scanned>>> {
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
            let key = digest(format!("{}\n{}", survey.name, file.name));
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
            all[source.survey][source.file] = scan_file(survey, &file.listed, &key, state)?;
            done += 1;
            resources.progress.report("scanning", done, Some(total as u64));
        }
    }

    for (survey, files) in project.surveys.iter().zip(&mut all) {
        let signs = signs(files);
        if let Err(cause) = check_sign(signs.out_of_range, signs.all, "depths") {
            for file in files {
                file.fault = Some(format!("{}: {cause}", survey.name));
            }
        }
    }
    Ok(all)
}

pub fn signs(files: &[Scanned]) -> Signs {
    files.iter().map(|file| file.footprint.signs).fold(Signs::default(), Signs::plus)
}

fn scan_file(survey: &Survey, file: &Listed, key: &str, state: &State) -> Result<Scanned> {
    let stamps: Vec<String> =
        [file.path.clone()].into_iter().chain(ingest::sidecars(&file.path)).map(|path| stamp(&path)).collect();
    // A tile that looks unclassified is read otherwise once a classified one joins it.
    let company = if file.is_among_classified_lidar() { "classified" } else { "" };
    let stamp = digest(format!("{}{stamps:?}{company}", survey.settings));
    let earlier = match state.source::<Scanned>(key) {
        Some(known) if known.stamp == stamp => return Ok(known),
        earlier => earlier.map(|earlier| earlier.footprint),
    };

    let error = match footprint(&survey.recipe, file) {
        Ok(footprint) => {
            let scanned = Scanned { stamp, footprint, fault: None };
            state.keep_source(key, &scanned)?;
            return Ok(scanned);
        }
        Err(error) => error,
    };

    // Folders hold notes and logs too. One that was a survey before has been damaged.
    let is_other = match &survey.recipe {
        Recipe::Soundings(plan) => ingest::is_no_survey(file, &plan.intake.reading),
        Recipe::Grids(_) => !ingest::is_raster(&file.path),
    };
    if file.found && earlier.is_none() && is_other {
        return Ok(Scanned { stamp, ..Scanned::default() });
    }

    // The fault must fail every cell that the file touched before, or that what is left of it touches.
    let mut lenient = survey.recipe.clone();
    lenient.intake_mut().reading.skip_bad = true;
    let mut known = earlier.unwrap_or_default();
    known.boxes.extend(footprint(&lenient, file).unwrap_or_default().boxes);
    Ok(Scanned { stamp, footprint: known, fault: Some(error.to_string()) })
}

fn footprint(recipe: &Recipe, file: &Listed) -> Result<Footprint> {
    match recipe {
        Recipe::Soundings(plan) => Footprint::of_soundings(&plan.intake, file),
        Recipe::Grids(plan) => Footprint::of_grid(&plan.intake, file),
    }
}
