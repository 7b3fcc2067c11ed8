//! Which files each cell is made from.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::{Extent, Spacing};

use super::cells::{Cell, Key};
use super::file::Project;
use super::recipe::Recipe;
use super::scan::{Scanned, signs};
use super::series::Series;
use super::state::digest;
use super::survey::Survey;
use crate::compile::{MOSTLY_DRY, find_strays};
use crate::geodesy::Transformers;
use crate::model::{Bounds, Code, Date, Lattice, Notice, ProductCrs, Range, Resolution, VerticalDatum};
use crate::pipeline::{dated, designated_positions};
use crate::{Error, Result};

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

pub struct Schedule<'a> {
    /// In an order that keeps neighbours together.
    pub cells: Vec<Planned<'a>>,
    /// Each survey's, with the facts that come from all of its files.
    pub recipes: Vec<Recipe>,
    pub notices: Vec<Notice>,
}

/// What a survey has in a cell.
#[derive(Default)]
struct Claim {
    files: BTreeSet<usize>,
    weight: u64,
    /// Whether more than stray fixes touch the cell.
    is_real: bool,
}

/// The claims on each cell of a series, by the numbers of their surveys.
type Claims = BTreeMap<Key, BTreeMap<usize, Claim>>;

impl<'a> Schedule<'a> {
    pub fn new(project: &'a Project, scanned: &[Vec<Scanned>], today: Date) -> Result<Self> {
        let mut notices = Vec::new();
        let mut surveys = Vec::new();
        for (number, (survey, files)) in project.surveys.iter().zip(scanned).enumerate() {
            let known = KnownSurvey::new(number, survey, files)?;
            notices.extend(known.notices(today).into_iter().map(|notice| survey.own(notice)));
            surveys.push(known);
        }

        let mut transformers = Transformers::default();
        let mut cells = Vec::new();
        for series in &project.series {
            let mut claims = Claims::new();
            for survey in &surveys {
                survey.claim(series, &mut claims, &mut transformers)?;
                notices.extend(survey.designated_outside(series, &claims, &mut transformers)?);
            }
            for (key, mut claims) in neighbours_together(claims) {
                claims.retain(|_, claim| claim.is_real);
                if !claims.is_empty() {
                    cells.push(Planned::new(series, series.cell(key, &mut transformers)?, claims, &surveys));
                }
            }
        }
        cells.retain(|planned| !planned.cell.extent.is_empty());

        let mut names = BTreeSet::new();
        if let Some(twin) = cells.iter().find(|planned| !names.insert(&planned.cell.name)) {
            return Err(Error::Data(format!("two cells would be named {}; raise cell-size", twin.cell.name)));
        }
        Ok(Self { cells, recipes: surveys.into_iter().map(|survey| survey.recipe).collect(), notices })
    }
}

fn neighbours_together(claims: Claims) -> Vec<(Key, BTreeMap<usize, Claim>)> {
    let mut claims: Vec<_> = claims.into_iter().collect();
    claims.sort_by_key(|(key, _)| match *key {
        Key::Square(crs, column, row) => Some((crs, z_order(column, row))),
        Key::Polygon(_) => None,
    });
    claims
}

/// Interleaves the bits of a column and a row, so that neighbours sort together.
fn z_order(column: i32, row: i32) -> u64 {
    (0..32).map(|bit| (u64::from(column as u32 >> bit & 1) | u64::from(row as u32 >> bit & 1) << 1) << (2 * bit)).sum()
}

/// A survey with what the scan found of it.
struct KnownSurvey<'a> {
    number: usize,
    survey: &'a Survey,
    files: &'a [Scanned],
    /// With the dates and the datum that its files give together.
    recipe: Recipe,
    /// For each box of its files in turn, whether it holds only stray fixes.
    strays: Vec<bool>,
}

impl<'a> KnownSurvey<'a> {
    fn new(number: usize, survey: &'a Survey, files: &'a [Scanned]) -> Result<Self> {
        Ok(Self {
            number,
            survey,
            files,
            recipe: completed(&survey.recipe, files),
            strays: strays(&survey.recipe, files)?,
        })
    }

    /// What is odd about it as a whole.
    fn notices(&self, today: Date) -> Vec<Notice> {
        let mut notices = Vec::new();
        let boxes = self.files.iter().flat_map(|file| &file.footprint.boxes);
        let far: Vec<_> = boxes.zip(&self.strays).filter(|(_, is_stray)| **is_stray).map(|(group, _)| group).collect();
        if let Some((first, _)) = far.first() {
            let count: u64 = far.iter().map(|(_, count)| count).sum();
            let message = format!(
                "{count} stray soundings far from the survey were left out, the first at {:.5}, {:.5}; if they are \
                 real, set keep-strays = true",
                first.west, first.south
            );
            notices.push(Notice::new(Code::STRAY_FIXES, message));
        }

        let record = self.recipe.record();
        if let Some(last) = record.end_date.or(record.start_date).filter(|last| *last > today) {
            let message = format!("its date, {last}, is after the issue date, yet counts in supersession");
            notices.push(Notice::new(Code::SURVEY_AFTER_ISSUE, message));
        }

        let signs = signs(self.files);
        if signs.drying * 2 > signs.all {
            notices.push(Notice::new(Code::MOSTLY_DRY, MOSTLY_DRY));
        }
        notices
    }

