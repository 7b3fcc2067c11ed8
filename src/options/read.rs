use std::path::PathBuf;

use crate::ingest::ReadOptions;
use crate::model::{Bounds, Confidence, Strictness, Unit, Vertical};
use crate::{Error, Result};

/// Everything that [`read`](crate::read) needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct ReadJob {
    /// A grid: S-102, BAG, GeoTIFF, netCDF or ESRI ASCII
    pub path: PathBuf,
    /// Only the cells that meet this box, in the grid's own CRS
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true)]
    pub bounds: Option<Bounds>,
    /// The size of the cells in the CRS's units, each with the shoalest depth that meets it [default: the file's finest]
    #[arg(long, value_name = "SIZE")]
    pub cell_size: Option<f64>,
    /// The CRS of a grid that names none: an EPSG code, WKT, a PROJ string or a .prj file
    #[arg(long, value_name = "CRS")]
    pub crs: Option<String>,
    /// Whether a grid that does not say holds depth or elevation
    #[arg(long, value_name = "SIGN")]
    pub z: Option<Vertical>,
    /// Its vertical unit: m, dm, cm, ft, us-ft or fathom [default: the file's, else m]
    #[arg(long, value_name = "UNIT")]
    pub units: Option<Unit>,
    /// The band or variable that holds the depths, by name or number
    #[arg(long, value_name = "NAME")]
    pub band: Option<String>,
    /// The confidence level of its uncertainties: 95, or 68 for 1 sigma [default: 95]
    #[arg(long, value_name = "PERCENT")]
    pub input_confidence: Option<Confidence>,
    /// What is done with doubts.
    #[command(flatten)]
    pub strictness: Strictness,
}

impl ReadJob {
    /// A job that reads all of a grid.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    /// Refuses options that are wrong whatever the data, and gives those for the reader.
    pub(crate) fn plan(&self) -> Result<ReadOptions> {
        if self.cell_size.is_some_and(|size| !(size > 0.0 && size.is_finite())) {
            return Err(Error::usage("--cell-size must be above zero"));
        }
        Ok(ReadOptions {
            crs: self.crs.clone(),
            z: self.z,
            units: self.units,
            band: self.band.clone(),
            input_confidence: self.input_confidence,
            ..ReadOptions::default()
        })
    }
}
