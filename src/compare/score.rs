use leadline_algorithms::cleaning::significant;
use serde::Serialize;

use super::truth::Truth;
use crate::Result;
use crate::model::{Cell, Product};
use crate::report::Canvas;
use crate::survey::HeldSounding;

/// How one method did at one cell size. Errors are the surface less the truth, so deeper is positive.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// The method, with its settings.
    pub method: String,
    /// The cell size, with its unit.
    pub resolution: String,
    /// From the files to the surface in memory; 0 for another program's.
    pub seconds: f64,
    /// The most memory that the process held meanwhile.
    pub megabytes: Option<f64>,
    /// The nodes that have a depth.
    pub nodes: u64,
    /// The share of the truth's nodes, or of the held-out soundings, that the surface has a depth for.
    pub coverage: f64,
    /// The mean error.
    pub bias: Option<f64>,
    /// The root of the mean squared error.
    pub rmse: Option<f64>,
    /// The most that the surface is deeper than the truth.
    pub worst_deep: Option<f64>,
    /// The features whose least depth the surface has within half a metre, or 2.5 % of the depth.
    pub least_depths_kept: Option<usize>,
    /// The features that the truth has.
    pub least_depths: Option<usize>,
    /// The nodes that are shoaler than every true depth in or beside their cell, by more than a metre or 5 % of the
    /// depth.
    pub false_shoals: Option<u64>,
    /// The share of errors within the stated uncertainty, where one is stated.
    pub within_uncertainty: Option<f64>,
    /// The mean stated uncertainty.
    pub mean_uncertainty: Option<f64>,
}

#[derive(Default)]
struct Errors {
    count: f64,
    sum: f64,
    squares: f64,
    worst: f64,
    stated: f64,
    within: f64,
    uncertainties: f64,
}

impl Errors {
    /// An error is within the uncertainty if it is within the node's and the truth's, added in quadrature.
    fn add(&mut self, cell: &Cell, truth: f64, truth_uncertainty: f64) {
        let error = f64::from(cell.depth) - truth;
        let uncertainty = f64::from(cell.uncertainty);
        (self.count, self.sum, self.squares, self.worst) =
            (self.count + 1.0, self.sum + error, self.squares + error * error, self.worst.max(error));
        if !uncertainty.is_nan() {
            (self.stated, self.uncertainties) = (self.stated + 1.0, self.uncertainties + uncertainty);
            self.within += f64::from(error.abs() <= uncertainty.hypot(truth_uncertainty));
        }
    }

    fn score(&self, possible: f64) -> Score {
        let share = |part: f64, whole: f64| (whole > 0.0).then_some(part / whole);
        Score {
            coverage: share(self.count, possible).unwrap_or(0.0),
            bias: share(self.sum, self.count),
            rmse: share(self.squares, self.count).map(f64::sqrt),
            worst_deep: (self.count > 0.0).then_some(self.worst),
            within_uncertainty: share(self.within, self.stated),
            mean_uncertainty: share(self.uncertainties, self.stated),
            ..Score::default()
        }
    }
}

impl Score {
    /// The columns of [`Score::row`].
    pub const HEADINGS: [&str; 12] = [
        "method",
        "cell",
        "time s",
        "memory MB",
        "coverage",
        "bias m",
        "RMSE m",
        "worst deep m",
        "least depths",
        "false shoals",
        "within unc.",
        "mean unc. m",
    ];

    /// For people, with a dash for what cannot be measured.
    pub fn row(&self) -> [String; 12] {
        let shown =
            |value: Option<f64>, decimals: usize| value.map_or("-".into(), |value| format!("{value:.decimals$}"));
        let percent = |share: Option<f64>| share.map_or("-".into(), |share| format!("{:.1} %", share * 100.0));
        [
            self.method.clone(),
            self.resolution.clone(),
            shown(Some(self.seconds).filter(|seconds| *seconds > 0.0), 2),
            shown(self.megabytes, 0),
            percent(Some(self.coverage)),
            shown(self.bias, 3),
            shown(self.rmse, 3),
            shown(self.worst_deep, 2),
            self.least_depths_kept
                .zip(self.least_depths.filter(|all| *all > 0))
                .map_or("-".into(), |(kept, all)| format!("{kept}/{all}")),
            shown(self.false_shoals.map(|count| count as f64), 0),
            percent(self.within_uncertainty),
            shown(self.mean_uncertainty, 2),
        ]
    }

