//! Brings soundings to chart datum, and refuses those that would be corrected twice or not at all.

use std::io::Read;
use std::path::Path;

use crate::geodesy::{Correction, Crs, Level, Transformers};
use crate::ingest::{self, Description, GaugeOptions, Missing, MissingCorrection, ReadOptions, Settled};
use crate::model::{Batch, Code, Notice, Range, Reading, Reason, VerticalDatum, VerticalReference};
use crate::plan::{Corrections, Intake, LevelSource};
use crate::{Error, Result, h5};

/// Metres. In deeper water a tide is well within the allowed TVU.
const DEEP_WATER: f64 = 200.0;

/// Applies a job's corrections, whose files it has opened.
pub struct Reducer<'a> {
    corrections: &'a Corrections,
    datum: VerticalDatum,
    levels: Option<Box<dyn Correction>>,
    /// How the correction's file was understood, and what a user should know of it.
    pub reading: Option<Reading>,
    pub notices: Vec<Notice>,
}

impl<'a> Reducer<'a> {
    pub fn new(intake: &'a Intake, datum: VerticalDatum) -> Result<Self> {
        let corrections = &intake.corrections;
        let mut reducer = Self { corrections, datum, levels: None, reading: None, notices: Vec::new() };
        if let Some(source) = &corrections.level {
            reducer.open(source, &intake.reading)?;
        }
        Ok(reducer)
    }

    fn open(&mut self, source: &LevelSource, read: &ReadOptions) -> Result<()> {
        let datum = self.datum;
        match source {
            LevelSource::WaterLevel(levels) if is_hdf5(&levels.path) => {
                self.take(ingest::open_s104(&levels.path, datum, levels.longest_gap)?);
                if levels.columns.is_some() || levels.unit.is_some() {
                    let message = "--gauge-columns and --gauge-units are not used: S-104 states its own";
                    self.notices.push(Notice::new(Code::FLAG_UNUSED, message).in_file(&levels.path));
                }
            }
            LevelSource::WaterLevel(gauge) => {
                let columns = gauge.columns.as_ref();
                let options = GaugeOptions { columns, unit: gauge.unit, read, datum, longest_gap: gauge.longest_gap };
                self.take(ingest::read_gauge(&gauge.path, &options)?);
            }
            LevelSource::ConstantSeparation(height) => {
                self.levels = Some(Box::new(Level { height: *height, uncertainty: 0.0 }))
            }
            LevelSource::SeparationGrid(path) => self.take(ingest::open_separation(path)?),
        }
        Ok(())
    }

    fn take(&mut self, file: Settled<impl Correction + 'static>) {
        self.notices.extend(file.remarks.notices.into_iter().map(|notice| notice.in_file(&file.reading.file)));
        self.levels = Some(Box::new(file.values));
        self.reading = Some(file.reading);
    }

    /// Refuses a file whose depths would not end on the product's datum. `missing` lists the corrections that the file
    /// says it lacks.
    pub fn check_reference(&self, path: &Path, reference: &VerticalReference, missing: &[Missing]) -> Result<()> {
        let datum = self.datum;
        let is_on_datum = reference.datum() == Some(datum);
        let needs_draft =
            missing.iter().any(|missing| missing.lack == MissingCorrection::Draft) && self.corrections.level.is_none();
        if is_on_datum && self.corrections.changes_depths() && !needs_draft {
            let cause = format!(
                "is on {datum} already, and would be corrected twice; leave out --water-level, --separation and --draft"
            );
            return Err(Error::file(path, cause));
        }
        if is_on_datum || *reference == VerticalReference::Unstated || self.corrections.has_separation() {
            return Ok(());
        }
        let cause = format!(
            "its values are measured from {reference}, not from {datum}; give --separation, the height of {datum} \
             above {reference}"
        );
        Err(Error::file(path, cause))
    }

    /// Refuses a batch if its file shows that a correction would be applied twice or not at all. Returns true if the
    /// depths lack a tide, but are too deep for that to matter.
    pub fn check(&self, description: &Description, batch: &Batch) -> Result<bool> {
        self.check_reference(&description.path, &description.reference, &description.missing)?;
        let refuse = |cause: &str| Err(Error::file(&description.path, cause));
        let applies_tide = self.corrections.has_water_level();

        if description.draft_applied && self.corrections.draft.is_some() {
            return refuse("its depths include the draft already; leave out --draft");
        }
        if applies_tide && batch.tide_applied == Some(true) {
            return refuse("says that its tide is applied already; leave out --water-level");
        }
        if applies_tide && batch.time.is_empty() && !batch.is_empty() {
            return refuse("has no times, which a water level needs");
        }

        let stated =
            description.missing.iter().filter(|missing| missing.is_stated() && !self.corrections.assume_reduced);
        if let Some(missing) = stated
            .filter(|missing| missing.lack != MissingCorrection::Other)
            .find(|missing| self.stays_missing(missing))
            && Range::of(&batch.depth).min < DEEP_WATER
        {
            let flag = if missing.lack == MissingCorrection::Draft { "--draft" } else { "--water-level" };
            return refuse(&format!(
                "{}; give {flag}, or --assume-reduced if its depths are on chart datum",
                missing.words
            ));
        }

        let lacks_tide = batch.tide_applied == Some(false) && !applies_tide && !self.corrections.assume_reduced;
        if lacks_tide && Range::of(&batch.depth).min < DEEP_WATER {
            return refuse(
                "holds depths to which no tide is applied, and is shoaler than 200 m; give --water-level, or --assume-reduced if \
                 its depths are on chart datum",
            );
        }
        Ok(lacks_tide)
    }

