//! Groups of flags. A flag is declared once, as a field of a group.
//!
//! Its help, its project key and its Python keyword follow from that through clap. Its entry in the report, and
//! whether it names a file, follow through [`flag_group`].

use std::path::PathBuf;

use leadline_algorithms::{Method, Order, Uncertainty, Weighting};

use super::bounds::Bounds;
use super::crs::ProductCrs;
use super::datum::VerticalDatum;
use super::resolution::Resolution;
use super::unit::{Confidence, Unit, Vertical};

/// What a flag can hold.
pub trait FlagValue {
    /// The value as the report shows it; `None` if the flag is not set.
    fn shown(&self) -> Option<String>;

    /// The file or folder that it names, if it names one.
    fn file_mut(&mut self) -> Option<&mut PathBuf> {
        None
    }
}

/// A flag and its value, as the report shows them.
#[derive(Clone, Debug)]
pub struct Setting {
    pub flag: String,
    pub value: String,
}

impl Setting {
    /// That of the field with this name, if its flag is set.
    pub fn of(field: &str, value: &dyn FlagValue) -> Option<Self> {
        Some(Self { flag: format!("--{}", field.replace('_', "-")), value: value.shown()? })
    }
}

pub trait FlagGroup: Clone {
    /// The flags that are set, in the order of their declaration.
    fn settings(&self) -> Vec<Setting>;

    /// The files and folders that they name.
    fn files_mut(&mut self) -> Vec<&mut PathBuf>;

    fn files(&self) -> Vec<PathBuf> {
        self.clone().files_mut().into_iter().map(std::mem::take).collect()
    }
}

/// Declares a struct of flags, and makes it a [`FlagGroup`].
macro_rules! flag_group {
    ($(#[$outer:meta])* pub struct $name:ident { $($(#[$inner:meta])* pub $field:ident: $kind:ty,)* }) => {
        $(#[$outer])*
        pub struct $name {
            $($(#[$inner])* pub $field: $kind,)*
        }

        impl $crate::model::FlagGroup for $name {
            fn settings(&self) -> Vec<$crate::model::Setting> {
                [$($crate::model::Setting::of(stringify!($field), &self.$field)),*].into_iter().flatten().collect()
            }

            fn files_mut(&mut self) -> Vec<&mut std::path::PathBuf> {
                [$($crate::model::FlagValue::file_mut(&mut self.$field)),*].into_iter().flatten().collect()
            }
        }
    };
}
pub(crate) use flag_group;

/// Makes types into flag values that are shown as they display.
macro_rules! shown_as_displayed {
    ($($kind:ty),*) => {
        $(impl $crate::model::FlagValue for $kind {
            fn shown(&self) -> Option<String> {
                Some(self.to_string())
            }
        })*
    };
}
pub(crate) use shown_as_displayed;

/// Makes enums into flag values that are shown by the names of their variants, which are what users type.
macro_rules! shown_by_variant {
    ($($kind:ty),*) => {
        $(impl $crate::model::FlagValue for $kind {
            fn shown(&self) -> Option<String> {
                Some(format!("{self:?}").to_lowercase())
            }
        })*
    };
}
pub(crate) use shown_by_variant;

shown_as_displayed!(f64, u8, u32, String, Method, Order, ProductCrs, Resolution, Unit, Vertical, VerticalDatum);
shown_by_variant!(Weighting);

impl FlagValue for bool {
    fn shown(&self) -> Option<String> {
        self.then(|| "yes".into())
    }
}

impl FlagValue for PathBuf {
    fn shown(&self) -> Option<String> {
        Some(self.display().to_string())
    }

    fn file_mut(&mut self) -> Option<&mut PathBuf> {
        Some(self)
    }
}

impl FlagValue for Bounds {
    fn shown(&self) -> Option<String> {
        Some(format!("{},{},{},{}", self.west, self.south, self.east, self.north))
    }
}

impl FlagValue for Confidence {
    fn shown(&self) -> Option<String> {
        Some(if self.factor() > 1.0 { "68" } else { "95" }.into())
    }
}

impl FlagValue for Uncertainty {
    fn shown(&self) -> Option<String> {
        Some(if *self == Self::StandardDeviation { "stddev" } else { "product" }.into())
    }
}

impl<T: FlagValue> FlagValue for Option<T> {
    fn shown(&self) -> Option<String> {
        self.as_ref()?.shown()
    }

    fn file_mut(&mut self) -> Option<&mut PathBuf> {
        self.as_mut()?.file_mut()
    }
}

impl<T: FlagValue> FlagValue for Vec<T> {
    fn shown(&self) -> Option<String> {
        let values: Vec<String> = self.iter().filter_map(T::shown).collect();
        (!values.is_empty()).then(|| values.join(" "))
    }
}
