//! An S-128 2.0.0 catalogue of products, from which an ECDIS learns whether it is up to date (S-98 Appendix C).

use sha2::{Digest, Sha256};

use super::catalogue::rings;
use super::describe::Terms;
use super::entry::{Agency, Entry, Purpose, SRS, Specification};
use super::issued::Issued;
use super::polygon::{Point, Polygon};
use crate::model::{Bounds, Date, DisplayScales, Issue, NavigationPurpose};
use crate::system::markup::Markup;
use crate::{Error, Result};

const ROOT: [(&str, &str); 5] = [
    ("xmlns", "http://www.iho.int/S128/2.0"),
    ("xmlns:S100", "http://www.iho.int/s100gml/5.0"),
    ("xmlns:gml", "http://www.opengis.net/gml/3.2"),
    ("xmlns:xlink", "http://www.w3.org/1999/xlink"),
    ("gml:id", "catalogue"),
];

/// The S-128 dataset of a set.
pub struct ProductList {
    pub entry: Entry,
    pub bytes: Vec<u8>,
}

/// The list of all that a recipient should hold after a set with these entries.
pub fn product_list(
    entries: &[Entry],
    issued: &Issued,
    server: &Agency,
    terms: &Terms,
    date: Date,
) -> Result<ProductList> {
    let name = format!("128{}{date}.GML", server.code);
    let held = issued.held_after(entries);
    let bytes = document(&name, &held, date).into_bytes();

    let earlier = issued.get(&name);
    let issue = earlier.map_or(Some(Issue { date, time: None }), |earlier| earlier.issue.next_on(date));
    let issue = issue.ok_or_else(|| Error::Data(format!("a later {name} has been issued; check --issue-date")))?;

    // The list also speaks of the waters whose datasets are gone.
    let concerned: Vec<&Entry> = issued.datasets().chain(entries).collect();
    let area = Area::round(&concerned).ok_or_else(|| Error::Data("there is no dataset for S-128 to list".into()))?;
    let mut navigation_purpose: Vec<_> = concerned.iter().flat_map(|entry| entry.navigation_purpose.clone()).collect();
    navigation_purpose.sort();
    navigation_purpose.dedup();

    let entry = Entry {
        specification: Specification::S128,
        name,
        sha256: Some(hex::encode(Sha256::digest(&bytes))),
        // A ship must be able to read it without a permit, to learn what it lacks.
        compressed: false,
        encrypted: false,
        signature: terms.sign(&bytes),
        countersignature: None,
        copyright: concerned.iter().any(|entry| entry.copyright),
        classification: concerned[concerned.len() - 1].classification.clone(),
        purpose: if earlier.is_some() { Purpose::NewEdition } else { Purpose::NewDataset },
        for_navigation: concerned.iter().any(|entry| entry.for_navigation),
        edition: earlier.map_or(1, |earlier| earlier.edition.saturating_add(1)),
        issue,
        degrees: area.degrees,
        agency: server.clone(),
        coverage: area.boxes.into_iter().map(Polygon::rectangle).collect(),
        scales: Some(DisplayScales::ALL),
        resolution: Vec::new(),
        navigation_purpose,
    };
    Ok(ProductList { entry, bytes })
}

/// Where the listed datasets lie.
struct Area {
    degrees: Bounds,
    /// One, or one for each side of 180 degrees.
    boxes: Vec<Bounds>,
}

impl Area {
    fn round(entries: &[&Entry]) -> Option<Self> {
        let polygons = entries.iter().flat_map(|entry| &entry.coverage);
        let parts: Vec<Bounds> =
            polygons.filter_map(|polygon| Bounds::round(polygon.points().map(Point::into))).collect();
        let whole = parts.iter().copied().reduce(Bounds::union)?;
        let side =
            |is_east: bool| parts.iter().copied().filter(|part| (part.west >= 0.0) == is_east).reduce(Bounds::union);

        Some(match side(true).zip(side(false)) {
            // The gap between the hemispheres' boxes is wider than the way round by 180 degrees.
            Some((east, west)) if east.west - west.east > 360.0 - (whole.east - whole.west) => {
                Self { degrees: Bounds::new(east.west, whole.south, west.east, whole.north), boxes: vec![east, west] }
            }
            _ => Self { degrees: whole, boxes: vec![whole] },
        })
    }
}

