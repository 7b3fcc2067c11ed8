//! Water levels that vary with place and time. A sounding takes the level of the nearest node, as S-104 prescribes,
//! interpolated in time.

use std::num::NonZero;
use std::sync::Arc;

use kiddo::{ImmutableKdTree, SquaredEuclidean};

use super::cache::{Cache, Part};
use super::level::{Correction, Level};
use super::series::{Bracket, bracket, time_span};
use crate::Result;
use crate::geodesy::Crs;
use crate::model::Frame;

/// Where a coverage has its values.
pub enum Nodes {
    Regular(Frame),
    Scattered(Box<Scattered>),
}

pub struct Scattered {
    points: Vec<[f64; 2]>,
    tree: ImmutableKdTree<f64, 2>,
    /// Anticlockwise.
    hull: Vec<[f64; 2]>,
    /// Longitudes are multiplied by this, so that a degree of longitude is as long as one of latitude.
    longitude_scale: f64,
}

/// Reads the level at every node for one time.
type ReadStep = Box<dyn Fn(usize) -> Result<Vec<Level>> + Send + Sync>;

pub struct Coverage {
    pub nodes: Nodes,
    /// Seconds since 1970, ascending.
    pub times: Vec<f64>,
    pub read: ReadStep,
}

pub struct WaterLevels {
    crs: Crs,
    coverages: Vec<(Coverage, Cache<Vec<Level>>)>,
    longest_gap: f64,
}

/// Twice the area of a triangle; negative if it runs clockwise.
fn signed_area(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn convex_hull(mut points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let chain = |points: &mut dyn Iterator<Item = &[f64; 2]>| {
        let mut chain: Vec<[f64; 2]> = Vec::new();
        for &point in points {
            while chain.last_chunk().is_some_and(|&[a, b]| signed_area(a, b, point) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain
    };
    [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat()
}

impl Nodes {
    /// Returns `None` if there are no nodes, or if any has an impossible position.
    pub fn scattered(xs: &[f64], ys: &[f64], geographic: bool) -> Option<Self> {
        let longitude_scale = if geographic { ys.first()?.to_radians().cos() } else { 1.0 };
        let points: Vec<[f64; 2]> = xs.iter().zip(ys).map(|(x, y)| [x * longitude_scale, *y]).collect();
        let are_valid = !points.is_empty() && points.as_flattened().iter().all(|value| value.abs() < 1e9);
        let tree = are_valid.then(|| ImmutableKdTree::new_from_slice(&points).ok())??;
        Some(Self::Scattered(Box::new(Scattered { hull: convex_hull(points.clone()), points, tree, longitude_scale })))
    }

    /// The node whose value holds at a place.
    fn find(&self, x: f64, y: f64, geographic: bool) -> Option<usize> {
        match self {
            Self::Regular(frame) => {
                frame.locate(x, y, geographic).map(|(column, row)| row as usize * frame.columns + column as usize)
            }
            Self::Scattered(nodes) => nodes.find(x, y).or_else(|| geographic.then(|| nodes.find(x + 360.0, y))?),
        }
    }
}

impl Scattered {
    fn find(&self, x: f64, y: f64) -> Option<usize> {
        let point = Some([x * self.longitude_scale, y]).filter(|_| (x + y).is_finite())?;
        let inside = self.hull.windows(2).all(|edge| signed_area(edge[0], edge[1], point) >= -1e-14);
        let nearest = inside.then(|| self.tree.query(&point).nearest_one::<SquaredEuclidean<f64>>().execute())?;
        // The hull also spans land and other holes. A point is in a hole if it is farther from the nearest node than
        // that node's own neighbours are.
        let node = &self.points[nearest.item as usize];
        let neighbours = self.tree.query(node).nearest_n::<SquaredEuclidean<f64>>(NonZero::new(5)?).execute();
        (nearest.distance <= neighbours.last()?.distance).then_some(nearest.item as usize)
    }
}

impl WaterLevels {
    pub fn new(crs: Crs, coverages: Vec<Coverage>, longest_gap: f64) -> Self {
        Self { crs, coverages: coverages.into_iter().map(|coverage| (coverage, Cache::new())).collect(), longest_gap }
    }
}

impl Correction for WaterLevels {
    fn crs(&self) -> Option<&Crs> {
        Some(&self.crs)
    }

    fn span(&self) -> String {
        let spans = self.coverages.iter().take(3).map(|(coverage, _)| time_span(&coverage.times, self.longest_gap));
        format!("at its wet nodes {}", spans.collect::<Vec<_>>().join(" and "))
    }

    fn levels(&self, xs: &[f64], ys: &[f64], times: &[f64]) -> Result<Vec<Level>> {
        let mut levels = vec![Level::NONE; times.len()];
        for (coverage, cache) in &self.coverages {
            let mut recent: [Option<(usize, Arc<Vec<Level>>)>; 2] = [None, None];
            let mut level_at = |step: usize, node: usize| {
                let recent = &mut recent[step % 2];
                if recent.as_ref().is_none_or(|(number, _)| *number != step) {
                    let read = || (coverage.read)(step).map(|all| Part { bytes: size_of_val(&all[..]), value: all });
                    *recent = Some((step, cache.get(step, read)?));
                }
                Ok::<_, crate::Error>(
                    recent.as_ref().and_then(|(_, all)| all.get(node)).copied().unwrap_or(Level::NONE),
                )
            };
            for (index, level) in levels.iter_mut().enumerate().filter(|(_, level)| level.height.is_nan()) {
                if let Some(Bracket { before, after, share }) = bracket(&coverage.times, times[index], self.longest_gap)
                    && let Some(node) = coverage.nodes.find(xs[index], ys[index], self.crs.is_geographic())
                {
                    *level = level_at(before, node)?.interpolate(level_at(after, node)?, share);
                }
            }
        }
        Ok(levels)
    }
}
