//! Each rule of cleaning, on a small scene that only that rule explains.

use leadline_algorithms::cleaning::{Cleaner, LikelyCause, RawSounding, Rule, Verdict};

/// The seabed is level at this depth.
const DEPTH: f64 = 20.0;
const PINGS: u32 = 120;
const BEAMS: u32 = 201;

/// One line that runs north along x = 0. Its beams meet the seabed 0.2 m apart.
struct Line {
    soundings: Vec<RawSounding>,
}

impl Line {
    fn new(ping_gap: f64) -> Self {
        let sounding = |record: u32| {
            let ping = record / BEAMS;
            let beam = record % BEAMS;
            let x = 0.2 * (f64::from(beam) - 100.0);
            let place = RawSounding::at(x, ping_gap * f64::from(ping), DEPTH as f32, record.into());
            RawSounding { ping, beam, range: x.hypot(DEPTH) as f32, nadir_range: DEPTH as f32, ..place }
        };
        Self { soundings: (0..PINGS * BEAMS).map(sounding).collect() }
    }

    fn dense() -> Self {
        Self::new(0.2)
    }

    fn at(&mut self, ping: u32, beam: u32) -> &mut RawSounding {
        self.soundings.iter_mut().find(|one| (one.ping, one.beam) == (ping, beam)).unwrap()
    }

    /// Moves a sounding to a place in the plane of its ping.
    fn put(&mut self, ping: u32, beam: u32, x: f64, depth: f64) {
        let sounding = self.at(ping, beam);
        sounding.x = x;
        sounding.depth = depth as f32;
        sounding.range = x.hypot(depth) as f32;
    }

    /// Raises a sounding straight up.
    fn raise(&mut self, ping: u32, beam: u32, height: f64) {
        let x = self.at(ping, beam).x;
        self.put(ping, beam, x, DEPTH - height);
    }

    /// Stops a beam at a range.
    fn stop(&mut self, ping: u32, beam: u32, range: f64) {
        let sounding = *self.at(ping, beam);
        let share = range / f64::from(sounding.range);
        self.put(ping, beam, sounding.x * share, f64::from(sounding.depth) * share);
    }

    fn raise_block(&mut self, pings: std::ops::Range<u32>, beams: std::ops::Range<u32>, height: f64) {
        for ping in pings {
            beams.clone().for_each(|beam| self.raise(ping, beam, height));
        }
    }

    /// Adds another line over the same seabed, half a spacing away.
    fn and(mut self, other: Self) -> Self {
        let moved = |one: &RawSounding| RawSounding { x: one.x + 0.1, y: one.y + 0.1, line: 1, ..*one };
        self.soundings.extend(other.soundings.iter().map(moved));
        self
    }

    /// The rule of each cluster, the shoalest first.
    fn rules(&mut self) -> Vec<Rule> {
        (0..).zip(&mut self.soundings).for_each(|(record, one)| one.record = record);
        let mut clusters = Cleaner { least_support: 2 }.clean(&self.soundings);
        clusters.sort_by_key(|cluster| (1000.0 * self.soundings[cluster.members[0] as usize].depth) as i32);
        clusters.iter().map(|cluster| cluster.rule).collect()
    }
}

#[test]
fn a_plain_seabed_has_no_cluster_even_on_a_steep_slope() {
    let mut line = Line::dense();
    assert_eq!(line.rules(), []);
    line.soundings.iter_mut().for_each(|one| one.depth += (0.7 * one.x) as f32);
    assert_eq!(line.rules(), []);
}

#[test]
fn two_soundings_are_too_few_where_the_seabed_was_sounded_closely() {
    let mut line = Line::dense();
    line.raise_block(60..61, 150..152, 5.0);
    assert_eq!(line.rules(), [Rule::TooFew]);

    line.at(60, 150).is_kept = 1;
    assert_eq!(line.rules(), [Rule::KeptByPerson]);
}

#[test]
fn one_sounding_stays_where_an_object_could_have_had_no_more() {
    let mut lidar = Line::dense();
    for one in &mut lidar.soundings {
        (one.x, one.y) = (15.0 * one.x, 15.0 * one.y);
    }
    lidar.raise(60, 150, 3.0);
    assert_eq!(lidar.rules(), [Rule::TooSparse]);
}

#[test]
fn a_short_burst_is_dropped_unless_a_cube_fits_between_its_pings() {
    for (ping_gap, height, expected) in
        [(0.2, 1.0, Rule::TooSmall), (0.8, 1.0, Rule::Floats), (0.8, 8.0, Rule::TooSmall)]
    {
        let mut line = Line::new(ping_gap);
        line.raise_block(60..61, 180..185, height);
        assert_eq!(line.rules(), [expected], "{height} m high, pings {ping_gap} m apart");
    }
}

#[test]
fn hits_one_above_another_are_a_pile_however_far_apart_they_are() {
    let mut line = Line::dense();
    for (ping, depth) in [(60, 12.0), (61, 14.0), (60, 16.0)] {
        line.put(ping, 100 + depth as u32, 3.0, depth);
    }
    assert_eq!(line.rules(), [Rule::Floats]);
}

