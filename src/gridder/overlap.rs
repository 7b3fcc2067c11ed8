//! Which cells of a lattice the cells of an existing grid overlap, and by how much.

use leadline_algorithms::Extent;

use super::shares::{Blend, Share, Sum};
use crate::model::{Frame, Lattice, Patch};
use crate::system::vector::vectorised;

/// In cells: edges that differ by less are the same edge.
const SLACK: f64 = 1e-6;

/// The cells from one edge to another, along an axis.
fn span(low: f64, high: f64) -> (i32, i32) {
    let slack = SLACK * (high - low).min(1.0);
    ((low + slack).floor() as i32, (high - slack).ceil() as i32)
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
        Self::Aligned(
            (0..=frame.columns).map(|column| at(column, 0).0).collect(),
            (0..=frame.rows).map(|row| at(0, row).1).collect(),
        )
    }

    /// `transform` brings positions to the lattice's CRS.
    pub fn warped(frame: Frame, lattice: Lattice, transform: impl FnOnce(&mut [f64], &mut [f64])) -> Self {
        let corners = (0..=frame.rows).flat_map(|row| (0..=frame.columns).map(move |column| (column, row)));
        let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
            corners.map(|(column, row)| frame.position(column as f64, row as f64)).unzip();
        transform(&mut xs, &mut ys);
        xs.iter_mut().zip(&mut ys).for_each(|(x, y)| (*x, *y) = lattice.to_cells(*x, *y));
        Self::Warped(xs, ys)
    }

    #[inline(always)]
    fn of_cell(&self, columns: usize, column: usize, row: usize) -> [[f64; 2]; 4] {
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(east, north)| match self {
            Self::Aligned(xs, ys) => [xs[column + east], ys[row + north]],
            Self::Warped(xs, ys) => [xs, ys].map(|all| all[(row + north) * (columns + 1) + column + east]),
        })
    }

    /// The cells that the patch may touch.
    fn cover(&self) -> Extent {
        let (Self::Aligned(xs, ys) | Self::Warped(xs, ys)) = self;
        let [(west, east), (south, north)] = [xs, ys]
            .map(|all| crate::model::Range::of(all))
            .map(|range| (range.min.floor() as i32, range.max.ceil() as i32));
        Extent::new(west, south, east, north)
    }
}

/// What a patch gives the cells of a window. Its `quality` must hold the product's record numbers, and
/// its unknown uncertainties be infinite; neither column may be empty.
pub fn shares(patch: &Patch, corners: &Corners, window: Extent, blend: Blend) -> Vec<Share> {
    let window = window.intersection(&corners.cover());
    match corners {
        _ if window.is_empty() => Vec::new(),
        Corners::Aligned(xs, ys) if blend == Blend::Shoalest => shoalest_by_rows(patch, xs, ys, window),
        _ => by_area(patch, corners, window, blend),
    }
}

fn by_area(patch: &Patch, corners: &Corners, window: Extent, blend: Blend) -> Vec<Share> {
    let (mut sums, columns) = (vec![Sum::default(); window.len()], patch.frame.columns);
    for (index, &depth) in patch.depth.iter().enumerate().filter(|(_, depth)| !depth.is_nan()) {
        let quad = corners.of_cell(columns, index % columns, index / columns);
        let [(west, east), (south, north)] = [0, 1].map(|axis| {
            let [a, b, c, d] = quad.map(|corner| corner[axis]);
            if (a + b + c + d).is_nan() { (0, 0) } else { span(a.min(b).min(c).min(d), a.max(b).max(c).max(d)) }
        });
        let touched = Extent::new(west, south, east, north);
        for (column, row) in touched.intersection(&window).cells() {
            let local = quad.map(|[x, y]| [x - f64::from(column), y - f64::from(row)]);
            let overlap = if touched.len() == 1 { area(&local) } else { area_in_unit_square(local) };
            if let Some(cell) = window.index(column, row).filter(|_| overlap > 0.0) {
                sums[cell].add_cell(blend, overlap, (depth, patch.uncertainty[index], patch.quality[index]));
            }
        }
    }
    window.cells().zip(sums).filter_map(|((column, row), sum)| sum.share(column, row)).collect()
}

fn area(polygon: &[[f64; 2]]) -> f64 {
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    edges.map(|(a, b)| a[0] * b[1] - b[0] * a[1]).sum::<f64>().abs() / 2.0
}

