//! The groups of options that jobs share. Their documentation is also the program's help.

use std::path::PathBuf;
use std::sync::Arc;

use leadline_algorithms::{Corroboration, Estimator, Method, Order, Settings, Uncertainty, Weighting};

use crate::gridder::Screen;
use crate::model::{Bounds, Date, ProductCrs, Resolution, VerticalDatum, non_negative};
use crate::{Error, Result};

/// The grid to make.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "The grid", about = None, long_about = None)]
#[non_exhaustive]
pub struct Target {
    /// The cell size in metres, or with a suffix for EPSG:4326, as in 0.1arcsec
    #[arg(long, value_name = "M")]
    pub resolution: Option<Resolution>,
    /// The chart scale that sets the cell size by S-102 Table 11-1, such as 22000
    #[arg(long, value_name = "N", conflicts_with = "resolution", value_parser = parse_scale)]
    pub scale: Option<u32>,
    /// The vertical datum that the depths are on, such as MLLW, LAT or 23; it converts nothing
    #[arg(long, value_name = "DATUM")]
    pub datum: Option<VerticalDatum>,
    /// A UTM zone, UPS or EPSG:4326 [default: the input's if it is WGS 84 UTM or UPS, else the data's zone]
    #[arg(long, value_name = "EPSG")]
    pub output_crs: Option<ProductCrs>,
    /// The area to grid, in the output CRS [default: all the data, without stray fixes]
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true)]
    pub bounds: Option<Bounds>,
    /// Accept a transform that ignores a difference of horizontal datums
    #[arg(long)]
    pub allow_ballpark: bool,
}

pub fn parse_scale(text: &str) -> Result<u32> {
    let denominator = text.trim().trim_start_matches("1:").replace([',', ' ', '_'], "").parse().ok();
    denominator.filter(|scale| *scale > 0).ok_or_else(|| Error::usage("give a scale such as 22000 or 1:22,000"))
}

impl Target {
    /// The cell size, if one is asked for.
    pub(crate) fn cell_size(&self) -> Result<Option<Resolution>> {
        match (self.resolution, self.scale) {
            (Some(_), Some(_)) => Err(Error::usage("give --resolution or --scale, not both")),
            (resolution, scale) => Ok(resolution.or(scale.map(Resolution::for_scale))),
        }
    }

    /// The output CRS, where the options alone settle it.
    pub(crate) fn stated_crs(&self) -> Option<ProductCrs> {
        self.output_crs.or(matches!(self.resolution, Some(Resolution::ArcSeconds(_))).then_some(ProductCrs::WGS84))
    }
}

/// An estimator from outside this crate, with the name that summaries give it.
#[derive(Clone)]
pub struct CustomMethod {
    name: String,
    estimator: Arc<dyn Estimator>,
}

impl CustomMethod {
    /// Names an estimator.
    pub fn new(name: impl Into<String>, estimator: impl Estimator + 'static) -> Self {
        Self { name: name.into(), estimator: Arc::new(estimator) }
    }
}

impl std::fmt::Debug for CustomMethod {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

/// How soundings become depths at nodes.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Method", about = None, long_about = None)]
#[non_exhaustive]
pub struct Gridding {
    /// shoalest, mean, tpu or cube; for sparse data nearest, natural, polynomial, spline or kriging
    #[arg(long, value_name = "NAME", default_value_t)]
    pub method: Method,
    /// An estimator of your own, which takes the place of `method` and its settings.
    #[arg(skip)]
    pub custom: Option<CustomMethod>,
    /// Also use the soundings within this distance of a node [default: 0; for sparse data, about the line spacing]
    #[arg(long, value_name = "METRES")]
    pub radius: Option<f64>,
    /// How mean and tpu weight soundings: distance or uniform [default: distance]
    #[arg(long, value_name = "KIND")]
    pub weighting: Option<Weighting>,
    /// product (the greater of spread and TVU) or stddev (spread alone) [default: product]
    #[arg(long, value_name = "KIND")]
    pub uncertainty: Option<Uncertainty>,
    /// Set a parameter of the method, such as rule=locale for cube
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Soundings of an earlier survey, whose mean surface CUBE expects
    #[arg(long, value_name = "FILE")]
    pub predicted: Option<PathBuf>,
    /// Give soundings with no uncertainty the limits of an S-44 order: exclusive, special, 1a, 1b or 2
    #[arg(long, value_name = "ORDER")]
    pub assume_order: Option<Order>,
    /// The TVU at 95 % of soundings that have none
    #[arg(long, value_name = "METRES")]
    pub tvu: Option<f64>,
    /// The THU at 95 % of soundings that have none
    #[arg(long, value_name = "METRES")]
    pub thu: Option<f64>,
}

impl Gridding {
    /// Whether the method's radius is left to be found from the data.
    pub(crate) fn finds_radius(&self) -> bool {
        self.radius.is_none()
            && self.custom.is_none()
            && self.unplaced().is_ok_and(|estimator| estimator.interpolates())
    }

