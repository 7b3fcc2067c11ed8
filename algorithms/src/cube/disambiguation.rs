//! Choosing one of a node's hypotheses.

use super::hypothesis::{Hypotheses, Hypothesis};
use super::parameters::{Parameters, Rule, Variance};
use crate::Window;

/// Odds of this many to one, or better, have strength 0.
const STRENGTH_CEILING: f64 = 5.0;

/// The chosen hypothesis of the node at `(column, row)` and its strength, if it has any.
pub(super) fn choose<'a>(
    nodes: &'a [Hypotheses],
    window: &Window,
    (column, row): (i32, i32),
    predicted: Option<f64>,
    parameters: &Parameters,
) -> Option<(&'a Hypothesis, f64)> {
    let all = nodes[window.extent().index(column, row)?].supported();
    if all.clone().nth(1).is_none() {
        return all.clone().next().map(|only| (only, 0.0));
    }
    let guide = || guide(nodes, window, column, row, parameters);
    // `max_by` keeps the last of equals: the newest.
    let best = |score: &dyn Fn(&Hypothesis) -> f64| all.clone().max_by(|a, b| score(a).total_cmp(&score(b)));
    let guided = match parameters.rule {
        Rule::Density => None,
        Rule::Locale => guide().and_then(|guide| best(&|h| -(h.depth - guide.depth).abs())),
        Rule::Combined => guide().and_then(|guide| {
            let variance = guide_variance(guide, parameters);
            best(&|h| f64::from(h.samples).ln() - (h.depth - guide.depth).powi(2) / (2.0 * variance))
        }),
        Rule::Predicted => predicted.and_then(|depth| best(&|h| -(h.depth - depth).abs())),
    };
    let chosen = guided.or_else(|| all.clone().min_by_key(|h| std::cmp::Reverse(h.samples)))?;
    let others = all.filter(|h| !std::ptr::eq(*h, chosen)).map(|h| f64::from(h.samples));
    let rivals = if guided.is_some() { others.sum() } else { others.fold(0.0, f64::max) };
    Some((chosen, (STRENGTH_CEILING - f64::from(chosen.samples) / rivals).max(0.0)))
}

fn guide_variance(guide: &Hypothesis, parameters: &Parameters) -> f64 {
    match parameters.variance {
        // The reference library takes the guide's reported uncertainty as a variance.
        Some(Variance::Posterior) => parameters.confidence_scale * guide.posterior_variance.sqrt(),
        // The sample variance alone is 0 for a guide with one sample.
        _ => guide.posterior_variance.max(guide.sample_variance()),
    }
}

/// The only hypothesis of an unambiguous node in the nearest square ring that has one.
fn guide<'a>(
    nodes: &'a [Hypotheses],
    window: &Window,
    column: i32,
    row: i32,
    parameters: &Parameters,
) -> Option<&'a Hypothesis> {
    let size = window.spacing(row).size();
    let unambiguous = |(east, north): (i32, i32)| {
        let mut all = nodes[window.extent().index(column + east, row + north)?].supported();
        all.next().filter(|_| all.next().is_none())
    };
    ((parameters.guide_min / size) as i32..=(parameters.guide_max / size) as i32).find_map(|k| {
        // The reference scans the north, south, west and east sides and keeps the last it meets.
        let parallel = |north: i32| (-k..=k).map(move |east| (east, north));
        let meridian = |east: i32| (1 - k..k).rev().map(move |north| (east, north));
        parallel(k).chain(parallel(-k)).chain(meridian(-k)).chain(meridian(k)).rev().find_map(unambiguous)
    })
}
