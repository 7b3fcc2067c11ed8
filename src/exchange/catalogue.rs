//! Writes CATALOG.XML and the files that sign others, in the schemas of S-100 5.2.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::certificates::{Certificate, Signer};
use super::coverage::Polygon;
use super::entry::{DATASET_FOLDER, Entry, HASH_PREFIX, Purpose};
use crate::model::{Bounds, Date};
use crate::system::markup::Markup;

pub const SECURITY: &str = "http://www.iho.int/s100/se/5.2";
pub const ALGORITHM: &str = "ECDSA-384-SHA2";

/// Table 12-5: name, version, date, identifier and number.
pub const SPECIFICATION: [(&str, &str); 5] = [
    ("name", "Bathymetric Surface"),
    ("version", "3.0.0"),
    ("date", "2024-12-01"),
    ("productIdentifier", "S-102"),
    ("number", "215"),
];

const NAMESPACES: [(&str, &str); 7] = [
    ("xmlns", "http://www.iho.int/s100/xc/5.2"),
    ("xmlns:se", SECURITY),
    ("xmlns:gco", "http://standards.iso.org/iso/19115/-3/gco/1.0"),
    ("xmlns:gex", "http://standards.iso.org/iso/19115/-3/gex/1.0"),
    ("xmlns:cit", "http://standards.iso.org/iso/19115/-3/cit/2.0"),
    ("xmlns:mco", "http://standards.iso.org/iso/19115/-3/mco/1.0"),
    ("xmlns:gml", "http://www.opengis.net/gml/3.2"),
];

/// The certificates of a set, each with an ID of its own.
pub struct Certificates<'a> {
    administrator: String,
    all: Vec<(String, &'a Certificate)>,
}

impl<'a> Certificates<'a> {
    /// A root among the signer's certificates names the scheme's administrator, and is not sent.
    pub fn new(signer: &'a Signer, entries: &'a [Entry], administrator: Option<&str>) -> Self {
        let mut all: Vec<(String, &Certificate)> = Vec::new();
        for chain in [&signer.certificates].into_iter().chain(entries.iter().map(|entry| &entry.certificates)) {
            for (_, certificate) in chain.iter().enumerate().filter(|(place, own)| *place == 0 || !own.is_own_issuer())
            {
                let namesakes = all.iter().filter(|(_, known)| known.subject() == certificate.subject()).count();
                if !all.iter().any(|(_, known)| known.der == certificate.der) {
                    all.push((
                        certificate.subject()
                            + &if namesakes > 0 { format!("-{}", namesakes + 1) } else { String::new() },
                        certificate,
                    ));
                }
            }
        }
        let mut issuers = signer.certificates.iter().map(Certificate::issuer);
        let top = issuers.find(|issuer| !all.iter().any(|(id, _)| id == issuer));
        Self { administrator: administrator.map(String::from).or(top).unwrap_or("self-signed".into()), all }
    }

    fn id(&self, certificate: &Certificate) -> &str {
        self.all.iter().find(|(_, known)| known.der == certificate.der).map_or("", |(id, _)| id)
    }

    fn markup(&self, name: &str) -> Markup {
        let certificate = |(id, own): &(String, &Certificate)| {
            let issuer = self.all.iter().map(|(other, _)| other).find(|other| *other != id && **other == own.issuer());
            let attributes = [("id", id.as_str()), ("issuer", issuer.unwrap_or(&self.administrator))];
            Markup::element("se:certificate", &attributes, [Markup::text(BASE64_STANDARD.encode(&own.der))])
        };
        let administrator = Markup::element("se:schemeAdministrator", &[("id", &self.administrator)], []);
        Markup::nest(name, [administrator].into_iter().chain(self.all.iter().map(certificate)))
    }

    /// The file that signs another, as CATALOG.SIGN does CATALOG.XML.
    pub fn standalone(&self, signer: &Signer, name: &str, bytes: &[u8]) -> String {
        let attributes = [("id", name), ("certificateRef", self.id(&signer.certificates[0]))];
        let signature = Markup::element(
            "se:digitalSignature",
            &attributes,
            [Markup::text(BASE64_STANDARD.encode(signer.sign(bytes)))],
        );
        let parts = [Markup::leaf("se:filename", name), self.markup("se:certificates"), signature];
        Markup::element("se:StandaloneDigitalSignature", &[("xmlns:se", SECURITY)], parts).document()
    }
}

fn code(name: &str, value: &str) -> Markup {
    let list = format!("http://standards.iso.org/iso/19115/resources/Codelists/cat/codelists.xml#{}", &name[4..]);
    Markup::element(name, &[("codeList", &list), ("codeListValue", value)], [Markup::text(value)])
}

/// A polygon's rings in GML, closed and with the latitude first. Rounding keeps them within `bounds`.
pub fn rings(polygon: &Polygon, bounds: Bounds) -> impl Iterator<Item = Markup> {
    polygon.iter().enumerate().map(move |(index, ring)| {
        let points = ring
            .iter()
            .chain(ring.first())
            .map(|(x, y)| format!("{:.8} {x:.8}", y.max(bounds.south).min(bounds.north)));
        Markup::leaf(
            &format!("gml:{}/gml:LinearRing/gml:posList", if index == 0 { "exterior" } else { "interior" }),
            points.collect::<Vec<_>>().join(" "),
        )
    })
}

