//! Gathers nodes that touch into places, each told by its worst node.

use leadline_algorithms::{Run, islands};

/// Nodes that touch at an edge or a corner.
#[derive(Clone, Copy, Debug)]
pub struct Place<T> {
    /// Of the worst node.
    pub column: i32,
    pub row: i32,
    pub nodes: u64,
    /// The least of its nodes' depths.
    pub least_depth: f32,
    /// What was found at the worst node.
    pub worst: T,
}

#[derive(Clone, Copy)]
struct Stretch<T> {
    run: Run,
    badness: f64,
    place: Place<T>,
}

impl<T: Copy> Stretch<T> {
    /// Takes in what another stretch shows, but not its nodes.
    fn merge(&mut self, other: &Self) {
        let least_depth = self.place.least_depth.min(other.place.least_depth);
        if other.badness > self.badness {
            self.badness = other.badness;
            self.place = other.place;
        }
        self.place.least_depth = least_depth;
    }

    /// Takes in the next stretch if it begins where this one ends.
    fn extend(&mut self, next: &Self) -> bool {
        let joins = self.run.row == next.run.row && self.run.east == next.run.west;
        if joins {
            self.run.east = next.run.east;
            self.merge(next);
        }
        joins
    }
}

/// Places in the making. Only runs of nodes are kept.
pub struct Places<T>(Vec<Stretch<T>>);

impl<T> Default for Places<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Places<T> {
    /// Enters a node, once. The greater its badness, the worse it is.
    pub fn add(&mut self, column: i32, row: i32, depth: f32, badness: f64, found: T) {
        let place = Place { column, row, nodes: 1, least_depth: depth, worst: found };
        let stretch = Stretch { run: Run { row, west: column, east: column + 1 }, badness, place };
        if !self.0.last_mut().is_some_and(|last| last.extend(&stretch)) {
            self.0.push(stretch);
        }
    }

    /// The places from south to north. Of nodes that are as bad, the first stands for its place.
    pub fn finish(mut self) -> Vec<Place<T>> {
        self.0.sort_by_key(|stretch| stretch.run);
        // Runs that the edge of a tile has cut are one.
        self.0.dedup_by(|next, kept| kept.extend(next));

        let runs: Vec<Run> = self.0.iter().map(|stretch| stretch.run).collect();
        let mut places = Vec::new();
        for region in islands(&runs, u64::MAX) {
            let mut stretches = region.0.iter().filter_map(|run| Some(&self.0[runs.binary_search(run).ok()?]));
            let Some(mut whole) = stretches.next().copied() else { continue };
            for stretch in stretches {
                whole.merge(stretch);
            }
            places.push(Place { nodes: region.area(), ..whole.place });
        }
        places
    }
}
