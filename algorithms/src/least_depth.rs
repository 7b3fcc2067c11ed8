//! What a node owes to the shoalest real sounding in its cell.
//!
//! An ECDIS applies a node to its whole cell. So a node takes the top of any feature or steep relief in the cell, and
//! its depth less its uncertainty is no deeper than anything real there.

use crate::cleaning::{Plane, PlaneSums, Sample, Verdict, significant};
use crate::{Extent, Node, Order, SIGMAS_95, Sounding, Window};

/// The shoalest of many soundings is shoal by about this many standard deviations of its own noise.
const OWN_NOISE: f64 = 3.0;

/// Where no seabed shows, a sounding takes its node's place if it is shoaler by this many standard deviations.
const WORTH_TAKING: f64 = 2.5;

/// Standard deviations of its own TVU by which a sounding is far from a depth: about twice that TVU.
const FAR: f64 = 4.0;

/// With fewer soundings in a cell and the eight round it, the seabed's slope is not known.
const FEWEST_FOR_SLOPE: f64 = 8.0;

/// A seabed steeper than 45 degrees is a wall, and its top counts as a feature's does.
const STEEPEST_SLOPE: f64 = 1.0;

/// Relief below this share of the significant size is left to the uncertainty. On a slope, so is a sounding that stands
/// no higher than this above the slope.
const LOW_RELIEF: f64 = 0.5;

/// A slope is even if its soundings scatter by less than this share of the significant size, and of its fall over a cell.
const EVEN_SCATTER: f64 = 0.25;
const EVEN_BEND: f64 = 0.05;

/// Why a node is made shoaler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// A sounding of a feature, or a doubtful one.
    Cluster,
    /// The seabed itself rises that high within the cell.
    Relief,
    /// Too few soundings lie round it to show a seabed.
    Sparse,
}

/// A depth for a node, in place of the estimator's.
#[derive(Clone, Copy, Debug)]
pub struct Lift {
    /// The sounding that calls for it, as a place in the soundings given.
    pub sounding: usize,
    /// Why.
    pub basis: Basis,
    /// That sounding's depth, or on an even slope the seabed's at the node.
    pub depth: f64,
    /// The least uncertainty that the soundings round it call for.
    pub uncertainty: f64,
}

/// What one cell asks of its node.
#[derive(Clone, Copy, Debug)]
pub struct LeastDepth {
    /// The cell's column.
    pub column: i32,
    /// The cell's row.
    pub row: i32,
    /// The node's new depth, if it needs one.
    pub lift: Option<Lift>,
    /// The node's depth less its uncertainty must be no deeper than this.
    pub covered: f64,
}

/// Whether a sounding is shoaler than a depth by more than noise can explain.
pub fn is_far_shoaler(depth: f64, tvu: f32, than: f64) -> bool {
    depth < than && than - depth > FAR * stated_sigma(depth, tvu)
}

/// A sounding's standard deviation by its TVU. One that has none is taken to meet Special Order.
fn stated_sigma(depth: f64, tvu: f32) -> f64 {
    (if tvu > 0.0 { tvu.into() } else { Order::Special.tvu(depth) }) / SIGMAS_95
}

/// The same, but never worse than Special Order: a TVU may be merely assumed, and must then hide nothing.
fn cautious_sigma(sounding: &Sounding) -> f64 {
    stated_sigma(sounding.depth, sounding.tvu).min(stated_sigma(sounding.depth, 0.0))
}

/// The shoalest soundings of a cell, as places in those given.
#[derive(Clone, Copy, Default)]
struct Contents {
    real: Option<u32>,
    /// Of a feature or of a doubtful cluster.
    of_cluster: Option<u32>,
    noise: Option<u32>,
    /// Of its seabed, in metres from its node.
    seabed: PlaneSums,
}

/// The seabed in a cell and the eight round it.
struct Slope {
    /// From the cell's node.
    plane: Plane,
    scatter: f64,
}

/// Cleaned soundings, sorted into cells.
pub struct Cells<'a> {
    window: &'a Window,
    soundings: &'a [Sounding],
    wanted: Extent,
    /// The cells wanted, and one more each way.
    around: Extent,
    contents: Vec<Contents>,
}

impl<'a> Cells<'a> {
    /// `soundings` must hold all that lie within one cell of those wanted. Each has its verdict.
    pub fn new(window: &'a Window, wanted: Extent, soundings: &'a [Sounding], verdicts: &[Verdict]) -> Self {
        let around = wanted.grown(1, 1);
        let mut contents = vec![Contents::default(); around.len()];
        for (place, (sounding, verdict)) in (0..).zip(soundings.iter().zip(verdicts)) {
            let Some(cell) = around.index(sounding.column, sounding.row) else { continue };
            let cell = &mut contents[cell];
            let offer = |shoalest: &mut Option<u32>| {
                if shoalest.is_none_or(|other| sounding.depth < soundings[other as usize].depth) {
                    *shoalest = Some(place);
                }
            };
            match verdict {
                Verdict::Noise => offer(&mut cell.noise),
                Verdict::Feature | Verdict::Doubtful => {
                    offer(&mut cell.real);
                    offer(&mut cell.of_cluster);
                }
                Verdict::Seabed => {
                    offer(&mut cell.real);
                    let spacing = window.spacing(sounding.row);
                    cell.seabed.add(
                        f64::from(sounding.east) * spacing.x,
                        f64::from(sounding.north) * spacing.y,
                        sounding.depth,
                    );
                }
            }
        }
        Self { window, soundings, wanted, around, contents }
    }

