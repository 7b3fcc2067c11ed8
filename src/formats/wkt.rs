//! A product's CRS as well-known text.

use crate::model::{ProductCrs, VerticalDatum};

pub fn wkt(crs: ProductCrs) -> String {
    const WGS84: &str = r#"GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]"#;

    let code = crs.epsg();
    let area = crs.area();
    if crs.is_geographic() {
        return WGS84.into();
    }

    let is_polar = matches!(code, 5041 | 5042);
    let projection = if is_polar { "Polar_Stereographic" } else { "Transverse_Mercator" };
    let values = if is_polar {
        [90f64.copysign(area.north), 0.0, 0.994, 2e6, 2e6]
    } else {
        let is_southern = code > 32700;
        [0.0, area.west + 3.0, 0.9996, 5e5, if is_southern { 1e7 } else { 0.0 }]
    };
    let names = ["latitude_of_origin", "central_meridian", "scale_factor", "false_easting", "false_northing"];
    let parameters: String =
        names.iter().zip(values).map(|(name, value)| format!(r#"PARAMETER["{name}",{value}],"#)).collect();
    format!(
        r#"PROJCS["{}",{WGS84},PROJECTION["{projection}"],{parameters}UNIT["metre",1],AUTHORITY["EPSG","{code}"]]"#,
        crs.name()
    )
}

/// The same, with heights in metres above a datum.
pub fn wkt_with_heights(crs: ProductCrs, datum: VerticalDatum) -> String {
    let name = datum.name();
    let vertical = format!(r#"VERT_CS["{name} height",VERT_DATUM["{name}",2005],UNIT["metre",1],AXIS["Up",UP]]"#);
    format!(r#"COMPD_CS["{} + {name} height",{},{vertical}]"#, crs.name(), wkt(crs))
}
