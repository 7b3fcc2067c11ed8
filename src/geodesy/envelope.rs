//! Where a grid lies on the Earth.

use super::{Crs, Operation};
use crate::model::{Bounds, ProductCrs, Range, turn_toward};
use crate::{Error, Result};

/// Degrees that a grid may run outside its projection's area of use: the limit of the S-158 checks.
const OVERRUN: f64 = 1.0;

/// The box in degrees round a rectangle. West exceeds east where it crosses 180°.
pub fn geographic_bounds(crs: ProductCrs, bounds: Bounds) -> Result<Bounds> {
    if crs.is_geographic() {
        return Ok(bounds);
    }
    let mut proj = Operation::new(&crs.into(), &ProductCrs::WGS84.into())?;
    let mut locate = |point| proj.apply(point).ok_or_else(|| not_on_earth(crs, bounds));
    // Along an edge, latitude and longitude peak only at the corners and on the projection's axes.
    let origin = false_origin(crs);
    let nearest_x = origin.easting.clamp(bounds.west, bounds.east);
    let nearest_y = origin.northing.clamp(bounds.south, bounds.north);
    let (middle, _) = locate(bounds.centre())?;
    let mut longitudes = Range::default();
    let mut latitudes = Range::default();
    for x in [bounds.west, nearest_x, bounds.east] {
        for y in [bounds.south, nearest_y, bounds.north] {
            let (longitude, latitude) = locate((x, y))?;
            longitudes.add(longitude + turn_toward(longitude, middle));
            latitudes.add(latitude);
        }
    }

    let holds_pole = is_polar(crs) && nearest_x == origin.easting && nearest_y == origin.northing;
    if holds_pole {
        return Ok(Bounds::new(-180.0, latitudes.min, 180.0, latitudes.max));
    }
    let west = if longitudes.min < -180.0 { longitudes.min + 360.0 } else { longitudes.min };
    let east = if longitudes.max > 180.0 { longitudes.max - 360.0 } else { longitudes.max };
    Ok(Bounds::new(west, latitudes.min, east, latitudes.max))
}

fn is_polar(crs: ProductCrs) -> bool {
    matches!(crs.epsg(), 5041 | 5042)
}

/// Where a projection's axes cross.
struct Origin {
    easting: f64,
    northing: f64,
}

fn false_origin(crs: ProductCrs) -> Origin {
    if is_polar(crs) {
        return Origin { easting: 2e6, northing: 2e6 };
    }
    let is_southern = crs.epsg() > 32700;
    Origin { easting: 5e5, northing: if is_southern { 1e7 } else { 0.0 } }
}

fn not_on_earth(crs: ProductCrs, Bounds { west, south, east, north }: Bounds) -> Error {
    Error::Data(format!(
        "the data spans {west},{south} to {east},{north} in {crs}, which is no place on Earth; check --crs and the \
         order of the columns, or pick out the survey with --bounds"
    ))
}

/// Refuses a grid whose box in degrees runs too far from its projection's zone.
pub fn check_zone(crs: ProductCrs, geographic: Bounds) -> Result<()> {
    let Bounds { west, south, east, north } = geographic;
    let area = crs.area();
    let width = if east < west { east - west + 360.0 } else { east - west };
    if crs.is_geographic() && (width > 180.0 || west < -180.0 - 1e-9 || east > 180.0 + 1e-9) {
        return Err(Error::Data(format!(
            "the data spans longitudes {west:.2} to {east:.2}, which no survey does; if it crosses 180°, give a UTM \
             zone with --output-crs or grid each side with --bounds"
        )));
    }
    let from_edge = (west - area.west + 180.0).rem_euclid(360.0) - 180.0;
    let in_longitude = area.east - area.west > 6.0 || (from_edge >= -OVERRUN && from_edge + width <= 6.0 + OVERRUN);
    let slack = if crs.is_geographic() { 1e-9 } else { OVERRUN };
    if in_longitude && south >= area.south - slack && north <= area.north + slack {
        return Ok(());
    }
    let better = ProductCrs::zone_at(west + width / 2.0, south.midpoint(north));
    let other_zone = if better == crs { String::new() } else { format!("try --output-crs {better}, ") };
    Err(Error::Data(format!(
        "the grid spans longitudes {west:.2} to {east:.2} and latitudes {south:.2} to {north:.2}, which is more than \
         {OVERRUN}° outside {}; {other_zone}grid one zone at a time with --output-crs and --bounds, or grid in \
         degrees with a --resolution such as 1arcsec. If the survey is not there, check --crs and the order of the \
         columns",
        Crs::from(crs)
    )))
}

