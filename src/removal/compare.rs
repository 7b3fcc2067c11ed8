//! Compares what a product shows with what was found at the same places.

use std::collections::BTreeMap;

use leadline_algorithms::Extent;

use super::nodes::{Node, Nodes};
use super::peaks::{Peak, peaks};
use super::provenance::Why;
use super::shoal::{Reference, Removal, Section, notable};
use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Bounds, ProductCrs, turn_toward};

/// The most nodes along a side that are compared at once. A shoal on the border of two windows is listed twice.
const WINDOW: usize = 1024;

/// The nodes on each side of a shoal that its section shows.
const SECTION_NODES: i32 = 8;

pub fn windows(extent: Extent) -> Vec<Extent> {
    let side = WINDOW as i32;
    let row_of_windows = |south| {
        let window = move |west| Extent::new(west, south, west + side, south + side).intersection(&extent);
        (extent.west..extent.east).step_by(WINDOW).map(window)
    };
    (extent.south..extent.north).step_by(WINDOW).flat_map(row_of_windows).collect()
}

/// All the nodes are on one lattice.
pub struct Comparison<'a> {
    pub reference: Reference,
    /// The start of the names of the product's datasets.
    pub product: &'a str,
    pub found: &'a Nodes,
    pub shown: &'a Nodes,
    /// The product's surveys, where they are at hand. One of them may have sounded a node that another gives.
    pub surveys: &'a [Nodes],
}

/// What the nodes of one shoal have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cause<'a> {
    provenance: u32,
    replaced_by: Option<&'a str>,
    why: Why,
}

impl Comparison<'_> {
    pub fn has_losses(&self) -> bool {
        self.lost().next().is_some()
    }

    fn lost(&self) -> impl Iterator<Item = ((i32, i32), Node)> {
        let found =
            self.found.extent.cells().filter_map(|(column, row)| Some(((column, row), self.found.at(column, row)?)));
        found.filter(|((column, row), node)| self.is_lost(*column, *row, *node))
    }

    pub fn removals(&self, transformers: &mut Transformers) -> Result<Vec<Removal>> {
        let mut lost = BTreeMap::<Cause, Vec<(i32, i32)>>::new();
        for ((column, row), found) in self.lost() {
            lost.entry(self.cause(column, row, found)).or_default().push((column, row));
        }

        let mut removals = Vec::new();
        for (cause, nodes) in &lost {
            for peak in peaks(nodes, self.found).iter().filter(|peak| !self.is_slope_of_coarse_node(peak)) {
                removals.push(self.removal(cause, peak, transformers)?);
            }
        }
        Ok(removals)
    }

    fn is_lost(&self, column: i32, row: i32, found: Node) -> bool {
        let is_gone = match self.shown.depth(column, row) {
            Some(shown) => shown > found.depth && shown - found.depth > notable(found.depth),
            // A coarser product need not cover the area of a finer one.
            None => self.reference != Reference::FinerProduct,
        };
        is_gone && !self.found.provenance(found).is_interpolated
    }

    /// A mean in a coarse node is deeper than the top of its slope, and its uncertainty says so.
    fn is_slope_of_coarse_node(&self, peak: &Peak) -> bool {
        let (column, row) = peak.position;
        let nodes = self.found.at(column, row).zip(self.shown.at(column, row));
        let is_reached =
            nodes.is_some_and(|(found, shown)| shown.depth - shown.uncertainty - found.depth <= notable(found.depth));
        self.reference == Reference::FinerProduct && !peak.stands_out && is_reached
    }

    fn cause(&self, column: i32, row: i32, node: Node) -> Cause<'_> {
        let found = self.found.provenance(node);
        let mut present =
            [self.shown].into_iter().chain(self.surveys).filter_map(|one| Some(one.provenance(one.at(column, row)?)));
        let shown = self.shown.at(column, row).map(|shown| self.shown.provenance(shown));
        let replacer = shown.map(|shown| present.find(|other| other.could_have_found(found)).unwrap_or(shown));
        Cause {
            provenance: node.provenance,
            replaced_by: replacer.map(|replacer| replacer.survey.as_str()),
            why: replacer.map_or(Why::NoDepth, |replacer| replacer.why_it_replaces(found)),
        }
    }

    fn removal(&self, cause: &Cause, peak: &Peak, transformers: &mut Transformers) -> Result<Removal> {
        let (column, row) = peak.position;
        let lattice = self.found.lattice;
        let place = lattice.bounds(Extent::cell(column, row));
        let section =
            |nodes: &Nodes| (-SECTION_NODES..=SECTION_NODES).map(|east| nodes.depth(column + east, row)).collect();
        Ok(Removal {
            reference: self.reference,
            products: vec![self.product.into()],
            issued: None,
            epsg: lattice.crs.epsg(),
            place,
            degrees: in_degrees(place, lattice.crs, transformers)?,
            depth: self.found.depth(column, row).unwrap_or(f32::NAN),
            depth_now: self.shown.depth(column, row),
            nodes: peak.nodes,
            stands_out: peak.stands_out,
            found: self.found.provenances[cause.provenance as usize].clone(),
            replaced_by: cause.replaced_by.map(String::from),
            why: cause.why,
            section: Section {
                metres_a_node: lattice.spacing(row).x as f32,
                before: section(self.found),
                after: section(self.shown),
            },
        })
    }
}

/// The box in degrees round a small box in a product's CRS.
pub(super) fn in_degrees(place: Bounds, crs: ProductCrs, transformers: &mut Transformers) -> Result<Bounds> {
    let transformer = transformers.between(&crs.into(), &ProductCrs::WGS84.into())?;
    let (middle, _) = transformer.point(place.centre()).unwrap_or_default();
    let corners = place.outline(1).into_iter().filter_map(|corner| transformer.point(corner));
    Ok(Bounds::round(corners.map(|(x, y)| (x + turn_toward(x, middle), y))).unwrap_or(Bounds::new(0.0, 0.0, 0.0, 0.0)))
}
