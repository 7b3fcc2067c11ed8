//! Finds the nodes that fall short of the shoalest real sounding in their cells.

use leadline_algorithms::least_depth::{Basis, Cells, Lift};
use leadline_algorithms::{Extent, Node, Sounding, Window};

use super::estimated::{CellCrest, Estimated, Raise, Sourced};
use super::marks::Marks;

/// The slope in a cell is taken from the cells this far round it.
pub const SLOPE_CELLS: f64 = 1.0;

/// Enters what some cells ask of their nodes. `nodes` are those of the window.
pub(super) fn enter(
    window: &Window,
    cells: Extent,
    nodes: &[Node],
    soundings: &[Sounding],
    marks: &Marks,
    into: &mut Estimated,
) {
    let sourced = |place: usize| {
        let mark = marks.of(place);
        Sourced { sounding: soundings[place], file: mark.file, cluster: mark.cluster() }
    };
    let raise = |lift: Lift| Raise {
        source: sourced(lift.sounding),
        depth: lift.depth,
        doubt: lift.uncertainty,
        is_sparse: lift.basis == Basis::Sparse || marks.of(lift.sounding).is_sparse(),
    };
    let node = |column, row| window.extent().index(column, row).map_or(Node::EMPTY, |index| nodes[index]);

    let sorted = Cells::new(window, cells, soundings, &marks.verdicts());
    into.shoalest_noise.extend(sorted.shoalest_noise().map(sourced));
    for least in sorted.least_depths(node) {
        let crest =
            CellCrest { column: least.column, row: least.row, raise: least.lift.map(raise), covered: least.covered };
        into.crests.push(crest);
    }
}
