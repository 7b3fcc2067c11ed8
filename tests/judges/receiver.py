"""A receiver of exchange sets, written from S-98 (8.1.1, 11.2.1, Appendices B, C and F) and S-100 Parts 15 and 17.

It shares no code with Leadline.

    receiver.py ROOT.pem HARDWARE_ID USER_PERMIT DATE=FOLDER...

Each folder holds S100_ROOT, permits or both, and is loaded on its date. The answer is JSON: what is held after each
folder, and every error, under S-98's code where it has one.
"""

import base64
import hashlib
import io
import itertools
import json
import re
import sys
import zipfile
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

# The status with which a judge says that it is not installed.
NOT_INSTALLED = 77

try:
    import h5py
    import shapely
    from cryptography import x509
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives import hashes, padding
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
    from cryptography.x509.oid import NameOID
except ImportError:
    sys.exit(NOT_INSTALLED)

NAMESPACES = {
    "": "http://www.iho.int/s100/xc/5.2",
    "se": "http://www.iho.int/s100/se/5.2",
    "gml": "http://www.opengis.net/gml/3.2",
    "s128": "http://www.iho.int/S128/2.0",
}
SRS = "http://www.opengis.net/def/crs/EPSG/0/4326"
METRES_A_DEGREE = 111_200

# All that 17-4.4.1 lets a cancellation change, and what S-102 11.2.1.2 adds to one.
CHANGED_BY_CANCELLING = {"purpose", "issueDate", "issueTime", "digitalSignatureValue", "replacedData"}


class RefusedError(Exception):
    """Why something was not installed."""


def require(holds: object, why: str) -> None:
    if not holds:
        raise RefusedError(why)


def text(node: Element, path: str) -> str:
    return (node.findtext(path, "", NAMESPACES)).strip()


def decoded(node: Element) -> bytes:
    return base64.b64decode(node.text or "")


def subject(certificate: x509.Certificate, part: x509.ObjectIdentifier) -> str:
    return "".join(str(found.value) for found in certificate.subject.get_attributes_for_oid(part))


def decrypt(key: bytes, data: bytes) -> bytes:
    decryptor = Cipher(algorithms.AES(key), modes.CBC(bytes(16))).decryptor()
    return decryptor.update(data) + decryptor.finalize()


def issued(entry: Element) -> datetime:
    return datetime.fromisoformat(f"{text(entry, 'issueDate')}T{text(entry, 'issueTime') or '00:00:00Z'}")


def repeated_metadata(entry: Element) -> list[list[str]]:
    kept = [child for child in entry if child.tag.split("}")[1] not in CHANGED_BY_CANCELLING]
    return [" ".join(child.itertext()).split() for child in kept]


class Certificates:
    """Those of one document, each of which must descend from the installed root (Figure 8)."""

    def __init__(self, document: Element, root: x509.Certificate) -> None:
        self.root = root
        self.nodes = {node.get("id"): node for node in document.iterfind(".//se:certificate", NAMESPACES)}
        administrators = [node.get("id") for node in document.iterfind(".//se:schemeAdministrator", NAMESPACES)]
        require(administrators == ["IHO"], f"SSE 126: the scheme administrator is {administrators}")

    def authenticated(self, reference: str | None) -> x509.Certificate:
        if reference == "IHO":
            return self.root
        require(reference in self.nodes, f"SSE 107: no certificate {reference}")
        node = self.nodes[reference]
        certificate = x509.load_der_x509_certificate(decoded(node))
        try:
            certificate.verify_directly_issued_by(self.authenticated(node.get("issuer")))
        except (ValueError, InvalidSignature) as error:
            raise RefusedError(f"SSE 106: {reference}") from error
        require(certificate.not_valid_after_utc > datetime.now(UTC), f"SSE 122: {reference}")
        return certificate

    def verify(self, signature: Element, data: bytes, code: str) -> x509.Certificate:
        certificate = self.authenticated(signature.get("certificateRef"))
        key = certificate.public_key()
        if not isinstance(key, ec.EllipticCurvePublicKey) or key.curve.name != "secp384r1":
            raise RefusedError(f"{code}: a key of another kind")
        try:
            key.verify(decoded(signature), data, ec.ECDSA(hashes.SHA384()))
        except InvalidSignature as error:
            raise RefusedError(f"{code}: signature {signature.get('id')}") from error
        return certificate