    /// The estimator as far as it is known before any file is read.
    pub(crate) fn unplaced(&self) -> Result<Arc<dyn Estimator>> {
        let mut settings = self.settings()?;
        settings.predicted = self.predicted.as_ref().map(|_| Arc::default());
        self.estimator(&settings)
    }

    pub(crate) fn estimator(&self, settings: &Settings) -> Result<Arc<dyn Estimator>> {
        match &self.custom {
            Some(custom) => Ok(Arc::clone(&custom.estimator)),
            None => Ok(self.method.estimator(settings)?.into()),
        }
    }

    pub(crate) fn method_name(&self) -> &str {
        self.custom.as_ref().map_or(self.method.name(), |custom| &custom.name)
    }

    pub(crate) fn settings(&self) -> Result<Settings> {
        non_negative(&[("--tvu", self.tvu), ("--thu", self.thu), ("--radius", self.radius)])?;
        if self.tvu.is_some_and(|tvu| !(0.001..=1000.0).contains(&tvu)) {
            return Err(Error::usage("--tvu must be from 0.001 to 1000 metres"));
        }
        let mut settings = Settings::default();
        (settings.radius, settings.weighting, settings.order) = (self.radius, self.weighting, self.assume_order);
        settings.uncertainty = self.uncertainty.unwrap_or_default();
        for pair in &self.set {
            let (key, value) =
                pair.split_once('=').ok_or_else(|| Error::usage(format!("--set wants KEY=VALUE, not '{pair}'")))?;
            settings.parameters.push((key.trim().replace('_', "-"), value.trim().into()));
        }
        Ok(settings)
    }
}

/// Where a dataset goes.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Output", about = None, long_about = None)]
#[non_exhaustive]
pub struct Output {
    /// The dataset to write, such as 102US00HARBOUR.H5; a name ending in .bag or .tif gives that format
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    pub path: PathBuf,
    /// Replace output that exists
    #[arg(long)]
    pub overwrite: bool,
    /// The dataset's issue date [default: today, or SOURCE_DATE_EPOCH]
    #[arg(long, value_name = "YYYYMMDD")]
    pub issue_date: Option<Date>,
}

/// What keeps dangers in a surface and blunders out of it.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Safety", about = None, long_about = None)]
#[non_exhaustive]
pub struct Safety {
    /// Give a node the least depth that several soundings agree on, where that is shoaler
    #[arg(long)]
    pub keep_shoals: bool,
    /// Drop the soundings that dense neighbours contradict
    #[arg(long)]
    pub reject_fliers: bool,
    /// How many other soundings must agree with a shoal; raise it for very dirty data [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=8))]
    pub shoal_support: Option<u8>,
    /// Soundings, on the product's datum, that set their nodes wherever they are shoaler
    #[arg(long, value_name = "FILE")]
    pub designated: Option<PathBuf>,
    /// Interpolate across enclosed holes up to this width
    #[arg(long, value_name = "METRES")]
    pub fill_gaps: Option<f64>,
    /// Remove detached groups of up to so many nodes
    #[arg(long, value_name = "NODES")]
    pub trim_islands: Option<u32>,
    /// Keep the few soundings that lie far from all the rest, instead of taking them for bad fixes
    #[arg(long)]
    pub keep_strays: bool,
}

impl Safety {
    pub(crate) fn screen(&self) -> Screen {
        let corroboration = Corroboration { least_support: self.shoal_support.unwrap_or(2).max(1).into() };
        Screen { corroboration, keep_shoals: self.keep_shoals, reject_fliers: self.reject_fliers }
    }
}

/// How a surface is checked and shown.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Review", about = None, long_about = None)]
#[non_exhaustive]
pub struct Review {
    /// Check the surface against an S-44 order: exclusive, special, 1a, 1b or 2
    #[arg(long, value_name = "ORDER")]
    pub order: Option<Order>,
    /// Write a page with maps, checks, overrides and settings
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Write each override, and each shoal left out, as GeoJSON
    #[arg(long, value_name = "FILE.geojson")]
    pub audit: Option<PathBuf>,
}
