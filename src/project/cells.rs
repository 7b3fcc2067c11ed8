//! The cells into which a series is split. Each becomes one dataset.

use std::collections::BTreeSet;

use leadline_algorithms::Extent;

use crate::supersession::Ground;
use crate::model::{Bounds, Lattice, Overlap, ProductCrs, Shape};

/// A polygon that comes no farther than this share of a node into it only runs along its edge.
const GRAZING: f64 = 1e-6;

/// What tells a cell from the others of its series.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Square { crs: ProductCrs, column: i32, row: i32 },
    Polygon(usize),
}

pub struct Cell {
    /// The dataset's, without its extension.
    pub name: String,
    pub lattice: Lattice,
    pub extent: Extent,
    /// A box in degrees round it.
    pub degrees: Bounds,
    pub limit: Limit,
}

/// Which nodes of its extent are a cell's own. Shapes are in its CRS.
#[derive(Debug)]
pub enum Limit {
    None,
    /// Those whose middles lie in its zone, or just beyond.
    Zone(Shape),
    /// Those whose middles lie in the polygon, and any other that reaches into it and is no neighbour's.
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
    /// Whether it takes a node that reaches into both, and has its middle in neither.
    pub comes_first: bool,
}

/// A number in so many digits and capitals, if they suffice.
pub fn base36(number: i64, digits: u32) -> Option<String> {
    if !(0..36i64.pow(digits)).contains(&number) {
        return None;
    }
    let digit = |place: u32| char::from_digit((number / 36i64.pow(place) % 36) as u32, 36);
    (0..digits).rev().map(digit).collect::<Option<String>>().map(|text| text.to_uppercase())
}

pub fn dataset_name(cell: &str) -> String {
    format!("{cell}.H5")
}

pub fn reaches_into(lattice: &Lattice, column: i32, row: i32, shape: &Shape) -> bool {
    let (west, south) = lattice.position(f64::from(column) + GRAZING, f64::from(row) + GRAZING);
    let (east, north) = lattice.position(f64::from(column + 1) - GRAZING, f64::from(row + 1) - GRAZING);
    shape.overlap(Bounds::new(west, south, east, north)) != Overlap::None
}

impl Ground for Cell {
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
