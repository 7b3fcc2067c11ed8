use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The result of anything in this library that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a job failed. The message names the file, the place in it, the cause and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options are wrong or contradict each other, whatever the data.
    #[error("{0}")]
    Usage(String),
    /// A file cannot be used as it is.
    #[error("{}{}: {cause}", path.display(), place.map(|place| format!(", {place}")).unwrap_or_default())]
    File {
        /// The file.
        path: PathBuf,
        /// Where in it the fault lies, if in one place.
        place: Option<Place>,
        /// What is wrong and what to do.
        cause: String,
    },
    /// The system could not read or write a file.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The data as a whole cannot give a product.
    #[error("{0}")]
    Data(String),
    /// The job was told to [stop](crate::Stop).
    #[error("stopped")]
    Stopped,
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Place {
    /// A line of text, from 1.
    Line(u64),
    /// An offset in bytes, from 0.
    Byte(u64),
    /// A point record, from 1.
    Point(u64),
    /// A row of a table that was given in memory, from 0.
    Row(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(byte) => write!(f, "byte {byte}"),
            Self::Point(point) => write!(f, "point {point}"),
            Self::Row(row) => write!(f, "row {row}"),
        }
    }
}

impl Error {
    pub(crate) fn usage(message: impl fmt::Display) -> Self {
        Self::Usage(message.to_string())
    }

    pub(crate) fn file(path: &Path, cause: impl fmt::Display) -> Self {
        Self::File { path: path.into(), place: None, cause: cause.to_string() }
    }

    pub(crate) fn at(path: &Path, place: Place, cause: impl fmt::Display) -> Self {
        Self::File { path: path.into(), place: Some(place), cause: cause.to_string() }
    }

    /// The message without the file's name.
    pub(crate) fn cause(&self) -> String {
        if let Self::File { cause, .. } = self { cause.clone() } else { self.to_string() }
    }

    /// Names the input in an error about the data as a whole.
    pub(crate) fn about(self, input: &str) -> Self {
        if let Self::Data(cause) = self { Self::Data(format!("{input}: {cause}")) } else { self }
    }

    /// Returns a function for `map_err` that adds the path to an I/O error.
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { path: path.into(), source }
    }
}

impl From<leadline_algorithms::SettingError> for Error {
    fn from(error: leadline_algorithms::SettingError) -> Self {
        Self::usage(error)
    }
}
