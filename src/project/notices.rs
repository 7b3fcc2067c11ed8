//! From what files, surveys and cells have drawn to the notices that a build shows.

use std::collections::BTreeMap;

use super::file::Project;
use super::state::Remark;
use crate::model::{Code, Notice};

/// A survey's thousand files or cells may each draw a notice of one code. So many are shown.
const SHOWN: usize = 5;

/// The notices of a file that gives no depth.
pub const NAMING_A_FILE: [Code; 2] = [Code::FILE_PASSED_OVER, Code::FILE_WITHOUT_SOUNDINGS];

/// Each notice once, in a project's words, and accepted if its survey accepts it.
pub fn shown<'a>(project: &Project, remarks: impl IntoIterator<Item = &'a Remark>) -> Vec<Notice> {
    let mut kinds: BTreeMap<(Option<&str>, &str), Vec<&Notice>> = BTreeMap::new();
    for Remark { survey, notice } in remarks {
        kinds.entry((survey.as_deref(), notice.code.name())).or_default().push(notice);
    }

    let mut notices = Vec::new();
    for ((key, _), alike) in kinds {
        let survey = project.surveys.iter().find(|survey| Some(survey.key.as_str()) == key);
        for mut notice in condensed(alike) {
            notice.message = project.in_keys(&notice.message);
            notices.push(match (survey, key) {
                (Some(survey), _) => survey.own(notice),
                (None, Some(key)) => notice.about(key),
                (None, None) => notice,
            });
        }
    }
    notices
}

fn condensed(mut alike: Vec<&Notice>) -> Vec<Notice> {
    alike.sort_by_key(|notice| &notice.message);
    alike.dedup_by_key(|notice| &notice.message);

    // A file that gives nothing is always named.
    let shown = if NAMING_A_FILE.contains(&alike[0].code) { alike.len() } else { SHOWN };
    let mut notices: Vec<Notice> = alike.iter().take(shown).map(|notice| (*notice).clone()).collect();
    if let Some(last) = notices.last_mut().filter(|_| alike.len() > shown) {
        last.message += &format!(" (and {} more of this kind)", alike.len() - shown);
    }
    notices
}
