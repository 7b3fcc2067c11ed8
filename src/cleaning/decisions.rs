//! Applies a person's decisions to soundings, so that they hold at any cell size.

use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use crate::Result;
use crate::geodesy::{Crs, Transformers};
use crate::model::{Batch, Bounds, Code, Decision, EQUATORIAL_RADIUS, Notice, ProductCrs, Range, Reason};

/// Decisions are sorted into squares at least this many metres wide, so that a sounding is held against few.
const NARROWEST_SQUARE: f64 = 4.0;

/// Some decisions in the product's CRS.
pub struct Decisions {
    pub all: Vec<Decision>,
    /// Whether each has met a sounding.
    met: Vec<AtomicBool>,
    is_geographic: bool,
    /// The side of a square, in the CRS's units.
    side: f64,
    /// The decisions that reach into each square.
    squares: FxHashMap<[i64; 2], Vec<u32>>,
    /// What all of them cover.
    bounds: Option<Bounds>,
}

impl Decisions {
    /// `all` are in the CRS `from`.
    pub fn new(mut all: Vec<Decision>, from: &Crs, to: ProductCrs) -> Result<Self> {
        let mut transformers = Transformers::default();
        let transformer = transformers.between(from, &to.into())?;
        let (mut xs, mut ys): (Vec<f64>, Vec<f64>) = all.iter().map(|decision| (decision.x, decision.y)).unzip();
        // As for the soundings themselves, so that both move alike.
        transformer.apply(&mut xs, &mut ys);
        for ((decision, x), y) in all.iter_mut().zip(xs).zip(ys) {
            decision.x = x;
            decision.y = y;
        }

        let is_geographic = to.is_geographic();
        let widest = all.iter().map(|decision| decision.radius).fold(NARROWEST_SQUARE, f64::max);
        let side = if is_geographic { widest / EQUATORIAL_RADIUS.to_radians() } else { widest };
        let met = all.iter().map(|_| AtomicBool::new(false)).collect();
        let mut decisions = Self { all, met, is_geographic, side, squares: FxHashMap::default(), bounds: None };
        for number in 0..decisions.all.len() {
            decisions.index(number);
        }
        Ok(decisions)
    }

    /// The metres in a unit of x and of y, at some y.
    fn metres(&self, y: f64) -> [f64; 2] {
        let degree = EQUATORIAL_RADIUS.to_radians();
        // No lattice in degrees comes within half a degree of a pole.
        if self.is_geographic { [degree * y.to_radians().cos().max(0.01), degree] } else { [1.0, 1.0] }
    }

    fn square(&self, x: f64, y: f64) -> [i64; 2] {
        [x, y].map(|along| (along / self.side).floor() as i64)
    }

    fn index(&mut self, number: usize) {
        let Decision { x, y, radius, .. } = self.all[number];
        if !(x + y).is_finite() {
            return;
        }
        let [across, up] = self.metres(y).map(|metres| radius / metres);
        let reach = Bounds::new(x - across, y - up, x + across, y + up);
        self.bounds = Some(self.bounds.map_or(reach, |all| all.union(reach)));

        let [west, south] = self.square(reach.west, reach.south);
        let [east, north] = self.square(reach.east, reach.north);
        for row in south..=north {
            for column in west..=east {
                self.squares.entry([column, row]).or_default().push(number as u32);
            }
        }
    }

    /// Takes the rejected soundings out of a batch in the product's CRS, and marks those that are kept.
    pub fn apply(&self, batch: &mut Batch) {
        self.mark(batch);
        if batch.dropped.contains(&true) {
            batch.reject(|batch, index| batch.dropped[index].then_some(Reason::Decision));
        }
        batch.dropped.clear();
    }

    /// Marks the soundings of a batch as dropped or kept. Where two decisions meet, or a surveyor has designated the
    /// sounding, it stays.
    pub fn mark(&self, batch: &mut Batch) {
        let xs = Range::of(&batch.x);
        let ys = Range::of(&batch.y);
        if !self.bounds.is_some_and(|bounds| bounds.meets(Bounds::new(xs.min, ys.min, xs.max, ys.max))) {
            return;
        }

        let mut rejected = vec![false; batch.len()];
        batch.kept = vec![false; batch.len()];
        for (index, is_rejected) in rejected.iter_mut().enumerate() {
            for &number in self.squares.get(&self.square(batch.x[index], batch.y[index])).into_iter().flatten() {
                let decision = &self.all[number as usize];
                let [across, up] = self.metres(decision.y);
                let distance = ((batch.x[index] - decision.x) * across).hypot((batch.y[index] - decision.y) * up);
                if distance <= decision.radius && batch.depth[index] < decision.depth {
                    self.met[number as usize].store(true, Ordering::Relaxed);
                    batch.kept[index] |= decision.keeps;
                    *is_rejected |= !decision.keeps;
                }
            }
        }
        let stays = |batch: &Batch, index: usize| batch.kept[index] || batch.designated.get(index) == Some(&true);
        batch.dropped = (0..batch.len()).map(|index| rejected[index] && !stays(batch, index)).collect();
    }

    /// Those that have met no sounding.
    pub fn idle(&self) -> impl Iterator<Item = &Decision> + Clone {
        self.all.iter().zip(&self.met).filter(|(_, met)| !met.load(Ordering::Relaxed)).map(|(decision, _)| decision)
    }

    /// The notice for the decisions, within `bounds` if there are any, that met no sounding.
    pub fn unmet(&self, bounds: Option<Bounds>) -> Option<Notice> {
        let is_within = |decision: &Decision| bounds.is_none_or(|bounds| bounds.contains(decision.x, decision.y));
        let unmet = self.idle().filter(|decision| is_within(decision));
        let count = unmet.clone().count();
        let first = unmet.clone().next()?;
        let decimals = if self.is_geographic { 6 } else { 1 };
        let message = format!(
            "{count} decisions name no sounding, the first at {:.decimals$}, {:.decimals$}; check the file's CRS, and \
             that each depth is below the soundings meant",
            first.x, first.y
        );
        Some(Notice::new(Code::DECISIONS_UNMET, message))
    }
}
