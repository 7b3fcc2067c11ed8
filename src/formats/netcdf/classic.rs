//! The classic layouts, CDF-1, 2 and 5: a big-endian header, then each variable's values.

use std::fs::File;
use std::io::{BufReader, Read};
use std::ops::Range;
use std::sync::Arc;

use super::dataset::{Attribute, Attributes, Dataset, Fault, Variable};
use crate::formats::numeric::Numeric;
use crate::system::os::FileAt;

/// The type of text.
const CHARACTER: u64 = 2;

/// The most dimensions that netCDF allows a variable to have.
const MOST_DIMENSIONS: usize = 1024;

pub fn recognise(head: &[u8]) -> bool {
    matches!(head, [b'C', b'D', b'F', 1 | 2 | 5, ..])
}

struct Dimension {
    name: String,
    /// 0 for the one that counts the records.
    length: usize,
}

/// A variable as the header describes it.
struct Entry {
    name: String,
    dimensions: Vec<usize>,
    attributes: Attributes,
    kind: u64,
    begin: u64,
}

struct Header<'a> {
    reader: BufReader<&'a File>,
    version: u8,
    file_length: u64,
}

fn numeric(kind: u64) -> Option<Numeric> {
    Some(match kind {
        1 => Numeric::Signed(1),
        CHARACTER | 7 => Numeric::Unsigned(1),
        3 => Numeric::Signed(2),
        4 => Numeric::Signed(4),
        5 => Numeric::Float(4),
        6 => Numeric::Float(8),
        8 => Numeric::Unsigned(2),
        9 => Numeric::Unsigned(4),
        10 => Numeric::Signed(8),
        11 => Numeric::Unsigned(8),
        _ => return None,
    })
}

fn numbers(numeric: Numeric, mut bytes: Vec<u8>) -> Vec<f64> {
    let mut values = vec![0.0; bytes.len() / numeric.size()];
    numeric.swap_bytes(&mut bytes);
    numeric.read(&bytes, 1, &mut values);
    values
}

impl Header<'_> {
    /// Reads `count` bytes, and skips the padding to a multiple of four.
    fn bytes(&mut self, count: usize) -> Option<Vec<u8>> {
        let mut bytes = vec![0; Some(count).filter(|count| *count as u64 <= self.file_length)?.next_multiple_of(4)];
        self.reader.read_exact(&mut bytes).ok()?;
        bytes.truncate(count);
        Some(bytes)
    }

    fn integer(&mut self, size: usize) -> Option<u64> {
        Some(self.bytes(size)?.into_iter().fold(0, |value, byte| value << 8 | u64::from(byte)))
    }

    fn count(&mut self) -> Option<usize> {
        self.integer(if self.version == 5 { 8 } else { 4 }).map(|count| count as usize)
    }

    fn name(&mut self) -> Option<String> {
        let length = self.count()?;
        Some(String::from_utf8_lossy(&self.bytes(length)?).into())
    }

    /// A list, which begins with a tag and its count.
    fn list<T>(&mut self, item: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        self.integer(4)?;
        (0..self.count()?).map(|_| item(self)).collect()
    }

    fn dimension(&mut self) -> Option<Dimension> {
        Some(Dimension { name: self.name()?, length: self.count()? })
    }

    fn attribute(&mut self) -> Option<(String, Attribute)> {
        let name = self.name()?;
        let kind = self.integer(4)?;
        let size = self.count()?.checked_mul(numeric(kind)?.size())?;
        let bytes = self.bytes(size)?;
        if kind == CHARACTER {
            return Some((name, Attribute::Text(String::from_utf8_lossy(&bytes).into())));
        }
        Some((name, Attribute::Numbers(numbers(numeric(kind)?, bytes))))
    }

    fn attributes(&mut self) -> Option<Attributes> {
        let mut attributes = Attributes::default();
        for (name, attribute) in self.list(Self::attribute)? {
            attributes.insert(&name, attribute);
        }
        Some(attributes)
    }

    fn entry(&mut self) -> Option<Entry> {
        let name = self.name()?;
        let rank = self.count().filter(|rank| *rank <= MOST_DIMENSIONS)?;
        let dimensions = (0..rank).map(|_| self.count()).collect::<Option<_>>()?;
        let attributes = self.attributes()?;
        let kind = self.integer(4)?;
        // Skip the stated size, which overflows for large variables.
        self.count()?;
        let begin = self.integer(if self.version == 1 { 4 } else { 8 })?;
        Some(Entry { name, dimensions, attributes, kind, begin })
    }
}

