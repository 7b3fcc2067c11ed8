//! The soundings round a place.

use super::patches::{Offset, Patches, Spot};
use crate::Extent;

#[derive(Clone, Copy)]
pub struct Neighbour {
    /// Its place in [`Patches::points`].
    pub point: usize,
    /// Its place in the soundings given.
    pub index: u32,
    pub offset: Offset,
    pub square: f32,
    pub depth: f32,
}

impl Patches<'_> {
    /// Gives `visit` each sounding within `radius` metres of a spot, and within so many cells of its cell.
    #[inline]
    pub fn each_near(&self, spot: Spot, radius: f32, rings: i32, mut visit: impl FnMut(Neighbour)) {
        let scale = self.scale(spot.row);
        // In cells, with a little to spare for rounding.
        let across = radius / scale.x + 1e-3;
        let up = radius / scale.y + 1e-3;
        let cells = |offset: f32| (offset + 0.5).floor().clamp(-rings as f32, rings as f32) as i32;
        let near = Extent::new(
            spot.column + cells(spot.east - across),
            spot.row + cells(spot.north - up),
            spot.column + cells(spot.east + across) + 1,
            spot.row + cells(spot.north + up) + 1,
        );

        for (column, row) in near.cells() {
            let Some(parting) = self.parting(column, row) else { continue };
            // The spot, from this cell's node.
            let east = spot.east + (spot.column - column) as f32;
            let north = spot.north + (spot.row - row) as f32;
            for part_row in parting.part(north - up)..=parting.part(north + up) {
                let first = (parting.first + part_row * parting.parts) as usize;
                let range = self.range(
                    first + parting.part(east - across) as usize..first + parting.part(east + across) as usize + 1,
                );
                for (point, found) in range.clone().zip(&self.points[range]) {
                    let offset = Offset { east: (found.east - east) * scale.x, north: (found.north - north) * scale.y };
                    let square = offset.square();
                    if square <= radius * radius {
                        visit(Neighbour { point, index: found.index, offset, square, depth: found.depth });
                    }
                }
            }
        }
    }

    /// Leaves in `near` the nearest `most` of the other soundings within `radius` metres and one cell of a
    /// point, nearest first. A sounding given twice is no neighbour of itself.
    pub fn nearest(&self, point: usize, radius: f32, most: usize, near: &mut Vec<Neighbour>) {
        let depth = self.points[point].depth;
        near.clear();
        self.each_near(Spot::of(self.sounding(point)), radius, 1, |neighbour| {
            if neighbour.square > 0.0 || neighbour.depth != depth {
                near.push(neighbour);
            }
        });
        keep_nearest(near, most);
    }
}

/// Ties go by the order of the input, which every tile shares.
pub fn keep_nearest(near: &mut Vec<Neighbour>, most: usize) {
    let order = |neighbour: &Neighbour| u64::from(neighbour.square.to_bits()) << 32 | u64::from(neighbour.index);
    if near.len() > most {
        near.select_nth_unstable_by_key(most, order);
        near.truncate(most);
    }
    near.sort_unstable_by_key(order);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Sounding, Spacing, Window};

    #[test]
    fn neighbours_are_those_that_a_full_search_finds() {
        let cells = Extent::new(0, 0, 6, 6);
        let window = Window::new(cells, Spacing::square(3.0));
        let scatter = |number: u32, step: f64| (f64::from(number) * step).fract() * 6.0;
        for count in [40, 400, 20_000] {
            let soundings: Vec<_> =
                (0..count).map(|n| Sounding::at(scatter(n, 0.754_877), scatter(n, 0.569_84), 9.0)).collect();
            let patches = Patches::new(&window, cells, &soundings);
            for home in soundings.iter().step_by(soundings.len() / 40).map(Spot::of) {
                let is_near = |other: &Sounding| home.to(Spot::of(other), patches.scale(0)).square() <= 2.5 * 2.5;
                let expected: Vec<u32> = (0..count).filter(|index| is_near(&soundings[*index as usize])).collect();

                let mut found = Vec::new();
                patches.each_near(home, 2.5, 1, |neighbour| found.push(neighbour.index));
                found.sort_unstable();
                assert_eq!(found, expected);
            }
        }
    }
}
