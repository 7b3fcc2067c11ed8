//! Reads user permits and writes PERMIT.XML (S-100 15-7).

use std::path::Path;

use super::catalogue::SECURITY;
use super::cipher::{Key, unwrap, wrap};
use super::entry::{Agency, Entry};
use super::keys::{LineResult, parse_key, read_lines};
use crate::model::Date;
use crate::system::markup::Markup;
use crate::{Error, Result};

/// The edition of S-100, which is what a permit's `version` means (Table 15-6).
const VERSION: &str = "5.2.0";

/// A user's system.
pub struct User {
    permit: String,
    hardware_id: Key,
    /// The name of this user's folder of permits.
    pub name: String,
}

fn is_plain_name(name: &str) -> bool {
    (1..=64).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
}

/// A user permit is the encrypted hardware ID, the CRC-32 of those digits, and the manufacturer's ID (15-7.3.1).
pub fn has_valid_checksum(permit: &str) -> bool {
    permit.len() == 46
        && permit.is_ascii()
        && u32::from_str_radix(&permit[32..40], 16) == Ok(crc32fast::hash(permit[..32].to_uppercase().as_bytes()))
}

impl User {
    fn new(words: &[&str]) -> LineResult<Self> {
        let form = "give a user permit of 46 characters, then its manufacturer's key of 32 hexadecimal digits, and \
                    perhaps a name of one word";
        let (&[permit, manufacturer_key] | &[permit, manufacturer_key, _]) = words else { return Err(form) };
        if permit.len() != 46 || !is_plain_name(permit) {
            return Err(form);
        }

        if !has_valid_checksum(permit) {
            return Err("the user permit's checksum is wrong; it was probably mistyped");
        }

        let (encrypted_id, rest) = permit.split_at(32);
        let (checksum, manufacturer) = rest.split_at(8);
        let hardware_id = unwrap(&parse_key(encrypted_id).ok_or(form)?, &parse_key(manufacturer_key).ok_or(form)?);

        let permit = format!("{}{}{manufacturer}", encrypted_id.to_uppercase(), checksum.to_uppercase());
        let name = words.get(2).map_or(permit.clone(), |name| name.to_string());
        if !is_plain_name(&name) {
            return Err("a user's name is that of a folder: up to 64 of A-Z, a-z, 0-9, - and _");
        }
        Ok(Self { permit, hardware_id, name })
    }

    pub fn read_all(path: &Path) -> Result<Vec<Self>> {
        let mut users: Vec<Self> = Vec::new();
        for user in read_lines(path, Self::new)? {
            // Names are compared without case, because some file systems ignore it.
            match users.iter().find(|known| known.name.eq_ignore_ascii_case(&user.name)) {
                Some(known) if known.permit == user.permit && known.hardware_id == user.hardware_id => {}
                Some(_) => return Err(Error::file(path, "has two different lines for one name or user permit")),
                None => users.push(user),
            }
        }
        Ok(users)
    }
}

/// The datasets that a data server permits its users to decrypt, and for how long.
pub struct Licence<'a> {
    pub server: &'a Agency,
    pub datasets: Vec<(&'a Entry, Key)>,
    pub date: Date,
    pub expiry: Date,
}

impl Licence<'_> {
    /// PERMIT.XML for some users.
    pub fn permit_file(&self, users: &[User]) -> String {
        let sections = users.iter().flat_map(|user| [self.header(user), self.products(user)]);
        in_ascii(&Markup::element("Permit", &[("xmlns", SECURITY)], sections).document())
    }

    fn header(&self, user: &User) -> Markup {
        let parts = [
            Markup::leaf("issueDate", self.date.iso()),
            Markup::leaf("dataServerName", &self.server.name),
            Markup::leaf("dataServerIdentifier", &self.server.code),
            Markup::leaf("version", VERSION),
            Markup::leaf("userpermit", &user.permit),
        ];
        Markup::nest("header", parts)
    }

    fn products(&self, user: &User) -> Markup {
        let permit = |(entry, key): &(&Entry, Key)| {
            let parts = [
                Markup::leaf("filename", &entry.name),
                Markup::leaf("editionNumber", entry.edition),
                Markup::leaf("expiry", self.expiry.iso()),
                Markup::leaf("encryptedKey", hex::encode_upper(wrap(key, &user.hardware_id))),
            ];
            Markup::nest("datasetPermit", parts)
        };
        Markup::nest("products", [Markup::element("product", &[("id", "S-102")], self.datasets.iter().map(permit))])
    }
}

/// Replaces each non-ASCII character with a character reference, as S-100 15-7.4.1 requires of a permit file.
fn in_ascii(xml: &str) -> String {
    xml.chars().map(|c| if c.is_ascii() { c.to_string() } else { format!("&#{};", u32::from(c)) }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_published_user_permit() {
        let permit = "AD1DAD797C966EC9F6A55B66ED98281599B3C7B1859868";
        let manufacturer_key = "4D5A79677065774A7343705272664F72";

        let user = User::new(&[permit, manufacturer_key]).unwrap();
        let mistyped = User::new(&[&permit.replace("AD1D", "AD2D"), manufacturer_key]);

        assert_eq!(Some(user.hardware_id), parse_key("40384B45B54596201114FE9904220101"));
        assert!(mistyped.is_err_and(|why| why.contains("checksum")));
    }
}
