//! Measures what the rules ask of a cluster.

use super::quadtree::{Point, Quadtree};
use super::raw::{RawSounding, UNKNOWN};
use super::seabed::{Outlier, Side};
use super::shape::Shape;
use super::thresholds::{
    FOOT_HEIGHT, LEVEL_HEIGHT, NARROWEST_ROCK, NEAREST, PROBES, SOLID_SOUNDINGS, SUPPORTING_HEIGHT, WIDEST_BREAK,
    range_tolerance, significant,
};

/// The facts that a cluster's verdict rests on. Lengths are in metres. Its peak is its sounding farthest from the seabed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Evidence {
    /// Its soundings. One that is given twice counts once.
    pub soundings: u32,
    /// How far its peak lies from the seabed.
    pub height: f32,
    /// How near it comes to the seabed.
    pub clearance: f32,
    /// The seabed's depth at its peak.
    pub seabed_depth: f32,
    /// The distance within which soundings are linked there.
    pub link: f32,
    /// Its greatest size in plan.
    pub length: f32,
    /// Its size across that.
    pub width: f32,
    /// From its shoalest sounding to its deepest.
    pub thickness: f32,
    /// Its sizes along its own three axes, the greatest first.
    pub sizes: [f32; 3],
    /// The lines that its soundings are of.
    pub lines: u32,
    /// Their pings, if the input numbers or times them.
    pub pings: Option<u32>,
    /// The runs of records that its soundings lie in. In input that is in ping order, these are its pings.
    pub runs: u32,
    /// How many beams lie from its first to its last, if the input numbers them.
    pub beams: Option<u32>,
    /// Whether all its soundings are known to be at one range from the sonar.
    pub is_at_one_range: bool,
    /// The standard deviation of their ranges; NaN if those are unknown.
    pub range_scatter: f32,
    /// Whether a person has designated or kept one of them.
    pub is_kept: bool,
    /// Whether its soundings come down to the seabed.
    pub joins_seabed: bool,
    /// Whether it is below the seabed, and any of them is within a link of a sounding of the seabed.
    pub touches_seabed: bool,
    /// The other soundings round its peak, near enough that an object there would show in them.
    pub neighbours: u32,
    /// The soundings of the seabed within a link of its peak that reach half its height.
    pub supporters: u32,
    /// Those of them that reach nearly all its height.
    pub level_neighbours: u32,
    /// The room between the nearest soundings on either side of its length; infinite if one side has none.
    pub room_across: f32,
    /// The share of its upper half's nearest neighbours in plan that are off the seabed too.
    pub solid_share: f32,
    /// The share of its upper half that the next beam or ping follows closely, if there are enough to tell.
    pub unbroken_share: Option<f32>,
    /// The share of its soundings that another line confirms; 0 if its peak is not confirmed.
    pub confirmed_share: f32,
    /// The soundings of other lines that find the seabed right under its upper half.
    pub seen_through: u32,
}

/// The soundings that clusters are measured against.
pub struct Surroundings<'a> {
    pub soundings: &'a [RawSounding],
    pub tree: &'a Quadtree,
    /// For each sounding, the side of the seabed that it stands off on.
    sides: Vec<Option<Side>>,
}

impl<'a> Surroundings<'a> {
    pub fn new(soundings: &'a [RawSounding], tree: &'a Quadtree, outliers: &[Outlier]) -> Self {
        let mut sides = vec![None; soundings.len()];
        for outlier in outliers {
            sides[outlier.point.index as usize] = Some(outlier.side);
        }
        Self { soundings, tree, sides }
    }

