//! The maps and histograms of a survey's report, from one pass over its cells. A pixel shows the worst of its cells.

use super::canvas::{Canvas, Limits};
use super::colours::{AMOUNTS, along};
use super::geojson::place;
use super::histogram::Histogram;
use super::html::{figure, group};
use super::map::{Class, Map, Scale};
use super::style::{amount_map, depth_map, quality_map};
use crate::Result;
use crate::model::{Cell, Product, QualityRecord, Range, Totals};
use crate::system::markup::Markup;

/// Pixels along the longer side of the map of depths, and of the others.
const LARGE: usize = 1000;
const SMALL: usize = 440;

/// More rings than this would hide the map.
const MOST_RINGS: usize = 2000;

/// What depths and uncertainties are stored to.
const CENTIMETRE: f64 = 0.01;

pub struct Pictures<'a> {
    product: &'a Product,
    totals: &'a Totals,
    depth: Canvas,
    uncertainty: Canvas,
    quality: Canvas,
    density: Canvas,
    hypotheses: Canvas,
    strength: Canvas,
    depth_counts: Histogram,
    uncertainty_counts: Histogram,
    density_counts: Histogram,
}

impl<'a> Pictures<'a> {
    pub fn of(product: &'a Product, totals: &'a Totals) -> Result<Self> {
        let over = |range: Range| match range.known() {
            Some(range) => Histogram::new(range.min, range.max, CENTIMETRE),
            None => Histogram::new(0.0, 1.0, CENTIMETRE),
        };
        // Cells with over three times the mean share the last bar.
        let crowded = (3 * totals.soundings / totals.filled.max(1)).max(10) as f64;
        let mut pictures = Self {
            product,
            totals,
            depth: Canvas::of(product, LARGE),
            uncertainty: Canvas::of(product, SMALL),
            quality: Canvas::of(product, SMALL),
            density: Canvas::of(product, SMALL),
            hypotheses: Canvas::of(product, SMALL),
            strength: Canvas::of(product, SMALL),
            depth_counts: over(totals.depth),
            uncertainty_counts: over(totals.uncertainty),
            density_counts: Histogram::new(0.0, crowded, 1.0),
        };

        for surface in &product.surfaces {
            for key in surface.keys() {
                surface.visit(surface.tiling().extent(key), |column, row, cell| pictures.add(column, row, cell))?;
            }
        }
        Ok(pictures)
    }

    fn add(&mut self, column: i32, row: i32, cell: &Cell) {
        let Some((record, _)) = self.product.sources.get(&cell.quality).filter(|_| cell.is_filled()) else { return };
        let node = self.product.lattice.node(column, row);
        let size = self.product.lattice.step;
        let soundings = cell.soundings as f32;
        let hypotheses = f32::from(cell.hypotheses);
        let strength = f32::from(cell.strength) / 50.0;

        self.depth.paint(node, size, cell.depth, cell.depth);
        self.uncertainty.paint(node, size, -cell.uncertainty, cell.uncertainty);
        self.quality.paint(node, size, cell.depth, record.id as f32);
        self.density.paint(node, size, soundings, soundings);
        self.hypotheses.paint(node, size, -hypotheses, hypotheses);
        self.strength.paint(node, size, -strength, strength);

        self.depth_counts.add(cell.depth.into());
        self.uncertainty_counts.add(cell.uncertainty.into());
        self.density_counts.add(soundings.into());
    }

    pub fn maps(&self) -> [Markup; 2] {
        let overrides = self.product.audit.findings.iter().filter(|found| found.cause.is_override());
        let marks: Vec<_> = overrides.take(MOST_RINGS).map(|found| place(&self.product.lattice, found)).collect();
        let title = if marks.is_empty() { "Depth in metres" } else { "Depth in metres, with overrides ringed" };
        let depths = Map { marks, ..depth_map(&self.depth, title.into()) };
        [figure(&depths), group("figures", self.small_maps().iter().map(figure))]
    }

    /// Those that have something to show.
    fn small_maps(&self) -> Vec<Map<'_>> {
        let mut maps = Vec::new();
        if self.uncertainty.values().next().is_some() {
            maps.push(amount_map(&self.uncertainty, "Uncertainty in metres at 95 %".into()));
        }
        if self.totals.soundings > 0 {
            maps.push(amount_map(&self.density, "Soundings in the cell".into()));
        }

        if self.hypotheses.values().any(|count| count > 0.0) {
            let class = |count: u8| Class {
                least: count.into(),
                colour: along(AMOUNTS, f64::from(count - 1) / 3.0),
                label: if count < 4 { count.to_string() } else { "4 or more".into() },
            };
            maps.push(Map::new(&self.hypotheses, "CUBE hypotheses", Scale::Classes((1..=4).map(class).collect())));
            let strengths = Scale::Ramp(AMOUNTS, Limits { low: 0.0, high: 4.0 });
            maps.push(Map::new(&self.strength, "CUBE hypothesis strength: 0 is a clear winner", strengths));
        }

        let records: Vec<QualityRecord> = self.product.sources.values().map(|(record, _)| record.clone()).collect();
        if records.len() > 1 {
            maps.push(quality_map(&self.quality, "Quality records".into(), &records));
        }
        maps
    }

    pub fn histograms(&self) -> Vec<Markup> {
        let mut charts = vec![self.depth_counts.figure("Depth in metres")];
        if self.totals.uncertainty.known().is_some() {
            charts.push(self.uncertainty_counts.figure("Uncertainty in metres"));
        }
        if self.totals.soundings > 0 {
            charts.push(self.density_counts.figure("Soundings in the cell"));
        }
        charts
    }
}
