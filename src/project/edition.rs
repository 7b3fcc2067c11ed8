//! Puts a sheet's dataset in place, as a new edition only if its content has changed.
//!
//! The state is written before the dataset and marked finished after it, so a run that is killed at
//! any point gives the same edition when it is run again.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use leadline_algorithms::Extent;
use sha2::{Digest, Sha256};

use super::basis::{Basis, Reason};
use super::batch::CombinedSheet;
use super::history::{EditionPair, EditionSurfaces, read_edition, read_in_place_of};
use super::issued::{IssuedEditions, keep_copy};
use super::schedule::PlannedSheet;
use super::sheet::dataset_name;
use super::stamps::{digest, stamp};
use super::state::{Edition, SheetState, State, SurveyNotice};
use crate::geodesy::Transformers;
use crate::model::{Code, Date, FILL, Issue, Notice, Product, ProductCrs, Shape, Time, Totals};
use crate::plan::Layout;
use crate::system::output::{Pending, rename_durably};
use crate::system::resources::{Progress, Resources};
use crate::system::{ordered, stop};
use crate::{Error, Result, s102};

/// What happened to a sheet.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Written,
    Unchanged,
    Empty,
}

/// Makes the editions of one build.
#[derive(Clone, Copy)]
pub struct Publisher<'a> {
    pub state: &'a State,
    pub issued: &'a IssuedEditions,
    pub today: Date,
    /// Whether editions that are not yet issued, or are dated after today, take today's date.
    pub redate: bool,
    /// Whether issued datasets get a new edition, even if they have not changed.
    pub reissue: bool,
    /// The build's number. A killed run, its shards and the run that finishes it all have the same number.
    pub round: u64,
    pub resources: &'a Resources,
}

/// A dataset that is completely written but not yet in place.
struct PendingEdition {
    file: Pending,
    edition: Edition,
}

/// What replaces an edition. It is used to list the changes.
struct Successor<'a> {
    /// `None` if the dataset is cancelled. The layout is then `None` too.
    product: Option<&'a Product>,
    layout: Option<Layout>,
    /// The datasets that take the place of a cancelled one.
    in_its_place: &'a [PathBuf],
    reasons: &'a [Reason],
    clears: &'a BTreeMap<&'a str, &'a [Shape]>,
}

