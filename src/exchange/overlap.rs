//! Datasets that an ECDIS would show in one place at one scale (S-98 11.2.1).

use super::entry::Entry;
use super::polygon::{METRES_A_DEGREE, Polygon};
use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Bounds, DisplayScales, ProductCrs};
use crate::s102::Footprint;

/// Grids may overlap by a cell of the coarser, and a straight outline along the steps of each adds up to another.
const OUTLINE_CELLS: f64 = 3.0;

/// That does not excuse a narrow dataset with this share of its outline within another's.
const WHOLE_SHARE: f64 = 0.9;

/// S-158:98 lets bounding boxes, being approximate, overlap by 0.01 degree. So are outlines.
const SLIGHT_METRES: f64 = 0.01 * METRES_A_DEGREE;

/// But more than this share of the smaller outline is no matter of its edge.
const SLIGHT_SHARE: f64 = 0.1;

/// Where and at which scales a dataset shows.
pub struct Shown<'a> {
    pub name: &'a str,
    /// Without any, it shows at all scales.
    pub scales: Option<DisplayScales>,
    /// The size of its cells.
    pub metres: f64,
    pub polygons: &'a [Polygon],
    /// If its file is at hand.
    pub footprint: Option<&'a Footprint>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    /// Cells with depths, by more than a cell of the coarser grid.
    Cells,
    /// The polygons in the catalogue.
    Polygons,
    /// The same, but only along an edge.
    PolygonEdges,
}

pub struct Overlap {
    /// The places of the two datasets in the list, the earlier first.
    pub pair: [usize; 2],
    pub depth: Depth,
    /// Longitude and latitude.
    pub near: (f64, f64),
}

impl Overlap {
    pub fn describe(&self, all: &[Shown]) -> String {
        let [first, second] = self.pair.map(|index| all[index].name);
        let (longitude, latitude) = self.near;
        format!("{first} and {second} overlap near {longitude:.5}, {latitude:.5} at a scale that both are shown at")
    }
}

impl<'a> Shown<'a> {
    pub fn of(entry: &'a Entry, footprint: Option<&'a Footprint>) -> Self {
        Self { name: &entry.name, scales: entry.scales, metres: entry.metres(), polygons: &entry.coverage, footprint }
    }

    /// A box round its polygons and its grid, which may disagree.
    fn reach(&self, transformers: &mut Transformers) -> Result<Option<Bounds>> {
        let mut points: Vec<(f64, f64)> = self.polygons.iter().flat_map(Polygon::points).map(Into::into).collect();
        if let Some(footprint) = self.footprint {
            let transformer = transformers.between(&footprint.crs.into(), &ProductCrs::WGS84.into())?;
            points.extend(footprint.frame.bounds().outline(2).into_iter().filter_map(|point| transformer.point(point)));
        }
        Ok(Bounds::round(points))
    }
}

pub fn overlaps(all: &[Shown]) -> Result<Vec<Overlap>> {
    let mut transformers = Transformers::default();
    let mut reaches = Vec::new();
    for (index, shown) in all.iter().enumerate() {
        reaches.extend(shown.reach(&mut transformers)?.map(|reach| (index, reach)));
    }
    reaches.sort_by(|a, b| a.1.west.total_cmp(&b.1.west));

    let mut found = Vec::new();
    for (place, &(own, reach)) in reaches.iter().enumerate() {
        let abreast = reaches[place + 1..].iter().take_while(|(_, other)| other.west <= reach.east);
        for &(other, _) in abreast.filter(|(_, other)| reach.meets(*other)) {
            let pair = [own.min(other), own.max(other)];
            let [a, b] = pair.map(|index| &all[index]);
            if a.scales.zip(b.scales).is_some_and(|(a, b)| !a.overlaps(b)) {
                continue;
            }

            let of_cells = of_cells(a, b, &mut transformers)?;
            let cells_keep_apart = of_cells.is_none() && a.footprint.is_some() && b.footprint.is_some();
            found.extend(of_cells.map(|near| Overlap { pair, depth: Depth::Cells, near }));
            found.extend(of_polygons(pair, a, b, cells_keep_apart));
        }
    }
    found.sort_by_key(|overlap| overlap.pair);
    Ok(found)
}

fn of_cells(a: &Shown, b: &Shown, transformers: &mut Transformers) -> Result<Option<(f64, f64)>> {
    let pair = if a.metres >= b.metres { a.footprint.zip(b.footprint) } else { b.footprint.zip(a.footprint) };
    let Some((coarser, finer)) = pair else { return Ok(None) };
    let Some(place) = coarser.overlap_with(finer, transformers)? else { return Ok(None) };
    Ok(transformers.between(&coarser.crs.into(), &ProductCrs::WGS84.into())?.point(place))
}

fn of_polygons(pair: [usize; 2], a: &Shown, b: &Shown, cells_keep_apart: bool) -> Option<Overlap> {
    let bounds = |polygon: &Polygon| Bounds::round(polygon.points().map(Into::into));
    let others: Vec<_> = b.polygons.iter().filter_map(|other| Some((other, bounds(other)?))).collect();
    let mut shared = Vec::new();
    for own in a.polygons {
        let reach = bounds(own)?;
        for (other, _) in others.iter().filter(|(_, other_reach)| reach.meets(*other_reach)) {
            shared.extend(own.intersection(other));
        }
    }

    let cell = a.metres.max(b.metres);
    let thickness = |part: &Polygon| part.in_metres(part.rings[0][0][1]).thickness();
    shared.retain(|part| thickness(part) > cell);
    let thickest = shared.iter().max_by(|a, b| thickness(a).total_cmp(&thickness(b)))?;

    let area = |polygons: &[Polygon]| polygons.iter().map(Polygon::area).sum::<f64>();
    let share = area(&shared) / area(a.polygons).min(area(b.polygons));
    if thickness(thickest) <= OUTLINE_CELLS * cell && (cells_keep_apart || share < WHOLE_SHARE) {
        return None;
    }

    let is_slight = thickness(thickest) <= SLIGHT_METRES && share <= SLIGHT_SHARE;
    let depth = if is_slight { Depth::PolygonEdges } else { Depth::Polygons };
    Some(Overlap { pair, depth, near: bounds(thickest)?.centre() })
}
