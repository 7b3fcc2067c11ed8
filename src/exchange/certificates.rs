//! Keys and X.509 certificates on the curve P-384.

use std::path::Path;
use std::time::SystemTime;

use p384::ecdsa::signature::hazmat::PrehashVerifier;
use p384::ecdsa::signature::{Signer as _, Verifier};
use p384::ecdsa::{DerSignature, Signature, SigningKey, VerifyingKey};
use p384::pkcs8::{DecodePrivateKey, DecodePublicKey};
use sha2::{Digest, Sha256, Sha384, Sha512};
use x509_cert::der::{Decode, Encode};
use x509_cert::ext::pkix::BasicConstraints;
use x509_cert::name::Name;

use crate::{Error, Result};

/// The limit on the length of a certificate chain. Real chains are less than half as long.
pub const LONGEST_CHAIN: usize = 8;

/// The producer code and number in the name of the IHO's root (S-98 8.1.1).
const IHO_CODE: &str = "00AA";
const IHO_NUMBER: u32 = 1810;

#[derive(Clone)]
pub struct Certificate {
    pub der: Vec<u8>,
    parsed: x509_cert::Certificate,
}

/// The common name (CN), or the whole name if it has no CN.
fn display_name(name: &Name) -> String {
    name.common_name().ok().flatten().map_or_else(|| name.to_string(), |common| common.value().into())
}

/// The producer's code and number in a name such as `urn:mrn:iho:GB00:00540`.
fn producer_in(name: &str) -> Option<(String, u32)> {
    let name = name.to_uppercase();
    let (code, number) = name.strip_prefix("URN:MRN:IHO:")?.split_once(':')?;
    let is_code = !code.is_empty() && code.bytes().all(|byte| byte.is_ascii_alphanumeric());
    Some((code.into(), number.parse().ok()?)).filter(|_| is_code)
}

/// The blocks of a PEM file whose labels end in `kind`.
fn pem_blocks<'a>(text: &'a str, kind: &'a str) -> impl Iterator<Item = &'a str> {
    const END: &str = "-----END ";
    const DASHES: &str = "-----";

    let block = move |(start, _): (usize, &str)| {
        let label = start + text[start..].find(END)? + END.len();
        let label_end = label + text[label..].find(DASHES)?;
        text[label..label_end].ends_with(kind).then(|| &text[start..label_end + DASHES.len()])
    };
    text.match_indices("-----BEGIN ").filter_map(block)
}

impl Certificate {
    pub fn from_der(der: Vec<u8>) -> Option<Self> {
        Some(Self { parsed: x509_cert::Certificate::from_der(&der).ok()?, der })
    }

    /// Reads the certificates in a PEM or DER file. Anything else in the file, such as a key, is ignored.
    pub fn read_all(path: &Path) -> Result<Vec<Self>> {
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        let text = String::from_utf8_lossy(&bytes);
        let decode = |block: &str| {
            let body: String = block.lines().filter(|line| !line.contains("-----")).map(str::trim).collect();
            Self::from_der(base64::Engine::decode(&base64::prelude::BASE64_STANDARD, body).ok()?)
        };
        let all: Option<Vec<Self>> = pem_blocks(&text, "CERTIFICATE").map(decode).collect();
        let all = all.filter(|all| !all.is_empty()).or_else(|| Some(vec![Self::from_der(bytes.clone())?]));
        all.ok_or_else(|| Error::file(path, "is not an X.509 certificate in PEM"))
    }

    pub fn subject(&self) -> String {
        display_name(self.parsed.tbs_certificate().subject())
    }

    pub fn issuer(&self) -> String {
        display_name(self.parsed.tbs_certificate().issuer())
    }

    /// The producer code in the subject's name, if that name has the form that the IHO's scheme uses.
    pub fn producer_code(&self) -> Option<String> {
        producer_in(&self.subject()).map(|(code, _)| code)
    }

    /// The signer's role, which the IHO's scheme stores in the X.509 field for the state or province.
    pub fn role(&self) -> Option<String> {
        let role = self.parsed.tbs_certificate().subject().state_or_province().ok()??;
        Some(role.value().into())
    }

    pub fn has_country_and_organisation(&self) -> bool {
        let subject = self.parsed.tbs_certificate().subject();
        matches!(subject.country(), Ok(Some(_))) && matches!(subject.organization(), Ok(Some(_)))
    }

    /// Checks only the issuer's name. Only a trusted root can prove that the name is true.
    pub fn is_issued_by_iho(&self) -> bool {
        producer_in(&self.issuer()).is_some_and(|(code, number)| code == IHO_CODE && number == IHO_NUMBER)
    }

    /// Whether the subject's name or the issuer's name belongs to the IHO's scheme.
    pub fn is_of_iho_scheme(&self) -> bool {
        [self.subject(), self.issuer()].iter().any(|name| name.to_lowercase().starts_with("urn:mrn:iho:"))
    }

