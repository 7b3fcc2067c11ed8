use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::path::PathBuf;

use roxmltree::{Document, Node};
use serde::Serialize;
use sha2::{Digest, Sha256};

use super::certificates::Certificate;
use super::cipher;
use super::entry::{HASH_PREFIX, Purpose};
use super::metadata;
use super::permits::Keyring;
use super::signatures::Signatures;
use super::store::{CATALOGUE, ROOT, Store, name_within};
use super::xml::{self, children, descendants, is_true, text};
use crate::model::{Defect, Defects, Notice, Rule, Severity};
use crate::system::output::Pending;
use crate::{Error, Result, s102};

const MISSING: Rule = Rule::error("missing-file", "11.3");
const PACKING: Rule = Rule::error("cannot-unpack", "11.5");

/// Everything that [`validate`] needs.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct ValidateJob {
    /// An S-102 dataset, or an exchange set as a folder or a ZIP archive
    #[arg(value_name = "PATH")]
    pub path: PathBuf,
    /// A root certificate that the signers must descend from
    #[arg(long, value_name = "ROOT.pem")]
    pub trust: Vec<PathBuf>,
    /// For an encrypted set: a file with a hardware ID or a dataset's key on each line
    #[arg(long, value_name = "FILE")]
    pub keys: Option<PathBuf>,
    /// The permits for that hardware ID [default: the set's PERMIT.XML]
    #[arg(long, value_name = "PERMIT.XML", requires = "keys")]
    pub permit: Option<PathBuf>,
}

/// What [`validate`] found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// Whether there is no error.
    pub valid: bool,
    /// The S-102 datasets that were checked.
    pub datasets: usize,
    /// The signatures that fit what they sign.
    pub signatures_verified: usize,
    /// The names in the certificates that made the signatures.
    pub signers: Vec<String>,
    /// For an exchange set: whether every signer descends from a trusted root. Without that, a name proves nothing.
    pub signers_verified: Option<bool>,
    /// The errors, then the warnings.
    pub findings: Vec<Defect>,
    /// What a user should know of the run itself. What is wrong with the data is a finding.
    pub notices: Vec<Notice>,
}

/// Checks a dataset or an exchange set. Whatever is wrong with it is a finding, not an error.
pub fn validate(job: &ValidateJob) -> Result<Validation> {
    let (path, mut head, mut defects) = (&job.path, Vec::new(), Defects::default());
    if !path.metadata().map_err(Error::io(path))?.is_dir() {
        std::fs::File::open(path).and_then(|file| file.take(2).read_to_end(&mut head)).map_err(Error::io(path))?;
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut validation = if path.is_dir() || head == b"PK" || name == CATALOGUE {
        validate_set(job, &mut defects)?
    } else if job.trust.is_empty() && job.keys.is_none() {
        defects.file = name.to_string();
        s102::validate(path, &name, &mut defects);
        Validation { datasets: 1, ..Validation::default() }
    } else {
        return Err(Error::usage("--trust and --keys are for an exchange set; a dataset alone has no signature"));
    };
    defects.all.sort_by_key(|defect| defect.severity);
    validation.valid = defects.all.iter().all(|defect| defect.severity != Severity::Error);
    Ok(Validation { findings: defects.all, ..validation })
}

struct Set<'a> {
    store: Store,
    signatures: Signatures,
    keyring: Keyring,
    defects: &'a mut Defects,
    listed: BTreeSet<String>,
    datasets: usize,
}

fn validate_set(job: &ValidateJob, defects: &mut Defects) -> Result<Validation> {
    let roots = job.trust.iter().map(|path| Certificate::read_all(path)).collect::<Result<Vec<_>>>()?.concat();
    let mut keyring = job.keys.as_deref().map(Keyring::read).transpose()?.unwrap_or_default();
    if let Some(path) = &job.permit {
        let text = std::fs::read_to_string(path).map_err(Error::io(path))?;
        keyring
            .add_permits(&Document::parse(&text).map_err(|error| Error::file(path, format!("is not XML: {error}")))?);
    }
    let unverified = Validation { signers_verified: Some(false), ..Validation::default() };
    defects.file = job.path.display().to_string();
    let store = match Store::open(&job.path) {
        Ok(store) => store,
        Err(error) => {
            defects.add(PACKING, "", error.cause(), "an exchange set");
            return Ok(unverified);
        }
    };
    defects.require(
        store.root == ROOT,
        Rule::warning("root-folder", "11.3"),
        "",
        format!("the catalogue's folder is '{}'", store.root),
        ROOT,
    );
    let mut set =
        Set { store, signatures: Signatures::default(), keyring, defects, listed: BTreeSet::new(), datasets: 0 };
    let Some(bytes) = set.read(CATALOGUE) else { return Ok(unverified) };
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let document = set.parse(&text);
    document.iter().for_each(|document| set.signatures.gather(document.root(), true, set.defects));
    set.check_standalone(CATALOGUE, &bytes);
    set.check_beside();
    if let Some(root) = document.as_ref().map(Document::root_element) {
        set.check_resources(root)?;
    }
    set.defects.file = CATALOGUE.into();
    let (signers, verified) = set.signatures.judge_signers(&roots, set.defects);
    Ok(Validation {
        datasets: set.datasets,
        signatures_verified: set.signatures.verified,
        signers,
        signers_verified: Some(verified),
        ..unverified
    })
}

