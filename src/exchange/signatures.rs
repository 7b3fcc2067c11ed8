//! Checks a set's signatures, and who made them.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::Node;

use super::certificates::Certificate;
use super::xml::{base64, descendants, path};
use crate::model::{Defects, Rule};

const CLAUSE: &str = "S-100 15-8";
const SIGNATURE: Rule = Rule::error("signature", CLAUSE);
const CERTIFICATE: Rule = Rule::error("certificate", CLAUSE);
const REFERENCE: Rule = Rule::error("certificate-reference", CLAUSE);

/// The certificates of a set, and what they have signed.
#[derive(Default)]
pub struct Signatures {
    /// By ID, each with whether the catalogue itself holds it.
    certificates: BTreeMap<String, (Certificate, bool)>,
    signers: BTreeSet<String>,
    pub verified: usize,
}

impl Signatures {
    /// Takes the certificates of the catalogue or of a file that signs another.
    pub fn gather(&mut self, root: Node, in_catalogue: bool, defects: &mut Defects) {
        let ids = |name| descendants(root, name).filter_map(|node| node.attribute("id"));
        let issuers: Vec<&str> = ids("schemeAdministrator").chain(ids("certificate")).collect();
        for node in descendants(root, "certificate") {
            let (id, issuer) = (node.attribute("id").unwrap_or(""), node.attribute("issuer").unwrap_or(""));
            defects.require(
                issuers.contains(&issuer),
                Rule::warning("certificate-issuer", CLAUSE),
                path(node),
                format!("the issuer '{issuer}'"),
                "the scheme administrator's ID or another certificate's",
            );
            let Some(certificate) = base64(node).and_then(Certificate::from_der) else {
                defects.add(CERTIFICATE, path(node), "no certificate", "an X.509 certificate in base64");
                continue;
            };
            let known = self.certificates.entry(id.into()).or_insert((certificate.clone(), in_catalogue));
            defects.require(
                known.0.der == certificate.der,
                CERTIFICATE,
                path(node),
                format!("another certificate with the ID '{id}'"),
                "the same one",
            );
        }
    }

    /// Whether a signature is good for some bytes, without reporting anything.
    pub fn holds(&self, node: Node, bytes: &[u8]) -> bool {
        let certificate = node.attribute("certificateRef").and_then(|id| self.certificates.get(id));
        certificate.zip(base64(node)).and_then(|((certificate, _), signature)| certificate.verifies(bytes, &signature))
            == Some(true)
    }

    /// Checks a signature's certificate and, if the bytes are at hand, the signature. `own` says that the
    /// signature's file holds its own certificates.
    pub fn check(&mut self, node: Node, bytes: Option<&[u8]>, of: &str, own: bool, defects: &mut Defects) {
        let id = node.attribute("certificateRef").unwrap_or("");
        let beside = !own
            || descendants(node.document().root(), "certificate")
                .any(|certificate| certificate.attribute("id") == Some(id));
        let Some((certificate, in_catalogue)) = self.certificates.get(id).filter(|_| beside) else {
            return defects.add(
                REFERENCE,
                path(node),
                format!("the certificateRef '{id}'"),
                "the ID of a certificate in the set",
            );
        };
        defects.require(
            own || *in_catalogue,
            Rule::warning("certificate-elsewhere", "S-158:100"),
            path(node),
            format!("'{id}' only in CATALOG.SIGN"),
            "the certificate in CATALOG.XML",
        );
        let Some(bytes) = bytes else { return };
        self.signers.insert(id.into());
        match certificate.verifies(bytes, &base64(node).unwrap_or_default()) {
            Some(true) => self.verified += 1,
            Some(false) => defects.add(
                SIGNATURE,
                path(node),
                format!("a signature that does not fit {of}: one of them has been changed"),
                "one that does",
            ),
            None => defects.add(
                CERTIFICATE,
                path(node),
                format!("a key of another kind in '{id}'"),
                "a key on the curve P-384",
            ),
        }
    }

    /// Follows each signer up to a root. Gives their names, and whether all are verified.
    pub fn judge_signers(&self, roots: &[Certificate], defects: &mut Defects) -> (Vec<String>, bool) {
        let (others, before): (Vec<&Certificate>, _) =
            (self.certificates.values().map(|(certificate, _)| certificate).collect(), defects.all.len());
        let signers: Vec<(&String, &Certificate)> =
            self.signers.iter().map(|id| (id, &self.certificates[id].0)).collect();
        for (id, signer) in &signers {
            let (at, named) = (
                format!("//certificate[@id='{id}']"),
                format!("the signer '{}', certified by '{}'", signer.subject(), signer.issuer()),
            );
            let chain = signer.chain(&others, roots);
            if roots.is_empty() {
                defects.add(
                    Rule::warning("signer-unverified", CLAUSE),
                    &at,
                    format!("{named}, who is UNVERIFIED"),
                    "a root to check it against: give --trust",
                );
            } else if chain.is_none() {
                defects.add(
                    Rule::error("signer-untrusted", CLAUSE),
                    &at,
                    named,
                    "a chain of certificates up to a trusted root",
                );
            }
            let rule = if roots.is_empty() {
                Rule::warning("certificate-dates", CLAUSE)
            } else {
                Rule::error("certificate-dates", CLAUSE)
            };
            for dates in chain.unwrap_or(vec![signer]).into_iter().filter_map(Certificate::out_of_date) {
                defects.add(rule, &at, format!("that {dates}"), "dates that include today");
            }
        }
        (
            signers.iter().map(|(_, signer)| signer.subject()).collect(),
            !signers.is_empty() && defects.all.len() == before,
        )
    }
}
