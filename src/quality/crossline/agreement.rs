//! The statistics of a line's comparisons with other lines, and the faults that they show.

use std::collections::BTreeMap;

use leadline_algorithms::crossline::{SpotComparison, median, robust_deviation};
use leadline_algorithms::{Order, SIGMAS_95};

/// The width of one sector of a swath, in degrees.
const SECTOR_DEGREES: f32 = 10.0;

/// The fewest spots that give a line's bias, a reliable spread, and a sector's bias or the share within the TVU.
const SPOTS_FOR_BIAS: usize = 3;
const SPOTS_FOR_SPREAD: usize = 8;
const SPOTS_FOR_DETAIL: usize = 20;

/// Three standard errors of a median. A median's standard error is 1.25 times that of a mean.
const SIGNIFICANT_DEVIATIONS: f32 = 3.75;

/// Two lines that each just meet their order have 83 % of their differences within its TVU.
const LEAST_SHARE_WITHIN_TVU: f64 = 0.75;

/// A rough seabed gives gross differences of both signs. If one sign exceeds the other by this share of all spots, part
/// of the line is in error.
const PARTIAL_BIAS_SHARE: f32 = 0.08;

#[derive(Clone, Copy)]
pub struct Agreement {
    pub spots: usize,
    pub bias: f32,
    pub spread: f32,
    /// `None` without an order.
    pub within_tvu: Option<f64>,
    /// The greatest bias that is not a fault.
    limit: f32,
}

impl Agreement {
    pub fn of(comparisons: &[SpotComparison], order: Option<Order>) -> Option<Self> {
        if comparisons.is_empty() {
            return None;
        }
        let spots = comparisons.len();
        let mut differences: Vec<f32> = comparisons.iter().map(|comparison| comparison.difference).collect();
        let bias = median(&mut differences);
        let spread = robust_deviation(&differences, bias);
        let depth = f64::from(median(&mut comparisons.iter().map(|comparison| comparison.depth).collect::<Vec<_>>()));

        let within_tvu = order.map(|order| {
            let is_within = |comparison: &&SpotComparison| {
                f64::from(comparison.difference.abs()) <= order.tvu(comparison.depth.into())
            };
            comparisons.iter().filter(is_within).count() as f64 / spots as f64
        });

        // Half the TVU is one standard deviation, so such a bias leaves nothing for any other error. The looser orders
        // may have only a third of their TVU, because a wrong tide is a blunder in any survey.
        let special = Order::Special.tvu(depth);
        let allowed = order.map_or(special, |order| order.tvu(depth));
        let tolerable = (allowed.min(special) / 2.0).max(allowed / 3.0) as f32;
        let least_spread = if spots < SPOTS_FOR_SPREAD { (special / SIGMAS_95) as f32 } else { 0.0 };
        let by_chance = SIGNIFICANT_DEVIATIONS * spread.max(least_spread) / (spots as f32).sqrt();
        Some(Self { spots, bias, spread, within_tvu, limit: tolerable.max(by_chance) })
    }

    fn is_biased(&self) -> bool {
        self.spots >= SPOTS_FOR_BIAS && self.bias.abs() > self.limit
    }
}

/// The middle of the sector that an angle lies in.
pub fn sector(angle: f32) -> Option<i32> {
    (!angle.is_nan()).then(|| ((angle / SECTOR_DEGREES).round() * SECTOR_DEGREES) as i32)
}

/// The agreement in each sector of a line's own swath that has enough comparisons.
pub fn by_sector(comparisons: &[SpotComparison], order: Option<Order>) -> BTreeMap<i32, Agreement> {
    let mut sectors = BTreeMap::<i32, Vec<SpotComparison>>::new();
    for comparison in comparisons {
        if let Some(angle) = sector(comparison.angle) {
            sectors.entry(angle).or_default().push(*comparison);
        }
    }
    sectors.retain(|_, own| own.len() >= SPOTS_FOR_DETAIL);
    sectors.into_iter().filter_map(|(angle, own)| Some((angle, Agreement::of(&own, order)?))).collect()
}

