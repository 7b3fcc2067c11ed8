//! The default uncertainty holds the truth: on slopes, and on real surveys under hold-out.
//!
//! With `--nocapture`, these tests print the figures of docs/methods.md.

use std::fmt::Write;
use std::hash::BuildHasher;

use leadline::algorithms::Method;
use leadline::{SimulatedSurvey, Simulation};

use crate::build::{project, survey};
use crate::support::*;

const SPARSE: [&str; 5] = ["nearest", "natural", "polynomial", "spline", "kriging"];

/// Errors, each with the uncertainty that was stated for it.
#[derive(Clone, Default)]
struct Errors {
    /// The size of each error as a multiple of its uncertainty.
    multiples: Vec<f64>,
    uncertainties: f64,
    /// How many lie beyond their uncertainty on the deep side.
    too_deep: usize,
}

impl Errors {
    fn add(&mut self, error: f64, uncertainty: f32) {
        // An undetermined uncertainty is stored as a million metres, but promises nothing.
        let uncertainty = if uncertainty < 1e6 { uncertainty } else { f32::MIN_POSITIVE };
        self.multiples.push(error.abs() / f64::from(uncertainty));
        self.uncertainties += f64::from(uncertainty);
        self.too_deep += usize::from(error > f64::from(uncertainty));
    }

    fn join(mut self, other: Self) -> Self {
        self.multiples.extend(other.multiples);
        self.uncertainties += other.uncertainties;
        self.too_deep += other.too_deep;
        self
    }

    fn coverage(&self) -> f64 {
        self.multiples.iter().filter(|multiple| **multiple <= 1.0).count() as f64 / self.multiples.len() as f64
    }

    /// How many times smaller every uncertainty could be, and still cover this share of the errors.
    fn excess(&self, share: f64) -> f64 {
        let mut multiples = self.multiples.clone();
        multiples.sort_by(f64::total_cmp);
        multiples[(share * multiples.len() as f64) as usize].recip()
    }

    fn describe(&self, share: f64) -> String {
        let count = self.multiples.len();
        let mean = self.uncertainties / count as f64;
        format!("{:.1} % of {count}, {mean:.2} m, {:.2} times the need", 100.0 * self.coverage(), self.excess(share))
    }
}

fn errors_at_nodes(dataset: &Dataset, truth: impl Fn(f64, f64) -> f64) -> Errors {
    let mut errors = Errors::default();
    for (x, y, node) in dataset.filled() {
        errors.add(f64::from(node.depth) - truth(x, y), node.uncertainty);
    }
    errors
}

#[test]
fn every_method_covers_a_simulated_slope_to_its_rim() {
    // From three soundings a cell to some hundreds, and in deep water.
    for (depth, resolution) in [(20.0, 0.3), (20.0, 1.0), (20.0, 2.0), (20.0, 4.0), (200.0, 10.0)] {
        let desk = Desk::new();
        desk.run(&format!(
            "simulate -o a.xyz --truth a.json --scene slope --soundings 40000 --fliers 0 --rocks 0 --depth {depth}"
        ));
        let truth: Value = serde_json::from_str(&desk.text("a.json")).unwrap();
        let simulation: Simulation = serde_json::from_value(truth["simulation"].clone()).unwrap();
        let survey = SimulatedSurvey::new(&simulation).unwrap();

        for method in Method::all() {
            let (_, dataset) = desk.grid(&format!("a.xyz --resolution {resolution} --method {method} --datum MLLW"));
            let errors = errors_at_nodes(&dataset, |x, y| survey.depth_at(x, y));
            println!("slope in {depth} m, cells of {resolution} m, {method}: {}", errors.describe(0.95));
            assert!(errors.coverage() >= 0.95);
        }
    }
}

