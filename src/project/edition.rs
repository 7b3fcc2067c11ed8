//! Puts a cell's dataset in place, as a new edition only if its content has changed.
//!
//! The state is written before the dataset and marked finished after it, so a run that is killed at
//! any point gives the same edition when it is run again.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use leadline_algorithms::Extent;
use sha2::{Digest, Sha256};

use super::basis::{Basis, Reason};
use super::cells::dataset_name;
use super::history::{Side, Step, read_edition};
use super::issued::LastWords;
use super::make::Made;
use super::schedule::Planned;
use super::stamps::{digest, stamp};
use super::state::{CellState, Edition, Remark, State};
use crate::geodesy::Transformers;
use crate::model::{Code, Date, FILL, Issue, Notice, Product, ProductCrs, Shape, Time, Totals};
use crate::plan::Layout;
use crate::system::output::{Pending, rename};
use crate::system::resources::{Progress, Resources};
use crate::system::{ordered, stop};
use crate::{Error, Result, s102};

/// What became of a cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Written,
    Unchanged,
    Empty,
}

/// Makes the editions of one build.
#[derive(Clone, Copy)]
pub struct Press<'a> {
    pub state: &'a State,
    pub issued: &'a LastWords,
    pub today: Date,
    /// Whether editions that are not yet issued, or are dated after today, take today's date.
    pub redate: bool,
    /// Whether editions that are issued get successors, changed or not.
    pub reissue: bool,
    /// The build's number. A killed run, its shards and the run that finishes it have the same.
    pub round: u64,
    pub resources: &'a Resources,
}

/// A dataset that is whole but not yet in place.
struct Proof {
    file: Pending,
    edition: Edition,
}

/// What is to become of a dataset, for the account of its changes.
struct Successor<'a> {
    /// `None` if it is cancelled, and then so is the layout.
    product: Option<&'a Product>,
    layout: Option<Layout>,
    reasons: &'a [Reason],
    clears: &'a BTreeMap<&'a str, &'a [Shape]>,
}

