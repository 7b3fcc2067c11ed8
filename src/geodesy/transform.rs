//! Transforms columns of positions, by patches where they match PROJ and by PROJ where not.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::patch::Patch;
use super::{Crs, Operation, TransformUsed};
use crate::Result;
use crate::model::Range;

/// The most that a patch may differ from PROJ, in metres.
const TOLERANCE: f64 = 1e-4;

/// How often a square that no patch fits is cut into 8 by 8 smaller ones.
const REFINEMENTS: u8 = 2;

/// The patches that a thread keeps. Refitting one gives the same patch.
const CACHED_PATCHES: usize = 1 << 14;

/// A square's level of refinement, column and row. Squares are anchored at zero, so that a
/// point's result never depends on the other points.
type Square = (u8, i64, i64);

pub struct Transformer {
    from: Crs,
    to: Crs,
    /// `None` when there is nothing to do.
    proj: Option<Operation>,
    patches: FxHashMap<Square, Option<Patch>>,
    used: BTreeSet<usize>,
}

impl Transformer {
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        let proj = if from.same_horizontal(to) { None } else { Some(Operation::new(from, to)?) };
        Ok(Self { from: from.clone(), to: to.clone(), proj, patches: FxHashMap::default(), used: BTreeSet::new() })
    }

    /// Transforms positions in place. One that PROJ cannot reach becomes NaN.
    pub fn apply(&mut self, xs: &mut [f64], ys: &mut [f64]) {
        let Some(proj) = &mut self.proj else { return };
        let tolerance = TOLERANCE / self.to.linear_unit.unwrap_or(111_000.0);
        let widest = if self.from.is_geographic() { 0.125 } else { 16_384.0 };
        if self.patches.len() > CACHED_PATCHES {
            self.patches.clear();
        }
        let (mut start, mut level, across, up) = (0, 0, Range::of(xs), Range::of(ys));
        while start < xs.len() {
            // Sides are powers of two, so these products and limits are exact.
            let side = widest / f64::from(1u32 << (3 * level));
            let (column, row) = ((xs[start] / side).floor(), (ys[start] / side).floor());
            let (west, south) = (column * side, row * side);
            let fit = || Patch::fit(proj, (west + side / 2.0, south + side / 2.0), side, tolerance);
            let sane = column.abs() < 1e12 && row.abs() < 1e12;
            let square = (level, column as i64, row as i64);
            match sane.then(|| self.patches.entry(square).or_insert_with(fit).as_ref()).flatten() {
                Some(patch) => {
                    let inside =
                        |(x, y): &(&f64, &f64)| (west..west + side).contains(*x) && (south..south + side).contains(*y);
                    let whole = start == 0 && inside(&(&across.min, &up.min)) && inside(&(&across.max, &up.max));
                    let end = if whole {
                        xs.len()
                    } else {
                        start + 1 + xs[start + 1..].iter().zip(&ys[start + 1..]).take_while(inside).count()
                    };
                    patch.apply(&mut xs[start..end], &mut ys[start..end]);
                    self.used.insert(patch.operation);
                    (start, level) = (end, 0);
                }
                None if sane && level < REFINEMENTS => level += 1,
                None => {
                    let exact = proj.apply_and_tell((xs[start], ys[start]));
                    (xs[start], ys[start]) = exact.map_or((f64::NAN, f64::NAN), |(point, _)| point);
                    self.used.extend(exact.map(|(_, operation)| operation));
                    (start, level) = (start + 1, 0);
                }
            }
        }
    }

    /// One transformed position.
    pub fn point(&mut self, (x, y): (f64, f64)) -> Option<(f64, f64)> {
        let (mut x, mut y) = ([x], [y]);
        self.apply(&mut x, &mut y);
        (x[0].is_finite() && y[0].is_finite()).then_some((x[0], y[0]))
    }

    /// The operations that have moved a point since the last call.
    pub fn take_used(&mut self) -> Vec<TransformUsed> {
        let used = std::mem::take(&mut self.used);
        self.proj.iter().flat_map(|proj| used.iter().map(|&number| proj.met(number).clone())).collect()
    }
}

/// A thread's transformers, each made when first needed: PROJ's objects cannot be shared.
#[derive(Default)]
pub struct Transformers(Vec<Transformer>);

impl Transformers {
    pub fn between(&mut self, from: &Crs, to: &Crs) -> Result<&mut Transformer> {
        let known = self.0.iter().position(|known| known.from.same_horizontal(from) && known.to.same_horizontal(to));
        let index = known.unwrap_or(self.0.len());
        if known.is_none() {
            self.0.push(Transformer::new(from, to)?);
        }
        Ok(&mut self.0[index])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patches_agree_with_proj_to_a_fifth_of_a_millimetre() {
        let cases = [
            ("4326", "32619", (-70.0, 43.0), 0.4),
            ("4326", "32754", (142.4, -38.4), 0.4),
            ("4326", "32601", (-179.9, 52.0), 0.3),
            ("4326", "5041", (10.0, 89.7), 0.3),
            ("4267", "32618", (-74.0, 44.9), 0.4),
            ("2263", "32618", (980_000.0, 190_000.0), 90_000.0),
            ("32660", "4326", (700_000.0, 5_800_000.0), 30_000.0),
            ("5041", "4326", (2_000_000.0, 2_000_000.0), 20_000.0),
        ];
        for (from, to, centre, reach) in cases {
            let (from, to) = (Crs::parse(from).unwrap(), Crs::parse(to).unwrap());
            let wander = |step: f64| (0..600).map(move |n| reach * (f64::from(n) * step).sin());
            let mut xs: Vec<f64> = wander(0.37).map(|offset| centre.0 + offset).collect();
            let mut ys: Vec<f64> = wander(0.113).map(|offset| centre.1 + offset).collect();
            let mut proj = Operation::new(&from, &to).unwrap();
            let exact: Vec<_> = xs.iter().zip(&ys).map(|(&x, &y)| proj.apply((x, y)).unwrap()).collect();
            Transformer::new(&from, &to).unwrap().apply(&mut xs, &mut ys);
            for ((x, y), exact) in xs.iter().zip(&ys).zip(exact) {
                let miss = (x - exact.0).hypot(y - exact.1) * to.linear_unit.unwrap_or(111_000.0);
                assert!(miss < 2e-4, "{from} to {to}: {miss} m at {exact:?}");
            }
        }
    }
}
