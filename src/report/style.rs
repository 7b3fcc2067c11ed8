//! What `render` shows of a grid.

use std::collections::BTreeSet;
use std::str::FromStr;

use super::canvas::{Canvas, Limits};
use super::colours::{AMOUNTS, DEPTHS, Palette, distinct};
use super::map::{Class, Map, Scale};
use super::picture::Picture;
use crate::model::{QualityRecord, VerticalReference, choose, non_negative};
use crate::{Error, Result};

/// What a map shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layer {
    /// Depth.
    Depth,
    /// Uncertainty.
    Uncertainty,
    /// Each cell's quality record.
    Quality,
    /// S-102's depth zones.
    Zones,
}

impl FromStr for Layer {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(
            text,
            &[
                ("depth", Self::Depth),
                ("uncertainty", Self::Uncertainty),
                ("quality", Self::Quality),
                ("zones", Self::Zones),
            ],
        )
    }
}

/// What a map shows, and how.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "The map", about = None, long_about = None)]
#[non_exhaustive]
pub struct Style {
    /// depth, uncertainty, quality or zones [default: depth; zones with a contour or a palette]
    #[arg(long, value_name = "NAME")]
    pub layer: Option<Layer>,
    /// Show depth without sun illumination
    #[arg(long)]
    pub flat: bool,
    /// The depth that divides safe water from unsafe [default: 30]
    #[arg(long, value_name = "METRES")]
    pub safety_contour: Option<f64>,
    /// For four shades: the limit of very shallow water [default: 2]
    #[arg(long, value_name = "METRES")]
    pub shallow_contour: Option<f64>,
    /// For four shades: the limit of deep water [default: 30]
    #[arg(long, value_name = "METRES")]
    pub deep_contour: Option<f64>,
    /// The zones' colours: day, dusk or night [default: day]
    #[arg(long, value_name = "NAME")]
    pub palette: Option<Palette>,
    /// The most pixels along the map's longer side [default: 1200]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u16).range(16..=6000))]
    pub size: Option<u16>,
}

impl Style {
    pub(crate) fn side(&self) -> usize {
        self.size.unwrap_or(1200).clamp(16, 6000).into()
    }

    /// The shallow, safety and deep contours.
    fn contours(&self) -> [f64; 3] {
        let safety = self.safety_contour.unwrap_or(30.0);
        [self.shallow_contour.unwrap_or(safety.min(2.0)), safety, self.deep_contour.unwrap_or(safety.max(30.0))]
    }

    /// Refuses options that contradict each other, and gives the layer.
    pub(crate) fn check(&self) -> Result<Layer> {
        let given = [
            ("--safety-contour", self.safety_contour),
            ("--shallow-contour", self.shallow_contour),
            ("--deep-contour", self.deep_contour),
        ];
        non_negative(&given)?;
        let zoned = self.palette.is_some() || given.iter().any(|(_, depth)| depth.is_some());
        match self.layer {
            _ if !self.contours().is_sorted() => {
                Err(Error::usage("the shallow, safety and deep contours must be in that order"))
            }
            Some(layer) if zoned && layer != Layer::Zones => {
                Err(Error::usage("contours and --palette are for --layer zones"))
            }
            layer => Ok(layer.unwrap_or(if zoned { Layer::Zones } else { Layer::Depth })),
        }
    }

    fn zones(&self) -> Scale {
        let [shallow, safety, deep] = self.contours();
        let [drying, very_shallow, medium_shallow, medium_deep, deep_water] = self.palette.unwrap_or_default().zones();
        let zones = if self.shallow_contour.or(self.deep_contour).is_some() {
            vec![(0.0, very_shallow), (shallow, medium_shallow), (safety, medium_deep), (deep, deep_water)]
        } else {
            vec![(0.0, very_shallow), (safety, deep_water)]
        };

        let mut classes = vec![Class { least: f32::MIN, colour: drying, label: "drying".into() }];
        for (index, &(least, colour)) in zones.iter().enumerate() {
            let label = match zones.get(index + 1) {
                Some((next, _)) if *next > least => format!("{least} to {next} m"),
                Some(_) => continue,
                None => format!("{least} m and more"),
            };
            classes.push(Class { least: least as f32, colour, label });
        }
        Scale::Classes(classes)
    }

    /// Draws a canvas that holds the values of the style's layer.
    pub(crate) fn draw(
        &self,
        canvas: &Canvas,
        name: &str,
        references: &[VerticalReference],
        records: &[QualityRecord],
    ) -> Picture {
        let stated = references.iter().filter(|reference| **reference != VerticalReference::Unstated);
        let below: Vec<String> = stated.map(|reference| format!(" below {reference}")).collect();
        let title = |what: &str| format!("{name}: {what}");
        let map = match self.check().unwrap_or(Layer::Depth) {
            Layer::Depth => {
                Map { shaded: !self.flat, ..depth_map(canvas, title(&format!("depth in metres{}", below.join(" or")))) }
            }
            Layer::Uncertainty => amount_map(canvas, title("uncertainty in metres at 95 %")),
            Layer::Quality => quality_map(canvas, title("quality records"), records),
            Layer::Zones => {
                let palette = self.palette.unwrap_or_default();
                let title =
                    title(&format!("depth zones{}, safety contour {} m", below.join(" or"), self.contours()[1]));
                Map { palette, no_data: Some(palette.no_data()), ..Map::new(canvas, title, self.zones()) }
            }
        };
        map.draw()
    }
}

/// The scale includes the least depth. Only the few deepest pixels lie beyond it, and share one colour.
pub fn depth_map(canvas: &Canvas, title: String) -> Map<'_> {
    let limits = Limits { low: canvas.range(0.0).low, high: canvas.range(0.001).high };
    Map { shaded: true, ..Map::new(canvas, title, Scale::Ramp(DEPTHS, limits)) }
}

pub fn amount_map(canvas: &Canvas, title: String) -> Map<'_> {
    // A few outliers must not flatten the scale. It spans at least a centimetre, the precision of stored values.
    let Limits { low, high } = canvas.range(0.005);
    Map::new(canvas, title, Scale::Ramp(AMOUNTS, Limits { low, high: high.max(low + 0.01) }))
}

pub fn quality_map<'a>(canvas: &'a Canvas, title: String, records: &[QualityRecord]) -> Map<'a> {
    let class = |(number, id): (usize, u32)| {
        let survey = records.iter().find(|record| record.id == id).and_then(|record| record.survey_id.as_deref());
        let label = if id == 0 { "no record".into() } else { format!("{id} {}", survey.unwrap_or("")) };
        Class { least: id as f32, colour: distinct(number), label: label.chars().take(44).collect() }
    };
    let ids: BTreeSet<u32> = canvas.values().map(|id| id as u32).collect();
    Map::new(canvas, title, Scale::Classes(ids.into_iter().enumerate().map(class).collect()))
}
