//! Which cells of a lattice the cells of an existing grid overlap, and by how much.

use std::ops;

use leadline_algorithms::Extent;

use super::blend::{Blend, Contribution, SourceCell, Sum};
use crate::model::{Bounds, Frame, Lattice, Patch, Range};
use crate::system::vector::vectorised;

/// In cells: edges that differ by less are the same edge.
const SLACK: f64 = 1e-6;

/// The cells from one edge to another, along an axis.
fn span(low: f64, high: f64) -> ops::Range<i32> {
    let slack = SLACK * (high - low).min(1.0);
    (low + slack).floor() as i32..(high - slack).ceil() as i32
}

/// The corners of a patch's cells, in cells of a lattice.
pub enum Corners {
    /// The edges of its columns and of its rows, where these run along the lattice's.
    Aligned(Vec<f64>, Vec<f64>),
    /// Each corner, row by row.
    Warped(Vec<f64>, Vec<f64>),
}

impl Corners {
    pub fn aligned(frame: Frame, lattice: Lattice) -> Self {
        let at = |column: usize, row: usize| {
            let (x, y) = frame.position(column as f64, row as f64);
            lattice.to_cells(x, y)
        };
        let xs = (0..=frame.columns).map(|column| at(column, 0)).map(|(x, _)| x).collect();
        let ys = (0..=frame.rows).map(|row| at(0, row)).map(|(_, y)| y).collect();
        Self::Aligned(xs, ys)
    }

    /// `transform` brings positions to the lattice's CRS.
    pub fn warped(frame: Frame, lattice: Lattice, transform: impl FnOnce(&mut [f64], &mut [f64])) -> Self {
        let corners = (0..=frame.rows).flat_map(|row| (0..=frame.columns).map(move |column| (column, row)));
        let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
            corners.map(|(column, row)| frame.position(column as f64, row as f64)).unzip();
        transform(&mut xs, &mut ys);
        for (x, y) in xs.iter_mut().zip(&mut ys) {
            (*x, *y) = lattice.to_cells(*x, *y);
        }
        Self::Warped(xs, ys)
    }

    #[inline(always)]
    fn of_cell(&self, columns: usize, column: usize, row: usize) -> [[f64; 2]; 4] {
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(east, north)| match self {
            Self::Aligned(xs, ys) => [xs[column + east], ys[row + north]],
            Self::Warped(xs, ys) => [xs, ys].map(|all| all[(row + north) * (columns + 1) + column + east]),
        })
    }

    /// The bounding box of one of the patch's cells in the lattice's CRS; `None` if no corner is finite.
    pub fn cell_bounds(&self, frame: &Frame, index: usize, lattice: &Lattice) -> Option<Bounds> {
        let quad = self.of_cell(frame.columns, index % frame.columns, index / frame.columns);
        Bounds::round(quad.map(|[column, row]| lattice.position(column, row)))
    }

    /// The cells that the patch may touch.
    fn cover(&self) -> Extent {
        let (Self::Aligned(xs, ys) | Self::Warped(xs, ys)) = self;
        let across = Range::of(xs);
        let up = Range::of(ys);
        Extent::new(across.min.floor() as i32, up.min.floor() as i32, across.max.ceil() as i32, up.max.ceil() as i32)
    }
}

/// A patch's contributions to the cells of a window. The patch's `quality` must hold the product's record numbers, and
/// its unknown uncertainties must be infinite. Neither column may be empty.
pub fn contributions(patch: &Patch, corners: &Corners, window: Extent, blend: Blend) -> Vec<Contribution> {
    let window = window.intersection(&corners.cover());
    match corners {
        _ if window.is_empty() => Vec::new(),
        Corners::Aligned(xs, ys) if blend == Blend::Shoalest => shoalest_by_rows(patch, xs, ys, window),
        _ => by_area(patch, corners, window, blend),
    }
}

