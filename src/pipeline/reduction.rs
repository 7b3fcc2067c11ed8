//! Brings soundings to chart datum, and refuses those that would be corrected twice or not at all.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::geodesy::{Correction, Crs, Level, Transformers};
use crate::ingest::{self, Columns, Description, GaugeOptions, ReadOptions};
use crate::model::{Batch, Range, Reason, Unit, VerticalDatum, VerticalReference, non_negative};
use crate::{Error, Result, h5};

/// In deeper water a tide is well within the allowed TVU.
const TIDE_MATTERS: f64 = 200.0;

/// Hourly readings still follow a tide to a few centimetres. Tables of high and low water do not.
const LONGEST_GAP_MINUTES: f64 = 60.0;

/// The height of chart datum above the surface that the input is measured from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Separation {
    /// The same everywhere.
    Metres(f64),
    /// A GeoTIFF or GTX grid.
    Grid(PathBuf),
}

impl FromStr for Separation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(text.trim().parse().map_or_else(|_| Self::Grid(text.into()), Self::Metres))
    }
}

impl Separation {
    pub(super) fn file(&self) -> Option<&Path> {
        if let Self::Grid(path) = self { Some(path) } else { None }
    }
}

/// How raw depths and heights come to chart datum.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Vertical reduction", about = None, long_about = None)]
#[non_exhaustive]
pub struct Reduction {
    /// Subtract the water level in a gauge's CSV or an S-104 dataset
    #[arg(long, value_name = "FILE")]
    pub water_level: Option<PathBuf>,
    /// The height of chart datum above the ellipsoid: a GeoTIFF or GTX grid, or a constant
    #[arg(long, value_name = "FILE|METRES", allow_negative_numbers = true)]
    pub separation: Option<Separation>,
    /// Add the depth of the transducer below the water line
    #[arg(long, value_name = "METRES")]
    pub draft: Option<f64>,
    /// The water level's uncertainty at 95 %, where its file states none or less
    #[arg(long, value_name = "METRES")]
    pub water_level_uncertainty: Option<f64>,
    /// The separation's uncertainty at 95 %, where its file states none or less
    #[arg(long, value_name = "METRES")]
    pub separation_uncertainty: Option<f64>,
    /// The draft's uncertainty at 95 %
    #[arg(long, value_name = "METRES")]
    pub draft_uncertainty: Option<f64>,
    /// The longest time between two water levels to interpolate across [default: 60]
    #[arg(long, value_name = "MINUTES")]
    pub max_gap: Option<f64>,
    /// The gauge file's columns in order: time, level, tvu, or _ to skip one
    #[arg(long, value_name = "LIST")]
    pub gauge_columns: Option<Columns>,
    /// The gauge file's unit [default: the file's, else m]
    #[arg(long, value_name = "UNIT")]
    pub gauge_units: Option<Unit>,
    /// Take the input to be on chart datum although it says that it has no tide
    #[arg(long)]
    pub assume_reduced: bool,
}

impl Reduction {
    pub(crate) fn check(&self) -> Result<()> {
        non_negative(&[
            ("--draft", self.draft),
            ("--water-level-uncertainty", self.water_level_uncertainty),
            ("--separation-uncertainty", self.separation_uncertainty),
            ("--draft-uncertainty", self.draft_uncertainty),
            ("--max-gap", self.max_gap),
        ])?;
        let (tide, separation) = (self.water_level.is_some(), self.separation.is_some());
        let of_tide = self.water_level_uncertainty.or(self.max_gap).is_some()
            || self.gauge_columns.is_some()
            || self.gauge_units.is_some();
        let faults = [
            (
                separation && (tide || self.draft.is_some()),
                "--separation already accounts for tide and draft; leave out --water-level and --draft",
            ),
            (
                self.assume_reduced && (tide || separation),
                "--assume-reduced contradicts --water-level and --separation",
            ),
            (of_tide && !tide, "--water-level-uncertainty, --max-gap and the gauge's flags need --water-level"),
            (self.separation_uncertainty.is_some() && !separation, "--separation-uncertainty needs --separation"),
            (self.draft_uncertainty.is_some() && self.draft.is_none(), "--draft-uncertainty needs --draft"),
            (
                matches!(self.separation, Some(Separation::Metres(metres)) if !(-1e4..1e4).contains(&metres)),
                "--separation must be a file or a number of metres",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(Error::usage(fault.1)))
    }

    /// The files that it reads.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.water_level.as_deref().into_iter().chain(self.separation.as_ref().and_then(Separation::file))
    }
}

/// A reduction with its files open.
pub struct Reducer<'a> {
    options: &'a Reduction,
    datum: VerticalDatum,
    correction: Option<Box<dyn Correction>>,
}

impl<'a> Reducer<'a> {
    pub fn new(options: &'a Reduction, read: &ReadOptions, datum: VerticalDatum) -> Result<Self> {
        let longest_gap = options.max_gap.unwrap_or(LONGEST_GAP_MINUTES) * 60.0;
        let correction: Option<Box<dyn Correction>> = match (&options.water_level, &options.separation) {
            (Some(path), _) if is_hdf5(path) => Some(Box::new(ingest::open_s104(path, datum, longest_gap)?)),
            (Some(path), _) => {
                let (columns, unit) = (options.gauge_columns.as_ref(), options.gauge_units);
                Some(Box::new(ingest::read_gauge(path, &GaugeOptions { columns, unit, read, datum, longest_gap })?))
            }
            (None, Some(Separation::Metres(height))) => Some(Box::new(Level { height: *height, uncertainty: 0.0 })),
            (None, Some(Separation::Grid(path))) => Some(Box::new(ingest::open_separation(path)?)),
            (None, None) => None,
        };
        Ok(Self { options, datum, correction })
    }

