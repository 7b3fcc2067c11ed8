//! The seabed under each patch: a plane, and the scatter of the soundings about it.
//!
//! Both come from medians over the patch and the eight round it, so that neither noise nor a rock moves
//! them. The scatter is measured, since a TVU may be assumed and says nothing of rough ground.

use super::patches::{Offset, Parting, Patches, Point, Spot};
use super::rank::{Few, Ranked};
use super::scales::{cautious_sigma, least_scatter, significant, stated_sigma};
use crate::Extent;
use crate::confidence::MAD;

/// The soundings of a patch that are ranked, however many it has.
const SAMPLE: usize = 16;

/// The expected values of the ranks of a normal sample that [`Ranks`] uses, by the sample's size (Blom, 1958).
const DEEP_SCORES: [f32; SAMPLE + 1] =
    [0.0, 0.0, 0.59, 0.87, 0.30, 0.50, 0.64, 0.35, 0.47, 0.57, 0.38, 0.46, 0.54, 0.39, 0.45, 0.51, 0.40];
const OUTER_SCORES: [f32; SAMPLE + 1] =
    [0.0, 0.0, 0.59, 0.87, 1.05, 1.18, 0.64, 0.76, 0.85, 0.93, 1.00, 1.06, 0.79, 0.85, 0.90, 0.95, 0.99];

/// Noise widens one side of a patch's depths only. So the narrower side's spread is taken, times this, where
/// that is less than the spread of both: chance alone seldom makes the two differ by more.
const ONE_SIDED: f32 = 2.0;

/// A patch with fewer soundings does not show its scatter.
const FOR_SCATTER: usize = 4;

/// What a patch's own soundings say.
#[derive(Clone, Copy, Default)]
struct Ranks {
    count: u32,
    /// Their mean position, in cells from the node.
    east: f32,
    north: f32,
    /// The depth that two thirds of them do not pass. What one of two lines sees above the bed cannot move it.
    deep: f32,
    /// How many standard deviations that should lie below the middle.
    deep_score: f32,
    /// Their standard deviation by ranks, slope included.
    spread: f32,
}

impl Ranks {
    fn of(points: &[Point]) -> Self {
        let size = points.len().min(SAMPLE);
        if size == 0 {
            return Self::default();
        }
        let mut depths = [f32::INFINITY; SAMPLE];
        let mut east = 0.0;
        let mut north = 0.0;
        for (place, depth) in depths[..size].iter_mut().enumerate() {
            let point = &points[if size == SAMPLE { place * points.len() / SAMPLE } else { place }];
            *depth = point.depth;
            east += point.east;
            north += point.north;
        }

        let depths = Ranked::new(depths, size);
        let tail = size / 6;
        let middle = (depths.at((size - 1) / 2) + depths.at(size / 2)) / 2.0;
        let above = middle - depths.at(tail);
        let below = depths.at(size - 1 - tail) - middle;
        Self {
            count: points.len() as u32,
            east: east / size as f32,
            north: north / size as f32,
            deep: depths.at(2 * size / 3),
            deep_score: DEEP_SCORES[size],
            spread: ((above + below) / 2.0).min(ONE_SIDED * above.min(below)) / OUTER_SCORES[size],
        }
    }
}

#[derive(Clone, Copy)]
pub struct Bed {
    /// The plane's depth at the node of the patch's cell.
    pub depth: f32,
    /// Metres deeper for each metre east and north.
    pub slope: Offset,
    /// The standard deviation of soundings about the plane.
    pub scatter: f32,
    /// The usual distance between soundings, in metres.
    pub spacing: f32,
}

impl Bed {
    /// How much deeper the plane is at an offset.
    #[inline]
    pub fn fall(&self, offset: Offset) -> f32 {
        self.slope.east * offset.east + self.slope.north * offset.north
    }

    /// The plane's depth at an offset from the node.
    #[inline]
    pub fn at(&self, offset: Offset) -> f32 {
        self.depth + self.fall(offset)
    }
}

/// The bed of each patch in `cells`. It is `None` where the soundings are too few, or lie along one track.
pub fn beds(patches: &Patches, cells: Extent) -> Vec<Option<Bed>> {
    let ranks: Vec<Ranks> = (0..patches.count()).map(|patch| Ranks::of(patches.of_patch(patch))).collect();
    let mut beds = vec![None; patches.count()];
    for (column, row) in cells.cells() {
        let Some(parting) = patches.parting(column, row) else { continue };
        for patch in parting.patches().filter(|patch| ranks[*patch].count > 0) {
            beds[patch] =
                Surroundings::of(patches, &ranks, Spot::node(column, row), parting, patch).bed(patches, patch);
        }
    }
    beds
}

/// The bed of the patch that holds a spot.
#[inline]
pub fn bed_at(patches: &Patches, beds: &[Option<Bed>], spot: Spot) -> Option<Bed> {
    beds[patches.parting(spot.column, spot.row)?.patch(spot.east, spot.north)]
}

/// A patch and the eight round it, row by row.
struct Surroundings {
    ranks: [Ranks; 9],
    /// Their mean positions, from the node of the middle one's cell.
    places: [Offset; 9],
    /// The middle one's centre, from the same node, and its sides.
    centre: Offset,
    size: Offset,
}

