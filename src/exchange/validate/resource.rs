//! Checks one file that a catalogue lists: its folder, its compression and encryption, and its signatures.

use roxmltree::Node;
use sha2::{Digest, Sha256};

use super::licences::Keyring;
use super::rules;
use super::signatures::Signatures;
use crate::exchange::cipher::{self, Unzipped};
use crate::exchange::entry::{self, Purpose, Specification};
use crate::exchange::xml::{base64, children, is_true, path, text};
use crate::h5;
use crate::model::Defects;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Dataset,
    SupportFile,
    Catalogue,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Dataset, Self::SupportFile, Self::Catalogue];

    pub fn element(self) -> &'static str {
        match self {
            Self::Dataset => "S100_DatasetDiscoveryMetadata",
            Self::SupportFile => "S100_SupportFileDiscoveryMetadata",
            Self::Catalogue => "S100_CatalogueDiscoveryMetadata",
        }
    }

    fn folder(self) -> &'static str {
        match self {
            Self::Dataset => "DATASET_FILES",
            Self::SupportFile => "SUPPORT_FILES",
            Self::Catalogue => "CATALOGUES",
        }
    }
}

pub struct Resource<'a> {
    pub entry: Node<'a, 'a>,
    pub kind: Kind,
    /// Its name within the set.
    pub file: String,
}

/// The forms of a file that a signature can apply to (S-100 15-8.8). A form is `None` if it was not obtained.
#[derive(Default)]
pub struct FileForms {
    stored: Option<Vec<u8>>,
    decrypted: Option<Vec<u8>>,
    unzipped: Option<Vec<u8>>,
    is_opened: bool,
}

impl FileForms {
    fn zipped(&self) -> Option<&[u8]> {
        self.decrypted.as_deref().or(self.stored.as_deref())
    }

    pub fn plain(&self) -> Option<&[u8]> {
        self.unzipped.as_deref().or(self.zipped()).filter(|_| self.is_opened)
    }
}

impl<'a> Resource<'a> {
    pub fn name(&self) -> &str {
        self.file.rsplit('/').next().unwrap_or(&self.file)
    }

    fn folders(&self) -> impl Iterator<Item = &str> {
        self.file.rsplit_once('/').into_iter().flat_map(|(folders, _)| folders.split('/'))
    }

    /// The product that its entry names, such as `S-101` for `INT.IHO.S-101.2.0.0`.
    fn stated_product(&self) -> Option<String> {
        let identifier = text(children(self.entry, "productSpecification").next()?, "productIdentifier")?;
        identifier.split('.').find(|part| part.starts_with("S-")).map(String::from)
    }

    /// Whether the file's folder or its entry names this product.
    pub fn belongs_to(&self, product: Specification) -> bool {
        self.folders().next() == Some(product.identifier)
            || self.stated_product().as_deref() == Some(product.identifier)
    }

    pub fn is_s102_dataset(&self) -> bool {
        self.kind == Kind::Dataset && self.belongs_to(Specification::S102)
    }

    /// Whether the file is something that Leadline does not write. Faults in its metadata are then only warnings.
    pub fn is_other_product(&self) -> bool {
        self.kind != Kind::Dataset || !(self.belongs_to(Specification::S102) || self.belongs_to(Specification::S128))
    }

    pub fn is_cancelled(&self) -> bool {
        Purpose::of(self.entry) == Some(Purpose::Cancellation)
            || text(self.entry, "revisionStatus").as_deref() == Some("deletion")
    }

    pub fn signatures(&self) -> Vec<Node<'a, 'a>> {
        entry::signatures(self.entry).collect()
    }

    /// Checks the file's folder. It may be in a subfolder of the folder for its kind (S-100 17-4.2).
    pub fn check_folder(&self, defects: &mut Defects) {
        let at = format!("{}/fileName", path(self.entry));
        let mut folders = self.folders();
        let product = folders.next().unwrap_or("");

        // A feature or portrayal catalogue names S-100 itself as its specification.
        let stated = self.stated_product().filter(|_| self.kind == Kind::Dataset);
        if !product.starts_with("S-") || stated.as_ref().is_some_and(|stated| stated != product) {
            let expected = format!("a file in its product's folder, such as {}", stated.as_deref().unwrap_or("S-102"));
            defects.add(rules::PRODUCT_FOLDER, &at, &self.file, expected);
        } else if folders.next() != Some(self.kind.folder()) {
            defects.add(rules::KIND_FOLDER, &at, &self.file, format!("a file in {product}/{}", self.kind.folder()));
        }
    }

