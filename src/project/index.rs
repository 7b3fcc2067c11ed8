//! What a build's folder holds: as GeoJSON for people, and as a list for packaging.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::state::{Access, CellState, State, write_if_changed};
use crate::model::{DisplayScales, Producer};
use crate::report::{rounded, write_features};
use crate::{Error, Result};

const FAULTS: &str = ".leadline/faults.json";
const SCALES: &str = ".leadline/scales.json";
const PRODUCER: &str = ".leadline/producer.json";

pub fn write(state: &State, cells: &BTreeMap<String, CellState>, producer: &Producer, faults: &[&str]) -> Result<()> {
    let feature = |(name, cell): (&String, &CellState)| {
        let edition = cell.edition.as_ref().filter(|_| !cell.cancelled)?;
        let ring: Vec<_> = edition
            .outline
            .iter()
            .chain(edition.outline.first())
            .map(|(x, y)| [rounded(*x, 8), rounded(*y, 8)])
            .collect();
        Some(json!({
            "type": "Feature",
            "geometry": {"type": "Polygon", "coordinates": [ring]},
            "properties": {
                "dataset": format!("{name}.H5"),
                "edition": edition.number,
                "issue_date": edition.issue_date,
                "crs": format!("EPSG:{}", edition.epsg),
                "nodes": edition.nodes,
                "surveys": cell.surveys,
                "sha256": edition.sha256,
            },
        }))
    };
    let collection = |name: &str, features: &mut dyn Iterator<Item = serde_json::Value>| {
        let path = state.output.join(name);
        let mut bytes = Vec::new();
        write_features(&mut bytes, features).map_err(Error::io(&path))?;
        write_if_changed(&path, &bytes)
    };
    collection("index.geojson", &mut cells.iter().filter_map(feature))?;
    collection("deeper.geojson", &mut cells.values().flat_map(|cell| cell.deeper.clone()))?;
    write_if_changed(&state.output.join(FAULTS), json!(faults).to_string().as_bytes())?;
    write_if_changed(&state.output.join(PRODUCER), json!(producer).to_string().as_bytes())
}

/// Keeps each product's display scales, by the start of its datasets' names.
pub fn write_scales(state: &State, scales: &BTreeMap<String, DisplayScales>) -> Result<()> {
    write_if_changed(&state.output.join(SCALES), json!(scales).to_string().as_bytes())
}

/// A build by release 0.1 has none.
fn read_scales(folder: &Path) -> Result<BTreeMap<String, DisplayScales>> {
    let path = folder.join(SCALES);
    match std::fs::read(&path) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(BTreeMap::new()),
        found => serde_json::from_slice(&found.map_err(Error::io(&path))?)
            .map_err(|error| Error::file(&path, format!("is damaged ({error}); run the build again"))),
    }
}

/// A dataset of a build.
#[derive(Clone)]
pub struct Built {
    pub path: PathBuf,
    pub edition: u32,
    pub sha256: String,
    pub cancelled: bool,
    pub producer: Producer,
    pub display_scales: Option<DisplayScales>,
    /// Its surveys whose depths are on another datum than it says.
    pub unconverted: Vec<String>,
    /// The first fault of the last build, if that was incomplete.
    pub fault: Option<String>,
}

/// The datasets in a folder, if it is a build's.
pub fn built(folder: &Path) -> Result<Option<Vec<Built>>> {
    if !State::is_build(folder) {
        return Ok(None);
    }
    let state = State::open(folder, Access::ReadOnly)?;
    let producer =
        std::fs::read(folder.join(PRODUCER)).ok().and_then(|bytes| serde_json::from_slice::<Producer>(&bytes).ok());
    let producer = producer
        .ok_or_else(|| Error::file(folder, "its build has not finished; run `leadline build` without --shard"))?;
    let faults =
        std::fs::read(folder.join(FAULTS)).ok().and_then(|bytes| serde_json::from_slice::<Vec<String>>(&bytes).ok());
    let fault = faults.and_then(|faults| faults.into_iter().next());
    let scales = read_scales(folder)?;
    let dataset = |(name, cell): (String, CellState)| {
        let edition = cell.edition?;
        let path = if cell.cancelled { state.withdrawn(&name) } else { state.dataset(&name) };
        let producer = Producer { navigation_purpose: cell.navigation_purpose, ..Producer::default() }.or(&producer);
        Some(Built {
            path,
            edition: edition.number,
            sha256: edition.sha256,
            cancelled: cell.cancelled,
            producer,
            display_scales: scales.iter().find(|(prefix, _)| name.starts_with(*prefix)).map(|(_, scales)| *scales),
            unconverted: cell.unconverted,
            fault: fault.clone(),
        })
    };
    Ok(Some(state.cells()?.into_iter().filter_map(dataset).collect()))
}