impl Publisher<'_> {
    /// Why a sheet must be made. The list is empty if it is up to date.
    pub fn reasons(&self, name: &str, stored: &SheetState, basis: &Basis) -> Vec<Reason> {
        let mut reasons = causes(stored, basis);
        if !stored.basis.is_known() {
            return reasons;
        }
        if stored.was_interrupted() {
            reasons.push(Reason::general("its last build was interrupted"));
        } else if stored.stamp != stamp(&self.state.dataset(name)) {
            reasons.push(Reason::general("its dataset was moved, changed or removed"));
        }
        if self.needs_new_date(name, stored) {
            reasons.push(Reason::general("it is to have a new issue date"));
        }
        reasons
    }

    fn needs_new_date(&self, name: &str, stored: &SheetState) -> bool {
        let Some(edition) = stored.current() else { return false };
        let may_be_issued = match self.issued.get(name) {
            Some(issue) => issue.sha256 == edition.sha256 && !issue.cancelled,
            None => stored.unrecorded == Some(edition.number),
        };
        let today = self.today.to_string();
        let is_misdated = edition.issue_date > today || (edition.issue_date != today && !may_be_issued);
        (self.redate && is_misdated) || (self.reissue && may_be_issued)
    }

    /// Cancels the dataset of a sheet that no survey touches any more. `in_its_place` has the product's other datasets
    /// that lie there, as they do when the sheets are cut in another way.
    pub fn withdraw(&self, name: &str, stored: SheetState, in_its_place: &[PathBuf]) -> Result<SheetState> {
        let nothing = Basis { surveys: BTreeMap::new(), ..stored.basis.clone() };
        let mut reasons = nothing.since(&stored.basis);
        if reasons.is_empty() {
            reasons.push(Reason::general("no survey touches it any more"));
        }
        let sheet = SheetState {
            basis: Basis::default(),
            notices: Vec::new(),
            deeper: Vec::new(),
            removed: None,
            overruled: Vec::new(),
            ..stored.clone()
        };
        let successor =
            Successor { product: None, layout: None, in_its_place, reasons: &reasons, clears: &BTreeMap::new() };
        self.cancel(name, &stored, sheet, successor)
    }

    /// Moves a sheet's dataset, if it has one, to the folder of cancelled datasets, and stores the sheet's new state.
    fn cancel(
        &self,
        name: &str,
        stored: &SheetState,
        mut sheet: SheetState,
        successor: Successor,
    ) -> Result<SheetState> {
        let dataset = self.state.dataset(name);
        let withdrawn = self.state.withdrawn(name);
        if stored.current().is_some() {
            if dataset.exists() {
                keep_copy(self.state, name, stored, self.issued)?;
                let folder = withdrawn.parent().unwrap_or(&withdrawn);
                fs::create_dir_all(folder)
                    .and_then(|()| rename_durably(&dataset, &withdrawn))
                    .map_err(Error::io(&dataset))?;
            }
            self.record_changes(name, &withdrawn, stored, &mut sheet, successor);
            stop::check()?;
        }

        sheet.cancelled = stored.edition.is_some();
        sheet.stamp.clear();
        sheet.unconverted.clear();
        self.state.write_sheet(name, &sheet)?;
        Ok(sheet)
    }

    /// Writes a sheet's dataset if it has changed, and stores its state. A shard must hold the sheet's lock.
    pub fn commit(&self, planned: &PlannedSheet, mut combined: CombinedSheet) -> Result<Outcome> {
        let name = &planned.sheet.name;
        let path = self.state.dataset(name);
        let stored = self.state.sheet(name)?;
        let reasons = causes(&stored, &planned.basis);
        let mut sheet = SheetState {
            basis: planned.basis.clone(),
            navigation_purpose: planned.series.navigation_purpose.clone(),
            deeper: combined.deeper,
            removed: self.state.write_removals(&combined.removed)?,
            overruled: combined.overruled,
            polygon: planned.sheet.polygon.clone(),
            unconverted: combined.unconverted,
            notices: combined.notices,
            ..stored.clone()
        };
        if Totals::of(&combined.unfinished.surfaces).filled == 0 {
            let successor = Successor {
                product: None,
                layout: None,
                in_its_place: &[],
                reasons: &reasons,
                clears: &combined.clears,
            };
            self.cancel(name, &stored, sheet, successor)?;
            return Ok(Outcome::Empty);
        }

        combined.unfinished.extent = Some(extent_of_edition(planned, &stored, &path)?);
        let mut product = combined.unfinished.finish_part(self.today)?;
        sheet.cancelled = false;
        sheet.surveys = survey_ids(&product);
        sheet.owners =
            product.sources.iter().map(|(number, (record, _))| (record.id, combined.owners[number].clone())).collect();

        let content = content_digest(&product)?;
        let last = stored.current().filter(|_| !self.needs_new_date(name, &stored));
        let is_in_place = last.is_some_and(|last| last.content == content && has_digest(&path, &last.sha256));
        if !is_in_place {
            let pending = match self.rewrite_last_edition(&mut product, &path, &content, last)? {
                Some(pending) => pending,
                None => {
                    let successor = Successor {
                        product: Some(&product),
                        layout: Some(planned.layout()),
                        in_its_place: &[],
                        reasons: &reasons,
                        clears: &combined.clears,
                    };
                    self.record_changes(name, &path, &stored, &mut sheet, successor);
                    let issue = Issue { date: self.today, time: time_after(&stored, self.today, &path)? };
                    write_edition(&mut product, &path, &content, self.next_number(name, &stored), issue)?
                }
            };
            keep_copy(self.state, name, &stored, self.issued)?;
            sheet.edition = Some(pending.edition);
            sheet.stamp.clear();
            self.state.write_sheet(name, &sheet)?;
            pending.file.publish()?;
        }

        // Any cancelled edition of this dataset is now out of date.
        let _ = fs::remove_file(self.state.withdrawn(name));
        self.state.write_sheet(name, &SheetState { stamp: stamp(&path), ..sheet })?;
        Ok(if is_in_place { Outcome::Unchanged } else { Outcome::Written })
    }

    /// Writes the last edition again, if the product has the same content.
    fn rewrite_last_edition(
        &self,
        product: &mut Product,
        path: &Path,
        content: &str,
        last: Option<&Edition>,
    ) -> Result<Option<PendingEdition>> {
        let Some(last) = last.filter(|last| last.content == content || last.content.is_empty()) else {
            return Ok(None);
        };
        let issue = Issue { date: last.issue_date.parse().unwrap_or(self.today), time: last.time() };
        let pending = write_edition(product, path, content, last.number, issue)?;
        // The content of a restored edition is not known, but the same content gives the same bytes.
        Ok(Some(pending).filter(|pending| last.content == content || pending.edition.sha256 == last.sha256))
    }

    /// Editions that were never issued use up no number, so that a ship sees them rise by one.
    fn next_number(&self, name: &str, stored: &SheetState) -> u32 {
        let issued = self.issued.get(name).map(|issue| issue.edition);
        issued.or(stored.edition.as_ref().map(|last| last.number)).unwrap_or(0).saturating_add(1)
    }

    /// Records in a sheet's new state how it differs from its last edition, which is at `path`.
    fn record_changes(
        &self,
        name: &str,
        path: &Path,
        stored: &SheetState,
        sheet: &mut SheetState,
        successor: Successor,
    ) {
        // Changes accumulate within one build, except those of an edition that was never put in place.
        if stored.round != self.round || stored.current().is_some_and(|last| !has_digest(path, &last.sha256)) {
            sheet.changes.clear();
        }
        sheet.round = self.round;
        if stored.current().is_none() {
            return;
        }

        let found = read_edition(path, successor.layout, self.resources).and_then(|last| {
            let others = read_in_place_of(&last, successor.in_its_place, self.resources)?;
            let no_owners = BTreeMap::new();
            let of_others = others.as_ref().map(|others| EditionSurfaces {
                surfaces: &others.surfaces,
                sources: &others.sources,
                owners: &no_owners,
            });
            // Neighbours that only touch a cancelled dataset do not replace it.
            let is_replaced = others.as_ref().is_some_and(|others| Totals::of(&others.surfaces).filled > 0);
            let replaced = [Reason::general("other cells of the product take its place")];
            let editions = EditionPair {
                dataset: dataset_name(name),
                lattice: last.lattice,
                before: EditionSurfaces { surfaces: &last.surfaces, sources: &last.sources, owners: &stored.owners },
                after: successor
                    .product
                    .map(|product| EditionSurfaces {
                        surfaces: &product.surfaces,
                        sources: &product.sources,
                        owners: &sheet.owners,
                    })
                    .or(of_others),
                reasons: if is_replaced { &replaced } else { successor.reasons },
                clears: successor.clears,
            };
            editions.changes()
        });
        match found {
            Ok(changes) => sheet.changes.extend(changes),
            Err(error) => {
                let message = format!("its changes are not listed, since its last edition cannot be read: {error}");
                let notice = Notice::new(Code::CHANGES_UNKNOWN, message).about(dataset_name(name));
                sheet.notices.push(SurveyNotice { survey: None, notice });
            }
        }
    }
}

