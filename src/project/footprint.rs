//! Where a source file has data, so that a build need not read it to know which sheets it touches.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::degrees;
use crate::geodesy::Transformers;
use crate::ingest::{self, Listed};
use crate::model::{
    Batch, Bounds, Code, DEPTH_RANGE, Notice, Patch, ProductCrs, Range, RasterDescription, VerticalDatum,
};
use crate::mosaic::grid_notices;
use crate::plan::{Assumed, MosaicPlan, SurveyPlan};
use crate::supersession::UsualTvu;
use crate::survey::scan_soundings;
use crate::{Error, Result};

/// Boxes are collected in squares. At the finest, this many span a degree, so each is about 100 m across.
const SQUARES_PER_DEGREE: f64 = 1024.0;

/// This many consecutive soundings usually lie in one square.
const RUN_LENGTH: usize = 32;

/// Beyond this many boxes, the size of the squares is doubled.
const MAX_BOXES: usize = 4096;

/// About this many pieces of a grid are read, to sample the signs and uncertainties of its depths.
const SAMPLED_PIECES: usize = 64;

/// The TVU is sampled at one depth in this many. It is a prime, so that it does not keep picking the same beams.
const TVU_SAMPLING: usize = 13;

/// The classes of the TVU histogram for each doubling. The limits of the zones of confidence then fall on the
/// boundaries of classes.
const TVU_CLASSES: f64 = 4.0;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Footprint {
    pub boxes: Vec<DepthBox>,
    /// The first and last time, in seconds since 1970.
    pub times: Option<[f64; 2]>,
    /// The earliest day of a grid's records, if all of them are dated.
    pub first_day: Option<String>,
    /// The greatest depth and THU, on which a sounding's reach depends.
    pub depth: f64,
    pub thu: f64,
    /// The code of the datum that its soundings are on after reduction.
    pub datum: Option<u16>,
    pub signs: SignCounts,
    pub tvus: TvuHistogram,
    /// The notices from reading the file.
    pub notices: Vec<Notice>,
}

/// The result of scanning one file.
pub struct FileScan {
    pub footprint: Footprint,
    /// Why it gives no depth, if it gives none.
    pub passed_over: Option<Notice>,
}

/// A box round some soundings or cells of a source grid, and their count.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct DepthBox {
    /// In degrees.
    pub bounds: Bounds,
    pub count: u64,
}

impl DepthBox {
    fn point(x: f64, y: f64) -> Self {
        Self { bounds: Bounds::new(x, y, x, y), count: 1 }
    }

    /// One box round some positions, if all of them lie in one square.
    fn in_one_square(xs: &[f64], ys: &[f64]) -> Option<Self> {
        let [xs, ys]: [&[f64; RUN_LENGTH]; 2] = [xs.try_into().ok()?, ys.try_into().ok()?];
        let are_on_earth = xs.iter().zip(ys).fold(true, |all, (x, y)| all & is_on_earth(*x, *y));
        let [across, up] = [xs, ys].map(|values| {
            let (fours, _) = values.as_chunks::<4>();
            let mut lanes = [Range::default(); 4];
            for four in fours {
                for (lane, value) in lanes.iter_mut().zip(four) {
                    lane.add(*value);
                }
            }
            lanes.into_iter().fold(Range::default(), Range::union)
        });

        let group = Self { bounds: Bounds::new(across.min, up.min, across.max, up.max), count: RUN_LENGTH as u64 };
        (are_on_earth && group.square() == Self::point(across.max, up.max).square()).then_some(group)
    }

    fn merge(&mut self, other: Self) {
        self.bounds = self.bounds.union(other.bounds);
        self.count += other.count;
    }

    /// The column and row of the finest square that holds its corner.
    fn square(&self) -> (i32, i32) {
        (
            ((self.bounds.west + 360.0) * SQUARES_PER_DEGREE) as i32,
            ((self.bounds.south + 90.0) * SQUARES_PER_DEGREE) as i32,
        )
    }
}

/// Counts that reveal depths with the wrong sign. Only the counts of a whole survey can show that.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct SignCounts {
    pub all: u64,
    pub drying: u64,
    pub out_of_range: u64,
}

impl SignCounts {
    /// Counts a depth `weight` times.
    fn add(&mut self, depth: f64, weight: u64) {
        self.all += weight;
        self.drying += weight * u64::from(depth < 0.0);
        self.out_of_range += weight * u64::from(!DEPTH_RANGE.contains(&depth));
    }

    pub fn merge(&mut self, other: Self) {
        self.all += other.all;
        self.drying += other.drying;
        self.out_of_range += other.out_of_range;
    }
}

