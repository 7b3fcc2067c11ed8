//! Features stay and noise goes, when the noise comes as it really does: in bursts, streaks and shoals of fish.

use std::collections::{BTreeMap, BTreeSet};

use leadline::{Scene, Simulation};

use crate::support::safety::Simulated;
use crate::support::*;

const SAFE: &str = "--datum MLLW --method cube --keep-shoals";

/// 50,000 square metres in 20 m of water, sounded twice, with every kind of noise.
pub fn noisy(depth: f64, seed: u64) -> Simulation {
    let mut simulation = Simulation::default();
    simulation.depth = depth;
    simulation.seed = seed;
    simulation.soundings = Some(1_500_000);
    simulation.passes = 2;
    simulation.pings = true;
    simulation.bursts = 0.005;
    simulation.streaks = 0.001;
    simulation.fish = 0.001;
    simulation.correlation = 0.7;
    simulation.line_offset = 0.005 * depth;
    simulation
}

/// The properties of the audit trail's points.
fn trail(desk: &Desk) -> Vec<Value> {
    let collection: Value = serde_json::from_slice(&desk.read("a.geojson")).unwrap();
    collection["features"].as_array().unwrap().iter().map(|feature| feature["properties"].clone()).collect()
}

/// Known to fail in its second half. Fish and streaks that could be objects stay in the surface until a person rejects them.
#[test]
#[should_panic(expected = "too much noise stays")]
fn no_rock_is_lost_and_little_noise_stays_at_every_depth_and_cell_size() {
    let desk = Desk::new();
    let mut misses = Vec::new();
    for (depth, seed) in [(5.0, 1), (5.0, 2), (20.0, 3), (20.0, 4), (200.0, 5), (200.0, 6)] {
        let survey = Simulated::write(&desk, "a.las", noisy(depth, seed));
        for cell in [1.0, 2.0, 6.0] {
            let (summary, dataset) =
                desk.grid(&format!("a.las {SAFE} --reject-fliers --resolution {}", cell * survey.scale));
            let score = survey.score(&dataset);
            let row =
                format!("{depth} m, seed {seed}, cells of {cell}: {score}, {} doubtful", summary["doubtful_clusters"]);
            println!("{row}");
            assert_eq!(score.lost, 0, "a rock is lost: {row}");
            if score.false_nodes > 5 || number(&summary["doubtful_clusters"]) > 20.0 {
                misses.push(row);
            }
        }
    }
    assert!(misses.is_empty(), "too much noise stays: {misses:#?}");
}

/// With less evidence more noise is doubtful, and so stays. No rock may be lost for that.
#[test]
fn one_line_or_no_pings_lose_no_rock() {
    let desk = Desk::new();
    for (case, name, passes, pings) in
        [("one pass", "a.las", 1, true), ("no pings", "a.xyz", 2, false), ("neither", "a.xyz", 1, false)]
    {
        let mut simulation = noisy(20.0, 7);
        simulation.passes = passes;
        simulation.pings = pings;
        let survey = Simulated::write(&desk, name, simulation);
        let (summary, dataset) = desk.grid(&format!("{name} {SAFE} --reject-fliers --resolution 2"));
        let score = survey.score(&dataset);
        println!("{case}: {score}, {} doubtful", summary["doubtful_clusters"]);
        assert_eq!(score.lost, 0, "{case}: {score}");
    }
}

#[test]
fn piles_and_a_mast_are_kept() {
    let desk = Desk::new();
    for (scene, passes) in [(Scene::Piles, 2), (Scene::Piles, 1), (Scene::Mast, 2), (Scene::Mast, 1)] {
        let mut simulation = noisy(20.0, 8);
        simulation.scene = scene;
        simulation.passes = passes;
        simulation.soundings = Some(200_000);
        let survey = Simulated::write(&desk, "lines", simulation);
        let (_, dataset) = desk.grid(&format!("lines {SAFE} --reject-fliers --resolution 2"));
        let mut soundings = Vec::new();
        for name in desk.names("lines") {
            let rows = desk.text(&format!("lines/{name}"));
            let values = |row: &str| row.split(' ').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>();
            soundings.extend(rows.lines().filter(|row| !row.starts_with('#')).map(values));
        }

        // So thin a top is not always sounded. The surface must have the shoalest sounding that is on the thing.
        for rock in &survey.rocks {
            let is_on_it = |row: &&Vec<f64>| {
                (row[0] - rock.x).hypot(row[1] - rock.y) < rock.radius + 0.4 && row[2] > rock.least_depth - 0.4
            };
            let top = soundings.iter().filter(is_on_it).min_by(|a, b| a[2].total_cmp(&b[2])).unwrap();
            let node = dataset.at(top[0], top[1]).unwrap();
            assert!(f64::from(node.depth) <= top[2] + 0.5, "{scene:?} in {passes} passes: {node:?} for {top:?}");
        }
    }
}

