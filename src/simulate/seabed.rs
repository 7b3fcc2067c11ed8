//! Seabeds whose depth is known everywhere.

use std::str::FromStr;

use super::random::unit;
use crate::model::{Range, choose};
use crate::system::vector::vectorised;
use crate::{Error, Result};

/// The kind of seabed and survey to simulate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scene {
    /// A gently rolling seabed with small rocks.
    #[default]
    Rocks,
    /// A dredged channel with steep banks.
    Channel,
    /// A field of sand waves.
    SandWaves,
    /// A hull with a deckhouse and a funnel.
    Wreck,
    /// A slope of 30 degrees, with rocks.
    Slope,
    /// Single-beam lines far apart, over banks and hollows.
    SingleBeam,
    /// Two overlapping lines, the second with a tide error of 2.5 % of the depth.
    TideOffset,
    /// The wreck, with a mast 0.25 m across on its foredeck.
    Mast,
    /// A rolling seabed with a row of piles.
    Piles,
    /// Man-made hazards, sounded by beams that are cast as rays, with the sonar's own kinds of noise.
    Harbour,
}

impl FromStr for Scene {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let names = [
            ("rocks", Self::Rocks),
            ("channel", Self::Channel),
            ("sand-waves", Self::SandWaves),
            ("wreck", Self::Wreck),
            ("mast", Self::Mast),
            ("piles", Self::Piles),
            ("slope", Self::Slope),
            ("single-beam", Self::SingleBeam),
            ("tide-offset", Self::TideOffset),
            ("harbour", Self::Harbour),
        ];
        choose(text, &names)
    }
}

/// Something standing on a simulated seabed.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Feature {
    /// The easting of its top.
    pub x: f64,
    /// The northing of its top.
    pub y: f64,
    /// The depth there.
    pub least_depth: f64,
    /// How far it stands above the seabed.
    pub height: f64,
    /// How wide it is.
    pub diameter: f64,
    /// What it is, such as `rock` or `chain`.
    pub kind: &'static str,
}

/// Positions here are metres from the survey's south-west corner.
pub(super) struct Seabed {
    scene: Scene,
    depth: f64,
    /// How much larger everything is than in 20 m of water.
    scale: f64,
    size: (f64, f64),
    /// Rocks lie one to a square of a grid with this many squares a side, so finding one is a look-up.
    squares: usize,
    pub rocks: Vec<Feature>,
    /// Piles and masts: so thin that a sounder hits their sides more than their tops.
    pub uprights: Vec<Feature>,
}

/// A smooth wave of period 1 and amplitude 1, far cheaper than a sine.
#[inline(always)]
fn wave(turns: f64) -> f64 {
    let phase = 2.0 * (turns - turns.floor()) - 1.0;
    4.0 * phase * (phase.abs() - 1.0)
}

impl Seabed {
    pub fn new(scene: Scene, depth: f64, scale: f64, size: (f64, f64), rocks: usize, seed: u64) -> Self {
        let squares = (rocks as f64).sqrt().ceil() as usize;
        let mut seabed = Self { scene, depth, scale, size, squares, rocks: Vec::new(), uprights: Vec::new() };
        let rock = |index: usize| {
            let draw = |which: u64| unit(seed ^ 0x0072_6f63_6b73, index as u64 * 4 + which);
            let place =
                |square: usize, which, side: f64| (square as f64 + 0.25 + 0.5 * draw(which)) * side / squares as f64;
            let x = place(index % squares, 0, size.0);
            let y = place(index / squares, 1, size.1);
            let widest = size.0.min(size.1) / squares as f64 / 2.0;
            let height = scale * (1.0 + 3.0 * draw(2));
            let diameter = widest.min(scale * (0.7 + 1.7 * draw(3)));
            Feature { x, y, least_depth: seabed.base_depth(x, y) - height, height, diameter, kind: "rock" }
        };
        seabed.rocks = (0..rocks).map(rock).collect();
        seabed
    }

    /// The same with a row of piles along the middle, and with the scene's mast if it has one.
    pub fn with_uprights(mut self, piles: usize, seed: u64) -> Self {
        let (width, length) = self.size;
        for pile in 0..piles {
            let draw = |which: u64| unit(seed ^ 0x0070_696c_6573, pile as u64 * 4 + which);
            let x = width * (0.3 + 0.01 * draw(0));
            let y = length * (pile as f64 + 0.5) / piles as f64;
            let height = self.base_depth(x, y) * (0.3 + 0.6 * draw(1));
            let diameter = self.scale * (0.3 + 0.3 * draw(2));
            self.uprights.push(Feature {
                x,
                y,
                least_depth: self.base_depth(x, y) - height,
                height,
                diameter,
                kind: "pile",
            });
        }
        if self.scene == Scene::Mast {
            // Eleven metres along the hull from the funnel.
            let x = width / 2.0 + 8.8 * self.scale;
            let y = length / 2.0 + 6.6 * self.scale;
            let height = (9.0 * self.scale).min(0.7 * self.base_depth(x, y));
            self.uprights.push(Feature {
                x,
                y,
                least_depth: self.base_depth(x, y) - height,
                height,
                diameter: 0.25 * self.scale,
                kind: "mast",
            });
        }
        self
    }

