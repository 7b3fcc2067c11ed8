//! Finds datasets that an ECDIS would display at the same place and the same scale (S-98 11.2.1).

use geo::{CoordsIter, Polygon};

use super::entry::Entry;
use super::polygon::{bounds, intersection, thickness};
use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Bounds, DisplayScales, ProductCrs};
use crate::s102::Footprint;

/// Where, and at which scales, an ECDIS displays a dataset.
pub struct DisplayedDataset<'a> {
    pub name: &'a str,
    /// A dataset without display scales is displayed at all scales.
    pub scales: Option<DisplayScales>,
    /// The resolution.
    pub metres: f64,
    pub polygons: &'a [Polygon],
    /// `None` if the dataset's file is not available.
    pub footprint: Option<&'a Footprint>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OverlapKind {
    /// Grid cells that have depths overlap by more than one cell of the coarser grid.
    Cells,
    /// The coverage polygons in the catalogue overlap by as much.
    Polygons,
}

pub struct Overlap {
    /// The indices of the two datasets in the list, the lower first.
    pub pair: [usize; 2],
    pub kind: OverlapKind,
    /// Longitude and latitude.
    pub near: (f64, f64),
}

impl Overlap {
    pub fn describe(&self, all: &[DisplayedDataset]) -> String {
        let [first, second] = self.pair.map(|index| all[index].name);
        let (longitude, latitude) = self.near;
        format!("{first} and {second} overlap near {longitude:.5}, {latitude:.5} at a scale that both are shown at")
    }
}

impl<'a> DisplayedDataset<'a> {
    pub fn of(entry: &'a Entry, footprint: Option<&'a Footprint>) -> Self {
        Self { name: &entry.name, scales: entry.scales, metres: entry.metres(), polygons: &entry.coverage, footprint }
    }

    /// A bounding box around both the polygons and the grid, since the two may disagree.
    fn bounding_box(&self, transformers: &mut Transformers) -> Result<Option<Bounds>> {
        let mut points: Vec<(f64, f64)> = self.polygons.iter().flat_map(Polygon::coords_iter).map(Into::into).collect();
        if let Some(footprint) = self.footprint {
            let transformer = transformers.between(&footprint.crs.into(), &ProductCrs::WGS84.into())?;
            points.extend(footprint.frame.bounds().outline(2).into_iter().filter_map(|point| transformer.point(point)));
        }
        Ok(Bounds::round(points))
    }
}

pub fn overlaps(all: &[DisplayedDataset]) -> Result<Vec<Overlap>> {
    let mut transformers = Transformers::default();
    let mut boxes = Vec::new();
    for (index, dataset) in all.iter().enumerate() {
        boxes.extend(dataset.bounding_box(&mut transformers)?.map(|extent| (index, extent)));
    }
    boxes.sort_by(|a, b| a.1.west.total_cmp(&b.1.west));

    let mut found = Vec::new();
    for (position, &(own, extent)) in boxes.iter().enumerate() {
        let candidates = boxes[position + 1..].iter().take_while(|(_, other)| other.west <= extent.east);
        for &(other, _) in candidates.filter(|(_, other)| extent.meets(*other)) {
            let pair = [own.min(other), own.max(other)];
            let [a, b] = pair.map(|index| &all[index]);
            if a.scales.zip(b.scales).is_some_and(|(a, b)| !a.overlaps(b)) {
                continue;
            }

            let of_cells = of_cells(a, b, &mut transformers)?;
            found.extend(of_cells.map(|near| Overlap { pair, kind: OverlapKind::Cells, near }));
            found.extend(of_polygons(pair, a, b));
        }
    }
    found.sort_by_key(|overlap| overlap.pair);
    Ok(found)
}

fn of_cells(a: &DisplayedDataset, b: &DisplayedDataset, transformers: &mut Transformers) -> Result<Option<(f64, f64)>> {
    let pair = if a.metres >= b.metres { a.footprint.zip(b.footprint) } else { b.footprint.zip(a.footprint) };
    let Some((coarser, finer)) = pair else { return Ok(None) };
    let Some(position) = coarser.overlap_with(finer, transformers)? else { return Ok(None) };
    Ok(transformers.between(&coarser.crs.into(), &ProductCrs::WGS84.into())?.point(position))
}

fn of_polygons(pair: [usize; 2], a: &DisplayedDataset, b: &DisplayedDataset) -> Option<Overlap> {
    let others: Vec<_> = b.polygons.iter().filter_map(|other| Some((other, bounds(other)?))).collect();
    let mut shared = Vec::new();
    for own in a.polygons {
        let extent = bounds(own)?;
        for (other, _) in others.iter().filter(|(_, other_extent)| extent.meets(*other_extent)) {
            shared.extend(intersection(own, other));
        }
    }

    let cell = a.metres.max(b.metres);
    shared.retain(|part| thickness(part) > cell);
    let thickest = shared.iter().max_by(|a, b| thickness(a).total_cmp(&thickness(b)))?;
    Some(Overlap { pair, kind: OverlapKind::Polygons, near: bounds(thickest)?.centre() })
}
