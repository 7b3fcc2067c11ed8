//! Finds side lobes' echoes.
//!
//! The seabed under the sonar echoes first and loudest, and other beams hear that through their side lobes. Those
//! beams then report the nadir's range, so their soundings lie on an arc that rises from the seabed.

use super::evidence::Evidence;
use super::raw::{RawSounding, UNKNOWN};
use super::seabed::Outlier;
use super::thresholds::{
    ARC_SHARE, ARC_SOUNDINGS, HIGH_ON_ARC, OUTER_TOLERANCES, SIDE_LOBE_PINGS, range_tolerance, significant,
};

/// How far a sounding's range is from the nadir's, in range tolerances; NaN if that is unknown.
fn misfit(sounding: &RawSounding) -> f32 {
    let misfit = (sounding.range - sounding.nadir_range).abs() / range_tolerance(sounding.range);
    if sounding.ping == UNKNOWN { f32::NAN } else { misfit }
}

/// Whether a cluster floats high in the water for only a few pings, and lies wholly on the arc.
pub fn floats_on_arc(members: &[Outlier], evidence: &Evidence, soundings: &[RawSounding]) -> bool {
    let is_on_arc = |member: &Outlier| {
        let sounding = &soundings[member.point.index as usize];
        // An object right under the sonar gives the nadir's range itself.
        misfit(sounding) <= OUTER_TOLERANCES && sounding.range - sounding.depth >= member.height / 2.0
    };
    let is_high = evidence.clearance >= HIGH_ON_ARC * significant(evidence.seabed_depth);
    is_high && evidence.runs as usize <= SIDE_LOBE_PINGS && members.iter().all(is_on_arc)
}

/// For each member of a cluster, whether it is on an arc that rises; `None` unless there are such arcs in many pings.
pub fn on_rising_arcs(members: &[Outlier], soundings: &[RawSounding]) -> Option<Vec<bool>> {
    let raw = |place: &usize| &soundings[members[*place].point.index as usize];
    let ping = |place: &usize| (raw(place).line, raw(place).ping);
    let mut places: Vec<usize> = (0..members.len()).collect();
    // The sort is stable, so each ping's soundings stay in the order of their heights.
    places.sort_by_key(ping);

    let mut is_on_arc = vec![false; members.len()];
    let mut arcs = 0;
    for of_ping in places.chunk_by(|one, other| ping(one) == ping(other)) {
        let arc: Vec<usize> = of_ping.iter().copied().filter(|place| misfit(raw(place)) <= 1.0).collect();
        if arc.len() < ARC_SOUNDINGS || (arc.len() as f32) < ARC_SHARE * of_ping.len() as f32 {
            continue;
        }
        // A level top is at one range too, near the nadir. It does not rise from its lower quartile to its upper.
        let rise = members[arc[arc.len() / 4]].height - members[arc[arc.len() - 1 - arc.len() / 4]].height;
        if rise >= range_tolerance(raw(&arc[0]).range) {
            arcs += 1;
            arc.into_iter().for_each(|place| is_on_arc[place] = true);
        }
    }
    (arcs >= SIDE_LOBE_PINGS).then_some(is_on_arc)
}
