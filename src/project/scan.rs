//! Finds every source's footprint, reading only the files that are new or changed.

use std::fs::File;

use serde::{Deserialize, Serialize};

use super::build::BuildJob;
use super::file::Project;
use super::footprint::{Footprint, Signs};
use super::state::{State, digest, stamp};
use super::survey::Survey;
use crate::Result;
use crate::compile::check_sign;
use crate::ingest::{self, Listed};
use crate::pipeline::GridJob;

#[derive(Default, Serialize, Deserialize)]
pub struct Scanned {
    /// Changes when the file, a file that describes it, or the way to read it does.
    pub stamp: String,
    /// For a bad file, as much as is known.
    pub footprint: Footprint,
    #[serde(skip)]
    pub fault: Option<String>,
}

/// The footprints of each survey's files. Shards that run together share the reading.
pub fn scan(project: &Project, state: &State, job: &BuildJob) -> Result<Vec<Vec<Scanned>>> {
    let mut all: Vec<Vec<Scanned>> =
        project.surveys.iter().map(|survey| survey.files.iter().map(|_| Scanned::default()).collect()).collect();
    let places = all.iter().enumerate().flat_map(|(survey, files)| (0..files.len()).map(move |file| (survey, file)));
    let mut waiting: Vec<(usize, usize)> = places.collect();
    let (total, mut done) = (waiting.len(), 0);
    waiting.rotate_left(job.shard.map_or(0, |shard| shard.start(total)));
    for patient in [false, true] {
        for (number, file) in std::mem::take(&mut waiting) {
            let survey = &project.surveys[number];
            let key = digest(format!("{}\n{}", survey.name, survey.files[file].1));
            let lock: Option<File> = job.shard.filter(|_| !job.dry_run).map(|_| state.source_lock(&key)).transpose()?;
            if let (Some(lock), true) = (&lock, patient) {
                // If it cannot be had, the worst is that two shards read the file.
                let _ = lock.lock();
            } else if lock.as_ref().is_some_and(|lock| lock.try_lock().is_err()) {
                waiting.push((number, file));
                continue;
            }
            all[number][file] = scan_file(survey, &survey.files[file].0, &key, state, job)?;
            done += 1;
            job.resources.progress.report("scanning", done, Some(total as u64));
        }
    }
    for (survey, files) in project.surveys.iter().zip(&mut all) {
        let signs = signs(files);
        if let Err(cause) = check_sign(signs.out_of_range, signs.all, "depths") {
            files.iter_mut().for_each(|file| file.fault = Some(format!("{}: {cause}", survey.name)));
        }
    }
    Ok(all)
}

pub fn signs(files: &[Scanned]) -> Signs {
    files.iter().map(|file| file.footprint.signs).fold(Signs::default(), Signs::plus)
}

fn scan_file(survey: &Survey, file: &Listed, key: &str, state: &State, build: &BuildJob) -> Result<Scanned> {
    let stamps: Vec<String> =
        [file.path.clone()].into_iter().chain(ingest::sidecars(&file.path)).map(|path| stamp(&path)).collect();
    let stamp = digest(format!("{}{stamps:?}", survey.settings));
    let earlier = match state.source::<Scanned>(key) {
        Some(known) if known.stamp == stamp => return Ok(known),
        earlier => earlier.map(|earlier| earlier.footprint),
    };
    let mut job = GridJob { resources: build.resources.quiet(), ..survey.job.clone() };
    let read =
        |job: &GridJob| if survey.is_grid { Footprint::of_grid(job, file) } else { Footprint::of_soundings(job, file) };
    let error = match read(&job) {
        Ok(footprint) => {
            let scanned = Scanned { stamp, footprint, fault: None };
            state.keep_source(key, &scanned)?;
            return Ok(scanned);
        }
        Err(error) => error,
    };
    // Folders hold notes and logs too. One that was a survey before has been damaged.
    let is_other = if survey.is_grid { !ingest::is_raster(&file.path) } else { ingest::is_no_survey(file, &job.read) };
    if file.found && earlier.is_none() && is_other {
        return Ok(Scanned { stamp, ..Scanned::default() });
    }
    job.read.skip_bad = true;
    let (partial, earlier) = (read(&job).unwrap_or_default(), earlier.unwrap_or_default());
    let boxes = [earlier.boxes.clone(), partial.boxes].concat();
    Ok(Scanned { stamp, footprint: Footprint { boxes, ..earlier }, fault: Some(error.to_string()) })
}
