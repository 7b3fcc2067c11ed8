use std::path::PathBuf;

use leadline_algorithms::{Method, Order};

use super::gridding::Gridding;
use super::output::{Output, Review};
use super::reduction::{Reduction, Separation};
use super::target::Target;
use crate::gridder::Blend;
use crate::ingest::ReadOptions;
use crate::model::{Confidence, FlagGroup, Setting, Strictness, Survey, Unit, Vertical, choose, non_negative};
use crate::plan::{Assumed, Delivery, Intake, MosaicLayout, MosaicPlan};
use crate::system::resources::Resources;
use crate::{Error, Result};

/// Everything that [`regrid`](crate::regrid) needs. Start from [`RegridJob::new`] and set what you want.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct RegridJob {
    /// Files or folders of grids: BAG, GeoTIFF, netCDF, ESRI ASCII or S-102
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Where the dataset goes.
    #[command(flatten)]
    pub output: Output,
    /// The grid to make. With no cell size, an S-102 keeps its own lattice.
    #[command(flatten)]
    pub target: Target,
    /// shoalest, or mean or tpu weighted by area
    #[arg(long, value_name = "NAME", default_value_t, help_heading = "Method")]
    pub method: Method,
    /// Give cells with no uncertainty the TVU of an S-44 order: exclusive, special, 1a, 1b or 2
    #[arg(long, value_name = "ORDER", help_heading = "Method")]
    pub assume_order: Option<Order>,
    /// The uncertainty at 95 % of cells that have none
    #[arg(long, value_name = "METRES", help_heading = "Method")]
    pub tvu: Option<f64>,
    /// Soundings, on the product's datum, that set their nodes wherever they are shoaler
    #[arg(long, value_name = "FILE", help_heading = "Method")]
    pub designated: Option<PathBuf>,
    /// The CRS of input that names none: an EPSG code, WKT, a PROJ string or a .prj file
    #[arg(long, value_name = "CRS", help_heading = "Reading")]
    pub crs: Option<String>,
    /// Whether a grid that does not say holds depth (positive down) or elevation (positive up)
    #[arg(long, value_name = "SIGN", help_heading = "Reading")]
    pub z: Option<Vertical>,
    /// A grid's vertical unit: m, dm, cm, ft, us-ft or fathom [default: the file's, else m]
    #[arg(long, value_name = "UNIT", help_heading = "Reading")]
    pub units: Option<Unit>,
    /// The band or variable that holds the depths, by name or number
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    pub band: Option<String>,
    /// A folder of NTv2 datum-shift grids for PROJ, under their usual names
    #[arg(long, value_name = "FOLDER", help_heading = "Reading")]
    pub shift_grids: Option<PathBuf>,
    /// The confidence level of a grid's uncertainty: 95, or 68 for 1 sigma [default: 95]
    #[arg(long, value_name = "PERCENT", help_heading = "Reading")]
    pub input_confidence: Option<Confidence>,
    /// The height of chart datum above the input's datum: a GeoTIFF or GTX grid, or a constant
    #[arg(long, value_name = "FILE|METRES", allow_negative_numbers = true, help_heading = "Reading")]
    pub separation: Option<Separation>,
    /// The separation's uncertainty at 95 %, where its file states none or less
    #[arg(long, value_name = "METRES", help_heading = "Reading")]
    pub separation_uncertainty: Option<f64>,
    /// Quality control and the report.
    #[command(flatten)]
    pub review: Review,
    /// Facts that take the place of those in every source's quality records.
    #[command(flatten)]
    pub survey: Survey,
    /// What is done with doubts.
    #[command(flatten)]
    pub strictness: Strictness,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
}

/// A [`RegridJob`] that has been checked.
pub(crate) struct RegridPlan {
    pub mosaic: MosaicPlan,
    pub layout: MosaicLayout,
    pub delivery: Delivery,
}

impl RegridJob {
    /// A job from these inputs to this output, with every option at its default.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>, output: impl Into<PathBuf>) -> Self {
        let output = Output { path: output.into(), ..Output::default() };
        Self { inputs: inputs.into_iter().map(Into::into).collect(), output, ..Self::default() }
    }

    /// Refuses options that are wrong whatever the data.
    pub(crate) fn plan(&self) -> Result<RegridPlan> {
        Ok(RegridPlan {
            layout: self.target.mosaic_layout()?,
            mosaic: self.mosaic_plan()?,
            delivery: self.output.delivery(&self.review, &self.strictness, self.settings())?,
        })
    }

    /// The part of the plan that holds on any lattice and for any output.
    pub(crate) fn mosaic_plan(&self) -> Result<MosaicPlan> {
        let blend = self.blend()?;
        self.survey.check()?;
        let corrections = self.reduction().corrections()?;
        non_negative(&[("--tvu", self.tvu)])?;
        if self.separation.is_some() && self.target.datum.is_none() {
            return Err(Error::usage("--separation needs --datum, the datum that it leads to"));
        }

        let intake = Intake {
            reading: self.reading(),
            datum: self.target.datum,
            corrections,
            assumed: Assumed { tvu: self.tvu, thu: None, order: self.assume_order },
            allow_ballpark: self.target.allow_ballpark,
            needs_pings: false,
            first_crs: None,
        };
        Ok(MosaicPlan {
            intake,
            blend,
            record: self.survey.clone(),
            designated: self.designated.clone(),
            is_verbatim: false,
        })
    }

    fn reading(&self) -> ReadOptions {
        ReadOptions {
            crs: self.crs.clone(),
            z: self.z,
            units: self.units,
            band: self.band.clone(),
            shift_grids: self.shift_grids.clone(),
            input_confidence: self.input_confidence,
            ..ReadOptions::default()
        }
    }

    fn reduction(&self) -> Reduction {
        Reduction {
            separation: self.separation.clone(),
            separation_uncertainty: self.separation_uncertainty,
            ..Reduction::default()
        }
    }

    fn blend(&self) -> Result<Blend> {
        choose(self.method.name(), &[("shoalest", Blend::Shoalest), ("mean", Blend::Mean), ("tpu", Blend::Tpu)])
            .map_err(|error| Error::usage(format!("the method for grids: {error}")))
    }

    fn settings(&self) -> Vec<Setting> {
        let gridding =
            Gridding { method: self.method, assume_order: self.assume_order, tvu: self.tvu, ..Gridding::default() };
        let groups = [
            gridding.settings(),
            Vec::from_iter(Setting::of("designated", &self.designated)),
            self.reduction().settings(),
            self.target.settings(),
            self.reading().settings(),
            self.strictness.settings(),
        ];
        groups.concat()
    }
}
