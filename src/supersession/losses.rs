//! Counts why each survey lost the nodes that it does not give.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::choice::CandidateDepth;
use super::ranking::Supersession;

/// Why a survey does not give a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Loss {
    /// The winner is newer, or has a higher priority.
    Superseded,
    NotShoalest,
    Undated,
    NotNewer,
    RanksLower,
    Interpolated,
    Designated,
    NotSounded,
}

impl Loss {
    /// The reason, and the key that would change it. `winner` is the other survey's name.
    pub fn describe(self, winner: &str) -> String {
        match self {
            Self::Superseded => {
                format!("{winner} is newer or has a higher priority. If that is wrong, correct end-date or priority")
            }
            Self::NotShoalest => {
                format!("{winner} is as shoal or shoaler, and the product has supersession = \"shoalest\"")
            }
            Self::Undated => {
                format!("it or {winner} has no date, so neither is known to be newer. Give both an end-date")
            }
            Self::NotNewer => format!(
                "it did not begin after {winner} ended. Correct start-date and end-date, or give it a higher priority with \
                 supersession = \"priority\""
            ),
            Self::RanksLower => format!(
                "it is newer, but {winner} ranks higher. State its full-coverage, features-detected, least-depths-measured, \
                 feature-size and position-uncertainty, or set supersession = \"newest\""
            ),
            Self::Interpolated => {
                format!("it only interpolates where {winner} measured. Only clears would change that")
            }
            Self::Designated => {
                format!("{winner} has designated soundings, which give way only to a survey with features-detected")
            }
            Self::NotSounded => format!(
                "it has not sounded the same spots as {winner}. State its full-coverage if that is true, or give it clears"
            ),
        }
    }
}

/// The nodes that one survey lost to another for one reason.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LostNodes {
    pub nodes: u64,
    /// Those at which it found the seabed deeper than the product shows.
    pub deeper: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LossKey {
    /// The surveys' indices among those that are combined.
    pub loser: usize,
    pub winner: usize,
    pub loss: Loss,
}

#[derive(Default)]
pub struct Losses(pub BTreeMap<LossKey, LostNodes>);

impl Losses {
    /// Counts one node. Its candidates are sorted with the best first.
    pub(super) fn add(&mut self, candidates: &[CandidateDepth], winner: &CandidateDepth, rule: Supersession) {
        let winners_place = candidates.iter().position(|candidate| candidate.record == winner.record).unwrap_or(0);
        for (place, loser) in candidates.iter().enumerate().filter(|(_, one)| one.survey != winner.survey) {
            let loss = why(loser, winner, place < winners_place, rule);
            let lost = self.0.entry(LossKey { loser: loser.survey, winner: winner.survey, loss }).or_default();
            lost.nodes += 1;
            let deepening = loser.depth() - winner.depth();
            lost.deeper += u64::from(deepening > 0.0 && deepening > loser.uncertainty().hypot(winner.uncertainty()));
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (key, lost) in &other.0 {
            let all = self.0.entry(*key).or_default();
            all.nodes += lost.nodes;
            all.deeper += lost.deeper;
        }
    }
}

fn why(loser: &CandidateDepth, winner: &CandidateDepth, ranks_higher: bool, rule: Supersession) -> Loss {
    let may_replace = |is_designated| loser.ranking.may_replace(winner.ranking, is_designated, rule);
    if rule == Supersession::Shoalest {
        Loss::NotShoalest
    } else if loser.ranking.is_interpolated && !winner.ranking.is_interpolated {
        Loss::Interpolated
    } else if may_replace(false) && !ranks_higher {
        Loss::RanksLower
    } else if may_replace(winner.is_designated()) {
        Loss::NotSounded
    } else if may_replace(false) {
        Loss::Designated
    } else if winner.ranking.may_replace(loser.ranking, false, rule) {
        Loss::Superseded
    } else if loser.ranking.is_dated() && winner.ranking.is_dated() {
        Loss::NotNewer
    } else {
        Loss::Undated
    }
}
