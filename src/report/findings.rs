//! Where a surface falls short of its order, as GeoJSON.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};
use leadline_algorithms::{Order, Region, Run};
use serde_json::{Value, json};

use super::geojson::rounded;
use crate::Result;
use crate::quality::Lapse;
use crate::geodesy::Transformer;
use crate::model::{Lattice, ProductCrs, turn_toward};

/// A polygon for each holiday, and a point for all else.
pub fn lapse_features(lapses: &[Lapse], lattice: &Lattice, order: Order) -> Result<impl Iterator<Item = Value>> {
    let mut to_degrees = Transformer::new(&lattice.crs.into(), &ProductCrs::WGS84.into())?;
    let feature = move |lapse: &Lapse| {
        let (x, y) = lattice.node(lapse.column, lapse.row);
        let (longitude, latitude) = to_degrees.point((x, y)).unwrap_or((f64::NAN, f64::NAN));
        let mut corner = |[column, row]: [f64; 2]| {
            let (east, north) = to_degrees.point(lattice.position(column, row)).unwrap_or((longitude, latitude));
            // A holiday across 180 degrees stays in one piece.
            json!([rounded(east + turn_toward(east, longitude), 8), rounded(north, 8)])
        };
        let geometry = match &lapse.region {
            Some(region) => {
                let closed = |ring: &Vec<[f64; 2]>| ring.iter().chain(ring.first()).copied().map(&mut corner).collect();
                json!({"type": "Polygon", "coordinates": outline(region).iter().map(closed).collect::<Vec<Vec<Value>>>()})
            }
            None => json!({"type": "Point", "coordinates": [rounded(longitude, 8), rounded(latitude, 8)]}),
        };

        let decimals = if lattice.crs.is_geographic() { 8 } else { 2 };
        let spacing = lattice.spacing(lapse.row);
        let properties = json!({
            "kind": lapse.kind.name(),
            "cells": lapse.cells,
            "area": rounded(lapse.cells as f64 * spacing.x * spacing.y, 2),
            "depth": rounded(lapse.node.depth, 2),
            "uncertainty": rounded(lapse.node.uncertainty, 2),
            "allowed_tvu": rounded(order.tvu(lapse.node.depth.into()), 3),
            "x": rounded(x, decimals),
            "y": rounded(y, decimals),
            "longitude": rounded(longitude, 8),
            "latitude": rounded(latitude, 8),
        });
        json!({"type": "Feature", "geometry": geometry, "properties": properties})
    };
    Ok(lapses.iter().map(feature))
}

/// The rings round a region whose cells join along edges, in columns and rows: the outer one anticlockwise, then any holes.
fn outline(region: &Region) -> Vec<Vec<[f64; 2]>> {
    let rectangle = |run: &Run| {
        let corners = [[run.west, run.row], [run.east, run.row], [run.east, run.row + 1], [run.west, run.row + 1]];
        corners.map(|corner| corner.map(f64::from)).to_vec()
    };
    let rectangles: Vec<Vec<[f64; 2]>> = region.0.iter().map(rectangle).collect();
    let mut overlay = FloatOverlay::from_subj_custom(&rectangles, OverlayOptions::<f64, i64>::ogc(), Solver::default());
    overlay.overlay(OverlayRule::Subject, FillRule::NonZero).into_iter().next().unwrap_or_default()
}
