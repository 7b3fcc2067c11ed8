//! Checks a set's signatures, and who made them.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::Node;

use super::rules;
use crate::exchange::catalogue::IHO;
use crate::exchange::certificates::Certificate;
use crate::exchange::official::{Requirement, unofficial_reasons};
use crate::exchange::xml::{base64, descendants, path};
use crate::model::Defects;

struct KnownCertificate {
    certificate: Certificate,
    /// Whether CATALOG.XML itself holds it.
    in_catalogue: bool,
}

/// The certificates of a set, and what they have signed.
#[derive(Default)]
pub struct Signatures {
    by_id: BTreeMap<String, KnownCertificate>,
    signers: BTreeSet<String>,
    pub verified: usize,
}

/// Who signed a set.
pub struct Signers {
    pub names: Vec<String>,
    /// Whether each descends from a trusted root, by certificates that are in date.
    pub verified: bool,
}

fn reference<'a>(signature: Node<'a, '_>) -> &'a str {
    signature.attribute("certificateRef").unwrap_or("")
}

impl Signatures {
    /// Adds the certificates in the catalogue or in a standalone signature file.
    pub fn add_certificates(&mut self, root: Node, in_catalogue: bool, defects: &mut Defects) {
        let ids = |name| descendants(root, name).filter_map(|node| node.attribute("id"));
        let administrator = ids("schemeAdministrator").next().unwrap_or("");
        for node in descendants(root, "certificate") {
            let id = node.attribute("id").unwrap_or("");
            let issuer = node.attribute("issuer").unwrap_or("");
            if ids("schemeAdministrator").chain(ids("certificate")).all(|known| known != issuer) {
                let expected = "the scheme administrator's ID or another certificate's";
                defects.add(rules::CERTIFICATE_ISSUER, path(node), format!("the issuer '{issuer}'"), expected);
            }

            let Some(certificate) = base64(node).and_then(Certificate::from_der) else {
                defects.add(rules::CERTIFICATE, path(node), "no certificate", "an X.509 certificate in base64");
                continue;
            };
            if certificate.is_issued_by_iho() && administrator != IHO {
                let shown = format!("the administrator '{administrator}' over a certificate from the IHO's root");
                defects.add(rules::ADMINISTRATOR, path(node), shown, IHO);
            }

            let known = self
                .by_id
                .entry(id.into())
                .or_insert(KnownCertificate { certificate: certificate.clone(), in_catalogue });
            if known.certificate.der != certificate.der {
                let shown = format!("another certificate with the ID '{id}'");
                defects.add(rules::CERTIFICATE, path(node), shown, "the same one");
            }
        }
    }

    fn certificate(&self, signature: Node) -> Option<&Certificate> {
        self.by_id.get(reference(signature)).map(|known| &known.certificate)
    }

    /// Whether a signature is valid for `bytes`. This reports no finding.
    pub fn is_valid_for(&self, signature: Node, bytes: &[u8]) -> bool {
        let signed = self.certificate(signature).zip(base64(signature));
        signed.and_then(|(certificate, der)| certificate.verifies(bytes, &der)) == Some(true)
    }

    /// Checks that a signature's certificate is in the same file as the signature. Returns whether the certificate can
    /// be used.
    pub fn check_reference(
        &self,
        signature: Node,
        in_catalogue: bool,
        is_lenient: bool,
        defects: &mut Defects,
    ) -> bool {
        let id = reference(signature);
        let is_beside =
            || descendants(signature.document().root(), "certificate").any(|own| own.attribute("id") == Some(id));
        let Some(known) = self.by_id.get(id).filter(|_| in_catalogue || is_beside()) else {
            let shown = format!("the certificateRef '{id}'");
            defects.add(rules::CERTIFICATE_REFERENCE, path(signature), shown, "the ID of a certificate in the set");
            return false;
        };

        if in_catalogue && !known.in_catalogue {
            let rule = rules::CERTIFICATE_ELSEWHERE.lenient_if(is_lenient);
            defects.add(
                rule,
                path(signature),
                format!("'{id}' only in CATALOG.SIGN"),
                "the certificate in CATALOG.XML",
            );
        }
        true
    }

