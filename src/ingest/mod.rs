//! Readers. Each format is a [`Source`]: it cuts its file into blocks, in order, and each block is
//! then decoded into a batch on whichever thread took it.

mod files;
mod geokeys;
mod grids;
mod gsf;
mod input;
mod las;
mod options;
mod s104;
mod stream;
mod text;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use self::files::{Listed, is_sidecar, leave_out, list, name, sidecars};
pub use self::grids::{AT_95, is_raster, open_raster, open_separation, raster_crs};
use self::input::Input;
pub use self::las::ADJUSTED_GPS_EPOCH;
pub use self::options::{Classes, ReadOptions};
pub use self::s104::open as open_s104;
pub use self::stream::{Block, Stream, first_datum, is_no_survey};
pub use self::text::{Columns, DateOrder, DecimalMark, GaugeOptions, read_gauge};
use crate::geodesy::Crs;
use crate::model::{Batch, Code, Notice, Reason, VerticalReference};
use crate::{Error, Result};

/// A format: whether a file's first bytes are of it, and how to open such a file.
type Format = (fn(&[u8]) -> bool, fn(Input, &Context) -> Result<Option<Opened>>);

/// Tried in order. An opener gives `None` for a file that turns out to hold no survey.
const FORMATS: &[Format] = &[
    (las::recognise, las::open),
    (gsf::recognise, gsf::open),
    (text::hyd93::recognise, text::hyd93::open),
    (text::recognise, text::open),
];

/// Turns the bytes of a block into soundings.
type Decode = Box<dyn FnOnce(&[u8], &mut Batch) -> Result<()> + Send>;

trait Source: Send {
    /// Reads the next block into `buffer`. One thread does this at a time, so decoding is left for later.
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>>;
}

type Opened = (Description, Box<dyn Source>);

/// How a file was understood.
#[derive(Clone, Debug, Default)]
pub struct Description {
    pub path: PathBuf,
    pub format: String,
    pub crs: Option<Crs>,
    /// Whether the positions are longitudes and latitudes, where that is known without a CRS.
    pub in_degrees: bool,
    pub reference: VerticalReference,
    /// Whether the format's depths always include the transducer's draft.
    pub draft_applied: bool,
    pub is_lidar: bool,
    /// Facts for `info`, as labels and values.
    pub details: Vec<(&'static str, String)>,
    pub notices: Vec<Notice>,
}

/// What a reader is told.
#[derive(Clone, Default)]
pub struct Context {
    pub options: ReadOptions,
    /// `options.crs`, parsed.
    pub crs: Option<Crs>,
    /// Whether every sounding's time must be known, as for a tide.
    pub needs_time: bool,
    /// Whether a header, where a file has one, counts for more than the flags, which are meant for another file.
    pub prefer_header: bool,
    /// Whether a reader must look through a file first where it would otherwise guess from the start.
    pub look_ahead: bool,
    /// Set by a reader whose guess proved wrong: reading again with `look_ahead` will succeed.
    pub guessed_wrong: Arc<AtomicBool>,
}

impl Context {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        Ok(Self { options: options.clone(), crs: options.parsed_crs()?, ..Self::default() })
    }
}

impl Description {
    /// Starts a description, taking the CRS from the file, else from a `.prj` beside it, else from the user.
    fn new(input: &Input, format: impl Into<String>, own: Option<Crs>, context: &Context) -> Result<Self> {
        let mut description = Self { path: input.path.clone(), format: format.into(), ..Self::default() };
        let own = if own.is_some() { own } else { input::sidecar_crs(&input.path, input.gzipped)? };
        if let (Some(own), Some(given)) = (&own, &context.crs)
            && !own.same_horizontal(given)
            && own.name != given.name
        {
            description.notices.push(Notice::new(
                Code::CRS_FLAG_UNUSED,
                format!("the file's own CRS, {own}, is used and not --crs {given}"),
            ));
        }
        description.crs = own.map(|own| own.completed_by(context.crs.as_ref())).or_else(|| context.crs.clone());
        description.reference = description.crs.as_ref().map(|crs| crs.vertical.reference.clone()).unwrap_or_default();
        Ok(description)
    }

    /// The CRS, or the error that asks for it.
    pub fn required_crs(&self) -> Result<&Crs> {
        self.crs.as_ref().ok_or_else(|| {
            let example = match self.in_degrees {
                true => "--crs EPSG:4326 for WGS 84 longitude and latitude",
                false => "--crs EPSG:32619 for WGS 84 / UTM zone 19N",
            };
            Error::file(&self.path, format!("does not say which CRS it is in; give it, such as {example}"))
        })
    }
}

/// Stops at a damaged record or, under `--skip-bad`, counts the soundings that it held.
fn damaged(batch: &mut Batch, skip_bad: bool, soundings: u64, mut error: Error) -> Result<()> {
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
