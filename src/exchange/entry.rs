//! A dataset's discovery metadata (Table 12-1).

use roxmltree::Node;

use super::certificates::Certificate;
use super::coverage::Polygon;
use super::xml::{base64, children, content, descendants, is_true, text};
use crate::model::{Bounds, Date, NavigationPurpose};
use crate::s102::BOUNDS;

pub const DATASET_FOLDER: &str = "S-102/DATASET_FILES";
pub const HASH_PREFIX: &str = "urn:mrn:iho:hash:sha256:";

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    NewDataset,
    NewEdition,
    Cancellation,
}

impl Purpose {
    pub const NAMES: [&str; 3] = ["newDataset", "newEdition", "cancellation"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

#[derive(Clone)]
pub struct Entry {
    pub name: String,
    /// Of the plain file.
    pub sha256: Option<String>,
    pub compressed: bool,
    pub encrypted: bool,
    pub signature: Vec<u8>,
    /// The signer's certificate, then any that issued it.
    pub certificates: Vec<Certificate>,
    pub copyright: bool,
    pub classification: String,
    pub purpose: Purpose,
    pub for_navigation: bool,
    pub edition: u32,
    pub issue_date: Date,
    pub degrees: Bounds,
    pub agency: String,
    pub email: Option<String>,
    pub phone: Option<String>,
    pub producer_code: String,
    pub coverage: Vec<Polygon>,
    /// Metres.
    pub resolution: Vec<f64>,
    pub navigation_purpose: Vec<NavigationPurpose>,
}

pub fn bounding_box(entry: Node) -> Option<Bounds> {
    let node = children(entry, "boundingBox").next()?;
    let [west, south, east, north] =
        BOUNDS.map(|name| descendants(node, name).next().and_then(|edge| content(edge).parse().ok()));
    Some(Bounds::new(west?, south?, east?, north?))
}

/// A linear ring's points as longitude and latitude, with the last that closes it.
pub fn positions(ring: Node) -> Option<Vec<(f64, f64)>> {
    let texts: Vec<String> = ring.children().filter(Node::is_element).map(content).collect();
    let numbers: Vec<f64> = texts
        .iter()
        .flat_map(|text| text.split_whitespace())
        .map(|number| number.parse().ok())
        .collect::<Option<_>>()?;
    let (pairs, []) = numbers.as_chunks() else { return None };
    Some(pairs.iter().map(|&[latitude, longitude]| (longitude, latitude)).collect())
}

pub fn resolutions(entry: Node) -> Vec<f64> {
    let first =
        children(entry, "dataCoverage").take(1).flat_map(|coverage| children(coverage, "approximateGridResolution"));
    first.filter_map(|size| content(size).parse().ok()).collect()
}

impl Entry {
    /// Reads an earlier catalogue's entry, if it has all that S-102 asks.
    pub fn read(node: Node) -> Option<Self> {
        let signed = children(node, "digitalSignatureValue").next()?.first_element_child()?;
        let all: Vec<Node> = descendants(node.document().root(), "certificate").collect();
        let by_id = |id: Option<&str>| all.iter().copied().find(|certificate| certificate.attribute("id") == id);
        let chain = std::iter::successors(by_id(signed.attribute("certificateRef")), |own| {
            by_id(own.attribute("issuer")).filter(|issuer| issuer != own)
        });
        let open_ring = |ring: Node| positions(ring).and_then(|points| Some(points.split_last()?.1.to_vec()));
        let agency = children(node, "producingAgency").next()?;
        let detail = |name| descendants(agency, name).next().map(content);
        let code = descendants(node, "MD_ClassificationCode").next()?;
        Some(Self {
            name: text(node, "fileName")?.rsplit('/').next()?.into(),
            sha256: text(node, "datasetID").and_then(|id| Some(id.strip_prefix(HASH_PREFIX)?.to_lowercase())),
            compressed: is_true(node, "compressionFlag"),
            encrypted: is_true(node, "dataProtection"),
            signature: base64(signed)?,
            certificates: chain
                .take(8)
                .map(|own| Certificate::from_der(base64(own)?))
                .collect::<Option<Vec<_>>>()
                .filter(|all| !all.is_empty())?,
            copyright: is_true(node, "copyright"),
            classification: code
                .attribute("codeListValue")
                .and_then(|name| crate::model::classification(name).ok())
                .unwrap_or(content(code)),
            purpose: [Purpose::NewDataset, Purpose::NewEdition, Purpose::Cancellation]
                .into_iter()
                .find(|purpose| text(node, "purpose").as_deref() == Some(purpose.name()))?,
            for_navigation: !is_true(node, "notForNavigation"),
            edition: text(node, "editionNumber")?.parse().ok()?,
            issue_date: text(node, "issueDate")?.get(..10)?.parse().ok()?,
            degrees: bounding_box(node)?,
            agency: detail("name")?,
            email: detail("electronicMailAddress"),
            phone: detail("number"),
            producer_code: text(node, "producerCode")?,
            coverage: descendants(node, "Polygon")
                .map(|polygon| descendants(polygon, "LinearRing").map(open_ring).collect())
                .collect::<Option<_>>()?,
            resolution: resolutions(node),
            navigation_purpose: children(node, "navigationPurpose")
                .map(|purpose| content(purpose).parse().ok())
                .collect::<Option<_>>()?,
        })
    }
}
