//! User permits in, PERMIT.XML out, and the keys that open an encrypted set.
//!
//! No message holds any part of a line from these files.

use std::path::Path;

use super::catalogue::SECURITY;
use super::cipher::{Key, unwrap, wrap};
use super::entry::Entry;
use super::xml::{descendants, text};
use crate::model::Date;
use crate::system::markup::Markup;
use crate::{Error, Place, Result};

/// A user's system.
pub struct User {
    permit: String,
    hardware_id: Key,
}

fn key(text: &str) -> Option<Key> {
    hex::decode(text).ok()?.try_into().ok()
}

/// Reads each line that is neither blank nor a comment.
fn lines<T>(path: &Path, read: impl Fn(&[&str]) -> std::result::Result<T, &'static str>) -> Result<Vec<T>> {
    let bytes = std::fs::read(path).map_err(Error::io(path))?;
    let (text, mut all) = (encoding_rs::UTF_8.decode(&bytes).0, Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        let words: Vec<&str> =
            line.split('#').next().unwrap_or("").split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).collect();
        if !words.is_empty() {
            all.push(read(&words).map_err(|cause| Error::at(path, Place::Line(number), cause))?);
        }
    }
    if all.is_empty() { Err(Error::file(path, "is empty")) } else { Ok(all) }
}

impl User {
    /// A permit is the encrypted hardware ID, the CRC-32 of those digits, and the manufacturer's ID.
    fn new(words: &[&str]) -> std::result::Result<Self, &'static str> {
        let form = "give a user permit of 46 characters, then its manufacturer's key of 32 hexadecimal digits";
        let &[permit, manufacturer_key] = words else { return Err(form) };
        let permit = Some(permit).filter(|permit| permit.len() == 46 && permit.is_ascii()).ok_or(form)?;
        if u32::from_str_radix(&permit[32..40], 16) != Ok(crc32fast::hash(permit[..32].to_uppercase().as_bytes())) {
            return Err("the user permit's checksum is wrong; it was probably mistyped");
        }
        let hardware_id = unwrap(&key(&permit[..32]).ok_or(form)?, &key(manufacturer_key).ok_or(form)?);
        Ok(Self { permit: permit[..40].to_uppercase() + &permit[40..], hardware_id })
    }

    pub fn read_all(path: &Path) -> Result<Vec<Self>> {
        lines(path, Self::new)
    }
}

/// The permits of some users for some datasets, each with its key.
pub fn permit_file(users: &[User], datasets: &[(&Entry, Key)], issued: Date, expiry: Option<Date>) -> String {
    let pair = |user: &User| {
        let header = [
            Markup::leaf("issueDate", issued.iso()),
            Markup::leaf("dataServerName", &datasets[0].0.agency),
            Markup::leaf("dataServerIdentifier", &datasets[0].0.producer_code),
            Markup::leaf("version", "1.0.0"),
            Markup::leaf("userpermit", &user.permit),
        ];
        let permit = |(entry, key): &(&Entry, Key)| {
            let wrapped = Markup::leaf("encryptedKey", hex::encode_upper(wrap(key, &user.hardware_id)));
            let facts = [
                Markup::leaf("filename", &entry.name),
                Markup::leaf("editionNumber", entry.edition),
                Markup::optional("expiry", expiry.map(Date::iso)),
                wrapped,
            ];
            Markup::nest("datasetPermit", facts)
        };
        [
            Markup::nest("header", header),
            Markup::nest("products", [Markup::element("product", &[("id", "S-102")], datasets.iter().map(permit))]),
        ]
    };
    Markup::element("Permit", &[("xmlns", SECURITY)], users.iter().flat_map(pair)).document()
}

/// Hardware IDs or datasets' keys, with the permits that hardware IDs open.
#[derive(Default)]
pub struct Keyring {
    keys: Vec<Key>,
    permits: Vec<(String, Key)>,
}

impl Keyring {
    pub fn read(path: &Path) -> Result<Self> {
        let keys = lines(path, |words| {
            words.last().and_then(|word| key(word)).ok_or("give a key or a hardware ID as 32 hexadecimal digits")
        })?;
        Ok(Self { keys, permits: Vec::new() })
    }

    pub fn add_permits(&mut self, document: &roxmltree::Document) {
        let permits = descendants(document.root(), "datasetPermit");
        self.permits
            .extend(permits.filter_map(|permit| text(permit, "filename").zip(key(&text(permit, "encryptedKey")?))));
    }

    /// Every key that might open a file.
    pub fn candidates(&self, name: &str) -> Vec<Key> {
        let wrapped = self.permits.iter().filter(|(file, _)| file.eq_ignore_ascii_case(name));
        wrapped
            .flat_map(|(_, wrapped)| self.keys.iter().map(|key| unwrap(wrapped, key)))
            .chain(self.keys.clone())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_published_user_permit() {
        let (permit, manufacturer_key) =
            ("AD1DAD797C966EC9F6A55B66ED98281599B3C7B1859868", "4D5A79677065774A7343705272664F72");
        assert_eq!(
            Some(User::new(&[permit, manufacturer_key]).unwrap().hardware_id),
            key("40384B45B54596201114FE9904220101")
        );
        assert!(
            User::new(&[&permit.replace("AD1D", "AD2D"), manufacturer_key]).is_err_and(|why| why.contains("checksum"))
        );
    }
}