    /// Enters its files for every cell that they can change.
    fn claim(&self, series: &Series, claims: &mut Claims, transformers: &mut Transformers) -> Result<()> {
        let size = series.resolution.metres();
        let mut strays = self.strays.iter();
        for (file, Scanned { footprint, .. }) in self.files.iter().enumerate() {
            let reach = size + self.recipe.reach(footprint.depth, footprint.thu, Spacing::square(size));
            for (&(bounds, count), is_stray) in footprint.boxes.iter().zip(&mut strays) {
                let keys = series.touched(bounds, reach, transformers)?;
                for key in &keys {
                    let claim = claims.entry(*key).or_default().entry(self.number).or_default();
                    claim.files.insert(file);
                    claim.weight += count / keys.len() as u64;
                    claim.is_real |= !is_stray;
                }
            }
        }
        Ok(())
    }

    /// A notice for each of its designated soundings that lies in none of its cells.
    fn designated_outside(
        &self,
        series: &Series,
        claims: &Claims,
        transformers: &mut Transformers,
    ) -> Result<Vec<Notice>> {
        let Some(plan) = self.recipe.soundings() else { return Ok(Vec::new()) };
        let files: Vec<_> = self.survey.files.iter().map(|file| file.listed.clone()).collect();
        let is_claimed =
            |key: &Key| claims.get(key).and_then(|all| all.get(&self.number)).is_some_and(|claim| claim.is_real);

        let mut notices = Vec::new();
        // A fault in these files is told when the cells are made.
        for (x, y) in designated_positions(plan, &files).unwrap_or_default() {
            if !series.touched(Bounds::new(x, y, x, y), 0.0, transformers)?.iter().any(is_claimed) {
                let message =
                    format!("the designated sounding at {x:.5}, {y:.5} is in no cell of the survey, and was left out");
                notices.push(self.survey.own(Notice::new(Code::DESIGNATED_OUTSIDE, message)));
            }
        }
        Ok(notices)
    }

    /// The files that it takes to make a cell which these touch.
    fn files_for(&self, touching: BTreeSet<usize>) -> BTreeSet<usize> {
        if !self.recipe.is_gridded_whole() {
            return touching;
        }
        (0..self.files.len()).filter(|&file| !self.files[file].footprint.boxes.is_empty()).collect()
    }

    /// Text that changes whenever the surface from these of its files may.
    fn fingerprint(&self, files: &BTreeSet<usize>) -> String {
        let record = self.recipe.record();
        let datum = self.recipe.intake().datum.map(VerticalDatum::code);
        let mut text = format!("\n{:?}", (&self.survey.name, record.start_date, record.end_date, datum));
        for &file in files {
            text += &self.survey.files[file].name;
            text += &self.files[file].stamp;
        }
        text
    }
}

fn completed(recipe: &Recipe, files: &[Scanned]) -> Recipe {
    let mut times = Range::default();
    for (first, last) in files.iter().filter_map(|file| file.footprint.times) {
        times.add(first);
        times.add(last);
    }
    let found = dated(times);

    let mut recipe = recipe.clone();
    let record = recipe.record_mut();
    record.start_date = record.start_date.or(found.start_date.and_then(|date| date.parse().ok()));
    record.end_date = record.end_date.or(found.end_date.and_then(|date| date.parse().ok()));
    let intake = recipe.intake_mut();
    intake.datum = intake.datum.or(files.iter().find_map(|file| VerticalDatum::from_code(file.footprint.datum?)));
    recipe
}

fn strays(recipe: &Recipe, files: &[Scanned]) -> Result<Vec<bool>> {
    // About three metres, which is fine enough for boxes of a hundred.
    let lattice = Lattice::new(ProductCrs::WGS84, Resolution::ArcSeconds(0.1))?;
    let boxes = files.iter().flat_map(|file| &file.footprint.boxes);
    let groups: Vec<(Extent, u64)> =
        boxes.map(|(bounds, count)| (lattice.cover(*bounds).grown(1, 1), *count)).collect();
    let drops_strays = recipe.soundings().is_some_and(|plan| !plan.finishing.keep_strays);
    Ok(if drops_strays { find_strays(&groups, &lattice) } else { vec![false; groups.len()] })
}

impl<'a> Planned<'a> {
    fn new(series: &'a Series, cell: Cell, claims: BTreeMap<usize, Claim>, surveys: &[KnownSurvey]) -> Self {
        let weight = claims.values().map(|claim| claim.weight).sum();
        let sources: BTreeMap<usize, BTreeSet<usize>> =
            claims.into_iter().map(|(number, claim)| (number, surveys[number].files_for(claim.files))).collect();

        // The version is in the digest so that a release which corrects a result redoes every cell.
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
        let mut fault = None;
        for (&number, files) in &sources {
            text += &surveys[number].fingerprint(files);
            fault = fault.or_else(|| files.iter().find_map(|&file| surveys[number].files[file].fault.clone()));
        }
        Self { series, cell, sources, inputs: digest(text), weight, fault }
    }
}
