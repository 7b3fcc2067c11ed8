//! A project file's tables, whose keys are the flags' names. Each is read by the flags' own parser.

use std::collections::BTreeMap;
use std::path::Path;

use clap::{Arg, ArgAction, Args, Command};
use toml::de::{DeTable, DeValue};

use crate::{Error, Place, Result};

/// The text that tables come from, for messages.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub path: &'a Path,
    pub text: &'a str,
}

impl Source<'_> {
    pub fn error(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        let line = bytecount::count(&self.text.as_bytes()[..offset.min(self.text.len())], b'\n');
        Error::at(self.path, Place::Line(line as u64 + 1), cause)
    }

    /// The error for a key that is not among those known.
    pub fn unknown<'a>(&self, offset: usize, key: &str, table: &str, known: impl Iterator<Item = &'a str>) -> Error {
        let scored = known.map(|name| (strsim::jaro_winkler(key, name) + f64::from(name.ends_with(key)) / 2.0, name));
        let advice = match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((score, name)) if score > 0.7 => format!("did you mean '{name}'?"),
            _ => "its keys are the names of the flags".into(),
        };
        self.error(offset, format!("{table} has no key '{key}'; {advice}"))
    }
}

#[derive(Clone)]
pub struct Entry {
    /// Of its key in the file.
    pub offset: usize,
    /// As they would be typed.
    pub values: Vec<String>,
}

/// A key as the words of a command line.
struct Flag {
    offset: usize,
    words: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Table {
    pub offset: usize,
    pub keys: BTreeMap<String, Entry>,
}

fn typed(value: &DeValue) -> Vec<String> {
    match value {
        DeValue::String(text) => vec![text.to_string()],
        DeValue::Integer(number) => vec![
            i64::from_str_radix(number.as_str(), number.radix())
                .map_or(number.to_string(), |number| number.to_string()),
        ],
        DeValue::Float(number) => vec![number.as_str().into()],
        DeValue::Boolean(flag) => vec![flag.to_string()],
        DeValue::Datetime(date) => vec![date.to_string()],
        DeValue::Array(all) => all.iter().flat_map(|value| typed(value.get_ref())).collect(),
        DeValue::Table(pairs) => {
            pairs.iter().map(|(key, value)| format!("{key}={}", typed(value.get_ref()).join(","))).collect()
        }
    }
}

impl Table {
    pub fn new(offset: usize, table: &DeTable) -> Self {
        let keys = table.iter().map(|(key, value)| {
            (key.get_ref().replace('_', "-"), Entry { offset: key.span().start, values: typed(value.get_ref()) })
        });
        Self { offset, keys: keys.collect() }
    }

    /// Its keys and values, whatever their order and spelling in the file.
    pub fn settings(&self) -> String {
        serde_json::json!(self.keys.iter().map(|(key, entry)| (key, &entry.values)).collect::<Vec<_>>()).to_string()
    }

    /// Where a key is, or else the table.
    pub fn offset_of(&self, key: &str) -> usize {
        self.keys.get(key).map_or(self.offset, |entry| entry.offset)
    }

    /// The options that its keys give. `name` is the table's, as in `[[survey]]`.
    pub fn parse<T: Args>(&self, source: Source, name: &str) -> Result<T> {
        let command = T::augment_args(Command::new("project").no_binary_name(true).disable_help_flag(true));
        let mut flags = Vec::new();
        for (key, Entry { offset, values }) in &self.keys {
            let Some(argument) = command.get_arguments().find(|argument| argument.get_long() == Some(key)) else {
                return Err(source.unknown(*offset, key, name, command.get_arguments().filter_map(Arg::get_long)));
            };
            let words = match (argument.get_action(), &values[..]) {
                (ArgAction::SetTrue, [value]) if value == "false" => Vec::new(),
                (ArgAction::SetTrue, [value]) if value == "true" => vec![format!("--{key}")],
                (ArgAction::SetTrue, _) => return Err(source.error(*offset, format!("{key} must be true or false"))),
                (ArgAction::Append, _) => values.iter().map(|value| format!("--{key}={value}")).collect(),
                _ => vec![format!("--{key}={}", values.join(","))],
            };
            flags.push(Flag { offset: *offset, words });
        }

        let parse = |flags: &[Flag]| {
            T::from_arg_matches(&command.clone().try_get_matches_from(flags.iter().flat_map(|flag| &flag.words))?)
        };
        parse(&flags).map_err(|error: clap::Error| {
            // The key to blame is the first with which the parsing fails.
            let culprit =
                (1..=flags.len()).find_map(|count| Some((flags[count - 1].offset, parse(&flags[..count]).err()?)));
            let (offset, error) = culprit.unwrap_or((self.offset, error));
            source.error(offset, error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "))
        })
    }
}