/// What is wrong with a line. A bias is in metres, positive where the line is too deep.
#[derive(Clone, Copy)]
pub enum Fault {
    /// The whole line is biased.
    Offset(f32),
    /// Its swath is bent or tilted, and worst at this angle.
    Swath { angle: i32, bias: f32 },
    /// It is biased along part of its length, or where it overlaps one part of the other line's swath.
    Part(f32),
    /// Only this share of its differences are within the TVU.
    Scatter(f64),
}

pub fn find_fault(comparisons: &[SpotComparison], order: Option<Order>) -> Option<Fault> {
    let whole = Agreement::of(comparisons, order)?;
    let sectors = by_sector(comparisons, order);
    let biased = sectors.iter().filter(|(_, sector)| sector.is_biased());
    let worst = biased.max_by(|(_, one), (_, other)| one.bias.abs().total_cmp(&other.bias.abs()));

    let is_uneven = |worst: &Agreement| sectors.values().any(|other| (other.bias - worst.bias).abs() > worst.limit);
    match worst {
        Some((&angle, worst)) if is_uneven(worst) || !whole.is_biased() => {
            Some(Fault::Swath { angle, bias: worst.bias })
        }
        _ if whole.is_biased() => Some(Fault::Offset(whole.bias)),
        _ if whole.spots < SPOTS_FOR_DETAIL => None,
        _ => partial_bias(comparisons, &whole, order)
            .or(whole.within_tvu.filter(|share| *share < LEAST_SHARE_WITHIN_TVU).map(Fault::Scatter)),
    }
}

/// Finds a bias in part of a line, such as a jump in the tide causes. The median misses it if it is the smaller part.
fn partial_bias(comparisons: &[SpotComparison], whole: &Agreement, order: Option<Order>) -> Option<Fault> {
    let beyond = |sign: f32| -> Vec<f32> {
        let limit = |depth: f32| (order.unwrap_or(Order::Special).tvu(depth.into()) as f32).max(4.0 * whole.spread);
        let gross = comparisons
            .iter()
            .filter(|comparison| sign * (comparison.difference - whole.bias) > limit(comparison.depth));
        gross.map(|comparison| comparison.difference).collect()
    };
    let mut sides = [beyond(1.0), beyond(-1.0)];
    sides.sort_by_key(Vec::len);
    let [fewer, mut more] = sides;
    let excess = more.len() - fewer.len();
    (excess >= SPOTS_FOR_SPREAD && excess as f32 > PARTIAL_BIAS_SHARE * whole.spots as f32)
        .then(|| Fault::Part(median(&mut more)))
}

impl Fault {
    /// The same fault, as the other line shows it.
    pub fn reversed(self) -> Self {
        match self {
            Self::Offset(bias) => Self::Offset(-bias),
            Self::Swath { bias, .. } | Self::Part(bias) => Self::Part(-bias),
            Self::Scatter(_) => self,
        }
    }

    /// Whether the bias exceeds the whole TVU of Special Order at this depth.
    pub fn is_gross(self, depth: f32) -> bool {
        match self {
            Self::Offset(bias) | Self::Swath { bias, .. } | Self::Part(bias) => {
                f64::from(bias.abs()) > Order::Special.tvu(depth.into())
            }
            Self::Scatter(_) => false,
        }
    }

    /// The words that follow the line's name in a notice.
    pub fn describe(self, others: &str) -> String {
        let by = |bias: f32| format!("{:.2} m {}", bias.abs(), if bias > 0.0 { "deeper" } else { "shoaler" });
        // Where lines overlap only at their edges, a vertical offset looks the same as an error across the swath.
        let advice = "check its tide, draft, roll and sound speed";
        match self {
            Self::Offset(bias) => format!("is {} than {others}; {advice}", by(bias)),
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
