//! Recognises formats that Leadline does not read, so that none is mistaken for a table of text. The message names the
//! format and says how to convert it.

use super::text::lines::each_line;

const TO_CSV: &str = "convert it with `ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ`";
const TO_GEOTIFF: &str = "convert it to GeoTIFF with `gdal_translate`, for `leadline regrid`";
const UNPACK: &str = "unpack it first";
const NO_DEPTHS: &str = "give the soundings or the grid that it was made from";

struct UnsupportedFormat {
    name: &'static str,
    advice: &'static str,
    recognise: fn(&[u8]) -> bool,
}

const UNSUPPORTED: &[UnsupportedFormat] = &[
    UnsupportedFormat { name: "a shapefile", advice: TO_CSV, recognise: |head| head.starts_with(&[0, 0, 0x27, 0x0a]) },
    UnsupportedFormat { name: "a shapefile's dBASE table", advice: TO_CSV, recognise: is_dbase },
    UnsupportedFormat {
        name: "a GeoPackage or another SQLite database",
        advice: "convert its points with `ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ`, or its grid with `gdal_translate`",
        recognise: |head| head.starts_with(b"SQLite format 3\0"),
    },
    UnsupportedFormat {
        name: "a ZIP archive or a workbook",
        advice: "unpack it, or save it as CSV",
        recognise: |head| matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..]),
    },
    UnsupportedFormat {
        name: "an Excel workbook",
        advice: "save it as CSV",
        recognise: |head| head.starts_with(b"\xd0\xcf\x11\xe0"),
    },
    UnsupportedFormat { name: "a 7z, RAR, tar, bzip2, xz or Zstandard archive", advice: UNPACK, recognise: is_archive },
    UnsupportedFormat {
        name: "an S-57 or S-101 chart",
        advice: "extract its soundings with `ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ -oo SPLIT_MULTIPOINT=ON OUT.csv IN.000 SOUNDG`",
        recognise: |head| head.get(5..8) == Some(b"3LE") && head[..5].iter().all(u8::is_ascii_digit),
    },
    UnsupportedFormat {
        name: "a Lowrance sonar log",
        advice: "export longitude, latitude and depth as CSV, as Sonar Viewer, ReefMaster or sonarlight can",
        // The format and its version, then the size of a block: 1970 or 3200 bytes.
        recognise: |head| matches!(head, [1..=3, 0, 0..=3, 0, 0xb2, 0x07, ..] | [1..=3, 0, 0..=3, 0, 0x80, 0x0c, ..]),
    },
    UnsupportedFormat {
        name: "a Reson or Norbit .s7k file",
        advice: "its travel times need the vessel's offsets and ray tracing, so export it as GSF from the software \
                 that logged it, or process it with MB-System and give the .fbt",
        // After the version come the distance to the first record's body, and a fixed pattern.
        recognise: |head| matches!(head, [_, 0, _, 0, 0xff, 0xff, 0, 0, ..]),
    },
    UnsupportedFormat {
        name: "a log of NMEA sentences",
        advice: "pair its positions and depths in a CSV, as `gpsbabel -t -i nmea -o unicsv` does",
        recognise: is_nmea,
    },
    UnsupportedFormat {
        name: "a HYPACK raw file",
        advice: "export its edited soundings as XYZ",
        recognise: |head| head.starts_with(b"FTP NEW") || head.starts_with(b"HSX "),
    },
    UnsupportedFormat {
        name: "a Surfer grid",
        advice: TO_GEOTIFF,
        recognise: |head| [b"DSAA", b"DSBB", b"DSRB"].iter().any(|start| head.starts_with(*start)),
    },
    UnsupportedFormat {
        name: "an ESRI ASCII grid in UTF-16",
        advice: "save it as UTF-8, for `leadline regrid`",
        recognise: |head| head.iter().take(4).any(|byte| *byte == 0) && ascii(head).to_lowercase().starts_with("ncols"),
    },
    UnsupportedFormat { name: "a GRASS ASCII grid", advice: TO_GEOTIFF, recognise: |head| head.starts_with(b"north:") },
    UnsupportedFormat {
        name: "an Erdas Imagine grid",
        advice: TO_GEOTIFF,
        recognise: |head| head.starts_with(b"EHFA_HEADER_TAG"),
    },
    UnsupportedFormat { name: "a DXF drawing", advice: TO_CSV, recognise: is_dxf },
    UnsupportedFormat { name: "a Parquet table", advice: TO_CSV, recognise: |head| head.starts_with(b"PAR1") },
    UnsupportedFormat {
        name: "a PLY mesh",
        advice: "convert it to LAS with `pdal translate`",
        recognise: |head| head.starts_with(b"ply\n") || head.starts_with(b"ply\r"),
    },
    UnsupportedFormat {
        name: "a picture or a PDF",
        advice: NO_DEPTHS,
        recognise: |head| [&b"\x89PNG"[..], b"\xff\xd8\xff", b"%PDF-"].iter().any(|start| head.starts_with(start)),
    },
    UnsupportedFormat {
        name: "XML",
        advice: "if it holds soundings, as GPX, KML or GML can, convert it with `ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ`",
        recognise: is_xml,
    },
    UnsupportedFormat {
        name: "JSON",
        advice: "if it is GeoJSON, convert it with `ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ`",
        recognise: is_json,
    },
];

