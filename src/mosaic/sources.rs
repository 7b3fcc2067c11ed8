//! What some grids say of themselves: their CRSs, datums and quality records, brought into one list.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use leadline_algorithms::UncertaintyType;
use rustc_hash::FxHashMap;

use crate::geodesy::Crs;
use crate::gridder::Blend;
use crate::ingest::{self, Listed, ReadOptions};
use crate::model::{
    Code, Frame, Notice, QualityRecord, Raster, Reading, Sources, VerticalDatum, VerticalReference, once_for_all_files,
};
use crate::plan::MosaicPlan;
use crate::survey::Reducer;
use crate::survey::product_datum;
use crate::{Error, Result};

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
    pub notices: Vec<Notice>,
    pub readings: Vec<Reading>,
    /// Neighbouring tiles repeat each other's records.
    known: HashMap<String, u32>,
}

pub fn open(path: &Path, reading: &ReadOptions) -> Result<Box<dyn Raster>> {
    let not_a_grid = || Error::file(path, ingest::why_no_grid(path).unwrap_or("is not a grid".into()));
    ingest::open_raster(path, reading)?.ok_or_else(not_a_grid)
}

impl SourceGrids {
    /// Opens each file in turn and closes it again, since there may be thousands.
    pub fn describe(plan: &MosaicPlan, files: &[Listed], reducer: Option<&Reducer>) -> Result<Self> {
        let mut all = Self::default();
        let mut notices_by_file = Vec::new();
        for file in files {
            let notices = match file.found.then(|| ingest::why_no_grid(&file.path)).flatten() {
                Some(why) => vec![Notice::new(Code::FILE_PASSED_OVER, format!("was passed over: it {why}"))],
                None => all.add(&file.path, plan, reducer)?,
            };
            notices_by_file.extend(notices.into_iter().map(|notice| (file.path.as_path(), notice)));
        }
        if all.grids.is_empty() {
            let first = notices_by_file
                .first()
                .map(|(path, notice)| format!("; {} {notice}", path.display()))
                .unwrap_or_default();
            return Err(Error::Data(format!("{}: no grid was found{first}", ingest::name(files))));
        }

        all.sort_records();
        all.notices = once_for_all_files(notices_by_file);
        if let Some(reducer) = reducer {
            all.notices.extend_from_slice(&reducer.notices);
            all.readings.extend(reducer.reading.clone());
        }
        Ok(all)
    }

    /// Adds a grid, and returns its notices.
    fn add(&mut self, path: &Path, plan: &MosaicPlan, reducer: Option<&Reducer>) -> Result<Vec<Notice>> {
        let reading = &plan.intake.reading;
        let raster = open(path, reading)?;
        let description = raster.description();
        let mut notices = description.notices.clone();

        let crs = ingest::raster_crs(path, &*raster, reading)?;
        // A grid's own CRS is trusted: one program wrote both it and the corner, and no flag could correct them.
        let is_trusted = reading.crs.is_none() || (crs.is_geographic() && plan.intake.allow_ballpark);
        notices.extend(ingest::check_place(path, &crs, description.frame.bounds().centre(), is_trusted)?);
        description.reading.add_to(&mut self.readings);

        let mut coverages = Vec::new();
        for reference in &description.references {
            let datum = product_datum(plan.intake.datum, path, reference)?;
            // Compilations are often on a land datum, and users must be able to look at them as they are.
            if let VerticalReference::Other(own) = reference
                && !plan.intake.corrections.has_separation()
                && !plan.is_verbatim
            {
                let message = format!(
                    "its depths are on {own} and are written unchanged as {datum}, which is NOT fit for navigation; \
                     --separation converts them"
                );
                notices.push(Notice::new(Code::DATUM_UNCONVERTED, message));
            } else if let Some(reducer) = reducer {
                reducer.check_reference(path, reference, &[])?;
            }

            let mut number = |record: &QualityRecord| self.number(plan, record, datum);
            let numbers = description.records.iter().map(|record| (record.id, number(record))).collect();
            coverages.push(Coverage { datum, numbers, general: number(&description.general) });
        }

        let frame = description.frame;
        self.grids.push(SourceGrid { path: path.into(), crs, frame, is_s102: description.is_s102, coverages });
        Ok(notices)
    }

    fn number(&mut self, plan: &MosaicPlan, record: &QualityRecord, datum: VerticalDatum) -> u32 {
        let was_interpolated = record.is_interpolated();
        let mut record = plan.record.stated_over(record.clone());
        // The facts of a survey's measured cells must not make its interpolated ones look measured.
        if was_interpolated && !record.is_interpolated() && plan.record.bathy_coverage.is_none() {
            record = record.interpolated();
        }
        if plan.blend != Blend::Shoalest {
            let stated = record.uncertainty_type.filter(|kind| *kind != UncertaintyType::Unknown);
            record.uncertainty_type = stated.map(|_| UncertaintyType::Product).or(record.uncertainty_type);
        }
        let next = self.records.len() as u32 + 1;
        let number = *self.known.entry(format!("{record:?}{datum}")).or_insert(next);
        self.records.entry(number).or_insert((record, datum));
        number
    }

    /// Numbers each datum's records in the order of their contents. These numbers break ties between cells, so their
    /// order must not depend on which other files are read.
    fn sort_records(&mut self) {
        let datums = self.datums();
        let mut records = Vec::from_iter(std::mem::take(&mut self.records));
        records.sort_by_cached_key(|(_, (record, datum))| {
            (datums.iter().position(|known| known == datum), record.id, format!("{record:?}"))
        });
        let renumbered: FxHashMap<u32, u32> = records.iter().map(|(old, _)| *old).zip(1..).collect();
        for coverage in self.grids.iter_mut().flat_map(|grid| &mut grid.coverages) {
            for number in coverage.numbers.values_mut().chain([&mut coverage.general]) {
                *number = renumbered[number];
            }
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
