//! All that a cell is made from, in a form that shows what has changed since it was last made.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The files that a reason names.
const FILES_NAMED: usize = 3;

/// Each text but the names is a digest.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Basis {
    /// The program's, so that a release which corrects a result redoes every cell.
    pub version: String,
    /// Its lattice, its limits and its rule.
    pub product: String,
    /// By their keys.
    pub surveys: BTreeMap<String, SurveyBasis>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SurveyBasis {
    /// Its keys, and the files that they name.
    pub settings: String,
    /// What its files say together, such as its dates.
    pub facts: String,
    /// By name.
    pub files: BTreeMap<String, String>,
}

/// One way in which a basis has changed.
pub struct Reason {
    /// The key of the survey that it is about.
    pub survey: Option<String>,
    pub words: String,
}

impl Reason {
    pub fn general(words: &str) -> Self {
        Self { survey: None, words: words.into() }
    }
}

impl Basis {
    /// Whether it rests on a survey, or on one file of it.
    pub fn has(&self, survey: &str, file: Option<&str>) -> bool {
        self.surveys.get(survey).is_some_and(|survey| file.is_none_or(|file| survey.files.contains_key(file)))
    }

    /// Whether it was ever recorded.
    pub fn is_known(&self) -> bool {
        !self.version.is_empty()
    }

    /// How it differs from an earlier one.
    pub fn since(&self, earlier: &Self) -> Vec<Reason> {
        let mut reasons = Vec::new();
        if self.version != earlier.version {
            reasons.push(Reason::general("its last edition was made by another release"));
        }
        if self.product != earlier.product {
            reasons.push(Reason::general("the product's settings changed"));
        }

        let mut tell = |survey: &String, words: String| reasons.push(Reason { survey: Some(survey.clone()), words });
        for (key, survey) in &self.surveys {
            match earlier.surveys.get(key) {
                Some(before) => {
                    for words in survey.since(before) {
                        tell(key, format!("{key}: {words}"));
                    }
                }
                None => tell(key, format!("{key} was added")),
            }
        }
        for key in earlier.surveys.keys().filter(|key| !self.surveys.contains_key(*key)) {
            tell(key, format!("{key} was withdrawn"));
        }
        reasons
    }
}

impl SurveyBasis {
    fn since(&self, earlier: &Self) -> Vec<String> {
        let is_changed = |name: &&String| earlier.files.get(*name).is_some_and(|stamp| *stamp != self.files[*name]);
        let changed = self.files.keys().filter(is_changed);
        let added = self.files.keys().filter(|name| !earlier.files.contains_key(*name));
        let removed = earlier.files.keys().filter(|name| !self.files.contains_key(*name));

        let mut reasons = Vec::new();
        reasons.extend(listed(changed.collect(), "changed"));
        reasons.extend(listed(added.collect(), "added"));
        reasons.extend(listed(removed.collect(), "removed"));
        if self.settings != earlier.settings {
            reasons.push("its settings, or a file that they name, changed".into());
        } else if self.facts != earlier.facts && reasons.is_empty() {
            reasons.push("its files elsewhere changed its dates, its usual TVU or its strays".into());
        }
        reasons
    }
}

fn listed(files: Vec<&String>, what: &str) -> Option<String> {
    let named: Vec<&str> = files.iter().take(FILES_NAMED).map(|name| name.as_str()).collect();
    match files.len() {
        0 => None,
        count if count <= FILES_NAMED => Some(format!("{} {what}", named.join(", "))),
        count => Some(format!("{} and {} more files {what}", named.join(", "), count - FILES_NAMED)),
    }
}
