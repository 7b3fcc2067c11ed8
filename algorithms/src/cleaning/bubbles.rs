//! Finds echoes from bubbles under the transducer.
//!
//! Air blinds much of the swath for a moment. Some beams then give no echo, some stop short, and the rest find the
//! seabed. A cable or a net across the track also stops some beams, but it does not silence the beams between them.

use super::raw::{RawSounding, UNKNOWN};
use super::thresholds::{BUBBLE_BEAMS, BUBBLE_PINGS, BUBBLE_SHARE, ELONGATION};

/// Whether some floating soundings, in the order of the input, have that signature. `long` and `wide` are their two greatest sizes.
pub fn are_bubbles(soundings: &[&RawSounding], long: f32, wide: f32) -> bool {
    let line = soundings[0].line;
    if soundings.iter().any(|one| one.line != line || one.ping == UNKNOWN || one.beam == UNKNOWN) {
        return false;
    }

    let mut blinded_pings = 0;
    let mut blinded_soundings = 0;
    for ping in soundings.chunk_by(|one, next| one.ping == next.ping).filter(|ping| is_blinded(ping)) {
        blinded_pings += 1;
        blinded_soundings += ping.len();
    }
    // If much of it lies in other pings, there may be an object among the bubbles.
    let is_all_blinded = 10 * blinded_soundings >= 9 * soundings.len();
    blinded_pings >= BUBBLE_PINGS && is_all_blinded && 2.0 * long >= ELONGATION * wide
}

/// `stopped` are the soundings of one ping that float, in the order of the input.
fn is_blinded(stopped: &[&RawSounding]) -> bool {
    let first = stopped[0];
    let last = stopped[stopped.len() - 1];
    let beams = first.beam.abs_diff(last.beam) as f32 + 1.0;
    let echoes = (last.record - first.record) as f32 + 1.0;
    let silent = beams - echoes;
    let passed = echoes - stopped.len() as f32;
    beams >= BUBBLE_BEAMS && silent.min(passed) >= BUBBLE_SHARE * beams
}