pub fn open(file: File) -> Result<Dataset, Fault> {
    read(&Arc::new(file)).ok_or_else(|| "is cut short, or its netCDF header is damaged".into())
}

fn read(file: &Arc<File>) -> Option<Dataset> {
    let file_length = file.metadata().ok()?.len();
    let mut header = Header { reader: BufReader::new(file), version: 0, file_length };
    header.version = header.bytes(4)?[3];
    let records = header.count()?;
    let dimensions = header.list(Header::dimension)?;
    let attributes = header.attributes()?;
    let entries = header.list(Header::entry)?;

    // The variables along the record dimension are stored record by record, in turn.
    let mut layouts = Vec::new();
    for entry in &entries {
        let shape = entry.dimensions.iter().map(|id| Some(dimensions.get(*id)?.length)).collect::<Option<_>>()?;
        layouts.push(Layout::new(entry, shape)?);
    }
    let record_sizes: Vec<u64> =
        layouts.iter().filter(|layout| layout.has_records).map(|layout| layout.strides[0]).collect();
    let record_size = match record_sizes[..] {
        [only] => only,
        _ => record_sizes.iter().try_fold(0u64, |sum, size| sum.checked_add(size.checked_next_multiple_of(4)?))?,
    };

    let mut variables = Vec::new();
    for (entry, mut layout) in entries.into_iter().zip(layouts) {
        if layout.has_records {
            layout.shape[0] = records;
            layout.strides[0] = record_size;
        }
        if layout.end()? > file_length {
            return None;
        }
        let file = Arc::clone(file);
        variables.push(Variable {
            name: entry.name,
            dimensions: entry.dimensions.iter().map(|id| dimensions[*id].name.clone()).collect(),
            shape: layout.shape.clone(),
            chunk: None,
            numeric: Some(layout.numeric).filter(|_| entry.kind != CHARACTER),
            attributes: entry.attributes,
            read: Box::new(move |ranges| layout.read(&file, ranges).map_err(|error| error.to_string())),
        });
    }
    Some(Dataset { format: "netCDF classic", attributes, variables })
}

/// Where a variable's values lie in the file.
struct Layout {
    begin: u64,
    numeric: Numeric,
    shape: Vec<usize>,
    /// The bytes from one index of each dimension to the next.
    strides: Vec<u64>,
    has_records: bool,
}

impl Layout {
    fn new(entry: &Entry, shape: Vec<usize>) -> Option<Self> {
        let numeric = numeric(entry.kind)?;
        let mut strides = vec![numeric.size() as u64; shape.len()];
        for dimension in (1..shape.len()).rev() {
            strides[dimension - 1] = strides[dimension].checked_mul(shape[dimension] as u64)?;
        }
        Some(Self { begin: entry.begin, numeric, has_records: shape.first() == Some(&0), shape, strides })
    }

    /// The offset after its last value.
    fn end(&self) -> Option<u64> {
        if self.shape.contains(&0) {
            return Some(0);
        }
        let mut end = self.begin.checked_add(self.numeric.size() as u64)?;
        for (length, stride) in self.shape.iter().zip(&self.strides) {
            end = end.checked_add(stride.checked_mul(*length as u64 - 1)?)?;
        }
        Some(end)
    }

    fn read(&self, file: &File, ranges: &[Range<usize>]) -> std::io::Result<Vec<f64>> {
        let size = self.numeric.size();
        let mut starts = vec![self.begin];
        let mut run = size;
        for (dimension, (range, &stride)) in ranges.iter().zip(&self.strides).enumerate() {
            let lies_together = dimension + 1 == ranges.len() && stride == size as u64;
            let indices = if lies_together { range.start..range.start + 1 } else { range.clone() };
            if lies_together {
                run *= range.len();
            }
            starts = starts
                .iter()
                .flat_map(|start| indices.clone().map(move |index| start + index as u64 * stride))
                .collect();
        }

        let mut bytes = vec![0; starts.len() * run];
        for (start, part) in starts.into_iter().zip(bytes.chunks_exact_mut(run)) {
            file.read_exact_at(part, start)?;
        }
        Ok(numbers(self.numeric, bytes))
    }
}
