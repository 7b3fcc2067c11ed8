//! The errors for settings that are wrong.

/// A setting that a method cannot take.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// The value is not one of those allowed.
    #[error("{name} must be {allowed}, not '{value}'")]
    Value {
        /// What was being set.
        name: String,
        /// What it was set to.
        value: String,
        /// What it may be.
        allowed: String,
    },
    /// The method has no such setting.
    #[error("method {method} has no setting '{name}'; {known}")]
    Unknown {
        /// The method's name.
        method: &'static str,
        /// The setting given.
        name: String,
        /// The settings that it has.
        known: String,
    },
}

pub(crate) fn invalid(name: &str, value: &str, allowed: &str) -> SettingError {
    SettingError::Value { name: name.into(), value: value.into(), allowed: allowed.into() }
}

pub(crate) fn choose<T: Copy>(name: &str, text: &str, names: &[(&str, T)]) -> Result<T, SettingError> {
    let found = names.iter().find(|(known, _)| known.eq_ignore_ascii_case(text.trim()));
    found.map(|(_, value)| *value).ok_or_else(|| {
        let known: Vec<&str> = names.iter().map(|(known, _)| *known).collect();
        invalid(name, text, &format!("one of {}", known.join(", ")))
    })
}
