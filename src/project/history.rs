//! What a new edition changes, and why.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use leadline_algorithms::Extent;

use super::basis::Reason;
use super::change::Change;
use crate::Result;
use crate::diff::{Difference, changes, depth_of};
use crate::geodesy::Transformers;
use crate::ingest;
use crate::model::ChangeKind;
use crate::model::{Cell, Lattice, Overlap, ProductCrs, Shape, Sources, Surface};
use crate::mosaic::regrid_sources;
use crate::options::RegridJob;
use crate::plan::{Layout, MosaicLayout};
use crate::surface::{Place, UnfinishedProduct};
use crate::survey::Workspace;
use crate::system::resources::Resources;

/// Reads a dataset's nodes onto the given layout, or onto its own lattice if there is none.
pub fn read_edition(path: &Path, onto: Option<Layout>, resources: &Resources) -> Result<UnfinishedProduct> {
    let layout = onto.map_or(MosaicLayout::OfSources { crs: None, bounds: None }, MosaicLayout::Given);
    let plan = RegridJob::default().mosaic_plan()?;
    Ok(regrid_sources(&plan, layout, &ingest::list(&[path.into()])?, Workspace::new(&resources.quiet()))?.unfinished)
}

/// Reads some datasets onto the nodes of an edition that they replace. `None` if there are no datasets.
pub fn read_in_place_of(
    edition: &UnfinishedProduct,
    paths: &[PathBuf],
    resources: &Resources,
) -> Result<Option<UnfinishedProduct>> {
    if paths.is_empty() {
        return Ok(None);
    }
    let lattice = edition.lattice;
    let layout = MosaicLayout::On {
        lattice,
        bounds: edition.extent.map(|extent| lattice.bounds(extent)),
        keeps_positions: false,
    };
    let plan = RegridJob::default().mosaic_plan()?;
    Ok(Some(regrid_sources(&plan, layout, &ingest::list(paths)?, Workspace::new(&resources.quiet()))?.unfinished))
}

/// One edition of a dataset.
#[derive(Clone, Copy)]
pub struct EditionSurfaces<'a> {
    pub surfaces: &'a [Surface],
    pub sources: &'a Sources,
    /// The key of the survey behind each record, by the record's ID.
    pub owners: &'a BTreeMap<u32, String>,
}

impl EditionSurfaces<'_> {
    fn survey(&self, cell: &Cell) -> Option<String> {
        let (record, _) = self.sources.get(&cell.quality)?;
        self.owners.get(&record.id).or(record.survey_id.as_ref()).filter(|name| !name.is_empty()).cloned()
    }

    fn datum(&self, cell: &Cell) -> Option<String> {
        self.sources.get(&cell.quality).map(|(_, datum)| datum.name().into())
    }
}

/// Two editions of a dataset on one lattice, and what is known of why they differ.
pub struct EditionPair<'a> {
    pub dataset: String,
    pub lattice: Lattice,
    pub before: EditionSurfaces<'a>,
    /// `None` if the dataset is cancelled.
    pub after: Option<EditionSurfaces<'a>>,
    pub reasons: &'a [Reason],
    /// The polygons that clear some of it, by the keys of their surveys.
    pub clears: &'a BTreeMap<&'a str, &'a [Shape]>,
}

impl EditionPair<'_> {
    pub fn changes(&self) -> Result<Vec<Change>> {
        let places = changes(self.before.surfaces, self.after.map_or(&[], |after| after.surfaces))?;
        let mut transformers = Transformers::default();
        let transformer = transformers.between(&self.lattice.crs.into(), &ProductCrs::WGS84.into())?;
        let change = |place: &Place<Difference>| {
            let degrees = transformer.point(self.lattice.node(place.column, place.row));
            self.change(place, degrees.unwrap_or_default())
        };
        Ok(places.iter().map(change).collect())
    }

    fn change(&self, place: &Place<Difference>, (longitude, latitude): (f64, f64)) -> Change {
        let Difference { kind, before, after } = place.worst;
        let (x, y) = self.lattice.node(place.column, place.row);
        let depth_before = depth_of(&before);
        let depth_after = depth_of(&after);

        let mut change = Change {
            kind,
            dataset: self.dataset.clone(),
            nodes: place.nodes,
            longitude: to_decimals(longitude, 8),
            latitude: to_decimals(latitude, 8),
            x: to_decimals(x, 8),
            y: to_decimals(y, 8),
            depth_before,
            depth_after,
            change: depth_before.zip(depth_after).map(|(before, after)| to_decimals(after - before, 2)),
            least_depth: to_decimals(place.least_depth.into(), 2),
            survey_before: self.before.survey(&before),
            survey_after: self.after.and_then(|side| side.survey(&after)),
            datum_before: self.before.datum(&before),
            datum_after: self.after.and_then(|side| side.datum(&after)),
            why: String::new(),
        };
        change.why = self.why(&change, Extent::cell(place.column, place.row));
        change
    }

    /// Says what happened at a node, and then what changed in the surveys that were involved.
    fn why(&self, change: &Change, node: Extent) -> String {
        let before = change.survey_before.as_deref();
        let after = change.survey_after.as_deref();
        let cleared_by =
            self.cleared_by(node, before).filter(|_| matches!(change.kind, ChangeKind::Deeper | ChangeKind::Withdrawn));

        let mut parts = Vec::new();
        match (before, after, cleared_by) {
            (Some(before), _, Some(cleared_by)) => parts.push(format!("{cleared_by} clears {before}")),
            (Some(before), Some(after), _) if before != after => {
                parts.push(format!("{after} takes the place of {before}"))
            }
            _ => {}
        }
        if let (Some(before), Some(after)) = (&change.datum_before, &change.datum_after)
            && before != after
        {
            parts.push(format!("the datum was {before} and is {after}"));
        }

        let is_relevant = |reason: &&Reason| {
            reason.survey.is_none() || [before, after, cleared_by].contains(&reason.survey.as_deref())
        };
        let mut reasons: Vec<&Reason> = self.reasons.iter().filter(is_relevant).collect();
        if reasons.is_empty() {
            reasons.extend(self.reasons);
        }
        parts.extend(reasons.into_iter().map(|reason| reason.text.clone()));
        parts.join("; ")
    }

    fn cleared_by(&self, node: Extent, cleared: Option<&str>) -> Option<&str> {
        let bounds = self.lattice.bounds(node);
        let mut others = self.clears.iter().filter(|(survey, _)| Some(**survey) != cleared);
        let (survey, _) =
            others.find(|(_, shapes)| shapes.iter().any(|shape| shape.overlap(bounds) != Overlap::None))?;
        Some(survey)
    }
}

fn to_decimals(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}
