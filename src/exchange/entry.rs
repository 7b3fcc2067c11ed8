//! A dataset's discovery metadata (Table 12-1), and how it is read from a catalogue.

use geo::{CoordsIter, LineString, Polygon};
use roxmltree::Node;

use super::certificates::{Certificate, LONGEST_CHAIN};
use super::polygon::{self, from_rings, on_the_map};
use super::xml::{base64, children, content, descendants, is_true, text};
use crate::model::{Bounds, DisplayScales, Issue, NavigationPurpose, classification};
use crate::s102::BOUNDS;

/// The form of a hash that the IHO's test sets use.
pub const HASH_PREFIX: &str = "urn:mrn:iho:hash:sha256:";

/// The form in S-100 Table 15-12.
const PART_15_HASH_PREFIX: &str = "urn:mrn:iho:s100:hash:sha256:";

/// The only way to name the CRS of a polygon (S-98 Appendix F).
pub const SRS: &str = "http://www.opengis.net/def/crs/EPSG/0/4326";

/// The tolerance, in degrees, for comparing a bounding box in single precision with the same box computed again.
pub const BOX_ROUNDING: f64 = 2e-5;

/// The elements of [`DisplayScales`], in the schema's order.
pub const SCALES: [&str; 3] = ["optimumDisplayScale", "maximumDisplayScale", "minimumDisplayScale"];

/// A product specification that Leadline writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Specification {
    pub identifier: &'static str,
    pub name: &'static str,
    pub version: &'static str,
    pub date: Option<&'static str>,
    /// Its number in the IHO's register of product specifications.
    pub number: u32,
    pub encoding: &'static str,
}

impl Specification {
    /// Table 12-5.
    pub const S102: Self = Self {
        identifier: "S-102",
        name: "Bathymetric Surface",
        version: "3.0.0",
        date: Some("2024-12-01"),
        number: 215,
        encoding: "HDF5",
    };

    /// The schema requires a register number, but the available documents do not give one for S-128. Zero is used
    /// because no other product has it.
    pub const S128: Self = Self {
        identifier: "S-128",
        name: "Catalogue of Nautical Products",
        version: "2.0.0",
        date: None,
        number: 0,
        encoding: "GML",
    };

    /// The folder of this product's datasets within a set (S-100 17-4.2).
    pub fn folder(self) -> String {
        format!("{}/DATASET_FILES", self.identifier)
    }

    /// The specification of an entry, taken from the folder in its `fileName`.
    pub fn of(entry: Node) -> Option<Self> {
        let file = text(entry, "fileName")?;
        [Self::S102, Self::S128].into_iter().find(|own| file.split(['/', '\\']).any(|part| part == own.identifier))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    NewDataset,
    NewEdition,
    Cancellation,
}

impl Purpose {
    const ALL: [Self; 3] = [Self::NewDataset, Self::NewEdition, Self::Cancellation];

    pub fn name(self) -> &'static str {
        match self {
            Self::NewDataset => "newDataset",
            Self::NewEdition => "newEdition",
            Self::Cancellation => "cancellation",
        }
    }

    /// The purpose of an entry, if it is one that S-102 allows.
    pub fn of(entry: Node) -> Option<Self> {
        let name = text(entry, "purpose")?;
        Self::ALL.into_iter().find(|purpose| purpose.name() == name)
    }
}

#[derive(Clone)]
pub struct Signature {
    pub der: Vec<u8>,
    /// The signer's certificate, then any that issued it.
    pub certificates: Vec<Certificate>,
}

impl Signature {
    /// Reads a signature, together with its chain of certificates from the same catalogue.
    fn read(node: Node) -> Option<Self> {
        let containers = || children(node.document().root_element(), "certificates");
        let listed = || containers().flat_map(|container| children(container, "certificate"));
        let by_id = |id: Option<&str>| listed().find(|own| own.attribute("id") == id);
        let issuer_of = |own: &Node| by_id(own.attribute("issuer")).filter(|issuer| issuer != own);
        let chain = std::iter::successors(Some(by_id(node.attribute("certificateRef"))?), issuer_of);
        let certificates = chain.take(LONGEST_CHAIN).map(|own| Certificate::from_der(base64(own)?));
        Some(Self { der: base64(node)?, certificates: certificates.collect::<Option<_>>()? })
    }
}

/// The agency that produced a dataset.
#[derive(Clone)]
pub struct Agency {
    pub name: String,
    pub code: String,
    pub email: Option<String>,
    pub phone: Option<String>,
}

#[derive(Clone)]
pub struct Entry {
    pub specification: Specification,
    pub name: String,
    /// The hash of the file before compression and encryption.
    pub sha256: Option<String>,
    pub compressed: bool,
    pub encrypted: bool,
    /// The signature of the file before compression and encryption. A cancellation repeats it.
    pub signature: Signature,
    /// A signature of `signature`. An ECDIS accepts no cancellation without one (S-98 Appendix B).
    pub countersignature: Option<Signature>,
    pub copyright: bool,
    pub classification: String,
    pub purpose: Purpose,
    pub for_navigation: bool,
    pub edition: u32,
    pub issue: Issue,
    pub degrees: Bounds,
    pub agency: Agency,
    pub coverage: Vec<Polygon>,
    pub scales: Option<DisplayScales>,
    /// Metres.
    pub resolution: Vec<f64>,
    pub navigation_purpose: Vec<NavigationPurpose>,
}