    /// Decrypts and then unzips the file, as its entry says.
    pub fn open(
        &self,
        stored: Vec<u8>,
        keyring: &Keyring,
        signatures: &Signatures,
        defects: &mut Defects,
    ) -> FileForms {
        let mut forms = FileForms::default();
        if is_true(self.entry, "dataProtection") {
            forms.decrypted = self.decrypt(&stored, keyring, signatures, defects);
            if forms.decrypted.is_none() {
                return FileForms { stored: Some(stored), ..forms };
            }
        }
        forms.stored = Some(stored);
        forms.is_opened = true;

        if is_true(self.entry, "compressionFlag") {
            match cipher::unzip(forms.zipped().unwrap_or_default()) {
                Ok(Unzipped::One(bytes)) => forms.unzipped = Some(bytes),
                // A catalogue of many files, as for portrayal, is signed as its archive (S-100 15-5.2).
                Ok(Unzipped::Many) if self.kind != Kind::Dataset => {}
                failed => {
                    let found = failed.err().unwrap_or("an archive of several files");
                    defects.add(rules::NOT_ZIP, "", found, "a ZIP archive by DEFLATE, as compressionFlag says");
                    forms.is_opened = false;
                }
            }
        }
        forms
    }

    fn decrypt(
        &self,
        stored: &[u8],
        keyring: &Keyring,
        signatures: &Signatures,
        defects: &mut Defects,
    ) -> Option<Vec<u8>> {
        // A wrong key gives valid padding once in 256 tries, so the content must confirm that the key is right.
        let is_right = |bytes: &Vec<u8>| {
            bytes.starts_with(b"PK\x03\x04")
                || bytes.starts_with(h5::SIGNATURE)
                || self.signatures().into_iter().any(|signature| signatures.is_valid_for(signature, bytes))
        };
        let decrypted = keyring.candidates(self.name()).filter_map(|key| cipher::decrypt(stored, &key)).find(is_right);

        let expected = "its key, or a hardware ID with its permit";
        if keyring.is_empty() {
            defects.add(rules::NO_KEY, "", "an encrypted file, which cannot be checked without --keys", expected);
        } else if decrypted.is_none() {
            defects.add(rules::WRONG_KEY, "", "an encrypted file that none of the keys opens", expected);
        }
        decrypted
    }

    /// Returns whether a valid signature covers the file's bytes.
    pub fn check_signatures(&self, forms: &FileForms, known: &mut Signatures, defects: &mut Defects) -> bool {
        let signatures = self.signatures();
        let is_of_data = |signature: &Node| !signature.has_attribute("signatureRef");
        if !signatures.iter().any(is_of_data) {
            defects.add(rules::UNSIGNED, path(self.entry), "no signature of the file", "a digitalSignatureValue");
        }

        let mut has_valid_signature = false;
        for &signature in &signatures {
            if !known.check_reference(signature, true, self.is_other_product(), defects) {
                continue;
            }
            if let Some(id) = signature.attribute("signatureRef") {
                let other = signatures.iter().find(|other| other.attribute("id") == Some(id));
                let der = other.and_then(|other| base64(*other)).unwrap_or_default();
                known.verify(signature, &der, &format!("the signature '{id}'"), defects);
            } else if let Some(bytes) = self.signed_form(signature, forms, known) {
                has_valid_signature |= known.verify(signature, bytes, &self.file, defects);
            }
        }
        has_valid_signature
    }

    fn signed_form<'f>(&self, signature: Node, forms: &'f FileForms, known: &Signatures) -> Option<&'f [u8]> {
        match signature.attribute("dataStatus") {
            Some("encrypted") => forms.stored.as_deref(),
            Some("compressed") => forms.zipped().filter(|_| forms.is_opened),
            // A zipped file that is not a dataset may be signed as the archive, even if that holds only one file.
            _ if self.kind != Kind::Dataset
                && forms.zipped().is_some_and(|bytes| known.is_valid_for(signature, bytes)) =>
            {
                forms.zipped()
            }
            _ => forms.plain(),
        }
    }

    /// An ECDIS acts on a cancellation only if someone has signed the dataset's signature (S-98 Appendix B).
    pub fn check_countersigned(&self, defects: &mut Defects) {
        let signatures = self.signatures();
        let is_original = |id: &str| {
            signatures.iter().any(|own| own.attribute("id") == Some(id) && !own.has_attribute("signatureRef"))
        };
        if !signatures.iter().any(|own| own.attribute("signatureRef").is_some_and(is_original)) {
            let expected = "a signature of the dataset's signature, without which an ECDIS keeps the dataset";
            defects.add(
                rules::NO_COUNTERSIGNATURE,
                path(self.entry),
                "a cancellation that is not countersigned",
                expected,
            );
        }
    }

    pub fn check_hash(&self, plain: &[u8], defects: &mut Defects) {
        let Some(stated) = entry::hash(self.entry) else { return };
        let hash = hex::encode(Sha256::digest(plain));
        if stated != hash {
            let at = format!("{}/datasetID", path(self.entry));
            defects.add(rules::HASH, at, stated, format!("that of {}, {hash}", self.file));
        }
    }
}
