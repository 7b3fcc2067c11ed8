use std::{fmt, str::FromStr};

use crate::{
    Estimator, SettingError, Settings, cube, kriging, mean, natural, nearest, polynomial, settings::choose, shoalest,
    spline, tpu,
};

type Build = fn(&Settings) -> Result<Box<dyn Estimator>, SettingError>;

/// Every method by name. The first is the default.
const METHODS: &[(&str, Build)] = &[
    ("shoalest", shoalest::build),
    ("mean", mean::build),
    ("tpu", tpu::build),
    ("cube", cube::build),
    ("nearest", nearest::build),
    ("natural", natural::build),
    ("polynomial", polynomial::build),
    ("spline", spline::build),
    ("kriging", kriging::build),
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
        METHODS[self.0].0
    }

    /// The method with these settings.
    pub fn estimator(self, settings: &Settings) -> Result<Box<dyn Estimator>, SettingError> {
        METHODS[self.0].1(settings)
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