impl Entry {
    /// Reads an entry of a catalogue. Returns `None` if it lacks something that S-102 requires.
    pub fn read(node: Node, specification: Specification) -> Option<Self> {
        let (countersignatures, signatures): (Vec<Node>, Vec<Node>) =
            signatures(node).partition(|signature| signature.has_attribute("signatureRef"));
        let agency = children(node, "producingAgency").next()?;
        let detail = |name| descendants(agency, name).next().map(content).filter(|text| !text.is_empty());
        let class = descendants(node, "MD_ClassificationCode").next()?;
        let listed_class = class.attribute("codeListValue").and_then(|name| classification(name).ok());
        let polygons: Vec<Polygon> = descendants(node, "Polygon").map(polygon).collect::<Option<_>>()?;

        Some(Self {
            specification,
            name: text(node, "fileName")?.rsplit(['/', '\\']).next()?.into(),
            sha256: hash(node),
            compressed: is_true(node, "compressionFlag"),
            encrypted: is_true(node, "dataProtection"),
            signature: Signature::read(*signatures.first()?)?,
            countersignature: countersignatures.first().copied().and_then(Signature::read),
            copyright: is_true(node, "copyright"),
            classification: listed_class.unwrap_or_else(|| content(class)),
            purpose: Purpose::of(node)?,
            for_navigation: !is_true(node, "notForNavigation"),
            edition: text(node, "editionNumber")?.parse().ok()?,
            issue: issue(node)?,
            degrees: bounding_box(node)?,
            agency: Agency {
                name: detail("name")?,
                code: text(node, "producerCode")?,
                email: detail("electronicMailAddress"),
                phone: detail("number"),
            },
            coverage: polygons.iter().flat_map(on_the_map).collect(),
            scales: scales(node),
            resolution: resolutions(node),
            navigation_purpose: children(node, "navigationPurpose")
                .map(|purpose| content(purpose).parse().ok())
                .collect::<Option<_>>()?,
        })
    }

    pub fn is_cancellation(&self) -> bool {
        self.purpose == Purpose::Cancellation
    }

    /// The path of the dataset's file within the set.
    pub fn file(&self) -> String {
        format!("{}/{}", self.specification.folder(), self.name)
    }

    /// The bounding box of the coverage polygons. It never wraps at 180 degrees, so west is never greater than east.
    pub fn coverage_bounds(&self) -> Option<Bounds> {
        Bounds::round(self.coverage.iter().flat_map(Polygon::coords_iter).map(Into::into))
    }

    /// The longer side of a grid cell, in metres.
    pub fn metres(&self) -> f64 {
        self.resolution.iter().copied().fold(0.0, f64::max)
    }
}

pub fn signatures<'a, 'b>(entry: Node<'a, 'b>) -> impl Iterator<Item = Node<'a, 'b>> {
    children(entry, "digitalSignatureValue").filter_map(|value| value.first_element_child())
}

/// The SHA-256 hash in an entry's `datasetID`, in lower case.
pub fn hash(entry: Node) -> Option<String> {
    let id = text(entry, "datasetID")?.to_lowercase();
    id.strip_prefix(HASH_PREFIX).or(id.strip_prefix(PART_15_HASH_PREFIX)).map(String::from)
}

pub fn issue(entry: Node) -> Option<Issue> {
    let date = text(entry, "issueDate")?.get(..10)?.parse().ok()?;
    Some(Issue { date, time: text(entry, "issueTime").and_then(|time| time.parse().ok()) })
}

pub fn bounding_box(entry: Node) -> Option<Bounds> {
    let node = children(entry, "boundingBox").next()?;
    let edge = |name| content(descendants(node, name).next()?).parse().ok();
    let [west, south, east, north] = BOUNDS.map(edge);
    Some(Bounds::new(west?, south?, east?, north?))
}

/// Reads a linear ring. Returns `None` unless it is closed and has four or more points, all with valid coordinates.
pub fn ring(node: Node) -> Option<LineString> {
    let texts: Vec<String> = node.children().filter(Node::is_element).map(content).collect();
    let words = texts.iter().flat_map(|text| text.split_whitespace());
    let numbers: Vec<f64> = words.map(|number| number.parse().ok()).collect::<Option<_>>()?;
    let (pairs, []) = numbers.as_chunks() else { return None };

    let mut points: Vec<[f64; 2]> = pairs.iter().map(|&[latitude, longitude]| [longitude, latitude]).collect();
    let last = points.pop()?;
    // Some producers use longitudes beyond 180 degrees, to keep a ring in one piece.
    let on_earth = points.iter().all(|[longitude, latitude]| longitude.abs() <= 360.0 && latitude.abs() <= 90.0);
    (points.len() >= 3 && points[0] == last && on_earth).then(|| polygon::ring(points))
}

pub fn polygon(node: Node) -> Option<Polygon> {
    let rings: Vec<_> = descendants(node, "LinearRing").map(ring).collect::<Option<_>>()?;
    (!rings.is_empty()).then(|| from_rings(rings))
}

/// The range of display scales that spans all of an entry's coverages. Returns `None` if any coverage has no range.
pub fn scales(entry: Node) -> Option<DisplayScales> {
    let of_coverage = |coverage: Node| {
        let [optimum, maximum, minimum] = SCALES.map(|name| text(coverage, name)?.parse::<u32>().ok());
        Some(DisplayScales { maximum: maximum.or(optimum)?, optimum: optimum.or(maximum)?, minimum: minimum? })
    };
    let all: Vec<DisplayScales> = children(entry, "dataCoverage").map(of_coverage).collect::<Option<_>>()?;
    all.into_iter().reduce(|span, own| DisplayScales {
        maximum: span.maximum.min(own.maximum),
        minimum: span.minimum.max(own.minimum),
        ..span
    })
}

/// The grid resolutions that an entry's first coverage states.
pub fn resolutions(entry: Node) -> Vec<f64> {
    let first = children(entry, "dataCoverage").take(1);
    let sizes = first.flat_map(|coverage| children(coverage, "approximateGridResolution"));
    sizes.filter_map(|size| content(size).parse().ok()).collect()
}