fn listed(name: &str, code: usize, label: &str) -> Markup {
    Markup::element(name, &[("code", &code.to_string())], [Markup::text(label)])
}

fn purpose(purpose: &NavigationPurpose) -> Markup {
    let label = match purpose {
        NavigationPurpose::Port => "Port",
        NavigationPurpose::Transit => "Transit",
        NavigationPurpose::Overview => "Overview",
    };
    listed("navigationPurpose", *purpose as usize, label)
}

fn geometry(id: &str, polygon: &Polygon) -> Markup {
    let patch = Markup::nest("gml:patches/gml:PolygonPatch", [rings(polygon)]);
    let surface = Markup::element("S100:Surface", &[("gml:id", id), ("srsName", SRS)], [patch]);
    Markup::nest("geometry/S100:surfaceProperty", [surface])
}

fn product(number: usize, entry: &Entry) -> Markup {
    let specification = [
        Markup::optional("editionDate", entry.specification.date),
        Markup::leaf("name", entry.specification.name),
        Markup::leaf("version", entry.specification.version),
    ];
    let coverages = (1..).zip(&entry.coverage);
    let parts = [
        listed("catalogueElementClassification", 2, "Bathymetric Chart"),
        Markup::leaf("notForNavigation", !entry.for_navigation),
        Markup::element("elementContainer", &[("xlink:href", "#section")], []),
        entry.resolution.iter().map(|metres| Markup::leaf("approximateGridResolution", metres)).collect(),
        Markup::leaf("editionNumber", entry.edition),
        Markup::optional("maximumDisplayScale", entry.scales.map(|scales| scales.maximum)),
        Markup::optional("minimumDisplayScale", entry.scales.map(|scales| scales.minimum)),
        entry.navigation_purpose.iter().map(purpose).collect(),
        Markup::optional("optimumDisplayScale", entry.scales.map(|scales| scales.optimum)),
        Markup::leaf("productNumber", entry.name.split('.').next().unwrap_or_default()),
        Markup::leaf("compressionFlag", entry.compressed),
        Markup::leaf("datasetName", &entry.name),
        Markup::leaf("issueDate", entry.issue.date.iso()),
        Markup::optional("issueTime", entry.issue.time.map(|time| time.iso())),
        listed("typeOfProductFormat", 7, "HDF-5"),
        Markup::nest("productSpecification", specification),
        coverages.map(|(part, polygon)| geometry(&format!("coverage-{number}-{part}"), polygon)).collect(),
    ];
    Markup::element("ElectronicProduct", &[("gml:id", &format!("product-{number}"))], parts)
}

fn document(name: &str, entries: &[&Entry], date: Date) -> String {
    let facts = [
        ("encodingSpecification", "S-100 Part 10b"),
        ("encodingSpecificationEdition", "1.0"),
        ("productIdentifier", Specification::S128.identifier),
        ("productEdition", Specification::S128.version),
        ("applicationProfile", "1"),
        ("datasetFileIdentifier", name),
        ("datasetTitle", "Catalogue of bathymetric surfaces"),
        ("datasetReferenceDate", &date.iso()),
        ("datasetLanguage", "eng"),
        ("datasetTopicCategory", "oceans"),
        ("datasetPurpose", "base"),
        ("updateNumber", "0"),
    ];
    let facts = facts.map(|(name, value)| Markup::leaf(&format!("S100:{name}"), value));

    let section_number = Markup::leaf("catalogueSectionNumber", 1);
    let section = Markup::element("CatalogueSectionHeader", &[("gml:id", "section")], [section_number]);
    let products = (1..).zip(entries).map(|(number, entry)| product(number, entry));
    let parts = [
        Markup::nest("S100:DatasetIdentificationInformation", facts),
        Markup::nest("members", [section].into_iter().chain(products)),
    ];
    Markup::element("Dataset", &ROOT, parts).document()
}
