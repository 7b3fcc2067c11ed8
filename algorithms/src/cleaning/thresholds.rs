//! Every threshold of cleaning, with its reason. Lengths are in metres, and a spacing is the usual distance between
//! soundings at that place.

// What matters to a ship.

/// The size of the smallest object that matters: S-44's cube of 1 m, or a twentieth of the depth if that is more.
#[inline]
pub fn significant(depth: f32) -> f32 {
    (depth.abs() / 20.0).max(1.0)
}

/// A cluster lower than this share of the significant size is within the TVU that Order 1 allows, so nobody is asked.
pub const WORTH_REVIEW: f32 = 2.0 / 3.0;

// The seabed.

/// The most soundings in a block. Each of its 16 patches then has 12 to 48, which is enough for a steady median.
pub const BLOCK_SOUNDINGS: usize = 768;

/// A block is no narrower than this, so that the seabed is fitted over more than a small object's width.
pub const NARROWEST_BLOCK: f64 = 2.0;

/// The widest block. Along a single-beam line a plane fits the seabed for only so far.
pub fn widest_block(depth: f64) -> f64 {
    (depth.abs() / 2.0).max(8.0)
}

/// How far from a sounding of this depth others bear on the seabed under it: across its own block and the next.
pub fn reach(depth: f64) -> f64 {
    2.0 * widest_block(depth)
}

/// A block with fewer soundings is not divided for its width alone, since its parts would show no seabed.
pub const FEWEST_TO_DIVIDE: usize = 32;

/// Fewer patches than this show no seabed for a sounding to stand off.
pub const FEWEST_PATCHES: usize = 5;

/// Beams pass between fish, bubbles and side lobes. So if this share of a patch lies below the rest, that is the seabed.
pub const LOWER_LAYER: f32 = 0.15;

/// That does not hold for a layer which is deeper by this share or more. A second echo lies at twice the depth.
pub const SECOND_ECHO: f32 = 0.8;

/// The share of the patches round a block that the first fit follows. Objects and noise may fill the rest.
pub const SEABED_SHARE: f32 = 0.6;

/// A patch whose median is more than this many standard deviations from that fit is not used for the seabed.
pub const PATCH_SIGMAS: f32 = 3.0;

/// A sounding is off the seabed beyond this many standard deviations. Normal scatter puts 1 in 16,000 there.
pub const OFF_SIGMAS: f32 = 4.0;

/// It must also be this far off. Adjacent beams share their errors, so a seabed can look smoother than it was measured.
pub fn least_offset(depth: f32) -> f32 {
    (0.005 * depth.abs()).max(0.3)
}

// Clusters.

/// Soundings within this many spacings are linked. That crosses a missed beam, and pings that lie far apart.
pub const LINK_SPACINGS: f32 = 4.0;

/// In very dense data, soundings this close are linked all the same: thin objects are missed by many beams in a row.
pub const SHORTEST_LINK: f32 = 0.5;

/// Beams that graze a pile or a chain hit it far apart. So adjacent beams, and soundings one above another, are linked
/// over this many links.
pub const GRAZING_LINKS: f32 = 3.0;

/// Without ping numbers, a sounding is of the same ping as another if it is within this many records of it.
pub const ONE_PING_RECORDS: u64 = 16;

// Too few or too small to be a fixed object.

/// A place was sounded closely if, for each sounding of the cluster, this many others lie within the significant size
/// of it. An object of that size would then have had over twice as many hits.
pub const NEIGHBOURS_A_SOUNDING: u32 = 8;

/// A survey is dense where a link is at most this many significant sizes. There, a hole has more than two soundings.
pub const DENSE_LINK: f32 = 2.0;

/// Those neighbours are sought within this share of the cluster's height, if that is more: a rock is never so narrow.
pub const NARROWEST_ROCK: f32 = 0.25;

/// A neighbour supports a sounding if it reaches this share of its height. On rough rock there is always one.
pub const SUPPORTING_HEIGHT: f32 = 0.5;

/// A cluster in one ping is small up to this length, or one link. Real bursts on real lines were up to 0.8 m long.
pub const SMALL_LENGTH: f32 = 1.2;

/// It floats if the water under it is this many times the room between the pings on either side. A cube that fits
/// between those pings is therefore kept.
pub const FLOATING_ROOM: f32 = 1.5;

/// Small clusters are kept within this many links of an object or of each other, since a thin object is hit here and there.
pub const FAR_LINKS: f32 = 2.0;

