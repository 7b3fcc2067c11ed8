//! From a cluster's evidence to what is done with it.

use super::column::LEAST_LEVELS;
use super::evidence::Evidence;
use super::scales::{ENOUGH_NEIGHBOURS, significant};

/// What a cluster is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It may be real, so it stays in the surface, and a person should look.
    Doubtful,
    /// It is real.
    Feature,
    /// It is not.
    Noise,
}

impl Verdict {
    /// Its name in the audit trail.
    pub fn name(self) -> &'static str {
        match self {
            Self::Doubtful => "doubtful",
            Self::Feature => "feature",
            Self::Noise => "noise",
        }
    }
}

/// The evidence that decided a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "`describe` says what each means")]
pub enum Ground {
    VouchedFor,
    LevelWithBed,
    SeenByTwoLines,
    JoinsBed,
    TooLowToMatter,
    TooSparse,
    Upright,
    LinesDisagree,
    Floats,
    Alone,
    OnePing,
    OneBeam,
    SeenThrough,
    Porous,
}

impl Ground {
    /// The verdict that it leads to.
    pub fn verdict(self) -> Verdict {
        use Ground::*;
        match self {
            VouchedFor | LevelWithBed | SeenByTwoLines | JoinsBed | TooLowToMatter => Verdict::Feature,
            TooSparse | Upright | LinesDisagree | Floats => Verdict::Doubtful,
            Alone | OnePing | OneBeam | SeenThrough | Porous => Verdict::Noise,
        }
    }

    /// Its name in the audit trail, which never changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::VouchedFor => "kept_by_a_person",
            Self::LevelWithBed => "level_with_the_bed",
            Self::SeenByTwoLines => "seen_by_two_lines",
            Self::JoinsBed => "joins_the_bed",
            Self::TooLowToMatter => "too_low_to_matter",
            Self::TooSparse => "too_sparse",
            Self::Upright => "upright",
            Self::LinesDisagree => "lines_disagree",
            Self::Floats => "floats",
            Self::Alone => "alone",
            Self::OnePing => "one_ping",
            Self::OneBeam => "one_beam",
            Self::SeenThrough => "seen_through",
            Self::Porous => "porous",
        }
    }

    /// The same for a person.
    pub fn describe(self) -> &'static str {
        match self {
            Self::VouchedFor => "A person has kept or designated it.",
            Self::LevelWithBed => "The bed beside it is as high: it is the edge of a ledge or a wall.",
            Self::SeenByTwoLines => "Two lines see it.",
            Self::JoinsBed => "Several pings see it, and it steps down to the bed.",
            Self::TooLowToMatter => "It may be noise, but is too low to be worth a look.",
            Self::TooSparse => "Too few soundings lie round it to bear it out or to contradict it.",
            Self::Upright => "It stands upright as a mast or a pile does, but does not reach the bed.",
            Self::LinesDisagree => "One line sees a solid thing where another finds the bed.",
            Self::Floats => "Several pings see it, but it does not reach the bed, and no other line settles it.",
            Self::Alone => "Its neighbours find the bed, and too few bear it out.",
            Self::OnePing => "It lies along one ping, and the pings beside it find the bed.",
            Self::OneBeam => "It floats, and follows one beam from ping to ping.",
            Self::SeenThrough => "Another line finds the bed where it lies.",
            Self::Porous => "It floats, and most of the beams through it find the bed, as they do through fish.",
        }
    }
}

/// `least_support` is the fewest other soundings that must agree with one.
pub fn weigh(evidence: &Evidence, least_support: usize) -> Ground {
    let mut ground = first_ground(evidence, least_support as u32);
    if ground.verdict() == Verdict::Noise && is_sizeable(evidence) {
        ground = Ground::Floats;
    }
    let is_low = evidence.height < significant(evidence.bed_depth) / 2.0;
    if is_low && ground.verdict() == Verdict::Doubtful { Ground::TooLowToMatter } else { ground }
}

/// Masts, chains and pipes look like noise to the tests below, so a cluster of this size is put before a person.
fn is_sizeable(evidence: &Evidence) -> bool {
    evidence.soundings >= 6 && evidence.length.hypot(evidence.thickness) >= 1.5
}

