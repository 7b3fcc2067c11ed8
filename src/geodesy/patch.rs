//! A bicubic approximation of PROJ's transform over a small square. It is about forty times as fast.

use super::Operation;
use crate::system::vector::vectorised;

/// The Chebyshev nodes of degree 4 on -1..1.
const NODES: [f64; 4] =
    [-0.923_879_532_511_286_7, -0.382_683_432_365_089_8, 0.382_683_432_365_089_8, 0.923_879_532_511_286_7];

/// Where the error of a cubic through those nodes peaks.
const CHECKS: [f64; 5] = [-1.0, -std::f64::consts::FRAC_1_SQRT_2, 0.0, std::f64::consts::FRAC_1_SQRT_2, 1.0];

/// A point counts as unmoved if PROJ moves it by less than the tolerance divided by this. So small a move is only
/// PROJ's rounding.
const UNMOVED_DIVISOR: f64 = 100.0;

/// For each power of v, then of u, the coefficients of x and y.
type Coefficients = [[[f64; 2]; 4]; 4];

pub(super) struct BicubicPatch {
    centre: (f64, f64),
    /// The reciprocal of half the square's side.
    scale: f64,
    coefficients: Coefficients,
    /// Whether PROJ leaves the square as it is, so that points must keep their exact bits.
    identity: bool,
    /// The number of the operation that the patch approximates.
    pub operation: usize,
}

impl BicubicPatch {
    /// Fits a patch to a square. Returns `None` if it differs from PROJ by more than `tolerance` at any check point, or
    /// if PROJ changes its operation within the square.
    pub fn fit(proj: &mut Operation, centre: (f64, f64), side: f64, tolerance: f64) -> Option<Self> {
        let (centre_x, centre_y) = centre;
        let place = |u: f64, v: f64| (centre_x + u * side / 2.0, centre_y + v * side / 2.0);
        let middle = proj.apply_and_identify(centre)?;
        let operation = middle.operation;
        let mut exact = |point| {
            proj.apply_and_identify(point)
                .filter(|transformed| transformed.operation == operation)
                .map(|transformed| transformed.point)
        };

        let coefficients = interpolate(middle.point, |u, v| exact(place(u, v)))?;
        let mut patch = Self { centre, scale: 2.0 / side, coefficients, identity: false, operation };

        let apart = |(x, y): (f64, f64), (other_x, other_y): (f64, f64)| (x - other_x).hypot(y - other_y);
        let mut identity = true;
        for point in CHECKS.into_iter().flat_map(|u| CHECKS.map(|v| place(u, v))) {
            let exact = exact(point)?;
            if apart(exact, patch.evaluate(point)) > tolerance {
                return None;
            }
            identity &= apart(exact, point) < tolerance / UNMOVED_DIVISOR;
        }
        patch.identity = identity;
        Some(patch)
    }

    #[inline(always)]
    fn evaluate(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let (centre_x, centre_y) = self.centre;
        let u = (x - centre_x) * self.scale;
        let v = (y - centre_y) * self.scale;
        let cubic = |c: [f64; 4], t: f64| c[0] + t * (c[1] + t * (c[2] + t * c[3]));

        let mut xs = [0.0; 4];
        let mut ys = [0.0; 4];
        for (power, [a, b, c, d]) in self.coefficients.iter().enumerate() {
            xs[power] = cubic([a[0], b[0], c[0], d[0]], u);
            ys[power] = cubic([a[1], b[1], c[1], d[1]], u);
        }
        (cubic(xs, v), cubic(ys, v))
    }

    pub fn apply(&self, xs: &mut [f64], ys: &mut [f64]) {
        if !self.identity {
            vectorised(
                #[inline(always)]
                || {
                    for (x, y) in xs.iter_mut().zip(ys) {
                        (*x, *y) = self.evaluate((*x, *y));
                    }
                },
            );
        }
    }
}

/// The bicubic through `exact` at the Chebyshev nodes. The sums are relative to `middle`, so that they lose no
/// precision.
fn interpolate(middle: (f64, f64), mut exact: impl FnMut(f64, f64) -> Option<(f64, f64)>) -> Option<Coefficients> {
    let (middle_x, middle_y) = middle;
    let mut coefficients = [[[0.0; 2]; 4]; 4];
    for (j, v) in NODES.into_iter().enumerate() {
        for (i, u) in NODES.into_iter().enumerate() {
            let (x, y) = exact(u, v)?;
            for (row, along_v) in coefficients.iter_mut().zip(lagrange(j)) {
                for (pair, along_u) in row.iter_mut().zip(lagrange(i)) {
                    pair[0] += along_u * along_v * (x - middle_x);
                    pair[1] += along_u * along_v * (y - middle_y);
                }
            }
        }
    }
    coefficients[0][0][0] += middle_x;
    coefficients[0][0][1] += middle_y;
    Some(coefficients)
}

/// The coefficients, by rising power, of the cubic that is 1 at one node and 0 at the others.
fn lagrange(node: usize) -> [f64; 4] {
    let [a, b, c] = [1, 2, 3].map(|step| NODES[(node + step) % 4]);
    let at_node = (NODES[node] - a) * (NODES[node] - b) * (NODES[node] - c);
    [-a * b * c, a * b + b * c + a * c, -(a + b + c), 1.0].map(|coefficient| coefficient / at_node)
}