/// Known to fail. No method can tell an error that a whole line shares from the shape of the seabed.
#[test]
#[should_panic(expected = "lines with unstated offsets")]
fn the_uncertainty_covers_offsets_between_lines() {
    let desk = Desk::new();
    // The seabed is level at 10 m. Each group of four lines was sounded with the tide 0.15 m out, high and low in turn.
    let sounding = |(x, line): (f64, f64)| (x, 10.0 * line, if line % 8.0 < 4.0 { 10.15 } else { 9.85 });
    desk.write("a.csv", xyz(squares(0..100, 0..16).map(sounding)));
    let (_, dataset) = desk.grid(&format!("a.csv --resolution 5 --method natural --tvu 0.1 {UTM}"));
    let errors = errors_at_nodes(&dataset, |_, _| 10.0);
    assert!(errors.coverage() >= 0.95, "lines with unstated offsets: {}", errors.describe(0.95));
}

#[test]
fn cube_covers_a_steep_slope_in_coarse_cells() {
    let Some(desk) = Desk::with_data() else { return };
    let grid = format!("data/../cases/surface/cube_on_slope.csv --resolution 100 --method cube {UTM}");
    let bed = |x: f64, _| 1500.0 + 0.4 * (x - 500_000.0);

    let (_, dataset) = desk.grid(&grid);
    let errors = errors_at_nodes(&dataset, bed);
    println!("cube_on_slope.csv: {}", errors.describe(0.95));
    assert!(errors.coverage() >= 0.95 && errors.excess(0.95) <= 2.0);

    // CUBE's own figures, where they are asked for, stay its own.
    for own in ["--uncertainty stddev", "--set variance=max"] {
        let (_, dataset) = desk.grid(&format!("{grid} {own}"));
        assert!(errors_at_nodes(&dataset, bed).coverage() < 0.6, "{own}");
        assert_eq!(types(&desk), ["cUBEStandardDeviation"]);
    }
}

#[test]
fn no_method_claims_less_than_its_soundings_tvu() {
    let Some(desk) = Desk::with_data() else { return };
    let methods = Method::all().map(|method| method.to_string());
    for method in methods.chain(["kriging --set sill=0.01 --set range=50".into()]) {
        let file = "data/../cases/surface/kriging_under_tvu.csv";
        let (summary, _) = desk.grid(&format!("{file} --resolution 5 --method {method} {UTM}"));
        assert!(number(&summary["uncertainty"]["min"]) >= 0.5, "{method}: {}", summary["uncertainty"]);
    }
}

/// The types of uncertainty in the last dataset's quality records.
fn types(desk: &Desk) -> Vec<String> {
    let table = desk.run("info 102XX00A.H5")["quality_table"].take();
    let records = table.as_array().unwrap().iter();
    records.map(|record| record["typeOfBathymetricEstimationUncertainty"].as_str().unwrap().into()).collect()
}

#[test]
fn a_slope_widens_the_uncertainty_as_worked_by_hand() {
    let desk = Desk::new();
    // Two soundings at the middle of each 2 m cell, 2 cm apart in depth, on a slope of 1 in 2.
    let pair = |(x, y): (f64, f64)| [10.0, 10.02].map(|depth| (2.0 * x, 2.0 * y, depth + x));
    desk.write("a.csv", xyz(squares(0..5, 0..5).flat_map(pair)));
    let uncertainty_of = |flags: &str| {
        let (summary, _) = desk.grid(&format!("a.csv --resolution 2 {flags} {UTM}"));
        assert_eq!(summary["uncertainty"]["min"], summary["uncertainty"]["max"], "{flags}");
        number(&summary["uncertainty"]["max"])
    };

    // The bed's standard deviation over a cell is 1 / √12 m, and 1.96 times that is 0.566 m.
    assert_eq!(uncertainty_of("--method mean --tvu 0.3"), 0.65);
    assert_eq!(types(&desk), ["productUncertainty"]);
    assert_eq!(uncertainty_of("--method mean"), 0.57);
    assert_eq!(types(&desk), ["unknown"]);
    assert_eq!(uncertainty_of("--method mean --uncertainty stddev"), 0.03);
    assert_eq!(types(&desk), ["rawStandardDeviation"]);
    // A cell's least depth may lie at its edge, half a metre above the node, to which 15 % is added.
    assert_eq!(uncertainty_of("--method shoalest --tvu 0.3"), 0.88);
}

