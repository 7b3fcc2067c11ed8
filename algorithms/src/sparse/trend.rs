//! The weights of a least-squares polynomial, on which the other methods fall back.

use nalgebra::{DMatrix, DVector};

use super::site::{Point, Site};

/// The limit on the sum of the weights' absolute values. Above it, the soundings do not constrain the surface (as along
/// a single track), and it could swing anywhere.
const MAX_ABSOLUTE_SUM: f64 = 5.0;

/// Weights add up to 1. If they miss it by this much, their equations were too near singular to solve.
const SUM_ERROR: f64 = 1e-6;

/// Slight damping, which keeps the surface level in any direction that the sites do not constrain.
const DAMPING: f64 = 1e-11;

/// A term of a polynomial, by its powers of the two offsets.
struct Term {
    east: i32,
    north: i32,
}

pub fn is_stable(weights: &[f64]) -> bool {
    let unsigned: f64 = weights.iter().map(|weight| weight.abs()).sum();
    let signed: f64 = weights.iter().sum();
    unsigned <= MAX_ABSOLUTE_SUM && (signed - 1.0).abs() < SUM_ERROR
}

/// The sites' offsets from a node, in units of the farthest.
pub fn offsets(near: &[&Site], at: Point) -> Vec<Point> {
    // At least a micrometre, for a lone site on the node.
    let farthest = near.iter().map(|site| site.squared_distance(at)).fold(1e-12, f64::max).sqrt();
    near.iter().map(|site| site.offset_from(at).map(|metres| metres / farthest)).collect()
}

/// The weights of the highest degree, up to `degree`, that gives stable weights.
pub fn trend_weights(offsets: &[Point], degree: usize) -> Vec<f64> {
    let fitted = (1..=degree as i32).rev().find_map(|degree| polynomial_weights(offsets, degree));
    fitted.unwrap_or_else(|| inverse_square_weights(offsets))
}

fn polynomial_weights(offsets: &[Point], degree: i32) -> Option<Vec<f64>> {
    let of_degree = |total: i32| (0..=total).map(move |north| Term { east: total - north, north });
    let terms: Vec<Term> = (0..=degree).flat_map(of_degree).collect();
    let design = DMatrix::from_fn(offsets.len(), terms.len(), |site, term| {
        let [east, north] = offsets[site];
        east.powi(terms[term].east) * north.powi(terms[term].north)
    });

    let mut normal = design.tr_mul(&design);
    for term in 1..terms.len() {
        normal[(term, term)] += DAMPING;
    }

    let at_node = DVector::from_fn(terms.len(), |term, _| f64::from(term == 0));
    let weights: Vec<f64> = (&design * normal.cholesky()?.solve(&at_node)).data.into();
    (offsets.len() >= terms.len() && is_stable(&weights)).then_some(weights)
}

fn inverse_square_weights(offsets: &[Point]) -> Vec<f64> {
    // The last term gives a site on the node all the weight, and not an infinite one.
    let weight = |[east, north]: &Point| 1.0 / (east * east + north * north + 1e-18);
    let total: f64 = offsets.iter().map(weight).sum();
    offsets.iter().map(|offset| weight(offset) / total).collect()
}
