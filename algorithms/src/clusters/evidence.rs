//! What can be said for and against a cluster.

use super::bed::{Bed, bed_at};
use super::column::{levels, tops_a_column};
use super::neighbours::Neighbour;
use super::patches::{Offset, Patches, Spot};
use super::scales::{BEYOND_SCATTER, CLUSTER_CELLS, ENOUGH_NEIGHBOURS, OFF_THE_BED, significant};
use super::shape::{Axes, peakedness, span};
use super::sighting::{Provenance, Sighting, UNKNOWN, is_same_ping};
use super::suspects::{LINK_SPACINGS, Side, Suspect, Suspects};
use crate::Extent;

/// The members whose neighbours are asked, spread from the top down.
const PROBES: usize = 8;

/// The neighbours of a probe that are looked at: enough to reach the next ping where pings lie ten beams apart.
const NEAREST: usize = 36;

/// The nearest of them from its own line's other pings, and from other lines, that are asked.
const ASKED: usize = 6;

/// The share of a probe's height that a neighbour must reach to be on the same thing.
const ON_IT: f32 = 0.3;

/// The facts that a cluster's verdict rests on. A witness is a member, or a neighbour that is level with one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Evidence {
    /// Its members, each counted once however often it is given.
    pub soundings: u32,
    /// How far its top lies from the bed, in metres.
    pub height: f32,
    /// Its greatest size in plan, in metres.
    pub length: f32,
    /// Its size across that.
    pub width: f32,
    /// From its highest member to its lowest.
    pub thickness: f32,
    /// How many different heights its members have.
    pub levels: u32,
    /// The bed's depth under its top.
    pub bed_depth: f32,
    /// The usual distance between soundings there.
    pub spacing: f32,
    /// The soundings round its top, near enough that a danger there would show in them.
    pub neighbours: u32,
    /// Those of them from other pings than the top's.
    pub neighbours_of_other_pings: u32,
    /// Those of them that are level with the top, and yet no members.
    pub level_neighbours: u32,
    /// The share of its height that the bed reaches close by, as it does beside a wall or an overhang.
    pub ground_beside: f32,
    /// Whether its members step down to the bed.
    pub joins_bed: bool,
    /// Its witnesses.
    pub witnesses: u32,
    /// Their lines.
    pub lines: u32,
    /// Those of them that are not of the line that has most.
    pub of_other_lines: u32,
    /// The pings of those, or each of them where pings cannot be told apart.
    pub pings_of_other_lines: u32,
    /// Their pings, where those are known or can be told from the order of the records.
    pub pings: Option<u32>,
    /// Those of them in the ping that has most.
    pub of_one_ping: u32,
    /// How many beams lie from its members' first to their last, where those are known.
    pub beams: Option<u32>,
    /// The most of a probe's six nearest from its own line's other pings that are on it too.
    pub backed_by_own_line: u32,
    /// The most that are on it of those six and of the six from other lines alike.
    pub backed_by_two_lines: u32,
    /// The share of all the answers of its own line that are on it: high if it is opaque.
    pub backed_share: f32,
    /// The share of them that find a probe's very depth, as on a smooth surface.
    pub smooth_share: f32,
    /// The share of its probes beside which another line finds the same depth.
    pub agreed_share: f32,
    /// The soundings of other lines that find the bed within its outline.
    pub seen_through: u32,
    /// Whether another line finds a like thing near by, as it would if one of the two were out of position.
    pub has_double: bool,
    /// Whether it is the top of a thin column of soundings, as that of a mast or a pile is.
    pub tops_a_column: bool,
    /// How its members' heights go with their nearness to its middle: 1 for a cone, 0 for a cloud.
    pub peakedness: f32,
    /// Whether it fills its outline, as two streaks that cross do not.
    pub is_filled: bool,
    /// Whether it spreads in every direction as far as it was followed.
    pub is_wide: bool,
    /// Whether a person has declared any of it real.
    pub vouched_for: bool,
}

/// A sounding of a cluster, or level with it.
#[derive(Clone, Copy)]
struct Witness {
    index: u32,
    sighting: Sighting,
}

