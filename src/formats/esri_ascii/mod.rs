//! ESRI ASCII grids: a header of keywords, then the values row by row from the north.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::banded::{Band, Banded, Metadata, Samples, Transform, Visit};
use super::reader::{GridFormat, OpenedGrid, ReadHints};
use super::stated::Stated;
use super::text::split::shown;
use crate::h5::Block;
use crate::system::os::FileAt;
use crate::{Error, Place, Result};

pub const FORMAT: GridFormat = GridFormat { recognise, open };

const KEYWORDS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "xllcenter", "yllcorner", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

/// The bytes that are read to find the header. No header is nearly this long.
const HEAD: u64 = 4096;

/// Rows are read together up to this many cells.
const BLOCK_CELLS: usize = 1 << 17;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// Each run of characters between blanks, with its offset.
fn tokens(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let words = bytes.split(|byte| is_blank(*byte)).filter(|word| !word.is_empty());
    words.map(|word| (word.as_ptr() as usize - bytes.as_ptr() as usize, word))
}

/// Parses a value. ArcGIS writes a decimal comma in locales that use one.
fn number(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| match std::str::from_utf8(word).ok()? {
        "null" | "*" => Some(f64::NAN),
        text => text.replacen(',', ".", 1).parse().ok(),
    })
}

fn keyword(word: &[u8]) -> Option<&'static str> {
    let word = word.strip_prefix(BYTE_ORDER_MARK).unwrap_or(word);
    KEYWORDS.into_iter().find(|known| word.eq_ignore_ascii_case(known.as_bytes()))
}

fn recognise(head: &[u8]) -> bool {
    let words: Vec<&[u8]> = tokens(head).take(3).map(|(_, word)| word).collect();
    matches!(words[..], [first, value, second] if keyword(first).and(number(value)).and(keyword(second)).is_some())
}

struct Header {
    values: BTreeMap<&'static str, f64>,
    /// The offset of the first cell.
    end: u64,
}

impl Header {
    fn parse(head: &[u8]) -> std::result::Result<Self, String> {
        let mut values = BTreeMap::new();
        let mut words = tokens(head);
        while let Some((offset, word)) = words.next() {
            let shown = || shown(&String::from_utf8_lossy(word));
            let Some(key) = keyword(word) else {
                number(word).ok_or_else(|| format!("'{}' in its header is not understood", shown()))?;
                return Ok(Self { values, end: offset as u64 });
            };
            let value = words.next().and_then(|(_, value)| number(value));
            values.insert(key, value.ok_or_else(|| format!("its {} is not a number", shown()))?);
        }
        Err("has a header and no cells".into())
    }

    fn count(&self, key: &str) -> Option<usize> {
        self.values
            .get(key)
            .filter(|count| count.fract() == 0.0 && (1.0..1e9).contains(*count))
            .map(|count| *count as usize)
    }

    fn transform(&self, rows: usize) -> Option<Transform> {
        let get = |key: &str| self.values.get(key).copied();
        let width = get("cellsize").or(get("dx")).filter(|size| *size > 0.0)?;
        let height = get("cellsize").or(get("dy")).filter(|size| *size > 0.0)?;
        let west = get("xllcorner").or(get("xllcenter").map(|x| x - width / 2.0))?;
        let south = get("yllcorner").or(get("yllcenter").map(|y| y - height / 2.0))?;
        Some(Transform { x: west, y: south + rows as f64 * height, is_centre: false, width, height: -height })
    }
}

fn open(path: &Path, guide: &ReadHints) -> Result<Option<OpenedGrid>> {
    let file = File::open(path).map_err(Error::io(path))?;
    let length = file.metadata().map_err(Error::io(path))?.len();
    let mut head = Vec::new();
    (&file).take(HEAD).read_to_end(&mut head).map_err(Error::io(path))?;
    let header = Header::parse(&head).map_err(|cause| Error::file(path, cause))?;

    let incomplete = || Error::file(path, "its header lacks a usable size, corner or cell size");
    let (columns, rows) = header.count("ncols").zip(header.count("nrows")).ok_or_else(incomplete)?;
    let transform = Some(header.transform(rows).ok_or_else(incomplete)?);
    // Each cell takes a digit and a blank.
    if (columns * rows) as u64 > length / 2 {
        return Err(Error::file(path, "is cut short, or its header claims more than the file can hold"));
    }

    let block_rows = (BLOCK_CELLS / columns).max(1);
    let block = |row: usize| Block { row, column: 0, rows: block_rows.min(rows - row), columns };
    let blocks = (0..rows).step_by(block_rows).map(block).collect();
    let cells = Cells { path: path.into(), file, start: header.end, length, blocks, starts: OnceLock::new() };

    let band = Band { no_data: header.values.get("nodata_value").copied().into_iter().collect(), ..Band::default() };
    let banded = Banded {
        format: "ESRI ASCII grid".into(),
        samples: Arc::new(cells),
        columns,
        rows,
        metadata: Metadata { bands: vec![band], transform, ..Metadata::default() },
        own: Stated::default(),
        picture: None,
    };
    banded.open(path, guide).map(Some)
}

struct Cells {
    path: PathBuf,
    file: File,
    /// The offset of the first cell.
    start: u64,
    length: u64,
    blocks: Vec<Block>,
    /// The offset of each block, and of the file's end. Lines may break anywhere, so finding them takes a full pass.
    starts: OnceLock<std::result::Result<Vec<u64>, String>>,
}

impl Cells {
    fn find_starts(&self) -> std::result::Result<Vec<u64>, String> {
        let block_cells = self.blocks[0].rows * self.blocks[0].columns;
        let mut starts = Vec::new();
        let mut cells = 0;
        let mut next_block = 0;
        let mut after_blank = true;

        let mut bytes = vec![0; 1 << 18];
        for offset in (self.start..self.length).step_by(bytes.len()) {
            bytes.truncate((self.length - offset) as usize);
            self.file.read_exact_at(&mut bytes, offset).map_err(|error| error.to_string())?;
            for (at, &byte) in bytes.iter().enumerate() {
                cells += usize::from(after_blank & !is_blank(byte));
                after_blank = is_blank(byte);
                if cells > next_block {
                    starts.push(offset + at as u64);
                    next_block += block_cells;
                }
            }
        }
        starts.push(self.length);

        let expected: usize = self.blocks.iter().map(|block| block.rows * block.columns).sum();
        if cells != expected {
            return Err(format!("has {cells} values where its header counts {expected}, so their places are in doubt"));
        }
        Ok(starts)
    }
}

impl Samples for Cells {
    fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    fn read(&self, block: Block, _: &[usize], visit: Visit) -> Result<()> {
        let starts =
            self.starts.get_or_init(|| self.find_starts()).as_ref().map_err(|cause| Error::file(&self.path, cause))?;
        let index = block.row / self.blocks[0].rows;
        let mut bytes = vec![0; (starts[index + 1] - starts[index]) as usize];
        self.file.read_exact_at(&mut bytes, starts[index]).map_err(Error::io(&self.path))?;

        let mut words = tokens(&bytes);
        let mut line = vec![f64::NAN; block.columns];
        for row in 0..block.rows {
            for (value, (offset, word)) in line.iter_mut().zip(&mut words) {
                *value = number(word).ok_or_else(|| {
                    let cause = format!("'{}' is not a number", shown(&String::from_utf8_lossy(word)));
                    Error::at(&self.path, Place::Byte(starts[index] + offset as u64), cause)
                })?;
            }
            visit(row, 0, &line);
        }
        Ok(())
    }
}