/// Counts of depths by their TVU.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct TvuHistogram {
    classes: BTreeMap<i32, u64>,
    unknown: u64,
}

impl TvuHistogram {
    fn add(&mut self, tvu: f64, depth: f64, weight: u64) {
        if tvu > 0.0 {
            let UsualTvu(ratio) = UsualTvu::of(tvu, depth);
            // The rounding of single precision must not move a TVU that is exactly on a limit into the next class.
            *self.classes.entry((ratio.log2() * TVU_CLASSES - 1e-4).ceil() as i32).or_default() += weight;
        } else {
            self.unknown += weight;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (&class, &count) in &other.classes {
            *self.classes.entry(class).or_default() += count;
        }
        self.unknown += other.unknown;
    }

    /// The median, which rocks and slopes cannot move; `None` if most depths have no TVU.
    pub fn usual(&self) -> Option<UsualTvu> {
        let known: u64 = self.classes.values().sum();
        let mut passed = 0;
        let (&class, _) = self.classes.iter().find(|(_, count)| {
            passed += **count;
            2 * passed >= known
        })?;
        (known >= self.unknown).then(|| UsualTvu((f64::from(class) / TVU_CLASSES).exp2()))
    }
}

#[derive(Default)]
struct Squares {
    doublings: u32,
    groups: BTreeMap<(i32, i32), DepthBox>,
}

impl Squares {
    fn add(&mut self, group: DepthBox) {
        let (column, row) = group.square();
        let key = (column >> self.doublings, row >> self.doublings);
        self.groups.entry(key).and_modify(|known| known.merge(group)).or_insert(group);

        while self.groups.len() > MAX_BOXES {
            self.doublings += 1;
            for group in std::mem::take(&mut self.groups).into_values() {
                self.add(group);
            }
        }
    }

    fn of(batch: &Batch) -> Self {
        let mut squares = Self::default();
        // Consecutive soundings usually share a square, so merging them first avoids most searches of the map.
        let mut run: Option<DepthBox> = None;
        let mut take = |group: DepthBox| {
            if let Some(run) = run.as_mut().filter(|run| run.square() == group.square()) {
                run.merge(group);
            } else if let Some(ended) = run.replace(group) {
                squares.add(ended);
            }
        };

        for (xs, ys) in batch.x.chunks(RUN_LENGTH).zip(batch.y.chunks(RUN_LENGTH)) {
            if let Some(group) = DepthBox::in_one_square(xs, ys) {
                take(group);
                continue;
            }
            for (&x, &y) in xs.iter().zip(ys).filter(|(x, y)| is_on_earth(**x, **y)) {
                take(DepthBox::point(x, y));
            }
        }
        if let Some(last) = run {
            squares.add(last);
        }
        squares
    }
}

#[inline(always)]
fn is_on_earth(longitude: f64, latitude: f64) -> bool {
    (longitude.abs() <= 180.0) & (latitude.abs() <= 90.0)
}

/// What a footprint records about some depths.
#[derive(Default)]
struct Statistics {
    squares: Squares,
    greatest_depth: f64,
    greatest_thu: f64,
    signs: SignCounts,
    tvus: TvuHistogram,
}

impl Statistics {
    fn of(batch: &Batch) -> Self {
        let depths = Range::of(&batch.depth);
        let mut statistics = Self {
            squares: Squares::of(batch),
            greatest_depth: depths.magnitude(),
            greatest_thu: Range::of(&batch.thu).magnitude(),
            ..Self::default()
        };
        if depths.min >= 0.0 && DEPTH_RANGE.contains(&depths.max) {
            statistics.signs.all = batch.len() as u64;
        } else {
            for &depth in &batch.depth {
                statistics.signs.add(depth, 1);
            }
        }
        for (index, &depth) in batch.depth.iter().enumerate().step_by(TVU_SAMPLING) {
            statistics.tvus.add(batch.tvu.get(index).map_or(0.0, |tvu| f64::from(*tvu)), depth, 1);
        }
        statistics
    }

    fn merge(&mut self, other: &Self) {
        for &group in other.squares.groups.values() {
            self.squares.add(group);
        }
        self.greatest_depth = self.greatest_depth.max(other.greatest_depth);
        self.greatest_thu = self.greatest_thu.max(other.greatest_thu);
        self.signs.merge(other.signs);
        self.tvus.merge(&other.tvus);
    }