    fn contents(&self, column: i32, row: i32) -> &Contents {
        &self.contents[self.around.index(column, row).expect("it is within one cell of those wanted")]
    }

    /// The shoalest noise of each cell that has any, as a place in the soundings given.
    pub fn shoalest_noise(&self) -> impl Iterator<Item = usize> {
        self.wanted.cells().filter_map(|(column, row)| Some(self.contents(column, row).noise? as usize))
    }

    /// The cells whose nodes fall short of something real in them. `node` gives the estimator's node at a column and row.
    pub fn least_depths(&self, node: impl Fn(i32, i32) -> Node) -> impl Iterator<Item = LeastDepth> {
        self.wanted.cells().filter_map(move |(column, row)| self.least_depth(column, row, node(column, row)))
    }

    fn least_depth(&self, column: i32, row: i32, node: Node) -> Option<LeastDepth> {
        let contents = self.contents(column, row);
        let top = contents.real? as usize;
        let shoalest = &self.soundings[top];
        let slope = self.slope(column, row);
        let sigma = slope.as_ref().map_or(f64::INFINITY, |slope| slope.scatter).min(cautious_sigma(shoalest));
        let lift_to = |sounding: usize, basis: Basis| {
            let uncertainty = if slope.is_some() { SIGMAS_95 * sigma } else { 0.0 };
            Lift { sounding, basis, depth: self.soundings[sounding].depth, uncertainty }
        };

        let estimated = if node.is_empty() { f64::INFINITY } else { node.depth };
        let by_cluster = contents.of_cluster.map(|place| lift_to(place as usize, Basis::Cluster));
        let by_cluster = by_cluster.filter(|lift| estimated - lift.depth > sigma);
        let depth = by_cluster.map_or(estimated, |lift| lift.depth);
        let by_seabed = match &slope {
            None => (depth - shoalest.depth > WORTH_TAKING * sigma).then(|| lift_to(top, Basis::Sparse)),
            Some(slope) => {
                self.by_relief(shoalest, slope, depth).map(|depth| Lift { depth, ..lift_to(top, Basis::Relief) })
            }
        };

        let lift = by_seabed.or(by_cluster);
        let covered = shoalest.depth + (OWN_NOISE * sigma).min(Order::Special.tvu(shoalest.depth));
        // A node with no uncertainty fails this test.
        let is_covered = node.depth - node.uncertainty <= covered;
        (lift.is_some() || !is_covered).then_some(LeastDepth { column, row, lift, covered })
    }

    fn slope(&self, column: i32, row: i32) -> Option<Slope> {
        let spacing = self.window.spacing(row);
        let mut sums = PlaneSums::default();
        for (other_column, other_row) in Extent::cell(column, row).grown(1, 1).cells() {
            let east = f64::from(other_column - column) * spacing.x;
            let north = f64::from(other_row - row) * spacing.y;
            sums.add_from(&self.contents(other_column, other_row).seabed, east, north);
        }
        let plane = sums.plane().filter(|_| sums.count >= FEWEST_FOR_SLOPE && !sums.is_in_line())?;
        // Adjacent beams share their errors, so a seabed can look smoother than it was measured.
        let least_scatter = (0.003 * f64::from(plane.depth.abs())).max(0.03);
        Some(Slope { plane, scatter: sums.scatter(&plane).max(least_scatter) })
    }

    /// The depth that the seabed in a cell gives a node of this depth, if that is too deep.
    ///
    /// On an even slope the node stays the depth at its own place, and the relief is left to its uncertainty.
    fn by_relief(&self, top: &Sounding, slope: &Slope, node: f64) -> Option<f64> {
        let significant = f64::from(significant(top.depth as f32));
        let allowed = LOW_RELIEF * significant;
        if node - top.depth <= allowed {
            return None;
        }
        let spacing = self.window.spacing(top.row);
        let place =
            Sample { east: top.east * spacing.x as f32, north: top.north * spacing.y as f32, depth: top.depth as f32 };
        let above_slope = f64::from(slope.plane.height_of(&place));
        let steepness = f64::from(slope.plane.east_slope.hypot(slope.plane.north_slope));
        let most_scatter = EVEN_SCATTER * significant + EVEN_BEND * steepness * spacing.x.max(spacing.y);
        let is_even = steepness <= STEEPEST_SLOPE && slope.scatter <= most_scatter;
        if !is_even || above_slope > allowed.max(OWN_NOISE * slope.scatter) {
            return Some(top.depth);
        }

        let on_slope = f64::from(slope.plane.depth).max(top.depth);
        (node - on_slope > slope.scatter.max(allowed - above_slope)).then_some(on_slope)
    }
}
