//! GDAL's metadata, in the form of the TIFF tag or of the `.aux.xml`.

use std::path::Path;

use roxmltree::{Document, Node};

use super::attribute_table;
use crate::formats::xml::text_of;
use crate::model::{QualityRecord, VerticalReference};
use crate::{Error, Result};

/// What is said of a band.
#[derive(Clone, Default)]
pub struct Band {
    pub name: String,
    pub unit: String,
    pub scale: Option<f64>,
    pub offset: f64,
}

#[derive(Default)]
pub struct Metadata {
    pub bands: Vec<Band>,
    /// Each text that gives a CRS.
    pub systems: Vec<String>,
    pub reference: Option<VerticalReference>,
    pub records: Vec<QualityRecord>,
}

impl Metadata {
    pub fn new(bands: usize) -> Self {
        Self { bands: vec![Band::default(); bands.max(1)], ..Self::default() }
    }

    /// Takes what some XML states in place of what was stated before. `origin` is its file.
    pub fn update(&mut self, origin: &Path, xml: &str) -> Result<()> {
        if xml.is_empty() {
            return Ok(());
        }
        let document =
            Document::parse(xml).map_err(|error| Error::file(origin, format!("its metadata is not XML: {error}")))?;

        for node in document.descendants() {
            self.read_item(node);
        }
        if let Some(records) = attribute_table::records(document.root()) {
            self.records = records;
        }
        self.systems.extend(text_of(document.root(), "SRS"));
        Ok(())
    }

    fn read_item(&mut self, node: Node) {
        // The .aux.xml numbers its bands from 1, and the tag from 0.
        let in_sidecar = node.parent().and_then(|parent| parent.attribute("band"));
        let band = match in_sidecar {
            Some(number) => number.parse::<usize>().ok().and_then(|number| number.checked_sub(1)),
            None => node.attribute("sample").and_then(|number| number.parse().ok()),
        };
        let fact = if in_sidecar.is_some() { node.tag_name().name() } else { node.attribute("role").unwrap_or("") };

        let text = node.text().unwrap_or("").trim();
        match (band.and_then(|band| self.bands.get_mut(band)), fact.to_lowercase().as_str()) {
            (Some(band), "description") => band.name = text.into(),
            (Some(band), "unittype") => band.unit = text.into(),
            (Some(band), "scale") => band.scale = text.parse().ok(),
            (Some(band), "offset") => band.offset = text.parse().unwrap_or(0.0),
            _ if node.attribute("name") == Some("VERTICAL_DATUM") => {
                self.reference = Some(VerticalReference::named(text));
            }
            _ => {}
        }
    }
}
