//! A grid of any size, brought down to the pixels of a map.

use crate::model::{Bounds, EQUATORIAL_RADIUS, Frame, Product};

#[derive(Clone)]
pub struct Canvas {
    pub frame: Frame,
    /// A pixel's width and height in metres.
    pub metres: (f64, f64),
    /// The longer side of the map that it is for.
    pub side: usize,
    /// Each pixel's rank and value, from the south-west. The lowest rank painted wins.
    pixels: Vec<(f32, f32)>,
}

impl Canvas {
    /// Pixels of a whole number of cells, at most `side` each way. `unit` is the metres in a unit of
    /// the CRS, or `None` for degrees.
    pub fn new(bounds: Bounds, cell: (f64, f64), unit: Option<f64>, side: usize) -> Self {
        let cells = ((bounds.east - bounds.west) / cell.0, (bounds.north - bounds.south) / cell.1);
        let together = (cells.0.max(cells.1) / side as f64 - 1e-9).ceil().max(1.0);
        let count = |cells: f64| ((cells / together - 1e-6).ceil() as usize).clamp(1, side);
        let step = (cell.0 * together, cell.1 * together);
        let frame = Frame { corner: (bounds.west, bounds.south), step, columns: count(cells.0), rows: count(cells.1) };
        let degree = EQUATORIAL_RADIUS.to_radians();
        let (east, north) = unit.map_or((degree * bounds.centre().1.to_radians().cos(), degree), |unit| (unit, unit));
        Self {
            frame,
            metres: (step.0 * east, step.1 * north),
            side,
            pixels: vec![(f32::INFINITY, f32::NAN); frame.len()],
        }
    }

    /// A canvas for all of a product.
    pub fn of(product: &Product, side: usize) -> Self {
        let lattice = product.lattice;
        Self::new(lattice.bounds(product.extent), lattice.step, (!lattice.crs.is_geographic()).then_some(1.0), side)
    }

    pub fn of_depths(product: &Product, side: usize) -> crate::Result<Self> {
        let (mut canvas, lattice) = (Self::of(product, side), product.lattice);
        for surface in &product.surfaces {
            surface.visit(product.extent, |column, row, cell| {
                canvas.paint(lattice.node(column, row), lattice.step, cell.depth, cell.depth)
            })?;
        }
        Ok(canvas)
    }

    /// Paints the cell of some size round a node.
    #[inline]
    pub fn paint(&mut self, node: (f64, f64), size: (f64, f64), rank: f32, value: f32) {
        let span = |centre: f64, half: f64, count: usize| {
            let (first, last) = ((centre - half * 0.999) as usize, (centre + half * 0.999) as usize);
            first.min(count - 1)..=last.min(count - 1)
        };
        let ((column, row), Frame { step, columns, rows, .. }) = (self.frame.to_cells(node.0, node.1), self.frame);
        for row in span(row, size.1 / step.1 / 2.0, rows) {
            for pixel in &mut self.pixels[row * columns..][span(column, size.0 / step.0 / 2.0, columns)] {
                *pixel = if rank < pixel.0 { (rank, value) } else { *pixel };
            }
        }
    }

    /// NaN where nothing is painted.
    pub fn at(&self, column: usize, row: usize) -> f32 {
        if column < self.frame.columns && row < self.frame.rows {
            self.pixels[row * self.frame.columns + column].1
        } else {
            f32::NAN
        }
    }

    pub fn values(&self) -> impl Iterator<Item = f32> {
        self.pixels.iter().map(|pixel| pixel.1).filter(|value| !value.is_nan())
    }

    /// The values that this share of the pixels lie below, and above.
    pub fn range(&self, tail: f64) -> (f32, f32) {
        let mut values: Vec<f32> = self.values().collect();
        let (skipped, count) = ((values.len() as f64 * tail) as usize, values.len());
        let mut nth =
            |place: usize| if count == 0 { 0.0 } else { *values.select_nth_unstable_by(place, f32::total_cmp).1 };
        (nth(skipped), nth(count.saturating_sub(skipped + 1)))
    }

    /// How brightly a sun in the south-east, 45 degrees up, lights a pixel of depths: 1 if it is level.
    pub fn light(&self, column: usize, row: usize, exaggeration: f64) -> f64 {
        let (east, north) = self.slope(column, row);
        let (east, north) = (east * exaggeration, north * exaggeration);
        (1.0 + (east - north) * std::f64::consts::FRAC_1_SQRT_2).max(0.0) / (1.0 + east * east + north * north).sqrt()
    }

    /// Metres deeper for each metre east and north.
    fn slope(&self, column: usize, row: usize) -> (f64, f64) {
        let here = self.at(column, row);
        let along = |before: f32, after: f32, size: f64| {
            let known = |value: f32| if value.is_nan() { here } else { value };
            let steps = f64::from(!before.is_nan()) + f64::from(!after.is_nan());
            f64::from(known(after) - known(before)) / (steps.max(1.0) * size)
        };
        let east = along(self.at(column.wrapping_sub(1), row), self.at(column + 1, row), self.metres.0);
        (east, along(self.at(column, row.wrapping_sub(1)), self.at(column, row + 1), self.metres.1))
    }

    /// A vertical exaggeration that makes the relief of these depths show.
    pub fn exaggeration(&self) -> f64 {
        let places =
            (0..self.frame.len()).step_by(7).map(|index| (index % self.frame.columns, index / self.frame.columns));
        let slopes = places.map(|(column, row)| self.slope(column, row)).map(|slope| slope.0.hypot(slope.1));
        let (sum, count) =
            slopes.filter(|slope| !slope.is_nan()).fold((0.0, 0.0), |(sum, count), slope| (sum + slope, count + 1.0));
        (0.2 * count / sum).round().clamp(1.0, 30.0).max(1.0)
    }
}
