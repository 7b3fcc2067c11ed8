//! Reads the two sides of a pairing, and measures how they differ.

use std::collections::BTreeMap;

use leadline_algorithms::Order;

use super::changes::{Difference, Tolerance, each_change};
use super::input_grid::InputGrid;
use super::pairing::Pairing;
use super::subtraction::{Sums, subtract};
use crate::Result;
use crate::gridder::Blend;
use crate::ingest::Listed;
use crate::model::ChangeKind;
use crate::model::{Cell, Code, Notice, Surface, VerticalDatum, as_decimal};
use crate::mosaic::regrid_sources;
use crate::plan::{MosaicLayout, MosaicPlan};
use crate::surface::Worst;
use crate::survey::Workspace;

/// The most places of each kind that are listed, which bounds the memory for any two surfaces.
const MOST_PLACES: usize = 10_000;

pub struct PairingResult {
    pub sums: Sums,
    /// The new depths minus the old.
    pub differences: Surface,
    pub places: BTreeMap<ChangeKind, Worst<Difference>>,
    pub notices: Vec<Notice>,
}

/// The old surface and the new, on one datum.
struct Pair {
    old: Surface,
    new: Surface,
}

/// Changed places are found from the shoalest depth in each cell, so that no rock is lost. Statistics and volumes use
/// the mean depths. If nothing is resampled, the two are the same.
pub fn measure(pairing: &Pairing, plan: &MosaicPlan, workspace: Workspace) -> Result<PairingResult> {
    let mut result = PairingResult {
        sums: Sums::default(),
        differences: workspace.surface()?,
        places: BTreeMap::new(),
        notices: Vec::new(),
    };
    let pairs = read(pairing, plan, workspace, &mut result.notices)?;
    let tolerance = Tolerance { uncertainty: stated_uncertainty, search_cells: pairing.is_resampled().into() };
    for Pair { old, new } in pairs.values() {
        each_change(std::slice::from_ref(old), std::slice::from_ref(new), tolerance, |place| {
            result.places.entry(place.worst.kind).or_insert_with(|| Worst::new(MOST_PLACES)).add(place);
        })?;
    }

    result.subtract(pairing, pairs, workspace)?;
    if !pairing.is_resampled() {
        return Ok(result);
    }

    let Sums { nodes, only_old, only_new, .. } = result.sums;
    let means = |blend| read(pairing, &MosaicPlan { blend, ..plan.clone() }, workspace, &mut Vec::new());
    result.subtract(pairing, means(Blend::MeanOfWhole)?, workspace)?;
    if 2 * result.sums.nodes < nodes {
        result.subtract(pairing, means(Blend::Mean)?, workspace)?;
        let message = "most cells are only partly covered, and count whole in the statistics and volumes";
        result.notices.push(Notice::new(Code::CELLS_PARTLY_COVERED, message));
    }
    result.sums.partly_covered = nodes - result.sums.nodes;
    result.sums.only_old = only_old;
    result.sums.only_new = only_new;
    Ok(result)
}

impl PairingResult {
    /// Replaces the sums and the differences.
    fn subtract(
        &mut self,
        pairing: &Pairing,
        pairs: BTreeMap<VerticalDatum, Pair>,
        workspace: Workspace,
    ) -> Result<()> {
        self.sums = Sums::default();
        self.differences = workspace.surface()?;
        for Pair { old, new } in pairs.into_values() {
            subtract(&old, &new, |row| pairing.area(row), &self.differences, &mut self.sums)?;
        }
        Ok(())
    }
}

/// A node that states no uncertainty is given the TVU of Special Order, so that its change is not missed.
fn stated_uncertainty(cell: &Cell) -> f64 {
    if cell.uncertainty.is_nan() { Order::Special.tvu(cell.depth.into()) } else { as_decimal(cell.uncertainty) }
}

fn read(
    pairing: &Pairing,
    plan: &MosaicPlan,
    workspace: Workspace,
    notices: &mut Vec<Notice>,
) -> Result<BTreeMap<VerticalDatum, Pair>> {
    let layout =
        MosaicLayout::On { lattice: pairing.lattice, bounds: None, keeps_positions: pairing.keeps_positions() };
    let mut by_datum = |grids: &[InputGrid]| -> Result<BTreeMap<VerticalDatum, Surface>> {
        let files: Vec<Listed> = grids.iter().map(|grid| grid.file.clone()).collect();
        if files.is_empty() {
            return Ok(BTreeMap::new());
        }
        let gridded = regrid_sources(plan, layout, &files, workspace)?;
        notices.extend(gridded.notices);
        let with_datum = |surface: Surface| {
            let (_, datum) = gridded.unfinished.sources.get(surface.totals().qualities.first()?)?;
            Some((*datum, surface))
        };
        Ok(gridded.unfinished.surfaces.into_iter().filter_map(with_datum).collect())
    };
    let mut old = by_datum(&pairing.old)?;
    let mut new = by_datum(&pairing.new)?;

    let mut pairs = BTreeMap::new();
    while let Some(&datum) = old.keys().chain(new.keys()).next() {
        let old = old.remove(&datum).map_or_else(|| workspace.surface(), Ok)?;
        let new = new.remove(&datum).map_or_else(|| workspace.surface(), Ok)?;
        pairs.insert(datum, Pair { old, new });
    }
    Ok(pairs)
}
