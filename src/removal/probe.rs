//! Asks a survey's own soundings where a shoal lies, and whether its place was sounded.
//!
//! The soundings come in no order and perhaps more than once, so no answer depends on either.

use std::sync::Mutex;

use leadline_algorithms::Extent;

use super::compare::in_degrees;
use super::shoal::{Removal, notable};
use crate::Result;
use crate::geodesy::Transformers;
use crate::model::{Bounds, Lattice};
use crate::system::{lock, unshare};

/// The narrowest gap in a survey that can hide a rock: so many metres, or this share of the depth if that is more. It is
/// three quarters of the cube that S-44's Order 1a must detect.
const GAP_METRES: f64 = 1.5;
const GAP_SHARE: f64 = 0.075;

/// The most squares along a side of a place that is checked for gaps.
const MOST_SQUARES: f64 = 64.0;

/// Depths are stored to the centimetre, so closer ones are equal.
const SAME_DEPTH: f32 = 0.011;

const METRES_A_DEGREE: f64 = 111_130.0;

/// A question about one place.
pub trait Probe: Send {
    fn bounds(&self) -> Bounds;

    /// Takes a sounding, or a grid's cell, that meets the bounds.
    fn add(&mut self, place: Bounds, depth: f32);
}

/// Finds the sounding that gave a shoal its depth.
pub struct Locator {
    cell: Bounds,
    depth: f32,
    /// The least difference from that depth so far, and the places with about that difference.
    nearest: f32,
    places: Vec<(Bounds, f32)>,
}

impl Locator {
    pub fn new(removal: &Removal) -> Self {
        Self { cell: removal.place, depth: removal.depth, nearest: notable(removal.depth), places: Vec::new() }
    }

    /// Moves the shoal to the middle one of the soundings that were found, if there are any.
    pub fn apply(mut self, removal: &mut Removal, transformers: &mut Transformers) -> Result<()> {
        self.places.retain(|(_, difference)| *difference <= self.nearest + SAME_DEPTH);
        let places = || self.places.iter().map(|(place, _)| *place);
        let Some((x, y)) = places().reduce(Bounds::union).map(|all| all.centre()) else { return Ok(()) };
        let off_middle = |place: &Bounds| [(place.centre().0 - x).hypot(place.centre().1 - y), place.west, place.south];
        let middle =
            places().min_by(|a, b| off_middle(a).partial_cmp(&off_middle(b)).unwrap_or(std::cmp::Ordering::Equal));

        removal.place = middle.unwrap_or(self.cell);
        removal.degrees = in_degrees(removal.place, removal.crs(), transformers)?;
        Ok(())
    }
}

impl Probe for Locator {
    fn bounds(&self) -> Bounds {
        self.cell
    }

    fn add(&mut self, place: Bounds, depth: f32) {
        let difference = (depth - self.depth).abs();
        if difference <= (self.nearest + SAME_DEPTH).min(notable(self.depth)) {
            self.nearest = self.nearest.min(difference);
            let Bounds { west, south, east, north } = self.cell;
            let within =
                Bounds::new(place.west.max(west), place.south.max(south), place.east.min(east), place.north.min(north));
            self.places.push((within, difference));
        }
    }
}

/// Finds whether a survey has left no gap at a shoal's place. The place is cut into squares, and each must be sounded.
pub struct SpotCheck {
    squares: Lattice,
    extent: Extent,
    is_sounded: Vec<bool>,
}

impl SpotCheck {
    pub fn new(removal: &Removal) -> Self {
        let crs = removal.crs();
        let (x, y) = removal.place.centre();
        let gap = GAP_METRES.max(GAP_SHARE * f64::from(removal.depth_now.unwrap_or(removal.depth)));
        let [across, up] = match crs.is_geographic() {
            true => [gap / METRES_A_DEGREE / y.to_radians().cos().max(1e-3), gap / METRES_A_DEGREE],
            false => [gap, gap],
        };
        let width = (removal.place.east - removal.place.west).max(across);
        let height = (removal.place.north - removal.place.south).max(up);

        // Where nothing stood out, any sounding in the cell shows that the seabed is deeper.
        let most = if removal.stands_out { MOST_SQUARES } else { 1.0 };
        let [columns, rows] = [width / across, height / up].map(|squares| squares.floor().clamp(1.0, most));
        let extent = Extent::new(0, 0, columns as i32, rows as i32);
        let squares =
            Lattice { crs, anchor: (x - width / 2.0, y - height / 2.0), step: (width / columns, height / rows) };
        Self { squares, extent, is_sounded: vec![false; extent.len()] }
    }

    pub fn is_sounded(&self) -> bool {
        !self.is_sounded.contains(&false)
    }
}

impl Probe for SpotCheck {
    fn bounds(&self) -> Bounds {
        self.squares.bounds(self.extent)
    }

    fn add(&mut self, place: Bounds, _depth: f32) {
        let (column, row) = self.squares.cell_at(place.west, place.south);
        let is_point = place.west == place.east;
        let squares = if is_point { Extent::cell(column, row) } else { self.squares.cover(place) };
        for (column, row) in squares.intersection(&self.extent).cells() {
            if let Some(index) = self.extent.index(column, row) {
                self.is_sounded[index] = true;
            }
        }
    }
}

/// Probes in one CRS, which take soundings from many threads.
pub struct Probes<P> {
    probes: Vec<Mutex<P>>,
    /// Each probe's bounds and number, from west to east.
    sorted: Vec<(Bounds, usize)>,
    widest: f64,
}

impl<P: Probe> Probes<P> {
    pub fn new(probes: Vec<P>) -> Self {
        let mut sorted: Vec<(Bounds, usize)> = probes.iter().map(Probe::bounds).zip(0..).collect();
        sorted.sort_by(|a, b| a.0.west.total_cmp(&b.0.west));
        let widest = sorted.iter().map(|(bounds, _)| bounds.east - bounds.west).fold(0.0, f64::max);
        Self { probes: probes.into_iter().map(Mutex::new).collect(), sorted, widest }
    }

    pub fn bounds(&self) -> Option<Bounds> {
        self.sorted.iter().map(|(bounds, _)| *bounds).reduce(Bounds::union)
    }

    pub fn add(&self, place: Bounds, depth: f32) {
        let first = self.sorted.partition_point(|(bounds, _)| bounds.west < place.west - self.widest);
        let near = self.sorted[first..].iter().take_while(|(bounds, _)| bounds.west <= place.east);
        for (_, number) in near.filter(|(bounds, _)| bounds.meets(place)) {
            lock(&self.probes[*number]).add(place, depth);
        }
    }

    /// In the order in which they were given.
    pub fn into_answers(self) -> Vec<P> {
        self.probes.into_iter().map(unshare).collect()
    }
}
