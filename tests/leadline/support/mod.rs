pub mod all;
mod dataset;
mod desk;
pub mod gsf;
pub mod imports;
mod judges;
pub mod office;
pub mod safety;
#[path = "../../common/shared.rs"]
mod shared;
mod ship;
mod surveys;
pub mod table;

pub use dataset::{Dataset, Node};
pub use desk::{Desk, codes, has_notice, mentions};
pub use serde_json::{Value, json};
pub use shared::shared_data;
pub use ship::Ship;
pub use surveys::Listed;

/// The flags that most made-up surveys need.
pub const UTM: &str = "--crs 32619 --datum MLLW";

#[track_caller]
pub fn near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// Text for soundings given as metres east and north of 400000, 4750000, and depth.
pub fn xyz(soundings: impl IntoIterator<Item = (f64, f64, f64)>) -> String {
    let row = |(x, y, depth): (f64, f64, f64)| format!("{:.3},{:.3},{depth:.4}\n", 400_000.0 + x, 4_750_000.0 + y);
    "x,y,depth\n".to_owned() + &soundings.into_iter().map(row).collect::<String>()
}

/// The centres of the metre squares in a rectangle.
pub fn squares(columns: std::ops::Range<i32>, rows: std::ops::Range<i32>) -> impl Iterator<Item = (f64, f64)> + Clone {
    rows.flat_map(move |row| columns.clone().map(move |column| (f64::from(column) + 0.5, f64::from(row) + 0.5)))
}
