//! Choosing one of a node's hypotheses.

use super::hypothesis::{Hypotheses, Hypothesis};
use super::parameters::{Parameters, Rule, Variance};
use crate::Window;

/// Odds of this many to one, or better, have strength 0.
const STRENGTH_CEILING: f64 = 5.0;

pub(super) struct Choice<'a> {
    pub chosen: &'a Hypothesis,
    /// 0 if one hypothesis clearly wins, and 4 for a tie.
    pub strength: f64,
}

/// Chooses among the hypotheses of a node, if it has any.
pub(super) fn choose<'a>(
    nodes: &'a [Hypotheses],
    window: &Window,
    column: i32,
    row: i32,
    predicted: Option<f64>,
    parameters: &Parameters,
) -> Option<Choice<'a>> {
    let all = nodes[window.extent().index(column, row)?].supported();
    if all.clone().nth(1).is_none() {
        return all.clone().next().map(|only| Choice { chosen: only, strength: 0.0 });
    }

    // `max_by` keeps the last of equals: the newest.
    let best = |score: &dyn Fn(&Hypothesis) -> f64| all.clone().max_by(|a, b| score(a).total_cmp(&score(b)));
    let nearest_to = |depth: f64| best(&|one| -(one.depth - depth).abs());
    let guide = || guide(nodes, window, column, row, parameters);
    let guided = match parameters.rule {
        Rule::Density => None,
        Rule::Locale => guide().and_then(|guide| nearest_to(guide.depth)),
        Rule::Combined => guide().and_then(|guide| {
            let variance = guide_variance(guide, parameters);
            best(&|one| f64::from(one.samples).ln() - (one.depth - guide.depth).powi(2) / (2.0 * variance))
        }),
        Rule::Predicted => predicted.and_then(nearest_to),
    };
    let chosen = guided.or_else(|| all.clone().min_by_key(|one| std::cmp::Reverse(one.samples)))?;

    let others = all.filter(|one| !std::ptr::eq(*one, chosen)).map(|other| f64::from(other.samples));
    let other_samples = if guided.is_some() { others.sum() } else { others.fold(0.0, f64::max) };
    Some(Choice { chosen, strength: (STRENGTH_CEILING - f64::from(chosen.samples) / other_samples).max(0.0) })
}

fn guide_variance(guide: &Hypothesis, parameters: &Parameters) -> f64 {
    match parameters.variance {
        // The reference library takes the guide's reported uncertainty as a variance.
        Some(Variance::Posterior) => parameters.confidence_scale * guide.posterior_variance.sqrt(),
        // The sample variance alone is 0 for a guide with one sample.
        _ => guide.posterior_variance.max(guide.sample_variance()),
    }
}

/// Finds the guide: a node with exactly one hypothesis, in the nearest square ring that has such a node.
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
    let first_ring = (parameters.guide_min / size) as i32;
    let last_ring = (parameters.guide_max / size) as i32;
    (first_ring..=last_ring).find_map(|k| {
        // The reference scans the north, south, west and east sides and keeps the last it meets.
        let parallel = |north: i32| (-k..=k).map(move |east| (east, north));
        let meridian = |east: i32| (1 - k..k).rev().map(move |north| (east, north));
        parallel(k).chain(parallel(-k)).chain(meridian(-k)).chain(meridian(k)).rev().find_map(unambiguous)
    })
}
