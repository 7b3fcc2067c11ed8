//! What the reader of a grid with bands must provide.

use std::ops::RangeInclusive;

use crate::Result;
use crate::geodesy::VerticalCrs;
use crate::h5::Block;
use crate::model::Frame;

/// A band's metadata.
#[derive(Clone)]
pub struct Band {
    pub name: String,
    pub unit: String,
    /// A value is its stored number times the scale, plus the offset.
    pub scale: f64,
    pub offset: f64,
    /// The stored numbers of empty cells, besides NaN.
    pub no_data: Vec<f64>,
    /// Stored numbers beyond these are empty cells too.
    pub valid: RangeInclusive<f64>,
    /// What fields other than the name and the unit say of the values.
    pub vertical: VerticalCrs,
    /// Whether such fields call the values the seabed.
    pub is_seabed: bool,
}

impl Default for Band {
    fn default() -> Self {
        Self {
            name: String::new(),
            unit: String::new(),
            scale: 1.0,
            offset: 0.0,
            no_data: Vec::new(),
            valid: f64::NEG_INFINITY..=f64::INFINITY,
            vertical: VerticalCrs::default(),
            is_seabed: false,
        }
    }
}

/// A callback that receives a row's index in its block, the band's index among those requested, and the stored numbers.
pub type Visit<'a> = &'a mut dyn FnMut(usize, usize, &[f64]);

/// A file's stored numbers, which can be read from many threads. Rows and columns count as they are stored.
pub trait Samples: Send + Sync {
    /// The blocks that hold any data.
    fn blocks(&self) -> &[Block];

    /// Visits each row of one of the blocks in each of some bands. Rows that the file leaves out are not visited.
    fn read(&self, block: Block, bands: &[usize], visit: Visit) -> Result<()>;
}

/// Where the stored cells lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// A point of the first cell.
    pub x: f64,
    pub y: f64,
    /// Whether that point is the cell's centre. Otherwise it is the outer corner.
    pub is_centre: bool,
    /// From one column to the next, and from one row to the next.
    pub width: f64,
    pub height: f64,
}

impl Transform {
    /// `None` if the numbers cannot be those of a grid.
    pub fn frame(self, columns: usize, rows: usize) -> Option<Frame> {
        let inward = if self.is_centre { 0.0 } else { 0.5 };
        let westernmost = if self.width < 0.0 { columns as f64 - 1.0 } else { 0.0 };
        let southernmost = if self.height < 0.0 { rows as f64 - 1.0 } else { 0.0 };
        let node = (self.x + (westernmost + inward) * self.width, self.y + (southernmost + inward) * self.height);
        Frame::from_node(node, (self.width.abs(), self.height.abs()), columns, rows)
    }
}