#[test]
fn a_rock_keeps_the_uncertainty_of_its_sounding() {
    let desk = Desk::new();
    let bed = squares(0..20, 0..20).map(|(x, y)| (x / 2.0, y / 2.0, 10.0));
    desk.write("a.csv", xyz(bed.chain([(5.0, 5.0, 7.0)])));
    let (summary, dataset) = desk.grid(&format!("a.csv --resolution 2 --tvu 0.3 {UTM}"));
    assert_eq!(dataset.depth(5.0, 5.0), Some(7.0));
    assert!(number(&summary["uncertainty"]["max"]) < 0.4, "{}", summary["uncertainty"]);
}

#[test]
fn the_sparse_methods_claim_no_type_of_uncertainty() {
    let desk = Desk::new();
    desk.write("a.csv", xyz(squares(0..4, 0..40).map(|(line, step)| (6.0 * line, step, 10.0 + line))));
    for method in SPARSE {
        desk.grid(&format!("a.csv --resolution 2 --method {method} --tvu 0.2 {UTM}"));
        // One record for the measured cells, and one for the interpolated.
        assert_eq!(types(&desk), ["unknown", "unknown"], "{method}");
    }
}

#[test]
fn a_projects_cells_have_the_uncertainty_of_the_whole_survey_however_they_are_shared_out() {
    let desk = Desk::new();
    // A file a line, so that each cell is made from only some of them.
    let sounding = |(x, y): (f64, f64)| (3.0 * x, y, 20.0 + x + (x * x + y / 5.0).sin());
    for line in 0..40 {
        desk.write(&format!("lines/{line:02}.csv"), xyz(squares(line..line + 1, 0..30).map(sounding)));
    }

    for (method, radius) in [("kriging", 4), ("natural", 8), ("mean", 2), ("shoalest", 2)] {
        let (_, whole) =
            desk.grid(&format!("lines --resolution 1 --method {method} --radius {radius} --tvu 0.1 {UTM}"));
        let keys = format!("method = '{method}'\nradius = {radius}\ntvu = 0.1");
        desk.write("p.toml", project("resolution = 1\ncell-size = 20", &survey("lines", &keys)));
        desk.succeed(&format!("for i in 1 2 3 4 5; do leadline build p.toml -o {method} --shard $i/5; done"));
        desk.run(&format!("build p.toml -o {method}"));

        let mut nodes = 0;
        for name in desk.names(method).iter().filter(|name| name.ends_with(".H5")) {
            for (x, y, node) in Dataset::read(&desk.path(&format!("{method}/{name}"))).filled() {
                assert_eq!(Some(node), whole.at(x, y), "{method} at {x}, {y}");
                nodes += 1;
            }
        }
        assert_eq!(nodes, whole.filled().count(), "{method}");
    }
}

#[derive(Clone, Copy)]
struct Sounded {
    x: f64,
    y: f64,
    depth: f64,
    /// 0 if unknown.
    tvu: f64,
}

/// A real survey, in metres from 400000, 4750000.
struct Real {
    name: &'static str,
    soundings: Vec<Sounded>,
    resolution: f64,
}

impl Real {
    fn new(name: &'static str, mut soundings: Vec<Sounded>, resolution: f64) -> Self {
        let first = soundings[0];
        let is_geographic = first.x.abs() <= 180.0;
        let metres_north = if is_geographic { 111_000.0 } else { 1.0 };
        let metres_east = if is_geographic { metres_north * first.y.to_radians().cos() } else { 1.0 };
        for sounding in &mut soundings {
            sounding.x = 400_000.0 + (sounding.x - first.x) * metres_east;
            sounding.y = 4_750_000.0 + (sounding.y - first.y) * metres_north;
        }
        Self { name, soundings, resolution }
    }