impl Surroundings {
    #[inline]
    fn of(patches: &Patches, all: &[Ranks], node: Spot, parting: Parting, patch: usize) -> Self {
        let scale = patches.scale(node.row);
        let side = (parting.parts as f32).recip();
        let own = patch as u32 - parting.first;
        let east = ((own % parting.parts) as f32 + 0.5) * side - 0.5;
        let north = ((own / parting.parts) as f32 + 0.5) * side - 0.5;

        let mut ranks = [Ranks::default(); 9];
        let mut places = [Offset::default(); 9];
        for place in 0..9 {
            let east = east + ((place % 3) as f32 - 1.0) * side;
            let north = north + ((place / 3) as f32 - 1.0) * side;
            let columns = i32::from(east > 0.5) - i32::from(east < -0.5);
            let rows = i32::from(north > 0.5) - i32::from(north < -0.5);
            if let Some(parting) = patches.parting(node.column + columns, node.row + rows) {
                let found = all[parting.patch(east - columns as f32, north - rows as f32)];
                ranks[place] = found;
                places[place] = Offset {
                    east: (columns as f32 + found.east) * scale.x,
                    north: (rows as f32 + found.north) * scale.y,
                };
            }
        }
        let centre = Offset { east: east * scale.x, north: north * scale.y };
        Self { ranks, places, centre, size: Offset { east: side * scale.x, north: side * scale.y } }
    }

    fn sounded(&self) -> impl Iterator<Item = (&Ranks, Offset)> {
        self.ranks.iter().zip(self.places).filter(|(ranks, _)| ranks.count > 0)
    }

    fn bed(&self, patches: &Patches, patch: usize) -> Option<Bed> {
        if !self.spans_an_area() {
            return None;
        }
        let slope = Offset {
            east: self.slope([0, 1, 3, 4, 6, 7], 1, |offset| offset.east, self.size.east),
            north: self.slope([0, 1, 2, 3, 4, 5], 3, |offset| offset.north, self.size.north),
        };
        let mut bed = Bed { depth: 0.0, slope, scatter: 0.0, spacing: self.spacing() };

        let spread = self.spread();
        let level =
            |ranks: &Ranks, place: Offset| ranks.deep - ranks.deep_score * spread.unwrap_or(0.0) - bed.fall(place);
        let mut levels = Few::<12>::new();
        for (ranks, place) in self.sounded() {
            levels.push(level(ranks, place));
        }
        let depth = levels.median();
        let mut misfits = Few::<12>::new();
        for (ranks, place) in self.sounded() {
            misfits.push((level(ranks, place) - depth).abs());
        }
        let roughness = MAD * misfits.median();

        // Seldom needed, and seldom in the cache.
        let sounding = || &patches.soundings[patches.of_patch(patch)[0].index as usize];
        let scatter = match spread {
            Some(spread) => (self.without_slope(spread, slope).powi(2) + roughness * roughness).sqrt(),
            None => roughness.max(cautious_sigma(sounding()) as f32),
        };
        bed.depth = depth;
        let depth_here = bed.at(self.centre);
        // A shoal of fish over most of the nine must not pass for scatter.
        let usual_most = significant(depth_here) / 4.0;
        let most = if scatter > usual_most { usual_most.max(stated_sigma(sounding()) as f32) } else { usual_most };
        bed.scatter = scatter.min(most).max(least_scatter(depth_here));
        Some(bed)
    }

    /// Whether the sounded patches are enough for a median, and lie further apart than a track is wide.
    fn spans_an_area(&self) -> bool {
        let count = self.sounded().count();
        if count < 4 {
            return false;
        }
        if count >= 7 {
            return true;
        }
        let in_patches =
            |place: Offset| Offset { east: place.east / self.size.east, north: place.north / self.size.north };
        super::shape::Axes::of(self.sounded().map(|(_, place)| in_patches(place))).minor_deviation > 0.15
    }

    /// The median slope between patches that are `step` places apart. Beside a wall half the pairs are
    /// level, and the gentler middle value is theirs.
    #[inline]
    fn slope(&self, firsts: [usize; 6], step: usize, along: impl Fn(Offset) -> f32, size: f32) -> f32 {
        let mut slopes = Few::<8>::new();
        for first in firsts {
            let second = first + step;
            let run = along(self.places[second]) - along(self.places[first]);
            if self.ranks[first].count > 0 && self.ranks[second].count > 0 && run > size / 4.0 {
                slopes.push((self.ranks[second].deep - self.ranks[first].deep) / run);
            }
        }
        if slopes.len() == 0 {
            return 0.0;
        }
        let [lower, upper] = slopes.middle();
        if upper - lower < 0.25 { lower.midpoint(upper) } else { 0.0f32.clamp(lower, upper) }
    }

    /// The median spread, if most of the patches show one.
    fn spread(&self) -> Option<f32> {
        let mut spreads = Few::<12>::new();
        for ranks in self.ranks.iter().filter(|ranks| ranks.count as usize >= FOR_SCATTER) {
            spreads.push(ranks.spread);
        }
        (2 * spreads.len() > self.sounded().count()).then(|| spreads.middle()[0])
    }

    /// A spread less what the slope gives a patch. Where that is nearly all, the rest is too ill known to go by.
    fn without_slope(&self, spread: f32, slope: Offset) -> f32 {
        let of_slope = ((slope.east * self.size.east).powi(2) + (slope.north * self.size.north).powi(2)) / 12.0;
        (spread * spread - of_slope).max(spread * spread / 4.0).sqrt()
    }

    /// From the fuller patches, since those at a survey's edge are only partly sounded.
    fn spacing(&self) -> f32 {
        let counts = self.ranks.map(|ranks| ranks.count as f32);
        let total: f32 = counts.iter().sum();
        let usual = counts.iter().map(|count| count * count).sum::<f32>() / total;
        (self.size.east * self.size.north / usual).sqrt()
    }
}
