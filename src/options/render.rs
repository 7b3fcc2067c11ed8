use std::path::PathBuf;

use crate::ingest::ReadOptions;
use crate::model::{Strictness, Unit, Vertical};
use crate::report::{Layer, Style};
use crate::system::resources::Resources;
use crate::{Error, Result};

/// Everything that [`render`](crate::render) needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct RenderJob {
    /// A grid: S-102, BAG, GeoTIFF, netCDF or ESRI ASCII; or a portfolio's folder
    #[arg(value_name = "DATASET")]
    pub input: PathBuf,
    /// The PNG to write
    #[arg(short, long, value_name = "MAP.png")]
    pub output: PathBuf,
    /// Replace output that exists
    #[arg(long)]
    pub overwrite: bool,
    /// Whether a grid that does not say holds depth (positive down) or elevation (positive up)
    #[arg(long, value_name = "SIGN")]
    pub z: Option<Vertical>,
    /// A grid's vertical unit: m, dm, cm, ft, us-ft or fathom [default: the file's, else m]
    #[arg(long, value_name = "UNIT")]
    pub units: Option<Unit>,
    /// The band or variable that holds the depths, by name or number
    #[arg(long, value_name = "NAME")]
    pub band: Option<String>,
    /// What to show, and how.
    #[command(flatten)]
    pub style: Style,
    /// What is done with doubts.
    #[command(flatten)]
    pub strictness: Strictness,
    /// Threads and progress.
    #[command(flatten)]
    pub resources: Resources,
}

/// What a [`RenderJob`] leaves to be settled.
pub(crate) struct RenderPlan {
    pub reading: ReadOptions,
    pub layer: Layer,
}

impl RenderJob {
    /// Refuses options that are wrong whatever the data.
    pub(crate) fn plan(&self) -> Result<RenderPlan> {
        let layer = self.style.check()?;
        if !self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Error::usage("name the output .png"));
        }
        Ok(RenderPlan {
            reading: ReadOptions { z: self.z, units: self.units, band: self.band.clone(), ..ReadOptions::default() },
            layer,
        })
    }
}
