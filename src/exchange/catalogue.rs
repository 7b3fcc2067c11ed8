//! Writes CATALOG.XML and the standalone signature files, in the schemas of S-100 5.2.

use base64::prelude::{BASE64_STANDARD, Engine};
use geo::{LineString, Polygon};

use super::certificates::{Certificate, Signer};
use super::entry::{Agency, Entry, HASH_PREFIX, SCALES, SRS, Signature, Specification};
use super::polygon::{self, clockwise};
use crate::model::{Bounds, Date};
use crate::system::markup::Markup;

pub const EXCHANGE: &str = "http://www.iho.int/s100/xc/5.2";
pub const SECURITY: &str = "http://www.iho.int/s100/se/5.2";
pub const ALGORITHM: &str = "ECDSA-384-SHA2";

/// The scheme administrator's ID when the administrator is the IHO (S-100 15-8.11.1).
pub const IHO: &str = "IHO";

const NAMESPACES: [(&str, &str); 7] = [
    ("xmlns", EXCHANGE),
    ("xmlns:se", SECURITY),
    ("xmlns:gco", "http://standards.iso.org/iso/19115/-3/gco/1.0"),
    ("xmlns:gex", "http://standards.iso.org/iso/19115/-3/gex/1.0"),
    ("xmlns:cit", "http://standards.iso.org/iso/19115/-3/cit/2.0"),
    ("xmlns:mco", "http://standards.iso.org/iso/19115/-3/mco/1.0"),
    ("xmlns:gml", "http://www.opengis.net/gml/3.2"),
];

struct ListedCertificate<'a> {
    id: String,
    certificate: &'a Certificate,
}

/// The certificates of a set, each with an ID of its own.
pub struct Certificates<'a> {
    signer: &'a Signer,
    administrator: String,
    listed: Vec<ListedCertificate<'a>>,
}

impl<'a> Certificates<'a> {
    /// A root among the signer's certificates names the scheme's administrator, and is not sent (S-100 15-8.6).
    pub fn new(signer: &'a Signer, entries: &'a [Entry], administrator: Option<&str>) -> Self {
        let mut all = Self { signer, administrator: String::new(), listed: Vec::new() };
        all.add(&signer.certificates);
        for entry in entries {
            all.add(&entry.signature.certificates);
        }

        let is_sent = |name: &str| all.listed.iter().any(|listed| listed.id == name);
        let top = signer.certificates.iter().find(|certificate| !is_sent(&certificate.issuer()));
        all.administrator = match (administrator, top) {
            (Some(stated), _) => stated.into(),
            (None, Some(top)) if top.is_issued_by_iho() => IHO.into(),
            (None, Some(top)) => top.issuer(),
            (None, None) => "self-signed".into(),
        };
        all
    }

    fn add(&mut self, chain: &'a [Certificate]) {
        for (index, certificate) in chain.iter().enumerate() {
            let is_root = index > 0 && certificate.is_own_issuer();
            if is_root || self.listed.iter().any(|known| known.certificate.der == certificate.der) {
                continue;
            }

            // After a change of key, the old and the new certificate have the same name.
            let subject = certificate.subject();
            let id = match self.listed.iter().filter(|known| known.certificate.subject() == subject).count() {
                0 => subject,
                same_name_count => format!("{subject}-{}", same_name_count + 1),
            };
            self.listed.push(ListedCertificate { id, certificate });
        }
    }

    fn id(&self, certificate: &Certificate) -> &str {
        self.listed.iter().find(|known| known.certificate.der == certificate.der).map_or("", |known| &known.id)
    }

    fn markup(&self, name: &str) -> Markup {
        let mut parts = vec![Markup::element("se:schemeAdministrator", &[("id", &self.administrator)], [])];
        for own in &self.listed {
            let mut others = self.listed.iter().filter(|other| other.id != own.id);
            let issuer = others.find(|other| other.certificate.has_issued(own.certificate));
            let attributes = [("id", &*own.id), ("issuer", issuer.map_or(&*self.administrator, |issuer| &issuer.id))];
            parts.push(Markup::element("se:certificate", &attributes, [encoded(&own.certificate.der)]));
        }
        Markup::nest(name, parts)
    }

