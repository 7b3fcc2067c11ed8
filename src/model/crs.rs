use std::{fmt, str::FromStr};

use super::Bounds;
use crate::{Error, Result};

/// A horizontal CRS that S-102 allows (Table 5-1): WGS 84, or its UTM or UPS projections.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(into = "String")]
pub struct ProductCrs(u32);

impl ProductCrs {
    /// Longitude and latitude, EPSG:4326.
    pub const WGS84: Self = Self(4326);

    /// The CRS with this EPSG code, if S-102 allows it.
    pub fn from_epsg(code: u32) -> Option<Self> {
        matches!(code, 4326 | 5041 | 5042 | 32601..=32660 | 32701..=32760).then_some(Self(code))
    }

    /// The EPSG code.
    pub fn epsg(self) -> u32 {
        self.0
    }

    /// The UTM zone or polar projection that a place belongs to.
    pub(crate) fn zone_at(longitude: f64, latitude: f64) -> Self {
        let zone = (((longitude + 180.0).rem_euclid(360.0) / 6.0) as u32).min(59) + 1;
        Self(match latitude {
            _ if latitude > 84.0 => 5041,
            _ if latitude < -80.0 => 5042,
            _ if latitude < 0.0 => 32700 + zone,
            _ => 32600 + zone,
        })
    }

    pub(crate) fn is_geographic(self) -> bool {
        self == Self::WGS84
    }

    /// The area of use in the EPSG register, in degrees.
    pub(crate) fn area(self) -> Bounds {
        let west = f64::from(self.0 % 100) * 6.0 - 186.0;
        match self.0 {
            4326 => Bounds::new(-180.0, -90.0, 180.0, 90.0),
            5041 => Bounds::new(-180.0, 60.0, 180.0, 90.0),
            5042 => Bounds::new(-180.0, -90.0, 180.0, -60.0),
            32601..=32660 => Bounds::new(west, 0.0, west + 6.0, 84.0),
            _ => Bounds::new(west, -80.0, west + 6.0, 0.0),
        }
    }

    /// The name in the EPSG register.
    pub fn name(self) -> String {
        match self.0 {
            4326 => "WGS 84".into(),
            5041 => "WGS 84 / UPS North (E,N)".into(),
            5042 => "WGS 84 / UPS South (E,N)".into(),
            code => format!("WGS 84 / UTM zone {}{}", code % 100, if code < 32700 { 'N' } else { 'S' }),
        }
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        (32601..=32760).chain([4326, 5041, 5042]).filter_map(Self::from_epsg).find(|crs| crs.name() == name)
    }
}

impl FromStr for ProductCrs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let code = text.trim().to_ascii_uppercase().trim_start_matches("EPSG:").parse();
        code.ok().and_then(Self::from_epsg).ok_or_else(|| {
            Error::usage("S-102 allows EPSG:32601 to 32660 and 32701 to 32760 (UTM), 5041 and 5042 (UPS), and 4326")
        })
    }
}

impl fmt::Display for ProductCrs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EPSG:{}", self.0)
    }
}

impl From<ProductCrs> for String {
    fn from(crs: ProductCrs) -> Self {
        crs.to_string()
    }
}