/// The order matters: whatever speaks for a danger is heard before what speaks against it.
fn first_ground(evidence: &Evidence, least_support: u32) -> Ground {
    if evidence.vouched_for {
        Ground::VouchedFor
    } else if evidence.is_part_of_higher_ground() {
        Ground::LevelWithBed
    } else if (evidence.neighbours as usize) < ENOUGH_NEIGHBOURS {
        Ground::TooSparse
    } else if evidence.witnesses <= least_support && !evidence.tops_a_column {
        Ground::Alone
    } else if evidence.is_seen_by_two_lines() {
        Ground::SeenByTwoLines
    } else if evidence.is_massive() {
        Ground::JoinsBed
    } else if evidence.is_upright() {
        if evidence.joins_bed { Ground::JoinsBed } else { Ground::Upright }
    } else if evidence.lies_along_one_ping() {
        // Where pings lie far apart, a real thing may well be in only one.
        if evidence.neighbours_of_other_pings >= 3 { Ground::OnePing } else { Ground::TooSparse }
    } else if evidence.is_seen_through() {
        if evidence.may_be_real_all_the_same() { Ground::LinesDisagree } else { Ground::SeenThrough }
    } else if evidence.joins_bed && evidence.backed_by_own_line >= 3 {
        Ground::JoinsBed
    } else if evidence.follows_one_beam() && !evidence.joins_bed {
        Ground::OneBeam
    } else if evidence.is_sieve() {
        Ground::Porous
    } else {
        Ground::Floats
    }
}

impl Evidence {
    /// Where pings cannot be told apart, each sounding counts as one.
    fn ping_count(&self) -> u32 {
        self.pings.unwrap_or(self.witnesses)
    }

    /// Bursts of two lines cross now and then. They have few pings for their length, and seldom one depth.
    fn is_seen_by_two_lines(&self) -> bool {
        let is_shared =
            self.of_other_lines >= 2 && 5 * self.of_other_lines >= self.witnesses && !self.is_crossed_by_a_burst();
        let is_round = self.ping_count() >= 4 && self.of_one_ping <= self.ping_count();
        let is_solid = self.backed_by_two_lines >= 2
            && is_round
            && (self.agreed_share >= 0.3 || self.joins_bed && !self.is_porous());
        let is_close = self.backed_by_two_lines >= 2 || self.length <= 3.0 * self.spacing;
        let agrees = self.agreed_share >= 0.6 && self.ping_count() >= 3 && is_close;
        is_shared && (is_solid || agrees)
    }

    /// It is long enough for many pings of another line, and has only one or two.
    fn is_crossed_by_a_burst(&self) -> bool {
        self.pings_of_other_lines <= 2 && self.ping_count() >= self.pings_of_other_lines + 4 && self.witnesses >= 20
    }

    /// Ping after ping climbs it from the bed. No noise does that, whatever another line sees under it.
    fn is_massive(&self) -> bool {
        let is_tall = self.thickness >= self.height / 2.0 && self.height >= significant(self.bed_depth);
        // Bursts that cross can add up to as many soundings, but strung out.
        let is_dense = self.soundings as f32 * self.spacing >= 5.0 * self.length;
        self.joins_bed
            && is_tall
            && is_dense
            && self.soundings >= 60
            && self.ping_count() >= 5
            && self.of_one_ping >= 10
            && !self.is_a_cloud()
    }

    /// Much taller than it is wide, as a mast, a pile or a chain is. An arched burst has steep ends, but they are
    /// of one ping, a few beams long, and stop half way down.
    fn is_upright(&self) -> bool {
        let is_tall = self.thickness >= significant(self.bed_depth) && self.thickness >= 3.0 * self.length;
        let is_slender = self.thickness >= 8.0 * self.length && self.levels as usize >= LEAST_LEVELS;
        let is_well_sounded = self.soundings >= 8 && self.ping_count() >= 5 && self.thickness >= 0.6 * self.height;
        self.tops_a_column || (is_tall && (self.joins_bed || is_slender || is_well_sounded))
    }

    fn lies_along_one_ping(&self) -> bool {
        // Where pings lie closer than beams, the soundings nearest to a burst are all on the bed.
        if self.backed_by_own_line <= 1 && self.lines == 1 && self.pings.is_none_or(|pings| pings <= 3) {
            return true;
        }
        let Some(pings) = self.pings else {
            let is_straight = self.width <= (self.length / 7.0).clamp(self.spacing / 3.0, 2.0 * self.spacing)
                && self.length >= self.spacing;
            return is_straight && self.lines == 1 && self.level_neighbours < 3 && self.length >= 4.0 * self.width;
        };
        // A flier or two beside a burst does not make it a thing, nor does its coming again in the next ping.
        let others = self.witnesses - self.of_one_ping;
        let is_all_but_one = others <= 2 && self.of_one_ping >= 3 * others.max(1);
        let is_repeated = pings == 2 && self.of_one_ping >= 4 && !self.joins_bed && self.lines == 1;
        is_all_but_one || is_repeated
    }

