//! What some meetings of a line with others come to, and whether that is a fault.

use std::collections::BTreeMap;

use leadline_algorithms::meetings::{Meeting, median, robust_deviation};
use leadline_algorithms::{Order, SIGMAS_95};

/// The degrees of a swath that are taken together.
const SECTOR: f32 = 10.0;

/// The fewest spots that show a line's bias, a spread of their own, and a sector's bias or a share.
const FOR_BIAS: usize = 3;
const FOR_SPREAD: usize = 8;
const FOR_DETAIL: usize = 20;

/// Three standard errors of a median, each 1.25 times a mean's.
const BEYOND_CHANCE: f32 = 3.75;

/// Two lines that each just meet their order have 83 % of their differences within its TVU.
const LEAST_SHARE: f64 = 0.75;

/// Rough ground gives gross differences of both signs. This share more of one than of the other is a stretch that is out.
const STRETCH: f32 = 0.08;

#[derive(Clone, Copy)]
pub struct Agreement {
    pub spots: usize,
    pub bias: f32,
    pub spread: f32,
    /// `None` without an order.
    pub within_tvu: Option<f64>,
    /// The greatest bias that is no fault.
    limit: f32,
}

impl Agreement {
    pub fn of(meetings: &[Meeting], order: Option<Order>) -> Option<Self> {
        if meetings.is_empty() {
            return None;
        }
        let spots = meetings.len();
        let mut differences: Vec<f32> = meetings.iter().map(|meeting| meeting.difference).collect();
        let bias = median(&mut differences);
        let spread = robust_deviation(&differences, bias);
        let depth = f64::from(median(&mut meetings.iter().map(|meeting| meeting.depth).collect::<Vec<_>>()));

        let within_tvu = order.map(|order| {
            let is_within = |meeting: &&Meeting| f64::from(meeting.difference.abs()) <= order.tvu(meeting.depth.into());
            meetings.iter().filter(is_within).count() as f64 / spots as f64
        });

        // Half the TVU is a standard deviation, which leaves nothing for any other error. The looser orders are
        // held to a third of theirs, since a wrong tide is a blunder in any survey.
        let special = Order::Special.tvu(depth);
        let allowed = order.map_or(special, |order| order.tvu(depth));
        let tolerable = (allowed.min(special) / 2.0).max(allowed / 3.0) as f32;
        let least_spread = if spots < FOR_SPREAD { (special / SIGMAS_95) as f32 } else { 0.0 };
        let by_chance = BEYOND_CHANCE * spread.max(least_spread) / (spots as f32).sqrt();
        Some(Self { spots, bias, spread, within_tvu, limit: tolerable.max(by_chance) })
    }

    fn is_biased(&self) -> bool {
        self.spots >= FOR_BIAS && self.bias.abs() > self.limit
    }
}

/// The middle of the sector that an angle lies in.
pub fn sector(angle: f32) -> Option<i32> {
    (!angle.is_nan()).then(|| ((angle / SECTOR).round() * SECTOR) as i32)
}

/// The sectors of a line's own swath that have enough meetings.
pub fn by_sector(meetings: &[Meeting], order: Option<Order>) -> BTreeMap<i32, Agreement> {
    let mut sectors = BTreeMap::<i32, Vec<Meeting>>::new();
    for meeting in meetings {
        if let Some(angle) = sector(meeting.angle) {
            sectors.entry(angle).or_default().push(*meeting);
        }
    }
    sectors.retain(|_, own| own.len() >= FOR_DETAIL);
    sectors.into_iter().filter_map(|(angle, own)| Some((angle, Agreement::of(&own, order)?))).collect()
}

/// What is wrong with a line. Its metres are positive where it is too deep.
#[derive(Clone, Copy)]
pub enum Fault {
    /// All of it is out.
    Level(f32),
    /// Its swath is bent or tilted, and worst at this angle.
    Swath { angle: i32, bias: f32 },
    /// It is out along a stretch, or where it meets some part of the other's swath.
    Part(f32),
    /// Only this share of its differences are within the TVU.
    Scatter(f64),
}

pub fn fault(meetings: &[Meeting], order: Option<Order>) -> Option<Fault> {
    let whole = Agreement::of(meetings, order)?;
    let sectors = by_sector(meetings, order);
    let biased = sectors.iter().filter(|(_, sector)| sector.is_biased());
    let worst = biased.max_by(|(_, one), (_, other)| one.bias.abs().total_cmp(&other.bias.abs()));

    let is_uneven = |worst: &Agreement| sectors.values().any(|other| (other.bias - worst.bias).abs() > worst.limit);
    match worst {
        Some((&angle, worst)) if is_uneven(worst) || !whole.is_biased() => {
            Some(Fault::Swath { angle, bias: worst.bias })
        }
        _ if whole.is_biased() => Some(Fault::Level(whole.bias)),
        _ if whole.spots < FOR_DETAIL => None,
        _ => stretch(meetings, &whole, order)
            .or(whole.within_tvu.filter(|share| *share < LEAST_SHARE).map(Fault::Scatter)),
    }
}

/// Such as a jump in the tide leaves, which moves no median while it is the smaller part.
fn stretch(meetings: &[Meeting], whole: &Agreement, order: Option<Order>) -> Option<Fault> {
    let beyond = |sign: f32| -> Vec<f32> {
        let limit = |depth: f32| (order.unwrap_or(Order::Special).tvu(depth.into()) as f32).max(4.0 * whole.spread);
        let gross = meetings.iter().filter(|meeting| sign * (meeting.difference - whole.bias) > limit(meeting.depth));
        gross.map(|meeting| meeting.difference).collect()
    };
    let mut sides = [beyond(1.0), beyond(-1.0)];
    sides.sort_by_key(Vec::len);
    let [fewer, mut more] = sides;
    let excess = more.len() - fewer.len();
    (excess >= FOR_SPREAD && excess as f32 > STRETCH * whole.spots as f32).then(|| Fault::Part(median(&mut more)))
}

impl Fault {
    /// The same, seen from the other line.
    pub fn reversed(self) -> Self {
        match self {
            Self::Level(bias) => Self::Level(-bias),
            Self::Swath { bias, .. } | Self::Part(bias) => Self::Part(-bias),
            Self::Scatter(_) => self,
        }
    }

    /// Whether it is more than a good survey's whole TVU at a depth.
    pub fn is_gross(self, depth: f32) -> bool {
        match self {
            Self::Level(bias) | Self::Swath { bias, .. } | Self::Part(bias) => {
                f64::from(bias.abs()) > Order::Special.tvu(depth.into())
            }
            Self::Scatter(_) => false,
        }
    }

    /// What follows the line's name in a notice.
    pub fn describe(self, others: &str) -> String {
        let by = |bias: f32| format!("{:.2} m {}", bias.abs(), if bias > 0.0 { "deeper" } else { "shoaler" });
        // Where lines meet only at their edges, an error of level cannot be told from one across the swath.
        let advice = "check its tide, draft, roll and sound speed";
        match self {
            Self::Level(bias) => format!("is {} than {others}; {advice}", by(bias)),
            Self::Swath { angle, bias } => {
                format!("is, at {angle}° across its swath, {} than {others}; {advice}", by(bias))
            }
            Self::Part(bias) => format!("is in part {} than {others}; {advice}", by(bias)),
            Self::Scatter(share) => format!(
                "is at only {:.0} % of spots within the allowed TVU of {others}; check its positions, heave and tide",
                100.0 * share
            ),
        }
    }
}
