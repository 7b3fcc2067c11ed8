//! The things that stand in the harbour.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DMat3, DVec3};

use super::solid::{Frame, Solid};
use crate::simulate::random::Random;

type Build = fn(&mut Builder);

/// A kind of hazard by its name, and how one is built.
const KINDS: [(&str, Build); 14] = [
    ("cube_1m", |builder| builder.block(0.0, DVec3::splat(1.0))),
    ("pile", pile),
    ("pipe", pipe_span),
    ("container", |builder| builder.block(0.0, DVec3::new(6.1, 2.4, 2.6))),
    ("mast", leaning_mast),
    ("cable", cable),
    ("boulder", boulder),
    ("frame", frame),
    ("chain", chain),
    ("cube_2m", |builder| builder.block(0.0, DVec3::splat(2.0))),
    ("wreck", wreck),
    ("fish_farm", fish_farm),
    ("wall", wall),
    ("ribs", ribs),
];

/// A curved rod is built of this many straight ones.
const PIECES: u32 = 12;

pub struct Hazard {
    pub kind: &'static str,
    /// The middle of its foot, on the seabed.
    pub foot: DVec3,
    /// How far it reaches from there in plan.
    pub reach: f64,
    pub solids: Vec<Solid>,
}

impl Hazard {
    /// The kinds follow each other by number. A third lie along the track, a third across it and a third askew.
    pub fn new(number: usize, foot: DVec3, random: Random) -> Self {
        let (kind, build) = KINDS[number % KINDS.len()];
        let heading = match number % 3 {
            0 => random.between(0, -0.03, 0.03),
            1 => random.between(0, -0.03, 0.03) + FRAC_PI_2,
            _ => random.between(0, 0.0, PI),
        };
        let half_turn = if random.chance(1, 0.5) { PI } else { 0.0 };
        let rotation = DMat3::from_rotation_z(heading + half_turn);
        let mut builder = Builder { foot, rotation, random, draws: 2, solids: Vec::new() };
        build(&mut builder);

        let solids = builder.solids;
        let reach = solids.iter().map(|solid| solid.reach_from(foot)).fold(0.0, f64::max);
        Self { kind, foot, reach, solids }
    }

    pub fn top(&self) -> DVec3 {
        self.solids.iter().map(Solid::top).fold(self.foot, |top, other| if other.z < top.z { other } else { top })
    }
}

/// Builds in a hazard's own axes: along it, across it, and up from its foot.
struct Builder {
    foot: DVec3,
    rotation: DMat3,
    random: Random,
    draws: u64,
    solids: Vec<Solid>,
}

impl Builder {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.draws += 1;
        self.random.between(self.draws, low, high)
    }

    /// A height between two limits that leaves a third of the water above it.
    fn height(&mut self, low: f64, high: f64) -> f64 {
        self.between(low, high).min(self.foot.z * 2.0 / 3.0)
    }

    fn place(&self, own: DVec3) -> DVec3 {
        self.foot + self.rotation * own.with_z(-own.z)
    }

    /// A block that stands on the seabed, so far along. It is sunk a metre, since the seabed is not level.
    fn block(&mut self, along: f64, size: DVec3) {
        let centre = self.place(DVec3::new(along, 0.0, (size.z - 1.0) / 2.0));
        let half = (size + DVec3::Z) / 2.0;
        self.solids.push(Solid::Block(Frame { centre, half, rotation: self.rotation }));
    }

    fn rod(&mut self, from: [f64; 3], to: [f64; 3], radius: f64) {
        self.solids.push(Solid::Rod { from: self.place(from.into()), to: self.place(to.into()), radius });
    }

    /// A rod along a path, whose argument goes from 0 to 1.
    fn curve(&mut self, radius: f64, path: impl Fn(f64) -> [f64; 3]) {
        let at = |piece: u32| path(f64::from(piece) / f64::from(PIECES));
        for piece in 0..PIECES {
            self.rod(at(piece), at(piece + 1), radius);
        }
    }
}

