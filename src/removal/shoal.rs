//! A shoal that is gone from a product.

use std::collections::BTreeMap;

use leadline_algorithms::Order;
use serde::{Deserialize, Serialize};

use super::provenance::{Provenance, Why};
use crate::model::{Bounds, ProductCrs};

/// The least difference that counts, in metres. It is Order 1's TVU, so that no stated uncertainty can hide a shoal.
pub fn notable(depth: f32) -> f32 {
    Order::OneA.tvu(depth.into()) as f32
}

/// What a product was compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reference {
    Source,
    FinerProduct,
    Issued,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Removal {
    pub reference: Reference,
    /// The starts of the names of the datasets that lack it.
    pub products: Vec<String>,
    /// The SHA-256 of the issued dataset that has it, if one does.
    pub issued: Option<String>,
    pub epsg: u32,
    /// Its top in that CRS: a sounding's own position if that is known, or else the cell that held it.
    pub place: Bounds,
    /// The same in longitude and latitude.
    pub degrees: Bounds,
    pub depth: f32,
    pub depth_now: Option<f32>,
    /// The nodes that were lost with its top.
    pub nodes: u64,
    /// Whether it stands above the seabed round it, as a rock does.
    pub stands_out: bool,
    pub found: Provenance,
    pub replaced_by: Option<String>,
    pub why: Why,
    pub section: Section,
}

/// The depths of some nodes from west to east, with the shoal in the middle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Section {
    pub metres_a_node: f32,
    pub before: Vec<Option<f32>>,
    pub after: Vec<Option<f32>>,
}

impl Removal {
    pub fn crs(&self) -> ProductCrs {
        ProductCrs::from_epsg(self.epsg).unwrap_or(ProductCrs::WGS84)
    }

    pub fn needs_approval(&self) -> bool {
        self.why != Why::Resurveyed
    }

    fn is_same_shoal(&self, other: &Self) -> bool {
        let is_same_survey = self.found.survey == other.found.survey || other.reference == Reference::Issued;
        is_same_survey && (self.depth - other.depth).abs() <= notable(self.depth) && self.degrees.meets(other.degrees)
    }

    fn absorb(&mut self, other: Self) {
        // A doubt in any product counts. One from a dataset does not where the sources show the shoal, since they are exact.
        if other.needs_approval() && other.reference == self.reference && !self.needs_approval() {
            self.why = other.why;
            self.replaced_by = other.replaced_by;
        }
        self.issued = self.issued.take().or(other.issued);
        self.products.extend(other.products);
        self.products.sort();
        self.products.dedup();
    }
}

/// Each shoal once, however many comparisons found it. Those that need approval come first, and then the shoalest.
pub fn merged(mut all: Vec<Removal>) -> Vec<Removal> {
    /// Boxes are looked up by bands of latitude about 100 m high.
    const BANDS_A_DEGREE: f64 = 1000.0;

    let height = |one: &Removal| one.degrees.north - one.degrees.south;
    all.sort_by(|a, b| a.reference.cmp(&b.reference).then(height(a).total_cmp(&height(b))));

    let mut shoals: Vec<Removal> = Vec::new();
    let mut by_band = BTreeMap::<i64, Vec<usize>>::new();
    for removal in all {
        let [south, north] =
            [removal.degrees.south, removal.degrees.north].map(|y| (y * BANDS_A_DEGREE).floor() as i64);
        let mut near = by_band.range(south..=north).flat_map(|(_, numbers)| numbers).copied();
        match near.find(|number| shoals[*number].is_same_shoal(&removal)) {
            Some(number) => shoals[number].absorb(removal),
            None => {
                (south..=north).for_each(|band| by_band.entry(band).or_default().push(shoals.len()));
                shoals.push(removal);
            }
        }
    }
    shoals.sort_by(|a, b| b.needs_approval().cmp(&a.needs_approval()).then(a.depth.total_cmp(&b.depth)));
    shoals
}
