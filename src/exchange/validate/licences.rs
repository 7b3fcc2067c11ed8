//! Checks a set's permit files, and finds the keys that decrypt its datasets.

use std::collections::BTreeMap;
use std::path::Path;

use roxmltree::Node;

use super::rules;
use crate::Result;
use crate::exchange::cipher::{Key, unwrap};
use crate::exchange::keys::{parse_key, read_lines};
use crate::exchange::permits::has_valid_checksum;
use crate::exchange::xml::{content, descendants, path, text};
use crate::model::Defects;

/// Checks a permit file whose text is `xml` against Tables 15-6 and 15-7, and against the set's data server.
pub fn check(root: Node, xml: &str, data_server: Option<&str>, defects: &mut Defects) {
    if !xml.is_ascii() {
        defects.add(rules::PERMIT, "", "characters beyond ASCII", "character references for them");
    }
    for user in descendants(root, "userpermit").filter(|user| !has_valid_checksum(&content(*user))) {
        defects.add(rules::PERMIT, path(user), "a wrong length or checksum", "a user permit of 46 characters");
    }

    let permits = || descendants(root, "datasetPermit");
    if let Some(permit) = permits().find(|permit| text(*permit, "expiry").is_none()) {
        defects.add(rules::PERMIT, path(permit), "no expiry", "the permit's last day");
    }
    if let Some(permit) = permits().find(|permit| wrapped_key(*permit).is_none()) {
        defects.add(rules::PERMIT, path(permit), "no usable encryptedKey", "32 hexadecimal digits");
    }

    if let Some(expected) = data_server
        && let Some(server) = descendants(root, "dataServerIdentifier").find(|own| content(*own) != expected)
    {
        let shown = format!("'{}'", content(server));
        defects.add(rules::PERMIT_MISMATCH, path(server), shown, format!("the catalogue's, '{expected}'"));
    }
}

fn wrapped_key(permit: Node) -> Option<Key> {
    parse_key(&text(permit, "encryptedKey")?)
}

/// A line of the user's file of keys.
struct Secret {
    /// The first word, where there are several. It may be a dataset's name.
    label: Option<String>,
    key: Key,
}

/// The user's hardware IDs and dataset keys, and the encrypted keys from the permits.
#[derive(Default)]
pub struct Keyring {
    secrets: Vec<Secret>,
    /// The encrypted keys from the permits, by file name in upper case. A hardware ID decrypts them.
    wrapped: BTreeMap<String, Vec<Key>>,
}

impl Keyring {
    pub fn read(path: &Path) -> Result<Self> {
        let secrets = read_lines(path, |words| {
            let key = words.last().and_then(|word| parse_key(word));
            let key = key.ok_or("give a key or a hardware ID as 32 hexadecimal digits")?;
            Ok(Secret { label: (words.len() > 1).then(|| words[0].into()), key })
        })?;
        Ok(Self { secrets, wrapped: BTreeMap::new() })
    }

    pub fn is_empty(&self) -> bool {
        self.secrets.is_empty()
    }

    pub fn add_permits(&mut self, root: Node) {
        for permit in descendants(root, "datasetPermit") {
            if let Some((name, key)) = text(permit, "filename").zip(wrapped_key(permit)) {
                self.wrapped.entry(name.to_uppercase()).or_default().push(key);
            }
        }
    }

    /// Every key that might open a file, the likeliest first.
    pub fn candidates<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Key> + 'a {
        let all = || self.secrets.iter().map(|secret| secret.key);
        let labelled = self.secrets.iter().filter(move |secret| secret.label.as_deref() == Some(name));
        let wrapped = self.wrapped.get(&name.to_uppercase()).into_iter().flatten();
        let permitted = wrapped.flat_map(move |wrapped| all().map(move |hardware_id| unwrap(wrapped, &hardware_id)));
        labelled.map(|secret| secret.key).chain(permitted).chain(all())
    }
}
