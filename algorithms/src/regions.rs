//! Holes and islands: the connected regions of a grid, found from its runs of filled cells.
//!
//! Filled cells join at corners and empty ones only along edges, so that every hole is enclosed.

use crate::groups::Groups;

/// Some cells side by side in a row, from `west` up to `east`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run {
    /// Its row.
    pub row: i32,
    /// Its first column.
    pub west: i32,
    /// One past its last column.
    pub east: i32,
}

/// Connected runs, from south to north and from west to east.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region(pub Vec<Run>);

/// A range of columns that a region covers in several consecutive rows.
struct Span {
    west: i32,
    east: i32,
    rows: i32,
}

impl Region {
    /// The number of its cells.
    pub fn area(&self) -> u64 {
        self.0.iter().map(|run| run.east.abs_diff(run.west)).map(u64::from).sum()
    }

    /// Whether a block of so many columns and rows fits within it.
    pub fn holds_block(&self, columns: i32, rows: i32) -> bool {
        let mut spans: Vec<Span> = Vec::new();
        for runs in self.0.chunk_by(|a, b| a.row == b.row) {
            let mut next = Vec::new();
            for run in runs.iter().filter(|run| run.east - run.west >= columns) {
                let continued = |span: &Span| Span {
                    west: span.west.max(run.west),
                    east: span.east.min(run.east),
                    rows: span.rows + 1,
                };
                next.extend(spans.iter().map(continued).filter(|span| span.east - span.west >= columns));
                next.push(Span { west: run.west, east: run.east, rows: 1 });
            }
            if next.iter().any(|span| span.rows >= rows) {
                return true;
            }
            spans = next;
        }
        false
    }
}

/// The detached groups of at most `largest` filled cells. `filled` must be sorted.
pub fn islands(filled: &[Run], largest: u64) -> Vec<Region> {
    let roots = join(filled, 1);
    let mut areas = vec![0; filled.len()];
    for (&root, run) in roots.iter().zip(filled) {
        areas[root] += u64::from(run.east.abs_diff(run.west));
    }
    gather(filled, &roots, |root| areas[root] <= largest)
}

/// The groups of cells that join along edges. `runs` must be sorted.
pub fn joined_by_edges(runs: &[Run]) -> Vec<Region> {
    gather(runs, &join(runs, 0), |_| true)
}

/// The empty regions that filled cells enclose. `filled` must be sorted.
pub fn holes(filled: &[Run]) -> Vec<Region> {
    let rows: Vec<&[Run]> = filled.chunk_by(|a, b| a.row == b.row).collect();
    let mut gaps = Vec::new();
    let mut open = Vec::new();
    for (index, runs) in rows.iter().enumerate() {
        let below = index.checked_sub(1).map(|below| rows[below]);
        let above = rows.get(index + 1).copied();
        for pair in runs.windows(2) {
            let gap = Run { row: pair[0].row, west: pair[0].east, east: pair[1].west };
            let is_enclosed = [below, above].iter().all(|row| row.is_some_and(|row| spans(row, gap)));
            open.push(!is_enclosed);
            gaps.push(gap);
        }
    }

    let roots = join(&gaps, 0);
    for (gap, &root) in roots.iter().enumerate() {
        open[root] |= open[gap];
    }
    gather(&gaps, &roots, |root| !open[root])
}

/// Whether a row's runs lie next to a gap, and reach past both its ends.
pub fn spans(row: &[Run], gap: Run) -> bool {
    let (Some(first), Some(last)) = (row.first(), row.last()) else { return false };
    first.row.abs_diff(gap.row) == 1 && first.west <= gap.west && gap.east <= last.east
}

/// For each run, the first run of its connected region. `corners` is 1 if touching at a corner counts.
fn join(runs: &[Run], corners: i32) -> Vec<usize> {
    let mut groups = Groups::new(runs.len());
    // The first run of the row below that may touch this one.
    let mut below = 0;
    for (index, run) in runs.iter().enumerate() {
        while (runs[below].row, runs[below].east + corners) <= (run.row - 1, run.west) {
            below += 1;
        }
        let touches = |other: &usize| runs[*other].row < run.row && runs[*other].west < run.east + corners;
        for other in (below..index).take_while(touches) {
            groups.join(index, other);
        }
    }
    groups.into_firsts()
}

fn gather(runs: &[Run], roots: &[usize], wanted: impl Fn(usize) -> bool) -> Vec<Region> {
    let mut chosen: Vec<usize> = (0..runs.len()).filter(|&run| wanted(roots[run])).collect();
    chosen.sort_by_key(|&run| roots[run]);
    let regions = chosen.chunk_by(|&a, &b| roots[a] == roots[b]);
    regions.map(|region| Region(region.iter().map(|&run| runs[run]).collect())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(picture: &[&str]) -> Vec<Run> {
        let mut runs = Vec::new();
        for (row, line) in (0..).zip(picture) {
            let mut west = 0;
            for same in line.as_bytes().chunk_by(|a, b| a == b) {
                runs.extend((same[0] == b'#').then_some(Run { row, west, east: west + same.len() as i32 }));
                west += same.len() as i32;
            }
        }
        runs
    }

    #[test]
    fn a_bay_is_no_hole_and_a_corner_holds_cells_together() {
        let filled = runs(&[
            "#########.#  ", //
            "#...#.#...#  ",
            "#...#.##.## #",
            "#....#.####  ",
            "#######    # ",
        ]);
        let holes = holes(&filled);
        assert_eq!(holes.iter().map(Region::area).collect::<Vec<_>>(), [10, 2, 1]);
        assert!(holes[0].holds_block(3, 3) && holes[0].holds_block(4, 1) && !holes[0].holds_block(4, 2));
        assert_eq!(islands(&filled, 3), [Region(vec![Run { row: 2, west: 12, east: 13 }])]);
    }
}
