//! What some grids say of themselves: their CRSs, datums and quality records, brought into one list.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use leadline_algorithms::UncertaintyType;
use rustc_hash::FxHashMap;

use super::prepare;
use super::reduction::Reducer;
use super::regrid::RegridJob;
use super::survey::file_warnings;
use crate::geodesy::Crs;
use crate::gridder::Blend;
use crate::ingest::{self, Listed};
use crate::model::{Frame, QualityRecord, Raster, Sources, VerticalDatum, VerticalReference};
use crate::{Error, Result};

/// The words by which a build knows the warning of an unconverted datum.
pub const UNFIT: &str = "NOT fit for navigation";

/// One coverage of a grid.
pub struct Coverage {
    pub datum: VerticalDatum,
    /// The product's number for each of the file's records, and for cells that have none.
    pub numbers: FxHashMap<u32, u32>,
    pub general: u32,
}

pub struct SourceGrid {
    pub path: PathBuf,
    pub crs: Crs,
    pub frame: Frame,
    pub is_s102: bool,
    pub coverages: Vec<Coverage>,
}

#[derive(Default)]
pub struct SourceGrids {
    pub grids: Vec<SourceGrid>,
    pub records: Sources,
    pub warnings: Vec<String>,
    /// Neighbouring tiles repeat each other's records.
    known: HashMap<String, u32>,
}

pub fn open(path: &Path, job: &RegridJob) -> Result<Box<dyn Raster>> {
    let not_a_grid = || Error::file(path, "is not a BAG, GeoTIFF or S-102 grid; `leadline grid` reads soundings");
    ingest::open_raster(path, &job.read_options())?.ok_or_else(not_a_grid)
}

impl SourceGrids {
    /// Opens each file in turn and closes it again, since there may be thousands.
    pub fn survey(job: &RegridJob, files: &[Listed], reducer: Option<&Reducer>) -> Result<Self> {
        let (mut all, mut notes) = (Self::default(), Vec::new());
        for file in files {
            if file.found && !ingest::is_raster(&file.path) {
                notes.push((file.path.as_path(), "was passed over: it is not a grid".into()));
                continue;
            }
            let raster = open(&file.path, job)?;
            let (description, crs) =
                (raster.description(), ingest::raster_crs(&file.path, &*raster, &job.read_options())?);
            let mut own_notes = crate::model::warnings(&description.notices);
            if job
                .read_options()
                .parsed_crs()?
                .is_some_and(|given| !given.same_horizontal(&crs) && given.name != crs.name)
            {
                own_notes.push(format!("the file's own CRS, {crs}, is used and not --crs"));
            }
            let mut coverages = Vec::new();
            for reference in &description.references {
                let datum = prepare::product_datum(&job.target, &file.path, reference)?;
                match (reference, reducer) {
                    // Compilations are often on a land datum, and users must be able to look at them as they are.
                    (VerticalReference::Other(own), _) if job.separation.is_none() => own_notes.push(format!(
                        "its depths are on {own} and are written unchanged as {datum}, which is {UNFIT}; \
                         --separation converts them"
                    )),
                    (_, Some(reducer)) => reducer.check_reference(&file.path, reference)?,
                    (_, None) => {}
                }
                let mut number = |record: &QualityRecord| all.number(job, record, datum);
                let numbers = description.records.iter().map(|record| (record.id, number(record))).collect();
                coverages.push(Coverage { datum, numbers, general: number(&description.general) });
            }
            notes.extend(own_notes.into_iter().map(|note| (file.path.as_path(), note)));
            let (path, frame, is_s102) = (file.path.clone(), description.frame, description.is_s102);
            all.grids.push(SourceGrid { path, crs, frame, is_s102, coverages });
        }
        if all.grids.is_empty() {
            return Err(Error::Data(format!("{}: no BAG, GeoTIFF or S-102 grid was found", ingest::name(files))));
        }
        all.sort_records();
        all.warnings = file_warnings(notes.into_iter());
        Ok(all)
    }

    fn number(&mut self, job: &RegridJob, record: &QualityRecord, datum: VerticalDatum) -> u32 {
        let mut record = job.survey.stated_over(record.clone());
        if job.blend().is_ok_and(|blend| blend != Blend::Shoalest) {
            let stated = record.uncertainty_type.filter(|kind| *kind != UncertaintyType::Unknown);
            record.uncertainty_type = stated.map(|_| UncertaintyType::Product).or(record.uncertainty_type);
        }
        let next = self.records.len() as u32 + 1;
        let number = *self.known.entry(format!("{record:?}{datum}")).or_insert(next);
        self.records.entry(number).or_insert((record, datum));
        number
    }

    /// Numbers each datum's records by what they say. Ties between cells go by these numbers, and must
    /// come out the same whichever other files are read.
    fn sort_records(&mut self) {
        let (datums, mut records) = (self.datums(), Vec::from_iter(std::mem::take(&mut self.records)));
        records.sort_by_cached_key(|(_, (record, datum))| {
            (datums.iter().position(|known| known == datum), record.id, format!("{record:?}"))
        });
        let renumbered: FxHashMap<u32, u32> = records.iter().map(|(old, _)| *old).zip(1..).collect();
        for coverage in self.grids.iter_mut().flat_map(|grid| &mut grid.coverages) {
            coverage
                .numbers
                .values_mut()
                .chain([&mut coverage.general])
                .for_each(|number| *number = renumbered[number]);
        }
        self.records = (1..).zip(records.into_iter().map(|(_, source)| source)).collect();
    }

    /// The datums in use, in the order of their first coverages.
    pub fn datums(&self) -> Vec<VerticalDatum> {
        let firsts: BTreeMap<VerticalDatum, u32> =
            self.records.iter().rev().map(|(number, (_, datum))| (*datum, *number)).collect();
        let mut datums: Vec<VerticalDatum> = firsts.keys().copied().collect();
        datums.sort_by_key(|datum| firsts[datum]);
        datums
    }
}