    /// From a file that the program reads.
    fn read(desk: &Desk, name: &'static str, arguments: &str, resolution: f64) -> Self {
        let listed = desk.run(&format!("info {arguments} --head 300000"))["first"].take();
        let sounding = |one: &Value| Sounded {
            x: number(&one["x"]),
            y: number(&one["y"]),
            depth: number(&one["depth"]),
            tvu: one["tvu"].as_f64().unwrap_or(0.0),
        };
        Self::new(name, listed.as_array().unwrap().iter().map(sounding).collect(), resolution)
    }

    /// From a table of three numbers, x, y and depth, that a shell line prints.
    fn printed(desk: &Desk, name: &'static str, line: &str, resolution: f64) -> Self {
        let sounding = |row: &str| {
            let numbers: Vec<f64> = row.split(' ').map(|number| number.parse().unwrap()).collect();
            Sounded { x: numbers[0], y: numbers[1], depth: numbers[2], tvu: 0.0 }
        };
        Self::new(name, desk.succeed(line).lines().map(sounding).collect(), resolution)
    }

    /// With its noise, apart from the beams that the sonar itself marked invalid.
    fn noisy(desk: &Desk, name: &'static str, resolution: f64) -> Self {
        let line = format!("zcat data/noise/{name}.csv.gz | awk -F, 'NR > 1 && $7 != 2 {{ print $1, $2, $3 }}'");
        Self::printed(desk, name, &line, resolution)
    }

    fn crowd_sourced(desk: &Desk, name: &'static str, resolution: f64) -> Self {
        let log: Value = serde_json::from_str(&desk.text("data/sonar/csb/wibl_2022_under_way.json")).unwrap();
        let sounding = |feature: &Value| Sounded {
            x: number(&feature["geometry"]["coordinates"][0]),
            y: number(&feature["geometry"]["coordinates"][1]),
            depth: number(&feature["properties"]["depth"]),
            tvu: 0.0,
        };
        Self::new(name, log["features"].as_array().unwrap().iter().map(sounding).collect(), resolution)
    }

    /// Holds out a fifth of the squares of so many cells a side, and scores each method on their soundings.
    /// A small survey has each fifth held out in turn.
    fn hold_out(&self, desk: &Desk, cells: f64, methods: &[&str]) -> Vec<Errors> {
        let mut errors: Vec<Errors> = methods.iter().map(|_| Errors::default()).collect();
        let fifth_of = |sounding: &Sounded| {
            let square = [sounding.x, sounding.y].map(|metres| (metres / (cells * self.resolution) + 0.37) as i64);
            (rustc_hash::FxBuildHasher.hash_one(square) >> 8) % 5
        };

        for fifth in 0..if self.soundings.len() < 2000 { 5 } else { 1 } {
            let (held, kept): (Vec<Sounded>, Vec<Sounded>) =
                self.soundings.iter().partition(|one| fifth_of(one) == fifth);
            let mut text = String::from("x,y,depth,tvu\n");
            for Sounded { x, y, depth, tvu } in kept {
                writeln!(text, "{x:.3},{y:.3},{depth:.3},{tvu:.3}").unwrap();
            }
            desk.write("kept.csv", text);

            for (method, errors) in methods.iter().zip(&mut errors) {
                let flags = format!("--resolution {} --method {method} --keep-strays {UTM}", self.resolution);
                let (_, dataset) = desk.grid(&format!("kept.csv {flags}"));
                for sounding in &held {
                    if let Some(node) = dataset.at(sounding.x, sounding.y) {
                        // What the held sounding's own TVU explains is no error of the surface.
                        let error = f64::from(node.depth) - sounding.depth;
                        let unexplained = (error * error - sounding.tvu * sounding.tvu).max(0.0).sqrt();
                        errors.add(unexplained.copysign(error), node.uncertainty);
                    }
                }
            }
        }

        for (method, errors) in methods.iter().zip(&errors) {
            println!("{}, squares of {cells} cells, {method}: {}", self.name, errors.describe(0.9));
        }
        errors
    }
}

