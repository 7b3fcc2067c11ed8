//! A depth for an empty cell, from the measured cells on opposite sides of it.

use crate::{SIGMAS_95, Spacing};

/// Metres of uncertainty added for each metre from the nearest measured node. It allows for an unseen slope of six
/// degrees.
const UNCERTAINTY_PER_METRE: f64 = 0.1;

/// The interpolated depth of an empty cell.
#[derive(Clone, Copy, Debug)]
pub struct Bridge {
    /// Metres, positive down.
    pub depth: f64,
    /// Metres at 95 %.
    pub uncertainty: f64,
    /// Metres to the nearest measured node that was found.
    pub distance: f64,
    /// That node's offset from the cell, in columns and rows.
    pub nearest: (i32, i32),
}

/// The first measured node in one direction from the empty cell.
#[derive(Clone, Copy)]
struct Neighbour {
    /// Its offset from the cell, in columns and rows.
    offset: (i32, i32),
    distance: f64,
    depth: f64,
    uncertainty: f64,
}

/// Interpolates along the row, the column and the two diagonals through a cell, so that a plane is reproduced. Shorter
/// spans get more weight. `measured` gives the depth and uncertainty at an offset in columns and rows. Returns `None`
/// if no direction has a measured cell on both sides within `steps`.
pub fn bridge(spacing: Spacing, steps: i32, measured: impl Fn(i32, i32) -> Option<(f64, f64)>) -> Option<Bridge> {
    let search = |east: i32, north: i32| {
        let stride = (f64::from(east) * spacing.x).hypot(f64::from(north) * spacing.y);
        (1..=steps).find_map(|step| {
            let (depth, uncertainty) = measured(step * east, step * north)?;
            Some(Neighbour {
                offset: (step * east, step * north),
                distance: f64::from(step) * stride,
                depth,
                uncertainty,
            })
        })
    };

    // The sums are relative to the first direction's depth, so that rounding loses no centimetres in deep water.
    let mut origin = None;
    let mut weights = 0.0;
    let mut sum = 0.0;
    let mut squares = 0.0;
    let mut worst_uncertainty = 0.0f64;
    let mut nearest: Option<Neighbour> = None;
    for (east, north) in [(1, 0), (0, 1), (1, 1), (1, -1)] {
        let neighbours = [search(east, north), search(-east, -north)];
        for neighbour in neighbours.into_iter().flatten() {
            if nearest.is_none_or(|nearest| neighbour.distance < nearest.distance) {
                nearest = Some(neighbour);
            }
        }
        let [Some(ahead), Some(behind)] = neighbours else { continue };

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
    // If the directions disagree, the seabed is not a plane.
    let disagreement = SIGMAS_95 * (squares / weights - mean * mean).max(0.0).sqrt();
    Some(Bridge {
        depth: origin? + mean,
        uncertainty: worst_uncertainty + disagreement + UNCERTAINTY_PER_METRE * nearest.distance,
        distance: nearest.distance,
        nearest: nearest.offset,
    })
}
