//! A TIFF's tags.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use tiff::decoder::{Decoder, Limits};
use tiff::tags::{ByteOrder, Tag};

use crate::system::guard::guarded;
use crate::{Error, Result};

/// The longest value of a tag: the offsets of some millions of tiles, or a large attribute table.
const LONGEST_VALUE: usize = 64 << 20;

pub struct Tags {
    pub path: PathBuf,
    decoder: Decoder<BufReader<File>>,
}

/// Runs the decoder, which may fail or panic on a damaged file.
fn decoding<T>(path: &Path, decode: impl FnOnce() -> tiff::TiffResult<T>) -> Result<T> {
    match guarded(decode) {
        Some(Ok(value)) => Ok(value),
        Some(Err(tiff::TiffError::UnsupportedError(what))) => {
            Err(Error::file(path, format!("cannot be read ({what}); rewrite it with `gdal_translate`")))
        }
        Some(Err(error)) => Err(Error::file(path, format!("is damaged or incomplete: {error}"))),
        None => Err(Error::file(path, "is damaged or incomplete")),
    }
}

impl Tags {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::io(path))?;
        let mut limits = Limits::default();
        limits.decoding_buffer_size = 1 << 30;
        limits.ifd_value_size = LONGEST_VALUE;
        let decoder = decoding(path, || Ok(Decoder::new(BufReader::new(file))?.with_limits(limits)))?;
        Ok(Self { path: path.into(), decoder })
    }

    pub fn is_big_endian(&self) -> bool {
        self.decoder.byte_order() == ByteOrder::BigEndian
    }

    /// A tag's value, or the default if the file lacks the tag. A tag that is present but unreadable is an error.
    fn value<T: Default>(
        &mut self,
        tag: Tag,
        convert: fn(tiff::decoder::ifd::Value) -> tiff::TiffResult<T>,
    ) -> Result<T> {
        decoding(&self.path, || self.decoder.find_tag(tag)?.map_or(Ok(T::default()), convert))
    }

    pub fn integers(&mut self, tag: Tag) -> Result<Vec<u64>> {
        self.value(tag, |value| value.clone().into_u64_vec().or_else(|_| Ok(vec![value.into_u64()?])))
    }

    pub fn integer(&mut self, tag: Tag) -> Result<Option<usize>> {
        Ok(self.integers(tag)?.first().map(|value| *value as usize))
    }

    pub fn numbers(&mut self, tag: Tag) -> Result<Vec<f64>> {
        self.value(tag, |value| value.into_f64_vec())
    }

    /// A tag's text, which is often not the ASCII that it should be.
    pub fn text(&mut self, tag: Tag) -> Result<Vec<u8>> {
        decoding(&self.path, || {
            let mut directory = self.decoder.image_ifd();
            let Some(entry) = directory.find_entry(tag) else { return Ok(Vec::new()) };
            let mut bytes = vec![0; (entry.count() as usize).min(LONGEST_VALUE)];
            directory.find_tag_bytes(tag, &mut bytes, 0)?;
            Ok(bytes)
        })
    }

    /// Whether cells are marked as empty by a mask or an alpha band.
    pub fn has_mask(mut self) -> Result<bool> {
        const MASK: usize = 4;
        // The mask can come after the overviews, but no real file has this many images.
        const MOST_IMAGES: usize = 32;

        let has_alpha = self.integers(Tag::ExtraSamples)?.iter().any(|kind| *kind > 0);
        if has_alpha || self.path.with_added_extension("msk").is_file() {
            return Ok(true);
        }
        for _ in 0..MOST_IMAGES {
            if !self.decoder.more_images() || decoding(&self.path, || self.decoder.next_image()).is_err() {
                break;
            }
            if self.integer(Tag::NewSubfileType)?.is_some_and(|kind| kind & MASK != 0) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