    /// The text of a standalone signature file, such as CATALOG.SIGN for CATALOG.XML.
    pub fn standalone_signature(&self, name: &str, bytes: &[u8]) -> String {
        let attributes = [("id", name), ("certificateRef", self.id(&self.signer.certificates[0]))];
        let signature = Markup::element("se:digitalSignature", &attributes, [encoded(&self.signer.sign(bytes))]);
        let parts = [Markup::leaf("se:filename", name), self.markup("se:certificates"), signature];
        Markup::element("se:StandaloneDigitalSignature", &[("xmlns:se", SECURITY)], parts).document()
    }

    /// An entry's signature, and its countersignature if it has one (S-100 15-8.8).
    fn signatures(&self, number: usize, entry: &Entry) -> Markup {
        let value = |element: &str, id: &str, signature: &Signature, subject: (&str, &str)| {
            let attributes = [("id", id), ("certificateRef", self.id(&signature.certificates[0])), subject];
            Markup::nest("digitalSignatureValue", [Markup::element(element, &attributes, [encoded(&signature.der)])])
        };

        let id = format!("signature-{number}");
        let on_data = value("se:S100_SE_SignatureOnData", &id, &entry.signature, ("dataStatus", "unencrypted"));
        let on_signature = entry.countersignature.as_ref().map(|signature| {
            value(
                "se:S100_SE_SignatureOnSignature",
                &format!("countersignature-{number}"),
                signature,
                ("signatureRef", &id),
            )
        });
        [on_data].into_iter().chain(on_signature).collect()
    }
}

fn encoded(bytes: &[u8]) -> Markup {
    Markup::text(BASE64_STANDARD.encode(bytes))
}

/// An element that holds a value from an ISO 19115 code list. `name` includes the namespace prefix.
fn code(name: &str, value: &str) -> Markup {
    let list = name.split_once(':').map_or(name, |(_, list)| list);
    let list = format!("http://standards.iso.org/iso/19115/resources/Codelists/cat/codelists.xml#{list}");
    Markup::element(name, &[("codeList", &list), ("codeListValue", value)], [Markup::text(value)])
}

/// A polygon's rings in GML: closed, the outer one clockwise, and with the latitude first.
pub fn rings(polygon: &Polygon) -> Markup {
    let markup = |(index, ring): (usize, &LineString)| {
        let points: Vec<String> = ring.coords().map(|point| format!("{:.8} {:.8}", point.y, point.x)).collect();
        let list = Markup::element("gml:posList", &[("srsName", SRS)], [Markup::text(points.join(" "))]);
        Markup::nest(if index == 0 { "gml:exterior/gml:LinearRing" } else { "gml:interior/gml:LinearRing" }, [list])
    };
    polygon::rings(&clockwise(polygon)).enumerate().map(markup).collect()
}

fn agency(agency: &Agency) -> Markup {
    // S-100 Table 17-3 requires contact details. If the user gave none, these instructions fit any producer.
    let instructions = (agency.phone.is_none() && agency.email.is_none())
        .then(|| format!("None was given. Ask the supplier of this set for the producer {}.", agency.code));
    let contact = [
        Markup::optional("cit:phone/cit:CI_Telephone/cit:number/gco:CharacterString", agency.phone.as_ref()),
        Markup::optional(
            "cit:address/cit:CI_Address/cit:electronicMailAddress/gco:CharacterString",
            agency.email.as_ref(),
        ),
        Markup::optional("cit:contactInstructions/gco:CharacterString", instructions),
    ];
    let organisation = [
        Markup::leaf("cit:name/gco:CharacterString", &agency.name),
        Markup::nest("cit:contactInfo/cit:CI_Contact", contact),
    ];
    let responsibility = [
        Markup::nest("cit:role", [code("cit:CI_RoleCode", "originator")]),
        Markup::nest("cit:party/cit:CI_Organisation", organisation),
    ];
    Markup::nest("producingAgency/cit:CI_Responsibility", responsibility)
}

fn bounding_box(Bounds { west, south, east, north }: Bounds) -> Markup {
    let edges = [
        Markup::leaf("gex:westBoundLongitude/gco:Decimal", west),
        Markup::leaf("gex:eastBoundLongitude/gco:Decimal", east),
        Markup::leaf("gex:southBoundLatitude/gco:Decimal", south),
        Markup::leaf("gex:northBoundLatitude/gco:Decimal", north),
    ];
    Markup::nest("boundingBox", edges)
}