    /// Scores a surface against the true seabed. It also paints the errors on `map`, where each pixel shows its
    /// largest.
    pub(super) fn against_truth(product: &Product, truth: &Truth, map: &mut Canvas) -> Result<Self> {
        let surface = &product.surfaces[0];
        let mut errors = Errors::default();
        let mut false_shoals = 0;
        let mut kept = 0;
        for tile in surface.keys().into_iter().map(|key| surface.tiling().extent(key)) {
            let around = tile.grown(1, 1);
            let at_nodes = truth.at_nodes.read(tile)?;
            let least = truth.least.read(around)?;
            for (((column, row), cell), true_node) in tile
                .cells()
                .zip(surface.read(tile)?)
                .zip(at_nodes)
                .filter(|((_, cell), truth)| cell.is_filled() && truth.is_filled())
            {
                let near = leadline_algorithms::Extent::cell(column, row)
                    .grown(1, 1)
                    .cells()
                    .filter_map(|(column, row)| around.index(column, row));
                let shoalest = near.map(|index| least[index].depth).fold(f32::MAX, f32::min);
                let error = cell.depth - true_node.depth;
                errors.add(&cell, true_node.depth.into(), 0.0);
                false_shoals += u64::from(cell.depth < shoalest - significant(shoalest));
                map.paint(product.lattice.node(column, row), product.lattice.step, -error.abs(), error);
            }
        }
        for &(cells, least) in &truth.features {
            kept += usize::from(surface.read(cells)?.iter().any(|cell| cell.depth <= least + significant(least) / 2.0));
        }
        let counts = errors.score(truth.at_nodes.totals().filled as f64);
        Ok(Self {
            least_depths_kept: Some(kept),
            least_depths: Some(truth.features.len()),
            false_shoals: Some(false_shoals),
            ..counts
        })
    }

    /// The same against held-out soundings, each a position, a depth and a TVU.
    pub(super) fn against_soundings(product: &Product, mut held: Vec<HeldSounding>, map: &mut Canvas) -> Result<Self> {
        let surface = &product.surfaces[0];
        let lattice = product.lattice;
        let mut errors = Errors::default();
        let cell = |sounding: &HeldSounding| {
            <[f64; 2]>::from(lattice.to_cells(sounding.x, sounding.y)).map(|cells| cells.floor() as i32)
        };
        let key = |sounding: &HeldSounding| surface.tiling().key(cell(sounding)[0], cell(sounding)[1]);
        held.retain(|sounding| product.extent.grown(1024, 1024).contains(cell(sounding)[0], cell(sounding)[1]));
        held.sort_by_cached_key(|sounding| {
            (key(sounding), [sounding.x, sounding.y, sounding.depth, sounding.tvu].map(f64::to_bits))
        });
        for soundings in held.chunk_by(|a, b| key(a) == key(b)) {
            let tile = surface.tiling().extent(key(&soundings[0]));
            let cells = surface.read(tile)?;
            for sounding @ &HeldSounding { x, y, depth, tvu } in soundings {
                if let Some(node) = tile
                    .index(cell(sounding)[0], cell(sounding)[1])
                    .map(|index| &cells[index])
                    .filter(|node| node.is_filled())
                {
                    errors.add(node, depth, tvu);
                    map.paint((x, y), lattice.step, -(node.depth - depth as f32).abs(), node.depth - depth as f32);
                }
            }
        }
        Ok(errors.score(held.len() as f64))
    }
}