/// Gathers evidence, and keeps its memory from cluster to cluster.
pub struct Inquiry<'a> {
    patches: &'a Patches<'a>,
    beds: &'a [Option<Bed>],
    suspects: &'a Suspects,
    provenance: &'a Provenance,
    /// The neighbours of the point that was last asked about.
    near_point: Option<usize>,
    near: Vec<Neighbour>,
    sightings: Vec<Sighting>,
    witnesses: Vec<Witness>,
    /// The members' places in the soundings given, in order.
    indexes: Vec<u32>,
    /// Likewise, the soundings that see through the cluster.
    through: Vec<u32>,
}

impl<'a> Inquiry<'a> {
    pub fn new(
        patches: &'a Patches,
        beds: &'a [Option<Bed>],
        suspects: &'a Suspects,
        provenance: &'a Provenance,
    ) -> Self {
        Self {
            patches,
            beds,
            suspects,
            provenance,
            near_point: None,
            near: Vec::new(),
            sightings: Vec::new(),
            witnesses: Vec::new(),
            indexes: Vec::new(),
            through: Vec::new(),
        }
    }

    /// `members` are those within the scope of the cell that holds `home`, farthest from the bed first.
    pub fn gather(&mut self, members: &[Suspect], home: Spot, least_support: usize) -> Evidence {
        // Only these have all their neighbours within the scope.
        let is_central = |member: &&Suspect| {
            (member.spot.column - home.column).abs() < CLUSTER_CELLS
                && (member.spot.row - home.row).abs() < CLUSTER_CELLS
        };
        let central = members.iter().filter(is_central);
        let top = central.clone().next().expect("a member lies in the home cell");

        let mut evidence = self.measure(members, top);
        evidence.ground_beside = self.ground_beside(top, home);
        evidence.tops_a_column =
            top.side == Side::Shoal && tops_a_column(self.patches, self.suspects, self.provenance, top);
        self.count_neighbours(top, &mut evidence);
        // Most suspects are lone fliers, and need no more.
        if evidence.soundings + evidence.level_neighbours <= least_support as u32 {
            evidence.witnesses = evidence.soundings + evidence.level_neighbours;
            evidence.lines = 1;
            return evidence;
        }

        let is_in_step = central.clone().take(NEAREST).any(|member| self.is_in_step(member));
        let pings_are_told = self.tell_pings(top, is_in_step, &mut evidence);

        evidence.levels = levels(members.iter().map(|member| member.height), top.height) as u32;
        let scale = self.patches.scale(top.spot.row);
        evidence.peakedness = peakedness(members.iter().map(|member| (top.spot.to(member.spot, scale), member.height)));
        self.through.clear();
        let stride = central.clone().count().div_ceil(PROBES);
        let probes = central.step_by(stride);
        let share = (probes.clone().count() as f32).recip();
        for probe in probes {
            let answers = self.probe(probe, pings_are_told);
            evidence.backed_by_own_line = evidence.backed_by_own_line.max(answers.own_line.on_it);
            evidence.backed_by_two_lines =
                evidence.backed_by_two_lines.max(answers.own_line.on_it.min(answers.other_lines.on_it));
            evidence.backed_share += share * answers.own_line.on_it as f32 / ASKED as f32;
            evidence.smooth_share += share * answers.smooth as f32 / ASKED as f32;
            evidence.agreed_share += share * f32::from(answers.is_agreed);
        }
        self.through.sort_unstable();
        self.through.dedup();
        evidence.seen_through = self.through.len() as u32;

        self.count_witnesses(pings_are_told, &mut evidence);
        evidence.joins_bed =
            members.iter().any(Suspect::is_marginal) || self.joins_bed(members.iter().rev().filter(is_central));
        evidence.has_double = evidence.seen_through > 0 && self.has_double(top, home, evidence.soundings);
        evidence
    }

