//! Files that are given together. Their lidar is classified or not as a whole: a tile in which the classifier found no
//! seabed is not an unclassified survey.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::formats::input::Input;
use crate::formats::las;
use crate::formats::reader::{ClassSearch, Guide};

#[derive(Debug, Default)]
pub struct LidarDelivery {
    /// Those that can be read more than once.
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

    /// Whether any of its LAS files has a point with a real class. Damage is for the reading proper to report.
    pub fn is_classified(&self, class_search: ClassSearch) -> bool {
        let guide = Guide { class_search, ..Guide::default() };
        let is_classified = |path: &PathBuf| {
            let input = Input::open(path, &Arc::default()).ok().filter(|input| (las::FORMAT.recognise)(&input.head))?;
            (las::FORMAT.open)(input, &guide).ok()??.stated.is_classified
        };
        let verdict = if class_search == ClassSearch::WholeFile { &self.by_all_points } else { &self.by_first_points };
        *verdict.get_or_init(|| self.files.iter().any(|path| is_classified(path) == Some(true)))
    }
}