    /// A wall's face is sounded a ping at a time, and another line may see under an overhang.
    fn is_part_of_higher_ground(&self) -> bool {
        let is_ledge = self.level_neighbours >= 3 && self.backed_by_own_line >= 3 && !self.is_seen_through();
        let least_share = if self.is_solid() { 0.4 } else { 0.8 };
        self.ground_beside >= least_share || (is_ledge && self.ping_count() >= 3 && !self.follows_one_beam())
    }

    fn is_seen_through(&self) -> bool {
        let is_backed = self.backed_by_two_lines >= 3 && self.agreed_share >= 0.15 && !self.is_crossed_by_a_burst();
        self.seen_through >= 3 && !is_backed
    }

    /// The other line may be out of position, or have passed before the thing came, or have missed it at a low angle.
    fn may_be_real_all_the_same(&self) -> bool {
        let is_glimpsed = self.of_other_lines >= 10 && self.pings_of_other_lines >= 4 && self.is_filled;
        // Fish are neither smooth nor opaque, and few shoals of them are this large as well.
        let is_large = self.is_wide || (self.soundings >= 100 && self.width >= 6.0 * self.spacing);
        let is_surface = is_large && self.is_filled && self.backed_share >= 0.8 && self.is_smooth();
        // A low sheet is rather a line with an error in its tide.
        let is_mound = self.joins_bed
            && (self.thickness >= 0.65 * self.height || self.height < 0.75 * significant(self.bed_depth));
        let has_a_reason = (is_mound && !self.is_a_cloud()) || self.has_double || is_glimpsed || is_surface;
        let is_solid = self.is_solid() && !self.is_porous() && !self.follows_one_beam();
        (is_solid && has_a_reason) || self.is_small_in_two_lines()
    }

    /// Each line has only a few soundings on a small rock, and more beside it.
    fn is_small_in_two_lines(&self) -> bool {
        let agrees = self.agreed_share >= 0.3 && self.backed_by_two_lines >= 2;
        self.of_other_lines >= 2 && self.ping_count() >= 3 && self.length <= 4.0 * self.spacing && agrees
    }

    fn is_smooth(&self) -> bool {
        self.smooth_share >= 0.75 * self.backed_share
    }

    /// Rough and shapeless, and in one line only, as fish are that lie close over the bed.
    fn is_a_cloud(&self) -> bool {
        let is_in_one_line = self.seen_through >= 10 && self.pings_of_other_lines <= 2 && !self.has_double;
        is_in_one_line && self.backed_share >= 0.55 && !self.is_smooth() && self.peakedness < 0.35
    }

    /// Large enough that a solid thing would have most of its soundings among others on it, and yet it has not.
    fn is_porous(&self) -> bool {
        self.soundings >= 12 && self.backed_share < 0.7 - 3.0 / self.soundings as f32
    }

    /// A wide, level sheet with more gaps than soundings. A small rock among misplaced soundings has gaps too, but
    /// it is neither so large nor so level.
    fn is_sieve(&self) -> bool {
        let is_sheet = self.width >= 4.0 * self.spacing && self.thickness <= self.height / 4.0;
        is_sheet && self.soundings >= 24 && self.backed_share < 0.5
    }

    /// Filled in, and no ribbon along a few pings.
    fn is_solid(&self) -> bool {
        let is_ribbon = self.ping_count() <= 4 && self.of_one_ping > self.ping_count() + 1;
        self.backed_by_own_line >= 5 && self.ping_count() >= 3 && !is_ribbon
    }

    /// A side lobe's echo stays in the same few beams.
    fn follows_one_beam(&self) -> bool {
        let Some(pings) = self.pings else { return false };
        let beams = self.beams.unwrap_or(self.of_one_ping);
        beams <= 3 && pings >= 2 * beams + 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sizeable_cluster_is_never_dropped_unseen() {
        let seen_through = Evidence {
            soundings: 85,
            witnesses: 85,
            neighbours: 36,
            backed_by_own_line: 3,
            seen_through: 20,
            height: 9.0,
            bed_depth: 30.0,
            length: 4.0,
            ..Evidence::default()
        };
        assert_eq!(weigh(&seen_through, 2).verdict(), Verdict::Doubtful);
        assert_eq!(weigh(&Evidence { length: 1.0, ..seen_through }, 2).verdict(), Verdict::Noise);
    }
}
