//! A grid of any size, reduced to the pixels of a map.

use crate::model::{Bounds, EQUATORIAL_RADIUS, Frame, Product};

/// A tolerance, so that floating-point error does not add a pixel to a size that is a whole number of pixels.
const ROUNDING: f64 = 1e-6;

/// A cell is painted at this share of its size, so that a cell that ends on a pixel's edge stays out of the next pixel.
const PAINTED_SHARE: f64 = 0.999;

/// Relief is exaggerated until its mean slope is this, which gives clear shading. The limit keeps noise from
/// dominating.
const CLEAR_SLOPE: f64 = 0.2;
const MOST_EXAGGERATION: f64 = 30.0;

/// The mean slope is sampled at every seventh pixel. Seven is prime, so it divides the width of few maps.
const SLOPE_SAMPLING: usize = 7;

#[derive(Clone, Copy)]
struct Pixel {
    /// Of the values that are painted on a pixel, the one with the lowest rank is kept.
    rank: f32,
    value: f32,
}

/// Metres deeper for each metre east and north.
struct Slope {
    east: f64,
    north: f64,
}

/// The least and the greatest value of a scale.
#[derive(Clone, Copy)]
pub struct Limits {
    pub low: f32,
    pub high: f32,
}

impl Limits {
    /// The greater distance from zero.
    pub fn magnitude(self) -> f32 {
        self.high.max(-self.low)
    }
}

#[derive(Clone)]
pub struct Canvas {
    pub frame: Frame,
    /// In metres.
    pub pixel_width: f64,
    pub pixel_height: f64,
    /// The longer side of the map that it is for.
    pub side: usize,
    /// Row by row from the south-west.
    pixels: Vec<Pixel>,
}

impl Canvas {
    /// A canvas of at most `side` pixels each way, each a whole number of cells. `unit` is the metres in a unit of the
    /// CRS, or `None` for degrees.
    pub fn new(bounds: Bounds, cell: (f64, f64), unit: Option<f64>, side: usize) -> Self {
        let (cell_width, cell_height) = cell;
        let columns = (bounds.east - bounds.west) / cell_width;
        let rows = (bounds.north - bounds.south) / cell_height;
        let cells_a_pixel = (columns.max(rows) / side as f64 - 1e-9).ceil().max(1.0);
        let pixels = |cells: f64| ((cells / cells_a_pixel - ROUNDING).ceil() as usize).clamp(1, side);
        let width = cell_width * cells_a_pixel;
        let height = cell_height * cells_a_pixel;
        let frame = Frame {
            corner: (bounds.west, bounds.south),
            step: (width, height),
            columns: pixels(columns),
            rows: pixels(rows),
        };

        let degree = EQUATORIAL_RADIUS.to_radians();
        let (_, latitude) = bounds.centre();
        Self {
            frame,
            pixel_width: width * unit.unwrap_or(degree * latitude.to_radians().cos()),
            pixel_height: height * unit.unwrap_or(degree),
            side,
            pixels: vec![Pixel { rank: f32::INFINITY, value: f32::NAN }; frame.len()],
        }
    }

    /// A canvas for all of a product.
    pub fn of(product: &Product, side: usize) -> Self {
        let lattice = product.lattice;
        Self::new(lattice.bounds(product.extent), lattice.step, (!lattice.crs.is_geographic()).then_some(1.0), side)
    }

    pub fn of_depths(product: &Product, side: usize) -> crate::Result<Self> {
        let lattice = product.lattice;
        let mut canvas = Self::of(product, side);
        for surface in &product.surfaces {
            surface.visit(product.extent, |column, row, cell| {
                canvas.paint(lattice.node(column, row), lattice.step, cell.depth, cell.depth)
            })?;
        }
        Ok(canvas)
    }

    /// Paints the cell of the given size that is centred on a node.
    #[inline]
    pub fn paint(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), rank: f32, value: f32) {
        let span = |centre: f64, pixels: f64, count: usize| {
            let half = pixels / 2.0 * PAINTED_SHARE;
            let first = (centre - half) as usize;
            let last = (centre + half) as usize;
            first.min(count - 1)..=last.min(count - 1)
        };
        let Frame { step: (step_x, step_y), columns, rows, .. } = self.frame;
        let (column, row) = self.frame.to_cells(x, y);

        for row in span(row, height / step_y, rows) {
            for pixel in &mut self.pixels[row * columns..][span(column, width / step_x, columns)] {
                if rank < pixel.rank {
                    *pixel = Pixel { rank, value };
                }
            }
        }
    }

    /// NaN where nothing is painted.
    pub fn at(&self, column: usize, row: usize) -> f32 {
        if column < self.frame.columns && row < self.frame.rows {
            self.pixels[row * self.frame.columns + column].value
        } else {
            f32::NAN
        }
    }

    pub fn values(&self) -> impl Iterator<Item = f32> {
        self.pixels.iter().map(|pixel| pixel.value).filter(|value| !value.is_nan())
    }

    /// The range of the values, without the share `tail` of the pixels at each end.
    pub fn range(&self, tail: f64) -> Limits {
        let mut values: Vec<f32> = self.values().collect();
        let count = values.len();
        if count == 0 {
            return Limits { low: 0.0, high: 0.0 };
        }

        let skipped = (count as f64 * tail) as usize;
        let mut nth = |place: usize| {
            let (_, value, _) = values.select_nth_unstable_by(place, f32::total_cmp);
            *value
        };
        Limits { low: nth(skipped), high: nth(count.saturating_sub(skipped + 1)) }
    }

    /// The sun illumination of a pixel of depths, which is 1 on a level seabed. The sun is in the south-east, 45
    /// degrees up.
    pub fn illumination(&self, column: usize, row: usize, exaggeration: f64) -> f64 {
        let slope = self.slope(column, row);
        let east = slope.east * exaggeration;
        let north = slope.north * exaggeration;
        (1.0 + (east - north) * std::f64::consts::FRAC_1_SQRT_2).max(0.0) / (1.0 + east * east + north * north).sqrt()
    }

    fn slope(&self, column: usize, row: usize) -> Slope {
        let here = self.at(column, row);
        let along = |before: f32, after: f32, size: f64| {
            let known = |value: f32| if value.is_nan() { here } else { value };
            let steps = f64::from(!before.is_nan()) + f64::from(!after.is_nan());
            f64::from(known(after) - known(before)) / (steps.max(1.0) * size)
        };
        Slope {
            east: along(self.at(column.wrapping_sub(1), row), self.at(column + 1, row), self.pixel_width),
            north: along(self.at(column, row.wrapping_sub(1)), self.at(column, row + 1), self.pixel_height),
        }
    }

    /// A vertical exaggeration that makes the relief of these depths show.
    pub fn exaggeration(&self) -> f64 {
        let mut sum = 0.0;
        let mut count = 0.0;
        for index in (0..self.frame.len()).step_by(SLOPE_SAMPLING) {
            let slope = self.slope(index % self.frame.columns, index / self.frame.columns);
            let steepness = slope.east.hypot(slope.north);
            if !steepness.is_nan() {
                sum += steepness;
                count += 1.0;
            }
        }
        // `max` also turns the NaN of an empty canvas into 1.
        (CLEAR_SLOPE * count / sum).round().clamp(1.0, MOST_EXAGGERATION).max(1.0)
    }
}
