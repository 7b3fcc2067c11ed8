//! A little-endian TIFF whose directory comes last, so that it is BigTIFF only if it must be.
//!
//! The `tiff` crate writes no tiles.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

pub enum Value {
    Shorts(Vec<u16>),
    Long(u32),
    /// As wide as the file's offsets.
    Offsets(Vec<u64>),
    Doubles(Vec<f64>),
    Text(String),
}

/// A tag's values as they are stored.
struct Encoded {
    /// TIFF's number for their type.
    kind: u16,
    count: usize,
    bytes: Vec<u8>,
}

impl Value {
    /// `width` is the bytes of an offset in the file.
    fn encode(self, width: usize) -> Encoded {
        let of = |kind: u16, size: usize, bytes: Vec<u8>| Encoded { kind, count: bytes.len() / size, bytes };
        match self {
            Self::Text(text) => of(2, 1, text.bytes().chain([0]).collect()),
            Self::Shorts(all) => of(3, 2, all.into_iter().flat_map(u16::to_le_bytes).collect()),
            Self::Long(one) => of(4, 4, one.to_le_bytes().into()),
            Self::Doubles(all) => of(12, 8, all.into_iter().flat_map(f64::to_le_bytes).collect()),
            Self::Offsets(all) => {
                let kind = if width == 8 { 16 } else { 4 };
                of(kind, width, all.into_iter().flat_map(|offset| low_bytes(offset, width)).collect())
            }
        }
    }
}

fn low_bytes(number: u64, width: usize) -> impl Iterator<Item = u8> {
    number.to_le_bytes().into_iter().take(width)
}

pub struct TiffFile {
    out: BufWriter<File>,
    end: u64,
}

impl TiffFile {
    /// Leaves room for the header.
    pub fn new(file: File) -> io::Result<Self> {
        let mut tiff = Self { out: BufWriter::new(file), end: 0 };
        tiff.append(&[0; 16])?;
        Ok(tiff)
    }

    /// Adds some bytes on a word boundary, and gives their offset.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<u64> {
        self.out.write_all(bytes)?;
        self.out.write_all(&[0][..bytes.len() % 2])?;
        let next = self.end + bytes.len().next_multiple_of(2) as u64;
        Ok(std::mem::replace(&mut self.end, next))
    }

    /// Writes the directory of these tags, which must ascend, and the header.
    pub fn finish(mut self, tags: Vec<(u16, Value)>) -> io::Result<()> {
        // A gigabyte is left for the tags' own values.
        let is_big = self.end > 3 << 30;
        let width = if is_big { 8 } else { 4 };
        let wide = |number: u64| low_bytes(number, width);

        let mut directory: Vec<u8> = low_bytes(tags.len() as u64, if is_big { 8 } else { 2 }).collect();
        for (tag, value) in tags {
            let Encoded { kind, count, mut bytes } = value.encode(width);
            directory.extend(tag.to_le_bytes());
            directory.extend(kind.to_le_bytes());
            directory.extend(wide(count as u64));
            // Values that do not fit their entry are stored apart.
            if bytes.len() > width {
                bytes = wide(self.append(&bytes)?).collect();
            }
            bytes.resize(width, 0);
            directory.extend(bytes);
        }
        directory.extend(wide(0));

        let start: &[u8] = if is_big { b"II\x2b\0\x08\0\0\0" } else { b"II\x2a\0" };
        let header: Vec<u8> = start.iter().copied().chain(wide(self.append(&directory)?)).collect();
        self.out.rewind()?;
        self.out.write_all(&header)?;
        self.out.flush()
    }
}
