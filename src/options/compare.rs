use std::path::PathBuf;

use leadline_algorithms::Order;

use super::candidate::Candidate;
use super::grid::GridJob;
use super::gridding::Gridding;
use super::reduction::Reduction;
use super::target::Target;
use crate::ingest::{ReadOptions, SoundingTable};
use crate::model::{ProductCrs, Resolution, Strictness, Vertical, VerticalDatum};
use crate::plan::{Layout, SurveyPlan};
use crate::system::resources::Resources;
use crate::{Error, Result};

/// From a millimetre to the size of an ocean.
const PLAUSIBLE_BLOCK: std::ops::Range<f64> = 0.001..1e7;

/// Everything that [`compare`](crate::compare) needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct CompareJob {
    /// Files or folders of soundings
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Soundings in memory, which follow those of the files. Each table is a line, as a file is.
    #[arg(skip)]
    pub tables: Vec<SoundingTable>,
    /// Methods, each with any settings after colons: mean,cube:keep-shoals,kriging:radius=50:variogram=linear
    #[arg(long, value_name = "LIST", value_delimiter = ',', required_unless_present_any = ["surface", "write_kept"])]
    pub methods: Vec<Candidate>,
    /// Also score a grid that another program made from the same soundings; give it once for each
    #[arg(long, value_name = "FILE")]
    pub surface: Vec<PathBuf>,
    /// Whether a --surface that does not say holds depth or elevation
    #[arg(long, value_name = "SIGN", requires = "surface")]
    pub surface_z: Option<Vertical>,
    /// Cell sizes in metres, such as 1,2,4
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    pub resolution: Vec<Resolution>,
    /// A reference grid, or the file that `simulate --truth` wrote [default: hold out a fifth of the survey]
    #[arg(long, value_name = "FILE")]
    pub truth: Option<PathBuf>,
    /// Whether a reference GeoTIFF that does not say holds depth or elevation
    #[arg(long, value_name = "SIGN", requires = "truth")]
    pub truth_z: Option<Vertical>,
    /// Hold out squares of this size [default: every fifth file of several, else squares of 1.5 cells]
    #[arg(long, value_name = "METRES", conflicts_with = "truth")]
    pub holdout_block: Option<f64>,
    /// Write the soundings that are not held out, for another program to make its --surface from
    #[arg(long, value_name = "FILE.xyz")]
    pub write_kept: Option<PathBuf>,
    /// Write the table as CSV
    #[arg(long, value_name = "FILE.csv")]
    pub csv: Option<PathBuf>,
    /// Write a page with the table, and maps of depths and errors side by side
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Replace output that exists
    #[arg(long)]
    pub overwrite: bool,
    /// The vertical datum; needed only for reduction, or to check a reference grid's [default: any]
    #[arg(long, value_name = "DATUM")]
    pub datum: Option<VerticalDatum>,
    /// A UTM zone, UPS or EPSG:4326 [default: the data's zone]
    #[arg(long, value_name = "EPSG")]
    pub output_crs: Option<ProductCrs>,
    /// Accept a transform that ignores a difference of horizontal datums
    #[arg(long)]
    pub allow_ballpark: bool,
    /// Give soundings with no uncertainty the limits of an S-44 order: exclusive, special, 1a, 1b or 2
    #[arg(long, value_name = "ORDER")]
    pub assume_order: Option<Order>,
    /// The TVU at 95 % of soundings that have none
    #[arg(long, value_name = "METRES")]
    pub tvu: Option<f64>,
    /// The THU at 95 % of soundings that have none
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

/// One method at one cell size.
pub(crate) struct Trial {
    pub label: String,
    pub survey: SurveyPlan,
    pub layout: Layout,
}

impl CompareJob {
    /// Refuses options that are wrong whatever the data, and gives every method at each cell size in turn.
    pub(crate) fn plan(&self) -> Result<Vec<Trial>> {
        if self.holdout_block.is_some_and(|side| !PLAUSIBLE_BLOCK.contains(&side)) {
            return Err(Error::usage("compare needs a --holdout-block above zero"));
        }
        if self.datum.is_none() && (self.reduction.water_level.is_some() || self.reduction.separation.is_some()) {
            return Err(Error::usage("give --datum, the datum that the correction leads to"));
        }

        // Another program's surface needs one of ours beside it, which gives the lattice.
        let needs_one = self.methods.is_empty() && !(self.surface.is_empty() && self.write_kept.is_none());
        let methods = if needs_one { vec!["mean".parse()?] } else { self.methods.clone() };

        let mut trials = Vec::new();
        for &resolution in &self.resolution {
            for candidate in &methods {
                trials.push(self.trial(candidate, resolution)?);
            }
        }
        Ok(trials)
    }

    fn trial(&self, candidate: &Candidate, resolution: Resolution) -> Result<Trial> {
        let job = self.grid_job(candidate, resolution.checked()?);
        Ok(Trial { label: candidate.label.clone(), layout: job.layout()?, survey: job.survey_plan()? })
    }

    fn grid_job(&self, candidate: &Candidate, resolution: Resolution) -> GridJob {
        GridJob {
            target: Target {
                resolution: Some(resolution),
                datum: self.datum,
                output_crs: self.output_crs,
                allow_ballpark: self.allow_ballpark,
                ..Target::default()
            },
            gridding: Gridding {
                assume_order: self.assume_order,
                tvu: self.tvu,
                thu: self.thu,
                ..candidate.gridding.clone()
            },
            safety: candidate.safety.clone(),
            read: self.read.clone(),
            reduction: self.reduction.clone(),
            ..GridJob::default()
        }
    }
}