/// How far a position lies outside its CRS's area of use, if the CRS has one and the position is a place on Earth.
pub fn kilometres_outside(crs: &Crs, position: (f64, f64)) -> Option<f64> {
    const KILOMETRES_A_DEGREE: f64 = 111.2;

    let area = crs.area?;
    if crs.epsg.and_then(ProductCrs::from_epsg).is_some_and(|zone| is_well_within(zone, position)) {
        return Some(0.0);
    }
    let is_in_degrees = crs.is_geographic();
    let (longitude, latitude) =
        if is_in_degrees { position } else { Operation::new(crs, &ProductCrs::WGS84.into()).ok()?.apply(position)? };
    if latitude.abs() > 90.0 || longitude.abs() > 360.0 {
        return None;
    }

    let width = if area.east > area.west { area.east - area.west } else { area.east - area.west + 360.0 };
    let from_west = (longitude - area.west).rem_euclid(360.0);
    let across = (from_west - width).min(360.0 - from_west).max(0.0) * latitude.to_radians().cos();
    let up = latitude - latitude.clamp(area.south, area.north);
    Some(across.hypot(up) * KILOMETRES_A_DEGREE)
}

/// Whether a position is clearly within its UTM zone. If so, the job need not wait for PROJ's database.
fn is_well_within(zone: ProductCrs, (x, y): (f64, f64)) -> bool {
    /// A lower bound on the projected length of a degree of latitude, or of a degree of longitude at the equator.
    const METRES_A_DEGREE: f64 = 110_000.0;

    let origin = false_origin(zone);
    let from_equator = if origin.northing > 0.0 { origin.northing - y } else { y };
    let most_latitude = from_equator / METRES_A_DEGREE;
    let half_width = 3.0 * METRES_A_DEGREE * most_latitude.to_radians().cos();
    !zone.is_geographic()
        && !is_polar(zone)
        && (0.0..79.0).contains(&most_latitude)
        && (x - origin.easting).abs() < half_width
}

/// Makes PROJ load what [`geographic_bounds`] will need, so that the loading can run in parallel with other work.
pub fn prepare_bounds(crs: ProductCrs) {
    if !crs.is_geographic() {
        // A dropped operation goes into the cache, where the next caller finds it.
        drop(Operation::new(&crs.into(), &ProductCrs::WGS84.into()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_plainly_within_a_zone_is_so_by_proj() {
        for zone in [32619, 32754].map(|code| ProductCrs::from_epsg(code).unwrap()) {
            let mut proj = Operation::new(&zone.into(), &ProductCrs::WGS84.into()).unwrap();
            let positions =
                (0..200).flat_map(|x| (-10..110).map(move |y| (f64::from(x) * 5e3, f64::from(y) * 99_999.0)));
            let within: Vec<_> = positions.filter(|position| is_well_within(zone, *position)).collect();
            assert!(within.len() > 7000);
            for position in within {
                let (longitude, latitude) = proj.apply(position).unwrap();
                let Bounds { west, south, east, north } = zone.area();
                assert!(Bounds::new(west, south - 1e-9, east, north).contains(longitude, latitude), "{position:?}");
            }
        }
    }
}
