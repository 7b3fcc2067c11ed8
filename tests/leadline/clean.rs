//! The command that writes verdicts, and the flags that act on them.

use crate::support::table::Table;
use crate::support::*;

/// A level seabed at 20 m with, in this order: a flier above it, one below it, a mound, and a block that floats.
fn four_verdicts() -> String {
    let depth = |x: f64, y: f64| match (x as i32, y as i32) {
        (10, 10) => 12.0,
        (10, 30) => 29.0,
        (50..60, 50..60) => 18.0 + 0.2 * (x - 55.0).abs().max((y - 55.0).abs()).powi(2).min(9.0),
        (80..85, 80..85) => 14.0,
        _ => 20.0,
    };
    xyz(squares(0..100, 0..100).map(|(x, y)| (x / 5.0, y / 5.0, depth(x, y))))
}

/// The rows of those four, and of a sounding of the seabed.
const ROWS: [usize; 5] = [1010, 3010, 5555, 8282, 0];

#[test]
fn every_sounding_is_written_in_its_order_with_its_verdict() {
    let desk = Desk::new();
    desk.write("a.csv", four_verdicts());
    let summary = desk.run("clean a.csv --crs 32619 -o b.csv");
    let given = Table::read(&desk, "a.csv");
    let cleaned = Table::read(&desk, "b.csv");
    for heading in ["x", "y", "depth"] {
        assert!(
            given.numbers(heading).iter().zip(cleaned.numbers(heading)).all(|(one, other)| (one - other).abs() < 6e-4)
        );
    }
    assert_eq!(ROWS.map(|row| cleaned.column("verdict")[row]), ["noise", "noise", "feature", "doubtful", "seabed"]);
    assert_eq!(
        json!([summary["verdicts"]["noise"], summary["verdicts"]["doubtful"], summary["review_items"]]),
        json!([2, 25, 1])
    );

    // Nobody named a datum, so the file states none.
    assert!(summary["datum"].is_null());
    desk.refuse("grid b.csv -o 102XX00A.H5 --resolution 2", 2, &["--datum"]);
    desk.refuse("clean a.csv --crs 32619 -o c.csv --strict", 1, &["doubtful_clusters", "14.00 m, near 400016"]);
    desk.refuse("clean a.csv --crs 32619 -o b.csv", 1, &["--overwrite"]);
    desk.refuse("clean a.csv --crs 32619 -o c.tif", 2, &[".csv, .las or .laz"]);
    desk.refuse("clean a.csv --crs 32619 -o a.csv --overwrite", 2, &["a.csv"]);
}

#[test]
fn las_and_laz_have_a_class_for_each_verdict() {
    let desk = Desk::new();
    desk.write("a.csv", four_verdicts());
    for name in ["b.las", "b.laz"] {
        desk.run(&format!("clean a.csv {UTM} --tvu 0.251 -o {name}"));
        let data = las::Reader::from_path(desk.path(name)).unwrap().read_all().unwrap();
        let points: Vec<las::Point> = data.points().map(Result::unwrap).collect();
        assert_eq!(points.len(), 10_000);
        assert_eq!(ROWS.map(|row| u8::from(points[row].classification)), [18, 7, 44, 43, 40]);
        near(points[1010].x, 400_002.1, 1e-6);
        near(points[1010].z, -12.0, 1e-6);
        assert_eq!(points[0].extra_bytes, [26, 0, 0, 0]);
    }
}

#[test]
fn laz_gives_back_the_line_of_each_sounding() {
    let desk = Desk::new();
    desk.run("simulate -o a.csv --scene rocks --soundings 60k --passes 2 --pings");
    desk.run("clean a.csv -o b.laz");
    desk.run("clean b.laz -o c.csv");
    for name in ["a.csv", "c.csv"] {
        let mut lines = Table::read(&desk, name).numbers("line");
        lines.dedup();
        assert_eq!(lines, [1.0, 2.0, 3.0, 4.0], "{name}");
    }
}

