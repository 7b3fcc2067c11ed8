use leadline_algorithms::Order;

use super::corrections::Corrections;
use crate::geodesy::Crs;
use crate::ingest::ReadOptions;
use crate::model::VerticalDatum;

/// How files become depths on the product's datum and in its CRS.
#[derive(Clone, Debug)]
pub struct Intake {
    pub reading: ReadOptions,
    /// `None` leaves it to the first file.
    pub datum: Option<VerticalDatum>,
    pub corrections: Corrections,
    pub assumed: Assumed,
    pub allow_ballpark: bool,
    /// Whether each sounding's line, ping and beam are wanted.
    pub needs_pings: bool,
    /// Where only some of a survey's files are read, the CRS of the first of them all.
    pub first_crs: Option<Crs>,
}

/// The uncertainty of depths that have none. A constant wins over the order's limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assumed {
    pub tvu: Option<f64>,
    pub thu: Option<f64>,
    pub order: Option<Order>,
}

impl Intake {
    /// The same for a file that is on the product's datum already.
    pub fn on_datum(&self, datum: VerticalDatum) -> Self {
        Self { datum: Some(datum), corrections: Corrections::default(), ..self.clone() }
    }
}
