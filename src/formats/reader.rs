//! What a format provides in order to be read.

use std::path::Path;

use super::guide::{Columns, DateOrder, DecimalMark};
use super::input::Input;
use super::meaning::Meaning;
use super::stated::{Remarks, Signs, Stated};
use crate::geodesy::Crs;
use crate::model::{Batch, FILL, Raster, Reason};
use crate::{Error, Result};

/// A format of soundings.
pub struct SoundingFormat {
    /// Whether a file's first bytes are of this format.
    pub recognise: fn(&[u8]) -> bool,
    /// Gives `None` for a file that turns out to hold no survey.
    pub open: fn(Input, &ReadHints) -> Result<Option<OpenedSoundings>>,
}

/// A format of grids.
pub struct GridFormat {
    /// Whether a file's first bytes may be of this format.
    pub recognise: fn(&[u8]) -> bool,
    /// Gives `None` for a file that turns out to be of another format.
    pub open: fn(&Path, &ReadHints) -> Result<Option<OpenedGrid>>,
}

/// Tells a reader where to find the values in an ambiguous file, and which of them the job needs. What the values mean
/// is in [`Meaning`].
#[derive(Clone, Debug, Default)]
pub struct ReadHints {
    pub columns: Option<Columns>,
    /// Whether `columns` is only for a table that has no header.
    pub prefer_header: bool,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// The name or number of a grid's band of depths.
    pub band: Option<String>,
    /// The CRS of a file that states none. It tells which of a table's columns can be the position.
    pub fallback_crs: Option<Crs>,
    /// Whether every sounding's time must be found, as for a tide.
    pub needs_time: bool,
    /// Whether lines, pings and beams are wanted, where finding them takes time.
    pub needs_pings: bool,
    /// Whether a sonar's depths are wanted below the ellipsoid, as for a separation.
    pub needs_heights: bool,
    /// Whether the points are to be chosen by class, so that a table's classes must be read.
    pub needs_classes: bool,
    pub class_search: ClassSearch,
}

/// How far to look for a classified point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ClassSearch {
    #[default]
    FirstPoints,
    WholeFile,
}

type Start<T> = Box<dyn FnOnce(&Meaning, &mut Remarks) -> Result<T>>;

/// A file whose header has been read. Its values are read when `start` is called with their [`Meaning`].
pub struct Opened<T> {
    pub stated: Stated,
    /// Samples the signs of the stored values. It is called only where statements or flags disagree.
    pub signs: Box<dyn Fn() -> Signs>,
    pub start: Start<T>,
}

pub type OpenedSoundings = Opened<Box<dyn Source>>;
pub type OpenedGrid = Opened<Box<dyn Raster>>;

impl<T> Opened<T> {
    pub fn new(stated: Stated, start: impl FnOnce(&Meaning, &mut Remarks) -> Result<T> + 'static) -> Self {
        Self { stated, signs: Box::new(Signs::default), start: Box::new(start) }
    }

    pub fn with_signs(self, signs: impl Fn() -> Signs + 'static) -> Self {
        Self { signs: Box::new(signs), ..self }
    }
}

/// Turns a block into soundings. It is given the buffer that the block was taken with, and may first read into it.
pub type Decode = Box<dyn FnOnce(&mut Vec<u8>, &mut Batch) -> Result<()> + Send>;

/// Cuts a file into blocks, in order. Each is then decoded into a batch on whichever thread took it.
pub trait Source: Send {
    /// Takes the next block. Only one thread at a time can do this, so the [`Decode`] does the decoding and, where
    /// possible, the reading too.
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>>;
}

/// Stops at a damaged record or, with `skip_bad`, counts the soundings that it held.
pub fn damaged(batch: &mut Batch, skip_bad: bool, soundings: u64, mut error: Error) -> Result<()> {
    if !skip_bad {
        if let Error::File { cause, .. } = &mut error {
            cause.push_str(" (--skip-bad passes over damaged records)");
        }
        return Err(error);
    }

    batch.rejected.add(Reason::Damaged, soundings);
    batch.damage.get_or_insert_with(|| error.to_string());
    Ok(())
}

/// Multiplies a grid's stored value by a factor. Gives NaN for BAG's no-data value and anything of greater magnitude.
#[inline(always)]
pub fn scaled(value: f64, factor: f64) -> f32 {
    if value.abs() < FILL.into() { (value * factor) as f32 } else { f32::NAN }
}
