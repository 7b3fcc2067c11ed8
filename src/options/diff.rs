use std::path::{Path, PathBuf};

use super::regrid::RegridJob;
use super::target::Target;
use crate::model::{ProductCrs, Resolution, Strictness, Unit, Vertical, VerticalDatum};
use crate::plan::MosaicPlan;
use crate::system::resources::Resources;
use crate::{Error, Result};

/// Everything that [`diff`](crate::diff) needs. Start from [`DiffJob::new`] and set what you want.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct DiffJob {
    /// The earlier surface: a grid, a folder of grids or a portfolio
    #[arg(value_name = "OLD")]
    pub old: PathBuf,
    /// The later one
    #[arg(value_name = "NEW")]
    pub new: PathBuf,
    /// Write the differences as a GeoTIFF, positive where NEW is deeper
    #[arg(short, long, value_name = "FILE.tif", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Draw them, with the changed places ringed
    #[arg(long, value_name = "FILE.png", help_heading = "Output")]
    pub map: Option<PathBuf>,
    /// Write the changed places as GeoJSON
    #[arg(long, alias = "geojson", value_name = "FILE.geojson", help_heading = "Output")]
    pub places: Option<PathBuf>,
    /// Replace output that exists
    #[arg(long, help_heading = "Output")]
    pub overwrite: bool,
    /// Compare at this cell size [default: on the cells of the coarser surface]
    #[arg(long, value_name = "M", help_heading = "The grid")]
    pub resolution: Option<Resolution>,
    /// Compare in this UTM zone, UPS or EPSG:4326 [default: the surfaces' own CRS]
    #[arg(long, value_name = "EPSG", requires = "resolution", help_heading = "The grid")]
    pub output_crs: Option<ProductCrs>,
    /// The vertical datum of a surface that states none; it converts nothing
    #[arg(long, value_name = "DATUM", help_heading = "Reading")]
    pub datum: Option<VerticalDatum>,
    /// The CRS of a surface that names none: an EPSG code, WKT, a PROJ string or a .prj file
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
    /// The uncertainty at 95 % of cells that have none [default: the TVU of Special Order]
    #[arg(long, value_name = "METRES", help_heading = "Reading")]
    pub tvu: Option<f64>,
    /// Accept a transform that ignores a difference of horizontal datums
    #[arg(long, help_heading = "Reading")]
    pub allow_ballpark: bool,
    /// What is done with doubts.
    #[command(flatten)]
    pub strictness: Strictness,
    /// Threads, memory and progress.
    #[command(flatten)]
    pub resources: Resources,
}

impl DiffJob {
    /// A job that compares these surfaces and writes nothing.
    pub fn new(old: impl Into<PathBuf>, new: impl Into<PathBuf>) -> Self {
        Self { old: old.into(), new: new.into(), ..Self::default() }
    }

    /// Refuses options that are wrong whatever the data, and gives how both surfaces are read.
    pub(crate) fn plan(&self) -> Result<MosaicPlan> {
        if !is_named(self.output.as_deref(), &["tif", "tiff"]) {
            return Err(Error::usage("name the output .tif; --map draws a picture, and --places writes GeoJSON"));
        }
        if !is_named(self.map.as_deref(), &["png"]) {
            return Err(Error::usage("name the map .png"));
        }

        let reading = RegridJob {
            target: Target { allow_ballpark: self.allow_ballpark, ..Target::default() },
            method: "shoalest".parse()?,
            tvu: self.tvu,
            crs: self.crs.clone(),
            z: self.z,
            units: self.units,
            band: self.band.clone(),
            ..RegridJob::default()
        };
        Ok(MosaicPlan { is_verbatim: true, ..reading.mosaic_plan()? })
    }
}

fn is_named(path: Option<&Path>, endings: &[&str]) -> bool {
    path.is_none_or(|path| {
        endings.iter().any(|ending| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)))
    })
}
