//! A job's settings as flags and values, for a report. Those that are not set are left out.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use leadline_algorithms::Uncertainty;

use super::gridding::Gridding;
use super::reduction::{Reduction, Separation};
use super::safety::Safety;
use super::target::Target;
use crate::ingest::ReadOptions;
use crate::model::{Bounds, Strictness};
use crate::plan::Setting;

#[derive(Default)]
pub struct Settings(Vec<Setting>);

impl Settings {
    pub fn into_list(self) -> Vec<Setting> {
        self.0
    }

    pub fn add(&mut self, flag: &'static str, value: Option<impl Display>) {
        self.0.extend(value.map(|value| (flag, value.to_string())));
    }

    /// For a value whose variant's name is what users type.
    fn add_variant(&mut self, flag: &'static str, value: Option<impl Debug>) {
        self.add(flag, value.map(|value| format!("{value:?}").to_lowercase()));
    }

    fn add_file(&mut self, flag: &'static str, path: &Option<PathBuf>) {
        self.add(flag, path.as_deref().map(Path::display));
    }

    fn add_switch(&mut self, flag: &'static str, is_on: bool) {
        self.add(flag, is_on.then_some("yes"));
    }

    fn add_list(&mut self, flag: &'static str, values: &[impl Display]) {
        let values: Vec<String> = values.iter().map(ToString::to_string).collect();
        self.add(flag, (!values.is_empty()).then(|| values.join(" ")));
    }

    pub fn add_target(&mut self, target: &Target) {
        let edges = |Bounds { west, south, east, north }| format!("{west},{south},{east},{north}");
        self.add("--resolution", target.resolution);
        self.add("--scale", target.scale);
        self.add("--datum", target.datum);
        self.add("--output-crs", target.output_crs);
        self.add("--bounds", target.bounds.map(edges));
        self.add_switch("--allow-ballpark", target.allow_ballpark);
    }

    pub fn add_reading(&mut self, read: &ReadOptions) {
        self.add("--crs", read.crs.as_ref());
        self.add("--columns", read.columns.as_ref());
        self.add("--z", read.z);
        self.add("--units", read.units);
        self.add("--classes", read.classes.as_ref());
        self.add("--band", read.band.as_ref());
        self.add_file("--shift-grids", &read.shift_grids);
        self.add("--input-confidence", read.input_confidence.map(|level| if level.factor() > 1.0 { 68 } else { 95 }));
        self.add_variant("--decimal", read.decimal);
        self.add_variant("--date-order", read.date_order);
        self.add_file("--vessel", &read.vessel);
        self.add_switch("--extra-detections", read.extra_detections);
        self.add_switch("--skip-bad", read.skip_bad);
    }

    pub fn add_gridding(&mut self, gridding: &Gridding) {
        let kind = |uncertainty| if uncertainty == Uncertainty::StandardDeviation { "stddev" } else { "product" };
        self.add("--method", Some(gridding.method_name()));
        self.add("--radius", gridding.radius);
        self.add_variant("--weighting", gridding.weighting);
        self.add("--uncertainty", gridding.uncertainty.map(kind));
        self.add_list("--set", &gridding.set);
        self.add_file("--predicted", &gridding.predicted);
        self.add("--assume-order", gridding.assume_order);
        self.add("--tvu", gridding.tvu);
        self.add("--thu", gridding.thu);
    }

    pub fn add_safety(&mut self, safety: &Safety) {
        self.add_switch("--safe", safety.safe);
        self.add_switch("--keep-shoals", safety.keep_shoals);
        self.add_switch("--reject-fliers", safety.reject_fliers);
        self.add_switch("--drop-doubtful", safety.drop_doubtful);
        self.add("--shoal-support", safety.shoal_support);
        self.add_file("--decisions", &safety.decisions);
        self.add_file("--designated", &safety.designated);
        self.add("--fill-gaps", safety.fill_gaps);
        self.add("--trim-islands", safety.trim_islands);
        self.add_switch("--keep-strays", safety.keep_strays);
    }

    pub fn add_reduction(&mut self, reduction: &Reduction) {
        let separation = reduction.separation.as_ref().map(|separation| match separation {
            Separation::Metres(metres) => metres.to_string(),
            Separation::Grid(path) => path.display().to_string(),
        });
        self.add_file("--water-level", &reduction.water_level);
        self.add("--water-level-uncertainty", reduction.water_level_uncertainty);
        self.add("--max-gap", reduction.max_gap);
        self.add("--gauge-columns", reduction.gauge_columns.as_ref());
        self.add("--gauge-units", reduction.gauge_units);
        self.add("--separation", separation);
        self.add("--separation-uncertainty", reduction.separation_uncertainty);
        self.add("--draft", reduction.draft);
        self.add("--draft-uncertainty", reduction.draft_uncertainty);
        self.add_switch("--assume-reduced", reduction.assume_reduced);
    }

    pub fn add_strictness(&mut self, strictness: &Strictness) {
        self.add_switch("--strict", strictness.strict);
        self.add_list("--accept", &strictness.accept);
    }
}
