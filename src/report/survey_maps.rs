//! The maps of a survey's report, from one pass over its cells. A pixel shows the worst of its cells.

use super::canvas::{Canvas, Limits};
use super::colours::{AMOUNTS, colour_at};
use super::graticule::Graticule;
use super::html::group;
use super::map::{Class, Map, Scale};
use super::style::{amount_map, depth_map, quality_map};
use super::survey_statistics::Statistics;
use super::zoomable_map::zoomable_map;
use crate::Result;
use crate::model::{Cell, Product, QualityRecord, Totals};
use crate::system::markup::Markup;

/// Pixels along the longer side of the map of depths, and of the others.
const LARGE: usize = 1400;
const SMALL: usize = 500;

pub struct SurveyMaps<'a> {
    product: &'a Product,
    totals: &'a Totals,
    depth: Canvas,
    uncertainty: Canvas,
    quality: Canvas,
    density: Canvas,
    hypotheses: Canvas,
    strength: Canvas,
    pub statistics: Statistics,
}

impl<'a> SurveyMaps<'a> {
    pub fn of(product: &'a Product, totals: &'a Totals) -> Result<Self> {
        let mut maps = Self {
            product,
            totals,
            depth: Canvas::of(product, LARGE),
            uncertainty: Canvas::of(product, SMALL),
            quality: Canvas::of(product, SMALL),
            density: Canvas::of(product, SMALL),
            hypotheses: Canvas::of(product, SMALL),
            strength: Canvas::of(product, SMALL),
            statistics: Statistics::new(totals),
        };

        for surface in &product.surfaces {
            for key in surface.keys() {
                surface.visit(surface.tiling().extent(key), |column, row, cell| maps.add(column, row, cell))?;
            }
        }
        Ok(maps)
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
        self.statistics.add(cell);
    }

    /// The map of depths, on which the places in the tables are marked.
    pub fn depths(&self, graticule: &Graticule, marks: Vec<Markup>) -> Markup {
        zoomable_map(&depth_map(&self.depth, "Depth in metres".into()), graticule, marks)
    }

    pub fn others(&self, graticule: &Graticule) -> Markup {
        group("figures", self.small_maps().iter().map(|map| zoomable_map(map, graticule, Vec::new())))
    }

    /// The small maps that have something to show.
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
                colour: colour_at(AMOUNTS, f64::from(count - 1) / 3.0),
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
}
