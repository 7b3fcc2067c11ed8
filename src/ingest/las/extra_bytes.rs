//! Uncertainty in a LAS point's extra bytes.

use super::header::{Header, text};
use crate::model::simplified;
use crate::system::field;

const DESCRIPTOR: usize = 192;

/// The sizes of data types 1 to 10.
const SIZES: [usize; 10] = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8];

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
    offset: usize,
    kind: u8,
    no_data: Option<f64>,
    scale: f64,
    shift: f64,
}

impl Attribute {
    /// Adds each record's value, times a factor, to a column.
    pub fn read_all<'a>(&self, records: impl Iterator<Item = &'a [u8]>, factor: f64, column: &mut Vec<f32>) {
        let value = |record: &[u8], kind: u8| (self.read_as(kind, record) * factor) as f32;
        // The usual kinds get a loop of their own, with no choice in it.
        match self.kind {
            3 => column.extend(records.map(|record| value(record, 3))),
            9 => column.extend(records.map(|record| value(record, 9))),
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
        let (mut found, mut offset) = (Self::default(), header.base_length());
        for descriptor in header.record("LASF_Spec", 4).unwrap_or_default().as_chunks::<DESCRIPTOR>().0 {
            let (data_type, options) = (descriptor[2], descriptor[3]);
            if data_type == 0 {
                offset += usize::from(options);
                continue;
            }
            // Types 11 to 30 are deprecated pairs and triples of the first ten.
            let (kind, count) = ((data_type - 1) % 10 + 1, usize::from((data_type - 1) / 10 + 1));
            let size = SIZES[usize::from(kind) - 1];
            if count > 3 || offset + count * size > header.raw.point_data_record_length.into() {
                return None;
            }
            let name = text(&descriptor[4..36]);
            let element = |index: usize| {
                let stated = |bit: u8, at: usize| (options & bit != 0).then(|| field::<8>(descriptor, at + 8 * index));
                let no_data = stated(1, 40).map(|bytes| match kind {
                    9 => f64::from(f64::from_le_bytes(bytes) as f32),
                    10 => f64::from_le_bytes(bytes),
                    _ => i64::from_le_bytes(bytes) as f64,
                });
                Attribute {
                    label: format!("{name} {}", text(&descriptor[160..])).trim().into(),
                    offset: offset + index * size,
                    kind,
                    no_data,
                    scale: stated(8, 112).map_or(1.0, f64::from_le_bytes),
                    shift: stated(16, 136).map_or(0.0, f64::from_le_bytes),
                }
            };
            match (simplified(&name).as_str(), count) {
                ("sigmaxyz" | "uncertainty", 3) => {
                    (found.tvu, found.thu) = (Some(element(2)), vec![element(0), element(1)])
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