    /// Refuses a file that would not end on the product's datum.
    pub fn check_reference(&self, path: &Path, reference: &VerticalReference) -> Result<()> {
        let (options, datum) = (self.options, self.datum);
        let cause = match reference {
            VerticalReference::Unstated => return Ok(()),
            VerticalReference::Datum(own)
                if *own == datum && (self.correction.is_some() || options.draft.is_some()) =>
            {
                format!(
                    "is on {datum} already, and would be corrected twice; leave out --water-level, --separation and --draft"
                )
            }
            VerticalReference::Datum(own) if *own == datum => return Ok(()),
            _ if options.separation.is_some() => return Ok(()),
            own => format!(
                "its values are measured from {own}, not from {datum}; give --separation, the height of {datum} above {own}"
            ),
        };
        Err(Error::file(path, cause))
    }

    /// Refuses what the file's own account of its depths rules out. True if they lack a tide that hardly matters.
    pub fn check(&self, description: &Description, batch: &Batch) -> Result<bool> {
        self.check_reference(&description.path, &description.reference)?;
        let (options, refuse) = (self.options, |cause: &str| Err(Error::file(&description.path, cause)));
        let tide = options.water_level.is_some();
        match batch.tide_applied {
            _ if description.draft_applied && options.draft.is_some() => {
                refuse("its depths include the draft already; leave out --draft")
            }
            Some(true) if tide => refuse("says that its tide is applied already; leave out --water-level"),
            _ if tide && batch.time.is_empty() && !batch.is_empty() => {
                refuse("has no times, which a water level needs")
            }
            Some(false) if tide || options.assume_reduced => Ok(false),
            Some(false) if Range::of(&batch.depth).min < TIDE_MATTERS => refuse(
                "says that no tide is applied, and is shoaler than 200 m; give --water-level, or --assume-reduced if \
                 its depths are on chart datum",
            ),
            applied => Ok(applied == Some(false)),
        }
    }

    /// What to add to the depth at each place, and its uncertainty; NaN where there is no correction.
    pub fn offsets(&self, crs: &Crs, batch: &Batch, transformers: &mut Transformers) -> Result<Option<Vec<Level>>> {
        let options = self.options;
        let levels = match &self.correction {
            None if options.draft.is_none() => return Ok(None),
            None => vec![Level { height: 0.0, uncertainty: 0.0 }; batch.len()],
            Some(correction) => match correction.crs().filter(|own| !own.same_horizontal(crs)) {
                None => correction.levels(&batch.x, &batch.y, &batch.time)?,
                Some(own) => {
                    let (mut xs, mut ys, transformer) =
                        (batch.x.clone(), batch.y.clone(), transformers.between(crs, own)?);
                    transformer.apply(&mut xs, &mut ys);
                    correction.levels(&xs, &ys, &batch.time)?
                }
            },
        };
        let sign = if options.water_level.is_some() { -1.0 } else { 1.0 };
        let least = options.water_level_uncertainty.or(options.separation_uncertainty).unwrap_or(0.0);
        let (draft, of_draft) = (options.draft.unwrap_or(0.0), options.draft_uncertainty.unwrap_or(0.0));
        let offset = |level: Level| Level {
            height: draft + sign * level.height,
            uncertainty: (level.uncertainty.max(least).powi(2) + of_draft * of_draft).sqrt(),
        };
        Ok(Some(levels.into_iter().map(offset).collect()))
    }

    /// Reduces the depths, rejects the soundings that have no correction, and gives the others' offsets.
    pub fn apply(&self, crs: &Crs, batch: &mut Batch, transformers: &mut Transformers) -> Result<Vec<Level>> {
        let Some(mut offsets) = self.offsets(crs, batch, transformers)? else { return Ok(Vec::new()) };
        batch.depth.iter_mut().zip(&offsets).for_each(|(depth, offset)| *depth += offset.height);
        offsets.retain(|offset| !offset.height.is_nan());
        if offsets.len() < batch.len() {
            let reason = if self.options.water_level.is_some() { Reason::NoWaterLevel } else { Reason::NoSeparation };
            batch.reject(|batch, index| batch.depth[index].is_nan().then_some(reason));
        }
        Ok(offsets)
    }

    /// Where the correction has values, for a message.
    pub fn span(&self) -> String {
        let named = self.options.files().next().zip(self.correction.as_ref());
        named
            .map(|(path, correction)| format!("{} has values {}", path.display(), correction.span()))
            .unwrap_or_default()
    }

    /// The warning for lidar that nothing says to be on chart datum.
    pub fn lidar_warning(&self, description: &Description) -> Option<String> {
        let unreduced = self.correction.is_none() && !self.options.assume_reduced;
        (description.is_lidar && description.reference == VerticalReference::Unstated && unreduced).then(|| {
            format!(
                "names no vertical datum, so its heights may be ellipsoidal; give --separation if so, or \
                 --assume-reduced if they are on {}",
                self.datum
            )
        })
    }
}

fn is_hdf5(path: &Path) -> bool {
    let mut head = [0; 8];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head == h5::SIGNATURE
}
