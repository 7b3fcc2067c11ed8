//! The five methods for sparse soundings, and the bench that compares methods.

use leadline::algorithms::{Extent, Method, Node, Settings, Sounding, Spacing, Window};
use proptest::prelude::*;

use crate::determinism::{assert_same_bytes, two_files};
use crate::support::*;

const FIVE: [&str; 5] = ["nearest", "natural", "polynomial", "spline", "kriging"];
const CELLS: Extent = Extent::new(0, 0, 16, 16);

/// The nodes of 16 by 16 cells of a metre, with every sounding in every neighbourhood.
fn estimate(method: &str, parameters: &str, soundings: &[[f64; 3]], tvu: f32) -> Vec<Node> {
    let mut settings = Settings::default();
    let all = if matches!(method, "nearest" | "natural") { "" } else { "neighbours=200" };
    let pairs = parameters.split(' ').chain([all]).filter_map(|pair| pair.split_once('='));
    (settings.radius, settings.parameters) =
        (Some(25.0), pairs.map(|(key, value)| (key.into(), value.into())).collect());
    let soundings: Vec<Sounding> =
        soundings.iter().map(|&[x, y, depth]| Sounding::at(x, y, depth).with_tpu(tvu, 0.0)).collect();
    method
        .parse::<Method>()
        .unwrap()
        .estimator(&settings)
        .unwrap()
        .estimate(&Window::new(CELLS, Spacing::square(1.0)), &soundings)
}

