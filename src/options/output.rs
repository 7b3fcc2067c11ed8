use std::path::{Path, PathBuf};

use leadline_algorithms::Order;

use crate::model::{Date, Setting, Shown, Strictness, Time};
use crate::plan::{Delivery, OutputFormat};
use crate::{Error, Result};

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
    /// Its time of day, such as 143000Z, which a second edition in one day needs
    #[arg(long, value_name = "hhmmssZ")]
    pub issue_time: Option<Time>,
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
    /// Write each override, each shoal left out and each cluster as GeoJSON
    #[arg(long, value_name = "FILE.geojson")]
    pub audit: Option<PathBuf>,
    /// Write where the surface falls short of --order as GeoJSON: holidays, fliers, nodes over the allowed TVU
    #[arg(long, value_name = "FILE.geojson")]
    pub findings: Option<PathBuf>,
}

/// The page on which a person settles doubtful clusters.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Review", about = None, long_about = None)]
#[non_exhaustive]
pub struct ClusterReview {
    /// Write a page of the doubtful items, on which to keep or reject them
    #[arg(id = "review", long = "review", value_name = "FILE.html")]
    pub page: Option<PathBuf>,
    /// Put the features and the noise on that page too
    #[arg(id = "review_all", long = "review-all")]
    pub all: bool,
}

impl ClusterReview {
    pub(super) fn shown(&self) -> Result<Shown> {
        match (&self.page, self.all) {
            (None, false) => Ok(Shown::None),
            (None, true) => Err(Error::usage("--review-all needs --review")),
            (Some(_), false) => Ok(Shown::Doubtful),
            (Some(_), true) => Ok(Shown::All),
        }
    }
}

impl Output {
    pub(super) fn delivery(
        &self,
        review: &Review,
        strictness: &Strictness,
        settings: Vec<Setting>,
    ) -> Result<Delivery> {
        if review.findings.is_some() && review.order.is_none() {
            return Err(Error::usage("--findings needs --order, which says what to look for"));
        }
        Ok(Delivery {
            dataset: self.path.clone(),
            format: self.format()?,
            overwrite: self.overwrite,
            issue_date: self.issue_date.map_or_else(Date::today, Ok)?,
            issue_time: self.issue_time,
            order: review.order,
            strictness: strictness.clone(),
            report: review.report.clone(),
            audit: review.audit.clone(),
            findings: review.findings.clone(),
            review: None,
            settings,
        })
    }

    fn format(&self) -> Result<OutputFormat> {
        let extension = self.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "h5" | "hdf5" | "" if self.path != Path::new("-") => Ok(OutputFormat::S102),
            "bag" => Ok(OutputFormat::Bag),
            "tif" | "tiff" => Ok(OutputFormat::GeoTiff),
            _ => Err(Error::usage("name the output .H5 for S-102, .bag for BAG or .tif for GeoTIFF")),
        }
    }
}