fn agency(entry: &Entry) -> Markup {
    let contact = [
        Markup::optional("cit:phone/cit:CI_Telephone/cit:number/gco:CharacterString", entry.phone.as_ref()),
        Markup::optional(
            "cit:address/cit:CI_Address/cit:electronicMailAddress/gco:CharacterString",
            entry.email.as_ref(),
        ),
    ];
    let contact =
        entry.phone.as_ref().or(entry.email.as_ref()).map(|_| Markup::nest("cit:contactInfo/cit:CI_Contact", contact));
    let party = Markup::nest(
        "cit:party/cit:CI_Organisation",
        [Markup::leaf("cit:name/gco:CharacterString", &entry.agency), contact.unwrap_or_default()],
    );
    Markup::nest(
        "producingAgency/cit:CI_Responsibility",
        [Markup::nest("cit:role", [code("cit:CI_RoleCode", "originator")]), party],
    )
}

fn dataset(number: usize, entry: &Entry, certificates: &Certificates) -> Markup {
    let Bounds { west, south, east, north } = entry.degrees;
    let edges = [
        ("westBoundLongitude", west),
        ("eastBoundLongitude", east),
        ("southBoundLatitude", south),
        ("northBoundLatitude", north),
    ];
    let id = format!("signature-{number}");
    let attributes = [
        ("id", id.as_str()),
        ("certificateRef", certificates.id(&entry.certificates[0])),
        ("dataStatus", "unencrypted"),
    ];
    let signature = Markup::element(
        "se:S100_SE_SignatureOnData",
        &attributes,
        [Markup::text(BASE64_STANDARD.encode(&entry.signature))],
    );
    let coverage = |(part, polygon): (usize, &Polygon)| {
        let id = format!("coverage-{number}-{}", part + 1);
        let shape = Markup::element(
            "gml:Polygon",
            &[("gml:id", &id), ("srsName", "urn:ogc:def:crs:EPSG::4326")],
            rings(polygon, entry.degrees),
        );
        let sizes = entry.resolution.iter().map(|metres| Markup::leaf("approximateGridResolution", metres));
        Markup::nest("dataCoverage", [Markup::nest("boundingPolygon/gex:polygon", [shape])].into_iter().chain(sizes))
    };
    let parts = [
        Markup::leaf("fileName", format!("file:/{DATASET_FOLDER}/{}", entry.name)),
        Markup::optional("datasetID", entry.sha256.as_ref().map(|hash| format!("{HASH_PREFIX}{hash}"))),
        Markup::leaf("compressionFlag", entry.compressed),
        Markup::leaf("dataProtection", entry.encrypted),
        Markup::optional("protectionScheme", entry.encrypted.then_some("S100p15")),
        Markup::leaf("digitalSignatureReference", ALGORITHM),
        Markup::nest("digitalSignatureValue", [signature]),
        Markup::leaf("copyright", entry.copyright),
        Markup::nest("classification", [code("mco:MD_ClassificationCode", &entry.classification)]),
        Markup::leaf("purpose", entry.purpose.name()),
        Markup::leaf("notForNavigation", !entry.for_navigation),
        Markup::leaf("editionNumber", entry.edition),
        Markup::leaf("issueDate", entry.issue_date.iso()),
        Markup::nest("boundingBox", edges.map(|(name, edge)| Markup::leaf(&format!("gex:{name}/gco:Decimal"), edge))),
        Markup::nest("productSpecification", SPECIFICATION.map(|(name, value)| Markup::leaf(name, value))),
        agency(entry),
        Markup::leaf("producerCode", &entry.producer_code),
        Markup::leaf("encodingFormat", "HDF5"),
        entry.coverage.iter().enumerate().map(coverage).collect(),
        Markup::optional("replacedData", (entry.purpose == Purpose::Cancellation).then_some(false)),
        entry.navigation_purpose.iter().map(|purpose| Markup::leaf("navigationPurpose", purpose.name())).collect(),
    ];
    Markup::nest("S100_DatasetDiscoveryMetadata", parts)
}

/// The catalogue of at least one entry. The first one's agency is the contact.
pub fn catalogue(entries: &[Entry], certificates: &Certificates, issued: Date) -> String {
    let (first, contents) = (
        &entries[0],
        entries.iter().map(|entry| format!("{} {} {:?}", entry.name, entry.purpose.name(), entry.sha256)),
    );
    let identifier =
        format!("{}-{issued}-{:08X}", first.producer_code, crc32fast::hash(contents.collect::<String>().as_bytes()));
    let contact = [
        Markup::leaf("organization/gco:CharacterString", &first.agency),
        Markup::optional("phone/cit:number/gco:CharacterString", first.phone.as_ref()),
        Markup::optional("address/cit:electronicMailAddress/gco:CharacterString", first.email.as_ref()),
    ];
    let parts = [
        Markup::nest(
            "identifier",
            [Markup::leaf("identifier", identifier), Markup::leaf("dateTime", format!("{}T00:00:00Z", issued.iso()))],
        ),
        Markup::nest("contact", contact),
        certificates.markup("certificates"),
        Markup::nest(
            "datasetDiscoveryMetadata",
            (1..).zip(entries).map(|(number, entry)| dataset(number, entry, certificates)),
        ),
        Markup::nest("supportFileDiscoveryMetadata", []),
        Markup::nest("catalogueDiscoveryMetadata", []),
    ];
    Markup::element("S100_ExchangeCatalogue", &NAMESPACES, parts).document()
}
