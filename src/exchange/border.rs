//! The border between a dataset and its neighbours, at which its coverage polygons end.

use geo::{Coord, MapCoords, Polygon};

use super::polygon::{
    METRES_A_DEGREE, bounds, fault, from_rings, intersection, on_the_map, rectangle, ring, thickness,
};
use crate::model::{Bounds, ProductCrs, Ring, turn_toward};

/// A dataset that reaches more cells than this beyond its zone is meant to cross the border.
const CELLS_BEYOND_ZONE: f64 = 2.0;

pub struct Border {
    /// In degrees. Its longitudes may pass 180.
    polygon: Polygon,
    longitude: f64,
}

impl Border {
    /// `None` if there are no rings, or if they may go round a pole.
    pub fn of_sheet(rings: &[Ring]) -> Option<Self> {
        let polygon = from_rings(rings.iter().map(|corners| ring(corners.iter().copied())));
        let whole = bounds(&polygon).filter(|whole| whole.east - whole.west < 180.0)?;
        Some(Self { polygon, longitude: whole.centre().0 })
    }

    /// The edges of a UTM zone that an outline only just crosses. `None` if there are none.
    pub fn of_zone(crs: ProductCrs, outline: &[Coord], metres: f64) -> Option<Self> {
        let zone = Some(crs.area()).filter(|area| area.east - area.west < 180.0)?;
        let (longitude, _) = zone.centre();
        let own = Bounds::round(outline.iter().map(|point| (point.x + turn_toward(point.x, longitude), point.y)))?;

        let up = CELLS_BEYOND_ZONE * metres / METRES_A_DEGREE;
        let across = up / own.north.abs().max(own.south.abs()).to_radians().cos();
        // `outward` is 1 for the east and the north, and -1 for the others.
        let edge = |zone: f64, own: f64, outward: f64, most: f64| {
            let beyond = (own - zone) * outward;
            if beyond > 0.0 && beyond <= most { zone } else { own + outward * most }
        };
        let border = Bounds::new(
            edge(zone.west, own.west, -1.0, across),
            edge(zone.south, own.south, -1.0, up),
            edge(zone.east, own.east, 1.0, across),
            edge(zone.north, own.north, 1.0, up),
        );
        (border.union(own) != border).then(|| Self { polygon: rectangle(border), longitude })
    }

    /// The parts of a polygon within the border, ready for a catalogue. `None` if they would be empty or faulty.
    pub fn clip(&self, polygon: &Polygon) -> Option<Vec<Polygon>> {
        let beside = polygon.map_coords(|point| Coord { x: point.x + turn_toward(point.x, self.longitude), ..point });
        let mut parts: Vec<Polygon> = intersection(&beside, &self.polygon).iter().flat_map(on_the_map).collect();
        // Rounding to a millimetre can leave nothing of a sliver.
        parts.retain(|part| !is_sliver(part));
        Some(parts).filter(|parts| !parts.is_empty() && parts.iter().all(|part| fault(part).is_none()))
    }
}

fn is_sliver(polygon: &Polygon) -> bool {
    /// In metres.
    const THINNEST: f64 = 0.005;
    polygon.exterior().0.len() < 4 || thickness(polygon) < THINNEST
}
