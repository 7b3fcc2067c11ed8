use std::path::{Path, PathBuf};

use leadline_algorithms::Order;

use super::gridding::Gridding;
use super::reduction::Reduction;
use super::safety::least_support;
use crate::ingest::{ReadOptions, SoundingTable};
use crate::model::{FlagGroup, ProductCrs, Strictness, VerticalDatum};
use crate::plan::{CleanPlan, CleanedFormat, Intake};
use crate::system::resources::Resources;
use crate::{Error, Result};

/// Everything that [`clean`](crate::clean) needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct CleanJob {
    /// Files or folders of soundings, or - for standard input
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Soundings in memory, which follow those of the files. Each table is a line, as a file is.
    #[arg(skip)]
    pub tables: Vec<SoundingTable>,
    /// The file to write: .csv with a verdict column, or .las or .laz with a class for each verdict
    ///
    /// In Rust, `None` leaves the soundings in the summary.
    #[arg(short, long, value_name = "FILE", required = true, long_help = None)]
    pub output: Option<PathBuf>,
    /// Replace output that exists
    #[arg(long)]
    pub overwrite: bool,
    /// The vertical datum that the depths are on, or are reduced to [default: the input's, or none is stated]
    #[arg(long, value_name = "DATUM")]
    pub datum: Option<VerticalDatum>,
    /// A UTM zone, UPS or EPSG:4326 [default: the input's if it is WGS 84 UTM or UPS, else the data's zone]
    #[arg(long, value_name = "EPSG")]
    pub output_crs: Option<ProductCrs>,
    /// Accept a transform that ignores a difference of horizontal datums
    #[arg(long)]
    pub allow_ballpark: bool,
    /// How many other soundings must agree with a shoal; raise it for very dirty data [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=8))]
    pub shoal_support: Option<u8>,
    /// A person's decisions, as the page of grid --review saves them: kept soundings are features, rejected ones noise
    #[arg(long, value_name = "FILE")]
    pub decisions: Option<PathBuf>,
    /// Write the limits of an S-44 order for soundings with no uncertainty: exclusive, special, 1a, 1b or 2
    #[arg(long, value_name = "ORDER")]
    pub assume_order: Option<Order>,
    /// The TVU at 95 % to write for soundings that have none
    #[arg(long, value_name = "METRES")]
    pub tvu: Option<f64>,
    /// The THU at 95 % to write for soundings that have none
    #[arg(long, value_name = "METRES")]
    pub thu: Option<f64>,
    /// How to read the input.
    #[command(flatten)]
    pub read: ReadOptions,
    /// How raw depths come to chart datum.
    #[command(flatten)]
    pub reduction: Reduction,
    /// What is done with doubts.
    #[command(flatten)]
    pub strictness: Strictness,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
}

impl CleanJob {
    /// A job from these inputs to this output, with every option at its default.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>, output: impl Into<PathBuf>) -> Self {
        Self { inputs: inputs.into_iter().map(Into::into).collect(), output: Some(output.into()), ..Self::default() }
    }

    /// Refuses options that are wrong whatever the data.
    pub(crate) fn plan(&self) -> Result<CleanPlan> {
        self.read.parsed_crs()?;
        if self.datum.is_none() && (self.reduction.water_level.is_some() || self.reduction.separation.is_some()) {
            return Err(Error::usage("give --datum, the datum that the correction leads to"));
        }
        let gridding =
            Gridding { assume_order: self.assume_order, tvu: self.tvu, thu: self.thu, ..Gridding::default() };
        Ok(CleanPlan {
            intake: Intake {
                reading: self.read.clone(),
                datum: self.datum,
                corrections: self.reduction.corrections()?,
                assumed: gridding.assumed()?,
                allow_ballpark: self.allow_ballpark,
                needs_pings: true,
                first_crs: None,
            },
            crs: self.output_crs,
            decisions: self.decisions.clone(),
            least_support: least_support(self.shoal_support),
        })
    }

    /// The files and folders that its flags name for reading, besides the survey's own.
    pub(crate) fn other_files(&self) -> Vec<PathBuf> {
        [self.reduction.files(), self.read.files(), Vec::from_iter(self.decisions.clone())].concat()
    }

    /// `None` if there is no output.
    pub(crate) fn format(&self) -> Result<Option<CleanedFormat>> {
        let format = |path: &Path| match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str()
        {
            "csv" => Ok(CleanedFormat::Csv),
            "las" => Ok(CleanedFormat::Las),
            "laz" => Ok(CleanedFormat::Laz),
            _ => Err(Error::usage("name the output .csv, .las or .laz")),
        };
        self.output.as_deref().map(format).transpose()
    }
}
