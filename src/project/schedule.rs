//! Which files each cell is made from.

use std::collections::{BTreeMap, BTreeSet};

use leadline_algorithms::Spacing;

use super::basis::Basis;
use super::cells::{Cell, Key};
use super::file::Project;
use super::known::KnownSurvey;
use super::scan::Scanned;
use super::series::Series;
use super::stamps::short_digest;
use crate::geodesy::Transformers;
use crate::model::{Bounds, Date};
use crate::plan::Layout;
use crate::{Error, Result};

/// Raised whenever the rules that make a cell change between releases of one version.
const RULES: u32 = 2;

pub struct Planned<'a> {
    pub series: &'a Series,
    pub cell: Cell,
    /// By the numbers of their surveys. One that only clears the cell has no file.
    pub shares: BTreeMap<usize, Share>,
    pub basis: Basis,
    /// About how many soundings it has.
    pub weight: u64,
    /// Why it cannot be made: a bad file or survey that it depends on.
    pub fault: Option<String>,
}

/// What a survey has in a cell.
#[derive(Default)]
pub struct Share {
    pub files: BTreeSet<usize>,
    /// Boxes in degrees round the stray fixes there.
    pub strays: Vec<Bounds>,
    weight: u64,
}

pub struct Schedule<'a> {
    /// In an order that keeps neighbours together.
    pub cells: Vec<Planned<'a>>,
    /// In the project's order.
    pub surveys: Vec<KnownSurvey<'a>>,
}

/// The shares in each cell of a series, by the numbers of their surveys.
type Shares = BTreeMap<Key, BTreeMap<usize, Share>>;

impl<'a> Schedule<'a> {
    pub fn new(project: &'a Project, scanned: &'a [Vec<Scanned>], today: Date) -> Result<Self> {
        let mut surveys = Vec::new();
        for (survey, files) in project.surveys.iter().zip(scanned) {
            surveys.push(KnownSurvey::new(survey, files, &project.series, today)?);
        }

        let mut transformers = Transformers::default();
        let mut cells = Vec::new();
        for series in &project.series {
            let mut shares = Shares::new();
            for (number, survey) in surveys.iter().enumerate() {
                share_out(number, survey, series, &mut shares, &mut transformers)?;
            }

            let mut shares = Vec::from_iter(shares);
            shares.sort_by_key(|(key, _)| neighbourhood(*key));
            for (key, mut shares) in shares {
                shares.retain(|_, share| !share.files.is_empty());
                if !shares.is_empty() {
                    cells.push(Planned::new(series, series.cell(key, &mut transformers)?, shares, &surveys));
                }
            }
        }
        cells.retain(|planned| !planned.cell.extent.is_empty());

        let mut names = BTreeSet::new();
        if let Some(twin) = cells.iter().find(|planned| !names.insert(&planned.cell.name)) {
            return Err(Error::Data(format!("two cells would be named {}; raise cell-size", twin.cell.name)));
        }
        Ok(Self { cells, surveys })
    }
}

/// Enters a survey's files for every cell that they can change.
fn share_out(
    number: usize,
    survey: &KnownSurvey,
    series: &Series,
    shares: &mut Shares,
    transformers: &mut Transformers,
) -> Result<()> {
    let size = series.resolution.metres();
    for part in &survey.parts {
        let footprint = &survey.files[part.file].footprint;
        let reach = size + survey.recipe.reach(footprint.depth, footprint.thu, Spacing::square(size));
        let keys = series.touched(part.group.bounds, reach, transformers)?;
        for key in &keys {
            let share = shares.entry(*key).or_default().entry(number).or_default();
            if part.is_stray {
                share.strays.push(part.group.bounds);
            } else {
                share.files.insert(part.file);
                share.weight += part.group.count / keys.len() as u64;
            }
        }
    }
    Ok(())
}

/// Sorts neighbouring squares together, by interleaving the bits of their columns and rows.
fn neighbourhood(key: Key) -> Option<impl Ord> {
    let Key::Square { crs, column, row } = key else { return None };
    let pair = |bit: u32| u64::from(column as u32 >> bit & 1) | u64::from(row as u32 >> bit & 1) << 1;
    Some((crs, (0..32).map(|bit| pair(bit) << (2 * bit)).sum::<u64>()))
}

impl<'a> Planned<'a> {
    /// Its lattice, without bounds.
    pub fn layout(&self) -> Layout {
        Layout { resolution: self.series.resolution, crs: Some(self.cell.lattice.crs), bounds: None }
    }

    fn new(series: &'a Series, cell: Cell, mut shares: BTreeMap<usize, Share>, surveys: &[KnownSurvey]) -> Self {
        for (&number, share) in shares.iter_mut().filter(|(number, _)| surveys[**number].recipe.is_gridded_whole()) {
            share.files = surveys[number].all_files();
        }
        for (number, known) in surveys.iter().enumerate() {
            if known.survey.clears.iter().any(|polygon| polygon.meets(cell.degrees)) {
                shares.entry(number).or_default();
            }
        }

        let product = (cell.lattice, cell.extent, &cell.limit, series.supersession, &series.navigation_purpose);
        let mut basis = Basis {
            version: format!("{} {RULES}", env!("CARGO_PKG_VERSION")),
            product: short_digest(format!("{product:?}")),
            surveys: BTreeMap::new(),
        };
        let mut fault = None;
        for (&number, share) in &shares {
            let known = &surveys[number];
            basis.surveys.insert(known.survey.key.clone(), known.basis(&share.files, &share.strays));
            fault = fault.or(known.fault_in(&share.files).cloned());
        }

        let weight = shares.values().map(|share| share.weight).sum();
        Self { series, cell, shares, basis, weight, fault }
    }
}
