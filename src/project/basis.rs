//! Everything that a dataset is made from, in a form that shows what has changed since it was last made.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The most files that one reason names.
const FILES_NAMED: usize = 3;

/// Apart from the version and the names, each text is a digest.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Basis {
    /// The program's version, so that a release which corrects a result rebuilds every dataset.
    pub version: String,
    /// The sheet's lattice, its limits and its rule of supersession.
    pub product: String,
    /// By their keys.
    pub surveys: BTreeMap<String, SurveyBasis>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SurveyBasis {
    /// The survey's keys in the project file, and the files that they name.
    pub settings: String,
    /// What is derived from all the survey's files together, such as its dates.
    pub facts: String,
    /// By name.
    pub files: BTreeMap<String, String>,
}

/// One way in which a basis has changed.
pub struct Reason {
    /// The key of the survey that it is about.
    pub survey: Option<String>,
    pub text: String,
}

impl Reason {
    pub fn general(text: &str) -> Self {
        Self { survey: None, text: text.into() }
    }
}

impl Basis {
    /// Whether the dataset depends on a survey, or on one file of it.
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

        let mut add_reason =
            |survey: &String, text: String| reasons.push(Reason { survey: Some(survey.clone()), text });
        for (key, survey) in &self.surveys {
            match earlier.surveys.get(key) {
                Some(before) => {
                    for text in survey.since(before) {
                        add_reason(key, format!("{key}: {text}"));
                    }
                }
                None => add_reason(key, format!("{key} was added")),
            }
        }
        for key in earlier.surveys.keys().filter(|key| !self.surveys.contains_key(*key)) {
            add_reason(key, format!("{key} was withdrawn"));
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
