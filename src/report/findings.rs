//! The places where a surface does not meet its order, as GeoJSON.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};
use leadline_algorithms::{Order, Region, Run};
use serde_json::{Value, json};

use super::geojson::rounded;
use crate::Result;
use crate::geodesy::Transformer;
use crate::model::{Lattice, ProductCrs, turn_toward};
use crate::quality::Shortfall;

/// A polygon for each holiday, and a point for each other shortfall.
pub fn shortfall_features(
    shortfalls: &[Shortfall],
    lattice: &Lattice,
    order: Order,
) -> Result<impl Iterator<Item = Value>> {
    let mut to_degrees = Transformer::new(&lattice.crs.into(), &ProductCrs::WGS84.into())?;
    let feature = move |shortfall: &Shortfall| {
        let (x, y) = lattice.node(shortfall.column, shortfall.row);
        let (longitude, latitude) = to_degrees.point((x, y)).unwrap_or((f64::NAN, f64::NAN));
        let mut corner = |[column, row]: [f64; 2]| {
            let (east, north) = to_degrees.point(lattice.position(column, row)).unwrap_or((longitude, latitude));
            // A holiday across 180 degrees stays in one piece.
            json!([rounded(east + turn_toward(east, longitude), 8), rounded(north, 8)])
        };
        let geometry = match &shortfall.region {
            Some(region) => {
                let closed = |ring: &Vec<[f64; 2]>| ring.iter().chain(ring.first()).copied().map(&mut corner).collect();
                json!({"type": "Polygon", "coordinates": outline(region).iter().map(closed).collect::<Vec<Vec<Value>>>()})
            }
            None => json!({"type": "Point", "coordinates": [rounded(longitude, 8), rounded(latitude, 8)]}),
        };

        let decimals = if lattice.crs.is_geographic() { 8 } else { 2 };
        let spacing = lattice.spacing(shortfall.row);
        let properties = json!({
            "kind": shortfall.kind.name(),
            "cells": shortfall.cells,
            "area": rounded(shortfall.cells as f64 * spacing.x * spacing.y, 2),
            "depth": rounded(shortfall.node.depth, 2),
            "uncertainty": rounded(shortfall.node.uncertainty, 2),
            "allowed_tvu": rounded(order.tvu(shortfall.node.depth.into()), 3),
            "x": rounded(x, decimals),
            "y": rounded(y, decimals),
            "longitude": rounded(longitude, 8),
            "latitude": rounded(latitude, 8),
        });
        json!({"type": "Feature", "geometry": geometry, "properties": properties})
    };
    Ok(shortfalls.iter().map(feature))
}

/// The outline, in columns and rows, of a region whose cells join along their edges. The outer ring comes first and
/// runs anticlockwise. The rings of any holes follow.
fn outline(region: &Region) -> Vec<Vec<[f64; 2]>> {
    let rectangle = |run: &Run| {
        let corners = [[run.west, run.row], [run.east, run.row], [run.east, run.row + 1], [run.west, run.row + 1]];
        corners.map(|corner| corner.map(f64::from)).to_vec()
    };
    let rectangles: Vec<Vec<[f64; 2]>> = region.0.iter().map(rectangle).collect();
    let mut overlay = FloatOverlay::from_subj_custom(&rectangles, OverlayOptions::<f64, i64>::ogc(), Solver::default());
    overlay.overlay(OverlayRule::Subject, FillRule::NonZero).into_iter().next().unwrap_or_default()
}