/// Checks that each sparse method, over all the soundings of some surveys, states at most twice the uncertainty that it needs.
fn assert_not_far_too_wide(surveys: &[Vec<Errors>]) {
    for (index, method) in SPARSE.iter().enumerate() {
        let excess =
            surveys.iter().map(|errors| errors[index].clone()).fold(Errors::default(), Errors::join).excess(0.9);
        println!("{method}: {excess:.2} times the need");
        assert!(excess <= 2.0);
    }
}

#[test]
fn real_single_beam_surveys_are_covered_under_hold_out() {
    let Some(desk) = Desk::with_data() else { return };
    let surveys = [
        Real::read(&desk, "Aburatsubo", "data/xyz/depth_map_data_20211211_0822.csv --crs 4326", 5.0),
        Real::read(&desk, "Chesapeake", "data/gsf/6_184_1440.mb121", 50.0),
        Real::crowd_sourced(&desk, "Gulf Islands", 5.0),
    ];
    let mut all = Vec::new();
    for survey in surveys {
        // Gaps of a few soundings, and whole stretches of track.
        let [short, long] = [1.5, 6.0].map(|cells| survey.hold_out(&desk, cells, &SPARSE));
        let errors: Vec<Errors> = short.into_iter().zip(long).map(|(short, long)| short.join(long)).collect();
        assert!(errors.iter().all(|errors| errors.coverage() >= 0.9), "{}", survey.name);
        all.push(errors);
    }
    assert_not_far_too_wide(&all);
}

#[test]
fn real_swath_surveys_are_covered_under_hold_out() {
    let Some(desk) = Desk::with_data() else { return };
    // The river's bed is in heights, hundreds of metres above the sea.
    let river = "awk '{ print $1, $2, 400 - $3 }' data/xyz/example_100000pts.xyz";
    let surveys = [
        Real::read(&desk, "EX1811", "data/gsf/0059_20181102_212138_EX1811_MB_EM302.gsf.mb121", 100.0),
        Real::read(&desk, "EX1502", "data/gsf/0175_20150322_232639_EX1502L2_MB.gsf.mb121", 50.0),
        Real::read(&desk, "St Lawrence", "data/xyz/cap-sample-epsg8254-dms.txt", 4.0),
        Real::read(&desk, "Florida lidar", "data/las/las_snippet_fl.las --classes 26", 2.0),
        Real::printed(&desk, "river", river, 1.0),
        Real::noisy(&desk, "boulder", 0.5),
        Real::noisy(&desk, "yolla", 1.0),
        Real::noisy(&desk, "ostend", 1.0),
        Real::noisy(&desk, "r2sonic", 1.0),
    ];
    let averaging = ["mean --assume-order special", "tpu --assume-order special", "cube --assume-order special"];

    let mut all = Vec::new();
    for survey in surveys {
        let sparse = survey.hold_out(&desk, 1.5, &SPARSE);
        let dense = survey.hold_out(&desk, 1.5, &averaging);
        assert!(sparse.iter().chain(&dense).all(|errors| errors.coverage() >= 0.9), "{}", survey.name);
        all.push(sparse);

        // On a rough bed, much of a cell lies far below its least depth. Little may lie above it.
        let least = survey.hold_out(&desk, 1.5, &["shoalest --assume-order special"]).remove(0);
        let too_deep = least.too_deep as f64 / least.multiples.len() as f64;
        println!("{}, shoalest: {:.1} % too deep", survey.name, 100.0 * too_deep);
        assert!(too_deep <= 0.05);
    }
    assert_not_far_too_wide(&all);
}
