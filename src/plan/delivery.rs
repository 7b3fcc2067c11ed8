use std::path::PathBuf;

use leadline_algorithms::Order;

use crate::model::{Date, Setting, Strictness, Time};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OutputFormat {
    S102,
    Bag,
    GeoTiff,
}

/// How a product is checked, and the files that it becomes.
#[derive(Clone, Debug)]
pub struct Delivery {
    pub dataset: PathBuf,
    pub format: OutputFormat,
    pub overwrite: bool,
    pub issue_date: Date,
    pub issue_time: Option<Time>,
    /// The order of S-44 to check it against.
    pub order: Option<Order>,
    pub strictness: Strictness,
    pub report: Option<PathBuf>,
    pub audit: Option<PathBuf>,
    /// Where the product falls short of its order.
    pub findings: Option<PathBuf>,
    /// The page of review items.
    pub review: Option<PathBuf>,
    pub settings: Vec<Setting>,
}