    pub fn is_own_issuer(&self) -> bool {
        self.parsed.tbs_certificate().subject() == self.parsed.tbs_certificate().issuer()
    }

    /// The public key, or `None` if it is not a P-384 key.
    fn key(&self) -> Option<VerifyingKey> {
        VerifyingKey::from_public_key_der(&self.parsed.tbs_certificate().subject_public_key_info().to_der().ok()?).ok()
    }

    /// Whether this certificate's key made a signature; `None` if it is not a P-384 key.
    pub fn verifies(&self, bytes: &[u8], signature: &[u8]) -> Option<bool> {
        let key = self.key()?;
        Some(Signature::from_der(signature).is_ok_and(|signature| key.verify(bytes, &signature).is_ok()))
    }

    /// Describes the period of validity, if the present time is outside it.
    pub fn out_of_date(&self) -> Option<String> {
        let validity = self.parsed.tbs_certificate().validity();
        let current =
            (validity.not_before.to_system_time()..=validity.not_after.to_system_time()).contains(&SystemTime::now());
        (!current)
            .then(|| format!("{} is valid from {} to {}", self.subject(), validity.not_before, validity.not_after))
    }

    pub fn has_issued(&self, other: &Self) -> bool {
        let verified = || {
            let signed = other.parsed.tbs_certificate().to_der().ok()?;
            let hash = match other.parsed.signature_algorithm().oid.to_string().as_str() {
                "1.2.840.10045.4.3.2" => Sha256::digest(signed).to_vec(),
                "1.2.840.10045.4.3.3" => Sha384::digest(signed).to_vec(),
                "1.2.840.10045.4.3.4" => Sha512::digest(signed).to_vec(),
                _ => return None,
            };
            self.key()?.verify_prehash(&hash, &Signature::from_der(other.parsed.signature().as_bytes()?).ok()?).ok()
        };
        self.parsed.tbs_certificate().subject() == other.parsed.tbs_certificate().issuer() && verified().is_some()
    }

    /// Whether this certificate may be an issuer in a chain that has `below` other authorities below it.
    fn may_issue(&self, below: usize) -> bool {
        let constraints = self.parsed.tbs_certificate().get_extension::<BasicConstraints>().ok().flatten();
        constraints.is_some_and(|(_, own)| own.ca && own.path_len_constraint.is_none_or(|most| below <= most.into()))
    }

    /// The certificates from this one up to one of `roots`, by way of `others`, if there is such a chain.
    pub fn chain<'a>(&'a self, others: &[&'a Self], roots: &'a [Self]) -> Option<Vec<&'a Self>> {
        let mut chain = vec![self];
        while let Some(last) = chain.last().copied().filter(|_| chain.len() < LONGEST_CHAIN) {
            if roots.iter().any(|root| root.der == last.der) {
                return Some(chain);
            }
            let between =
                others.iter().copied().filter(|other| other.der != last.der && other.may_issue(chain.len() - 1));
            let issuer = roots.iter().chain(between).find(|issuer| issuer.has_issued(last))?;
            chain.push(issuer);
        }
        None
    }
}

/// A private key and its certificates: first the key's own, then those of its issuers.
pub struct Signer {
    key: SigningKey,
    pub certificates: Vec<Certificate>,
}

impl Signer {
    /// Reads the key and its certificates. Error messages never quote the key file.
    pub fn read(key_path: &Path, certificate_path: &Path) -> Result<Self> {
        let text = String::from_utf8_lossy(&std::fs::read(key_path).map_err(Error::io(key_path))?).into_owned();
        let parse = |block: &str| {
            p384::SecretKey::from_pkcs8_pem(block).ok().or_else(|| p384::SecretKey::from_sec1_pem(block).ok())
        };
        let Some(key) = pem_blocks(&text, "PRIVATE KEY").find_map(parse).map(SigningKey::from) else {
            let cause = if text.contains("ENCRYPTED") {
                "is protected by a passphrase; give it through a pipe: --key <(openssl pkey -in KEY.pem)"
            } else {
                "is not a private key on the curve P-384 in PEM"
            };
            return Err(Error::file(key_path, cause));
        };

        let mut certificates = Certificate::read_all(certificate_path)?;
        let own = certificates.iter().position(|certificate| certificate.key().as_ref() == Some(key.verifying_key()));
        let own = own.ok_or_else(|| {
            Error::file(key_path, format!("does not match the certificate in {}", certificate_path.display()))
        })?;
        certificates[..=own].rotate_right(1);
        match certificates[0].out_of_date() {
            Some(dates) => Err(Error::file(certificate_path, format!("is out of date: {dates}"))),
            None => Ok(Self { key, certificates }),
        }
    }

    /// The same bytes always get the same signature (RFC 6979).
    pub fn sign(&self, bytes: &[u8]) -> Vec<u8> {
        let signature: DerSignature = self.key.sign(bytes);
        signature.as_bytes().into()
    }
}