fn boulder(builder: &mut Builder) {
    let half = DVec3::new(builder.between(0.7, 2.0), builder.between(0.7, 1.5), builder.height(1.0, 2.5));
    builder.solids.push(Solid::Ellipsoid(Frame { centre: builder.foot, half, rotation: builder.rotation }));
}

fn pile(builder: &mut Builder) {
    let height = builder.height(2.0, 8.0);
    let radius = builder.between(0.1, 0.3);
    builder.rod([0.0; 3], [0.0, 0.0, height], radius);
}

fn leaning_mast(builder: &mut Builder) {
    let height = builder.height(4.0, 10.0);
    let lean = height * builder.between(0.2, 0.8);
    builder.rod([-lean / 2.0, 0.0, 0.0], [lean / 2.0, 0.0, height], 0.1);
}

fn pipe_span(builder: &mut Builder) {
    let height = builder.height(1.2, 3.0);
    let length = builder.between(10.0, 18.0);
    builder.curve(0.2, |share| [(share - 0.5) * length, 0.0, height * (PI * share).sin()]);
}

/// A cable that sags between two risers.
fn cable(builder: &mut Builder) {
    let height = builder.height(3.0, 7.0);
    let half = builder.between(4.0, 8.0);
    builder.curve(0.03, |share| [(2.0 * share - 1.0) * half, 0.0, height - 0.4 * (PI * share).sin()]);
    for end in [-half, half] {
        builder.rod([end, 0.0, 0.0], [end, 0.0, height], 0.04);
    }
}

/// A mooring chain that curves up from its anchor.
fn chain(builder: &mut Builder) {
    let height = builder.height(5.0, 12.0);
    let length = builder.between(6.0, 14.0);
    builder.curve(0.04, |share| [(share - 0.5) * length, 0.0, height * share * (0.3 + 0.7 * share)]);
}

/// An open frame of tubes on four legs.
fn frame(builder: &mut Builder) {
    let height = builder.height(2.0, 5.0);
    let half = builder.between(1.5, 3.0);
    let corners = [[-half, -half], [half, -half], [half, half], [-half, half]];
    for (corner, [x, y]) in corners.into_iter().enumerate() {
        let [next_x, next_y] = corners[(corner + 1) % corners.len()];
        builder.rod([x, y, 0.0], [x, y, height], 0.08);
        builder.rod([x, y, height], [next_x, next_y, height], 0.08);
    }
}

/// A hull with a deckhouse, and a boom that juts out over its side.
fn wreck(builder: &mut Builder) {
    let deck = builder.height(1.8, 3.0);
    let length = builder.between(10.0, 16.0);
    let boom = builder.height(deck + 2.0, deck + 4.0);
    builder.block(0.0, DVec3::new(length, 4.0, deck));
    builder.block(-length / 4.0, DVec3::new(2.5, 2.5, deck + 1.2));
    builder.rod([2.0, 0.0, deck], [2.0, 0.0, boom - 0.8], 0.08);
    builder.rod([2.0, 0.0, boom - 0.8], [2.0, 5.0, boom], 0.08);
}

/// A grid of ropes in mid-water, on one mooring line.
fn fish_farm(builder: &mut Builder) {
    let height = builder.height(5.0, 10.0);
    for step in [-3.0, -1.5, 0.0, 1.5, 3.0] {
        builder.rod([step, -3.0, height], [step, 3.0, height], 0.02);
        builder.rod([-3.0, step, height], [3.0, step, height], 0.02);
    }
    builder.rod([-3.0, -3.0, height], [-6.0, -5.0, 0.0], 0.01);
}

fn wall(builder: &mut Builder) {
    let size = DVec3::new(builder.between(8.0, 18.0), 0.5, builder.height(2.0, 7.0));
    builder.block(0.0, size);
}

/// What is left of a wooden hull.
fn ribs(builder: &mut Builder) {
    let height = builder.height(1.5, 3.5);
    for rib in -3..=3 {
        let along = 1.3 * f64::from(rib);
        for side in [-1.0, 1.0] {
            builder.rod([along, side, 0.0], [along, 2.0 * side, height], 0.07);
        }
    }
}