@dataclass
class Permit:
    key: bytes
    expiry: date


@dataclass
class Held:
    entry: Element
    signature: bytes
    sha256: str
    official: bool
    coverage: shapely.Geometry

    def scales(self) -> range:
        maximum = int(text(self.entry, "dataCoverage/maximumDisplayScale"))
        minimum = int(text(self.entry, "dataCoverage/minimumDisplayScale"))
        return range(maximum, minimum + 1)


def ring(node: Element) -> shapely.LinearRing:
    require(node.get("srsName") == SRS, "SSE 128: a ring without the SRS of Appendix F")
    numbers = [float(word) for word in (node.text or "").split(" ")]
    points = list(zip(numbers[1::2], numbers[0::2], strict=True))
    require(len(points) >= 4 and points[0] == points[-1], "SSE 128: an open ring")
    return shapely.LinearRing(points)


def coverage(entry: Element) -> shapely.Geometry:
    polygons = []
    for part in entry.iterfind("dataCoverage", NAMESPACES):
        scales = [text(part, f"{kind}DisplayScale") for kind in ("maximum", "optimum", "minimum")]
        require(all(scales) and scales == sorted(scales, key=int), f"Annex A 12: the display scales {scales}")

        outer, *holes = [ring(node) for node in part.iterfind(".//gml:posList", NAMESPACES)]
        require(not outer.is_ccw and all(hole.is_ccw for hole in holes), "Part 7: a ring runs the wrong way")
        polygon = shapely.Polygon(outer, holes)
        require(polygon.is_valid, f"Part 7: {shapely.is_valid_reason(polygon)}")
        require(polygon.bounds[2] - polygon.bounds[0] < 180, "a polygon goes the long way round the Earth")
        polygons.append(polygon)
    return shapely.union_all(polygons)


