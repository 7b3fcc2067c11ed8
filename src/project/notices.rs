//! Turns the notices about files, surveys and sheets into those that a build shows.

use std::collections::BTreeMap;

use super::file::Project;
use super::state::SurveyNotice;
use crate::model::{Code, Notice};

/// Each of a survey's thousand files or sheets may give a notice with the same code. Only this many are shown.
const MAX_SHOWN: usize = 5;

/// The notices of a file that gives no depth.
pub const FILE_WITHOUT_DEPTHS: [Code; 2] = [Code::FILE_PASSED_OVER, Code::FILE_WITHOUT_SOUNDINGS];

/// Returns each notice once, with the project's keys in place of flags, and marked accepted if its survey accepts it.
pub fn shown<'a>(project: &Project, survey_notices: impl IntoIterator<Item = &'a SurveyNotice>) -> Vec<Notice> {
    let mut kinds: BTreeMap<(Option<&str>, &str), Vec<&Notice>> = BTreeMap::new();
    for SurveyNotice { survey, notice } in survey_notices {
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

    // Every file that gives no depth is named.
    let shown = if FILE_WITHOUT_DEPTHS.contains(&alike[0].code) { alike.len() } else { MAX_SHOWN };
    let mut notices: Vec<Notice> = alike.iter().take(shown).map(|notice| (*notice).clone()).collect();
    if let Some(last) = notices.last_mut().filter(|_| alike.len() > shown) {
        last.message += &format!(" (and {} more of this kind)", alike.len() - shown);
    }
    notices
}