    /// What the members alone say.
    fn measure(&mut self, members: &[Suspect], top: &Suspect) -> Evidence {
        self.indexes.clear();
        self.indexes.extend(members.iter().map(|member| member.index));
        self.indexes.sort_unstable();

        self.witnesses.clear();
        let mut vouched_for = false;
        for (place, member) in members.iter().enumerate() {
            let sighting = self.provenance.of(member.index);
            vouched_for |= sighting.vouched_for != 0;
            let mut as_high = members[..place].iter().rev().take_while(|other| other.height == member.height);
            if !as_high.any(|other| other.spot == member.spot) {
                self.witnesses.push(Witness { index: member.index, sighting });
            }
        }

        let scale = self.patches.scale(top.spot.row);
        let places = || members.iter().map(|member| top.spot.to(member.spot, scale));
        let axes = Axes::of(places());
        let length = axes.length(places());
        let width = axes.width(places());
        // One line of four has a quarter of the soundings.
        let is_filled = members.len() as f32 * top.bed.spacing.powi(2) >= length * width / 5.0;
        let beams = self.witnesses.iter().map(|witness| witness.sighting.beam);
        let has_beams = beams.clone().all(|beam| beam != UNKNOWN);
        Evidence {
            soundings: self.witnesses.len() as u32,
            height: top.height,
            length,
            width,
            thickness: span(members.iter().map(|member| member.depth)),
            bed_depth: top.depth + top.side.height(top.height),
            spacing: top.bed.spacing,
            beams: has_beams.then(|| span(beams.map(|beam| beam as f32)) as u32 + 1),
            is_filled,
            is_wide: width > 2.0 * CLUSTER_CELLS as f32 * scale.x.min(scale.y),
            vouched_for,
            ..Evidence::default()
        }
    }

    /// Whether the record before or after a member lies beside it and is no member, as in a file that goes ping by ping.
    fn is_in_step(&self, member: &Suspect) -> bool {
        let own = self.provenance.of(member.index);
        let scale = self.patches.scale(member.spot.row);
        let farthest = (2.0 * LINK_SPACINGS * member.bed.spacing).min(scale.x.min(scale.y));
        let is_beside = |index: u32| {
            let Some(sounding) = self.patches.soundings.get(index as usize) else { return false };
            let other = self.provenance.of(index);
            let is_next = other.file == own.file && other.record.abs_diff(own.record) == 1;
            is_next && member.spot.to(Spot::of(sounding), scale).square() <= farthest * farthest
        };
        own.ping == UNKNOWN
            && [member.index.wrapping_sub(1), member.index + 1]
                .into_iter()
                .any(|index| is_beside(index) && self.indexes.binary_search(&index).is_err())
    }

    fn count_neighbours(&self, top: &Suspect, evidence: &mut Evidence) {
        let link = LINK_SPACINGS * top.bed.spacing;
        let telling = telling_distance(evidence);
        // In the fringe of a swath the nearest are too few.
        for radius in [link, 4.0 * link] {
            evidence.neighbours = 0;
            evidence.level_neighbours = 0;
            self.patches.each_near(top.spot, radius, 1, |near| {
                if near.square > 0.0 || near.depth != top.depth {
                    evidence.neighbours += u32::from(near.square <= telling * telling);
                    let is_level = is_level(top, &near) && near.square <= link * link;
                    evidence.level_neighbours +=
                        u32::from(is_level && self.indexes.binary_search(&near.index).is_err());
                }
            });
            if evidence.neighbours as usize >= ENOUGH_NEIGHBOURS {
                return;
            }
        }
    }

    /// Counts the top's neighbours from other pings, and says whether pings can be told apart there.
    fn tell_pings(&mut self, top: &Suspect, is_in_step: bool, evidence: &mut Evidence) -> bool {
        let telling = telling_distance(evidence);
        self.find_neighbours(top);
        let own = self.provenance.of(top.index);
        let mut of_own_ping = 0;
        for (near, sighting) in self.near.iter().zip(&self.sightings) {
            let is_own_ping = is_same_ping(&own, sighting);
            of_own_ping += usize::from(is_own_ping);
            evidence.neighbours_of_other_pings += u32::from(!is_own_ping && near.square <= telling * telling);
        }

        // Times to the second put whole areas in one ping, and soundings added at a file's end seem to be of one.
        let is_thin = 3 * of_own_ping <= 2 * self.near.len();
        let pings_are_told = is_thin && (own.ping != UNKNOWN || is_in_step);
        if !pings_are_told {
            evidence.neighbours_of_other_pings = evidence.neighbours;
        }
        pings_are_told
    }