    /// Checks a signature of `bytes` and returns whether it is valid. Findings call the signed data `of`.
    pub fn verify(&mut self, signature: Node, bytes: &[u8], of: &str, defects: &mut Defects) -> bool {
        let id = reference(signature);
        let Some(certificate) = self.certificate(signature) else { return false };
        let is_valid = certificate.verifies(bytes, &base64(signature).unwrap_or_default());
        self.signers.insert(id.into());

        match is_valid {
            Some(true) => self.verified += 1,
            Some(false) => {
                let shown = format!("a signature that does not fit {of}: one of them has been changed");
                defects.add(rules::SIGNATURE, path(signature), shown, "one that does");
            }
            None => {
                let shown = format!("a key of another kind in '{id}'");
                defects.add(rules::CERTIFICATE, path(signature), shown, "a key on the curve P-384");
            }
        }
        is_valid == Some(true)
    }

    /// Checks that the signers of a producer's dataset make it official.
    pub fn check_official_status(&self, signatures: &[Node], producer_code: &str, at: &str, defects: &mut Defects) {
        let signers: Vec<&Certificate> = signatures.iter().filter_map(|own| self.certificate(*own)).collect();
        // The S-158 checks apply to the IHO's scheme. Under any other root, the data is unofficial but not invalid.
        let is_private = !signers.iter().any(|signer| signer.is_of_iho_scheme());

        for reason in unofficial_reasons(producer_code, &signers) {
            let rule = match reason.unmet {
                Requirement::ProducerCode => rules::PRODUCER_CODE.lenient_if(is_private),
                Requirement::Role => rules::ROLE.lenient_if(is_private),
                Requirement::OfficialRole | Requirement::Identity => rules::UNOFFICIAL,
            };
            let shown = format!("a certificate with {}, so that an ECDIS takes the data as unofficial", reason.found);
            // Report each reason once, because one certificate may sign a thousand datasets.
            if !defects.all.iter().rev().any(|known| known.found == shown && known.expected == reason.expected) {
                defects.add(rule, at, shown, reason.expected);
            }
        }
    }

    /// Checks each signer's chain of certificates up to a trusted root.
    pub fn check_signers(&self, roots: &[Certificate], defects: &mut Defects) -> Signers {
        let others: Vec<&Certificate> = self.by_id.values().map(|known| &known.certificate).collect();
        let findings_before = defects.all.len();
        let mut names = Vec::new();
        for id in &self.signers {
            let signer = &self.by_id[id].certificate;
            let at = format!("//certificate[@id='{id}']");
            let named = format!("the signer '{}', certified by '{}'", signer.subject(), signer.issuer());
            let chain = signer.chain(&others, roots);
            if roots.is_empty() {
                let expected = "a root to check it against: give --trust";
                defects.add(rules::SIGNER_UNVERIFIED, &at, format!("{named}, who is UNVERIFIED"), expected);
            } else if chain.is_none() {
                defects.add(rules::SIGNER_UNTRUSTED, &at, named, "a chain of certificates up to a trusted root");
            }

            for certificate in chain.unwrap_or(vec![signer]) {
                let Some(dates) = certificate.out_of_date() else { continue };
                let is_root = roots.iter().any(|root| root.der == certificate.der);
                // Without a trusted root a certificate proves nothing, so wrong dates are only a warning.
                let rule =
                    if is_root { rules::ROOT_DATES } else { rules::CERTIFICATE_DATES.lenient_if(roots.is_empty()) };
                defects.add(rule, &at, format!("that {dates}"), "dates that include today");
            }
            names.push(signer.subject());
        }
        Signers { verified: !names.is_empty() && defects.all.len() == findings_before, names }
    }
}