    /// Counts the depths of a patch, each `weight` times.
    fn sample(&mut self, patch: &Patch, weight: u64, assumed: Assumed) {
        let filled =
            || patch.depth.iter().map(|depth| f64::from(*depth)).enumerate().filter(|(_, depth)| !depth.is_nan());
        for (_, depth) in filled() {
            self.signs.add(depth, weight);
        }
        for (index, depth) in filled().step_by(TVU_SAMPLING) {
            let own = patch.uncertainty.get(index).map(|tvu| f64::from(*tvu)).filter(|tvu| *tvu > 0.0);
            let tvu = own.or(assumed.tvu).or(assumed.order.map(|order| order.tvu(depth)));
            self.tvus.add(tvu.unwrap_or(0.0), depth, weight);
        }
    }

    fn into_footprint(self) -> Footprint {
        Footprint {
            boxes: self.squares.groups.into_values().collect(),
            depth: self.greatest_depth,
            thu: self.greatest_thu,
            signs: self.signs,
            tvus: self.tvus,
            ..Footprint::default()
        }
    }
}

pub fn of_soundings(plan: &SurveyPlan, file: &Listed) -> Result<FileScan> {
    let scan = scan_soundings(plan, file, Statistics::of, Statistics::merge)?;
    let footprint = Footprint {
        times: scan.ledger.times.known().map(|times| [times.min, times.max]),
        datum: scan.datum.map(VerticalDatum::code),
        notices: scan.notices,
        ..scan.measures.into_footprint()
    };
    Ok(FileScan { footprint, passed_over: scan.passed_over })
}

/// Finds a grid's footprint from the positions of its stored pieces. Only a sample of its depths is read.
pub fn of_grid(plan: &MosaicPlan, file: &Listed) -> Result<FileScan> {
    if let Some(why) = ingest::why_no_grid(&file.path).filter(|_| file.found) {
        let notice = Notice::new(Code::FILE_PASSED_OVER, format!("was passed over: it {why}")).in_file(&file.path);
        return Ok(FileScan { footprint: Footprint::default(), passed_over: Some(notice) });
    }
    let intake = &plan.intake;
    let not_a_grid = || Error::file(&file.path, "is not a grid");
    let raster = ingest::open_raster(&file.path, &intake.reading)?.ok_or_else(not_a_grid)?;
    let crs = ingest::raster_crs(&file.path, &*raster, &intake.reading)?;

    let mut statistics = Statistics::default();
    let mut transformers = Transformers::default();
    let transformer = transformers.between(&crs, &ProductCrs::WGS84.into())?;
    for frame in (0..raster.pieces()).map(|piece| raster.frame(piece)) {
        let outline: Vec<_> =
            frame.bounds().outline(8).into_iter().filter_map(|point| transformer.point(point)).collect();
        if let Some(bounds) = Bounds::round(degrees::joined(&outline)) {
            statistics.squares.add(DepthBox { bounds: degrees::about(bounds, 0.0), count: frame.len() as u64 });
        }
    }

    let step = raster.pieces().div_ceil(SAMPLED_PIECES).max(1);
    for piece in (0..raster.pieces()).step_by(step) {
        // A damaged piece fails only the sheets that need it.
        for patch in raster.read(piece).unwrap_or_default() {
            statistics.sample(&patch, step as u64, intake.assumed);
        }
    }
    // Heights to which a separation has not yet been applied cannot show a wrong sign.
    if intake.corrections.has_separation() {
        statistics.signs = SignCounts::default();
    }

    let footprint = Footprint {
        first_day: first_day(raster.description()),
        notices: grid_notices(plan, file)?,
        ..statistics.into_footprint()
    };
    Ok(FileScan { footprint, passed_over: None })
}

fn first_day(grid: &RasterDescription) -> Option<String> {
    let records = if grid.records.is_empty() { std::slice::from_ref(&grid.general) } else { &grid.records };
    let days = records.iter().map(|record| {
        [&record.start_date, &record.end_date].into_iter().flatten().find(|date| !date.is_empty()).cloned()
    });
    // `None` sorts before every date, so one undated record makes the result `None`.
    days.min().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_give_the_boxes_that_single_soundings_do() {
        let wander = |step: f64| (0..5000).map(move |n| 0.003 * (f64::from(n) * step).sin());
        let mut batch = Batch { x: wander(0.002).collect(), y: wander(0.0013).collect(), ..Batch::default() };
        batch.x[700] = f64::NAN;
        batch.y[900] = 91.0;

        let mut one_by_one = Squares::default();
        for (&x, &y) in batch.x.iter().zip(&batch.y).filter(|(x, y)| is_on_earth(**x, **y)) {
            one_by_one.add(DepthBox::point(x, y));
        }
        let listed = |squares: Squares| serde_json::json!(Vec::from_iter(squares.groups.into_values()));
        assert!(one_by_one.groups.len() > 10);
        assert_eq!(listed(Squares::of(&batch)), listed(one_by_one));
    }
}
