//! The root group (Table 10-2).

use hdf5::File;
use hdf5::types::TypeDescriptor;

use super::attributes::{self, Defined, Kind};
use super::objects::only;
use crate::h5;
use crate::model::{Bounds, Date, Defects, ProductCrs, Rule, VerticalDatum};
use crate::s102::schema::{BATHYMETRY, BOUNDS, DEPTH_DOWN, QUALITY, ROOT_ENUMERATIONS, SPECIFICATION};

const CLAUSE: &str = "10.2.1";
pub const DATUM: Rule = Rule::error("vertical-datum", "5.3");

/// What the rest of a file is checked against.
pub struct Root {
    pub crs: Option<ProductCrs>,
    pub degrees: Option<Bounds>,
    pub datum: Option<f64>,
}

pub fn is_datum(code: f64) -> bool {
    VerticalDatum::from_code(code as u16).is_some()
}

/// Whether a text is hhmmss, then Z or an offset.
fn is_time(text: &str) -> bool {
    let within = |digits: &str, limits: &[u8]| {
        let pairs = digits.as_bytes().chunks(2).map(|pair| std::str::from_utf8(pair).ok()?.parse::<u8>().ok());
        digits.len() == 2 * limits.len()
            && digits.bytes().all(|byte| byte.is_ascii_digit())
            && pairs.zip(limits).all(|(pair, limit)| pair <= Some(*limit))
    };
    let zoned =
        |zone: &str| zone == "Z" || zone.strip_prefix(['+', '-']).is_some_and(|offset| within(offset, &[14, 59]));
    text.split_at_checked(6).is_some_and(|(time, zone)| within(time, &[23, 59, 60]) && zoned(zone))
}

pub fn check(file: &File, name: &str, defects: &mut Defects) -> Root {
    only(file, |name| ["Group_F", BATHYMETRY, QUALITY].contains(&name), defects);
    let mut defined = vec![
        Defined::required("productSpecification", Kind::Text).fixed(SPECIFICATION),
        Defined::required("issueDate", Kind::Text),
        Defined::required("horizontalCRS", Kind::I32),
        Defined::required("verticalCS", Kind::I32).fixed(DEPTH_DOWN),
        Defined::required("verticalDatum", Kind::U16),
    ];
    defined.extend(["issueTime", "epoch", "metadata"].map(|name| Defined::optional(name, Kind::Text)));
    defined.extend(
        BOUNDS
            .map(|name| Defined::required(name, Kind::F32))
            .into_iter()
            .chain(ROOT_ENUMERATIONS.map(Defined::enumeration)),
    );
    let found = attributes::check(file, &defined, CLAUSE, defects);
    found.check(
        "issueDate",
        |text| text.len() == 8 && text.parse::<Date>().is_ok(),
        Rule::error("issue-date", CLAUSE),
        "a date as YYYYMMDD",
        defects,
    );
    if let Ok(TypeDescriptor::FixedAscii(size) | TypeDescriptor::FixedUnicode(size)) =
        file.attr("issueDate").and_then(|date| h5::stored_type(&date))
    {
        defects.require(
            size == 8,
            Rule::warning("issue-date-size", CLAUSE),
            found.path("issueDate"),
            format!("{size} bytes"),
            8,
        );
    }
    found.check("issueTime", is_time, Rule::error("issue-time", CLAUSE), "hhmmss, then Z or an offset", defects);
    let plausible = |text: &str| text.trim().parse::<f64>().ok().is_none_or(|year| (1980.0..=2100.0).contains(&year));
    found.check("epoch", plausible, Rule::warning("epoch", CLAUSE), "a year from 1980 to 2100", defects);
    let stem = name.rsplit_once('.').map_or(name, |parts| parts.0);
    let names_own =
        |text: &str| text.is_empty() || [".xml", ".XML"].iter().any(|ending| text == format!("MD_{stem}{ending}"));
    found.check(
        "metadata",
        names_own,
        Rule::error("metadata-name", CLAUSE),
        &format!("nothing, or MD_{stem}.XML"),
        defects,
    );
    found.check(
        "metadata",
        str::is_empty,
        Rule::warning("metadata-file", "11.3"),
        "nothing, since S-102 has no support files",
        defects,
    );
    let is_crs = |code: f64| ProductCrs::from_epsg(code as u32).is_some();
    found.check_number(
        "horizontalCRS",
        is_crs,
        Rule::error("horizontal-crs", "5.2"),
        "4326, or WGS 84 UTM or UPS",
        defects,
    );
    found.check_number("verticalDatum", is_datum, DATUM, "1 to 30, or 44", defects);
    let degrees = found.numbers(BOUNDS).and_then(|edges @ [west, south, east, north]| {
        let (rule, shown) = (Rule::error("root-box", CLAUSE), format!("{edges:?}"));
        let sound = west.abs() <= 180.0 && east.abs() <= 180.0 && -90.0 <= south && south < north && north <= 90.0;
        defects.require(
            west < east,
            Rule::warning("root-box-order", CLAUSE),
            found.path(BOUNDS[0]),
            &shown,
            "west less than east, unless it crosses 180 degrees",
        );
        defects
            .require(sound, rule, found.path(BOUNDS[0]), &shown, "degrees, with south less than north")
            .then_some(Bounds::new(west, south, east, north))
    });
    Root {
        crs: found.number("horizontalCRS").and_then(|code| ProductCrs::from_epsg(code as u32)),
        degrees,
        datum: found.number("verticalDatum"),
    }
}
