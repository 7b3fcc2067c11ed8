//! What a build's folder holds and what has changed in it, as GeoJSON.

use serde_json::{Value, json};

use super::change::Change;
use super::degrees::cut_at_180;
use super::removed::RemovedShoal;
use super::sheet::dataset_name;
use super::state::{CHANGES, DEEPER, INDEX, REMOVED, SheetState, SheetStates, State, write_if_changed};
use crate::model::Ring;
use crate::report::{rounded, write_features};
use crate::{Error, Result};

pub fn write_index(state: &State, sheets: &SheetStates) -> Result<()> {
    write(state, INDEX, sheets.iter().filter_map(|(name, sheet)| dataset_feature(name, sheet)))
}

pub fn write_places(state: &State, sheets: &SheetStates, changes: &[Change]) -> Result<()> {
    write(state, DEEPER, sheets.values().flat_map(|sheet| sheet.deeper.clone()))?;
    write(state, CHANGES, changes.iter().map(change_feature))
}

pub fn write_removed(state: &State, shoals: &[RemovedShoal]) -> Result<()> {
    write(state, REMOVED, shoals.iter().map(RemovedShoal::feature))
}

fn write(state: &State, name: &str, features: impl Iterator<Item = Value>) -> Result<()> {
    let path = state.output.join(name);
    let mut bytes = Vec::new();
    write_features(&mut bytes, features).map_err(Error::io(&path))?;
    write_if_changed(&path, &bytes)
}

fn dataset_feature(name: &str, sheet: &SheetState) -> Option<Value> {
    let edition = sheet.current()?;
    let closed = |ring: &Ring| {
        let points: Vec<_> = ring.iter().chain(ring.first()).map(|(x, y)| [rounded(*x, 8), rounded(*y, 8)]).collect();
        json!([points])
    };
    let geometry = match &cut_at_180(&edition.outline)[..] {
        [] => Value::Null,
        [whole] => json!({"type": "Polygon", "coordinates": closed(whole)}),
        parts => json!({"type": "MultiPolygon", "coordinates": parts.iter().map(closed).collect::<Vec<_>>()}),
    };
    Some(json!({
        "type": "Feature",
        "geometry": geometry,
        "properties": {
            "dataset": dataset_name(name),
            "edition": edition.number,
            "issue_date": edition.issue_date,
            "crs": format!("EPSG:{}", edition.epsg),
            "nodes": edition.nodes,
            "surveys": sheet.surveys,
            "sha256": edition.sha256,
        },
    }))
}

fn change_feature(change: &Change) -> Value {
    json!({
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [change.longitude, change.latitude]},
        "properties": change,
    })
}