impl Press<'_> {
    /// Why a cell must be made. There is no reason if it is up to date.
    pub fn reasons(&self, name: &str, known: &CellState, basis: &Basis) -> Vec<Reason> {
        let mut reasons = causes(known, basis);
        if !known.basis.is_known() {
            return reasons;
        }
        if known.is_half_made() {
            reasons.push(Reason::general("its last build was interrupted"));
        } else if known.stamp != stamp(&self.state.dataset(name)) {
            reasons.push(Reason::general("its dataset was moved, changed or removed"));
        }
        if self.needs_new_date(name, known) {
            reasons.push(Reason::general("it is to have a new issue date"));
        }
        reasons
    }

    fn needs_new_date(&self, name: &str, known: &CellState) -> bool {
        let Some(edition) = known.current() else { return false };
        let may_be_issued = match self.issued.get(name) {
            Some(issue) => issue.sha256 == edition.sha256 && !issue.cancelled,
            None => known.unrecorded == Some(edition.number),
        };
        let today = self.today.to_string();
        let is_misdated = edition.issue_date > today || (edition.issue_date != today && !may_be_issued);
        (self.redate && is_misdated) || (self.reissue && may_be_issued)
    }

    /// Empties a cell that nothing touches any more.
    pub fn withdraw(&self, name: &str, known: CellState) -> Result<CellState> {
        let nothing = Basis { surveys: BTreeMap::new(), ..known.basis.clone() };
        let mut reasons = nothing.since(&known.basis);
        if reasons.is_empty() {
            reasons.push(Reason::general("no survey touches it any more"));
        }
        let cell = CellState { basis: Basis::default(), notices: Vec::new(), deeper: Vec::new(), ..known.clone() };
        self.cancel(name, &known, cell, &reasons, &BTreeMap::new())
    }

    /// Moves a cell's dataset, if it has one, among the cancelled, and keeps its new state.
    fn cancel(
        &self,
        name: &str,
        known: &CellState,
        mut cell: CellState,
        reasons: &[Reason],
        clears: &BTreeMap<&str, &[Shape]>,
    ) -> Result<CellState> {
        let dataset = self.state.dataset(name);
        let withdrawn = self.state.withdrawn(name);
        if known.current().is_some() {
            if dataset.exists() {
                let folder = withdrawn.parent().unwrap_or(&withdrawn);
                fs::create_dir_all(folder).and_then(|()| rename(&dataset, &withdrawn)).map_err(Error::io(&dataset))?;
            }
            let successor = Successor { product: None, layout: None, reasons, clears };
            self.enter_changes(name, &withdrawn, known, &mut cell, successor);
            stop::check()?;
        }

        cell.cancelled = known.edition.is_some();
        cell.stamp.clear();
        cell.unconverted.clear();
        self.state.keep_cell(name, &cell)?;
        Ok(cell)
    }

    /// A shard must hold the cell's lock.
    pub fn commit(&self, planned: &Planned, mut made: Made) -> Result<Outcome> {
        let name = &planned.cell.name;
        let path = self.state.dataset(name);
        let known = self.state.cell(name)?;
        let reasons = causes(&known, &planned.basis);
        let mut cell = CellState {
            basis: planned.basis.clone(),
            navigation_purpose: planned.series.navigation_purpose.clone(),
            deeper: made.deeper,
            unconverted: made.unconverted,
            notices: made.notices,
            ..known.clone()
        };
        if Totals::of(&made.draft.surfaces).filled == 0 {
            self.cancel(name, &known, cell, &reasons, &made.clears)?;
            return Ok(Outcome::Empty);
        }

        made.draft.extent = Some(extent_of_edition(planned, &known, &path)?);
        let mut product = made.draft.finish_part(self.today)?;
        cell.cancelled = false;
        cell.surveys = survey_ids(&product);
        cell.owners =
            product.sources.iter().map(|(number, (record, _))| (record.id, made.owners[number].clone())).collect();

        let content = content(&product)?;
        let last = known.current().filter(|_| !self.needs_new_date(name, &known));
        let is_in_place = last.is_some_and(|last| last.content == content && has_digest(&path, &last.sha256));
        if !is_in_place {
            let proof = match self.reprint(&mut product, &path, &content, last)? {
                Some(proof) => proof,
                None => {
                    let successor = Successor {
                        product: Some(&product),
                        layout: Some(planned.layout()),
                        reasons: &reasons,
                        clears: &made.clears,
                    };
                    self.enter_changes(name, &path, &known, &mut cell, successor);
                    let issue = Issue { date: self.today, time: time_after(&known, self.today, &path)? };
                    print(&mut product, &path, &content, self.next_number(name, &known), issue)?
                }
            };
            cell.edition = Some(proof.edition);
            cell.stamp.clear();
            self.state.keep_cell(name, &cell)?;
            proof.file.publish()?;
        }

        // A cancelled edition of it is now out of date, if there is one.
        let _ = fs::remove_file(self.state.withdrawn(name));
        self.state.keep_cell(name, &CellState { stamp: stamp(&path), ..cell })?;
        Ok(if is_in_place { Outcome::Unchanged } else { Outcome::Written })
    }

    /// The last edition again, if that is what the product is.
    fn reprint(
        &self,
        product: &mut Product,
        path: &Path,
        content: &str,
        last: Option<&Edition>,
    ) -> Result<Option<Proof>> {
        let Some(last) = last.filter(|last| last.content == content || last.content.is_empty()) else {
            return Ok(None);
        };
        let issue = Issue { date: last.issue_date.parse().unwrap_or(self.today), time: last.time() };
        let proof = print(product, path, content, last.number, issue)?;
        // The content of a restored edition is not known, but the same content gives the same bytes.
        Ok(Some(proof).filter(|proof| last.content == content || proof.edition.sha256 == last.sha256))
    }

    /// Editions that were never issued use up no number, so that a ship sees them rise by one.
    fn next_number(&self, name: &str, known: &CellState) -> u32 {
        let issued = self.issued.get(name).map(|issue| issue.edition);
        issued.or(known.edition.as_ref().map(|last| last.number)).unwrap_or(0).saturating_add(1)
    }

    /// Enters in a cell's new state how it differs from its last edition, which is at `path`.
    fn enter_changes(&self, name: &str, path: &Path, known: &CellState, cell: &mut CellState, successor: Successor) {
        // Within one build the changes add up, but for those of an edition that never reached its place.
        if known.round != self.round || known.current().is_some_and(|last| !has_digest(path, &last.sha256)) {
            cell.changes.clear();
        }
        cell.round = self.round;
        if known.current().is_none() {
            return;
        }

        let found = read_edition(path, successor.layout, self.resources).and_then(|last| {
            let step = Step {
                dataset: dataset_name(name),
                lattice: last.lattice,
                before: Side { surfaces: &last.surfaces, sources: &last.sources, owners: &known.owners },
                after: successor.product.map(|product| Side {
                    surfaces: &product.surfaces,
                    sources: &product.sources,
                    owners: &cell.owners,
                }),
                reasons: successor.reasons,
                clears: successor.clears,
            };
            step.changes()
        });
        match found {
            Ok(changes) => cell.changes.extend(changes),
            Err(error) => {
                let message = format!("its changes are not listed, since its last edition cannot be read: {error}");
                let notice = Notice::new(Code::CHANGES_UNKNOWN, message).about(dataset_name(name));
                cell.notices.push(Remark { survey: None, notice });
            }
        }
    }
}

