//! The CRS in a GeoTIFF key directory, which LAS uses too.

use super::stated::{Basis, Stated};
use crate::geodesy::{Crs, VerticalCrs, epsg_datum, epsg_unit};
use crate::model::{Unit, VerticalReference};

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CRS: u16 = 2048;
const ANGULAR_UNITS: u16 = 2054;
const PROJECTED_CRS: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const PROJECTION_METHOD: u16 = 3075;
const LINEAR_UNITS: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_CITATION: u16 = 4097;
const VERTICAL_DATUM: u16 = 4098;
const VERTICAL_UNITS: u16 = 4099;

const USER_DEFINED: u16 = 32767;

/// Values of those keys.
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const DEGREES: [u16; 2] = [9102, 9122];

const PLACE: &str = "its GeoKeys";

/// One entry of the directory.
struct Key {
    /// The tag that holds its value, or 0 if `value` is the value itself.
    location: u16,
    count: u16,
    value: u16,
}

pub struct GeoKeys {
    /// A header of four numbers, then four for each key: ID, location, count, value.
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    pub ascii: Vec<u8>,
}

impl GeoKeys {
    fn entry(&self, wanted: u16) -> Option<Key> {
        let mut entries = self.directory.as_chunks().0.iter().skip(1);
        entries.find_map(|&[id, location, count, value]| (id == wanted).then_some(Key { location, count, value }))
    }

    /// A key's value, unless that is 0 for undefined.
    fn value(&self, key: u16) -> Option<u16> {
        self.entry(key).filter(|key| key.location == 0 && key.value != 0).map(|key| key.value)
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.value(key).filter(|code| *code != USER_DEFINED)
    }

    fn text(&self, key: u16) -> Option<String> {
        let key = self.entry(key).filter(|key| key.location != 0)?;
        let bytes = self.ascii.get(key.value.into()..)?.get(..key.count.into())?;
        Some(String::from_utf8_lossy(bytes).trim_end_matches(['|', '\0']).into())
    }

    pub fn is_pixel_a_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(PIXEL_IS_POINT)
    }

    pub fn has_vertical_crs(&self) -> bool {
        [VERTICAL_CRS, VERTICAL_CITATION, VERTICAL_DATUM, VERTICAL_UNITS].iter().any(|key| self.entry(*key).is_some())
    }

    /// Adds what the keys state.
    pub fn state(&self, stated: &mut Stated) {
        if [GEOGRAPHIC_CRS, PROJECTED_CRS, PROJECTED_CITATION].iter().any(|key| self.entry(*key).is_some()) {
            stated.crs.add_understood(Basis::Field, PLACE, self.horizontal());
        }

        let mut vertical = self.vertical();
        // Some programs write a metric CRS code together with a unit key for feet. The unit key is then the right one.
        if let Some(code) = self.value(VERTICAL_UNITS) {
            stated.unit.add_understood(Basis::Field, format!("its VerticalUnitsGeoKey {code}"), epsg_unit(code));
            vertical.unit = None;
        }
        let cited = self.text(VERTICAL_CITATION).unwrap_or_default();
        stated.unit.add(Basis::Hint, format!("its vertical CRS '{cited}'"), Unit::mentioned_in(&cited));
        stated.add_vertical_crs(PLACE, vertical);
    }

    /// ArcGIS spells out in a citation any CRS that has no code.
    fn esri_wkt(&self) -> Option<String> {
        let citation = self.text(PROJECTED_CITATION)?;
        citation.split_once("ESRI PE String = ").map(|(_, wkt)| wkt.into())
    }

    /// The horizontal CRS, unless the keys spell out one that has no code.
    fn horizontal(&self) -> Option<Crs> {
        let by_code = |code: u16| Crs::parse(&code.to_string());
        let has_projection =
            [PROJECTED_CRS, PROJECTION, PROJECTION_METHOD].iter().any(|key| self.value(*key).is_some());
        let is_geographic = self.value(MODEL_TYPE).is_none_or(|model| model == GEOGRAPHIC) && !has_projection;
        if is_geographic {
            let in_degrees = self.value(ANGULAR_UNITS).is_none_or(|unit| DEGREES.contains(&unit));
            return by_code(self.code(GEOGRAPHIC_CRS)?).filter(|_| in_degrees);
        }

        // EPSG numbers the UTM projections 16001 to 16060 in the north and 16101 to 16160 in the south.
        let utm = || {
            let code = self.code(PROJECTION).filter(|code| matches!(code, 16001..=16060 | 16101..=16160))?;
            let base = by_code(self.code(GEOGRAPHIC_CRS)?)?.name;
            Crs::parse(&format!("{base} / UTM zone {}{}", code % 100, if code < 16100 { 'N' } else { 'S' }))
        };
        let crs = match self.code(PROJECTED_CRS) {
            Some(code) => by_code(code)?,
            None => utm().or_else(|| Crs::parse(&self.esri_wkt()?))?,
        };

        // If the unit key contradicts the CRS code, the CRS is treated as unknown.
        let size = || Unit::of_length(*self.doubles.get(usize::from(self.entry(LINEAR_UNIT_SIZE)?.value))?);
        let unit = self.code(LINEAR_UNITS).map_or_else(size, epsg_unit);
        unit.is_none_or(|unit| crs.linear_unit.is_none_or(|metres| unit.resembles(metres))).then_some(crs)
    }

    fn vertical(&self) -> VerticalCrs {
        let on = |reference| VerticalCrs { reference, ..VerticalCrs::default() };
        let datum = |code: u16| epsg_datum(code).unwrap_or(VerticalReference::Other(format!("vertical datum {code}")));
        match self.code(VERTICAL_CRS) {
            // The first GeoTIFF specification put the codes of ellipsoids and datums here.
            Some(5001..=5033) => on(VerticalReference::Ellipsoid),
            Some(code @ 5100..=5106) => on(datum(code)),
            Some(code) => {
                VerticalCrs::from_epsg(code).unwrap_or(on(VerticalReference::Other(format!("vertical CRS {code}"))))
            }
            None => {
                let coded = self.code(VERTICAL_DATUM).map(datum).unwrap_or_default();
                let cited =
                    self.text(VERTICAL_CITATION).map(|name| VerticalReference::named(&name)).unwrap_or_default();
                on(coded.or(cited)).or(VerticalCrs::within(&self.esri_wkt().unwrap_or_default()))
            }
        }
    }
}