fn by_area(patch: &Patch, corners: &Corners, window: Extent, blend: Blend) -> Vec<Contribution> {
    let columns = patch.frame.columns;
    let mut sums = vec![Sum::default(); window.len()];
    for (index, &depth) in patch.depth.iter().enumerate().filter(|(_, depth)| !depth.is_nan()) {
        let quad = corners.of_cell(columns, index % columns, index / columns);
        let touched = cells_under(quad);
        let source = SourceCell { depth, uncertainty: patch.uncertainty[index], record: patch.quality[index] };
        for (column, row) in touched.intersection(&window).cells() {
            let local = quad.map(|[x, y]| [x - f64::from(column), y - f64::from(row)]);
            let overlap = if touched.len() == 1 { area(&local) } else { area_in_unit_square(local) };
            if let Some(cell) = window.index(column, row).filter(|_| overlap > 0.0) {
                sums[cell].add_cell(blend, overlap, source);
            }
        }
    }
    window.cells().zip(sums).filter_map(|((column, row), sum)| sum.contribution(column, row)).collect()
}

/// The cells of a quadrilateral's bounding box; none if a corner is NaN.
#[inline(always)]
fn cells_under(quad: [[f64; 2]; 4]) -> Extent {
    let along = |axis: usize| {
        let [a, b, c, d] = quad.map(|corner| corner[axis]);
        if (a + b + c + d).is_nan() { 0..0 } else { span(a.min(b).min(c).min(d), a.max(b).max(c).max(d)) }
    };
    let columns = along(0);
    let rows = along(1);
    Extent::new(columns.start, rows.start, columns.end, rows.end)
}

fn area(polygon: &[[f64; 2]]) -> f64 {
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    edges.map(|(a, b)| a[0] * b[1] - b[0] * a[1]).sum::<f64>().abs() / 2.0
}

/// Cuts a quadrilateral by each side of the square in turn.
fn area_in_unit_square(quad: [[f64; 2]; 4]) -> f64 {
    // Each cut at most doubles the corners, of which a convex shape never has more than eight.
    let mut polygon = [[0.0; 2]; 16];
    let mut count = 4;
    polygon[..4].copy_from_slice(&quad);

    for (axis, edge, inward) in [(0, 0.0, 1.0), (0, 1.0, -1.0), (1, 0.0, 1.0), (1, 1.0, -1.0)] {
        let before = polygon;
        let corners = std::mem::take(&mut count);
        for corner in 0..corners.min(8) {
            let from = before[corner];
            let to = before[(corner + 1) % corners];
            let [inside, next] = [from, to].map(|point| (point[axis] - edge) * inward);
            if inside >= 0.0 {
                polygon[count] = from;
                count += 1;
            }
            if inside * next < 0.0 {
                polygon[count] = [0, 1].map(|axis| from[axis] + inside / (inside - next) * (to[axis] - from[axis]));
                count += 1;
            }
        }
    }
    area(&polygon[..count])
}

/// The shoalest source cell so far in each column of a patch.
struct Shoalest {
    depths: Vec<f32>,
    uncertainties: Vec<f32>,
    records: Vec<u32>,
}

impl Shoalest {
    #[inline(always)]
    fn get(&self, column: usize) -> SourceCell {
        SourceCell { depth: self.depths[column], uncertainty: self.uncertainties[column], record: self.records[column] }
    }

