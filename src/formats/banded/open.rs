//! Adds the sidecars to what a grid states, and finds its band of depths.

use std::path::Path;
use std::sync::Arc;

use super::band::{Band, Samples, Transform};
use super::metadata::Metadata;
use super::raster::{BandedRaster, Layer};
use super::roles::Roles;
use crate::formats::heading::Heading;
use crate::formats::reader::{Opened, OpenedGrid, ReadHints};
use crate::formats::stated::{Basis, Remarks, Signs, Stated, Statements};
use crate::geodesy::{Crs, VerticalCrs};
use crate::model::{Code, Notice, Raster, RasterDescription, Unit, simplified, words};
use crate::{Error, Result};

/// Words in a file's name which suggest that it holds a by-product of a survey, not depths.
const BY_PRODUCTS: [&str; 7] = ["hillshade", "hs", "backscatter", "uncertainty", "uncert", "density", "tid"];

/// A grid as its reader found it.
pub struct Banded {
    pub format: String,
    pub samples: Arc<dyn Samples>,
    pub columns: usize,
    pub rows: usize,
    pub metadata: Metadata,
    /// What the file states of its CRS, apart from GDAL's metadata.
    pub own: Stated,
    /// Why it looks like a picture rather than a grid of depths, if it does.
    pub picture: Option<&'static str>,
}

impl Banded {
    pub fn open(mut self, path: &Path, guide: &ReadHints) -> Result<OpenedGrid> {
        self.metadata.update_from_sidecar(path)?;
        let refusal = |cause: &str| Error::file(path, cause);
        let transform = self.metadata.transform.or_else(|| world_file(path));
        let transform =
            transform.ok_or_else(|| refusal("is rotated, or has no georeferencing; rewrite it with `gdalwarp`"))?;
        let frame =
            transform.frame(self.columns, self.rows).ok_or_else(|| refusal("its corner or cell size is unusable"))?;

        let roles = Roles::of(&self.metadata.bands, guide.band.as_deref()).map_err(|cause| refusal(&cause))?;
        if self.metadata.bands.iter().any(|band| !band.scale.is_normal() || !band.offset.is_finite()) {
            return Err(refusal("the scale or the offset of its values is unusable"));
        }
        let mut stated = self.stated(&roles);
        if guide.band.is_none() {
            stated.unsure_band = roles.unsure.clone();
            stated.picture = self.picture.filter(|_| !is_described(&self.metadata.bands[roles.depth]));
            note_doubtful_bands(path, &self.metadata.bands, &roles, &mut stated.remarks);
        }
        if roles.contributor.is_some() && self.metadata.records.is_empty() {
            let message = "its contributors have no attribute table; put its .aux.xml beside it";
            stated.remarks.notices.push(Notice::new(Code::NO_ATTRIBUTE_TABLE, message));
        }

        let Self { samples, metadata: Metadata { bands, records, .. }, .. } = self;
        let layer = move |index: usize, factor: f64| Layer { index, band: bands[index].clone(), factor };
        let as_stored = layer(roles.depth, 1.0);
        let sampled = Arc::clone(&samples);
        let opened = Opened::new(stated, move |meaning, remarks| {
            remarks.detail(
                "vertical values",
                format!("band {}: {}, in {}", roles.depth + 1, meaning.direction, meaning.unit),
            );
            Ok(Box::new(BandedRaster {
                samples,
                transform,
                description: RasterDescription { records, ..RasterDescription::new("", frame) },
                depth: layer(roles.depth, meaning.to_depth()),
                uncertainty: roles.uncertainty.map(|band| layer(band, meaning.tvu.factor())),
                contributor: roles.contributor,
            }) as Box<dyn Raster>)
        });
        Ok(opened.with_signs(move || signs(&*sampled, &as_stored)))
    }

    /// What is stated, in GDAL's order: the band's own fields, then the `.aux.xml`, then the file's CRS.
    fn stated(&mut self, roles: &Roles) -> Stated {
        let mut stated = Stated::new(&self.format);
        stated.has_bands = true;

        let band = &self.metadata.bands[roles.depth];
        add_unit(&mut stated.unit, &band.unit);
        stated.add_vertical_crs("its band", band.vertical.clone());
        Heading::new(&band.name).state(&mut stated);

        if let Some(text) = &self.metadata.crs {
            let crs = Crs::parse(text);
            stated.add_vertical_crs(
                "its .aux.xml",
                crs.as_ref().map_or_else(|| VerticalCrs::within(text), |crs| crs.vertical.clone()),
            );
            stated.crs.add_understood(Basis::Field, "its .aux.xml", crs);
        }
        stated.append(std::mem::take(&mut self.own));
        // This item comes last because programs copy it from file to file, even when they change the datum.
        stated.add_reference(Basis::Field, "its VERTICAL_DATUM", self.metadata.reference.clone());

        stated.tvu.is_absent = roles.uncertainty.is_none();
        if let Some(band) = roles.uncertainty.map(|band| &self.metadata.bands[band]) {
            add_unit(&mut stated.tvu.unit, &band.unit);
            Heading::new(&band.name).state_uncertainty(&mut stated.tvu);
        }
        stated
    }
}

/// Whether anything says that a band holds lengths.
fn is_described(band: &Band) -> bool {
    band.scale != 1.0
        || band.offset != 0.0
        || band.unit.parse::<Unit>().is_ok()
        || Heading::new(&band.name).role.is_some()
}

fn add_unit(units: &mut Statements<Unit>, name: &str) {
    if !["", "unknown", "none", "unspecified"].contains(&simplified(name).as_str()) {
        units.add_understood(Basis::Field, format!("its unit '{name}'"), name.parse().ok());
    }
}

fn note_doubtful_bands(path: &Path, bands: &[Band], roles: &Roles, remarks: &mut Remarks) {
    if Heading::new(&bands[roles.depth].name).role.is_some() {
        return;
    }
    if bands.len() > 1 && roles.uncertainty.is_none() {
        let message = format!("only band {} is read, and none is named as depths; --band chooses", roles.depth + 1);
        remarks.notices.push(Notice::new(Code::BANDS_UNREAD, message));
    }

    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    if let Some(word) = words(&name).into_iter().find(|word| BY_PRODUCTS.contains(&word.as_str())) {
        let message = format!("is read as depths, though '{word}' in its name suggests that it holds something else");
        remarks.notices.push(Notice::new(Code::STATEMENT_UNCLEAR, message));
    }
}

/// Samples the signs in blocks spread over the grid. Damage is ignored here, and is reported when the grid is read.
fn signs(samples: &dyn Samples, layer: &Layer) -> Signs {
    let mut signs = Signs::default();
    for &block in Signs::spread(samples.blocks()) {
        let mut values = vec![0.0; block.columns];
        let _ = samples.read(block, &[layer.index], &mut |_, _, stored| {
            layer.convert(stored, &mut values);
            signs.add(values.iter().map(|value| f64::from(*value)));
        });
    }
    signs
}

/// Reads the georeferencing in a world file: six numbers, of which the last two are the centre of the first cell.
fn world_file(path: &Path) -> Option<Transform> {
    let endings = ["tfw", "TFW", "tifw", "tiffw", "wld"];
    let text = endings.iter().find_map(|ending| std::fs::read_to_string(path.with_extension(ending)).ok())?;
    let numbers: Vec<f64> = text.split_whitespace().map_while(|number| number.parse().ok()).collect();
    match numbers[..] {
        [width, 0.0, 0.0, height, x, y] => Some(Transform { x, y, is_centre: true, width, height }),
        _ => None,
    }
}