    /// Whether a correction that a file lacks is also not applied by the job.
    fn stays_missing(&self, missing: &Missing) -> bool {
        let corrections = self.corrections;
        match missing.lack {
            MissingCorrection::Tide => corrections.level.is_none() && !corrections.assume_reduced,
            MissingCorrection::Draft if corrections.draft.is_some() || corrections.has_separation() => false,
            MissingCorrection::Draft => missing.is_stated() || !corrections.assume_reduced,
            MissingCorrection::Other => true,
        }
    }

    /// The notice for the corrections that a file lacks and the job does not apply.
    pub fn missing_notice(&self, description: &Description) -> Option<Notice> {
        let left: Vec<&Missing> = description.missing.iter().filter(|missing| self.stays_missing(missing)).collect();
        let mut reasons: Vec<&str> = left.iter().map(|missing| missing.words.as_str()).collect();
        reasons.dedup();
        let has_flag = left.iter().any(|missing| missing.lack != MissingCorrection::Other);
        let advice = if has_flag { "; --water-level and --draft apply a tide and a draft" } else { "" };
        let message = format!("its depths may lack a correction: {}{advice}", reasons.join(", and "));
        (!left.is_empty()).then(|| Notice::new(Code::CORRECTIONS_MISSING, message))
    }

    /// What to add to the depth at each place, and its uncertainty; NaN where there is no correction.
    pub fn offsets(&self, crs: &Crs, batch: &Batch, transformers: &mut Transformers) -> Result<Option<Vec<Level>>> {
        if !self.corrections.changes_depths() {
            return Ok(None);
        }
        let sign = if self.corrections.has_water_level() { -1.0 } else { 1.0 };
        let draft = self.corrections.draft.unwrap_or_default();
        let offset = |level: Level| {
            let of_level = level.uncertainty.max(self.corrections.least_uncertainty);
            Level {
                height: draft.metres + sign * level.height,
                uncertainty: (of_level.powi(2) + draft.uncertainty.powi(2)).sqrt(),
            }
        };
        Ok(Some(self.levels_at(crs, batch, transformers)?.into_iter().map(offset).collect()))
    }

    fn levels_at(&self, crs: &Crs, batch: &Batch, transformers: &mut Transformers) -> Result<Vec<Level>> {
        let Some(levels) = &self.levels else { return Ok(vec![Level { height: 0.0, uncertainty: 0.0 }; batch.len()]) };
        let Some(own_crs) = levels.crs().filter(|own| !own.same_horizontal(crs)) else {
            return levels.levels(&batch.x, &batch.y, &batch.time);
        };
        let mut xs = batch.x.clone();
        let mut ys = batch.y.clone();
        transformers.between(crs, own_crs)?.apply(&mut xs, &mut ys);
        levels.levels(&xs, &ys, &batch.time)
    }

    /// Reduces the depths, rejects the soundings that have no correction, and gives the others' offsets.
    pub fn apply(&self, crs: &Crs, batch: &mut Batch, transformers: &mut Transformers) -> Result<Vec<Level>> {
        let Some(mut offsets) = self.offsets(crs, batch, transformers)? else { return Ok(Vec::new()) };
        for (depth, offset) in batch.depth.iter_mut().zip(&offsets) {
            *depth += offset.height;
        }

        offsets.retain(|offset| !offset.height.is_nan());
        if offsets.len() < batch.len() {
            let reason = if self.corrections.has_water_level() { Reason::NoWaterLevel } else { Reason::NoSeparation };
            batch.reject(|batch, index| batch.depth[index].is_nan().then_some(reason));
        }
        Ok(offsets)
    }

    /// Where the correction has values, for a message.
    pub fn span(&self) -> String {
        match (self.corrections.file(), &self.levels) {
            (Some(path), Some(levels)) => format!("{} has values {}", path.display(), levels.span()),
            _ => String::new(),
        }
    }

    /// The notice for lidar that names no vertical datum, and that the job does not reduce.
    pub fn lidar_notice(&self, description: &Description) -> Option<Notice> {
        let is_unreduced = self.levels.is_none() && !self.corrections.assume_reduced;
        if !(description.is_lidar && description.reference == VerticalReference::Unstated && is_unreduced) {
            return None;
        }
        let message = format!(
            "names no vertical datum, so its heights may be ellipsoidal; give --separation if so, or --assume-reduced \
             if they are on {}",
            self.datum
        );
        Some(Notice::new(Code::LIDAR_DATUM_UNSTATED, message))
    }
}

fn is_hdf5(path: &Path) -> bool {
    let mut head = [0; 8];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head == h5::SIGNATURE
}
