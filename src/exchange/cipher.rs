//! Compression and encryption under S-100 Part 15. A file is signed first, then zipped, then encrypted.

use std::io::{Cursor, Read, Write};

use aes::Aes128;
use aes::cipher::block_padding::Pkcs7;
use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, BlockModeDecrypt, BlockModeEncrypt, KeyInit, KeyIvInit};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

/// An AES-128 key, or a hardware ID that serves as one.
pub type Key = [u8; 16];

/// The largest file that is read, in bytes. It is two hundred times the size that S-102 advises.
pub const LARGEST_FILE: u64 = 2 << 30;

pub fn random_key() -> std::io::Result<Key> {
    let mut key = Key::default();
    getrandom::fill(&mut key).map_err(|error| std::io::Error::other(error.to_string()))?;
    Ok(key)
}

/// Encrypts one key with another.
pub fn wrap(key: &Key, with: &Key) -> Key {
    let mut block = (*key).into();
    Aes128::new(with.into()).encrypt_block(&mut block);
    block.into()
}

pub fn unwrap(wrapped: &Key, with: &Key) -> Key {
    let mut block = (*wrapped).into();
    Aes128::new(with.into()).decrypt_block(&mut block);
    block.into()
}

/// The standard puts a random block before the data and sends no initialisation vector (IV). That is equivalent to
/// sending the IV first, which this function does.
pub fn encrypt(plain: &[u8], key: &Key, random: &Key) -> Vec<u8> {
    [random.to_vec(), cbc::Encryptor::<Aes128>::new(key.into(), random.into()).encrypt_padded_vec::<Pkcs7>(plain)]
        .concat()
}

pub fn decrypt(encrypted: &[u8], key: &Key) -> Option<Vec<u8>> {
    let (first, rest): (&Key, _) = encrypted.split_first_chunk()?;
    cbc::Decryptor::<Aes128>::new(key.into(), first.into()).decrypt_padded_vec::<Pkcs7>(rest).ok()
}

/// Makes a ZIP archive of one file. It has no real date, so that equal files give equal archives.
pub fn zip(name: &str, bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .last_modified_time(zip::DateTime::default());
    archive.start_file(name, options)?;
    archive.write_all(bytes)?;
    Ok(archive.finish()?.into_inner())
}

pub enum Unzipped {
    One(Vec<u8>),
    /// The archive holds several files, which are not unpacked.
    Many,
}

/// Unpacks an archive. The error says what is wrong with it.
pub fn unzip(bytes: &[u8]) -> Result<Unzipped, &'static str> {
    const BROKEN: &str = "no whole ZIP archive";

    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|_| BROKEN)?;
    if archive.len() > 1 {
        return Ok(Unzipped::Many);
    }
    let file = archive.by_index(0).map_err(|_| BROKEN)?;
    if file.compression() != CompressionMethod::Deflated {
        return Err("an archive that uses another method");
    }
    read_whole(file).map(Unzipped::One).map_err(|_| BROKEN)
}

pub fn read_whole(reader: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let length = reader.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    if length as u64 > LARGEST_FILE { Err(std::io::Error::other("it is larger than 2 GiB")) } else { Ok(bytes) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shared::shared_data;

    fn key(text: &str) -> Key {
        hex::decode(text).unwrap().try_into().unwrap()
    }

    #[test]
    fn the_published_key_vector() {
        let hardware = key("AB40384B45B54596201114FE99042201");
        let dataset = key("1C81DFAB4053D04803FFDC87EF92FDD1");
        let wrapped = key("172019407CDA6B8C1F545CCDB11B7297");
        assert_eq!(wrap(&dataset, &hardware), wrapped);
        assert_eq!(unwrap(&wrapped, &hardware), dataset);
    }

    #[test]
    fn the_vector_of_clause_15_6_2_5() {
        let encrypted = hex::decode("ba45ee0602a629357ae3902c224dd9d5dd3b073b847f4d432871194397d9a603").unwrap();
        let plain = decrypt(&encrypted, &key("123456789abcdef0123456789abcdef0")).unwrap();
        assert_eq!(hex::encode(plain), "fedcba9876543210");
    }

    #[test]
    fn the_published_file_vector_both_ways() {
        let Some(data) = shared_data() else { return };
        let encrypted = std::fs::read(data.join("part15/101KR00TEST.000.enc")).unwrap();
        let key = key("0F1E2D3C4B5A69788796A5B4C3D2E1F0");

        let zipped = decrypt(&encrypted, &key).unwrap();

        assert!(matches!(unzip(&zipped), Ok(Unzipped::One(plain)) if plain.len() == 1070));
        assert_eq!(encrypt(&zipped, &key, encrypted.first_chunk().unwrap()), encrypted);
    }
}
