//! The reference figures of the public files.

use std::collections::HashMap;

use super::{Desk, Value, near, number};

/// A row of `SURVEYS.tsv`.
pub struct Listed(HashMap<String, String>);

impl Listed {
    pub fn new(desk: &Desk, file: &str) -> Self {
        let table = desk.text("data/SURVEYS.tsv");
        let names = table.lines().next().unwrap().split('\t').map(String::from);
        let row = table.lines().find(|line| line.starts_with(&format!("{file}\t"))).unwrap();
        Self(names.zip(row.split('\t').map(String::from)).collect())
    }

    pub fn figure(&self, name: &str) -> f64 {
        self.0[name].parse().unwrap()
    }

    /// Checks what `info` says against the figures. Positions must be within `tolerance`.
    #[track_caller]
    pub fn check(&self, info: &Value, tolerance: f64) {
        if info["nodes"].is_null() {
            assert_eq!(number(&info["soundings_read"]), self.figure("soundings_total"));
            assert_eq!(number(&info["soundings_used"]), self.figure("soundings_accepted"));
        } else {
            assert_eq!(number(&info["nodes"]), self.figure("soundings_accepted"));
        }
        let (sign, least, most) =
            if self.0["z"].contains("positive up") { (-1.0, "z_max", "z_min") } else { (1.0, "z_min", "z_max") };
        near(number(&info["depth"]["min"]), sign * self.figure(least), 6e-4);
        near(number(&info["depth"]["max"]), sign * self.figure(most), 6e-4);
        near(number(&info["mean_depth"]), sign * self.figure("z_mean"), 6e-4);
        for (edge, name) in [("west", "x_min"), ("south", "y_min"), ("east", "x_max"), ("north", "y_max")] {
            near(number(&info["bounds"][edge]), self.figure(name), tolerance);
        }
    }
}