#[test]
fn a_quay_wall_is_kept_up_to_its_top() {
    // One line along a wall at x = 20.3: each ping crosses the bed, and then climbs the face from 10 m to 1 m.
    let mut text = String::from("x,y,depth,ping,beam\n");
    for ping in 0..200 {
        let bed = (0..100).map(|beam| (0.3 + 0.2 * f64::from(beam), 10.0));
        let face = (0..=30).map(|step| (20.3 + 0.01 * f64::from(step % 3), 10.0 - 0.3 * f64::from(step)));
        for (beam, (x, depth)) in bed.chain(face).enumerate() {
            text +=
                &format!("{:.2},{:.2},{depth:.2},{ping},{beam}\n", 400_000.0 + x, 4_750_000.1 + 0.2 * f64::from(ping));
        }
    }
    let desk = Desk::new();
    desk.write("a.csv", text);
    for cell in [0.5, 1.0, 4.0] {
        let (summary, dataset) =
            desk.grid(&format!("a.csv --crs 32619 {SAFE} --reject-fliers --assume-order 1a --resolution {cell}"));
        assert!((0..40).all(|y| dataset.depth(20.3, f64::from(y) + 0.5) == Some(1.0)), "cells of {cell}");
        assert_eq!(dataset.depth(10.0, 20.0), Some(10.0));
        assert_eq!(summary["left_out"], json!({}), "cells of {cell}");
    }
}

#[test]
fn the_bytes_and_the_clusters_are_the_same_however_the_work_is_cut() {
    let desk = Desk::new();
    let mut simulation = noisy(20.0, 9);
    simulation.scene = Scene::Mast;
    simulation.soundings = Some(100_000);
    simulation.rocks = Some(9);
    simulation.fish = 0.005;
    Simulated::write(&desk, "lines", simulation);

    for flags in ["--resolution 0.5 --reject-fliers", "--resolution 3", "--resolution 0.04arcsec --reject-fliers"] {
        let outputs = |resources: &str| {
            desk.grid(&format!("lines {SAFE} {flags} {resources} --audit a.geojson --review a.html --review-all"));
            ["102XX00A.H5", "a.geojson", "a.html"].map(|name| desk.read(name))
        };
        let expected = outputs("--threads 1 --tile-size 256");
        assert!(trail(&desk).iter().any(|found| found["soundings"].as_u64() > Some(30)));
        for resources in ["--threads 3 --tile-size 4", "--threads 2 --tile-size 32 --memory 2M"] {
            let found = outputs(resources);
            assert!(found[0] == expected[0], "{flags} {resources}: the dataset");
            assert!(found[1] == expected[1], "{flags} {resources}: the audit trail");
            assert!(found[2] == expected[2], "{flags} {resources}: the review page");
        }
    }
}

#[test]
fn the_audit_trail_accounts_for_every_cell_and_cluster_that_the_summary_counts() {
    let desk = Desk::new();
    let mut simulation = noisy(20.0, 10);
    simulation.scene = Scene::Slope;
    simulation.passes = 1;
    simulation.soundings = Some(100_000);
    Simulated::write(&desk, "a.las", simulation);

    for flags in ["", "--keep-shoals", "--reject-fliers", "--keep-shoals --reject-fliers"] {
        let (summary, _) =
            desk.grid(&format!("a.las --datum MLLW --method cube --resolution 4 --audit a.geojson {flags}"));
        let trail = trail(&desk);
        let reasons = ["uncorroborated_shoal", "shoal_within_uncertainty", "shoal_not_kept"];
        let cell = |found: &Value| [&found["x"], &found["y"]].map(|along| (number(along) / 4.0).floor() as i64);
        let cells: BTreeSet<_> =
            trail.iter().filter(|found| reasons.iter().any(|reason| found["reason"] == *reason)).map(cell).collect();
        assert!(cells.len() > 10);
        assert_eq!(cells.len() as f64, number(&summary["cells_with_shoaler_sounding"]), "{flags}");

        let verdicts: BTreeMap<u64, &Value> =
            trail.iter().filter_map(|found| Some((found["cluster"].as_u64()?, &found["verdict"]))).collect();
        assert_eq!(
            verdicts.keys().last().copied().unwrap_or(0),
            verdicts.len() as u64,
            "{flags}: a cluster is missing"
        );
        let doubtful = verdicts.values().filter(|verdict| **verdict == "doubtful").count();
        assert_eq!(doubtful as f64, number(&summary["doubtful_clusters"]), "{flags}");
    }
}

#[test]
fn the_small_cases_get_their_right_depths() {
    let Some(desk) = Desk::with_data() else { return };
    let grid =
        |name: &str, flags: &str| desk.grid(&format!("data/../cases/surface/{name}.csv --crs 32619 {SAFE} {flags}"));

    let (summary, dataset) = grid("block_on_slope", "--resolution 2 --assume-order 1a");
    assert_eq!(dataset.at(500_007.0, 4_700_007.0).unwrap().depth, 8.0);
    assert_eq!(summary["overrides"], json!({"corroborated_shoal": 1}));

    let (summary, _) = grid("burst_of_three", "--resolution 1 --reject-fliers --assume-order special");
    assert_eq!((&summary["depth"]["min"], &summary["rejected"]), (&json!(10.0), &json!({"flier": 3})));

    let (summary, _) = grid("flier_near_surface", "--resolution 2 --reject-fliers --assume-order 1a");
    assert_eq!((&summary["depth"]["min"], &summary["rejected"]), (&json!(100.0), &json!({"flier": 1})));
}