/// Clusters lie in a row, as on a rope or a chain, if there are so many of them with so many soundings.
pub const ROW_CLUSTERS: usize = 3;
pub const ROW_SOUNDINGS: usize = 6;

/// A chain or a rope curves. So what continues it may lie off its line by a link, and by this share of the distance.
pub const CURVING: f32 = 0.3;

/// A row, a rod or a ribbon is at least this many times as long as it is wide.
pub const ELONGATION: f32 = 4.0;

// The sonar's own faults.

/// Soundings are at one range within this much of it. That allows for a sonar's position that is inferred.
pub fn range_tolerance(range: f32) -> f32 {
    (0.012 * range).max(0.18)
}

/// A cable can lie at nearly one range by chance. It is kept if its ranges scatter this many times as much as its soundings
/// do about a straight line, and as much as a sonar's ranges do at best.
pub const STRAIGHTER: f32 = 1.5;
pub const RANGE_NOISE: f32 = 0.02;

/// The fewest soundings of one ping that show an arc.
pub const ARC_SOUNDINGS: usize = 4;

/// They must be this share of the cluster's soundings in that ping. The foot and the top of a block can both be at the
/// nadir's range, but most of the block is not.
pub const ARC_SHARE: f32 = 0.7;

/// Arcs that hide the seabed this completely are not dropped, since the flank of a real mound can follow the arc too.
pub const OPAQUE_SHARE: f32 = 0.95;

/// Side lobes last for many pings. A chain across the track can follow the same arc, but in only one or two.
pub const SIDE_LOBE_PINGS: usize = 5;

/// A cluster that lies wholly at the nadir's range is a side lobe's if it floats this many significant sizes up. Lower
/// down, the top of a cube can lie there by chance.
pub const HIGH_ON_ARC: f32 = 2.0;

/// So high up, the beams are nearly level, and an error in the sonar's position goes wholly into their range. So this
/// many range tolerances are allowed.
pub const OUTER_TOLERANCES: f32 = 2.0;

/// Bubbles blind at least so many beams in a row, in at least so many pings.
pub const BUBBLE_BEAMS: f32 = 20.0;
pub const BUBBLE_PINGS: usize = 3;

/// At least this share of those beams give no echo, and as many find the seabed.
pub const BUBBLE_SHARE: f32 = 0.1;

// Evidence of a feature.

/// The most soundings of a cluster whose neighbours are looked at. More would only cost time.
pub const PROBES: usize = 32;

/// The seabed beside a cluster is level with it if so many soundings reach this share of its height.
pub const LEVEL_SOUNDINGS: u32 = 3;
pub const LEVEL_HEIGHT: f32 = 0.75;

/// Two lines see a cluster if another line confirms its top and this share of it. Noise of two lines only crosses.
pub const CONFIRMED_SHARE: f32 = 0.5;

/// The nearest soundings in plan that are asked whether they are on the cluster too.
pub const NEAREST: usize = 4;

/// A cluster is solid if this share of them are. Beams pass between fish, bubbles and side lobes, and find the seabed.
pub const SOLID_SHARE: f32 = 0.75;

/// A solid patch of n soundings has about this many times the root of n of its neighbours on the seabed round it.
pub const EDGE_SOUNDINGS: f32 = 1.25;

/// A cluster is unbroken if this share of its soundings are followed by the very next beam or ping, within half a link. Beams
/// stop at random ranges in fish, and at random beams in bubbles and side lobes.
pub const UNBROKEN_SHARE: f32 = 0.85;

/// A gap of more records than this is one between two objects, such as the legs of a frame, and is no break.
pub const WIDEST_BREAK: u64 = 3;

/// Fewer soundings or pings than these can look solid or unbroken by chance.
pub const SOLID_SOUNDINGS: u32 = 6;
pub const SOLID_PINGS: u32 = 2;
pub const UNBROKEN_PINGS: u32 = 3;

/// A cluster stands on the seabed if its soundings come down to within this share of its height.
pub const FOOT_HEIGHT: f32 = 1.0 / 3.0;

// The likely cause, which only sorts the review.

/// A cluster is loose, as fish are, if less than this share of it is solid or unbroken.
pub const LOOSE_SHARE: f32 = 0.5;

/// It is among noise if at least so many soundings were dropped within so many links of it.
pub const FAULT_SOUNDINGS: u32 = 4;
pub const FAULT_LINKS: f32 = 4.0;
