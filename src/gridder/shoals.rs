//! Finds the nodes that do not represent the shoalest real sounding in their cells.

use leadline_algorithms::least_depth::{Basis, Cells, Lift};
use leadline_algorithms::{Extent, Node, Sounding, Window};

use super::estimated::{CellLeastDepth, DepthOverride, Estimated, SourcedSounding};
use super::marks::Marks;

/// The slope in a cell is taken from the cells this far round it.
pub const SLOPE_CELLS: f64 = 1.0;

/// Adds the least depths and the shoalest noise of some cells to `into`. `nodes` are those of the window.
pub(super) fn add_least_depths(
    window: &Window,
    cells: Extent,
    nodes: &[Node],
    soundings: &[Sounding],
    marks: &Marks,
    into: &mut Estimated,
) {
    let sourced = |place: usize| {
        let mark = marks.of(place);
        SourcedSounding { sounding: soundings[place], file: mark.file, cluster: mark.cluster() }
    };
    let depth_override = |lift: Lift| DepthOverride {
        source: sourced(lift.sounding),
        depth: lift.depth,
        min_uncertainty: lift.uncertainty,
        is_sparse: lift.basis == Basis::Sparse || marks.of(lift.sounding).is_sparse(),
    };
    let node = |column, row| window.extent().index(column, row).map_or(Node::EMPTY, |index| nodes[index]);

    let sorted = Cells::new(window, cells, soundings, &marks.verdicts());
    into.shoalest_noise.extend(sorted.shoalest_noise().map(sourced));
    for least in sorted.least_depths(node) {
        let least_depth = CellLeastDepth {
            column: least.column,
            row: least.row,
            depth_override: least.lift.map(depth_override),
            covered: least.covered,
        };
        into.least_depths.push(least_depth);
    }
}