/// What may have changed a cell's depths.
fn causes(known: &CellState, basis: &Basis) -> Vec<Reason> {
    if known.basis.is_known() {
        return basis.since(&known.basis);
    }
    let words = match known.current() {
        None => "it is new",
        Some(edition) if edition.content.is_empty() => "its state was restored",
        Some(_) => "its last edition was made by an earlier release",
    };
    vec![Reason::general(words)]
}

/// Clause 11.2.1: a new edition covers at least the area of the last.
fn extent_of_edition(planned: &Planned, known: &CellState, path: &Path) -> Result<Extent> {
    let cell = &planned.cell;
    let Some(last) = &known.edition else {
        if path.exists() {
            let cause = "has no edition in this build's state. If the state was lost, build with --restore and the sets \
                         that were issued; if the file is not this build's, move it away";
            return Err(Error::file(path, cause));
        }
        return Ok(cell.extent);
    };
    if last.epsg == 0 {
        return Ok(cell.extent);
    }

    let earlier = cell.lattice.cover(last.bounds);
    if last.epsg != cell.lattice.crs.epsg() || earlier.intersection(&cell.extent).is_empty() {
        return Err(Error::file(path, "would move to another place or CRS; give the product a new name"));
    }
    Ok(cell.extent.union(&earlier))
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

fn has_digest(path: &Path, sha256: &str) -> bool {
    fs::read(path).is_ok_and(|bytes| digest(bytes) == sha256)
}

fn survey_ids(product: &Product) -> Vec<String> {
    let ids = product.sources.values().filter_map(|(record, _)| record.survey_id.clone());
    ids.filter(|id| !id.is_empty()).collect::<BTreeSet<_>>().into_iter().collect()
}

fn print(product: &mut Product, path: &Path, content: &str, number: u32, issue: Issue) -> Result<Proof> {
    product.issue_date = issue.date;
    product.issue_time = issue.time;
    let file = Pending::new(path, true)?;
    s102::write(product, &file, &Progress::default())?;

    let lattice = product.lattice;
    let bounds = lattice.bounds(product.extent);
    let mut transformers = Transformers::default();
    let transformer = transformers.between(&lattice.crs.into(), &ProductCrs::WGS84.into())?;
    let edition = Edition {
        number,
        issue_date: issue.date.to_string(),
        issue_time: issue.time.map(|time| time.to_string()),
        content: content.into(),
        sha256: digest(fs::read(file.path()).map_err(Error::io(path))?),
        epsg: lattice.crs.epsg(),
        bounds,
        outline: bounds.outline(4).into_iter().filter_map(|point| transformer.point(point)).collect(),
        nodes: Totals::of(&product.surfaces).filled,
    };
    Ok(Proof { file, edition })
}

/// A digest of what a mariner would see, whatever the file's encoding and date. It is stored, so it never changes.
fn content(product: &Product) -> Result<String> {
    let extent = product.extent;
    let bounds = product.lattice.bounds(extent);
    let records: Vec<_> =
        product.sources.values().map(|(record, datum)| (s102::record_to_json(record), datum.code())).collect();
    let mut hash = Sha256::new();
    hash.update(serde_json::json!([product.lattice.crs, bounds, extent.columns(), extent.rows(), records]).to_string());

    let words_of = |block: Extent| {
        let first = (block.south - extent.south) as u32 * extent.columns() as u32;
        // Tiles come one after another, so each row alone is in order already, unless it is on several datums.
        let mut rows = vec![Vec::new(); block.rows()];
        product.visit(block, |index, cell, id, _| {
            let words = [first + index as u32, cell.depth.to_bits(), cell.uncertainty.min(FILL).to_bits(), id];
            rows[index / block.columns()].push(words.map(u32::to_le));
        })?;
        for row in &mut rows {
            row.sort_unstable();
        }
        Ok(rows)
    };
    let blocks = product.blocks((extent.west, extent.south), extent.columns() as i32, 64);
    ordered::map(blocks.into_iter(), words_of, |rows| {
        for row in rows {
            hash.update(bytemuck::cast_slice::<_, u8>(row));
        }
        Ok(())
    })?;
    Ok(hex::encode(hash.finalize()))
}