#[test]
fn adjacent_beams_that_graze_a_chain_are_one_cluster() {
    let mut line = Line::dense();
    for step in 0..3 {
        line.put(60, 180 + step, 8.0 + f64::from(step), 10.0 + 1.5 * f64::from(step));
    }
    assert_eq!(line.rules(), [Rule::Floats]);
}

#[test]
fn one_ping_at_one_range_is_interference_and_a_level_cable_is_not() {
    let mut line = Line::dense();
    (160..190).for_each(|beam| line.stop(60, beam, 14.0));
    assert_eq!(line.rules(), [Rule::OneRange]);

    let mut line = Line::dense();
    line.raise_block(60..61, 160..190, 8.0);
    assert_eq!(line.rules(), [Rule::Floats]);
}

#[test]
fn a_straight_cable_is_kept_though_it_lies_at_nearly_one_range() {
    // Its ranges run from 14.81 to 15.10 m, which is within the tolerance of their mean.
    let mut line = Line::dense();
    (0..15).for_each(|step| line.put(60, 115 + step, 2.0 + 0.15 * f64::from(step), 14.68 - 0.01 * f64::from(step)));
    assert_eq!(line.rules(), [Rule::Floats]);
}

/// Every second beam from 14 to 28 degrees takes the nadir's range.
fn side_lobes(pings: std::ops::Range<u32>) -> Line {
    let mut line = Line::dense();
    for ping in pings {
        (125..154).filter(|beam| (beam + ping) % 2 == 0).for_each(|beam| line.stop(ping, beam, DEPTH));
    }
    line
}

#[test]
fn arcs_at_the_nadirs_range_in_many_pings_are_side_lobes() {
    assert_eq!(side_lobes(30..90).rules(), [Rule::SideLobe]);
    assert!(side_lobes(60..63).rules().iter().all(|rule| rule.verdict() == Verdict::Doubtful));

    let mut unplaced = side_lobes(30..90);
    unplaced.soundings.iter_mut().for_each(|one| one.range = f32::NAN);
    assert_eq!(unplaced.rules(), [Rule::Unconfirmed]);
}

#[test]
fn an_object_among_side_lobes_is_kept() {
    let mut line = side_lobes(30..90);
    line.raise_block(58..63, 140..146, 2.6);
    let rules = line.rules();
    assert!(rules[0].verdict() != Verdict::Noise && rules.contains(&Rule::SideLobe), "{rules:?}");
}

#[test]
fn a_bank_that_follows_the_arc_and_hides_the_seabed_is_kept() {
    let mut line = Line::dense();
    for ping in 55..65 {
        (115..150).for_each(|beam| line.stop(ping, beam, DEPTH));
    }
    // The seabed that those beams would have found is in its shadow, and the next pings lie farther off.
    line.soundings.retain(|one| !(54..66).contains(&one.ping) || (55..65).contains(&one.ping));
    assert_eq!(line.rules(), [Rule::Unconfirmed]);
}

#[test]
fn bursts_high_on_the_arc_are_side_lobes_and_a_long_rope_there_is_not() {
    for (pings, expected) in [(60..63, Rule::NadirRange), (40..80, Rule::Floats)] {
        let mut line = Line::dense();
        for ping in pings {
            (195..198).for_each(|beam| line.stop(ping, beam, DEPTH));
        }
        assert_eq!(line.rules(), [expected]);
    }
}

#[test]
fn a_sheet_in_pings_with_silent_beams_is_bubbles_and_a_net_is_not() {
    let mut line = Line::dense();
    for ping in 60..65 {
        (40..160).filter(|beam| (beam + ping) % 3 == 0).for_each(|beam| line.raise(ping, beam, 8.0));
    }
    assert_eq!(line.rules(), [Rule::Floats]);

    line.soundings.retain(|one| !(60..65).contains(&one.ping) || (one.beam + one.ping) % 3 != 1);
    assert_eq!(line.rules(), [Rule::Bubbles]);
}

#[test]
fn two_lines_confirm_a_float_and_seabed_under_it_does_not_drop_it() {
    let with_float = || {
        let mut line = Line::dense();
        line.raise_block(60..63, 150..153, 8.0);
        line
    };
    assert_eq!(with_float().and(with_float()).rules(), [Rule::SeenByTwoLines]);
    assert_eq!(with_float().and(Line::dense()).rules(), [Rule::Floats]);
}

#[test]
fn a_block_is_solid_and_bad_pings_are_not_a_feature() {
    let mut line = Line::dense();
    line.raise_block(55..65, 95..105, 1.5);
    assert_eq!(line.rules(), [Rule::Solid]);

    // A roll that was not compensated tilts two pings up from the seabed.
    let mut line = Line::new(0.6);
    for ping in 60..62 {
        (100..BEAMS).for_each(|beam| line.raise(ping, beam, 0.03 * f64::from(beam - 100)));
    }
    assert_eq!(line.rules(), [Rule::Unconfirmed]);
}

