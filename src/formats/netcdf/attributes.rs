//! What a variable's attributes state, by the CF conventions.

use super::dataset::{Attributes, Dataset, Fault, Variable, as_written};
use crate::formats::banded::Band;
use crate::formats::heading::{Heading, Role};
use crate::formats::numeric::Numeric;
use crate::formats::stated::{Basis, Stated};
use crate::geodesy::{Crs, VerticalCrs};
use crate::model::{Vertical, VerticalReference, simplified};

/// The attributes in which writers give a CRS, on the grid mapping, the variable or the file.
const CRS_ATTRIBUTES: [&str; 12] = [
    "crs_wkt",
    "spatial_ref",
    "esri_pe_string",
    "epsg_code",
    "epsg",
    "proj4_params",
    "proj4text",
    "proj4string",
    "proj4",
    "proj4_string",
    "crs",
    "coordinate_system",
];

const DATUM_ATTRIBUTES: [&str; 3] = ["vertical_datum", "geopotential_datum_name", "geoid_name"];

/// The size in bytes of the variable's signed type, if `_Unsigned` says that it holds unsigned numbers.
pub fn unsigned_size(variable: &Variable) -> Option<usize> {
    match variable.numeric? {
        Numeric::Signed(size) if variable.attributes.text("_unsigned").eq_ignore_ascii_case("true") => Some(size),
        _ => None,
    }
}

/// The unsigned number with the bits of a signed one of this size.
pub fn unsigned(value: f64, size: usize) -> f64 {
    if value < 0.0 { value + 256f64.powi(size as i32) } else { value }
}

/// What netCDF writes in cells that were never given a value. Bytes have no such mark.
fn default_fill(numeric: Numeric) -> Option<f64> {
    match numeric {
        Numeric::Signed(1) | Numeric::Unsigned(1) => None,
        Numeric::Signed(size) => Some(1.0 - 256f64.powi(size as i32) / 2.0),
        Numeric::Unsigned(size) => Some(256f64.powi(size as i32) - 1.0),
        // The floating-point fill value, near 1e37, is beyond any depth and needs no special case.
        Numeric::Float(_) => None,
    }
}

pub fn band(dataset: &Dataset, variable: &Variable) -> Result<Band, Fault> {
    let attributes = &variable.attributes;
    let stored = |value: f64| unsigned_size(variable).map_or(value, |size| unsigned(value, size));
    let scale = attributes.number("scale_factor")?.map_or(1.0, as_written);
    let offset = attributes.number("add_offset")?.map_or(0.0, as_written);

    let fill = attributes.number("_fillvalue")?.or(variable.numeric.and_then(default_fill));
    let no_data = fill.into_iter().chain(attributes.numbers("missing_value")?).filter(|value| !value.is_nan());
    let range = attributes.numbers("valid_range")?;
    let least = range.first().copied().or(attributes.number("valid_min")?).map_or(f64::NEG_INFINITY, stored);
    let greatest = range.get(1).copied().or(attributes.number("valid_max")?).map_or(f64::INFINITY, stored);

    // A standard name such as sea_floor_depth_below_mean_sea_level is parsed like a column heading.
    let names = ["standard_name", "long_name"].map(|name| Heading::new(attributes.text(name)));
    let described = names.iter().filter(|heading| matches!(heading.role, Some(Role::Z(_))));
    let mut vertical = described.clone().map(Heading::vertical_crs).fold(VerticalCrs::default(), VerticalCrs::or);
    let mut positive = attributes.text("positive");
    if positive.is_empty() && vertical.direction.is_none() {
        positive = dataset.attributes.text("geospatial_vertical_positive");
    }
    vertical.direction = match simplified(positive).as_str() {
        "" => vertical.direction,
        "up" => Some(Vertical::Elevation),
        "down" => Some(Vertical::Depth),
        _ => return Err(format!("its attribute positive, '{positive}', is neither up nor down")),
    };

    Ok(Band {
        name: variable.name.clone(),
        unit: attributes.text("units").into(),
        scale,
        offset,
        no_data: no_data.map(stored).collect(),
        valid: least..=greatest,
        is_seabed: described.count() > 0,
        vertical,
    })
}

/// Adds the CRS and the vertical datum.
pub fn state_crs(dataset: &Dataset, variable: &Variable, in_degrees: bool, stated: &mut Stated) {
    let mapping_name = variable.attributes.text("grid_mapping").split(':').next().unwrap_or_default();
    let mapping = [mapping_name, "crs", "spatial_ref"].iter().find_map(|name| dataset.variable(name));
    let places: Vec<&Attributes> = mapping
        .map(|mapping| &mapping.attributes)
        .into_iter()
        .chain([&variable.attributes, &dataset.attributes])
        .collect();

    for attributes in &places {
        for name in CRS_ATTRIBUTES {
            let code = attributes.number(name).ok().flatten().map(|code| code.to_string());
            let text = code.unwrap_or(attributes.text(name).into());
            if !text.is_empty() {
                stated.crs.add_understood(Basis::Field, format!("its {name}"), Crs::parse(&text));
            }
        }
        for name in DATUM_ATTRIBUTES {
            stated.add_reference(Basis::Field, format!("its {name}"), VerticalReference::named(attributes.text(name)));
        }
    }

    let has_crs = stated.crs.iter().any(|crs| crs.value.is_some());
    if in_degrees && !has_crs {
        stated.crs.add(Basis::Field, "its attributes", geographic(dataset, mapping));
    }
}

/// The geographic CRS, for a file that names only its ellipsoid or the CRS of its bounds.
fn geographic(dataset: &Dataset, mapping: Option<&Variable>) -> Option<Crs> {
    const WGS84_INVERSE_FLATTENING: f64 = 298.257_223_563;

    let flattening = mapping.and_then(|mapping| mapping.attributes.number("inverse_flattening").ok()?);
    match flattening {
        // The tolerance excludes GRS 80, which many datums share. Its inverse flattening differs by 1.5e-6.
        Some(flattening) => Crs::parse("EPSG:4326").filter(|_| (flattening - WGS84_INVERSE_FLATTENING).abs() < 5e-7),
        None => Crs::parse(Some(dataset.attributes.text("geospatial_bounds_crs")).filter(|name| !name.is_empty())?)
            .filter(Crs::is_geographic),
    }
}