#[test]
fn a_cleaned_file_is_gridded_without_its_noise() {
    let desk = Desk::new();
    desk.write("a.csv", four_verdicts());
    let (_, expected) = desk.grid(&format!("a.csv {UTM} --resolution 2 --reject-fliers"));
    for name in ["b.csv", "b.laz"] {
        desk.run(&format!("clean a.csv {UTM} -o {name}"));
        let (summary, dataset) = desk.grid(&format!("{name} --resolution 2 --strict"));
        assert_eq!(summary["soundings_used"], 9998, "{name}");
        assert!(dataset.nodes.iter().map(|node| node.depth).eq(expected.nodes.iter().map(|node| node.depth)), "{name}");
    }
}

#[test]
fn decisions_become_verdicts() {
    let desk = Desk::new();
    desk.write("a.csv", four_verdicts());
    desk.write("d.csv", "x,y,radius,depth,decision\n400002.1,4750002.1,0.1,13,keep\n400016.5,4750016.5,1,15,reject\n");
    let summary = desk.run("clean a.csv --crs 32619 -o b.csv --decisions d.csv --strict");
    let cleaned = Table::read(&desk, "b.csv");
    assert_eq!(ROWS.map(|row| cleaned.column("verdict")[row]), ["feature", "noise", "feature", "noise", "seabed"]);
    assert_eq!(summary["soundings_used"], 10_000);
}

#[test]
fn safe_is_both_flags_with_cube_unless_a_method_is_given() {
    let desk = Desk::new();
    desk.write("a.csv", four_verdicts());
    let bytes = |flags: &str| {
        desk.grid(&format!("a.csv {UTM} --resolution 2 --tvu 0.3 {flags}"));
        desk.read("102XX00A.H5")
    };
    assert!(bytes("--safe") == bytes("--method cube --keep-shoals --reject-fliers"));
    assert!(bytes("--safe --method shoalest") == bytes("--keep-shoals --reject-fliers"));
    assert!(bytes("--safe") != bytes("--safe --method shoalest"));
}

#[test]
fn dropping_the_doubtful_draws_a_doubt() {
    let desk = Desk::new();
    desk.write("a.csv", four_verdicts());
    let flags = format!("a.csv {UTM} --resolution 2 --tvu 0.3 --safe --drop-doubtful");
    let (summary, dataset) = desk.grid(&flags);
    assert_eq!([dataset.depth(16.5, 16.5), dataset.depth(11.1, 11.1)], [Some(20.0), Some(18.05)]);
    assert_eq!(
        (&summary["rejected"], codes(&summary)),
        (&json!({"doubtful": 25, "flier": 2}), vec!["doubtful_dropped"])
    );
    desk.refuse(&format!("grid {flags} -o b.h5 --strict"), 1, &["doubtful_dropped", "do not navigate"]);
}

/// Over 600,000 soundings make several regions, and in random order each block is spread over them all.
#[test]
fn the_verdicts_are_the_same_however_the_work_is_cut() {
    let desk = Desk::new();
    for order in ["", "--shuffle"] {
        desk.run(&format!("simulate -o a.csv --overwrite --scene harbour --depth 8 --soundings 4M --seed 3 {order}"));
        desk.run("clean a.csv -o expected.las --overwrite --threads 1");
        desk.succeed("cat a.csv | leadline clean - -o found.las --overwrite --threads 3 --memory 1M");
        assert!(desk.read("found.las") == desk.read("expected.las"), "{order}");
    }
}

#[test]
fn a_part_of_a_survey_has_the_nodes_of_the_whole() {
    let desk = Desk::new();
    desk.run("simulate -o lines --by-line --scene harbour --depth 12 --soundings 2M --noise 3 --seed 4");
    let flags = "lines --datum MLLW --safe --resolution 2";
    let (_, whole) = desk.grid(flags);
    let (_, part) = desk.grid(&format!("{flags} --bounds 400030,4750100,400100,4750220"));
    assert!(part.filled().count() > 2000);
    // At the edge of the bounds, the slope that widens an uncertainty is known on only one side.
    assert!(part.filled().all(|(x, y, node)| whole.at(x, y).unwrap().depth == node.depth));
}
