//! Transforms columns of positions. It uses bicubic patches where they match PROJ, and PROJ itself elsewhere.

use std::collections::BTreeSet;
use std::ops;

use rustc_hash::FxHashMap;

use super::patch::BicubicPatch;
use super::{Crs, Operation, TransformUsed};
use crate::Result;
use crate::model::Range;

/// The most that a patch may differ from PROJ, in metres.
const TOLERANCE: f64 = 1e-4;

/// If no patch fits a square, the square is cut into 8 by 8 smaller ones, up to this many times.
const REFINEMENTS: u8 = 2;

/// How many patches a thread caches. Clearing the cache changes no result, because refitting gives the same patch.
const CACHED_PATCHES: usize = 1 << 14;

/// The side of the largest squares, in degrees or in units of a projection: powers of two near 15 km, over which a
/// bicubic still meets the tolerance.
const WIDEST_DEGREES: f64 = 0.125;
const WIDEST_UNITS: f64 = 16_384.0;

const METRES_A_DEGREE: f64 = 111_000.0;

/// A position more than this many squares from zero is not on Earth, and its square cannot be numbered.
const MAX_SQUARE_INDEX: f64 = 1e12;

/// Squares are anchored at zero, so that a point's result never depends on the other points.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Square {
    /// How many times it was subdivided.
    level: u8,
    column: i64,
    row: i64,
}

/// A patch, and the square for which it holds.
struct FittedSquare<'a> {
    patch: &'a BicubicPatch,
    xs: ops::Range<f64>,
    ys: ops::Range<f64>,
}

impl FittedSquare<'_> {
    #[inline(always)]
    fn holds(&self, x: f64, y: f64) -> bool {
        self.xs.contains(&x) && self.ys.contains(&y)
    }
}

struct Patches {
    widest: f64,
    /// In the units of the target CRS.
    tolerance: f64,
    /// `None` for a square that no patch fits.
    known: FxHashMap<Square, Option<BicubicPatch>>,
}

impl Patches {
    /// The patch of the largest square round a point that has one.
    fn covering(&mut self, proj: &mut Operation, x: f64, y: f64) -> Option<FittedSquare<'_>> {
        for level in 0..=REFINEMENTS {
            // Sides are powers of two, so these products and limits are exact.
            let side = self.widest / f64::from(1u32 << (3 * level));
            let column = (x / side).floor();
            let row = (y / side).floor();
            if !(column.abs() < MAX_SQUARE_INDEX && row.abs() < MAX_SQUARE_INDEX) {
                return None;
            }

            let west = column * side;
            let south = row * side;
            let square = Square { level, column: column as i64, row: row as i64 };
            let fit = || BicubicPatch::fit(proj, (west + side / 2.0, south + side / 2.0), side, self.tolerance);
            if self.known.entry(square).or_insert_with(fit).is_some() {
                return Some(FittedSquare {
                    patch: self.known[&square].as_ref()?,
                    xs: west..west + side,
                    ys: south..south + side,
                });
            }
        }
        None
    }
}

pub struct Transformer {
    from: Crs,
    to: Crs,
    /// `None` when there is nothing to do.
    proj: Option<Operation>,
    patches: Patches,
    used: BTreeSet<usize>,
}

impl Transformer {
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        let proj = if from.same_horizontal(to) { None } else { Some(Operation::new(from, to)?) };
        let patches = Patches {
            widest: if from.is_geographic() { WIDEST_DEGREES } else { WIDEST_UNITS },
            tolerance: TOLERANCE / to.linear_unit.unwrap_or(METRES_A_DEGREE),
            known: FxHashMap::default(),
        };
        Ok(Self { from: from.clone(), to: to.clone(), proj, patches, used: BTreeSet::new() })
    }

    /// Transforms positions in place. A position that PROJ cannot transform becomes NaN.
    pub fn apply(&mut self, xs: &mut [f64], ys: &mut [f64]) {
        let Some(proj) = &mut self.proj else { return };
        if self.patches.known.len() > CACHED_PATCHES {
            self.patches.known.clear();
        }

        let across = Range::of(xs);
        let up = Range::of(ys);
        let mut start = 0;
        while start < xs.len() {
            let Some(fitted) = self.patches.covering(proj, xs[start], ys[start]) else {
                let transformed = proj.apply_and_identify((xs[start], ys[start]));
                (xs[start], ys[start]) = transformed.map_or((f64::NAN, f64::NAN), |transformed| transformed.point);
                self.used.extend(transformed.map(|transformed| transformed.operation));
                start += 1;
                continue;
            };

            let holds_all = start == 0 && fitted.holds(across.min, up.min) && fitted.holds(across.max, up.max);
            let following = xs[start + 1..].iter().zip(&ys[start + 1..]);
            let end = if holds_all {
                xs.len()
            } else {
                start + 1 + following.take_while(|(x, y)| fitted.holds(**x, **y)).count()
            };
            fitted.patch.apply(&mut xs[start..end], &mut ys[start..end]);
            self.used.insert(fitted.patch.operation);
            start = end;
        }
    }

    /// One transformed position.
    pub fn point(&mut self, (x, y): (f64, f64)) -> Option<(f64, f64)> {
        let mut x = [x];
        let mut y = [y];
        self.apply(&mut x, &mut y);
        (x[0].is_finite() && y[0].is_finite()).then_some((x[0], y[0]))
    }

    /// The operations that have moved a point since the last call.
    pub fn take_used(&mut self) -> Vec<TransformUsed> {
        let used = std::mem::take(&mut self.used);
        self.proj.iter().flat_map(|proj| used.iter().map(|&number| proj.details(number).clone())).collect()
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
            let from = Crs::parse(from).unwrap();
            let to = Crs::parse(to).unwrap();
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
