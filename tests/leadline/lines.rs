//! Lines against lines.

use leadline::{Scene, Simulation};

use crate::support::safety::Simulated;
use crate::support::*;

const FLAGS: &str = "--datum MLLW --resolution 2 --method mean";

/// Writes a file for each line of a good survey with bursts of noise, and gives their names.
fn survey(desk: &Desk, scene: Scene, passes: u8) -> Vec<String> {
    let mut simulation = Simulation::default();
    simulation.scene = scene;
    simulation.soundings = Some(200_000);
    simulation.density = Some(3.0);
    simulation.passes = passes;
    simulation.bursts = 0.005;
    Simulated::write(desk, "lines", simulation);
    desk.names("lines")
}

/// Adds to each depth of a line an error, by how far across the swath its beam is, from -1 to 1.
fn spoil(desk: &Desk, name: &str, mut error: impl FnMut(f64) -> f64) {
    let text = desk.text(&format!("lines/{name}"));
    let beam = |row: &str| row.rsplit(' ').next().unwrap().parse::<f64>().unwrap();
    let last_beam = text.lines().filter(|row| !row.starts_with('#')).map(beam).fold(0.0, f64::max);
    let spoilt = |row: &str| {
        let mut cells: Vec<String> = row.split(' ').map(String::from).collect();
        if !row.starts_with('#') {
            let depth = cells[2].parse::<f64>().unwrap() + error(2.0 * beam(row) / last_beam - 1.0);
            cells[2] = format!("{depth:.3}");
        }
        cells.join(" ") + "\n"
    };
    desk.write(&format!("lines/{name}"), text.lines().map(spoilt).collect::<String>());
}

fn doubts(summary: &Value) -> Vec<&Value> {
    summary["notices"].as_array().unwrap().iter().filter(|notice| notice["code"] == "line_out").collect()
}

#[test]
fn a_good_survey_draws_no_doubt_on_any_seabed() {
    for scene in [Scene::Rocks, Scene::Slope, Scene::SandWaves, Scene::Wreck] {
        let desk = Desk::new();
        let names = survey(&desk, scene, 2);
        let (summary, _) = desk.grid(&format!("lines {FLAGS} --order special"));
        let lines = summary["lines"].as_array().unwrap();
        assert_eq!((lines.len(), doubts(&summary).len()), (names.len(), 0), "{scene:?}");
        assert_eq!(lines.iter().map(|line| number(&line["soundings"])).sum::<f64>(), 200_000.0);
        for line in lines {
            near(number(&line["bias"]), 0.0, 0.03);
        }
    }
}

#[test]
fn a_line_with_a_wrong_tide_is_named_and_its_neighbours_are_not() {
    for (place, passes, flag) in [(0, 1, "--order 1a"), (1, 1, "--report a.html"), (2, 2, "--order special")] {
        let desk = Desk::new();
        let names = survey(&desk, Scene::Rocks, passes);
        spoil(&desk, &names[place], |_| 0.3);
        let (summary, _) = desk.grid(&format!("lines {FLAGS} {flag}"));

        for (index, line) in summary["lines"].as_array().unwrap().iter().enumerate() {
            assert_eq!(line["file"], format!("lines/{}", names[index]));
            near(number(&line["bias"]), if index == place { 0.3 } else { 0.0 }, 0.03);
        }
        let doubts = doubts(&summary);
        assert!(doubts.len() == 1 && mentions(doubts[0], &names[place]) && mentions(doubts[0], "deeper"), "{doubts:?}");
        desk.refuse(&format!("grid lines {FLAGS} --order 1a --strict -o b.h5"), 1, &[&names[place]]);
    }
}

#[test]
fn a_jump_in_the_tide_near_the_end_of_a_line_is_found() {
    let desk = Desk::new();
    let names = survey(&desk, Scene::Rocks, 2);
    let mut left = desk.text(&format!("lines/{}", names[2])).lines().count() * 17 / 20;
    spoil(&desk, &names[2], |_| {
        left = left.saturating_sub(1);
        if left == 0 { 1.0 } else { 0.0 }
    });
    let (summary, _) = desk.grid(&format!("lines {FLAGS} --order special"));
    let doubts = doubts(&summary);
    assert!(doubts.len() == 1 && mentions(doubts[0], &names[2]) && mentions(doubts[0], "in part"), "{doubts:?}");
}

