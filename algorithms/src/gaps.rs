//! A depth for an empty cell, from the measured cells on opposite sides of it.

use crate::{SIGMAS_95, Spacing};

/// Metres of uncertainty for each metre from the nearest measured node: a slope of six degrees, unseen.
const GROWTH: f64 = 0.1;

/// What a gap's cell is given.
#[derive(Clone, Copy, Debug)]
pub struct Bridge {
    /// Metres, positive down.
    pub depth: f64,
    /// Metres at 95 %.
    pub uncertainty: f64,
    /// Metres to the nearest measured node that was found.
    pub distance: f64,
    /// That node's columns and rows from the cell.
    pub nearest: (i32, i32),
}

/// A measured node that a walk from the gap's cell meets.
#[derive(Clone, Copy)]
struct Bank {
    /// Its columns and rows from the cell.
    place: (i32, i32),
    distance: f64,
    depth: f64,
    uncertainty: f64,
}

/// Interpolates along the four lines through a cell, the shorter counting for more, so that a plane is
/// reproduced. `measured` gives the depth and uncertainty so many columns and rows away. `None` if
/// no line meets a measured cell on both sides within `steps`.
pub fn bridge(spacing: Spacing, steps: i32, measured: impl Fn(i32, i32) -> Option<(f64, f64)>) -> Option<Bridge> {
    let walk = |east: i32, north: i32| {
        let stride = (f64::from(east) * spacing.x).hypot(f64::from(north) * spacing.y);
        (1..=steps).find_map(|step| {
            let (depth, uncertainty) = measured(step * east, step * north)?;
            Some(Bank { place: (step * east, step * north), distance: f64::from(step) * stride, depth, uncertainty })
        })
    };

    // The sums are about the first line's depth, so that centimetres survive in deep water.
    let mut origin = None;
    let mut weights = 0.0;
    let mut sum = 0.0;
    let mut squares = 0.0;
    let mut worst_uncertainty = 0.0f64;
    let mut nearest: Option<Bank> = None;
    for (east, north) in [(1, 0), (0, 1), (1, 1), (1, -1)] {
        let banks = [walk(east, north), walk(-east, -north)];
        for bank in banks.into_iter().flatten() {
            if nearest.is_none_or(|nearest| bank.distance < nearest.distance) {
                nearest = Some(bank);
            }
        }
        let [Some(ahead), Some(behind)] = banks else { continue };

        let width = ahead.distance + behind.distance;
        let depth = (ahead.depth * behind.distance + behind.depth * ahead.distance) / width;
        let weight = 1.0 / (ahead.distance * behind.distance);
        let offset = depth - *origin.get_or_insert(depth);
        weights += weight;
        sum += weight * offset;
        squares += weight * offset * offset;
        worst_uncertainty = worst_uncertainty.max(ahead.uncertainty).max(behind.uncertainty);
    }

    let nearest = nearest?;
    let mean = sum / weights;
    // Lines that disagree show a bed that is no plane.
    let disagreement = SIGMAS_95 * (squares / weights - mean * mean).max(0.0).sqrt();
    Some(Bridge {
        depth: origin? + mean,
        uncertainty: worst_uncertainty + disagreement + GROWTH * nearest.distance,
        distance: nearest.distance,
        nearest: nearest.place,
    })
}
