//! Depths can be compared only on one vertical datum.

use super::input_grid::InputGrid;
use crate::model::{Code, Notice, VerticalDatum, VerticalReference};
use crate::{Error, Result};

/// The vertical datums of both surfaces.
pub struct SharedDatums {
    /// There can be several only if S-102 allows each of them. The surfaces are then compared datum by datum.
    pub references: Vec<VerticalReference>,
    pub notice: Option<Notice>,
}

impl SharedDatums {
    /// `given` is the datum of any grid that states none.
    pub fn of(old: &[InputGrid], new: &[InputGrid], given: Option<VerticalDatum>) -> Result<Self> {
        let [of_old, of_new] = [old, new].map(|grids| references(grids, given));
        let are_same = of_old.len() == of_new.len() && of_old.iter().all(|reference| of_new.contains(reference));
        let can_be_told_apart = of_old.len() == 1 || of_old.iter().all(|reference| reference.datum().is_some());
        if !(are_same && can_be_told_apart) {
            return Err(mismatch_error(old, &of_old, new, &of_new));
        }
        if let Some(given) = given.filter(|given| !of_old.contains(&VerticalReference::Datum(*given))) {
            return Err(Error::usage(format!("both surfaces are on {}, and --datum says {given}", listed(&of_old))));
        }

        let message = "neither surface states its vertical datum, and they are taken to share one; --datum says so";
        let notice = (of_old == [VerticalReference::Unstated]).then(|| Notice::new(Code::DATUMS_UNSTATED, message));
        Ok(Self { references: of_old, notice })
    }

    /// The one datum that all grids are read on, or `None` if each is read on its own.
    pub fn single_datum(&self) -> Result<Option<VerticalDatum>> {
        match &self.references[..] {
            // No dataset is written, so any code can represent a datum that S-102 has no code for.
            [only] => only.datum().map_or_else(|| "localDatum".parse(), Ok).map(Some),
            _ => Ok(None),
        }
    }
}

fn references(grids: &[InputGrid], given: Option<VerticalDatum>) -> Vec<VerticalReference> {
    let mut all = Vec::new();
    for own in grids.iter().flat_map(|grid| &grid.references) {
        let reference = own.clone().or(given.map(VerticalReference::Datum).unwrap_or_default());
        if !all.contains(&reference) {
            all.push(reference);
        }
    }
    all
}

fn listed(references: &[VerticalReference]) -> String {
    references.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
}

fn mismatch_error(
    old: &[InputGrid],
    of_old: &[VerticalReference],
    new: &[InputGrid],
    of_new: &[VerticalReference],
) -> Error {
    let unstated = old.iter().chain(new).find(|grid| grid.references.contains(&VerticalReference::Unstated));
    match unstated.filter(|_| of_old.iter().chain(of_new).any(|reference| *reference == VerticalReference::Unstated)) {
        Some(grid) => Error::file(&grid.file.path, "states no vertical datum; say with --datum which it is on"),
        None => Error::Data(format!(
            "the vertical datums differ: the old surface is on {} and the new on {}; bring one to the other's with \
             `leadline regrid --separation`",
            listed(of_old),
            listed(of_new)
        )),
    }
}
