//! What a user can say of input files.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::formats::guide::{Columns, DateOrder, DecimalMark};
use crate::formats::prj;
use crate::geodesy::Crs;
use crate::model::{Confidence, Unit, Vertical, flag_group, shown_as_displayed, shown_by_variant};
use crate::{Error, Result};

flag_group! {
    /// What a user can say of input files that do not say it themselves.
    #[derive(Clone, Debug, Default, clap::Args)]
    #[command(next_help_heading = "Reading", about = None, long_about = None)]
    #[non_exhaustive]
    pub struct ReadOptions {
        /// The CRS of input that names none: an EPSG code, WKT, a PROJ string or a .prj file
        #[arg(long, value_name = "CRS")]
        pub crs: Option<String>,
        /// Text columns in order: lon, lat, x, y, depth, elevation, tvu, thu, time, line, ping, beam, class, active, rejected, or _ to skip one
        #[arg(long, value_name = "LIST")]
        pub columns: Option<Columns>,
        /// Whether the vertical values are depth (positive down) or elevation (positive up)
        #[arg(long, value_name = "SIGN")]
        pub z: Option<Vertical>,
        /// The vertical unit: m, dm, cm, ft, us-ft or fathom [default: the file's, else m]
        #[arg(long, value_name = "UNIT")]
        pub units: Option<Unit>,
        /// The lidar classes that are seabed [default: 40,43,44, or all of an unclassified delivery]
        #[arg(long, value_name = "LIST")]
        pub classes: Option<Classes>,
        /// A grid's band or variable that holds the depths, by name or number
        #[arg(long, value_name = "NAME")]
        pub band: Option<String>,
        /// A folder of NTv2 datum-shift grids for PROJ, under their usual names
        #[arg(long, value_name = "FOLDER")]
        pub shift_grids: Option<PathBuf>,
        /// The confidence level of the input's uncertainties: 95, or 68 for 1 sigma [default: 95]
        #[arg(long, value_name = "PERCENT")]
        pub input_confidence: Option<Confidence>,
        /// The decimal mark in text, where the numbers leave it open: point or comma
        #[arg(long, value_name = "MARK")]
        pub decimal: Option<DecimalMark>,
        /// The order of dates in text, where they leave it open: dmy, mdy or ymd
        #[arg(long, value_name = "ORDER")]
        pub date_order: Option<DateOrder>,
        /// A TOML file of the vessel's figures for the uncertainty model, which then serves GSF and .fbt too
        #[arg(long, value_name = "FILE")]
        pub vessel: Option<PathBuf>,
        /// Also use a sonar's echoes in the water column: masts, but fish too
        #[arg(long)]
        pub extra_detections: bool,
        /// Count damaged records and go on, instead of stopping
        #[arg(long)]
        pub skip_bad: bool,
    }
}

shown_as_displayed!(Classes, Columns);
shown_by_variant!(DateOrder, DecimalMark);

impl ReadOptions {
    /// The folder of datum-shift grids by its full path, as PROJ needs it.
    pub(crate) fn shift_grid_folder(&self) -> Result<Option<PathBuf>> {
        let Some(folder) = &self.shift_grids else { return Ok(None) };
        if !folder.is_dir() {
            return Err(Error::usage(format!("--shift-grids {} is not a folder", folder.display())));
        }
        std::path::absolute(folder).map(Some).map_err(Error::io(folder))
    }

    pub(crate) fn parsed_crs(&self) -> Result<Option<Crs>> {
        let Some(text) = &self.crs else { return Ok(None) };
        if Path::new(text).is_file() {
            return prj::read(Path::new(text)).map(Some);
        }
        Crs::parse(text).map(Some).ok_or_else(|| {
            Error::usage(format!(
                "--crs '{text}' is not a geographic or projected CRS that PROJ knows; give its EPSG code, WKT or a .prj file"
            ))
        })
    }
}

/// A set of LAS classes. Parses from a list such as `40,43`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Classes(pub(crate) Vec<u8>);

impl FromStr for Classes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let classes = text.split(',').map(|class| class.trim().parse::<u8>()).collect::<std::result::Result<_, _>>();
        classes.map(Self).map_err(|_| Error::usage("give class numbers from 0 to 255, such as 40,43"))
    }
}

impl fmt::Display for Classes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(u8::to_string).collect::<Vec<_>>().join(","))
    }
}