#[test]
fn each_matches_an_independent_implementation() {
    let scatter = |(x, y): (f64, f64)| (3.0 * x - 2.5 + (7.0 * y + x).sin(), 3.0 * y - 2.5 + (5.0 * x * y).cos());
    let soundings: Vec<[f64; 3]> =
        squares(0..7, 0..7).map(scatter).map(|(x, y)| [x, y, 12.0 + (x / 4.0).sin() + y * y / 90.0]).collect();
    let (desk, [given, nodes]) = (
        Desk::new(),
        [json!(soundings), json!(squares(0..16, 0..16).collect::<Vec<_>>())].map(|list| list.to_string()),
    );
    let others = [
        ("polynomial1", "degree=1"),
        ("polynomial2", ""),
        ("polynomial3", "degree=3"),
        ("kriging", "variogram=exponential sill=2 range=60"),
    ];
    for (name, parameters) in [("nearest", ""), ("natural", ""), ("spline", "")].into_iter().chain(others) {
        let Some(expected) = desk.judge("interpolation_judge.py", &[name, &given, &nodes]) else { return };
        for (index, node) in
            estimate(name.trim_end_matches(char::is_numeric), parameters, &soundings, 0.3).iter().enumerate()
        {
            assert!((node.depth - number(&expected[0][index])).abs() < 1e-5, "{name}, node {index}: {node:?}");
            expected[1][index].as_f64().inspect(|uncertainty| near(node.uncertainty, *uncertainty, 1e-5));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(8),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn planes_are_reproduced(shifts in prop::collection::vec([-1.0..1.0, -1.0..1.0], 36), slope in [-0.5..0.5, -0.5..0.5]) {
        let plane = |x: f64, y: f64| 50.0 + slope[0] * x + slope[1] * y;
        let sounding = |((x, y), [east, north]): ((f64, f64), [f64; 2])| [4.0 * x - 4.0 + east, 4.0 * y - 4.0 + north];
        let soundings: Vec<_> = squares(0..6, 0..6).zip(shifts).map(sounding).map(|[x, y]| [x, y, plane(x, y)]).collect();
        for (method, parameters) in [("natural", ""), ("polynomial", "degree=1"), ("polynomial", "degree=3"), ("spline", "")] {
            for ((x, y), node) in squares(0..16, 0..16).zip(estimate(method, parameters, &soundings, 0.2)) {
                prop_assert!((node.depth - plane(x, y)).abs() < 1e-5, "{} at {}, {}", method, x, y);
            }
        }
    }

    #[test]
    fn interpolators_are_exact_at_the_data_and_less_certain_away(data in prop::collection::btree_map((0..8, 0..8), 5.0..30.0, 4..20)) {
        let soundings: Vec<_> = data.iter().map(|(&(column, row), &depth)| [f64::from(column) + 0.5, f64::from(row) + 0.5, depth]).collect();
        for (method, parameters, tvu) in [("nearest", "", 0.2), ("natural", "", 0.2), ("spline", "", 0.2), ("kriging", "nugget=0", 0.0)] {
            let nodes = estimate(method, parameters, &soundings, tvu);
            for (&(column, row), depth) in &data {
                let node = nodes[CELLS.index(column, row).unwrap()];
                prop_assert!((node.depth - depth).abs() < 1e-6, "{}", method);
                prop_assert!(nodes[255].is_empty() == (method == "natural") && (nodes[255].is_empty() || nodes[255].uncertainty > node.uncertainty));
            }
        }
    }

    #[test]
    fn duplicates_and_a_straight_track_give_no_nan_and_no_wild_depth(depths in prop::collection::vec(10.0..11.0, 1..60), wobble in prop::sample::select(vec![0.0, 1e-7, 0.02])) {
        let sounding = |(index, &depth): (usize, &f64)| [(index / 2) as f64 / 2.0, (index / 2) as f64 / 3.0 + wobble * (index as f64).sin(), depth];
        let soundings: Vec<_> = depths.iter().enumerate().map(sounding).collect();
        for method in FIVE {
            for node in estimate(method, "", &soundings, 0.2).iter().filter(|node| method != "natural" || !node.is_empty()) {
                prop_assert!((8.0..13.0).contains(&node.depth) && node.uncertainty.is_finite(), "{}: {:?}", method, node);
            }
        }
    }
}

#[test]
fn all_nine_are_valid_on_real_single_beam_and_multibeam() {
    let Some(desk) = Desk::with_data() else { return };
    for (file, resolution) in [("xyz/depth_map_data_20211211_0822.csv", 5.0), ("xyz/em2040c_swath.csv", 0.5)] {
        let listed = Listed::new(&desk, file);
        for method in Method::all() {
            let (summary, _) = desk.grid(&format!(
                "data/{file} --resolution {resolution} --method {method} --crs 4326 --datum MSL --assume-order 1b"
            ));
            desk.assert_valid("102XX00A.H5");
            let (least, most) = (listed.figure("z_min"), listed.figure("z_max"));
            assert!(
                number(&summary["depth"]["min"]) > least - (most - least) / 4.0
                    && number(&summary["depth"]["max"]) < most + (most - least) / 4.0,
                "{method}: {}",
                summary["depth"]
            );
            let records = desk.run("info 102XX00A.H5")["quality_table"].clone();
            assert_eq!(mentions(&records, ".interpolated"), FIVE.contains(&method.name()), "{method}");
        }
    }
}

#[test]
fn the_five_give_the_same_bytes() {
    let desk = two_files("--scene single-beam --soundings 3000");
    for method in FIVE {
        assert_same_bytes(&desk, &format!("--resolution 8 --method {method}"));
        assert_same_bytes(&desk, &format!("--resolution 0.3arcsec --method {method} --radius 25"));
    }
}

#[test]
fn on_the_sparse_scene_the_uncertainty_covers_the_truth_and_is_not_far_too_wide() {
    let desk = Desk::new();
    desk.run("simulate -o a.xyz --scene single-beam --truth a.json");
    let comparison = desk.run(&format!("compare a.xyz --truth a.json --resolution 5 --methods {}", FIVE.join(",")));
    for score in comparison["scores"].as_array().unwrap() {
        let too_wide = number(&score["mean_uncertainty"]) / (1.96 * number(&score["rmse"]));
        assert!(
            number(&score["coverage"]) > 0.95 && number(&score["within_uncertainty"]) >= 0.95 && too_wide < 2.5,
            "{score}"
        );
    }
}

#[test]
fn scores_against_a_reference_grid_match_a_worked_example() {
    let desk = Desk::new();
    let at = |x: f64, y: f64| if (x, y) == (4.5, 4.5) { 7.0 } else { 10.0 };
    desk.write("truth.csv", xyz(squares(0..10, 0..10).map(|(x, y)| (x, y, at(x, y)))));
    desk.run(&format!("grid truth.csv -o truth.tif --resolution 1 {UTM}"));
    // It misses the rock by 3 m, has a flier 2 m too shoal, and lacks one cell.
    desk.write(
        "a.csv",
        xyz(squares(0..10, 0..10).skip(1).map(|(x, y)| (x, y, if (x, y) == (8.5, 8.5) { 8.0 } else { 10.0 }))),
    );
    let score = &desk.run("compare a.csv --crs 32619 --tvu 0.5 --truth truth.tif --methods mean --resolution 1 --csv a.out --report a.html")["scores"][0];
    assert_eq!(
        json!([
            score["coverage"],
            score["worst_deep"],
            score["least_depths_kept"],
            score["least_depths"],
            score["false_shoals"]
        ]),
        json!([0.99, 3.0, 0, 1, 1])
    );
    for (key, expected) in [("bias", 1.0 / 99.0), ("rmse", (13f64 / 99.0).sqrt()), ("within_uncertainty", 97.0 / 99.0)]
    {
        near(number(&score[key]), expected, 1e-9);
    }
    assert!(
        desk.text("a.out").lines().nth(1).unwrap().starts_with("\"mean\",\"1 m\",")
            && desk.text("a.html").matches("<img").count() == 2
    );
}

#[test]
fn a_held_out_line_shows_its_tide_error() {
    let desk = Desk::new();
    desk.write("lines/1.csv", xyz(squares(0..20, 0..10).map(|(x, y)| (x, y, 10.0))));
    desk.write("lines/2.csv", xyz(squares(15..35, 0..10).map(|(x, y)| (x, y, 10.5))));
    let score = &desk.run("compare lines --crs 32619 --methods shoalest --resolution 1")["scores"][0];
    assert_eq!(json!([score["coverage"], score["bias"], score["false_shoals"]]), json!([0.25, -0.5, null]));
    let blocks = &desk
        .run("compare lines/1.csv --crs 32619 --methods nearest:radius=9 --resolution 1 --holdout-block 3")["scores"]
        [0];
    assert_eq!(json!([blocks["coverage"], blocks["rmse"]]), json!([1.0, 0.0]));
}

#[test]
fn a_reference_grid_has_a_sign_of_its_own() {
    let desk = Desk::new();
    desk.write("a.csv", xyz([(0.5, 0.5, 10.0)]));
    let tiff = json!({"crs": "EPSG:32619", "transform": [400_000, 1, 0, 4_750_001, 0, -1], "bands": [[[-9.5]]]});
    let Some(_) = desk.gdal(&["write", "a.tif", &tiff.to_string()]) else { return };
    let compare = "compare a.csv --crs 32619 --methods mean --resolution 1 --truth a.tif";
    desk.refuse(compare, 1, &["--truth-z"]);
    assert_eq!(desk.run(&format!("{compare} --truth-z elevation"))["scores"][0]["bias"], 0.5);
}
