//! Files that are given together. Their lidar counts as classified if any one file is classified, so that a tile in
//! which the classifier found no seabed is not mistaken for an unclassified survey.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::formats::input::Input;
use crate::formats::las;
use crate::formats::reader::{ClassSearch, ReadHints};

#[derive(Debug, Default)]
pub struct LidarDelivery {
    /// The files that can be read more than once, which excludes pipes.
    files: Vec<PathBuf>,
    by_first_points: OnceLock<bool>,
    by_all_points: OnceLock<bool>,
}

impl LidarDelivery {
    pub fn new(files: Vec<PathBuf>) -> Self {
        Self { files, ..Self::default() }
    }

    pub fn has_several_files(&self) -> bool {
        self.files.len() > 1
    }

    pub fn holds(&self, path: &Path) -> bool {
        path.is_file() && self.files.iter().any(|file| file == path)
    }

    /// Whether any of its LAS files has a point with a real class. Errors are ignored here, because they are reported
    /// when the file's soundings are read.
    pub fn is_classified(&self, class_search: ClassSearch) -> bool {
        let guide = ReadHints { class_search, ..ReadHints::default() };
        let is_classified = |path: &PathBuf| {
            let input = Input::open(path, &Arc::default()).ok().filter(|input| (las::FORMAT.recognise)(&input.head))?;
            (las::FORMAT.open)(input, &guide).ok()??.stated.is_classified
        };
        let cached = if class_search == ClassSearch::WholeFile { &self.by_all_points } else { &self.by_first_points };
        *cached.get_or_init(|| self.files.iter().any(|path| is_classified(path) == Some(true)))
    }
}
