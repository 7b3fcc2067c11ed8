//! The settings that apply to all the files that are read together.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::options::ReadOptions;
use crate::Result;
use crate::formats::reader::{ClassSearch, ReadHints};
use crate::formats::vessel::VesselFile;
use crate::geodesy::Crs;

/// Which uncertainties the user gives. These need not be modelled.
#[derive(Clone, Copy, Default)]
pub struct GivenUncertainty {
    pub tvu: bool,
    pub thu: bool,
    /// Whether the user gives the uncertainty of the water level or the separation.
    pub of_level: bool,
}

/// The user's flags, and what the job needs of its files.
#[derive(Clone, Default)]
pub struct Context {
    pub options: ReadOptions,
    /// `options.crs`, parsed.
    pub crs: Option<Crs>,
    /// `options.shift_grids`, checked.
    pub shift_grids: Option<PathBuf>,
    /// `options.vessel`, read.
    pub vessel: VesselFile,
    pub given: GivenUncertainty,
    /// Whether a sonar's depths are wanted below the ellipsoid, as for a separation.
    pub needs_heights: bool,
    /// Whether every sounding's time must be known, as for a tide.
    pub needs_time: bool,
    /// Whether line, ping and beam numbers are needed. Cleaning uses them to tell features from noise.
    pub needs_pings: bool,
    /// Whether a file's header overrides the flags. It is set when the flags are meant for another file.
    pub prefer_header: bool,
    /// Whether a reader must scan the whole file first, instead of guessing from its start.
    pub look_ahead: bool,
    /// Set by a reader whose guess proved wrong: reading again with `look_ahead` will succeed.
    pub found_classified: Arc<AtomicBool>,
}

impl Context {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        Ok(Self {
            options: options.clone(),
            crs: options.parsed_crs()?,
            shift_grids: options.shift_grid_folder()?,
            vessel: options.vessel.as_deref().map(VesselFile::read).transpose()?.unwrap_or_default(),
            ..Self::default()
        })
    }

    /// The instructions for a file's reader. `beside` is the CRS in the file's `.prj`, if it has one.
    pub(super) fn guide(&self, beside: Option<&Crs>) -> ReadHints {
        let needs_classes = self.options.classes.is_some();
        let class_search =
            if self.look_ahead && !needs_classes { ClassSearch::WholeFile } else { ClassSearch::FirstPoints };
        ReadHints {
            columns: self.options.columns.clone(),
            prefer_header: self.prefer_header,
            decimal: self.options.decimal,
            date_order: self.options.date_order,
            fallback_crs: beside.or(self.crs.as_ref()).cloned(),
            needs_time: self.needs_time,
            needs_pings: self.needs_pings,
            needs_heights: self.needs_heights,
            needs_classes,
            band: self.options.band.clone(),
            class_search,
        }
    }
}
