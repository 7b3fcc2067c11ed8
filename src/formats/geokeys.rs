//! The CRS in a GeoTIFF key directory, which LAS uses too.

use crate::geodesy::{Crs, VerticalCrs};
use crate::model::{Unit, VerticalReference};

const MODEL_TYPE: u16 = 1024;
const GEOGRAPHIC_CRS: u16 = 2048;
const PROJECTED_CRS: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const LINEAR_UNITS: u16 = 3076;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_CITATION: u16 = 4097;
const VERTICAL_UNITS: u16 = 4099;
const USER_DEFINED: u16 = 32767;

/// The value of [`MODEL_TYPE`] for a projection.
const PROJECTED: u16 = 1;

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
    pub ascii: Vec<u8>,
}

impl GeoKeys {
    fn entry(&self, wanted: u16) -> Option<Key> {
        let mut entries = self.directory.as_chunks().0.iter().skip(1);
        entries.find_map(|&[id, location, count, value]| (id == wanted).then_some(Key { location, count, value }))
    }

    pub fn code(&self, key: u16) -> Option<u16> {
        let key = self.entry(key).filter(|key| key.location == 0)?;
        Some(key.value).filter(|code| !matches!(*code, 0 | USER_DEFINED))
    }

    fn text(&self, key: u16) -> Option<String> {
        let key = self.entry(key).filter(|key| key.location != 0)?;
        let bytes = self.ascii.get(key.value.into()..)?.get(..key.count.into())?;
        Some(String::from_utf8_lossy(bytes).trim_end_matches(['|', '\0']).into())
    }

    fn unit(&self, key: u16) -> Option<Unit> {
        let names = [(9001, "m"), (9002, "ft"), (9003, "us-ft"), (9014, "fathom"), (1033, "cm"), (1025, "mm")];
        let (_, name) = names.iter().find(|(code, _)| Some(*code) == self.code(key))?;
        name.parse().ok()
    }

    /// The horizontal CRS, unless the keys spell out one that has no code.
    pub fn horizontal(&self) -> Option<Crs> {
        let by_code = |code: u16| Crs::parse(&code.to_string());
        let projected = self.entry(PROJECTED_CRS).is_some() || self.code(MODEL_TYPE) == Some(PROJECTED);
        if !projected {
            return by_code(self.code(GEOGRAPHIC_CRS)?);
        }
        // EPSG numbers the UTM projections 16001 to 16060 in the north and 16101 to 16160 in the south.
        let utm = || {
            let code = self.code(PROJECTION).filter(|code| matches!(code, 16001..=16060 | 16101..=16160))?;
            let base = by_code(self.code(GEOGRAPHIC_CRS)?)?.name;
            Crs::parse(&format!("{base} / UTM zone {}{}", code % 100, if code < 16100 { 'N' } else { 'S' }))
        };
        // ArcGIS spells out any other in a citation.
        let cited = || Crs::parse(self.text(PROJECTED_CITATION)?.split_once("ESRI PE String = ")?.1);
        let crs = self.code(PROJECTED_CRS).map_or_else(|| utm().or_else(cited), by_code)?;
        // A unit key that contradicts the code leaves the CRS in doubt.
        let agrees = |unit: Unit| crs.linear_unit.is_some_and(|metres| unit.resembles(metres));
        self.unit(LINEAR_UNITS).is_none_or(agrees).then_some(crs)
    }

    pub fn vertical(&self) -> VerticalCrs {
        let named = |reference| VerticalCrs { reference, ..VerticalCrs::default() };
        let mut crs = match self.code(VERTICAL_CRS) {
            // The first GeoTIFF specification had codes of its own for ellipsoids and datums.
            Some(5001..=5033) => named(VerticalReference::Ellipsoid),
            Some(5102) => named(VerticalReference::Other("NGVD29".into())),
            Some(5103) => named(VerticalReference::Other("NAVD88".into())),
            Some(code) => VerticalCrs::from_epsg(code)
                .unwrap_or_else(|| named(VerticalReference::Other(format!("vertical CRS {code}")))),
            None => named(self.text(VERTICAL_CITATION).map(|name| VerticalReference::named(&name)).unwrap_or_default()),
        };
        // Writers pair a metric code with a unit key for feet, and mean the key.
        crs.unit = self.unit(VERTICAL_UNITS).or(crs.unit);
        crs
    }
}
