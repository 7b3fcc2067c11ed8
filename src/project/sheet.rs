//! The sheets into which a series is split. Each becomes one dataset.

use std::collections::BTreeSet;

use leadline_algorithms::Extent;

use crate::model::{Bounds, Lattice, Overlap, ProductCrs, Ring, Shape};
use crate::supersession::OutputArea;

/// A polygon that overlaps a node by no more than this share of the node only touches its edge, and does not count.
const EDGE_TOLERANCE: f64 = 1e-6;

/// Identifies a sheet within its series.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SheetKey {
    Square { crs: ProductCrs, column: i32, row: i32 },
    Polygon(usize),
}

pub struct Sheet {
    /// The dataset's name, without its extension.
    pub name: String,
    pub lattice: Lattice,
    pub extent: Extent,
    /// A box in degrees round it.
    pub degrees: Bounds,
    pub limit: Limit,
    /// The rings of its polygon in degrees. A square has none.
    pub polygon: Vec<Ring>,
}

/// Which nodes of its extent belong to a sheet. Shapes are in the sheet's CRS. The `Debug` text of this type goes into
/// a stored digest, so renaming a variant or a field makes every sheet out of date.
#[derive(Debug)]
pub enum Limit {
    None,
    /// The nodes whose centres lie in the sheet's zone, or just beyond it.
    Zone(Shape),
    /// The nodes whose centres lie in the polygon, and any other node that reaches into it and belongs to no neighbour.
    Polygon {
        own: Shape,
        neighbours: Vec<Neighbour>,
        /// The nodes that it leaves to polygons on other lattices.
        ceded: BTreeSet<(i32, i32)>,
    },
}

/// Another polygon on the same lattice.
#[derive(Debug)]
pub struct Neighbour {
    pub shape: Shape,
    /// Whether the neighbour takes a node that reaches into both polygons, and has its centre in neither.
    pub comes_first: bool,
}

/// Writes a number in base 36, with capital letters. `None` if it does not fit in `digits` digits.
pub fn base36(number: i64, digits: u32) -> Option<String> {
    if !(0..36i64.pow(digits)).contains(&number) {
        return None;
    }
    let digit = |place: u32| char::from_digit((number / 36i64.pow(place) % 36) as u32, 36);
    (0..digits).rev().map(digit).collect::<Option<String>>().map(|text| text.to_uppercase())
}

pub fn dataset_name(sheet: &str) -> String {
    format!("{sheet}.H5")
}

pub fn reaches_into(lattice: &Lattice, column: i32, row: i32, shape: &Shape) -> bool {
    let (west, south) = lattice.position(f64::from(column) + EDGE_TOLERANCE, f64::from(row) + EDGE_TOLERANCE);
    let (east, north) = lattice.position(f64::from(column + 1) - EDGE_TOLERANCE, f64::from(row + 1) - EDGE_TOLERANCE);
    shape.overlap(Bounds::new(west, south, east, north)) != Overlap::None
}

impl OutputArea for Sheet {
    fn lattice(&self) -> Lattice {
        self.lattice
    }

    fn extent(&self) -> Extent {
        self.extent
    }

    fn owns(&self, column: i32, row: i32) -> bool {
        let middle = self.lattice.node(column, row);
        match &self.limit {
            Limit::None => true,
            Limit::Zone(zone) => zone.holds(middle),
            Limit::Polygon { ceded, .. } if ceded.contains(&(column, row)) => false,
            Limit::Polygon { own, neighbours, .. } => {
                let takes_it = |other: &Neighbour| {
                    other.shape.holds(middle)
                        || (other.comes_first && reaches_into(&self.lattice, column, row, &other.shape))
                };
                own.holds(middle) || (reaches_into(&self.lattice, column, row, own) && !neighbours.iter().any(takes_it))
            }
        }
    }
}
