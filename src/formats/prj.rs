//! The `.prj` file that gives the CRS of the file beside it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::geodesy::Crs;
use crate::{Error, Result};

/// The most bytes that are read. No CRS definition is this long.
const MOST_BYTES: u64 = 1 << 20;

pub fn read(path: &Path) -> Result<Crs> {
    let file = File::open(path).map_err(Error::io(path))?;
    let mut bytes = Vec::new();
    file.take(MOST_BYTES).read_to_end(&mut bytes).map_err(Error::io(path))?;

    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    Crs::parse(&text)
        .or_else(|| arc_info(&text))
        .ok_or_else(|| Error::file(path, "is not a CRS that PROJ knows; mend it, or remove it and give --crs"))
}

/// The names that a `.prj` beside a file can have.
pub fn names(path: &Path, gzipped: bool) -> impl Iterator<Item = PathBuf> {
    let unzipped = if gzipped { path.with_extension("") } else { path.into() };
    ["prj", "PRJ"].into_iter().flat_map(move |ending| {
        [path.with_added_extension(ending), unzipped.with_added_extension(ending), unzipped.with_extension(ending)]
    })
}

/// The CRS in a `.prj` beside a file.
pub fn beside(path: &Path, gzipped: bool) -> Result<Option<Crs>> {
    names(path, gzipped).find(|name| name.is_file()).map(|name| read(&name)).transpose()
}

/// Parses ArcInfo's older format of keywords and values. Only longitude and latitude, or UTM in metres, is understood.
fn arc_info(text: &str) -> Option<Crs> {
    let text = text.to_uppercase();
    let value = |keyword: &str| {
        let mut lines = text.lines().filter_map(|line| line.trim().split_once(char::is_whitespace));
        lines.find(|(key, _)| *key == keyword).map(|(_, value)| value.trim())
    };
    let is_shifted = ["XSHIFT", "YSHIFT"].iter().any(|key| value(key).is_some_and(|shift| shift.parse() != Ok(0.0)));
    let datum = match value("DATUM")? {
        _ if is_shifted => return None,
        "WGS84" => "WGS 84",
        datum @ ("NAD83" | "NAD27") => datum,
        _ => return None,
    };

    let mut crs = match (value("PROJECTION")?, value("UNITS")?) {
        ("GEOGRAPHIC", "DD") => Crs::parse(datum)?,
        ("UTM", "METERS") => {
            let zone: i32 = value("ZONE")?.parse().ok()?;
            Crs::parse(&format!("{datum} / UTM zone {}{}", zone.unsigned_abs(), if zone < 0 { 'S' } else { 'N' }))?
        }
        _ => return None,
    };
    if let Some(unit) = value("ZUNITS").filter(|unit| *unit != "NO") {
        crs.vertical.unit = Some(unit.parse().ok()?);
    }
    Some(crs)
}
