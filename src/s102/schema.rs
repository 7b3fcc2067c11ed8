//! The names and fixed values of S-102 3.0.0 (clause 10.2), and the enumerations of S-100 Part 10c.

use leadline_algorithms::Extent;

use crate::model::{Code, Notice};

pub const SPECIFICATION: &str = "INT.IHO.S-102.3.0.0";
pub const BATHYMETRY: &str = "BathymetryCoverage";
pub const QUALITY: &str = "QualityOfBathymetryCoverage";
pub const TABLE: &str = "featureAttributeTable";
pub const SCAN_DIRECTION: &str = "sequencingRule.scanDirection";
pub const START_SEQUENCE: &str = "startSequence";
pub const NO_TIME_POINT: &str = "00010101T000000Z";

/// The name of a quality record's ID, and its name from Edition 3.1.
pub const RECORD_IDS: [&str; 2] = ["id", "featureAttributeTableKey"];

/// EPSG's coordinate system for depth in metres, positive down.
pub const DEPTH_DOWN: i32 = 6498;

pub const BOUNDS: [&str; 4] = ["westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude"];
pub const ORIGIN: [&str; 2] = ["gridOriginLongitude", "gridOriginLatitude"];
pub const SPACING: [&str; 2] = ["gridSpacingLongitudinal", "gridSpacingLatitudinal"];
pub const POINTS: [&str; 2] = ["numPointsLongitudinal", "numPointsLatitudinal"];
pub const LIMITS: [&str; 4] = ["minimumDepth", "maximumDepth", "minimumUncertainty", "maximumUncertainty"];

/// The members of the tables in Group_F, and their rows (Table 10-3).
pub const FEATURE_MEMBERS: [&str; 8] =
    ["code", "name", "uom.name", "fillValue", "datatype", "lower", "upper", "closure"];
pub const BATHYMETRY_ROWS: [[&str; 8]; 2] = [
    ["depth", "depth", "metres", "1000000", "H5T_FLOAT", "-14", "11050", "closedInterval"],
    ["uncertainty", "uncertainty", "metres", "1000000", "H5T_FLOAT", "0", "", "geSemiInterval"],
];
pub const QUALITY_ROWS: [[&str; 8]; 1] = [["iD", "ID", "", "0", "H5T_INTEGER", "1", "", "geSemiInterval"]];

pub type Members = &'static [(u8, &'static str)];

/// An attribute that is an enumeration: its name, its members and the value that S-102 fixes.
pub type Enumeration = (&'static str, Members, u8);

pub const ROOT_ENUMERATIONS: [Enumeration; 2] = [
    ("verticalCoordinateBase", &[(1, "seaSurface"), (2, "verticalDatum"), (3, "seaBottom")], 2),
    ("verticalDatumReference", &[(1, "s100VerticalDatum"), (2, "EPSG")], 1),
];

pub const CONTAINER_ENUMERATIONS: [Enumeration; 4] = [
    ("commonPointRule", &[(1, "average"), (2, "low"), (3, "high"), (4, "all")], 2),
    (
        "sequencingRule.type",
        &[(1, "linear"), (2, "boustrophedonic"), (3, "CantorDiagonal"), (4, "spiral"), (5, "Morton"), (6, "Hilbert")],
        1,
    ),
    (
        "interpolationType",
        &[
            (1, "nearestneighbor"),
            (5, "bilinear"),
            (6, "biquadratic"),
            (7, "bicubic"),
            (9, "barycentric"),
            (10, "discrete"),
        ],
        1,
    ),
    (
        "dataOffsetCode",
        &[
            (1, "XMin, YMin (\"Lower left\") corner (\"Cell origin\")"),
            (2, "XMax, YMax (\"Upper right\") corner"),
            (3, "XMax, YMin (\"Lower right\") corner"),
            (4, "XMin, YMax (\"Upper left\") corner"),
            (5, "Barycenter (centroid) of cell"),
        ],
        5,
    ),
];

/// The `dataCodingFormat` of a feature's container.
pub fn coding_format(feature: &str) -> Enumeration {
    const FORMATS: Members = &[
        (1, "fixedStations"),
        (2, "regularGrid"),
        (3, "ungeorectifiedGrid"),
        (4, "movingPlatform"),
        (5, "irregularGrid"),
        (6, "variableCellSize"),
        (7, "TIN"),
        (8, "stationwiseFixed"),
        (9, "featureOrientedRegularGrid"),
    ];
    ("dataCodingFormat", FORMATS, if feature == QUALITY { 9 } else { 2 })
}

pub const UNCERTAINTY_TYPE: &str = "typeOfBathymetricEstimationUncertainty";
pub const UNCERTAINTY_TYPES: Members = &[
    (0, "unknown"),
    (1, "rawStandardDeviation"),
    (2, "cUBEStandardDeviation"),
    (3, "productUncertainty"),
    (4, "historicalStandardDeviation"),
];

pub struct Axes {
    /// The axis names, in the order of the CRS.
    pub names: [&'static str; 2],
    /// The axis names, in the order in which the values are stored.
    pub scan_direction: &'static str,
}

pub fn axes(geographic: bool) -> Axes {
    if geographic {
        Axes { names: ["Latitude", "Longitude"], scan_direction: "Longitude,Latitude" }
    } else {
        Axes { names: ["Easting", "Northing"], scan_direction: "Easting,Northing" }
    }
}

/// The grid point in a `startSequence`, with or without the brackets and blanks that producers add.
pub fn start_of_sequence(text: &str) -> Option<[i64; 2]> {
    let (first, second) = text.trim_matches(['(', ')', ' ']).split_once(',')?;
    Some([first.trim().parse().ok()?, second.trim().parse().ok()?])
}

/// Explains the naming rule of clause 11.2.3, if a file name breaks it.
pub fn name_fault(name: &str) -> Option<String> {
    let allowed = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
    let conforms = name
        .strip_prefix("102")
        .and_then(|rest| rest.strip_suffix(".H5"))
        .is_some_and(|rest| (4..=16).contains(&rest.len()) && rest.chars().all(allowed) && !rest[..4].contains('_'));
    (!conforms).then(|| {
        format!(
            "the name {name} breaks S-102 clause 11.2.3, which wants 102, a four-character producer code, up to 12 of \
             A-Z, 0-9 and _, then .H5: for example 102US00HARBOUR.H5"
        )
    })
}

/// The most cells on one datum, the empty ones included, that the draft of Edition 3.1 allows for an ECDIS.
pub const MOST_CELLS: usize = 15_000_000;

/// A notice if a dataset has more.
pub fn size_notice(cells: Extent) -> Option<Notice> {
    let message = format!(
        "has {} cells, and the draft of S-102 3.1.0 allows {MOST_CELLS} for an ECDIS; use larger cells, or split it",
        cells.len()
    );
    (cells.len() > MOST_CELLS).then(|| Notice::new(Code::DATASET_TOO_LARGE, message))
}