#[test]
fn a_chain_along_the_track_is_unbroken_and_beams_that_stop_at_random_are_not() {
    let mut line = Line::dense();
    (0..40).for_each(|step| line.raise(40 + step, 150, 0.15 * f64::from(step)));
    assert_eq!(line.rules(), [Rule::Unbroken]);

    let mut line = Line::dense();
    (0..40).for_each(|step| line.raise(40 + step, 150, 0.4 + 0.15 * f64::from(step * 7 % 11)));
    assert_eq!(line.rules(), [Rule::Unconfirmed]);
}

#[test]
fn the_edge_of_a_ledge_is_level_with_the_seabed() {
    let mut line = Line::dense();
    line.soundings.iter_mut().filter(|one| one.y > 13.3).for_each(|one| one.depth -= 3.0);
    let rules = line.rules();
    assert!(
        rules.contains(&Rule::LevelWithSeabed) && rules.iter().all(|rule| rule.verdict_for_nodes() == Verdict::Feature),
        "{rules:?}"
    );
}

#[test]
fn a_low_cluster_stays_and_nobody_is_asked() {
    let mut line = Line::dense();
    line.raise_block(60..61, 120..150, 0.5);
    assert_eq!(line.rules(), [Rule::TooLowToMatter]);
}

#[test]
fn a_lone_hit_above_a_mast_is_kept_with_it() {
    let mut line = Line::dense();
    (0..40).for_each(|step| line.raise(40 + step, 150, 0.15 * f64::from(step)));
    line.raise(84, 150, 6.6);
    assert_eq!(line.rules(), [Rule::BesideAnObject, Rule::Unbroken]);
}

#[test]
fn two_hits_on_the_line_of_a_chain_are_its_top_and_two_beside_it_are_noise() {
    for (beam, expected) in [(150, Rule::InARow), (180, Rule::TooFew)] {
        let mut line = Line::dense();
        (0..40).for_each(|step| line.raise(40 + step, 150, 0.15 * f64::from(step)));
        line.raise_block(100..102, beam..beam + 1, 9.0);
        assert_eq!(line.rules(), [expected, Rule::Unbroken]);
    }
}

#[test]
fn lone_hits_in_a_row_are_kept_as_a_rope() {
    let mut line = Line::dense();
    (0..6).for_each(|step| line.raise(30 + 6 * step, 150, 8.0));
    assert_eq!(line.rules(), [Rule::InARow; 6]);
}

#[test]
fn second_echoes_are_dropped_and_a_hole_is_not() {
    let mut line = Line::dense();
    for ping in 30..90 {
        (98..103).for_each(|beam| line.stop(ping, beam, 2.0 * DEPTH));
    }
    assert_eq!(line.rules(), [Rule::BelowSeabed]);

    let mut line = Line::dense();
    line.soundings.iter_mut().for_each(|one| one.depth += (2.0 - 2.0 * one.x.hypot(one.y - 12.0)).max(0.0) as f32);
    assert_eq!(line.rules(), []);
}

#[test]
fn a_beam_that_runs_on_beyond_the_swath_is_dropped() {
    let mut line = Line::dense();
    line.stop(60, 200, 36.0);
    assert_eq!(line.rules(), [Rule::TooFew]);
}

#[test]
fn fish_that_stop_most_beams_do_not_become_the_seabed() {
    let mut line = Line::dense();
    for (ping, beam) in (30..90).flat_map(|ping| (120..180).map(move |beam| (ping, beam))) {
        if (ping + 2 * beam) % 4 != 0 {
            line.raise(ping, beam, 3.0 + 0.3 * f64::from((ping * 5 + beam * 3) % 7));
        }
    }
    let clusters = Cleaner { least_support: 2 }.clean(&line.soundings);
    assert_eq!(
        clusters.iter().map(|cluster| (cluster.rule, cluster.members.len())).collect::<Vec<_>>(),
        [(Rule::Floats, 2700)]
    );
    assert_eq!(clusters[0].cause, LikelyCause::Scatter);
}

#[test]
fn a_sounding_that_is_given_twice_does_not_support_itself() {
    let mut line = Line::dense();
    line.raise_block(60..61, 150..152, 5.0);
    line.soundings.extend(line.soundings.clone());
    assert_eq!(line.rules(), [Rule::TooFew]);
}

#[test]
fn a_single_beam_drops_a_spike_and_keeps_a_narrow_top() {
    for (on_top, expected) in [(1, Rule::TooFew), (5, Rule::Floats)] {
        let depth = |record: u64| if (500..500 + on_top).contains(&record) { 14.0 } else { 20.0 };
        let sounding = |record: u64| RawSounding::at(0.1 * record as f64, 0.05 * record as f64, depth(record), record);
        assert_eq!(Line { soundings: (0..1000).map(sounding).collect() }.rules(), [expected]);
    }
}
