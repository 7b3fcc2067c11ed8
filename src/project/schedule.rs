//! Finds which files each sheet is made from.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Spacing;

use super::basis::Basis;
use super::file::Project;
use super::scan::ScannedFile;
use super::scanned_survey::ScannedSurvey;
use super::series::Series;
use super::sheet::{Sheet, SheetKey};
use super::stamps::short_digest;
use crate::geodesy::Transformers;
use crate::model::{Bounds, Date};
use crate::plan::Layout;
use crate::{Error, Result};

/// Raise this whenever the rules that make a dataset change while the program's version stays the same.
const RULES: u32 = 2;

pub struct PlannedSheet<'a> {
    pub series: &'a Series,
    pub sheet: Sheet,
    /// By the numbers of their surveys. A survey that only clears the sheet has no files.
    pub contributions: BTreeMap<usize, Contribution>,
    pub basis: Basis,
    /// About how many soundings it has.
    pub weight: u64,
    /// Why it cannot be made: a bad file or survey that it depends on.
    pub fault: Option<String>,
}

/// What one survey contributes to a sheet.
#[derive(Default)]
pub struct Contribution {
    pub files: BTreeSet<usize>,
    /// Boxes in degrees round the stray fixes there.
    pub strays: Vec<Bounds>,
    weight: u64,
}

pub struct Schedule<'a> {
    /// In an order that keeps neighbours together.
    pub sheets: Vec<PlannedSheet<'a>>,
    /// In the project's order.
    pub surveys: Vec<ScannedSurvey<'a>>,
}

/// The contributions to each sheet of a series, by the numbers of their surveys.
type Contributions = BTreeMap<SheetKey, BTreeMap<usize, Contribution>>;

impl<'a> Schedule<'a> {
    pub fn new(project: &'a Project, scanned: &'a [Vec<ScannedFile>], today: Date) -> Result<Self> {
        let mut surveys = Vec::new();
        for (survey, files) in project.surveys.iter().zip(scanned) {
            surveys.push(ScannedSurvey::new(survey, files, &project.series, today)?);
        }

        let mut transformers = Transformers::default();
        let mut sheets = Vec::new();
        for series in &project.series {
            let mut contributions = Contributions::new();
            for (number, survey) in surveys.iter().enumerate() {
                add_contributions(number, survey, series, &mut contributions, &mut transformers)?;
            }

            let mut contributions = Vec::from_iter(contributions);
            contributions.sort_by_key(|(key, _)| morton_order(*key));
            for (key, mut contributions) in contributions {
                contributions.retain(|_, contribution| !contribution.files.is_empty());
                if !contributions.is_empty() {
                    sheets.push(PlannedSheet::new(
                        series,
                        series.sheet(key, &mut transformers)?,
                        contributions,
                        &surveys,
                    ));
                }
            }
        }
        sheets.retain(|planned| !planned.sheet.extent.is_empty());

        let mut names = BTreeSet::new();
        if let Some(duplicate) = sheets.iter().find(|planned| !names.insert(&planned.sheet.name)) {
            return Err(Error::Data(format!("two cells would be named {}; raise cell-size", duplicate.sheet.name)));
        }
        Ok(Self { sheets, surveys })
    }
}

/// Adds a survey's files to every sheet that they can change.
fn add_contributions(
    number: usize,
    survey: &ScannedSurvey,
    series: &Series,
    contributions: &mut Contributions,
    transformers: &mut Transformers,
) -> Result<()> {
    let size = series.resolution.metres();
    for part in &survey.parts {
        let footprint = &survey.files[part.file].footprint;
        let reach = size + survey.recipe.reach(footprint.depth, footprint.thu, Spacing::square(size));
        let keys = series.touched(part.group.bounds, reach, transformers)?;
        for key in &keys {
            let contribution = contributions.entry(*key).or_default().entry(number).or_default();
            if part.is_stray {
                contribution.strays.push(part.group.bounds);
            } else {
                contribution.files.insert(part.file);
                contribution.weight += part.group.count / keys.len() as u64;
            }
        }
    }
    Ok(())
}

/// Sorts neighbouring squares together, by interleaving the bits of their columns and rows.
fn morton_order(key: SheetKey) -> Option<impl Ord> {
    let SheetKey::Square { crs, column, row } = key else { return None };
    let pair = |bit: u32| u64::from(column as u32 >> bit & 1) | u64::from(row as u32 >> bit & 1) << 1;
    Some((crs, (0..32).map(|bit| pair(bit) << (2 * bit)).sum::<u64>()))
}

impl<'a> PlannedSheet<'a> {
    /// Its lattice, without bounds.
    pub fn layout(&self) -> Layout {
        Layout { resolution: self.series.resolution, crs: Some(self.sheet.lattice.crs), bounds: None }
    }

    fn new(
        series: &'a Series,
        sheet: Sheet,
        mut contributions: BTreeMap<usize, Contribution>,
        surveys: &[ScannedSurvey],
    ) -> Self {
        for (&number, contribution) in
            contributions.iter_mut().filter(|(number, _)| surveys[**number].recipe.is_gridded_whole())
        {
            contribution.files = surveys[number].all_files();
        }
        for (number, scanned) in surveys.iter().enumerate() {
            if scanned.survey.clears.iter().any(|polygon| polygon.meets(sheet.degrees)) {
                contributions.entry(number).or_default();
            }
        }

        let product = (sheet.lattice, sheet.extent, &sheet.limit, series.supersession, &series.navigation_purpose);
        let mut basis = Basis {
            version: format!("{} {RULES}", env!("CARGO_PKG_VERSION")),
            product: short_digest(format!("{product:?}")),
            surveys: BTreeMap::new(),
        };
        let mut fault = None;
        for (&number, contribution) in &contributions {
            let scanned = &surveys[number];
            basis.surveys.insert(scanned.survey.key.clone(), scanned.basis(&contribution.files, &contribution.strays));
            fault = fault.or(scanned.fault_in(&contribution.files).cloned());
        }

        let weight = contributions.values().map(|contribution| contribution.weight).sum();
        Self { series, sheet, contributions, basis, weight, fault }
    }
}
