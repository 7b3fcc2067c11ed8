//! Some variables on one grid, read block by block.

use std::ops::Range;
use std::path::PathBuf;

use ndarray::ArrayView2;

use super::attributes::{unsigned, unsigned_size};
use super::dataset::{Fault, Variable};
use crate::formats::banded::{Samples, Visit};
use crate::h5::Block;
use crate::{Error, Result};

/// Blocks are about this many cells a side, so that a small area of a global grid needs few of them.
const SIDE: usize = 512;

/// How a variable's dimensions make rows and columns.
#[derive(Clone, Copy)]
pub enum Order {
    /// The indices of the row and column dimensions. Any other dimension has a length of 1.
    Dimensions { rows: usize, columns: usize },
    /// One list that holds row after row.
    List { columns: usize },
}

pub struct Variables {
    pub path: PathBuf,
    pub bands: Vec<Variable>,
    pub order: Order,
    pub blocks: Vec<Block>,
}

/// Divides the grid into blocks of whole chunks. Blocks are also split at the column `antimeridian`.
pub fn blocks(variable: &Variable, order: Order, columns: usize, rows: usize, antimeridian: usize) -> Vec<Block> {
    let side = |place: usize| {
        variable.chunk.as_ref().map_or(SIDE, |chunk| chunk[place] * (SIDE / chunk[place].max(1)).max(1)).max(1)
    };
    let (high, wide) = match order {
        Order::Dimensions { rows, columns } => (side(rows), side(columns)),
        Order::List { .. } => (SIDE, SIDE),
    };
    let mut edges: Vec<usize> = (0..columns).step_by(wide).chain([antimeridian.min(columns), columns]).collect();
    edges.sort_unstable();
    edges.dedup();

    let mut blocks = Vec::new();
    for row in (0..rows).step_by(high) {
        for &[west, east] in edges.array_windows() {
            blocks.push(Block { row, column: west, rows: high.min(rows - row), columns: east - west });
        }
    }
    blocks
}

impl Variables {
    /// A block's values, row by row.
    fn values(&self, variable: &Variable, block: Block) -> std::result::Result<Vec<f64>, Fault> {
        let block_rows = block.row..block.row + block.rows;
        let block_columns = block.column..block.column + block.columns;
        match self.order {
            Order::List { columns } => {
                let mut values = Vec::new();
                for row in block_rows {
                    let cells = row * columns + block_columns.start..row * columns + block_columns.end;
                    values.extend((variable.read)(std::slice::from_ref(&cells))?);
                }
                Ok(values)
            }
            Order::Dimensions { rows, columns } => {
                let mut ranges: Vec<Range<usize>> = variable.shape.iter().map(|_| 0..1).collect();
                ranges[rows] = block_rows;
                ranges[columns] = block_columns;
                let stored = (variable.read)(&ranges)?;
                if rows < columns {
                    return Ok(stored);
                }
                let by_column =
                    ArrayView2::from_shape((block.columns, block.rows), &stored).map_err(|error| error.to_string())?;
                Ok(by_column.t().iter().copied().collect())
            }
        }
    }
}

impl Samples for Variables {
    fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    fn read(&self, block: Block, bands: &[usize], visit: Visit) -> Result<()> {
        for (place, variable) in bands.iter().map(|band| &self.bands[*band]).enumerate() {
            let damaged = |fault| Error::file(&self.path, format!("is damaged or incomplete: {fault}"));
            let mut values = self.values(variable, block).map_err(damaged)?;
            if let Some(size) = unsigned_size(variable) {
                for value in &mut values {
                    *value = unsigned(*value, size);
                }
            }
            for (row, stored) in values.chunks_exact(block.columns).enumerate() {
                visit(row, place, stored);
            }
        }
        Ok(())
    }
}