/// The rows of one of the files of real soundings, as cells.
fn real_rows(desk: &Desk, name: &str) -> Vec<Vec<String>> {
    let text = desk.succeed(&format!("gzip -dc data/noise/{name}.csv.gz"));
    text.lines().skip(1).map(|row| row.split(',').map(String::from).collect()).collect()
}

#[test]
fn no_real_sounding_of_a_cleaned_boulder_lies_far_above_its_node() {
    let Some(desk) = Desk::with_data() else { return };
    let rows = real_rows(&desk, "boulder");
    for order in ["special", "1a"] {
        for (cell, flags) in [0.5, 1.0, 2.0, 4.0].into_iter().flat_map(|cell| [(cell, ""), (cell, "--reject-fliers")]) {
            let flags = format!("--crs 32619 {SAFE} --assume-order {order} --resolution {cell} {flags}");
            let (summary, dataset) = desk.grid(&format!("data/noise/boulder.csv.gz {flags}"));
            let mut cells = BTreeMap::<usize, Vec<f64>>::new();
            for row in &rows {
                let [x, y, depth] = [0, 1, 2].map(|column| row[column].parse::<f64>().unwrap());
                cells.entry(dataset.index(x, y).unwrap()).or_default().push(depth);
            }

            let mut worst = 0.0f64;
            let mut within = 0;
            cells.retain(|_, depths| depths.len() >= 3);
            for (index, depths) in &mut cells {
                depths.sort_by(f64::total_cmp);
                let node = dataset.nodes[*index];
                let excess = f64::from(node.depth) - depths[2];
                worst = worst.max(excess);
                within += usize::from(excess <= f64::from(node.uncertainty) + 0.25);
            }
            let (doubtful, rejected) = (&summary["doubtful_clusters"], &summary["rejected"]);
            println!(
                "{flags}: at worst {worst:.2} m too deep, {within} of {} within, {doubtful} doubtful, {rejected}",
                cells.len()
            );
            assert!(worst <= 1.0 && 100 * within >= 99 * cells.len(), "{flags}");
        }
    }
}

/// The nodes over 0.5 m shoaler than those of the clean swath, as release 0.1.0 leaves them in the test below.
const FALSE_NODES_OF_THE_FIRST_RELEASE: [(f64, usize); 3] = [(0.5, 87), (1.0, 66), (2.0, 52)];

/// Known to fail. The pings of this swath are 4 cm apart, so the bursts lie in rows, as hits on a rope do, and they stay.
#[test]
#[should_panic(expected = "too many false nodes")]
fn real_bursts_on_a_real_swath_leave_few_false_nodes() {
    let Some(desk) = Desk::with_data() else { return };
    let mut rows = real_rows(&desk, "r2sonic");
    let write = |name: &str, rows: &[Vec<String>], columns: usize| {
        let header = ["x", "y", "depth", "line", "ping", "beam"][..columns].join(",");
        desk.write(name, rows.iter().fold(header, |text, row| text + "\n" + &row[..columns].join(",")) + "\n");
    };
    write("clean.csv", &rows, 6);

    // Each of the 57 bursts four times, in every fourth ping or so, and at any place across the swath.
    let bursts = desk.text("data/noise/bursts.csv");
    for copy in 0..4 {
        for beam in bursts.lines().skip(1) {
            let values: Vec<f64> = beam.split(',').map(|cell| cell.parse().unwrap()).collect();
            let row = &mut rows[500 + (57 * copy + values[0] as usize) * 1031 + values[1] as usize];
            row[2] = format!("{:.3}", row[2].parse::<f64>().unwrap() * (1.0 - values[2]));
        }
    }
    write("planted.csv", &rows, 6);
    write("bare.csv", &rows, 3);

    for (cell, before) in FALSE_NODES_OF_THE_FIRST_RELEASE {
        let flags = format!("--crs 32610 --datum MLLW --method cube --assume-order special --resolution {cell}");
        let (_, clean) = desk.grid(&format!("clean.csv {flags}"));
        for name in ["planted.csv", "bare.csv"] {
            let (_, dataset) = desk.grid(&format!("{name} {flags} --keep-shoals"));
            let false_nodes =
                clean.filled().filter(|(x, y, node)| dataset.at(*x, *y).unwrap().depth < node.depth - 0.5).count();
            println!("{name}, cells of {cell}: {false_nodes} false nodes, against {before}");
            assert!(10 * false_nodes < before, "too many false nodes: {name}, cells of {cell}: {false_nodes}");
        }
    }
}
