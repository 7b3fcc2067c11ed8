//! Checks an exchange set: its catalogue, the files beside it, each listed file, and overlaps between datasets.

use std::collections::BTreeSet;
use std::io::Write;

use geo::Polygon;
use roxmltree::{Document, Node};

use super::licences::{self, Keyring};
use super::resource::{FileForms, Kind, Resource};
use super::signatures::{Signatures, Signers};
use super::{coverage, general, history, metadata, rules, schema};
use crate::exchange::catalogue::{EXCHANGE, SECURITY};
use crate::exchange::certificates::Certificate;
use crate::exchange::entry::{self, Entry, Specification};
use crate::exchange::issued::Issued;
use crate::exchange::overlap::{DisplayedDataset, OverlapKind, overlaps};
use crate::exchange::store::{CATALOGUE, PERMIT, ROOT, Store, name_within, signature_file};
use crate::exchange::xml::{self, children, descendants, is_true, text};
use crate::geodesy::Transformers;
use crate::model::{Defects, DisplayScales, Range, Rule};
use crate::s102::{self, DatasetMetadata, Footprint};
use crate::system::output::Pending;
use crate::{Error, Result};

/// The trusted roots, the keys and the earlier sets that a set is checked against.
pub struct CheckInputs {
    pub roots: Vec<Certificate>,
    pub keyring: Keyring,
    pub issued: Issued,
}

/// What was checked.
pub struct SetSummary {
    pub datasets: usize,
    pub signatures: usize,
    pub signers: Signers,
}

/// An S-102 dataset that the set installs.
struct Surface {
    name: String,
    /// The XML path of its entry.
    path: String,
    scales: Option<DisplayScales>,
    metres: f64,
    polygons: Vec<Polygon>,
    footprint: Option<Footprint>,
}

struct Set<'a> {
    store: Store,
    inputs: CheckInputs,
    defects: &'a mut Defects,
    signatures: Signatures,
    transformers: Transformers,
    /// The files that the catalogue lists, and the signature and permit files.
    accounted_for: BTreeSet<String>,
    /// The names of the listed datasets, without their folders.
    dataset_names: BTreeSet<String>,
    surfaces: Vec<Surface>,
    datasets_checked: usize,
}

pub fn check(store: Store, inputs: CheckInputs, defects: &mut Defects) -> Result<SetSummary> {
    let mut set = Set {
        store,
        inputs,
        defects,
        signatures: Signatures::default(),
        transformers: Transformers::default(),
        accounted_for: BTreeSet::new(),
        dataset_names: BTreeSet::new(),
        surfaces: Vec::new(),
        datasets_checked: 0,
    };
    if let Some(bytes) = set.read(CATALOGUE, rules::NO_CATALOGUE) {
        set.check_all(&bytes)?;
    }

    set.defects.file = CATALOGUE.into();
    let signers = set.signatures.check_signers(&set.inputs.roots, set.defects);
    Ok(SetSummary { datasets: set.datasets_checked, signatures: set.signatures.verified, signers })
}

