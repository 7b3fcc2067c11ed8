//! Which cells of a dataset have a depth.

use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Bounds, Frame, ProductCrs, Raster};

/// Neighbouring cells of a row, from `west` up to but not including `east`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run {
    pub row: u32,
    pub west: u32,
    pub east: u32,
}

/// The filled cells of a grid.
#[derive(Clone)]
pub struct Footprint {
    pub crs: ProductCrs,
    pub frame: Frame,
    /// Sorted from south to north, then from west to east. No two runs in a row touch.
    pub runs: Vec<Run>,
}

/// Adds the runs of filled cells in a part of a row that starts at `column`.
pub fn add_runs(runs: &mut Vec<Run>, row: usize, column: usize, filled: impl IntoIterator<Item = bool>) {
    let row = row as u32;
    for (column, _) in (column as u32..).zip(filled).filter(|(_, is_filled)| *is_filled) {
        match runs.last_mut() {
            Some(last) if last.row == row && last.east == column => last.east += 1,
            _ => runs.push(Run { row, west: column, east: column + 1 }),
        }
    }
}

impl Footprint {
    pub fn new(crs: ProductCrs, frame: Frame, mut runs: Vec<Run>) -> Self {
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            let joins = next.row == kept.row && next.west <= kept.east;
            if joins {
                kept.east = kept.east.max(next.east);
            }
            joins
        });
        runs.shrink_to_fit();
        Self { crs, frame, runs }
    }

    /// The cells with a depth on any datum.
    pub fn read(raster: &dyn Raster, crs: ProductCrs) -> Result<Self> {
        let frame = raster.description().frame;
        let mut runs = Vec::new();
        for piece in 0..raster.pieces() {
            for patch in raster.read(piece)? {
                let (west, south) = frame.to_cells(patch.frame.corner.0, patch.frame.corner.1);
                for (row, depths) in (south.round() as usize..).zip(patch.depth.chunks(patch.frame.columns)) {
                    add_runs(&mut runs, row, west.round() as usize, depths.iter().map(|depth| !depth.is_nan()));
                }
            }
        }
        Ok(Self::new(crs, frame, runs))
    }

    /// The centre of a cell.
    pub fn centre(&self, column: u32, row: u32) -> (f64, f64) {
        self.frame.position(f64::from(column) + 0.5, f64::from(row) + 0.5)
    }

    fn has(&self, column: u32, row: u32) -> bool {
        let index = self.runs.partition_point(|run| (run.row, run.east) <= (row, column));
        self.runs.get(index).is_some_and(|run| run.row == row && run.west <= column)
    }

    fn has_position(&self, x: f64, y: f64) -> bool {
        let cell = self.frame.locate(x, y, self.crs.is_geographic());
        cell.is_some_and(|(column, row)| self.has(column as u32, row as u32))
    }

    /// Finds a position, in this grid's CRS, where the depths of the two grids overlap by more than one cell. `finer`
    /// must not be coarser than this grid.
    ///
    /// The grids overlap that much where `finer` has depths at the centres of 2 by 2 filled cells of this grid.
    pub fn overlap_with(&self, finer: &Self, transformers: &mut Transformers) -> Result<Option<(f64, f64)>> {
        let window = self.bounds_in_cells(finer, transformers)?;
        let mut transformer = None;
        if self.crs != finer.crs {
            transformer = Some(transformers.between(&self.crs.into(), &finer.crs.into())?);
        }

        let mut shared = Vec::new();
        for run in self.runs.iter().filter(|run| (window.south..window.north).contains(&f64::from(run.row))) {
            let columns = run.west.max(window.west as u32)..run.east.min(window.east as u32);
            let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
                columns.clone().map(|column| self.centre(column, run.row)).unzip();
            if let Some(transformer) = &mut transformer {
                transformer.apply(&mut xs, &mut ys);
            }
            let in_both = xs.iter().zip(&ys).map(|(x, y)| finer.has_position(*x, *y));
            add_runs(&mut shared, run.row as usize, columns.start as usize, in_both);
        }
        Ok(Self::new(self.crs, self.frame, shared).square_of_four())
    }

    /// The bounding box of another grid, in this grid's columns and rows, with a margin of one cell.
    fn bounds_in_cells(&self, other: &Self, transformers: &mut Transformers) -> Result<Bounds> {
        /// Enough to follow a grid's edge in another projection to within a cell.
        const STEPS_A_SIDE: usize = 32;

        let everywhere = Bounds::new(0.0, 0.0, self.frame.columns as f64, self.frame.rows as f64);
        let mut outline = other.frame.bounds().outline(STEPS_A_SIDE);
        if self.crs != other.crs {
            // In degrees, an outline may cross 180 or surround a pole, so its bounding box cannot be used.
            if self.crs.is_geographic() {
                return Ok(everywhere);
            }
            let transformer = transformers.between(&other.crs.into(), &self.crs.into())?;
            outline = outline.into_iter().filter_map(|point| transformer.point(point)).collect();
        }

        let cells = Bounds::round(outline.into_iter().map(|(x, y)| self.frame.to_cells(x, y))).unwrap_or(everywhere);
        Ok(Bounds::new(cells.west - 1.0, cells.south - 1.0, cells.east + 1.0, cells.north + 1.0))
    }

    /// The centre of the first square of 2 by 2 filled cells.
    fn square_of_four(&self) -> Option<(f64, f64)> {
        self.runs.iter().find_map(|run| {
            let is_square = |column: &u32| self.has(column - 1, run.row + 1) && self.has(*column, run.row + 1);
            let column = (run.west + 1..run.east).find(is_square)?;
            Some(self.frame.position(column.into(), f64::from(run.row) + 1.0))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A full grid of ten by ten cells.
    fn grid(west: f64, step: f64) -> Footprint {
        let frame = Frame { corner: (500_000.0 + west, 4e6), step: (step, step), columns: 10, rows: 10 };
        let runs = (0..10).map(|row| Run { row, west: 0, east: 10 }).collect();
        Footprint::new(ProductCrs::from_epsg(32619).unwrap(), frame, runs)
    }

    #[test]
    fn an_overlap_of_one_coarse_cell_is_allowed_and_one_of_two_is_not() {
        let coarse = grid(0.0, 4.0);
        let overlap = |west| coarse.overlap_with(&grid(west, 1.0), &mut Transformers::default()).unwrap();
        assert_eq!(overlap(40.0), None);
        assert_eq!(overlap(36.0), None);
        assert_eq!(overlap(32.0), Some((500_036.0, 4_000_004.0)));
    }
}
