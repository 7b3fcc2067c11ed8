//! What a survey's report says first.

use super::html::{group, list};
use crate::quality::QualityControl;
use crate::model::Notice;
use crate::system::markup::Markup;

/// More doubts than this are only counted here. All are under the warnings.
const DOUBTS_SHOWN: usize = 5;

pub fn verdict(control: Option<&QualityControl>, notices: &[Notice]) -> Markup {
    let doubts: Vec<&Notice> = notices.iter().filter(|notice| notice.is_open_doubt()).collect();
    let order = control.map(|control| format!("S-44 order {}", control.order)).unwrap_or_default();
    let (class, mut heading) = match control.map(|control| control.pass) {
        None => ("open", "Not checked: no --order was given".into()),
        Some(None) => ("open", format!("Cannot be assessed against {order}")),
        Some(Some(false)) => ("bad", format!("Fails {order}")),
        Some(Some(true)) => (if doubts.is_empty() { "good" } else { "open" }, format!("Passes {order}")),
    };
    heading += &match doubts.len() {
        0 => String::new(),
        1 => "; one doubt is open".into(),
        count => format!("; {count} doubts are open"),
    };

    let checks = control.into_iter().flat_map(QualityControl::rows).skip(1);
    let unmet = checks.filter(|[_, _, verdict]| verdict == "FAIL" || verdict == "not assessable");
    let mut reasons: Vec<String> =
        unmet.map(|[check, result, verdict]| format!("{check}: {verdict}: {result}")).collect();
    reasons.extend(doubts.iter().take(DOUBTS_SHOWN).map(ToString::to_string));
    let body = if reasons.is_empty() { Markup::leaf("p", "No doubt is open.") } else { list(reasons) };
    group(&format!("verdict {class}"), [Markup::leaf("h2", heading), body])
}