    /// `members` have the peak first.
    pub fn evidence(&self, members: &[Outlier]) -> Evidence {
        let mut members = members.to_vec();
        let is_kept = members.iter().any(|member| self.raw(&member.point).is_kept != 0);
        members.dedup_by(|one, other| one.point.distance_square(&other.point) == 0.0);
        let peak = members[0];
        let lowest = members[members.len() - 1];
        let shape = Shape::of(&members.iter().map(|member| member.point).collect::<Vec<_>>());

        let mut evidence = Evidence {
            soundings: members.len() as u32,
            height: peak.height,
            clearance: lowest.height,
            seabed_depth: peak.point.depth + peak.side.toward(peak.height),
            link: peak.link(),
            length: shape.length,
            width: shape.width,
            thickness: shape.thickness,
            sizes: shape.sizes,
            is_kept,
            joins_seabed: lowest.height <= lowest.tolerance + FOOT_HEIGHT * peak.height,
            ..Evidence::default()
        };
        self.count_pings(&members, &mut evidence);
        self.look_round_peak(&peak, &shape, &mut evidence);
        if members.len() > 1 {
            let upper = &members[..members.partition_point(|member| 2.0 * member.height >= peak.height)];
            self.probe(upper, &mut evidence);
            evidence.unbroken_share = self.unbroken_share(upper);
            evidence.touches_seabed =
                peak.side == Side::Deep && members.iter().rev().any(|one| self.touches_seabed(one));
        }
        evidence
    }

    fn raw(&self, point: &Point) -> &RawSounding {
        &self.soundings[point.index as usize]
    }

    fn side(&self, point: &Point) -> Option<Side> {
        self.sides[point.index as usize]
    }

    fn count_pings(&self, members: &[Outlier], evidence: &mut Evidence) {
        let mut raws: Vec<&RawSounding> = members.iter().map(|member| self.raw(&member.point)).collect();
        raws.sort_unstable_by_key(|raw| raw.record);
        evidence.runs = raws.chunk_by(|earlier, later| later.follows_in_ping(earlier)).count() as u32;

        raws.sort_by_key(|raw| (raw.line, raw.ping));
        evidence.lines = raws.chunk_by(|one, other| one.line == other.line).count() as u32;
        let pings = raws.chunk_by(|one, other| one.line == other.line && one.ping == other.ping).count() as u32;
        evidence.pings = raws.iter().all(|raw| raw.ping != UNKNOWN).then_some(pings);

        let beams = raws.iter().filter(|raw| raw.line == raws[0].line).map(|raw| raw.beam);
        let last_beam = beams.clone().max().filter(|beam| *beam != UNKNOWN);
        evidence.beams = last_beam.zip(beams.min()).map(|(last, first)| last - first + 1);

        let mean = raws.iter().map(|raw| raw.range).sum::<f32>() / raws.len() as f32;
        evidence.is_at_one_range = raws.iter().all(|raw| (raw.range - mean).abs() <= range_tolerance(mean));
        let squares: f32 = raws.iter().map(|raw| (raw.range - mean).powi(2)).sum();
        evidence.range_scatter = (squares / raws.len() as f32).sqrt();
    }

    fn look_round_peak(&self, peak: &Outlier, shape: &Shape, evidence: &mut Evidence) {
        // A wild depth must not send the search through the whole survey.
        let tallest = peak.height.min(evidence.seabed_depth.abs());
        let radius = significant(evidence.seabed_depth).max(NARROWEST_ROCK * tallest).min(4.0 * peak.link());
        let link = peak.link();
        self.tree.each_point(&peak.point, radius.max(link), |other| {
            if self.side(other) == Some(peak.side) {
                return;
            }
            evidence.neighbours += u32::from(other.plan_square(&peak.point) <= radius * radius);
            if other.distance_square(&peak.point) <= link * link {
                let reached = 1.0 - peak.side.toward(other.depth - peak.point.depth) / peak.height;
                evidence.supporters += u32::from(reached >= SUPPORTING_HEIGHT);
                evidence.level_neighbours += u32::from(reached >= LEVEL_HEIGHT);
            }
        });
        evidence.room_across = if evidence.soundings > 1 { self.room_across(peak, shape) } else { f32::INFINITY };
    }

