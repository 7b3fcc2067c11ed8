//! Collects the results of all pairings into one summary.

use std::collections::BTreeMap;

use super::changes::{Difference, depth_of};
use super::pairing::Pairing;
use super::subtraction::Sums;
use super::summary::{ChangedPlace, DiffPart, DiffSummary};
use crate::geodesy::{Transformer, Transformers};
use crate::model::ChangeKind;
use crate::model::{Bounds, Notice, ProductCrs, as_decimal, warnings};
use crate::surface::{Place, Worst};
use crate::{Error, Result};

/// Even the smallest feature can touch two by two cells of a coarser product.
const CELLS_PER_FEATURE: u64 = 4;

#[derive(Default)]
pub struct Results {
    /// One for each pairing.
    pub sums: Vec<Sums>,
    places: BTreeMap<ChangeKind, Vec<ChangedPlace>>,
    counts: BTreeMap<ChangeKind, u64>,
}

impl Results {
    /// Adds the changed places of the next pairing. A change that a finer product has shown is not listed again.
    pub fn add_places(&mut self, pairing: &Pairing, kinds: BTreeMap<ChangeKind, Worst<Difference>>) -> Result<()> {
        let mut transformers = Transformers::default();
        let to_degrees = transformers.between(&pairing.crs, &ProductCrs::WGS84.into())?;
        for (kind, worst) in kinds {
            let count = self.counts.entry(kind).or_default();
            *count += worst.count;
            let known = self.places.entry(kind).or_default();
            let earlier = known.len();
            for place in worst.into_list() {
                let corners = pairing.lattice.bounds(place.extent).outline(1);
                let around = Bounds::round(corners.into_iter().filter_map(|corner| to_degrees.point(corner)));
                let is_the_same = |finer: &ChangedPlace| {
                    let cells = (finer.area / pairing.area(place.row)).ceil() as u64;
                    around.is_some_and(|around| around.contains(finer.longitude, finer.latitude))
                        && place.nodes <= CELLS_PER_FEATURE * cells
                };
                if known[..earlier].iter().any(is_the_same) {
                    *count -= 1;
                } else {
                    known.push(changed_place(&place, pairing, self.sums.len(), to_degrees)?);
                }
            }
        }
        Ok(())
    }

    /// The places that are shoaler, and then those that are deeper.
    pub fn changed(&self) -> impl Iterator<Item = &ChangedPlace> {
        self.places.range(..=ChangeKind::Deeper).flat_map(|(_, places)| places)
    }

    pub fn into_summary(mut self, pairings: &[Pairing], datums: Vec<String>, notices: Vec<Notice>) -> DiffSummary {
        let parts = pairings.iter().zip(&self.sums);
        let mut finest = Sums::default();
        for (_, sums) in parts.clone().filter(|(pairing, _)| pairing.lattice.step == pairings[0].lattice.step) {
            finest.merge(sums);
        }

        let mut list = |kind: ChangeKind| {
            let severity = |place: &ChangedPlace| ChangeKind::severity(place.before, place.after);
            let mut places = self.places.remove(&kind).unwrap_or_default();
            places.sort_by(|one, other| severity(other).total_cmp(&severity(one)));
            places
        };
        let counted = |kind: &ChangeKind| (kind.name().into(), self.counts.get(kind).copied().unwrap_or(0));
        DiffSummary {
            whole: part(&pairings[0], &finest),
            parts: parts.filter(|_| pairings.len() > 1).map(|(pairing, sums)| part(pairing, sums)).collect(),
            datums,
            shoaler: list(ChangeKind::Shoaler),
            deeper: list(ChangeKind::Deeper),
            withdrawn: list(ChangeKind::Withdrawn),
            added: list(ChangeKind::Added),
            places: ChangeKind::ALL.iter().map(counted).collect(),
            warnings: warnings(&notices),
            notices,
        }
    }
}

fn part(pairing: &Pairing, sums: &Sums) -> DiffPart {
    DiffPart {
        crs: pairing.crs.to_string(),
        cell_size: pairing.lattice.step.into(),
        resampled: pairing.is_resampled(),
        nodes: sums.nodes,
        nodes_only_old: sums.only_old,
        nodes_only_new: sums.only_new,
        nodes_partly_covered: sums.partly_covered,
        statistics: sums.statistics(),
        volumes: sums.volumes(),
    }
}

fn changed_place(
    place: &Place<Difference>,
    pairing: &Pairing,
    part: usize,
    to_degrees: &mut Transformer,
) -> Result<ChangedPlace> {
    let (x, y) = pairing.lattice.node(place.column, place.row);
    let nowhere = || Error::Data(format!("the position {x}, {y} is no place in {}; check --crs", pairing.crs));
    let (longitude, latitude) = to_degrees.point((x, y)).ok_or_else(nowhere)?;

    let millimetres = |metres: f64| (metres * 1e3).round() / 1e3;
    let before = depth_of(&place.worst.before);
    let after = depth_of(&place.worst.after);
    Ok(ChangedPlace {
        x,
        y,
        longitude: (longitude * 1e8).round() / 1e8,
        latitude: (latitude * 1e8).round() / 1e8,
        before: before.map(millimetres),
        after: after.map(millimetres),
        difference: after.zip(before).map(|(after, before)| millimetres(after - before)),
        least_depth: millimetres(as_decimal(place.least_depth)),
        nodes: place.nodes,
        area: place.nodes as f64 * pairing.area(place.row),
        part,
    })
}
