//! Groups nodes that touch into places. Each place is reported by its worst node.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use leadline_algorithms::{Extent, Groups, Run, islands, joined_by_edges};

/// Nodes that touch at an edge or a corner.
#[derive(Clone, Copy, Debug)]
pub struct Place<T> {
    /// The column and row of the worst node.
    pub column: i32,
    pub row: i32,
    pub nodes: u64,
    /// The cells that hold them all.
    pub extent: Extent,
    /// The least of its nodes' depths.
    pub least_depth: f32,
    /// What was found at the worst node.
    pub worst: T,
    severity: f64,
}

impl<T: Copy> Place<T> {
    /// One node. The greater its severity, the worse it is.
    pub fn node(column: i32, row: i32, depth: f32, severity: f64, found: T) -> Self {
        Self { column, row, nodes: 1, extent: Extent::cell(column, row), least_depth: depth, worst: found, severity }
    }

    /// The same, with another severity.
    pub fn ranked(self, severity: f64) -> Self {
        Self { severity, ..self }
    }

    /// The worse place comes first. Ties go to the more southern, and then the more western.
    fn by_severity(&self, other: &Self) -> Ordering {
        other.severity.total_cmp(&self.severity).then((self.row, self.column).cmp(&(other.row, other.column)))
    }

    fn merged(self, other: Self) -> Self {
        Self {
            nodes: self.nodes + other.nodes,
            extent: self.extent.union(&other.extent),
            least_depth: self.least_depth.min(other.least_depth),
            ..std::cmp::min_by(self, other, Self::by_severity)
        }
    }
}

/// A run of nodes, and the number of its place.
#[derive(Clone, Copy)]
struct PlaceRun {
    run: Run,
    place: usize,
}

/// Builds places from nodes. It stores runs of nodes, and not each node.
pub struct Places<T> {
    runs: Vec<PlaceRun>,
    places: Vec<Place<T>>,
    corners_join: bool,
}

impl<T> Default for Places<T> {
    fn default() -> Self {
        Self { runs: Vec::new(), places: Vec::new(), corners_join: true }
    }
}

impl<T: Copy> Places<T> {
    /// For empty cells, which are not connected if they touch only at a corner.
    pub fn joined_by_edges() -> Self {
        Self { corners_join: false, ..Self::default() }
    }

    /// Adds a run of cells without depths. `column` is that of its worst cell.
    pub fn add_run(&mut self, run: Run, column: i32, severity: f64, found: T) {
        let extent = Extent::new(run.west, run.row, run.east, run.row + 1);
        self.runs.push(PlaceRun { run, place: self.places.len() });
        self.places.push(Place {
            nodes: extent.len() as u64,
            extent,
            ..Place::node(column, run.row, f32::NAN, severity, found)
        });
    }

    /// Enters a node, once. The greater its severity, the worse it is.
    pub fn add(&mut self, column: i32, row: i32, depth: f32, severity: f64, found: T) {
        let node = Place::node(column, row, depth, severity, found);
        match self.runs.last_mut() {
            Some(last) if last.run.row == row && last.run.east == column => {
                last.run.east += 1;
                self.places[last.place] = self.places[last.place].merged(node);
            }
            _ => {
                let run = Run { row, west: column, east: column + 1 };
                self.runs.push(PlaceRun { run, place: self.places.len() });
                self.places.push(node);
            }
        }
    }

    /// Takes out the places that are whole once every node south of a row has been entered. Of the others only the
    /// northern edge is kept, so that memory depends on a grid's width alone.
    pub fn finish_below(&mut self, row: i32) -> Vec<Place<T>> {
        let roots = self.join();
        let mut joined = BTreeMap::<usize, Place<T>>::new();
        for (place, root) in self.places.drain(..).zip(&roots) {
            joined.entry(*root).and_modify(|whole| *whole = whole.merged(place)).or_insert(place);
        }

        self.runs.retain(|entry| entry.run.row + 1 >= row);
        let mut numbers = BTreeMap::new();
        for entry in &mut self.runs {
            let root = roots[entry.place];
            if let Some(open) = joined.remove(&root) {
                numbers.insert(root, self.places.len());
                self.places.push(open);
            }
            entry.place = numbers[&root];
        }
        joined.into_values().collect()
    }

    /// The places that are left, from south to north by their worst nodes.
    pub fn finish(mut self) -> Vec<Place<T>> {
        let mut places = self.finish_below(i32::MAX);
        places.sort_by_key(|place| (place.row, place.column));
        places
    }

    /// For each place, the index of the first place that it is connected to.
    fn join(&mut self) -> Vec<usize> {
        let mut groups = Groups::new(self.places.len());
        self.runs.sort_by_key(|entry| entry.run);
        // Runs that the edge of a tile has cut are one.
        self.runs.dedup_by(|next, kept| {
            let joins = kept.run.row == next.run.row && kept.run.east == next.run.west;
            if joins {
                kept.run.east = next.run.east;
                groups.join(kept.place, next.place);
            }
            joins
        });

        let runs: Vec<Run> = self.runs.iter().map(|entry| entry.run).collect();
        let place_of = |run: &Run| self.runs[runs.partition_point(|other| other < run)].place;
        let regions = if self.corners_join { islands(&runs, u64::MAX) } else { joined_by_edges(&runs) };
        for region in regions {
            for pair in region.0.windows(2) {
                groups.join(place_of(&pair[0]), place_of(&pair[1]));
            }
        }
        groups.into_firsts()
    }
}

/// The worst of any number of places.
pub struct Worst<T> {
    places: Vec<Place<T>>,
    most: usize,
    /// How many there were.
    pub count: u64,
}

impl<T: Copy> Worst<T> {
    pub fn new(most: usize) -> Self {
        Self { places: Vec::new(), most, count: 0 }
    }

    pub fn add(&mut self, place: Place<T>) {
        self.count += 1;
        self.places.push(place);
        if self.places.len() > 2 * self.most {
            self.trim();
        }
    }

    fn trim(&mut self) {
        self.places.sort_by(Place::by_severity);
        self.places.truncate(self.most);
    }

    /// The worst first.
    pub fn into_list(mut self) -> Vec<Place<T>> {
        self.trim();
        self.places
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_the_same_when_they_are_finished_row_by_row() {
        // An arch, a cup with a tail at its corner, and a lone node. Each digit is a node's severity.
        let picture = ["1.1..1.1..3", "1.1..1.1...", "121..111...", "........5.."];
        for rows_at_once in [1, 2, 4] {
            let mut places = Places::default();
            let mut found = Vec::new();
            for (row, line) in (0..).zip(picture) {
                for (column, mark) in (0..).zip(line.chars()) {
                    if let Some(severity) = mark.to_digit(10) {
                        places.add(column, row, 1.0, severity.into(), severity);
                    }
                }
                if (row + 1) % rows_at_once == 0 {
                    found.extend(places.finish_below(row + 1));
                }
            }
            found.extend(places.finish());
            let mut sizes: Vec<_> = found.iter().map(|place| (place.worst, place.nodes)).collect();
            sizes.sort_unstable();
            assert_eq!(sizes, [(2, 7), (3, 1), (5, 8)], "{rows_at_once} rows at once");
        }
    }
}