#[test]
fn a_refraction_curve_shows_by_beam_angle() {
    let desk = Desk::new();
    let names = survey(&desk, Scene::Rocks, 2);
    spoil(&desk, &names[2], |across| -0.4 * across * across);
    let (summary, _) = desk.grid(&format!("lines {FLAGS} --order special"));

    let doubts = doubts(&summary);
    assert!(
        doubts.len() == 1 && mentions(doubts[0], &names[2]) && mentions(doubts[0], "across its swath"),
        "{doubts:?}"
    );
    let sectors = summary["lines"][2]["by_angle"].as_array().unwrap();
    assert!(sectors.len() >= 11);
    for sector in sectors {
        // The beams lie evenly over the bed, out to 60 degrees.
        let edge = |step: f64| (number(&sector["angle"]) + step).clamp(-60.0, 60.0).to_radians().tan() / 3f64.sqrt();
        near(number(&sector["bias"]), -0.4 * edge(-5.0).midpoint(edge(5.0)).powi(2), 0.03);
    }
}

#[test]
fn of_two_lines_that_disagree_either_may_be_wrong() {
    let desk = Desk::new();
    desk.run("simulate -o a.las --scene tide-offset --soundings 60000 --pings");
    let (summary, _) = desk.grid(&format!("a.las {FLAGS} --order 1a"));
    near(number(&summary["lines"][0]["bias"]), -number(&summary["lines"][1]["bias"]), 1e-9);
    near(number(&summary["lines"][1]["bias"]).abs(), 0.5, 0.03);
    assert!(doubts(&summary).len() == 2 && mentions(&summary["warnings"], "either may be wrong"));
}

/// Main lines 20 m apart on a slope, and three lines across them, of which the last is too shoal.
fn single_beam() -> String {
    let row = |name: &str, x: f64, y: f64, error: f64| {
        format!("{name},{:.2},{:.2},{:.2},0.2\n", 400_000.0 + x, 4_750_000.0 + y, 8.0 + x / 20.0 + y / 50.0 + error)
    };
    let mut text = String::from("line,x,y,depth,tvu\n");
    for along in (0..12).flat_map(|line| (0..240).map(move |step| [line, step])) {
        let [line, step] = along.map(f64::from);
        text += &row(&format!("main {line}"), 11.0 + 20.0 * line, step, 0.0);
    }
    for (name, y, error) in [("cross A", 43.0, 0.0), ("cross B", 123.0, 0.0), ("cross <C>", 203.0, -0.4)] {
        text.extend((0..240).map(|step| row(name, step.into(), y, error)));
    }
    text
}

#[test]
fn single_beam_lines_are_checked_where_they_cross_and_by_their_own_orders_rules() {
    let desk = Desk::new();
    desk.write("a.csv", single_beam());
    let (summary, _) = desk.grid(&format!("a.csv {UTM} --resolution 2 --order 1b"));
    let out: Vec<&Value> = summary["lines"].as_array().unwrap().iter().filter(|line| line["out"] == true).collect();
    assert_eq!((out.len(), &out[0]["line"]), (1, &json!("cross <C>")));
    near(number(&out[0]["bias"]), -0.4, 0.03);

    // Order 1b asks for no full search, and 1a does.
    let control = &summary["quality_control"];
    assert_eq!(json!([control["pass"], control["density"]["pass"], control["holidays"]]), json!([true, null, 0]));
    let control = &desk.grid(&format!("a.csv {UTM} --resolution 2 --order 1a")).0["quality_control"];
    assert_eq!(json!([control["pass"], control["density"]["pass"], control["holidays"]]), json!([false, false, 22]));
}

#[test]
fn the_checks_change_no_depth_and_do_not_depend_on_how_the_work_is_cut() {
    let desk = Desk::new();
    let names = survey(&desk, Scene::Slope, 2);
    spoil(&desk, &names[1], |across| 0.3 * across);
    desk.grid(&format!("lines {FLAGS}"));
    let plain = desk.read("102XX00A.H5");

    let outputs = |resources: &str| {
        let checks = "--order exclusive --report a.html --findings a.geojson";
        let (summary, _) = desk.grid(&format!("lines {FLAGS} {checks} {resources}"));
        assert!(desk.read("102XX00A.H5") == plain && doubts(&summary).len() == 1);
        [summary["lines"].to_string(), desk.text("a.html"), desk.text("a.geojson")]
    };
    let expected = outputs("--threads 1");
    assert!(outputs("--threads 3 --tile-size 8 --memory 2M") == expected);
}