    fn find_neighbours(&mut self, member: &Suspect) {
        if self.near_point.replace(member.point) == Some(member.point) {
            return;
        }
        // That radius holds about as many as are wanted.
        let radius = (NEAREST as f32 / std::f32::consts::PI).sqrt() * member.bed.spacing;
        self.find_nearest(member, radius, NEAREST);

        // In the fringe of a swath there are few, and on a steep face they are nearly all of one ping.
        let own = self.provenance.of(member.index);
        if self.sightings.iter().filter(|other| !is_same_ping(&own, other)).count() < 2 * ENOUGH_NEIGHBOURS {
            self.find_nearest(member, 3.0 * radius, 3 * NEAREST);
        }
    }

    fn find_nearest(&mut self, member: &Suspect, radius: f32, most: usize) {
        self.patches.nearest(member.point, radius, most, &mut self.near);
        self.sightings.clear();
        self.sightings.extend(self.near.iter().map(|near| self.provenance.of(near.index)));
    }

    /// Asks a member's nearest neighbours from other pings and lines.
    fn probe(&mut self, probe: &Suspect, pings_are_told: bool) -> Answers {
        self.find_neighbours(probe);
        let own = self.provenance.of(probe.index);
        let least_height = (ON_IT * probe.height).max(0.8 * OFF_THE_BED * probe.bed.scatter);

        let mut answers = Answers::default();
        // A sounding lies within the probe's outline if it is nearer than the four of its own line round it.
        let mut nearer_of_own_line = 0;
        for (near, sighting) in self.near.iter().zip(&self.sightings) {
            let is_on_it = probe.height_of(near.offset, near.depth) > least_height;
            let is_asked = if sighting.line_id() == own.line_id() {
                nearer_of_own_line += 1;
                let is_asked = !(pings_are_told && is_same_ping(&own, sighting)) && answers.own_line.ask(is_on_it);
                answers.smooth += u32::from(is_asked && (near.depth - probe.depth).abs() <= 2.0 * probe.bed.scatter);
                is_asked
            } else {
                if !is_on_it && nearer_of_own_line < 4 {
                    self.through.push(near.index);
                }
                let is_asked = answers.other_lines.ask(is_on_it);
                answers.is_agreed |= is_asked && is_level(probe, near);
                is_asked
            };
            if is_asked && is_level(probe, near) && self.indexes.binary_search(&near.index).is_err() {
                self.witnesses.push(Witness { index: near.index, sighting: *sighting });
            }
        }
        answers
    }

    fn count_witnesses(&mut self, pings_are_told: bool, evidence: &mut Evidence) {
        let order = |Witness { sighting, index }: &Witness| {
            (sighting.line_id(), sighting.ping, sighting.file, sighting.record, *index)
        };
        self.witnesses.sort_unstable_by_key(order);
        self.witnesses.dedup_by_key(|witness| witness.index);
        evidence.witnesses = self.witnesses.len() as u32;

        let lines = self.witnesses.chunk_by(|a, b| a.sighting.line_id() == b.sighting.line_id());
        let main_line = lines.clone().max_by_key(|line| line.len()).unwrap_or_default();
        evidence.lines = lines.count() as u32;
        evidence.of_other_lines = evidence.witnesses - main_line.len() as u32;

        evidence.of_one_ping = 1;
        evidence.pings_of_other_lines = evidence.of_other_lines;
        if pings_are_told {
            let is_one_ping = |a: &Witness, b: &Witness| is_same_ping(&a.sighting, &b.sighting);
            let pings = self.witnesses.chunk_by(is_one_ping).map(<[_]>::len);
            let count = pings.clone().count() as u32;
            evidence.pings = Some(count);
            evidence.pings_of_other_lines = count - main_line.chunk_by(is_one_ping).count() as u32;
            evidence.of_one_ping = pings.max().unwrap_or(0) as u32;
        }
    }