impl Set<'_> {
    fn check_all(&mut self, catalogue: &[u8]) -> Result<()> {
        let xml = encoding_rs::UTF_8.decode(catalogue).0;
        let document = self.parse(&xml);
        let root = document.as_ref().map(Document::root_element);
        if let Some(root) = root {
            self.signatures.add_certificates(root, true, self.defects);
        }
        self.check_signature_file(CATALOGUE, catalogue, rules::NO_CATALOGUE_SIGNATURE);
        self.check_permits(root.and_then(|root| text(root, "dataServerIdentifier")).as_deref());
        self.check_unlisted_s128();
        let Some(root) = root else { return Ok(()) };

        self.defects.file = CATALOGUE.into();
        self.check_root_folder(root);
        schema::check(root, "S100_ExchangeCatalogue", EXCHANGE, self.defects);
        general::check_catalogue(root, self.defects);
        for kind in Kind::ALL {
            for entry in descendants(root, kind.element()) {
                self.check_entry(entry, kind)?;
            }
        }

        self.check_overlaps()?;
        for name in self.store.names().filter(|name| !name.starts_with("../") && !self.accounted_for.contains(*name)) {
            self.defects.file = name.clone();
            self.defects.add(rules::UNLISTED_FILE, "", "a file that is neither listed nor signed", "none");
        }
        Ok(())
    }

    /// Reads a file, and makes it the subject of the findings that follow.
    fn read(&mut self, name: &str, missing: Rule) -> Option<Vec<u8>> {
        self.accounted_for.insert(name.into());
        self.defects.file = name.into();
        self.store.read(name).inspect_err(|error| self.defects.add(missing, "", error, "a file that can be read")).ok()
    }

    fn parse<'t>(&mut self, xml: &'t str) -> Option<Document<'t>> {
        Document::parse(xml).inspect_err(|error| self.defects.add(rules::NOT_XML, "", error, "well-formed XML")).ok()
    }

    fn check_root_folder(&mut self, root: Node) {
        if self.store.root != ROOT {
            // The IHO publishes its own feature and portrayal catalogues without that folder.
            let has_no_datasets = descendants(root, Kind::Dataset.element()).next().is_none();
            let shown = format!("the catalogue's folder is '{}'", self.store.root);
            self.defects.add(rules::ROOT_FOLDER.lenient_if(has_no_datasets), "", shown, ROOT);
        }
    }

    /// Checks the standalone signature file of `file`.
    fn check_signature_file(&mut self, file: &str, bytes: &[u8], missing: Rule) {
        let Some(signing) = self.read(&signature_file(file), missing) else { return };
        let signing = encoding_rs::UTF_8.decode(&signing).0;
        let Some(document) = self.parse(&signing) else { return };
        let root = document.root_element();
        schema::check(root, "StandaloneDigitalSignature", SECURITY, self.defects);
        self.signatures.add_certificates(root, false, self.defects);

        let name = file.rsplit('/').next().unwrap_or(file);
        let named = text(root, "filename").unwrap_or_default();
        if named != name {
            self.defects.add(
                rules::SIGNATURE_FILE,
                format!("{}/filename", xml::path(root)),
                format!("'{named}'"),
                name,
            );
        }
        let Some(signature) = children(root, "digitalSignature").next() else {
            return self.defects.add(rules::SIGNATURE_FILE, xml::path(root), "no signature", "digitalSignature");
        };
        if self.signatures.check_reference(signature, false, false, self.defects) {
            self.signatures.verify(signature, bytes, name, self.defects);
        }
    }

    fn files_where(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
        self.store.names().filter(|name| is_wanted(name)).cloned().collect()
    }

    fn check_permits(&mut self, data_server: Option<&str>) {
        for file in self.files_where(|name| name.rsplit('/').next() == Some(PERMIT)) {
            let Some(bytes) = self.read(&file, rules::MISSING_FILE) else { continue };
            let xml = encoding_rs::UTF_8.decode(&bytes).0;
            if let Some(document) = self.parse(&xml) {
                schema::check(document.root_element(), "Permit", SECURITY, self.defects);
                licences::check(document.root_element(), &xml, data_server, self.defects);
                self.inputs.keyring.add_permits(document.root());
            }
            self.check_signature_file(&file, &bytes, rules::NO_PERMIT_SIGNATURE);
        }
    }

    /// Release 0.1 wrote its S-128 file beside the root, with a signature of its own.
    fn check_unlisted_s128(&mut self) {
        let is_signed_s128 =
            |name: &str| name.starts_with("../128") && name.ends_with(".GML") && self.store.has(&signature_file(name));
        for file in self.files_where(is_signed_s128) {
            let Some(bytes) = self.read(&file, rules::MISSING_FILE) else { continue };
            let shown = "an S-128 file outside the catalogue, which an ECDIS ignores";
            self.defects.add(rules::UNLISTED_S128, "", shown, "a listed dataset in S-128/DATASET_FILES");
            self.check_signature_file(&file, &bytes, rules::MISSING_FILE);
        }
    }

    fn check_entry(&mut self, entry: Node, kind: Kind) -> Result<()> {
        self.defects.file = CATALOGUE.into();
        let uri = text(entry, "fileName").unwrap_or_default();
        let at = format!("{}/fileName", xml::path(entry));
        let Some(file) = name_within(&uri) else {
            self.defects.add(rules::OUTSIDE_SET, at, format!("'{uri}', which was not opened"), "a file within the set");
            return Ok(());
        };
        let resource = Resource { entry, kind, file };

        let is_new_file = self.accounted_for.insert(resource.file.clone());
        let is_new_name = kind != Kind::Dataset || self.dataset_names.insert(resource.name().to_uppercase());
        if !is_new_file || !is_new_name {
            self.defects.add(rules::LISTED_TWICE, &at, format!("{} again", resource.name()), "each file once");
        }
        if kind == Kind::SupportFile && resource.belongs_to(Specification::S102) {
            self.defects.add(rules::SUPPORT_FILE, &at, &resource.file, "no support files");
        }

        self.check_metadata(&resource);
        let facts = self.check_file(&resource)?;
        if resource.is_s102_dataset() && !resource.is_cancelled() {
            self.surfaces.push(Surface::new(&resource, facts));
        }
        Ok(())
    }

    fn check_metadata(&mut self, resource: &Resource) {
        let entry = resource.entry;
        let at = xml::path(entry);
        resource.check_folder(self.defects);
        if is_true(entry, "dataProtection") && text(entry, "protectionScheme").as_deref() != Some("S100p15") {
            self.defects.add(rules::PROTECTION_SCHEME, format!("{at}/protectionScheme"), "none or another", "S100p15");
        }

        // For other products these are only warnings. The IHO's own ENC test sets break several of these rules, and an
        // ECDIS must still load them.
        self.defects.lenient_if(resource.is_other_product(), |defects| {
            general::check_entry(entry, defects);
            if resource.kind == Kind::Dataset {
                coverage::check(entry, defects);
                let code = text(entry, "producerCode").or(resource.name().get(3..7).map(String::from));
                self.signatures.check_official_status(&resource.signatures(), &code.unwrap_or_default(), &at, defects);
            }
        });

        if resource.is_s102_dataset() {
            metadata::check_entry(entry, resource.name(), self.defects);
            if let Some(earlier) = self.inputs.issued.get(resource.name())
                && let Some(own) = Entry::read(entry, Specification::S102)
            {
                history::check(&own, earlier, &at, self.defects);
            }
        }
    }

    /// Checks a listed file. Returns its metadata if it is an S-102 dataset that could be read.
    fn check_file(&mut self, resource: &Resource) -> Result<Option<DatasetMetadata>> {
        let is_present = self.store.has(&resource.file);
        let mut forms = FileForms::default();
        if resource.is_cancelled() && resource.is_s102_dataset() && is_present {
            let shown = format!("the file {}", resource.file);
            self.defects.add(rules::CANCELLED_FILE, xml::path(resource.entry), shown, "a cancellation without a file");
        }
        if resource.is_cancelled() && resource.kind == Kind::Dataset && (!is_present || resource.is_s102_dataset()) {
            resource.check_countersigned(self.defects);
        } else if is_present || !resource.is_cancelled() {
            let missing = if resource.kind == Kind::SupportFile { rules::NO_SUPPORT_FILE } else { rules::MISSING_FILE };
            if let Some(stored) = self.read(&resource.file, missing) {
                forms = resource.open(stored, &self.inputs.keyring, &self.signatures, self.defects);
            }
        }

        self.defects.file = CATALOGUE.into();
        let has_valid_signature = resource.check_signatures(&forms, &mut self.signatures, self.defects);
        let Some(plain) = forms.plain() else { return Ok(None) };
        resource.check_hash(plain, self.defects);

        // A file without a valid signature is not passed to the HDF5 library, because a damaged file can crash it.
        if resource.is_s102_dataset() && has_valid_signature {
            return self.check_dataset(resource, plain);
        }
        if resource.kind == Kind::Dataset && resource.belongs_to(Specification::S128) {
            self.defects.file = resource.file.clone();
            self.parse(&encoding_rs::UTF_8.decode(plain).0);
        }
        Ok(None)
    }

    fn check_dataset(&mut self, resource: &Resource, bytes: &[u8]) -> Result<Option<DatasetMetadata>> {
        // HDF5 needs a named file. This temporary file is private, and is removed in the same way as unfinished output.
        let temporary = std::env::temp_dir();
        let folder = Pending::new(&temporary.join("dataset"), true)?;
        let mut file =
            tempfile::NamedTempFile::new_in(folder.path().with_file_name("")).map_err(Error::io(&temporary))?;
        file.write_all(bytes).map_err(Error::io(&temporary))?;

        let facts = DatasetMetadata::read(file.path()).ok();
        if let Some(facts) = &facts {
            metadata::check_against(resource.entry, facts, &mut self.transformers, self.defects)?;
        }
        self.defects.file = resource.file.clone();
        s102::validate(file.path(), resource.name(), self.defects);
        self.datasets_checked += 1;
        Ok(facts)
    }

    /// Checks the set's datasets against each other, and against the polygons of those that earlier sets left in force.
    fn check_overlaps(&mut self) -> Result<()> {
        let mut displayed: Vec<DisplayedDataset> = self.surfaces.iter().map(Surface::displayed).collect();
        let still_held =
            |entry: &&Entry| !entry.is_cancellation() && !self.dataset_names.contains(&entry.name.to_uppercase());
        displayed
            .extend(self.inputs.issued.datasets().filter(still_held).map(|entry| DisplayedDataset::of(entry, None)));

        self.defects.file = CATALOGUE.into();
        for overlap in overlaps(&displayed)? {
            let Some(own) = self.surfaces.get(overlap.pair[0]) else { continue };
            let (rule, what) = match overlap.kind {
                OverlapKind::Cells => (rules::CELLS_OVERLAP, "depths"),
                OverlapKind::Polygons => (rules::POLYGONS_OVERLAP, "polygons"),
            };
            let expected = "an overlap of one cell of the coarser grid at most, or display scales apart";
            self.defects.add(rule, &own.path, format!("that the {what} of {}", overlap.describe(&displayed)), expected);
        }
        Ok(())
    }
}

impl Surface {
    fn new(resource: &Resource, facts: Option<DatasetMetadata>) -> Self {
        let stated = entry::resolutions(resource.entry);
        Self {
            name: resource.name().into(),
            path: xml::path(resource.entry),
            scales: entry::scales(resource.entry),
            metres: Range::of(facts.as_ref().map_or(&stated, |facts| &facts.resolution)).max.max(0.0),
            polygons: coverage::valid_polygons(resource.entry),
            footprint: facts.map(|facts| facts.footprint),
        }
    }

    fn displayed(&self) -> DisplayedDataset<'_> {
        let Self { name, scales, metres, polygons, footprint, .. } = self;
        DisplayedDataset { name, scales: *scales, metres: *metres, polygons, footprint: footprint.as_ref() }
    }
}
