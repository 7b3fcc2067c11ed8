//! Says why a survey changes nothing, or is overruled over a large area.

use std::collections::{BTreeMap, BTreeSet};

use super::file::Project;
use super::state::{SheetStates, SurveyNotice};
use crate::model::{Code, Notice};
use crate::supersession::{Loss, LostNodes};

/// An area is large from so many square metres, in a product with at least so many nodes there.
const LARGE_AREA: f64 = 400.0;
const FEWEST_NODES: u64 = 4;

/// The area in square metres that a survey lost to one other for one reason.
#[derive(Clone, Copy)]
struct LostArea<'a> {
    by: &'a str,
    loss: Loss,
    all: f64,
    deeper: f64,
}

/// The losses of each survey, in each product.
fn lost_areas<'a>(project: &Project, sheets: &'a SheetStates) -> BTreeMap<&'a str, Vec<LostArea<'a>>> {
    let mut areas = BTreeMap::<&str, Vec<LostArea>>::new();
    for series in &project.series {
        let mut sums = BTreeMap::<(&str, &str, Loss), LostNodes>::new();
        let own = sheets.iter().filter(|(name, _)| name.starts_with(&series.prefix));
        for one in own.flat_map(|(_, sheet)| &sheet.overruled) {
            let sum = sums.entry((&one.survey, &one.by, one.loss)).or_default();
            sum.nodes += one.lost.nodes;
            sum.deeper += one.lost.deeper;
        }
        let area = |nodes: u64| nodes as f64 * series.resolution.metres().powi(2);
        for ((survey, by, loss), LostNodes { nodes, deeper }) in sums {
            let deeper = if deeper >= FEWEST_NODES { area(deeper) } else { 0.0 };
            areas.entry(survey).or_default().push(LostArea { by, loss, all: area(nodes), deeper });
        }
    }
    areas
}

pub fn notices(project: &Project, sheets: &SheetStates) -> Vec<SurveyNotice> {
    let current = sheets.values().filter(|sheet| sheet.current().is_some());
    let shown: BTreeSet<&str> = current.flat_map(|sheet| sheet.owners.values()).map(String::as_str).collect();

    let mut notices = Vec::new();
    for (survey, areas) in lost_areas(project, sheets) {
        let notice = if shown.contains(survey) { of_large_area(&areas) } else { of_no_change(&areas) };
        notices.extend(notice.map(|notice| SurveyNotice { survey: Some(survey.into()), notice }));
    }
    notices
}

fn of_no_change(areas: &[LostArea]) -> Option<Notice> {
    let most = areas.iter().max_by(|a, b| a.all.total_cmp(&b.all))?;
    let message = format!("gives no depth of any product, mostly because {}", most.loss.describe(most.by));
    Some(Notice::new(Code::SURVEY_UNUSED, message))
}

fn of_large_area(areas: &[LostArea]) -> Option<Notice> {
    // These are what the rules are meant to do: a newer survey shoals an older one, and a coarse node on the edge of a
    // dredged area keeps its shoaler part.
    let is_expected = |loss: Loss| matches!(loss, Loss::Superseded | Loss::NotShoalest | Loss::NotSounded);
    let unexpected = areas.iter().filter(|area| !is_expected(area.loss) && area.deeper >= LARGE_AREA);
    let most = unexpected.max_by(|a, b| a.deeper.total_cmp(&b.deeper))?;
    let message = format!(
        "found the seabed deeper than the product shows over about {:.0} m², and is overruled because {}",
        most.deeper,
        most.loss.describe(most.by)
    );
    Some(Notice::new(Code::SURVEY_OVERRULED, message))
}
