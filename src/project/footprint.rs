//! Where a source file has data, so that a build need not read it to know which cells it touches.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::geodesy::Transformers;
use crate::ingest::{self, Listed};
use crate::model::{Batch, Bounds, DEPTH_RANGE, ProductCrs, Range};
use crate::pipeline::scan_soundings;
use crate::plan::Intake;

/// Boxes are gathered in squares of which this many span a degree: about 100 m.
const FINEST: f64 = 1024.0;

/// About so many pieces of a grid are read for the signs of its depths.
const SAMPLED_PIECES: usize = 64;

/// Beyond this many boxes, the squares are doubled.
const MOST_BOXES: usize = 4096;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Footprint {
    /// Boxes in degrees, each with its soundings or source cells.
    pub boxes: Vec<(Bounds, u64)>,
    /// The first and last time, in seconds since 1970.
    pub times: Option<(f64, f64)>,
    /// The greatest depth and THU, on which a sounding's reach depends.
    pub depth: f64,
    pub thu: f64,
    /// The code of the datum that its soundings end on.
    pub datum: Option<u16>,
    pub signs: Signs,
}

/// Counts of depths that show a wrong sign, which only a whole survey can.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Signs {
    pub all: u64,
    pub drying: u64,
    pub out_of_range: u64,
}

impl Signs {
    fn of(depths: impl Iterator<Item = f64>) -> Self {
        let one = |depth: f64| Self {
            all: 1,
            drying: (depth < 0.0).into(),
            out_of_range: (!DEPTH_RANGE.contains(&depth)).into(),
        };
        depths.filter(|depth| !depth.is_nan()).map(one).fold(Self::default(), Self::plus)
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            all: self.all + other.all,
            drying: self.drying + other.drying,
            out_of_range: self.out_of_range + other.out_of_range,
        }
    }
}

#[derive(Default)]
struct Squares {
    doublings: u32,
    boxes: BTreeMap<(i32, i32), (Bounds, u64)>,
}

fn square(x: f64, y: f64) -> (i32, i32) {
    (((x + 360.0) * FINEST) as i32, ((y + 90.0) * FINEST) as i32)
}

impl Squares {
    fn add(&mut self, bounds: Bounds, count: u64) {
        let (column, row) = square(bounds.west, bounds.south);
        let all = self.boxes.entry((column >> self.doublings, row >> self.doublings)).or_insert((bounds, 0));
        *all = (all.0.union(bounds), all.1 + count);
        while self.boxes.len() > MOST_BOXES {
            self.doublings += 1;
            std::mem::take(&mut self.boxes).into_values().for_each(|(bounds, count)| self.add(bounds, count));
        }
    }

    fn of(batch: &Batch) -> Self {
        let mut squares = Self::default();
        let mut run = None::<(Bounds, u64)>;
        for (&x, &y) in batch.x.iter().zip(&batch.y).filter(|(x, y)| x.abs() <= 180.0 && y.abs() <= 90.0) {
            let point = Bounds::new(x, y, x, y);
            match &mut run {
                Some((bounds, count)) if square(bounds.west, bounds.south) == square(x, y) => {
                    (*bounds, *count) = (bounds.union(point), *count + 1)
                }
                _ => run.replace((point, 1)).into_iter().for_each(|(bounds, count)| squares.add(bounds, count)),
            }
        }
        run.into_iter().for_each(|(bounds, count)| squares.add(bounds, count));
        squares
    }
}

/// What is kept of some soundings.
#[derive(Default)]
struct Measures {
    squares: Squares,
    greatest_depth: f64,
    greatest_thu: f64,
    signs: Signs,
}

impl Measures {
    fn of(batch: &Batch) -> Self {
        Self {
            squares: Squares::of(batch),
            greatest_depth: Range::of(&batch.depth).magnitude(),
            greatest_thu: Range::of(&batch.thu).magnitude(),
            signs: Signs::of(batch.depth.iter().copied()),
        }
    }

    fn merge(&mut self, other: &Self) {
        for &(bounds, count) in other.squares.boxes.values() {
            self.squares.add(bounds, count);
        }
        self.greatest_depth = self.greatest_depth.max(other.greatest_depth);
        self.greatest_thu = self.greatest_thu.max(other.greatest_thu);
        self.signs = self.signs.plus(other.signs);
    }
}

impl Footprint {
    pub fn of_soundings(intake: &Intake, file: &Listed) -> Result<Self> {
        let scan = scan_soundings(intake, file, Measures::of, Measures::merge)?;
        Ok(Self {
            boxes: scan.measures.squares.boxes.into_values().collect(),
            times: scan.times.known().map(|times| (times.min, times.max)),
            depth: scan.measures.greatest_depth,
            thu: scan.measures.greatest_thu,
            datum: Some(scan.datum.code()),
            signs: scan.measures.signs,
        })
    }

    /// From the places of its stored pieces; few depths are read.
    pub fn of_grid(intake: &Intake, file: &Listed) -> Result<Self> {
        let not_a_grid = || crate::Error::file(&file.path, "is not a grid");
        let raster = ingest::open_raster(&file.path, &intake.reading)?.ok_or_else(not_a_grid)?;
        let crs = ingest::raster_crs(&file.path, &*raster, &intake.reading)?;
        let mut transformers = Transformers::default();
        let mut squares = Squares::default();
        let transformer = transformers.between(&crs, &ProductCrs::WGS84.into())?;
        for frame in (0..raster.pieces()).map(|piece| raster.frame(piece)) {
            let outline: Vec<(f64, f64)> =
                frame.bounds().outline(8).into_iter().filter_map(|point| transformer.point(point)).collect();
            let Some(&(first, _)) = outline.first() else { continue };
            // A piece across 180 degrees stays one box, which then ends beyond it.
            let joined = outline.iter().map(|&(x, y)| (x + 360.0 * ((first - x) / 360.0).round(), y));
            Bounds::round(joined).into_iter().for_each(|bounds| squares.add(bounds, frame.len() as u64));
        }
        // Heights that await a separation say nothing, and a damaged piece fails only the cells that need it.
        let step = raster.pieces().div_ceil(SAMPLED_PIECES).max(1);
        let sampled = (0..raster.pieces()).step_by(step).filter(|_| !intake.corrections.has_separation());
        let patches = sampled.flat_map(|piece| raster.read(piece).unwrap_or_default());
        let Signs { all, drying, out_of_range } = Signs::of(patches.flat_map(|patch| patch.depth).map(f64::from));
        let [all, drying, out_of_range] = [all, drying, out_of_range].map(|count| count * step as u64);
        Ok(Self {
            boxes: squares.boxes.into_values().collect(),
            signs: Signs { all, drying, out_of_range },
            ..Self::default()
        })
    }
}