fn specification(specification: Specification) -> Markup {
    let parts = [
        Markup::leaf("name", specification.name),
        Markup::leaf("version", specification.version),
        Markup::optional("date", specification.date),
        Markup::leaf("productIdentifier", specification.identifier),
        Markup::leaf("number", specification.number),
    ];
    Markup::nest("productSpecification", parts)
}

fn coverage(id: &str, polygon: &Polygon, entry: &Entry) -> Markup {
    let shape = Markup::element("gml:Polygon", &[("gml:id", id), ("srsName", SRS)], [rings(polygon)]);
    let scales =
        entry.scales.into_iter().flat_map(|own| SCALES.into_iter().zip([own.optimum, own.maximum, own.minimum]));
    let parts = [
        Markup::nest("boundingPolygon/gex:polygon", [shape]),
        scales.map(|(name, scale)| Markup::leaf(name, scale)).collect(),
        entry.resolution.iter().map(|metres| Markup::leaf("approximateGridResolution", metres)).collect(),
    ];
    Markup::nest("dataCoverage", parts)
}

fn dataset(number: usize, entry: &Entry, certificates: &Certificates) -> Markup {
    let coverages = (1..).zip(&entry.coverage);
    let parts = [
        Markup::leaf("fileName", format!("file:/{}", entry.file())),
        Markup::optional("datasetID", entry.sha256.as_ref().map(|hash| format!("{HASH_PREFIX}{hash}"))),
        Markup::leaf("compressionFlag", entry.compressed),
        Markup::leaf("dataProtection", entry.encrypted),
        Markup::optional("protectionScheme", entry.encrypted.then_some("S100p15")),
        Markup::leaf("digitalSignatureReference", ALGORITHM),
        certificates.signatures(number, entry),
        Markup::leaf("copyright", entry.copyright),
        Markup::nest("classification", [code("mco:MD_ClassificationCode", &entry.classification)]),
        Markup::leaf("purpose", entry.purpose.name()),
        Markup::leaf("notForNavigation", !entry.for_navigation),
        Markup::leaf("editionNumber", entry.edition),
        Markup::leaf("issueDate", entry.issue.date.iso()),
        Markup::optional("issueTime", entry.issue.time.map(|time| time.iso())),
        bounding_box(entry.degrees),
        specification(entry.specification),
        agency(&entry.agency),
        Markup::leaf("producerCode", &entry.agency.code),
        Markup::leaf("encodingFormat", entry.specification.encoding),
        coverages.map(|(part, polygon)| coverage(&format!("coverage-{number}-{part}"), polygon, entry)).collect(),
        Markup::optional("replacedData", entry.is_cancellation().then_some(false)),
        entry.navigation_purpose.iter().map(|purpose| Markup::leaf("navigationPurpose", purpose.name())).collect(),
    ];
    Markup::nest("S100_DatasetDiscoveryMetadata", parts)
}

/// The catalogue of a set that `server` issues.
pub fn catalogue(entries: &[Entry], certificates: &Certificates, server: &Agency, date: Date) -> String {
    let summary = |entry: &Entry| format!("{} {} {:?}", entry.name, entry.purpose.name(), entry.sha256);
    let checksum = crc32fast::hash(entries.iter().map(summary).collect::<String>().as_bytes());
    let identifier = [
        Markup::leaf("identifier", format!("{}-{date}-{checksum:08X}", server.code)),
        Markup::leaf("dateTime", format!("{}T00:00:00Z", date.iso())),
    ];
    let contact = [
        Markup::leaf("organization/gco:CharacterString", &server.name),
        Markup::optional("phone/cit:number/gco:CharacterString", server.phone.as_ref()),
        Markup::optional("address/cit:electronicMailAddress/gco:CharacterString", server.email.as_ref()),
    ];
    let needs_permits = entries.iter().any(|entry| entry.encrypted);
    let datasets = (1..).zip(entries).map(|(number, entry)| dataset(number, entry, certificates));

    let parts = [
        Markup::nest("identifier", identifier),
        Markup::nest("contact", contact),
        certificates.markup("certificates"),
        Markup::optional("dataServerIdentifier", needs_permits.then_some(&server.code)),
        Markup::nest("datasetDiscoveryMetadata", datasets),
        Markup::nest("supportFileDiscoveryMetadata", []),
        Markup::nest("catalogueDiscoveryMetadata", []),
    ];
    Markup::element("S100_ExchangeCatalogue", &NAMESPACES, parts).document()
}