/// What a file is and how to convert it, if its first bytes are those of a format that is not read.
pub fn describe(head: &[u8]) -> Option<String> {
    let found = UNSUPPORTED.iter().find(|format| (format.recognise)(head))?;
    Some(format!("is {}, which is not read; {}", found.name, found.advice))
}

/// The ASCII of a text, whether it is in UTF-8 or UTF-16.
fn ascii(head: &[u8]) -> String {
    head.iter().filter(|byte| (1..0x80).contains(*byte)).map(|byte| char::from(*byte)).collect()
}

fn is_xml(head: &[u8]) -> bool {
    let text = ascii(head);
    // Some tables have headings such as <x>,<y>,<depth>.
    text.trim_start().starts_with('<') && ["<?xml", "</", "/>", "xmlns", "<!"].iter().any(|mark| text.contains(mark))
}

fn is_json(head: &[u8]) -> bool {
    let text: String = ascii(head).split_whitespace().collect();
    ["{\"", "[{", "[["].iter().any(|start| text.starts_with(start))
}

fn is_dxf(head: &[u8]) -> bool {
    let text = ascii(head);
    let words: Vec<&str> = text.split_whitespace().take(64).collect();
    words.windows(3).any(|three| three == ["0", "SECTION", "2"])
}

/// Loggers put a time before each sentence, so a sentence counts anywhere in its line.
fn is_nmea(head: &[u8]) -> bool {
    let has_sentence = |line: &str| {
        let mut addresses = line.split(['$', '!']).skip(1).filter_map(|rest| rest.split_once(','));
        addresses.any(|(address, _)| {
            (4..=7).contains(&address.len()) && address.bytes().all(|byte| byte.is_ascii_uppercase())
        })
    };
    let lines: Vec<_> = each_line(head).map(|(_, line)| line).filter(|line| !line.trim().is_empty()).collect();
    lines.iter().filter(|line| has_sentence(line)).count() * 2 > lines.len()
}

fn is_dbase(head: &[u8]) -> bool {
    // A version and a date; the first field's type follows its name.
    matches!(head, [3, _, 1..=12, 1..=31, ..]) && head.get(43).is_some_and(|kind| b"CNFDL".contains(kind))
}

fn is_archive(head: &[u8]) -> bool {
    let starts: [&[u8]; 5] = [b"7z\xbc\xaf", b"Rar!\x1a", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"];
    starts.iter().any(|start| head.starts_with(start)) || head.get(257..262) == Some(b"ustar")
}
