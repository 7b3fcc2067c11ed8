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
        let width = if self.end > 3 << 30 { 8 } else { 4 };
        let wide = |number: u64| number.to_le_bytes().into_iter().take(width);
        let mut directory: Vec<u8> = wide(tags.len() as u64).take(if width == 8 { 8 } else { 2 }).collect();
        for (tag, value) in tags {
            let (kind, size, mut bytes): (u16, usize, Vec<u8>) = match value {
                Value::Text(text) => (2, 1, text.bytes().chain([0]).collect()),
                Value::Shorts(all) => (3, 2, all.into_iter().flat_map(u16::to_le_bytes).collect()),
                Value::Long(one) => (4, 4, one.to_le_bytes().into()),
                Value::Doubles(all) => (12, 8, all.into_iter().flat_map(f64::to_le_bytes).collect()),
                Value::Offsets(all) => {
                    (if width == 8 { 16 } else { 4 }, width, all.into_iter().flat_map(wide).collect())
                }
            };
            directory.extend(
                tag.to_le_bytes().into_iter().chain(kind.to_le_bytes()).chain(wide((bytes.len() / size) as u64)),
            );
            if bytes.len() > width {
                bytes = wide(self.append(&bytes)?).collect();
            }
            bytes.resize(width, 0);
            directory.extend(bytes);
        }
        directory.extend(wide(0));
        let start: &[u8] = if width == 8 { b"II\x2b\0\x08\0\0\0" } else { b"II\x2a\0" };
        let header: Vec<u8> = start.iter().copied().chain(wide(self.append(&directory)?)).collect();
        self.out.rewind()?;
        self.out.write_all(&header)?;
        self.out.flush()
    }
}