/// Cuts a quadrilateral by each side of the square in turn.
fn area_in_unit_square(quad: [[f64; 2]; 4]) -> f64 {
    let (mut polygon, mut count) = ([[0.0; 2]; 16], 4);
    polygon[..4].copy_from_slice(&quad);
    for (axis, edge, inward) in [(0, 0.0, 1.0), (0, 1.0, -1.0), (1, 0.0, 1.0), (1, 1.0, -1.0)] {
        let (before, corners) = (polygon, std::mem::take(&mut count));
        for corner in 0..corners.min(8) {
            let (from, to) = (before[corner], before[(corner + 1) % corners]);
            let [inside, next] = [from, to].map(|point| (point[axis] - edge) * inward);
            let crossing = || [0, 1].map(|axis| from[axis] + inside / (inside - next) * (to[axis] - from[axis]));
            for point in (inside >= 0.0).then_some(from).into_iter().chain((inside * next < 0.0).then(crossing)) {
                polygon[count] = point;
                count += 1;
            }
        }
    }
    area(&polygon[..count])
}

#[inline(always)]
fn keep_shoaler(depths: &mut [f32], uncertainties: &mut [f32], records: &mut [u32], others: (&[f32], &[f32], &[u32])) {
    let others = others.0.iter().zip(others.1).zip(others.2);
    for (((depth, uncertainty), record), ((&d, &u), &r)) in
        depths.iter_mut().zip(uncertainties).zip(records).zip(others)
    {
        // As a mask, since the compiler turns a choice here into a branch.
        let wins = u32::from(Sum::prefers((d, u, r), (*depth, *uncertainty, *record))).wrapping_neg();
        let pick = |new: u32, old: u32| old ^ (new ^ old) & wins;
        *depth = f32::from_bits(pick(d.to_bits(), depth.to_bits()));
        *uncertainty = f32::from_bits(pick(u.to_bits(), uncertainty.to_bits()));
        *record = pick(r, *record);
    }
}

/// The shoalest first down each column, where whole rows are compared at once, and then across.
fn shoalest_by_rows(patch: &Patch, xs: &[f64], ys: &[f64], window: Extent) -> Vec<Share> {
    // The source cells that overlap a cell of the window, along an axis.
    let sources = |edges: &[f64], cells: std::ops::Range<i32>| {
        let spans: Vec<(i32, i32)> = edges.windows(2).map(|pair| span(pair[0], pair[1])).collect();
        let of = |cell: i32| spans.partition_point(|span| span.1 <= cell)..spans.partition_point(|span| span.0 <= cell);
        cells.map(|cell| (cell, of(cell))).collect::<Vec<_>>()
    };
    let (across, columns) = (sources(xs, window.west..window.east), patch.frame.columns);
    let (mut depths, mut uncertainties, mut records) = (vec![0.0; columns], vec![0.0; columns], vec![0; columns]);
    let mut shares = Vec::new();
    for (row, rows) in sources(ys, window.south..window.north) {
        depths.fill(f32::INFINITY);
        for line in rows.map(|row| row * columns..(row + 1) * columns) {
            let others = (&patch.depth[line.clone()], &patch.uncertainty[line.clone()], &patch.quality[line]);
            vectorised(
                #[inline(always)]
                || keep_shoaler(&mut depths, &mut uncertainties, &mut records, others),
            );
        }
        for (column, columns) in &across {
            let cells = columns.clone().map(|column| (depths[column], uncertainties[column], records[column]));
            let least = cells.reduce(|least, other| if Sum::prefers(other, least) { other } else { least });
            let mut sum = Sum::default();
            least.filter(|least| least.0.is_finite()).inspect(|least| sum.add_cell(Blend::Shoalest, 1.0, *least));
            shares.extend(sum.share(*column, row));
        }
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{ProductCrs, Resolution};

    #[test]
    fn rows_at_once_give_what_clipping_each_cell_gives() {
        let frame = Frame { corner: (400_000.5, 4_750_003.0), step: (1.5, 2.0), columns: 23, rows: 17 };
        let depth = (0..frame.len()).map(|n| if n % 5 == 0 { f32::NAN } else { (n * 37 % 11) as f32 }).collect();
        let (uncertainty, quality) = (0..frame.len()).map(|n| ((n % 3) as f32, n as u32 % 4 + 1)).unzip();
        let (patch, all) =
            (Patch { frame, depth, uncertainty, quality, reference: 0 }, Extent::new(0, 0, i32::MAX, i32::MAX));
        for size in [0.7, 1.0, 3.0, 6.5] {
            let lattice = Lattice::new(ProductCrs::from_epsg(32619).unwrap(), Resolution::Metres(size)).unwrap();
            let [fast, plain] =
                [Corners::aligned(frame, lattice), Corners::warped(frame, lattice, |_, _| ())].map(|corners| {
                    let found = shares(&patch, &corners, all, Blend::Shoalest);
                    found
                        .iter()
                        .map(|share| (share.column, share.row, share.least, share.uncertainty, share.record))
                        .collect::<Vec<_>>()
                });
            assert!(fast == plain && !fast.is_empty(), "{size}");
        }
    }
}
