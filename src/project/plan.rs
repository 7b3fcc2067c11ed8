//! Which files each cell is made from.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::{Extent, Spacing};

use super::cells::{Cell, Key};
use super::file::{Project, Series};
use super::scan::{Scanned, signs};
use super::state::digest;
use super::survey::Survey;
use crate::Result;
use crate::compile::{MOSTLY_DRY, find_strays};
use crate::geodesy::Transformers;
use crate::model::{Bounds, Date, Lattice, ProductCrs, Range, Resolution, VerticalDatum};
use crate::pipeline::{GridJob, dated, designated_positions, reach};

pub struct Planned<'a> {
    pub series: &'a Series,
    pub cell: Cell,
    /// The files, by the numbers of their survey and their own.
    pub sources: BTreeMap<usize, BTreeSet<usize>>,
    /// A digest of all that the dataset depends on.
    pub inputs: String,
    /// About how many soundings it has.
    pub weight: u64,
    /// Why it cannot be made: a bad file that it depends on.
    pub fault: Option<String>,
}

pub struct Plan<'a> {
    /// In an order that keeps neighbours together.
    pub cells: Vec<Planned<'a>>,
    /// Each survey's job, with the facts that come from all of its files.
    pub jobs: Vec<GridJob>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
struct Claim {
    files: BTreeSet<usize>,
    weight: u64,
    /// Whether more than stray fixes touch the cell.
    real: bool,
}

/// Holes and islands can only be judged in the whole survey.
pub fn is_gridded_whole(survey: &Survey) -> bool {
    survey.job.safety.fill_gaps.is_some() || survey.job.safety.trim_islands.is_some()
}

/// The survey's job with the dates and the datum that its files give together.
fn completed(survey: &Survey, files: &[Scanned]) -> GridJob {
    let (mut job, mut times) = (survey.job.clone(), Range::default());
    files.iter().filter_map(|file| file.footprint.times).flat_map(<[f64; 2]>::from).for_each(|time| times.add(time));
    let found = dated(times);
    job.survey.start_date = job.survey.start_date.or(found.start_date.and_then(|date| date.parse().ok()));
    job.survey.end_date = job.survey.end_date.or(found.end_date.and_then(|date| date.parse().ok()));
    job.target.datum =
        job.target.datum.or(files.iter().find_map(|file| VerticalDatum::from_code(file.footprint.datum?)));
    job
}

/// For each box of a survey's files in turn, whether it holds only stray fixes.
fn strays(survey: &Survey, files: &[Scanned], warnings: &mut Vec<String>) -> Result<Vec<bool>> {
    let lattice = Lattice::new(ProductCrs::WGS84, Resolution::ArcSeconds(0.1))?;
    let boxes: Vec<_> = files.iter().flat_map(|file| &file.footprint.boxes).collect();
    let groups: Vec<(Extent, u64)> =
        boxes.iter().map(|(bounds, count)| (lattice.cover(*bounds).grown(1, 1), *count)).collect();
    let strays = if survey.is_grid || survey.job.safety.keep_strays {
        vec![false; groups.len()]
    } else {
        find_strays(&groups, &lattice)
    };
    let far: Vec<_> = boxes.iter().zip(&strays).filter(|(_, stray)| **stray).map(|(group, _)| group).collect();
    warnings.extend(far.first().map(|(first, _)| {
        let (count, name) = (far.iter().map(|group| group.1).sum::<u64>(), &survey.name);
        format!(
            "{name}: {count} stray soundings far from the survey were left out, the first at {:.5}, {:.5}; if they are real, set keep-strays = true",
            first.west, first.south
        )
    }));
    Ok(strays)
}

/// What is odd about a survey as a whole.
fn doubts(job: &GridJob, files: &[Scanned], today: Date) -> Vec<String> {
    let (signs, last) = (signs(files), job.survey.end_date.or(job.survey.start_date));
    let future = last
        .filter(|last| *last > today)
        .map(|last| format!("its date, {last}, is after the issue date, yet counts in supersession"));
    future.into_iter().chain((signs.drying * 2 > signs.all).then(|| MOSTLY_DRY.into())).collect()
}

/// Interleaves the bits of a column and a row, so that neighbours sort together.
fn z_order(column: i32, row: i32) -> u64 {
    (0..32).map(|bit| (u64::from(column as u32 >> bit & 1) | u64::from(row as u32 >> bit & 1) << 1) << (2 * bit)).sum()
}

