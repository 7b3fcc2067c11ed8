//! Uncertainty in a LAS point's extra bytes.

use super::header::{Header, text};
use crate::model::simplified;
use crate::system::field;

const DESCRIPTOR: usize = 192;

/// The sizes of data types 1 to 10.
const SIZES: [usize; 10] = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8];

const UNSIGNED_SHORT: u8 = 3;
const FLOAT: u8 = 9;
const DOUBLE: u8 = 10;

/// The bits of a descriptor's options.
const HAS_NO_DATA: u8 = 1;
const HAS_SCALE: u8 = 8;
const HAS_OFFSET: u8 = 16;

const TVU_NAMES: [&str; 9] = [
    "tvu",
    "totaltvu",
    "tvu95",
    "verticaluncertainty",
    "totalverticaluncertainty",
    "uncertainty",
    "depthuncertainty",
    "zuncertainty",
    "sigmaz",
];
const THU_NAMES: [&str; 5] = ["thu", "totalthu", "thu95", "horizontaluncertainty", "totalhorizontaluncertainty"];

/// One number in each point's extra bytes.
#[derive(Clone)]
pub struct Attribute {
    /// Its name, then its description.
    pub label: String,
    pub description: String,
    offset: usize,
    kind: u8,
    no_data: Option<f64>,
    scale: f64,
    shift: f64,
}

impl Attribute {
    /// One of the numbers that a descriptor describes, which begin at `offset` in each record.
    fn new(descriptor: &[u8], kind: u8, offset: usize, element: usize) -> Self {
        let stated = |bit: u8, at: usize| (descriptor[3] & bit != 0).then(|| field::<8>(descriptor, at + 8 * element));
        let no_data = stated(HAS_NO_DATA, 40).map(|bytes| match kind {
            FLOAT => f64::from(f64::from_le_bytes(bytes) as f32),
            DOUBLE => f64::from_le_bytes(bytes),
            _ => i64::from_le_bytes(bytes) as f64,
        });
        Self {
            label: format!("{} {}", text(&descriptor[4..36]), text(&descriptor[160..])).trim().into(),
            description: text(&descriptor[160..]),
            offset: offset + element * SIZES[usize::from(kind) - 1],
            kind,
            no_data,
            scale: stated(HAS_SCALE, 112).map_or(1.0, f64::from_le_bytes),
            shift: stated(HAS_OFFSET, 136).map_or(0.0, f64::from_le_bytes),
        }
    }

    /// Adds each record's value, times a factor, to a column.
    pub fn read_all<'a>(&self, records: impl Iterator<Item = &'a [u8]>, factor: f64, column: &mut Vec<f32>) {
        let value = |record: &[u8], kind: u8| (self.read_as(kind, record) * factor) as f32;
        // The common types each have their own loop, so that it does not branch on the type.
        match self.kind {
            UNSIGNED_SHORT => column.extend(records.map(|record| value(record, UNSIGNED_SHORT))),
            FLOAT => column.extend(records.map(|record| value(record, FLOAT))),
            kind => column.extend(records.map(|record| value(record, kind))),
        }
    }

    /// The value in a point's record; 0 for no data.
    #[inline(always)]
    pub fn read(&self, record: &[u8]) -> f64 {
        self.read_as(self.kind, record)
    }

    #[inline(always)]
    fn read_as(&self, kind: u8, record: &[u8]) -> f64 {
        let at = self.offset;
        let stored = match kind {
            1 => f64::from(record[at]),
            2 => f64::from(record[at] as i8),
            3 => f64::from(u16::from_le_bytes(field(record, at))),
            4 => f64::from(i16::from_le_bytes(field(record, at))),
            5 => f64::from(u32::from_le_bytes(field(record, at))),
            6 => f64::from(i32::from_le_bytes(field(record, at))),
            7 => u64::from_le_bytes(field(record, at)) as f64,
            8 => i64::from_le_bytes(field(record, at)) as f64,
            9 => f64::from(f32::from_le_bytes(field(record, at))),
            _ => f64::from_le_bytes(field(record, at)),
        };
        if Some(stored) == self.no_data { 0.0 } else { stored * self.scale + self.shift }
    }
}

/// Where the points keep their uncertainty.
#[derive(Clone, Default)]
pub struct Uncertainties {
    pub tvu: Option<Attribute>,
    /// The THU itself, or its parts along x and y.
    pub thu: Vec<Attribute>,
}

impl Uncertainties {
    /// `None` if the descriptors do not fit the points.
    pub fn find(header: &Header) -> Option<Self> {
        let mut found = Self::default();
        let mut offset = header.base_length();
        let (descriptors, _) = header.record("LASF_Spec", 4).unwrap_or_default().as_chunks::<DESCRIPTOR>();

        for descriptor in descriptors {
            let data_type = descriptor[2];
            // Type 0 means undocumented bytes. The options field then holds their count.
            if data_type == 0 {
                offset += usize::from(descriptor[3]);
                continue;
            }

            // Types 11 to 30 are deprecated pairs and triples of the first ten.
            let kind = (data_type - 1) % 10 + 1;
            let count = usize::from((data_type - 1) / 10 + 1);
            let size = SIZES[usize::from(kind) - 1];
            if count > 3 || offset + count * size > header.raw.point_data_record_length.into() {
                return None;
            }

            let element = |index: usize| Attribute::new(descriptor, kind, offset, index);
            match (simplified(&text(&descriptor[4..36])).as_str(), count) {
                ("sigmaxyz" | "uncertainty", 3) => {
                    found.tvu = Some(element(2));
                    found.thu = vec![element(0), element(1)];
                }
                ("sigmax" | "sigmay", 1) => found.thu.push(element(0)),
                (name, 1) if TVU_NAMES.contains(&name) => found.tvu = Some(element(0)),
                (name, 1) if THU_NAMES.contains(&name) => found.thu = vec![element(0)],
                _ => {}
            }
            offset += count * size;
        }
        Some(found)
    }
}
