//! A project file's tables, whose keys are the flags' names. The command-line parser reads each table.

use std::collections::BTreeMap;
use std::path::Path;

use clap::{Arg, ArgAction, Args, Command};
use toml::de::{DeTable, DeValue};

use crate::options::{parser_message, rename_flags};
use crate::{Error, Place, Result};

/// A key counts as a misspelling of a known key only if they differ by at most this many letters.
const MAX_SPELLING_MISTAKES: usize = 2;

/// The keys of one kind of table.
pub struct Keys {
    /// The table's heading, such as `[[survey]]`.
    pub table: &'static str,
    pub names: Vec<String>,
}

impl Keys {
    pub fn of<T: Args>(table: &'static str) -> Self {
        let command = T::augment_args(Command::new("keys"));
        Self { table, names: command.get_arguments().filter_map(Arg::get_long).map(String::from).collect() }
    }

    pub fn has(&self, key: &str) -> bool {
        self.names.iter().any(|name| name == key)
    }

    /// The known key that the user most likely meant: one with a similar spelling, or one that has `key` as a word.
    fn nearest(&self, key: &str) -> Option<&String> {
        let mistakes = |name: &&String| strsim::damerau_levenshtein(key, name);
        let misspelt = self
            .names
            .iter()
            .min_by_key(mistakes)
            .filter(|name| mistakes(name) <= MAX_SPELLING_MISTAKES.min(key.len() / 3));
        let has_word = |name: &&String| name.split('-').any(|word| word == key);
        misspelt.or_else(|| self.names.iter().rev().find(has_word))
    }
}

/// Rewrites a command-line message so that it names project keys in place of flags.
pub fn in_keys(message: &str, known: &[Keys]) -> String {
    rename_flags(message, |name| known.iter().any(|keys| keys.has(name)).then(|| format!("'{name}'")))
}

/// The project file that the tables come from. Error messages use it to give line numbers.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub path: &'a Path,
    pub text: &'a str,
    /// The keys of every kind of table.
    pub known: &'a [Keys],
}

impl Source<'_> {
    pub fn error(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        let line = bytecount::count(&self.text.as_bytes()[..offset.min(self.text.len())], b'\n');
        Error::at(self.path, Place::Line(line as u64 + 1), in_keys(&cause.to_string(), self.known))
    }

    /// The error for a key that the table does not accept.
    pub fn unknown(&self, offset: usize, key: &str, own: &Keys) -> Error {
        let advice = if let Some(other) = self.known.iter().find(|keys| keys.has(key)) {
            format!("it belongs in {}", other.table)
        } else if let Some(name) = own.nearest(key) {
            format!("did you mean '{name}'?")
        } else {
            format!("its keys are {}", own.names.join(", "))
        };
        self.error(offset, format!("{} has no key '{key}'; {advice}", own.table))
    }
}

#[derive(Clone)]
pub struct Entry {
    /// The byte offset of the key in the file.
    pub offset: usize,
    /// The values as they would be typed on the command line.
    pub values: Vec<String>,
    /// Whether it comes from `[defaults]`.
    pub is_inherited: bool,
}

/// A key and its values, converted to command-line arguments.
struct Flag {
    offset: usize,
    words: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Table {
    pub offset: usize,
    pub keys: BTreeMap<String, Entry>,
}

fn value_texts(value: &DeValue) -> Vec<String> {
    match value {
        DeValue::String(text) => vec![text.to_string()],
        DeValue::Integer(number) => vec![
            i64::from_str_radix(number.as_str(), number.radix())
                .map_or(number.to_string(), |number| number.to_string()),
        ],
        DeValue::Float(number) => vec![number.as_str().into()],
        DeValue::Boolean(flag) => vec![flag.to_string()],
        DeValue::Datetime(date) => vec![date.to_string()],
        DeValue::Array(all) => all.iter().flat_map(|value| value_texts(value.get_ref())).collect(),
        DeValue::Table(pairs) => {
            pairs.iter().map(|(key, value)| format!("{key}={}", value_texts(value.get_ref()).join(","))).collect()
        }
    }
}

impl Table {
    pub fn new(offset: usize, table: &DeTable) -> Self {
        let mut keys = BTreeMap::new();
        for (key, value) in table {
            let entry = Entry { offset: key.span().start, values: value_texts(value.get_ref()), is_inherited: false };
            keys.insert(key.get_ref().replace('_', "-"), entry);
        }
        Self { offset, keys }
    }

    /// Copies from `defaults` each key that this table does not set.
    pub fn inherit(&mut self, defaults: &Self) {
        for (key, entry) in &defaults.keys {
            self.keys.entry(key.clone()).or_insert_with(|| Entry { is_inherited: true, ..entry.clone() });
        }
    }

    /// The keys and values as text, without the keys in `left_out`. Their order and spelling in the file do not matter.
    pub fn settings(&self, left_out: &[&str]) -> String {
        let kept = self.keys.iter().filter(|(key, _)| !left_out.contains(&key.as_str()));
        serde_json::json!(kept.map(|(key, entry)| (key, &entry.values)).collect::<Vec<_>>()).to_string()
    }

    /// The byte offset of a key, or of the table if it does not have that key.
    pub fn offset_of(&self, key: &str) -> usize {
        self.keys.get(key).map_or(self.offset, |entry| entry.offset)
    }

    /// Parses the keys into options. `name` is the table's heading, such as `[[survey]]`.
    pub fn parse<T: Args>(&self, source: Source, name: &'static str) -> Result<T> {
        let command = T::augment_args(Command::new("project").no_binary_name(true).disable_help_flag(true));
        let mut flags = Vec::new();
        for (key, entry) in &self.keys {
            let Some(argument) = command.get_arguments().find(|argument| argument.get_long() == Some(key)) else {
                return Err(source.unknown(entry.offset, key, &Keys::of::<T>(name)));
            };
            let words = arguments_of(key, &entry.values, argument.get_action())
                .ok_or_else(|| source.error(entry.offset, format!("{key} must be true or false")))?;
            flags.push(Flag { offset: entry.offset, words });
        }

        let parse = |flags: &[Flag]| {
            T::from_arg_matches(&command.clone().try_get_matches_from(flags.iter().flat_map(|flag| &flag.words))?)
        };
        parse(&flags).map_err(|error: clap::Error| {
            // To find the wrong key, add the keys one at a time until parsing fails with the same message.
            let fails_alike =
                |count: &usize| parse(&flags[..*count]).is_err_and(|early| key_message(&early) == key_message(&error));
            let first_failure = (1..=flags.len()).find(fails_alike);
            source.error(first_failure.map_or(self.offset, |count| flags[count - 1].offset), key_message(&error))
        })
    }
}

/// Converts a key to command-line arguments. Returns `None` for a switch that is neither true nor false.
fn arguments_of(key: &str, values: &[String], action: &ArgAction) -> Option<Vec<String>> {
    match (action, values) {
        (ArgAction::SetTrue, [value]) if value == "false" => Some(Vec::new()),
        (ArgAction::SetTrue, [value]) if value == "true" => Some(vec![format!("--{key}")]),
        (ArgAction::SetTrue, _) => None,
        (ArgAction::Append, _) => Some(values.iter().map(|value| format!("--{key}={value}")).collect()),
        _ => Some(vec![format!("--{key}={}", values.join(","))]),
    }
}

/// The parser's error message, reworded to speak of a key and not of an argument.
fn key_message(error: &clap::Error) -> String {
    parser_message(error).replace("the argument '", "the key '")
}
