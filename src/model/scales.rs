//! The scales at which an ECDIS shows a dataset. Datasets may overlap only if these do not (S-98 11.2.1).

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::resolution::Resolution;
use crate::{Error, Result};

/// The denominators of the ENC's scales (S-98 Annex A, Table 15.5).
const CHART_SCALES: [u32; 15] = [
    1_000, 2_000, 3_000, 4_000, 8_000, 12_000, 22_000, 45_000, 90_000, 180_000, 350_000, 700_000, 1_500_000, 3_500_000,
    10_000_000,
];

/// S-102 Table 11-1 ends with cells of a metre at 1:4,000. Finer cells continue in proportion.
const METRE_SCALE: u32 = 4_000;

/// A cell in degrees is a little larger or smaller from place to place, and is still the same size.
const SIZE_TOLERANCE: f64 = 1.02;

/// A range of display scales, as denominators. Parses from `MAXIMUM,OPTIMUM,MINIMUM`, such as `1000,8000,21999`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DisplayScales {
    /// The largest scale, so the least number.
    pub maximum: u32,
    /// The scale that the cells' size suits.
    pub optimum: u32,
    /// The smallest scale, so the greatest number.
    pub minimum: u32,
}

impl DisplayScales {
    /// Every scale of a chart.
    pub(crate) const ALL: Self = Self { maximum: 1_000, optimum: 90_000, minimum: 10_000_000 };

    /// Whether two ranges share more than an end, as those of neighbouring ENCs do.
    pub(crate) fn overlaps(self, other: Self) -> bool {
        self == other || (self.maximum < other.minimum && other.maximum < self.minimum)
    }
}

impl FromStr for DisplayScales {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let denominator = |part: &str| part.trim().trim_start_matches("1:").parse().ok();
        let numbers: Option<Vec<u32>> = text.split(',').map(denominator).collect();
        match numbers.as_deref() {
            Some(&[maximum, optimum, minimum]) if [1, maximum, optimum, minimum].is_sorted() => {
                Ok(Self { maximum, optimum, minimum })
            }
            _ => Err(Error::usage(
                "give the maximum, optimum and minimum scale as three rising denominators, such as 1000,8000,21999",
            )),
        }
    }
}

impl Display for DisplayScales {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "1:{} to 1:{}", self.maximum, self.minimum)
    }
}

/// A product or a dataset that needs display scales, or has them.
#[derive(Clone, Copy)]
pub struct ScaleRequest {
    /// The size of its cells.
    pub metres: f64,
    pub stated: Option<DisplayScales>,
}

impl ScaleRequest {
    pub fn has_cells_like(self, other: Self) -> bool {
        self.metres.max(other.metres) <= self.metres.min(other.metres) * SIZE_TOLERANCE
    }

    /// The largest scale that its cells are fine enough for.
    fn natural_scale(self) -> u32 {
        let needed = |scale: u32| match scale {
            ..METRE_SCALE => f64::from(scale) / f64::from(METRE_SCALE),
            _ => Resolution::for_scale(scale).metres(),
        };
        let suited = CHART_SCALES.into_iter().find(|scale| self.metres <= needed(*scale) * SIZE_TOLERANCE);
        suited.unwrap_or(DisplayScales::ALL.minimum)
    }
}

/// The next smaller scale of a chart.
fn next_scale(scale: u32) -> u32 {
    CHART_SCALES.into_iter().find(|next| *next > scale).unwrap_or(scale.saturating_mul(2))
}

/// Gives each request the scales that it states, or else scales that do not overlap those of the requests from which it
/// `must_differ`.
///
/// A dataset is shown from its optimum scale to smaller scales, until a coarser one of those takes over. If none does,
/// it is shown for two more chart scales. If none of those is finer, it is also shown at every larger scale.
pub fn share_scales(requests: &[ScaleRequest], must_differ: impl Fn(usize, usize) -> bool) -> Vec<DisplayScales> {
    let mut finest_first: Vec<usize> = (0..requests.len()).collect();
    finest_first.sort_by(|a, b| requests[*a].metres.total_cmp(&requests[*b].metres));
    let unstated = || finest_first.iter().copied().enumerate().filter(|(_, own)| requests[*own].stated.is_none());
    let mut scales: Vec<DisplayScales> =
        requests.iter().map(|request| request.stated.unwrap_or(DisplayScales::ALL)).collect();

    for (rank, own) in unstated() {
        let mut optimum = requests[own].natural_scale();
        let mut maximum = DisplayScales::ALL.maximum;
        let mut has_finer_unstated = false;
        for &finer in finest_first[..rank].iter().filter(|finer| must_differ(own, **finer)) {
            match requests[finer].stated {
                Some(stated) => maximum = maximum.max(stated.minimum.saturating_add(1)),
                None => {
                    optimum = optimum.max(next_scale(scales[finer].optimum));
                    has_finer_unstated = true;
                }
            }
        }
        optimum = optimum.max(maximum);
        if has_finer_unstated {
            maximum = optimum;
        }
        scales[own] = DisplayScales { maximum, optimum, minimum: next_scale(next_scale(optimum)) };
    }

    for (rank, own) in unstated() {
        let coarser = finest_first[rank + 1..].iter().filter(|coarser| must_differ(own, **coarser));
        let takeovers = coarser.map(|coarser| scales[*coarser].maximum);
        // A coarser dataset that states every larger scale leaves no range for this one. The overlap is then reported.
        if let Some(takeover) = takeovers.filter(|takeover| *takeover > scales[own].maximum).min() {
            scales[own].minimum = takeover - 1;
            scales[own].optimum = scales[own].optimum.min(takeover - 1);
        }
    }
    scales
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn unstated(metres: f64) -> ScaleRequest {
        ScaleRequest { metres, stated: None }
    }

    fn shared(requests: &[ScaleRequest]) -> Vec<[u32; 3]> {
        share_scales(requests, |_, _| true).iter().map(|own| [own.maximum, own.optimum, own.minimum]).collect()
    }

    #[test]
    fn the_optimum_is_that_of_table_11_1() {
        assert_eq!(shared(&[unstated(2.0)]), [[1_000, 8_000, 22_000]]);
        assert_eq!(shared(&[unstated(13.0), unstated(2.0)]), [[45_000, 45_000, 180_000], [1_000, 8_000, 44_999]]);
    }

    #[test]
    fn a_default_makes_way_for_a_stated_range() {
        let stated = |metres, text: &str| ScaleRequest { metres, stated: text.parse().ok() };
        assert_eq!(shared(&[stated(2.0, "1000,8000,90000"), unstated(6.0)])[1], [90_001, 90_001, 350_000]);
        assert_eq!(shared(&[unstated(2.0), stated(6.0, "4000,22000,45000")])[0], [1_000, 3_999, 3_999]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn defaults_are_in_order_and_leave_neither_gap_nor_overlap(sizes in prop::collection::vec(0.05..2000.0, 1..6)) {
            let mut ranges = shared(&sizes.into_iter().map(unstated).collect::<Vec<_>>());
            ranges.sort_unstable();
            prop_assert!(ranges.iter().all(|range| range.is_sorted()));
            prop_assert!(ranges.windows(2).all(|pair| pair[0][2] + 1 == pair[1][0]));
        }
    }
}
