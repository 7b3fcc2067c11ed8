use crate::model::{Bounds, Lattice, ProductCrs, Resolution, VerticalDatum, flag_group};
use crate::plan::{Layout, MosaicLayout};
use crate::{Error, Result};

flag_group! {
    /// The grid to make.
    #[derive(Clone, Debug, Default, clap::Args)]
    #[command(next_help_heading = "The grid", about = None, long_about = None)]
    #[non_exhaustive]
    pub struct Target {
        /// The cell size in metres, or with a suffix for EPSG:4326, as in 0.1arcsec; for soundings, auto takes the finest that they bear
        #[arg(long, value_name = "M", value_parser = parse_resolution)]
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
}

fn parse_resolution(text: &str) -> Result<Resolution> {
    if text.trim().eq_ignore_ascii_case("auto") { Ok(Resolution::Auto) } else { text.parse() }
}

pub fn parse_scale(text: &str) -> Result<u32> {
    let denominator = text.trim().trim_start_matches("1:").replace([',', ' ', '_'], "").parse().ok();
    denominator.filter(|scale| *scale > 0).ok_or_else(|| Error::usage("give a scale such as 22000 or 1:22,000"))
}

impl Target {
    /// The grid for soundings, which have no cell size of their own.
    pub(super) fn layout(&self) -> Result<Layout> {
        if self.resolution == Some(Resolution::Auto) && self.scale.is_none() {
            if self.output_crs.is_some_and(ProductCrs::is_geographic) {
                return Err(Error::usage("--resolution auto chooses metres, so it needs a UTM zone or UPS"));
            }
            return Ok(Layout { resolution: Resolution::Auto, crs: self.output_crs, bounds: self.bounds });
        }
        match self.mosaic_layout()? {
            MosaicLayout::Given(layout) => Ok(layout),
            _ => Err(Error::usage("give the cell size with --resolution or --scale")),
        }
    }

    pub(super) fn mosaic_layout(&self) -> Result<MosaicLayout> {
        let resolution = match (self.resolution, self.scale) {
            (Some(_), Some(_)) => return Err(Error::usage("give --resolution or --scale, not both")),
            (Some(resolution), None) => resolution.checked()?,
            (None, Some(scale)) => Resolution::for_scale(scale),
            (None, None) => return Ok(MosaicLayout::OfSources { crs: self.output_crs, bounds: self.bounds }),
        };

        let in_degrees = matches!(resolution, Resolution::ArcSeconds(_));
        let crs = self.output_crs.or(in_degrees.then_some(ProductCrs::WGS84));
        if let Some(crs) = crs {
            // Refuses metres in a CRS of degrees, and the reverse.
            Lattice::new(crs, resolution)?;
        }
        Ok(MosaicLayout::Given(Layout { resolution, crs, bounds: self.bounds }))
    }
}
