//! GDAL's metadata, in the form of the TIFF tag or of the `.aux.xml`.

use std::path::Path;

use roxmltree::{Document, Node};

use super::attribute_table;
use super::band::{Band, Transform};
use crate::formats::xml::{text_of, xml_text};
use crate::model::{QualityRecord, Vertical, VerticalReference, simplified};
use crate::{Error, Result};

type Fault = String;

#[derive(Default)]
pub struct Metadata {
    pub bands: Vec<Band>,
    pub transform: Option<Transform>,
    /// The text of a CRS.
    pub crs: Option<String>,
    pub reference: VerticalReference,
    pub records: Vec<QualityRecord>,
}

impl Metadata {
    /// Takes what the `.aux.xml` beside a file states. As in GDAL, it overrides the file.
    pub fn update_from_sidecar(&mut self, path: &Path) -> Result<()> {
        let sidecar = path.with_added_extension("aux.xml");
        if !sidecar.is_file() {
            return Ok(());
        }
        let bytes = std::fs::read(&sidecar).map_err(Error::io(&sidecar))?;
        self.update(&xml_text(&bytes)).map_err(|fault| Error::file(&sidecar, fault))
    }

    /// Reads GDAL's XML. Its values replace those that were read before.
    pub fn update(&mut self, xml: &str) -> std::result::Result<(), Fault> {
        if xml.is_empty() {
            return Ok(());
        }
        let document = Document::parse(xml).map_err(|error| format!("its metadata is not XML: {error}"))?;
        let root = document.root_element();

        for node in root.descendants().filter(Node::is_element) {
            self.read_item(node)?;
        }
        if let Some(records) = attribute_table::records(root) {
            self.records = records;
        }
        // ArcGIS keeps its CRS in an element of its own.
        self.crs = text_of(root, "SRS").or(text_of(root, "WKT")).or(self.crs.take());
        if let Some(text) = text_of(root, "GeoTransform") {
            self.transform = Some(transform(&text)?);
        }
        Ok(())
    }

    fn read_item(&mut self, node: Node) -> std::result::Result<(), Fault> {
        // The .aux.xml numbers its bands from 1, and the tag from 0.
        let in_sidecar = node.ancestors().take(3).find_map(|above| above.attribute("band"));
        let band = match in_sidecar {
            Some(number) => number.parse::<usize>().ok().and_then(|number| number.checked_sub(1)),
            None => node.attribute("sample").and_then(|number| number.parse().ok()),
        };
        let key = node.attribute("name").or(node.attribute("key")).map(simplified);
        let fact = node.attribute("role").map(simplified).or(key.as_ref().map(|key| format!("item {key}")));
        let fact = fact.unwrap_or_else(|| simplified(node.tag_name().name()));

        let text = node.text().unwrap_or("").trim();
        let number = || text.parse::<f64>().map_err(|_| format!("its {fact} '{text}' is not a number"));
        match (band.and_then(|band| self.bands.get_mut(band)), fact.as_str()) {
            (Some(band), "description") => band.name = text.into(),
            (Some(band), "unittype") => band.unit = text.into(),
            // GDAL stores the unit in these items when it converts netCDF.
            (Some(band), "item units" | "item unit") if band.unit.is_empty() => band.unit = text.into(),
            (Some(band), "scale") => band.scale = number()?,
            (Some(band), "offset") => band.offset = number()?,
            (Some(band), "nodatavalue") => band.no_data = vec![number()?],
            (Some(band), "item banddirection" | "item positive") => band.vertical.direction = direction(text),
            (_, "item verticaldatum" | "item verticaldatumname") => self.reference = VerticalReference::named(text),
            _ => {}
        }
        Ok(())
    }
}

/// CARIS writes Height, Depth or NAP, for not applicable; CF writes up or down.
fn direction(text: &str) -> Option<Vertical> {
    match simplified(text).as_str() {
        "height" | "up" => Some(Vertical::Elevation),
        "depth" | "down" => Some(Vertical::Depth),
        _ => None,
    }
}

fn transform(text: &str) -> std::result::Result<Transform, Fault> {
    let numbers: Vec<f64> = text.split(',').map_while(|number| number.trim().parse().ok()).collect();
    match numbers[..] {
        [x, width, 0.0, y, 0.0, height] => Ok(Transform { x, y, is_centre: false, width, height }),
        _ => Err("its GeoTransform is rotated or damaged; rewrite the grid with `gdalwarp`".into()),
    }
}