/// What may have changed a sheet's depths.
fn causes(stored: &SheetState, basis: &Basis) -> Vec<Reason> {
    if stored.basis.is_known() {
        return basis.since(&stored.basis);
    }
    let text = match stored.current() {
        None => "it is new",
        Some(edition) if edition.content.is_empty() => "its state was restored",
        Some(_) => "its last edition was made by an earlier release",
    };
    vec![Reason::general(text)]
}

/// Clause 11.2.1: a new edition covers at least the area of the last.
fn extent_of_edition(planned: &PlannedSheet, stored: &SheetState, path: &Path) -> Result<Extent> {
    let sheet = &planned.sheet;
    let Some(last) = &stored.edition else {
        if path.exists() {
            let cause = "has no edition in this build's state. If the state was lost, build with --restore and the \
                         sets that were issued; if the file is not this build's, move it away";
            return Err(Error::file(path, cause));
        }
        return Ok(sheet.extent);
    };
    if last.epsg == 0 {
        return Ok(sheet.extent);
    }

    let earlier = sheet.lattice.cover(last.bounds);
    if last.epsg != sheet.lattice.crs.epsg() || earlier.intersection(&sheet.extent).is_empty() {
        return Err(Error::file(path, "would move to another place or CRS; give the product a new name"));
    }
    Ok(sheet.extent.union(&earlier))
}

/// The time of a new edition, if its date may be that of the last one or of its cancellation (S-102 Table 12-1).
///
/// It counts from midnight, not by the clock, so that a build that is run again gives the same bytes.
fn time_after(stored: &SheetState, today: Date, path: &Path) -> Result<Option<Time>> {
    /// Leaves room for a cancellation between two editions.
    const SECONDS_APART: i32 = 60;

    let of_today = stored.edition.as_ref().filter(|last| last.issue_date == today.to_string());
    if of_today.is_none() && !stored.cancelled {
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

fn write_edition(
    product: &mut Product,
    path: &Path,
    content: &str,
    number: u32,
    issue: Issue,
) -> Result<PendingEdition> {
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
    Ok(PendingEdition { file, edition })
}

/// A digest of what a mariner would see, whatever the file's encoding and date. It is stored, so it never changes.
fn content_digest(product: &Product) -> Result<String> {
    let extent = product.extent;
    let bounds = product.lattice.bounds(extent);
    let records: Vec<_> =
        product.sources.values().map(|(record, datum)| (s102::record_to_json(record), datum.code())).collect();
    let mut hash = Sha256::new();
    hash.update(serde_json::json!([product.lattice.crs, bounds, extent.columns(), extent.rows(), records]).to_string());

    let words_of = |block: Extent| {
        let first = (block.south - extent.south) as u32 * extent.columns() as u32;
        // Tiles are visited in order, so each row is already sorted unless it is on several datums.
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
