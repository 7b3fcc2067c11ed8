//! Reads a file or a pipe, decompresses gzip, and keeps the first bytes so that the format can be recognised.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::system::shared_file::{SHRANK, SharedFile};
use crate::{Error, Result};

/// Enough to recognise any format.
const HEAD: usize = 4096;

const GZIP_SIGNATURE: [u8; 3] = [0x1f, 0x8b, 8];

pub struct Input {
    /// The name to use in messages.
    pub path: PathBuf,
    /// The first bytes, which [`Read`] gives again.
    pub head: Vec<u8>,
    /// Whether the bytes are those of an ordinary file at `path`, which can be opened again.
    pub seekable: bool,
    pub gzipped: bool,
    /// The file itself, for threads to read directly. `None` if its bytes pass through a decoder, or it is a pipe.
    pub shared: Option<Arc<SharedFile>>,
    reader: Box<dyn Read + Send>,
    meter: Arc<AtomicU64>,
}

/// Counts bytes for progress, and notices a file that ends sooner than it did when opened.
struct CountingReader {
    reader: Box<dyn Read + Send>,
    left: u64,
    meter: Arc<AtomicU64>,
}

impl Read for CountingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        if count == 0 && self.left > 0 && !buffer.is_empty() {
            return Err(io::Error::other(SHRANK));
        }
        self.left = self.left.saturating_sub(count as u64);
        self.meter.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl Input {
    /// Opens a file, or standard input for `-`. `meter` counts the bytes read.
    pub fn open(path: &Path, meter: &Arc<AtomicU64>) -> Result<Self> {
        if path == Path::new("-") {
            return Self::of(Path::new("standard input"), Box::new(io::stdin()), None, meter);
        }
        let file = File::open(path).map_err(Error::io(path))?;
        let is_ordinary = file.metadata().is_ok_and(|found| found.is_file());
        let shared = if is_ordinary { Some(Arc::new(SharedFile::new(path, &file)?)) } else { None };
        Self::of(path, Box::new(file), shared, meter)
    }

    fn of(
        path: &Path,
        reader: Box<dyn Read + Send>,
        shared: Option<Arc<SharedFile>>,
        meter: &Arc<AtomicU64>,
    ) -> Result<Self> {
        let size = shared.as_ref().map(|file| file.size);
        let input = Self {
            path: path.into(),
            head: Vec::new(),
            seekable: size.is_some(),
            gzipped: false,
            shared: None,
            reader: Box::new(CountingReader { reader, left: size.unwrap_or(0), meter: Arc::clone(meter) }),
            meter: Arc::clone(meter),
        };
        let input = input.through(|reader| reader)?;
        if !input.head.starts_with(&GZIP_SIGNATURE) {
            return Ok(Self { shared, ..input });
        }

        let zipped = Self { seekable: false, gzipped: true, ..input };
        zipped.through(|reader| Box::new(flate2::read::MultiGzDecoder::new(reader)))
    }

    /// Passes the input through a decoder. Call this before anything is read.
    pub fn through(mut self, decoder: impl FnOnce(Box<dyn Read + Send>) -> Box<dyn Read + Send>) -> Result<Self> {
        self.reader = decoder(self.reader);
        let mut head = Vec::new();
        self.fill(&mut head, 0, HEAD)?;
        Ok(Self { head: head.clone(), shared: None, reader: Box::new(Cursor::new(head).chain(self.reader)), ..self })
    }

    /// Reads until `buffer` holds `kept` of its bytes and `more` new ones. Gives false if the input ends first.
    pub fn fill(&mut self, buffer: &mut Vec<u8>, kept: usize, more: usize) -> Result<bool> {
        // Only growth is zeroed, so a reused buffer costs nothing.
        buffer.resize(kept + more, 0);
        let mut filled = kept;
        while filled < buffer.len() {
            match self.reader.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if self.gzipped => {
                    return Err(Error::file(&self.path, format!("its gzip data is damaged or cut short: {error}")));
                }
                Err(error) => return Err(Error::io(&self.path)(error)),
            }
        }
        buffer.truncate(filled);
        Ok(filled == kept + more)
    }

    /// Gives the input as a seekable file. If the input is not seekable, this is a temporary copy of `taken` (the bytes
    /// already read) followed by the rest.
    pub fn file(&mut self, taken: &[u8]) -> Result<File> {
        if self.seekable {
            return File::open(&self.path).map_err(Error::io(&self.path));
        }
        let mut copy = || {
            let mut file = tempfile::tempfile()?;
            io::copy(&mut taken.chain(&mut self.reader), &mut file)?;
            file.rewind()?;
            Ok(file)
        };
        copy().map_err(Error::io(&self.path))
    }

    /// Continues reading from `file`, at its current offset.
    pub fn continue_from(&mut self, file: File) {
        self.reader = Box::new(file);
    }

    /// Counts bytes that were read in another way toward the progress.
    pub fn count_as_read(&self, bytes: usize) {
        self.meter.fetch_add(bytes as u64, Ordering::Relaxed);
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}
