//! The part of the Earth that a page's maps show, with its meridians and parallels.

use crate::Result;
use crate::geodesy::{Transformer, Transformers};
use crate::model::{Bounds, Lattice, ProductCrs, turn_toward};

/// The steps between lines, in tenths of a second of arc.
const STEPS: [i64; 20] = [
    1, 2, 5, 10, 20, 50, 100, 150, 300, 600, 1200, 3000, 6000, 9000, 18_000, 36_000, 72_000, 180_000, 360_000,
    1_080_000,
];
const TENTHS_PER_DEGREE: i64 = 36_000;

/// The most lines across a map at each level of zoom: the whole map, four times and sixteen times.
const MOST_LINES: [f64; 3] = [4.0, 16.0, 64.0];

/// The limits of a map's ratio of width to height. A narrow survey's map is padded, so that its labels have room.
const WIDEST: f64 = 2.4;
const TALLEST: f64 = 0.8;

/// A place on a map, in per cent from its top left corner.
#[derive(Clone, Copy)]
pub struct MapPoint {
    pub across: f64,
    pub down: f64,
}

pub struct GraticuleLine {
    pub is_meridian: bool,
    /// The level of zoom at which it is shown, as an index into [`MOST_LINES`].
    pub level: usize,
    pub label: String,
    pub points: Vec<MapPoint>,
}

impl GraticuleLine {
    /// Where it leaves the map, in per cent along the bottom edge for a meridian, or down the left edge for a parallel.
    pub fn exit(&self) -> Option<f64> {
        let edge_and_along = |point: &MapPoint| {
            if self.is_meridian { [point.down - 100.0, point.across] } else { [point.across, point.down] }
        };
        let crossing = |pair: &[MapPoint]| {
            let [before, from] = edge_and_along(&pair[0]);
            let [after, to] = edge_and_along(&pair[1]);
            (before * after <= 0.0).then(|| from + (to - from) * before / (before - after))
        };
        self.points.windows(2).find_map(crossing).filter(|along| (0.0..=100.0).contains(along))
    }
}

pub struct Graticule {
    /// In the product's CRS.
    pub bounds: Bounds,
    pub metres_wide: f64,
    pub metres_high: f64,
    /// The degrees by which true north lies clockwise of up.
    pub north: f64,
    pub lines: Vec<GraticuleLine>,
}

impl Graticule {
    /// The graticule for maps of the data within some bounds on a lattice.
    pub fn new(lattice: &Lattice, data: Bounds) -> Result<Self> {
        let (x, y) = data.centre();
        let spacing = lattice.spacing(lattice.to_cells(x, y).1 as i32);
        let metres = [spacing.x / lattice.step.0, spacing.y / lattice.step.1];
        let wide = 1.04 * (data.east - data.west) * metres[0];
        let high = 1.04 * (data.north - data.south) * metres[1];
        let metres_wide = wide.max(high * TALLEST);
        let metres_high = high.max(wide / WIDEST);
        let east = metres_wide / metres[0] / 2.0;
        let north = metres_high / metres[1] / 2.0;
        let bounds = Bounds::new(x - east, y - north, x + east, y + north);
        let mut graticule = Self { bounds, metres_wide, metres_high, north: 0.0, lines: Vec::new() };

        let mut transformers = Transformers::default();
        let to_degrees = transformers.between(&lattice.crs.into(), &ProductCrs::WGS84.into())?;
        let Some((longitude, latitude)) = to_degrees.point((x, y)) else { return Ok(graticule) };
        let outline = bounds.outline(8).into_iter().filter_map(|point| to_degrees.point(point));
        let unwound = |(x, y): (f64, f64)| (x + turn_toward(x, longitude), y);
        let Some(degrees) = Bounds::round(outline.map(unwound)) else { return Ok(graticule) };

        let from_degrees = transformers.between(&ProductCrs::WGS84.into(), &lattice.crs.into())?;
        if let Some((ahead_x, ahead_y)) = from_degrees.point((longitude, latitude + 1e-4)) {
            graticule.north = (ahead_x - x).atan2(ahead_y - y).to_degrees();
        }
        for level in 0..MOST_LINES.len() {
            graticule.add_lines(true, level, degrees, from_degrees);
            graticule.add_lines(false, level, degrees, from_degrees);
        }
        Ok(graticule)
    }

