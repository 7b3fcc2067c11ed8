//! The table as a caller hands it over.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::model::iso_time;

/// This many times are sampled from all over a column, to see whether it has times of day or only dates.
const TIMES_SAMPLED: usize = 1024;
const DAY: f64 = 86_400.0;

/// A column of numbers that stays where it is. Threads take some thousands of its rows at a time.
pub trait Numbers: Send + Sync {
    /// How many there are.
    fn rows(&self) -> usize;

    /// Appends some of them, with NaN for any that is missing.
    fn append(&self, rows: Range<usize>, to: &mut Vec<f64>);

    /// Whether they have only 24 bits, which are too few for a position.
    fn is_single_precision(&self) -> bool {
        false
    }
}

impl Numbers for Vec<f64> {
    fn rows(&self) -> usize {
        self.len()
    }

    fn append(&self, rows: Range<usize>, to: &mut Vec<f64>) {
        to.extend_from_slice(&self[rows]);
    }
}

/// What a column's numbers stand for.
#[derive(Clone)]
pub(super) enum Kind {
    Numbers,
    Times {
        in_utc: bool,
        /// Dates alone may have their times of day in another column.
        are_dates: bool,
    },
    Words(Arc<[String]>),
}

#[derive(Clone)]
pub(super) struct Column {
    pub name: String,
    pub kind: Kind,
    pub values: Arc<dyn Numbers>,
}

impl Column {
    pub fn values(&self, rows: Range<usize>) -> Vec<f64> {
        let mut values = Vec::with_capacity(rows.len());
        self.values.append(rows, &mut values);
        values
    }

    /// Formats one of its values as it would appear in a text file.
    pub fn text(&self, value: f64) -> String {
        let text = match &self.kind {
            Kind::Numbers => Some(value.to_string()),
            Kind::Times { in_utc: true, .. } => iso_time(value),
            Kind::Times { are_dates, .. } => {
                iso_time(value).map(|time| time.trim_end_matches(if *are_dates { "T00:00:00Z" } else { "Z" }).into())
            }
            Kind::Words(words) => words.get(value as usize).filter(|_| value >= 0.0).map(|word| word.trim().into()),
        };
        text.filter(|text| !text.is_empty()).unwrap_or_else(|| "NaN".into())
    }
}

/// Soundings in memory. The columns' names mean what the headings of a text file do.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let table = leadline::SoundingTable::new("survey")
///     .with_numbers("Easting", vec![500_000.2, 500_001.2])
///     .with_numbers("Northing", vec![4_750_000.5, 4_750_000.5])
///     .with_numbers("Depth (ft)", vec![10.0, 20.0]);
/// let mut job = leadline::GridJob::default();
/// job.tables.push(table);
/// job.output.path = folder.path().join("102XX00MEMORY.H5");
/// job.read.crs = Some("EPSG:32619".into());
/// job.target.resolution = Some(leadline::Resolution::Metres(1.0));
/// job.target.datum = Some("MLLW".parse()?);
/// leadline::grid(&job)?;
///
/// let surface = leadline::read(&leadline::ReadJob::new(&job.output.path))?;
/// assert_eq!(surface.depth, [3.04, 6.09]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct SoundingTable {
    pub(crate) name: String,
    pub(super) columns: Vec<Column>,
}

impl SoundingTable {
    /// A table with no columns yet, and the name that messages give it.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), columns: Vec::new() }
    }

    /// Adds a column of numbers. A table whose names are all empty is read as text without a header is.
    pub fn with_numbers(self, name: impl Into<String>, values: impl Numbers + 'static) -> Self {
        self.with(name.into(), Kind::Numbers, Arc::new(values))
    }

    /// Adds a column of seconds since 1970. Unless they are `in_utc`, its name can give their offset.
    pub fn with_times(self, name: impl Into<String>, seconds: impl Numbers + 'static, in_utc: bool) -> Self {
        let mut sample = Vec::new();
        for row in (0..seconds.rows()).step_by(seconds.rows().div_ceil(TIMES_SAMPLED).max(1)) {
            seconds.append(row..row + 1, &mut sample);
        }
        let are_dates = sample.iter().all(|time| time.is_nan() || time % DAY == 0.0);
        self.with(name.into(), Kind::Times { in_utc, are_dates }, Arc::new(seconds))
    }

    /// Adds a column of text, as each row's place among some words. Any other number is a missing value.
    pub fn with_words(self, name: impl Into<String>, places: impl Numbers + 'static, words: Vec<String>) -> Self {
        self.with(name.into(), Kind::Words(words.into()), Arc::new(places))
    }

    fn with(mut self, name: String, kind: Kind, values: Arc<dyn Numbers>) -> Self {
        self.columns.push(Column { name, kind, values });
        self
    }

    pub(crate) fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.rows())
    }
}

impl fmt::Debug for SoundingTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({} rows)", self.name, self.rows())
    }
}
