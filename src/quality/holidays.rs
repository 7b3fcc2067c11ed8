//! Finds the holes, holidays and islands among a surface's measured nodes. It reads one row of tiles at a time, so that
//! a surface with many holes needs no more memory than one with none.

use leadline_algorithms::{Extent, Region, Run, holes, spans};

use crate::Result;
use crate::model::{Cell, Surface};
use crate::surface::{Place, Places, Worst, runs_in_band, runs_within};

/// The largest detached group of nodes that counts as an island.
const ISLAND_NODES: u64 = 3;

/// A hole is a holiday if it holds a block of this many cells a side: NOAA's rule for complete coverage.
const HOLIDAY_CELLS: i32 = 3;

/// What a run of empty cells shows about its region. A region takes the last of these kinds that any of its runs has.
#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    Narrow,
    /// It is the middle row of a block as large as a holiday.
    Wide,
    /// It is connected to the outside of the survey.
    Open,
}

pub struct Coverage {
    pub holes: u64,
    /// The largest first. Each is located at the middle of an empty block.
    pub holidays: Worst<Gap>,
    /// From south to north.
    pub islands: Worst<()>,
}

impl Coverage {
    /// Counts all holes, holidays and islands, and keeps the places of at most `most` holidays and `most` islands.
    pub fn of(surface: &Surface, most: usize) -> Result<Self> {
        let mut coverage = Self { holes: 0, holidays: Worst::new(most), islands: Worst::new(most) };
        let mut gaps = Places::joined_by_edges();
        let mut groups = Places::default();

        // A row is added only when the row above it is known.
        let mut rows: [Vec<Run>; 3] = Default::default();
        for band in surface.keys().chunk_by(|one, next| one.row == next.row) {
            let runs = runs_in_band(surface, band, Cell::is_measured)?;
            for row in runs.chunk_by(|one, next| one.row == next.row) {
                rows.rotate_left(1);
                rows[2] = row.to_vec();
                add_middle_row(&rows, &mut gaps, &mut groups);
            }
            if let Some(waiting) = rows[2].first() {
                coverage.add(gaps.finish_below(waiting.row), groups.finish_below(waiting.row));
            }
        }
        rows.rotate_left(1);
        rows[2].clear();
        add_middle_row(&rows, &mut gaps, &mut groups);
        coverage.add(gaps.finish(), groups.finish());
        Ok(coverage)
    }

    fn add(&mut self, gaps: Vec<Place<Gap>>, groups: Vec<Place<()>>) {
        for hole in gaps.into_iter().filter(|gap| gap.worst != Gap::Open) {
            self.holes += 1;
            if hole.worst == Gap::Wide {
                self.holidays.add(hole.ranked(hole.nodes as f64));
            }
        }
        for island in groups.into_iter().filter(|group| group.nodes <= ISLAND_NODES) {
            self.islands.add(island);
        }
    }
}

/// Takes three successive rows that have measured nodes, and adds the middle row's runs and the gaps between them.
fn add_middle_row([below, runs, above]: &[Vec<Run>; 3], gaps: &mut Places<Gap>, groups: &mut Places<()>) {
    for run in runs {
        groups.add_run(*run, run.west, 0.0, ());
    }
    for pair in runs.windows(2) {
        let gap = Run { row: pair[0].row, west: pair[0].east, east: pair[1].west };
        let is_clear = |row: &[Run], west: i32| {
            let next = row.get(row.partition_point(|run| run.east <= west));
            next.is_none_or(|run| run.west >= west + HOLIDAY_CELLS)
        };

        let (kind, column) = if spans(below, gap) && spans(above, gap) {
            let block =
                (gap.west..=gap.east - HOLIDAY_CELLS).find(|west| is_clear(below, *west) && is_clear(above, *west));
            block.map_or((Gap::Narrow, gap.west), |west| (Gap::Wide, west + 1))
        } else {
            (Gap::Open, gap.west)
        };
        gaps.add_run(gap, column, f64::from(kind as u8), kind);
    }
}

/// All the cells of the hole that lies within `extent` and contains the given cell.
pub fn hole_at(surface: &Surface, extent: Extent, column: i32, row: i32) -> Result<Option<Region>> {
    let holds = |hole: &Region| hole.0.iter().any(|run| run.row == row && (run.west..run.east).contains(&column));
    Ok(holes(&runs_within(surface, [extent.grown(1, 1)], Cell::is_measured)?).into_iter().find(holds))
}

#[cfg(test)]
mod tests {
    use leadline_algorithms::islands;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::model::Tiling;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), ..Config::default() })]

        #[test]
        fn a_row_of_tiles_at_a_time_finds_what_the_whole_surface_shows(
            gaps in prop::collection::vec((0..24, 0..24, 1..5, 1..5), 0..70),
        ) {
            let is_missed = |column, row| gaps.iter().any(|&(west, south, wide, high)| Extent::new(west, south, west + wide, south + high).contains(column, row));
            let surface = Surface::new(Tiling { shift: 2 }, usize::MAX / 2);
            for key in surface.tiling().keys(Extent::new(0, 0, 24, 24)) {
                let cell = |(column, row)| if is_missed(column, row) { Cell::EMPTY } else { Cell { depth: 1.0, ..Cell::EMPTY } };
                surface.insert(key, &surface.tiling().extent(key).cells().map(cell).collect::<Vec<_>>()).unwrap();
            }

            let runs = runs_within(&surface, [Extent::new(0, 0, 24, 24)], Cell::is_measured).unwrap();
            let mut expected = holes(&runs);
            let found = Coverage::of(&surface, 1000).unwrap();
            prop_assert_eq!(found.holes, expected.len() as u64);
            prop_assert_eq!(found.islands.count, islands(&runs, 3).len() as u64);

            expected.retain(|hole| hole.holds_block(3, 3));
            prop_assert_eq!(found.holidays.count, expected.len() as u64);
            for place in found.holidays.into_list() {
                let hole = hole_at(&surface, place.extent, place.column, place.row).unwrap().unwrap();
                prop_assert!(expected.contains(&hole) && hole.area() == place.nodes);
            }
        }
    }
}