    fn room_across(&self, peak: &Outlier, shape: &Shape) -> f32 {
        let [east, north] = shape.direction;
        let mut nearest = [f32::INFINITY; 2];
        self.tree.each_point(&shape.centre, peak.link(), |other| {
            let offset = [other.x - shape.centre.x, other.y - shape.centre.y].map(|offset| offset as f32);
            let along = offset[0] * east + offset[1] * north;
            let across = offset[1] * east - offset[0] * north;
            // The cluster's own ping lies along it, and wanders a little.
            if self.side(other).is_none() && across.abs() > along.abs().max(peak.spacing / 3.0) {
                let side = &mut nearest[usize::from(across > 0.0)];
                *side = side.min(across.abs());
            }
        });
        nearest[0] + nearest[1]
    }

    fn touches_seabed(&self, member: &Outlier) -> bool {
        let mut touches = false;
        self.tree.each_point(&member.point, member.link(), |other| {
            touches |=
                self.side(other) != Some(member.side) && other.distance_square(&member.point) <= member.link().powi(2);
        });
        touches
    }

    fn unbroken_share(&self, upper: &[Outlier]) -> Option<f32> {
        let record = |member: &Outlier| self.raw(&member.point).record;
        let mut members = upper.to_vec();
        members.sort_unstable_by_key(record);
        let gap = |[one, next]: &[Outlier; 2]| record(next) - record(one);
        let is_close = |[one, next]: &[Outlier; 2]| 4.0 * one.point.distance_square(&next.point) <= one.link().powi(2);
        let share =
            |unbroken: usize, all: usize| (all >= SOLID_SOUNDINGS as usize).then(|| unbroken as f32 / all as f32);

        let pairs = members.array_windows();
        let in_ping = pairs.clone().filter(|pair| gap(pair) <= WIDEST_BREAK);
        let by_beams = share(in_ping.clone().filter(|pair| gap(pair) == 1 && is_close(pair)).count(), in_ping.count());
        // A rope along the track has only one sounding in each ping.
        by_beams.or_else(|| share(pairs.clone().filter(|pair| is_close(pair)).count(), pairs.len()))
    }

    /// Looks round some soundings of the upper half, from the peak down.
    fn probe(&self, upper: &[Outlier], evidence: &mut Evidence) {
        let probes: Vec<Probe> =
            upper.iter().step_by(upper.len().div_ceil(PROBES)).map(|one| self.probe_one(one)).collect();
        let share = |count: usize| count as f32 / probes.len() as f32;

        evidence.solid_share = share(probes.iter().map(|probe| probe.on_cluster).sum()) / NEAREST as f32;
        evidence.seen_through = probes.iter().map(|probe| probe.seen_through).sum();
        if probes[0].is_confirmed {
            evidence.confirmed_share = share(probes.iter().filter(|probe| probe.is_confirmed).count());
        }
    }

    fn probe_one(&self, member: &Outlier) -> Probe {
        let own = &member.point;
        let line = self.raw(own).line;
        let mut nearest = [(f32::INFINITY, false); NEAREST];
        let mut of_other_lines = 0;
        let mut seen_through = 0;
        self.tree.each_point(own, member.link(), |other| {
            let plan = other.plan_square(own);
            let is_off = self.side(other) == Some(member.side);
            if other.distance_square(own) == 0.0 {
                return;
            }
            if self.raw(other).line != line {
                of_other_lines += u32::from(is_off && other.distance_square(own) <= member.link().powi(2));
                seen_through += u32::from(!is_off && plan <= (member.spacing / 2.0).powi(2));
            }
            if plan < nearest[NEAREST - 1].0 {
                nearest[NEAREST - 1] = (plan, is_off);
                nearest.sort_by(|one, other| one.0.total_cmp(&other.0));
            }
        });
        // One flier of another line confirms nothing.
        Probe {
            on_cluster: nearest.iter().filter(|(_, is_off)| *is_off).count(),
            is_confirmed: of_other_lines >= 2,
            seen_through,
        }
    }
}

/// What lies round one sounding of a cluster.
struct Probe {
    /// How many of its nearest neighbours in plan are off the seabed too.
    on_cluster: usize,
    is_confirmed: bool,
    seen_through: u32,
}