impl<'a> Plan<'a> {
    pub fn new(project: &'a Project, scanned: &[Vec<Scanned>], today: Date) -> Result<Self> {
        let surveys = || project.surveys.iter().zip(scanned);
        let (mut warnings, mut cells, mut transformers) = (Vec::new(), Vec::new(), Transformers::default());
        let jobs: Vec<GridJob> = surveys().map(|(survey, files)| completed(survey, files)).collect();
        let strays =
            surveys().map(|(survey, files)| strays(survey, files, &mut warnings)).collect::<Result<Vec<_>>>()?;
        for ((survey, files), job) in surveys().zip(&jobs) {
            warnings.extend(doubts(job, files, today).into_iter().map(|doubt| format!("{}: {doubt}", survey.name)));
        }
        for series in &project.series {
            let mut claims = BTreeMap::<Key, BTreeMap<usize, Claim>>::new();
            let size = series.resolution.metres();
            for (number, (survey, files)) in surveys().enumerate() {
                let mut strays = strays[number].iter();
                for (file, Scanned { footprint, .. }) in files.iter().enumerate() {
                    let reach = size + reach(&survey.job, footprint.depth, footprint.thu, Spacing::square(size))?;
                    for (&(bounds, count), stray) in footprint.boxes.iter().zip(&mut strays) {
                        let keys = series.touched(bounds, reach, &mut transformers)?;
                        for key in &keys {
                            let claim = claims.entry(*key).or_default().entry(number).or_default();
                            claim.files.insert(file);
                            (claim.weight, claim.real) =
                                (claim.weight + count / keys.len() as u64, claim.real || !stray);
                        }
                    }
                }
                // A fault in these files is told when the cells are made.
                let listed: Vec<_> = survey.files.iter().map(|(file, _)| file.clone()).collect();
                for (x, y) in designated_positions(&jobs[number], &listed).unwrap_or_default() {
                    let is_claimed =
                        |key: &Key| claims.get(key).and_then(|all| all.get(&number)).is_some_and(|claim| claim.real);
                    if !series.touched(Bounds::new(x, y, x, y), 0.0, &mut transformers)?.iter().any(is_claimed) {
                        warnings.push(format!("{}: the designated sounding at {x:.5}, {y:.5} is in no cell of the survey, and was left out", survey.name));
                    }
                }
            }
            let mut claims: Vec<_> = claims.into_iter().collect();
            claims.sort_by_key(|(key, _)| {
                if let Key::Square(crs, column, row) = *key { Some((crs, z_order(column, row))) } else { None }
            });
            for (key, mut claims) in claims {
                claims.retain(|_, claim| claim.real);
                if !claims.is_empty() {
                    cells.push(Planned::new(
                        project,
                        scanned,
                        &jobs,
                        series,
                        series.cell(key, &mut transformers)?,
                        claims,
                    ));
                }
            }
        }
        cells.retain(|planned| !planned.cell.extent.is_empty());
        let mut names = BTreeSet::new();
        if let Some(twin) = cells.iter().find(|planned| !names.insert(&planned.cell.name)) {
            return Err(crate::Error::Data(format!("two cells would be named {}; raise cell-size", twin.cell.name)));
        }
        Ok(Self { cells, jobs, warnings })
    }
}

impl<'a> Planned<'a> {
    fn new(
        project: &Project,
        scanned: &[Vec<Scanned>],
        jobs: &[GridJob],
        series: &'a Series,
        cell: Cell,
        claims: BTreeMap<usize, Claim>,
    ) -> Self {
        let weight = claims.values().map(|claim| claim.weight).sum();
        let files = |(number, claim): (usize, Claim)| match is_gridded_whole(&project.surveys[number]) {
            true => (
                number,
                (0..scanned[number].len()).filter(|&file| !scanned[number][file].footprint.boxes.is_empty()).collect(),
            ),
            false => (number, claim.files),
        };
        let sources: BTreeMap<usize, BTreeSet<usize>> = claims.into_iter().map(files).collect();
        let mut text = format!(
            "{} {} {:?} {:?} {:?} {:?} {:?}",
            env!("CARGO_PKG_VERSION"),
            cell.lattice.crs,
            cell.lattice.step,
            cell.lattice.bounds(cell.extent),
            cell.rings,
            series.supersession,
            series.navigation_purpose
        );
        for (&number, files) in &sources {
            let (survey, job) = (&project.surveys[number], &jobs[number]);
            text += &format!(
                "\n{:?}",
                (&survey.name, job.survey.start_date, job.survey.end_date, job.target.datum.map(VerticalDatum::code))
            );
            text.extend(
                files
                    .iter()
                    .flat_map(|&file| [&survey.files[file].1, &scanned[number][file].stamp])
                    .map(String::as_str),
            );
        }
        let fault = sources
            .iter()
            .flat_map(|(&number, files)| files.iter().map(move |&file| &scanned[number][file]))
            .find_map(|file| file.fault.clone());
        Self { series, cell, sources, inputs: digest(text), weight, fault }
    }
}