    pub fn map_point(&self, (x, y): (f64, f64)) -> MapPoint {
        let Bounds { west, south, east, north } = self.bounds;
        MapPoint { across: 100.0 * (x - west) / (east - west), down: 100.0 * (north - y) / (north - south) }
    }

    fn add_lines(&mut self, is_meridian: bool, level: usize, degrees: Bounds, from_degrees: &mut Transformer) {
        let longitudes = [degrees.west, degrees.east];
        let latitudes = [degrees.south, degrees.north];
        let ([low, high], [start, end]) = if is_meridian { (longitudes, latitudes) } else { (latitudes, longitudes) };
        let [low, high] = [low, high].map(|degrees| degrees * TENTHS_PER_DEGREE as f64);
        let fits = |step: &i64| (high - low) / *step as f64 <= MOST_LINES[level];
        let step = STEPS.into_iter().find(fits).unwrap_or(90 * TENTHS_PER_DEGREE);

        for multiple in (low / step as f64).ceil() as i64..=(high / step as f64).floor() as i64 {
            let fixed = (multiple * step) as f64 / TENTHS_PER_DEGREE as f64;
            // The line runs a little past both ends, so that it crosses the map's edge.
            let along = [-0.01, 0.25, 0.5, 0.75, 1.01].map(|share| start + share * (end - start));
            let positions = along.map(|along| if is_meridian { (fixed, along) } else { (along, fixed) });
            let points = positions.into_iter().filter_map(|position| from_degrees.point(position));
            let points = points.map(|point| self.map_point(point)).collect();
            self.lines.push(GraticuleLine {
                is_meridian,
                level,
                label: label(multiple * step, step, is_meridian),
                points,
            });
        }
    }
}

/// Formats an angle that is given in tenths of a second, as finely as the step between lines needs.
fn label(tenths: i64, step: i64, is_longitude: bool) -> String {
    let tenths = (tenths + 180 * TENTHS_PER_DEGREE).rem_euclid(360 * TENTHS_PER_DEGREE) - 180 * TENTHS_PER_DEGREE;
    let side = [["N", "S"], ["E", "W"]][usize::from(is_longitude)][usize::from(tenths < 0)];
    let degrees = tenths.abs() / TENTHS_PER_DEGREE;
    let minutes = tenths.abs() / 600 % 60;
    let seconds = (tenths.abs() % 600) as f64 / 10.0;
    match step {
        TENTHS_PER_DEGREE.. => format!("{degrees}°{side}"),
        600.. => format!("{degrees}°{minutes:02}′{side}"),
        10.. => format!("{degrees}°{minutes:02}′{seconds:02.0}″{side}"),
        _ => format!("{degrees}°{minutes:02}′{seconds:04.1}″{side}"),
    }
}

/// Formats a position in degrees and decimal minutes, as a boat's plotter takes it, to about 30 cm.
pub fn position_label((longitude, latitude): (f64, f64)) -> String {
    let part = |degrees: f64, sides: [&str; 2]| {
        let units = (degrees.abs() * 600_000.0).round() as i64;
        format!("{}°{:07.4}′{}", units / 600_000, (units % 600_000) as f64 / 1e4, sides[usize::from(degrees < 0.0)])
    };
    format!("{} {}", part(latitude, ["N", "S"]), part(longitude, ["E", "W"]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Resolution;

    #[test]
    fn a_zones_own_meridian_is_where_its_false_easting_is() {
        let lattice = Lattice::new(ProductCrs::from_epsg(32619).unwrap(), Resolution::Metres(1.0)).unwrap();
        let graticule = Graticule::new(&lattice, Bounds::new(499_000.0, 4_750_000.0, 501_000.0, 4_752_000.0)).unwrap();
        let central = graticule.lines.iter().find(|line| line.label == "69°00′00″W").unwrap();
        assert!((central.exit().unwrap() - 50.0).abs() < 0.01 && graticule.north.abs() < 0.01);
        assert_eq!(position_label((-70.5, 42.999_999_9)), "43°00.0000′N 70°30.0000′W");
    }
}
