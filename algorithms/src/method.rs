use std::{fmt, str::FromStr};

use crate::{
    Estimator, SettingError, Settings, cube, kriging, mean, natural, nearest, polynomial, setting_error::choose,
    shoalest, spline, tpu,
};

type Build = fn(&Settings) -> Result<Box<dyn Estimator>, SettingError>;

struct Entry {
    name: &'static str,
    build: Build,
}

/// Every method by name. The first is the default.
const METHODS: &[Entry] = &[
    Entry { name: "shoalest", build: shoalest::build },
    Entry { name: "mean", build: mean::build },
    Entry { name: "tpu", build: tpu::build },
    Entry { name: "cube", build: cube::build },
    Entry { name: "nearest", build: nearest::build },
    Entry { name: "natural", build: natural::build },
    Entry { name: "polynomial", build: polynomial::build },
    Entry { name: "spline", build: spline::build },
    Entry { name: "kriging", build: kriging::build },
];

/// One of the built-in gridding methods. Parse it from its name; the default is `shoalest`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Method(usize);

impl Method {
    /// All the methods.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..METHODS.len()).map(Self)
    }

    /// The name that users give.
    pub fn name(self) -> &'static str {
        METHODS[self.0].name
    }

    /// The method with these settings.
    pub fn estimator(self, settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
        (METHODS[self.0].build)(settings)
    }
}

impl FromStr for Method {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, SettingError> {
        choose("the method", text, &Self::all().map(|method| (method.name(), method)).collect::<Vec<_>>())
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
