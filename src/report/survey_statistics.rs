//! The distributions of a surface's depths, uncertainties and sounding density, as plots and percentiles.

use std::collections::BTreeMap;

use leadline_algorithms::Order;

use super::html::{group, table};
use super::plot::{Axis, Plot, Point};
use crate::model::{Cell, Distribution, Range, Totals, as_decimal};
use crate::system::markup::Markup;

/// The number of bands of depth in which the uncertainty is plotted.
const BANDS: f64 = 40.0;

const PERCENTAGES: [u64; 7] = [0, 5, 25, 50, 75, 95, 100];

pub struct Statistics {
    range: Range,
    depths: Distribution,
    uncertainties: Distribution,
    soundings: Distribution,
    uncertainties_by_band: BTreeMap<u8, Distribution>,
}

impl Statistics {
    pub fn new(totals: &Totals) -> Self {
        Self {
            range: totals.depth,
            depths: Distribution::with_steps(100),
            uncertainties: Distribution::with_steps(100),
            soundings: Distribution::with_steps(1),
            uncertainties_by_band: BTreeMap::new(),
        }
    }

    fn band_width(&self) -> f64 {
        ((self.range.max - self.range.min) / BANDS).max(0.01)
    }

    pub fn add(&mut self, cell: &Cell) {
        let depth = as_decimal(cell.depth);
        self.depths.add(depth);
        self.uncertainties.add(cell.uncertainty.into());
        self.soundings.add(cell.soundings.into());

        let band = ((depth - self.range.min) / self.band_width()).min(BANDS - 1.0) as u8;
        self.uncertainties_by_band
            .entry(band)
            .or_insert_with(|| Distribution::with_steps(100))
            .add(cell.uncertainty.into());
    }

    /// The table of percentiles, and the plots that have something to show.
    pub fn parts(&self, order: Option<Order>) -> [Markup; 2] {
        let mut rows = Vec::new();
        let mut plots = Vec::new();
        let all = [
            ("Depth (m)", &self.depths, 2),
            ("Uncertainty (m)", &self.uncertainties, 2),
            ("Soundings in the cell", &self.soundings, 0),
        ];
        for (name, distribution, decimals) in all {
            let Some(values) = distribution.percentiles(PERCENTAGES).filter(|values| *values != [0.0; 7]) else {
                continue;
            };
            rows.push([name.to_owned()].into_iter().chain(values.map(|value| format!("{value:.decimals$}"))));

            // A long tail would squeeze all other values into one bar.
            let [.., high, greatest] = values;
            let most = greatest.min(3.0 * high.abs().max(1.0));
            let tail = if most < greatest { "; the last bar holds all beyond it" } else { "" };
            plots.push(Plot::histogram(name, distribution, most).figure(&format!("{name}{tail}")));
        }
        plots.extend(self.uncertainty_by_depth(order));
        [table(&["Percentile", "least", "5", "25", "50", "75", "95", "greatest"], rows), group("charts", plots)]
    }

    fn uncertainty_by_depth(&self, order: Option<Order>) -> Option<Markup> {
        let mut medians = Vec::new();
        let mut highs = Vec::new();
        for (band, uncertainties) in &self.uncertainties_by_band {
            let x = self.range.min + (f64::from(*band) + 0.5) * self.band_width();
            if let Some([median, high]) = uncertainties.percentiles([50, 95]) {
                medians.push(Point { x, y: median });
                highs.push(Point { x, y: high });
            }
        }
        let allowed = |order: Order| medians.iter().map(|point| Point { y: order.tvu(point.x), ..*point }).collect();
        let allowed: Vec<Point> = order.map(allowed).unwrap_or_default();
        let top = highs.iter().chain(&allowed).map(|point| point.y).reduce(f64::max)?;

        let mut plot =
            Plot::new(Axis::new("Depth (m)", self.range), Axis::new("Uncertainty (m)", Range::of(&[0.0, top])));
        let limit = order.map(|order| format!("allowed by order {order}")).unwrap_or_default();
        for (points, class, label) in
            [(medians, "plain", "median"), (highs, "high", "95th percentile"), (allowed, "bad", &limit)]
        {
            if !points.is_empty() {
                plot.curve(&points, class, label);
                plot.key(class, label);
            }
        }
        Some(plot.figure("Uncertainty by depth"))
    }
}
