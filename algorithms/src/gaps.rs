//! A depth for an empty cell, from the measured cells on opposite sides of it.

use crate::Spacing;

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

/// Interpolates along the four lines through a cell, the shorter counting for more, so that a plane is
/// reproduced. `measured` gives the depth and uncertainty so many columns and rows away. `None` if
/// no line meets a measured cell on both sides within `steps`.
pub fn bridge(spacing: Spacing, steps: i32, measured: impl Fn(i32, i32) -> Option<(f64, f64)>) -> Option<Bridge> {
    let (mut weights, mut sum, mut squares, mut worst, mut origin) = (0.0, 0.0, 0.0, 0.0f64, None);
    let mut nearest = (f64::INFINITY, (0, 0));
    for (east, north) in [(1, 0), (0, 1), (1, 1), (1, -1)] {
        let stride = (f64::from(east) * spacing.x).hypot(f64::from(north) * spacing.y);
        let [ahead, behind] = [1, -1].map(|way| {
            let place = |step: i32| (way * step * east, way * step * north);
            let (step, found) = (1..=steps).find_map(|step| Some((step, measured(place(step).0, place(step).1)?)))?;
            let distance = f64::from(step) * stride;
            nearest = if distance < nearest.0 { (distance, place(step)) } else { nearest };
            Some((distance, found.0, found.1))
        });
        if let (Some(ahead), Some(behind)) = (ahead, behind) {
            let depth = (ahead.1 * behind.0 + behind.1 * ahead.0) / (ahead.0 + behind.0);
            let (weight, offset) = (1.0 / (ahead.0 * behind.0), depth - *origin.get_or_insert(depth));
            (weights, sum, squares) = (weights + weight, sum + weight * offset, squares + weight * offset * offset);
            worst = worst.max(ahead.2).max(behind.2);
        }
    }
    let (mean, (distance, nearest)) = (sum / weights, nearest);
    // Lines that disagree show a bed that is no plane.
    let disagreement = crate::SIGMAS_95 * (squares / weights - mean * mean).max(0.0).sqrt();
    Some(Bridge { depth: origin? + mean, uncertainty: worst + disagreement + GROWTH * distance, distance, nearest })
}
