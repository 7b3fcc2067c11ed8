//! The cells into which a series is split. Each becomes one dataset.

use leadline_algorithms::Extent;

use super::polygons::{Polygon, Ring, crossings};
use crate::model::{Lattice, ProductCrs};

pub enum Scheme {
    /// So many nodes a side, counted from the CRS's zero.
    Squares(i32),
    Polygons(Vec<Polygon>),
}

/// What tells a cell from the others of its series.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Square(ProductCrs, i32, i32),
    Polygon(usize),
}

pub struct Cell {
    /// The dataset's, without its extension.
    pub name: String,
    pub lattice: Lattice,
    pub extent: Extent,
    /// In the lattice's CRS: the nodes outside these belong to other cells. Empty if all are its own.
    pub rings: Vec<Ring>,
}

/// A number in so many digits and capitals, if they suffice.
pub fn base36(number: i64, digits: u32) -> Option<String> {
    let digit = |place: u32| {
        char::from_digit((number / 36i64.pow(place) % 36) as u32, 36).map(|digit| digit.to_ascii_uppercase())
    };
    (0..36i64.pow(digits)).contains(&number).then(|| (0..digits).rev().map(digit).collect())?
}

pub fn dataset_name(cell: &str) -> String {
    format!("{cell}.H5")
}

impl Cell {
    /// A test of whether the nodes of a row are the cell's own.
    pub fn owns_in_row(&self, row: i32) -> impl Fn(i32) -> bool + use<> {
        let lattice = self.lattice;
        let all = self.rings.is_empty();
        let crossings = crossings(&self.rings, lattice.node(0, row).1);
        move |column| all || crossings.partition_point(|x| *x <= lattice.node(column, row).0) % 2 == 1
    }
}
