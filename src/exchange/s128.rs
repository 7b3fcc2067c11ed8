//! An S-128 2.0.0 catalogue of products, from which an ECDIS learns whether it is up to date (S-98 Appendix C).

use geo::Polygon;
use sha2::{Digest, Sha256};

use super::catalogue::rings;
use super::describe::EntrySettings;
use super::entry::{Agency, Entry, Purpose, SRS, Specification};
use super::issued::Issued;
use super::polygon::{bounds, rectangle};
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

/// Lists all the datasets that a recipient should hold after loading a set with these entries.
pub fn product_list(
    entries: &[Entry],
    issued: &Issued,
    server: &Agency,
    settings: &EntrySettings,
    date: Date,
) -> Result<ProductList> {
    let name = format!("128{}{date}.GML", server.code);
    let held = issued.held_after(entries);
    let bytes = document(&name, &held, date).into_bytes();

    let earlier = issued.get(&name);
    let issue = earlier.map_or(Some(Issue { date, time: None }), |earlier| earlier.issue.next_on(date));
    let issue = issue.ok_or_else(|| Error::Data(format!("a later {name} has been issued; check --issue-date")))?;

    // The list's coverage also includes the areas of cancelled datasets.
    let covered: Vec<&Entry> = issued.datasets().chain(entries).collect();
    let area = Area::around(&covered).ok_or_else(|| Error::Data("there is no dataset for S-128 to list".into()))?;
    let mut navigation_purpose: Vec<_> = covered.iter().flat_map(|entry| entry.navigation_purpose.clone()).collect();
    navigation_purpose.sort();
    navigation_purpose.dedup();

    let entry = Entry {
        specification: Specification::S128,
        name,
        sha256: Some(hex::encode(Sha256::digest(&bytes))),
        // A ship must be able to read the list without a permit, to learn which datasets it lacks.
        compressed: false,
        encrypted: false,
        signature: settings.sign(&bytes),
        countersignature: None,
        copyright: covered.iter().any(|entry| entry.copyright),
        classification: covered[covered.len() - 1].classification.clone(),
        purpose: if earlier.is_some() { Purpose::NewEdition } else { Purpose::NewDataset },
        for_navigation: covered.iter().any(|entry| entry.for_navigation),
        edition: earlier.map_or(1, |earlier| earlier.edition.saturating_add(1)),
        issue,
        degrees: area.degrees,
        agency: server.clone(),
        coverage: area.boxes.into_iter().map(rectangle).collect(),
        scales: Some(DisplayScales::ALL),
        resolution: Vec::new(),
        navigation_purpose,
    };
    Ok(ProductList { entry, bytes })
}

/// Where the listed datasets lie.
struct Area {
    degrees: Bounds,
    /// One box, or one on each side of 180 degrees.
    boxes: Vec<Bounds>,
}

impl Area {
    fn around(entries: &[&Entry]) -> Option<Self> {
        let polygons = entries.iter().flat_map(|entry| &entry.coverage);
        let parts: Vec<Bounds> = polygons.filter_map(bounds).collect();
        let whole = parts.iter().copied().reduce(Bounds::union)?;
        let side =
            |is_east: bool| parts.iter().copied().filter(|part| (part.west >= 0.0) == is_east).reduce(Bounds::union);

        Some(match side(true).zip(side(false)) {
            // The area crosses 180 degrees if the gap between the two boxes is narrower there than at 0 degrees.
            Some((east, west)) if east.west - west.east > 360.0 - (whole.east - whole.west) => {
                Self { degrees: Bounds::new(east.west, whole.south, west.east, whole.north), boxes: vec![east, west] }
            }
            _ => Self { degrees: whole, boxes: vec![whole] },
        })
    }
}

fn coded_value(name: &str, code: usize, label: &str) -> Markup {
    Markup::element(name, &[("code", &code.to_string())], [Markup::text(label)])
}

fn purpose(purpose: &NavigationPurpose) -> Markup {
    let label = match purpose {
        NavigationPurpose::Port => "Port",
        NavigationPurpose::Transit => "Transit",
        NavigationPurpose::Overview => "Overview",
    };
    coded_value("navigationPurpose", *purpose as usize, label)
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
        coded_value("catalogueElementClassification", 2, "Bathymetric Chart"),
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
        coded_value("typeOfProductFormat", 7, "HDF-5"),
        Markup::nest("productSpecification", specification),
        coverages.map(|(part, polygon)| geometry(&format!("coverage-{number}-{part}"), polygon)).collect(),
    ];
    Markup::element("ElectronicProduct", &[("gml:id", &format!("product-{number}"))], parts)
}

fn document(name: &str, entries: &[&Entry], date: Date) -> String {
    let identification = [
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
    let identification = identification.map(|(name, value)| Markup::leaf(&format!("S100:{name}"), value));

    let section_number = Markup::leaf("catalogueSectionNumber", 1);
    let section = Markup::element("CatalogueSectionHeader", &[("gml:id", "section")], [section_number]);
    let products = (1..).zip(entries).map(|(number, entry)| product(number, entry));
    let parts = [
        Markup::nest("S100:DatasetIdentificationInformation", identification),
        Markup::nest("members", [section].into_iter().chain(products)),
    ];
    Markup::element("Dataset", &ROOT, parts).document()
}