    /// Takes what is shoaler from a row of the patch.
    #[inline(always)]
    fn add_row(&mut self, patch: &Patch, row: usize) {
        let cells = row * patch.frame.columns..(row + 1) * patch.frame.columns;
        let others =
            patch.depth[cells.clone()].iter().zip(&patch.uncertainty[cells.clone()]).zip(&patch.quality[cells]);
        let others = others.map(|((&depth, &uncertainty), &record)| SourceCell { depth, uncertainty, record });
        let own = self.depths.iter_mut().zip(&mut self.uncertainties).zip(&mut self.records);

        for (((depth, uncertainty), record), other) in own.zip(others) {
            let least = SourceCell { depth: *depth, uncertainty: *uncertainty, record: *record };
            // As a mask, since the compiler turns a choice here into a branch.
            let wins = u32::from(other.ranks_before(least)).wrapping_neg();
            let pick = |new: u32, old: u32| old ^ (new ^ old) & wins;
            *depth = f32::from_bits(pick(other.depth.to_bits(), depth.to_bits()));
            *uncertainty = f32::from_bits(pick(other.uncertainty.to_bits(), uncertainty.to_bits()));
            *record = pick(other.record, *record);
        }
    }
}

/// For each of some cells along an axis, the source cells that overlap it.
fn sources(edges: &[f64], cells: ops::Range<i32>) -> Vec<ops::Range<usize>> {
    let spans: Vec<ops::Range<i32>> = edges.windows(2).map(|pair| span(pair[0], pair[1])).collect();
    let of =
        |cell: i32| spans.partition_point(|span| span.end <= cell)..spans.partition_point(|span| span.start <= cell);
    cells.map(of).collect()
}

/// Finds the shoalest source cell of each cell in two passes: first down each column, comparing whole rows at once, and
/// then across the columns.
fn shoalest_by_rows(patch: &Patch, xs: &[f64], ys: &[f64], window: Extent) -> Vec<Contribution> {
    let across = sources(xs, window.west..window.east);
    let width = patch.frame.columns;
    let mut shoalest = Shoalest { depths: vec![0.0; width], uncertainties: vec![0.0; width], records: vec![0; width] };

    let mut contributions = Vec::new();
    for (row, source_rows) in (window.south..).zip(sources(ys, window.south..window.north)) {
        shoalest.depths.fill(f32::INFINITY);
        for source_row in source_rows {
            vectorised(
                #[inline(always)]
                || shoalest.add_row(patch, source_row),
            );
        }

        for (column, source_columns) in (window.west..).zip(&across) {
            let cells = source_columns.clone().map(|column| shoalest.get(column));
            let least = cells.reduce(|least, other| if other.ranks_before(least) { other } else { least });
            if let Some(least) = least.filter(|least| least.depth.is_finite()) {
                let mut sum = Sum::default();
                sum.add_cell(Blend::Shoalest, 1.0, least);
                contributions.extend(sum.contribution(column, row));
            }
        }
    }
    contributions
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{ProductCrs, Resolution};

    #[test]
    fn rows_at_once_give_what_clipping_each_cell_gives() {
        let frame = Frame { corner: (400_000.5, 4_750_003.0), step: (1.5, 2.0), columns: 23, rows: 17 };
        let depth = (0..frame.len()).map(|n| if n % 5 == 0 { f32::NAN } else { (n * 37 % 11) as f32 }).collect();
        let uncertainty = (0..frame.len()).map(|n| (n % 3) as f32).collect();
        let quality = (0..frame.len()).map(|n| n as u32 % 4 + 1).collect();
        let patch = Patch { frame, depth, uncertainty, quality, reference: 0 };
        let all = Extent::new(0, 0, i32::MAX, i32::MAX);
        for size in [0.7, 1.0, 3.0, 6.5] {
            let lattice = Lattice::new(ProductCrs::from_epsg(32619).unwrap(), Resolution::Metres(size)).unwrap();
            let [fast, plain] =
                [Corners::aligned(frame, lattice), Corners::warped(frame, lattice, |_, _| ())].map(|corners| {
                    let found = contributions(&patch, &corners, all, Blend::Shoalest);
                    found
                        .iter()
                        .map(|contribution| {
                            (
                                contribution.column,
                                contribution.row,
                                contribution.least,
                                contribution.uncertainty,
                                contribution.record,
                            )
                        })
                        .collect::<Vec<_>>()
                });
            assert!(fast == plain && !fast.is_empty(), "{size}");
        }
    }
}
