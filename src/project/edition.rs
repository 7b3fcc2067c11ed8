//! Puts a cell's dataset in place, as a new edition only if its content has changed.
//!
//! The state is written before the dataset and marked finished after it, so a run that is killed at
//! any point gives the same edition when it is run again.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::make::Made;
use super::schedule::Planned;
use super::state::{CellState, Edition, State, digest, stamp};
use crate::geodesy::Transformers;
use crate::model::{Date, Product, ProductCrs, Time, Totals};
use crate::system::output::Pending;
use crate::system::resources::Progress;
use crate::{Error, Result, s102};

/// What became of a cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Written,
    Unchanged,
    Empty,
}

/// A digest of what a mariner would see, whatever the file's encoding and date.
fn content(product: &Product) -> Result<String> {
    let mut hash = Sha256::new();
    let extent = product.extent;
    let bounds = product.lattice.bounds(product.extent);
    let records: Vec<_> =
        product.sources.values().map(|(record, datum)| (s102::record_to_json(record), datum.code())).collect();
    hash.update(serde_json::json!([product.lattice.crs, bounds, extent.columns(), extent.rows(), records]).to_string());
    for block in product.blocks((extent.west, extent.south), extent.columns() as i32, 64) {
        let mut cells = Vec::new();
        product.visit(block, |index, cell, id, _| {
            let index = index as u32 + (block.south - extent.south) as u32 * extent.columns() as u32;
            cells.push(
                [index, cell.depth.to_bits(), cell.uncertainty.min(crate::model::FILL).to_bits(), id].map(u32::to_le),
            );
        })?;
        cells.sort_unstable();
        hash.update(bytemuck::cast_slice::<_, u8>(&cells));
    }
    Ok(hex::encode(hash.finalize()))
}

/// Moves a cell's dataset, if it has one, among the cancelled.
pub fn cancel(state: &State, name: &str, known: CellState, inputs: &str) -> Result<()> {
    let dataset = state.dataset(name);
    let withdrawn = state.withdrawn(name);
    if known.edition.is_some() && dataset.exists() {
        fs::create_dir_all(state.output.join("cancelled"))
            .and_then(|()| fs::rename(&dataset, withdrawn))
            .map_err(Error::io(&dataset))?;
    }
    let cancelled = known.edition.is_some();
    let inputs = inputs.into();
    state.keep_cell(name, &CellState { inputs, cancelled, stamp: String::new(), deeper: Vec::new(), ..known })
}

/// The time of a new edition, if its date may be that of the last one or of its cancellation (S-102 Table 12-1).
///
/// It counts from midnight, not by the clock, so that a build that is run again gives the same bytes.
fn time_after(known: &CellState, today: Date, path: &Path) -> Result<Option<Time>> {
    /// Leaves room for a cancellation between two editions.
    const SECONDS_APART: i32 = 60;

    let of_today = known.edition.as_ref().filter(|last| last.issue_date == today.to_string());
    if of_today.is_none() && !known.cancelled {
        return Ok(None);
    }
    let time = Time::after(of_today.and_then(Edition::time), SECONDS_APART);
    time.map(Some).ok_or_else(|| Error::file(path, "has had all the editions that one day can hold; give a later date"))
}

pub fn commit(state: &State, planned: &Planned, mut made: Made, today: Date) -> Result<Outcome> {
    let name = &planned.cell.name;
    let lattice = planned.cell.lattice;
    let path = state.dataset(&planned.cell.name);
    let _alone = state.commit_lock()?;
    let known = state.cell(name)?;
    let totals = Totals::of(&made.draft.surfaces);
    if totals.filled == 0 {
        return cancel(state, name, known, &planned.inputs).map(|()| Outcome::Empty);
    }
    if known.edition.is_none() && path.exists() {
        return Err(Error::file(&path, "was not made by this build, whose state has no edition of it; move it away"));
    }
    // Clause 11.2.1: a new edition covers at least the area of the last.
    if let Some(last) = known.edition.as_ref() {
        let earlier = lattice.cover(last.bounds);
        if last.epsg != lattice.crs.epsg() || earlier.intersection(&planned.cell.extent).is_empty() {
            return Err(Error::file(&path, "would move to another place or CRS; give the product a new name"));
        }
        made.draft.extent = Some(planned.cell.extent.union(&earlier));
    }
    let mut product = made.draft.finish_part(today)?;
    let content = content(&product)?;
    let same = known.edition.as_ref().filter(|last| last.content == content && !known.cancelled);
    let mut cell = CellState {
        surveys: made.surveys,
        deeper: made.deeper,
        unconverted: made.unconverted,
        navigation_purpose: planned.series.navigation_purpose.clone(),
        ..CellState::default()
    };
    let in_place = same.is_some_and(|last| fs::read(&path).is_ok_and(|bytes| digest(bytes) == last.sha256));
    cell.edition = same.cloned();
    if !in_place {
        product.issue_date = same.and_then(|last| last.issue_date.parse().ok()).unwrap_or(today);
        product.issue_time = match same {
            Some(last) => last.time(),
            None => time_after(&known, today, &path)?,
        };
        let pending = Pending::new(&path, true)?;
        let bounds = lattice.bounds(product.extent);
        let mut transformers = Transformers::default();
        s102::write(&product, &pending, &Progress::default())?;
        let transformer = transformers.between(&lattice.crs.into(), &ProductCrs::WGS84.into())?;
        cell.edition = Some(Edition {
            number: same.map_or(known.edition.as_ref().map_or(1, |last| last.number + 1), |last| last.number),
            issue_date: product.issue_date.to_string(),
            issue_time: product.issue_time.map(|time| time.to_string()),
            content,
            sha256: digest(fs::read(pending.path()).map_err(Error::io(&path))?),
            epsg: lattice.crs.epsg(),
            bounds,
            outline: bounds.outline(4).into_iter().filter_map(|point| transformer.point(point)).collect(),
            nodes: totals.filled,
        });
        state.keep_cell(name, &cell)?;
        pending.publish()?;
    }
    // A cancelled edition of it is now out of date, if there is one.
    let _ = fs::remove_file(state.withdrawn(name));
    state.keep_cell(name, &CellState { inputs: planned.inputs.clone(), stamp: stamp(&path), ..cell })?;
    Ok(if in_place { Outcome::Unchanged } else { Outcome::Written })
}