    /// Whether one of the lowest members is within a step of a sounding on the bed.
    fn joins_bed<'m>(&self, from_the_lowest: impl Iterator<Item = &'m Suspect>) -> bool {
        from_the_lowest.take(2 * PROBES).any(|member| {
            let mut joins = false;
            self.patches.each_near(member.spot, LINK_SPACINGS * member.bed.spacing, 1, |near| {
                let is_a_step = member.height - member.height_of(near.offset, near.depth) <= member.step();
                joins |= is_a_step && self.suspects.at_point(near.point).is_none();
            });
            joins
        })
    }

    /// The highest that the bed rises round the top, as a share of its height. A slope does not count.
    fn ground_beside(&self, top: &Suspect, home: Spot) -> f32 {
        let scale = self.patches.scale(top.spot.row);
        let scope = Suspects::scope(home.column, home.row);
        // Far enough to reach the next patch.
        let distance = significant(top.depth).max(5.0 * top.bed.spacing).min(1.5 * scale.x.min(scale.y));

        let mut highest = 0.0f32;
        for (east, north) in Extent::new(-1, -1, 2, 2).cells() {
            let offset = Offset { east: east as f32 * distance, north: north as f32 * distance };
            let spot = top.spot.moved(offset, scale);
            if let Some(bed) = bed_at(self.patches, self.beds, spot).filter(|_| scope.contains(spot.column, spot.row)) {
                let depth = bed.at(Spot::node(spot.column, spot.row).to(spot, scale));
                highest = highest.max(top.height_of(offset, depth));
            }
        }
        if highest > BEYOND_SCATTER * top.bed.scatter { highest / top.height } else { 0.0 }
    }

    fn has_double(&self, top: &Suspect, home: Spot, soundings: u32) -> bool {
        let own_line = self.provenance.of(top.index).line_id();
        let nearby =
            Suspects::scope(home.column, home.row).cells().flat_map(|(column, row)| self.suspects.of_cell(column, row));
        let scale = self.patches.scale(home.row);
        // Special Order allows each line 2 m of error in position.
        let farthest = 2.0 * significant(top.depth + top.height);

        let mut pings: Vec<Sighting> = Vec::new();
        let mut alike = 0;
        let mut highest = 0.0f32;
        for other in nearby.map(|number| &self.suspects.all[number]) {
            let is_near = top.spot.to(other.spot, scale).square() <= farthest * farthest;
            let is_as_high = (top.height / 2.0..=top.height + agreement(top)).contains(&other.height);
            let sighting = self.provenance.of(other.index);
            if other.side == top.side && is_near && is_as_high && sighting.line_id() != own_line {
                alike += 1;
                highest = highest.max(other.height);
                if pings.len() < 3 && !pings.iter().any(|known| is_same_ping(known, &sighting)) {
                    pings.push(sighting);
                }
            }
        }
        pings.len() == 3 && alike >= soundings / 3 && highest >= top.height - agreement(top)
    }
}

/// What a probe's neighbours say.
#[derive(Default)]
struct Answers {
    own_line: Poll,
    other_lines: Poll,
    /// Those of its own line that find its very depth.
    smooth: u32,
    /// Whether one of another line is level with it.
    is_agreed: bool,
}

/// The answers of the nearest few of some neighbours.
#[derive(Default)]
struct Poll {
    asked: usize,
    on_it: u32,
}

impl Poll {
    /// Takes an answer, unless there are enough.
    fn ask(&mut self, is_on_it: bool) -> bool {
        if self.asked == ASKED {
            return false;
        }
        self.asked += 1;
        self.on_it += u32::from(is_on_it);
        true
    }
}

/// Within this distance a danger would show: it is at least of the significant size, and a tall one is wider.
fn telling_distance(evidence: &Evidence) -> f32 {
    significant(evidence.bed_depth).max(evidence.height / 2.0)
}

/// How far two soundings of one top may differ.
fn agreement(member: &Suspect) -> f32 {
    (OFF_THE_BED * member.bed.scatter).max(0.1 * member.height)
}

/// Whether a neighbour lies at a member's height, and is well off the bed itself.
fn is_level(member: &Suspect, near: &Neighbour) -> bool {
    let height = member.height_of(near.offset, near.depth);
    (height - member.height).abs() <= agreement(member) && height > OFF_THE_BED * member.bed.scatter
}