@dataclass
class Receiver:
    root: x509.Certificate
    hardware_id: bytes
    user_permit: str
    # By data server, and then by file name and edition.
    permits: dict[str, dict[tuple[str, str], Permit]] = field(default_factory=dict)
    held: dict[str, Held] = field(default_factory=dict)
    last_issue: dict[str, datetime] = field(default_factory=dict)
    # From the latest S-128 dataset.
    offered: dict[str, str] = field(default_factory=dict)
    reference_date: date | None = None
    errors: list[str] = field(default_factory=list)

    def signed_document(self, path: Path, code: str) -> Element:
        """Figures 5 and 6."""
        require(path.with_suffix(".SIGN").exists(), f"{code}: {path.name} has no signature")
        signing = ElementTree.parse(path.with_suffix(".SIGN")).getroot()
        require(text(signing, "se:filename") == path.name, f"{code}: the signature is of another file")
        (signature,) = signing.findall("se:digitalSignature", NAMESPACES)
        Certificates(signing, self.root).verify(signature, path.read_bytes(), code)
        return ElementTree.parse(path).getroot()

    def load_permits(self, path: Path) -> None:
        require(path.read_bytes().isascii(), "SSE 128: a permit file that is not ASCII")
        document = self.signed_document(path, "SSE 135")
        for header, products in zip(document[0::2], document[1::2], strict=True):
            if text(header, "se:userpermit") != self.user_permit:
                continue
            require(text(header, "se:version").startswith("5.2"), "SSE 128: permits for another edition of S-100")
            of_server = self.permits.setdefault(text(header, "se:dataServerIdentifier"), {})
            for node in products.iterfind("se:product/se:datasetPermit", NAMESPACES):
                require(text(node, "se:expiry"), "SSE 128: a permit without an expiry")
                key = decrypt(self.hardware_id, bytes.fromhex(text(node, "se:encryptedKey")))
                permit = Permit(key, date.fromisoformat(text(node, "se:expiry")))
                of_server[text(node, "se:filename"), text(node, "se:editionNumber")] = permit

    def unpack(self, entry: Element, path: Path, server: str, today: date) -> bytes:
        """Figure 7, and then 15-6 and 15-5 backward."""
        data = path.read_bytes()
        if text(entry, "dataProtection") == "true":
            require(server in self.permits, f"SSE 110: no permits from '{server}'")
            permit = self.permits[server].get((path.name, text(entry, "editionNumber")))
            if permit is None:
                raise RefusedError("SSE 111: no permit")
            require(permit.expiry >= max(today, issued(entry).date()), "SSE 115: the permit has expired")
            unpadder = padding.PKCS7(128).unpadder()
            try:
                data = (unpadder.update(decrypt(permit.key, data)) + unpadder.finalize())[16:]
            except ValueError as error:
                raise RefusedError("SSE 121: the permit's key does not fit") from error

        if text(entry, "compressionFlag") == "true":
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                contents = [(member.filename, member.compress_type) for member in archive.infolist()]
                require(contents == [(path.name, zipfile.ZIP_DEFLATED)], f"15-5.2: an archive of {contents}")
                data = archive.read(path.name)
        return data

    def note_issue(self, name: str, entry: Element) -> None:
        is_later = name not in self.last_issue or issued(entry) > self.last_issue[name]
        require(is_later, "17-4.4.1: it is no later than the last issue")
        self.last_issue[name] = issued(entry)

    def cancel(self, entry: Element, path: Path, certificates: Certificates) -> None:
        """Figure 10."""
        require(not path.exists(), "S-102 11.2.1.1: a cancellation with a file")
        if path.name not in self.held:
            return
        held = self.held[path.name]
        original, *others = entry.findall("digitalSignatureValue/*", NAMESPACES)
        require(decoded(original) == held.signature, "SSE 136: another signature than the dataset came with")
        countersignatures = [other for other in others if other.get("signatureRef") == original.get("id")]
        require(countersignatures, "SSE 138: no cancellation signature")
        for countersignature in countersignatures:
            certificates.verify(countersignature, held.signature, "SSE 132")

        require(repeated_metadata(entry) == repeated_metadata(held.entry), "17-4.4.1: other metadata than it came with")
        self.note_issue(path.name, entry)
        del self.held[path.name]

    def install(self, entry: Element, name: str, data: bytes, certificates: Certificates) -> None:
        require(text(entry, "digitalSignatureReference") == "ECDSA-384-SHA2", "SSE 132: another algorithm")
        (signature,) = entry.findall("digitalSignatureValue/se:S100_SE_SignatureOnData", NAMESPACES)
        signer = certificates.verify(signature, data, "SSE 109")
        area = coverage(entry)

        if text(entry, "productSpecification/productIdentifier") == "S-128":
            self.note_issue(name, entry)
            products = ElementTree.fromstring(data).iterfind(".//s128:ElectronicProduct", NAMESPACES)
            self.offered = {text(own, "s128:datasetName"): text(own, "s128:editionNumber") for own in products}
            self.reference_date = issued(entry).date()
            return

        with h5py.File(io.BytesIO(data)) as dataset:
            inner = dataset.attrs["issueDate"] + dataset.attrs.get("issueTime", "")
        outer = text(entry, "issueDate").replace("-", "") + text(entry, "issueTime").replace(":", "")
        require(inner == outer, f"100_0317: the dataset is of {inner} and its entry of {outer}")

        sha256 = hashlib.sha256(data).hexdigest()
        if name in self.held:
            earlier = self.held[name]
            if earlier.sha256 == sha256:
                return
            is_newer = int(text(entry, "editionNumber")) > int(text(earlier.entry, "editionNumber"))
            require(is_newer and text(entry, "purpose") == "newEdition", "Annex A 7.2.1: it is no new edition")
        self.note_issue(name, entry)

        official = bool(
            subject(signer, NameOID.STATE_OR_PROVINCE_NAME) in ("DATA_PRODUCER", "DATA_AGGREGATOR")
            and re.fullmatch(rf"urn:mrn:iho:{name[3:7]}:\d+", subject(signer, NameOID.COMMON_NAME))
            and subject(signer, NameOID.COUNTRY_NAME)
            and subject(signer, NameOID.ORGANIZATION_NAME)
        )
        self.held[name] = Held(entry, decoded(signature), sha256, official, area)

    def load_set(self, folder: Path, today: date) -> None:
        catalogue = self.signed_document(folder / "CATALOG.XML", "SSE 134")
        certificates = Certificates(catalogue, self.root)
        for entry in catalogue.iterfind("datasetDiscoveryMetadata/S100_DatasetDiscoveryMetadata", NAMESPACES):
            path = folder / text(entry, "fileName").removeprefix("file:/")
            try:
                product = text(entry, "productSpecification/productIdentifier")
                require(path.parent == folder / product / "DATASET_FILES", "17-4.2: a file out of place")
                if text(entry, "purpose") == "cancellation":
                    self.cancel(entry, path, certificates)
                else:
                    data = self.unpack(entry, path, text(catalogue, "dataServerIdentifier"), today)
                    self.install(entry, path.name, data, certificates)
            except RefusedError as refusal:
                self.errors.append(f"{path.name}: {refusal}")

    def check_holdings(self, today: date) -> None:
        """The permanent indications: of overlap (11.2.1), and of a permit that has run out."""
        for (name, own), (other_name, other) in itertools.combinations(self.held.items(), 2):
            cell = max(float(text(held.entry, "dataCoverage/approximateGridResolution")) for held in (own, other))
            shared = own.coverage.intersection(other.coverage).buffer(-cell / METRES_A_DEGREE)
            share_a_scale = own.scales().start in other.scales() or other.scales().start in own.scales()
            if share_a_scale and not shared.is_empty:
                self.errors.append(f"OVERLAP of {name} and {other_name}")

        for of_server in self.permits.values():
            for name, held in self.held.items():
                permit = of_server.get((name, text(held.entry, "editionNumber")))
                if permit and permit.expiry < today:
                    self.errors.append(f"{name}: SSE 125: its permit has expired")

    def load(self, folder: Path, today: date) -> dict[str, object]:
        try:
            for path in sorted(folder.rglob("PERMIT.XML")):
                self.load_permits(path)
            if (folder / "S100_ROOT").exists():
                self.load_set(folder / "S100_ROOT", today)
        except RefusedError as refusal:
            self.errors.append(f"{folder}: {refusal}")
        self.check_holdings(today)

        editions = {name: text(held.entry, "editionNumber") for name, held in self.held.items()}
        is_recent = self.reference_date is not None and today - self.reference_date <= timedelta(weeks=4)
        return {
            "files": {name: held.sha256 for name, held in sorted(self.held.items())},
            "official": all(held.official for held in self.held.values()),
            "up_to_date": is_recent and editions == self.offered,
        }


def main() -> None:
    root, hardware_id, user_permit, *deliveries = sys.argv[1:]
    receiver = Receiver(
        x509.load_pem_x509_certificate(Path(root).read_bytes()), bytes.fromhex(hardware_id), user_permit
    )
    holdings = []
    for delivery in deliveries:
        day, folder = delivery.split("=")
        holdings.append(receiver.load(Path(folder), date.fromisoformat(day)))
    json.dump({"holdings": holdings, "errors": receiver.errors}, sys.stdout)


if __name__ == "__main__":
    main()