impl Set<'_> {
    /// Reads a file, which findings are then about.
    fn read(&mut self, name: &str) -> Option<Vec<u8>> {
        self.listed.insert(name.into());
        self.defects.file = name.into();
        self.store.read(name).inspect_err(|error| self.defects.add(MISSING, "", error, "a file that can be read")).ok()
    }

    fn parse<'t>(&mut self, text: &'t str) -> Option<Document<'t>> {
        Document::parse(text)
            .inspect_err(|error| self.defects.add(Rule::error("not-xml", "11.4"), "", error, "well-formed XML"))
            .ok()
    }

    /// Checks the file that signs another.
    fn check_standalone(&mut self, name: &str, bytes: &[u8]) {
        let Some(signing) = self.read(&format!("{}.SIGN", &name[..name.len() - 4])) else { return };
        let signing = encoding_rs::UTF_8.decode(&signing).0;
        let Some(document) = self.parse(&signing) else { return };
        let (root, rule) = (document.root_element(), Rule::error("signature-file", "S-100 15-8"));
        self.signatures.gather(root, false, self.defects);
        let (named, own) = (text(root, "filename").unwrap_or_default(), name.trim_start_matches("../"));
        self.defects.require(named == own, rule, format!("{}/filename", xml::path(root)), format!("'{named}'"), own);
        match children(root, "digitalSignature").next() {
            Some(signature) => self.signatures.check(signature, Some(bytes), own, true, self.defects),
            None => self.defects.add(rule, xml::path(root), "no signature", "digitalSignature"),
        }
    }

    /// Checks the permits and the S-128 catalogues that travel with the set.
    fn check_beside(&mut self) {
        let is_signed = |name: &&String| {
            name.trim_start_matches("../") == "PERMIT.XML"
                || (name.starts_with("../128")
                    && name.ends_with(".GML")
                    && self.store.has(&name.replace(".GML", ".SIGN")))
        };
        for name in self.store.names().filter(is_signed).cloned().collect::<Vec<_>>() {
            let Some(bytes) = self.read(&name) else { continue };
            let text = encoding_rs::UTF_8.decode(&bytes).0;
            self.parse(&text).inspect(|document| self.keyring.add_permits(document));
            self.check_standalone(&name, &bytes);
        }
    }

    fn check_resources(&mut self, root: Node) -> Result<()> {
        self.defects.file = CATALOGUE.into();
        metadata::check_catalogue(root, self.defects);
        let kinds =
            ["S100_DatasetDiscoveryMetadata", "S100_SupportFileDiscoveryMetadata", "S100_CatalogueDiscoveryMetadata"];
        for (kind, entry) in kinds
            .into_iter()
            .enumerate()
            .flat_map(|(kind, name)| descendants(root, name).map(move |entry| (kind, entry)))
        {
            self.defects.file = CATALOGUE.into();
            let (uri, at) = (text(entry, "fileName").unwrap_or_default(), format!("{}/fileName", xml::path(entry)));
            let Some(name) = name_within(&uri) else {
                self.defects.add(
                    Rule::error("name-outside-set", "11.3"),
                    at,
                    format!("'{uri}', which was not opened"),
                    "a file within the set",
                );
                continue;
            };
            let product = descendants(entry, "productIdentifier").next().map(xml::content);
            let is_s102 = name.starts_with("S-102/") || product.as_deref() == Some("S-102");
            self.defects.require(
                !(is_s102 && kind == 1),
                Rule::error("support-file", "11.3"),
                &at,
                &name,
                "no support files",
            );
            self.defects.require(
                self.listed.insert(name.clone()),
                Rule::error("listed-twice", "11.4"),
                &at,
                format!("{name} again"),
                "each file once",
            );
            if is_s102 && kind == 0 {
                metadata::check_entry(entry, &name, self.defects);
            }
            self.check_resource(entry, &name, is_s102 && kind == 0)?;
        }
        for name in self.store.names().filter(|name| !name.starts_with("../") && !self.listed.contains(*name)) {
            self.defects.file = name.clone();
            self.defects.add(
                Rule::error("unlisted-file", "11.5.3"),
                "",
                "a file that is neither listed nor signed",
                "none",
            );
        }
        Ok(())
    }

    fn check_resource(&mut self, entry: Node, name: &str, is_dataset: bool) -> Result<()> {
        let signatures: Vec<Node> =
            children(entry, "digitalSignatureValue").filter_map(|value| value.first_element_child()).collect();
        self.defects.require(
            !signatures.is_empty(),
            Rule::error("unsigned", "11.5.3"),
            xml::path(entry),
            "no signature",
            "a digitalSignatureValue",
        );
        let cancelled = text(entry, "purpose").as_deref() == Some(Purpose::Cancellation.name());
        if cancelled && is_dataset {
            self.defects.require(
                !self.store.has(name),
                Rule::error("cancelled-file", "11.2.1.1"),
                xml::path(entry),
                format!("the file {name}"),
                "a cancellation without a file",
            );
        }
        let stored = (!cancelled).then(|| self.read(name)).flatten();
        let (zipped, plain) =
            stored.as_ref().map(|stored| self.unpack(entry, name, stored, &signatures)).unwrap_or_default();
        self.defects.file = CATALOGUE.into();
        let verified = self.signatures.verified;
        for &signature in &signatures {
            let countersigned = signature
                .attribute("signatureRef")
                .map(|id| signatures.iter().find(|other| other.attribute("id") == Some(id)));
            let other = countersigned.map(|other| other.and_then(|other| xml::base64(*other)).unwrap_or_default());
            // A catalogue that is itself an archive is signed as it is stored.
            let as_stored = stored.as_ref().filter(|stored| !is_dataset && self.signatures.holds(signature, stored));
            let signed = match signature.attribute("dataStatus") {
                _ if other.is_some() => other.as_ref(),
                Some("encrypted") => stored.as_ref(),
                Some("compressed") => zipped.as_ref(),
                _ => as_stored.or(plain.as_ref()),
            };
            self.signatures.check(signature, signed.map(Vec::as_slice), name, false, self.defects);
        }
        let Some(plain) = plain else { return Ok(()) };
        if let Some(stated) =
            text(entry, "datasetID").and_then(|id| id.strip_prefix(HASH_PREFIX).map(str::to_lowercase))
        {
            let hash = hex::encode(Sha256::digest(&plain));
            self.defects.require(
                stated == hash,
                Rule::error("hash", "12.5"),
                format!("{}/datasetID", xml::path(entry)),
                stated,
                format!("that of {name}, {hash}"),
            );
        }
        // Bytes that nobody has signed are not given to the HDF5 library, which damage can crash.
        if is_dataset && self.signatures.verified > verified { self.check_dataset(entry, name, &plain) } else { Ok(()) }
    }

    /// A file decrypted, and then also unzipped, as far as that can be done.
    fn unpack(
        &mut self,
        entry: Node,
        name: &str,
        stored: &[u8],
        signatures: &[Node],
    ) -> (Option<Vec<u8>>, Option<Vec<u8>>) {
        let compressed = is_true(entry, "compressionFlag");
        let unzip = |bytes: &Vec<u8>| if compressed { cipher::unzip(bytes) } else { Some(bytes.clone()) };
        let decrypted = if is_true(entry, "dataProtection") {
            // A wrong key leaves valid padding once in 256 times, so the content must show that it is right.
            let is_right = |bytes: &Vec<u8>| {
                bytes.starts_with(b"PK\x03\x04")
                    || bytes.starts_with(crate::h5::SIGNATURE)
                    || signatures.iter().any(|signature| self.signatures.holds(*signature, bytes))
            };
            let keys = self.keyring.candidates(name.rsplit('/').next().unwrap_or(name));
            let found = keys.iter().filter_map(|key| cipher::decrypt(stored, key)).find(is_right);
            let why = if keys.is_empty() {
                "an encrypted file, which cannot be checked without --keys"
            } else {
                "an encrypted file that none of the keys opens"
            };
            self.defects.require(found.is_some(), PACKING, "", why, "its key, or a hardware ID with its permit");
            found
        } else {
            Some(stored.to_vec())
        };
        let plain = decrypted.as_ref().and_then(unzip);
        self.defects.require(
            decrypted.is_none() || plain.is_some(),
            PACKING,
            "",
            "no whole ZIP archive of one file",
            "one, as compressionFlag says",
        );
        (decrypted, plain)
    }

    fn check_dataset(&mut self, entry: Node, name: &str, bytes: &[u8]) -> Result<()> {
        // HDF5 needs a named file. This one is private, and goes as unfinished output does.
        let temporary = std::env::temp_dir();
        let folder = Pending::new(&temporary.join("dataset"), true)?;
        let mut file =
            tempfile::NamedTempFile::new_in(folder.path().with_file_name("")).map_err(Error::io(&temporary))?;
        file.write_all(bytes).map_err(Error::io(&temporary))?;
        if let Ok(facts) = s102::Facts::read(file.path()) {
            metadata::check_against(entry, &facts, self.defects);
        }
        self.defects.file = name.into();
        s102::validate(file.path(), name.rsplit('/').next().unwrap_or(name), self.defects);
        self.datasets += 1;
        Ok(())
    }
}
