//! The horizontal and vertical datums of a sonar's raw files.

use crate::formats::stated::{Basis, Stated};
use crate::geodesy::Crs;
use crate::model::{ProductCrs, Unit, Vertical, VerticalReference, simplified};

/// The geographic CRS of a horizontal datum, from the names that acquisition software gives the datum.
pub fn geographic_crs(datum: &str) -> Option<Crs> {
    let code = match simplified(datum).as_str() {
        "wgs84" | "wgs1984" | "worldgeodeticsystem1984" => "4326",
        "nad83" | "northamerican1983" | "northamericandatum1983" => "4269",
        "nad27" | "northamerican1927" | "northamericandatum1927" => "4267",
        "etrs89" => "4258",
        "wgs72" => "4322",
        "ed50" | "european1950" => "4230",
        _ => return None,
    };
    Crs::parse(code)
}

/// What every raw sonar file states. `datum` is the file's name for its horizontal datum, and may be empty.
pub fn stated(format: &str, datum: &str, on_ellipsoid: bool) -> Stated {
    let mut stated = Stated::new(format);
    stated.in_degrees = true;
    stated.draft_applied = true;
    stated.tvu.is_absent = true;
    stated.thu.is_absent = true;
    stated.define(format, Vertical::Depth, Unit::METRE);

    let words = format!("its position system's datum {datum}");
    match simplified(datum).as_str() {
        // A sonar writes WGS84 whatever frame the GNSS corrections are in, so the user may override it.
        "" | "wgs84" => stated.crs.add(Basis::Custom, words, Crs::from(ProductCrs::WGS84)),
        _ => stated.crs.add_understood(Basis::Field, words, geographic_crs(datum)),
    }

    if on_ellipsoid {
        stated.add_reference(Basis::Field, "its heights", VerticalReference::Ellipsoid);
    }
    stated.remarks.detail("vertical values", "depth below the water line, positive down, in m");
    stated
}