    /// The rocks, the wreck's funnel, and the piles and masts.
    pub fn features(&self) -> Vec<Feature> {
        let x = self.size.0 / 2.0;
        let y = self.size.1 / 2.0;
        let funnel = Feature {
            x,
            y,
            least_depth: self.base_depth(x, y),
            height: 7.5 * self.scale,
            diameter: 1.5 * self.scale,
            kind: "wreck",
        };
        let funnel = matches!(self.scene, Scene::Wreck | Scene::Mast).then_some(funnel);
        self.rocks.iter().copied().chain(funnel).chain(self.uprights.iter().copied()).collect()
    }

    /// The depth without rocks.
    #[inline(always)]
    fn base_depth(&self, x: f64, y: f64) -> f64 {
        self.base_depth_of(self.scene, x, y)
    }

    #[inline(always)]
    fn base_depth_of(&self, scene: Scene, x: f64, y: f64) -> f64 {
        let shrink = self.scale.recip();
        let u = (x - self.size.0 / 2.0) * shrink;
        let v = (y - self.size.1 / 2.0) * shrink;
        let rolling = 0.8 * wave(u * (1.0 / 190.0) + v * (1.0 / 610.0)) + 0.3 * wave(v * (1.0 / 83.0));
        let relief = match scene {
            Scene::Rocks | Scene::TideOffset | Scene::Piles | Scene::Harbour => rolling,
            Scene::Channel => {
                0.2 * rolling + (self.size.0 * shrink / 18.0 - (u + 0.2 * v).abs() / 3.0).clamp(-6.0, 0.0)
            }
            Scene::SandWaves => rolling + 0.9 * wave((u + 2.0 * v) * (1.0 / 50.0)),
            Scene::Slope => 0.3 * rolling + (x * shrink).max(-5.0) * 0.577,
            Scene::SingleBeam => {
                3.0 * wave(u * (1.0 / 530.0) + v * (1.0 / 870.0)) + 1.2 * wave(u * (1.0 / 270.0) - v * (1.0 / 210.0))
            }
            Scene::Wreck | Scene::Mast => {
                let along = 0.8 * u + 0.6 * v;
                let across = 0.8 * v - 0.6 * u;
                let hull = (along / 20.0).powi(4) + (across / 4.0).powi(2) < 1.0;
                let deckhouse = along.abs() < 4.0 && across.abs() < 2.0;
                let funnel = along * along + across * across < 0.75 * 0.75;
                0.3 * rolling - 3.5 * f64::from(hull) - 2.0 * f64::from(deckhouse) - 2.0 * f64::from(funnel)
            }
        };
        self.depth + self.scale * relief
    }

    pub fn depth_at(&self, x: f64, y: f64) -> f64 {
        let is_under = |upright: &&Feature| (x - upright.x).hypot(y - upright.y) < upright.diameter / 2.0;
        let tops = self.uprights.iter().filter(is_under).map(|upright| upright.least_depth);
        tops.fold(self.with_rocks(self.base_depth(x, y), x, y), f64::min)
    }

    /// The depths at many positions, without piles and masts. The default scene has its own loop, which has no branch.
    pub fn depths_at(&self, xs: &[f64], ys: &[f64], depths: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                let all = depths.iter_mut().zip(xs.iter().zip(ys));
                match self.scene {
                    Scene::Rocks => {
                        for (depth, (x, y)) in all {
                            *depth = self.base_depth_of(Scene::Rocks, *x, *y);
                        }
                    }
                    scene => {
                        for (depth, (x, y)) in all {
                            *depth = self.base_depth_of(scene, *x, *y);
                        }
                    }
                }
            },
        );
        // Most swaths pass no rock's row.
        let Range { min, max } = Range::of(ys);
        let row = |y: f64| ((y * (self.squares as f64 / self.size.1)) as usize).min(self.squares);
        let near = self
            .rocks
            .iter()
            .skip(row(min).saturating_sub(1) * self.squares)
            .take((row(max) - row(min) + 3) * self.squares);
        if xs.len() < 4 * self.squares
            || near.into_iter().any(|rock| (min - rock.diameter..max + rock.diameter).contains(&rock.y))
        {
            depths
                .iter_mut()
                .zip(xs.iter().zip(ys))
                .for_each(|(depth, (x, y))| *depth = self.with_rocks(*depth, *x, *y));
        }
    }

    #[inline(always)]
    fn with_rocks(&self, base_depth: f64, x: f64, y: f64) -> f64 {
        let square = |at: f64, side: f64| (at * (self.squares as f64 / side)) as i32 as usize;
        let Some(rock) =
            self.rocks.get(square(y, self.size.1).wrapping_mul(self.squares).wrapping_add(square(x, self.size.0)))
        else {
            return base_depth;
        };
        let distance = (x - rock.x).powi(2) + (y - rock.y).powi(2);
        let radius = (rock.diameter / 2.0).powi(2);
        // A boulder: a rounded top and steep sides.
        if distance < radius {
            base_depth.min(rock.least_depth + rock.height * (distance / radius).powi(2))
        } else {
            base_depth
        }
    }
}
