use std::collections::{BTreeSet, HashMap};

use proptest::prelude::*;

use crate::support::*;

/// The least depth of the source cells that overlap each output cell, by testing points within them:
/// first those surely inside a source cell, then those of a slightly larger one.
fn overlaps(
    source: &Dataset,
    output: &Dataset,
    project: impl Fn((f64, f64)) -> (f64, f64),
) -> [HashMap<usize, f32>; 2] {
    [(0.4999, 0.0), (0.5, 0.06)].map(|(half, slack)| {
        let mut least = HashMap::new();
        for (x, y, node) in source.filled() {
            let corner = |east: f64, north: f64| {
                project((x + east * half * source.spacing.0, y + north * half * source.spacing.1))
            };
            let [origin, right, up] = [corner(-1.0, -1.0), corner(1.0, -1.0), corner(-1.0, 1.0)];
            for (u, v) in squares(0..41, 0..41).map(|(u, v)| ((u - 0.5) / 40.0, (v - 0.5) / 40.0)) {
                let along = |origin: f64, right: f64, up: f64| origin + u * (right - origin) + v * (up - origin);
                let (x, y) = (along(origin.0, right.0, up.0), along(origin.1, right.1, up.1));
                for (east, north) in squares(-1..1, -1..1) {
                    match output.index(x + 2.0 * east * slack, y + 2.0 * north * slack) {
                        Some(index) => drop(
                            least
                                .entry(index)
                                .and_modify(|least: &mut f32| *least = least.min(node.depth))
                                .or_insert(node.depth),
                        ),
                        None => assert!(slack > 0.0, "a source cell lies outside the output"),
                    }
                }
            }
        }
        least
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: proptest::test_runner::RngSeed::Fixed(5),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_cell_is_deeper_than_a_source_cell_that_overlaps_it_or_shoaler_than_all(
        depths in prop::collection::vec(prop::option::weighted(0.8, 100..3000), 36),
        (from, to, shift) in (50..200, 30..500, 0..1000),
        zone in prop::sample::select(vec![32619, 32618]),
    ) {
        let (desk, from, to) = (Desk::new(), f64::from(from) / 100.0, f64::from(to) / 100.0);
        // At the edge of zone 19, where zone 18's grid is turned by four degrees.
        let place = |((x, y), depth): ((f64, f64), Option<i32>)| Some((x * from + f64::from(shift) - 144_000.0, y * from, f64::from(depth?) / 100.0));
        desk.write("a.csv", xyz(squares(0..6, 0..6).zip(depths).filter_map(place)));
        let (_, source) = desk.grid(&format!("a.csv --resolution {from} {UTM}"));
        desk.run(&format!("regrid 102XX00A.H5 -o b.h5 --resolution {to} --output-crs {zone}"));
        let (output, proj) = (Dataset::read(&desk.path("b.h5")), proj::Proj::new_known_crs("EPSG:32619", &format!("EPSG:{zone}"), None).unwrap());
        let [surely, possibly] = overlaps(&source, &output, |point| proj.convert(point).unwrap());
        for (index, node) in output.nodes.iter().enumerate() {
            prop_assert!(surely.get(&index).is_none_or(|least| node.depth <= *least), "a hole or a lost shoal");
            prop_assert!(node.depth == 1e6 || possibly.get(&index).is_some_and(|least| node.depth >= *least), "an invented shoal");
        }
    }
}

#[test]
fn each_method_matches_a_worked_example() {
    let desk = Desk::new();
    // A 3 m cell takes two thirds of its area from the first 2 m cell and a third from the second.
    // Each is gridded alone, so that no slope between them adds to its uncertainty.
    for (name, sounding) in [("first", "399997,4750000,10,0.4"), ("second", "399999,4750000,10.3,0.2")] {
        desk.write("a.csv", format!("x,y,depth,tvu\n{sounding}\n"));
        desk.run(&format!("grid a.csv -o {name}.h5 --resolution 2 {UTM}"));
    }
    // Weights by area 2 and 1, and by area over variance 12.5 and 25; 1.96 standard deviations are 0.277.
    for (method, expected) in [("shoalest", (10.0, 0.4)), ("mean", (10.1, 0.34)), ("tpu", (10.2, 0.28))] {
        desk.run(&format!("regrid first.h5 second.h5 -o b.h5 --overwrite --resolution 3 --method {method}"));
        let node = Dataset::read(&desk.path("b.h5")).nodes[0];
        assert_eq!((node.depth, node.uncertainty), expected, "{method}");
    }
    desk.refuse("regrid first.h5 -o c.h5 --resolution 3 --method cube", 2, &["shoalest, mean, tpu"]);
}

#[test]
fn noaas_tiles_go_to_chart_scales_with_their_records() {
    let Some(desk) = Desk::with_data() else { return };
    let question = "t = f['QualityOfBathymetryCoverage/featureAttributeTable'][:]
result = [[r[n].decode() for n in ('sourceSurveyID', 'surveyDateRange.dateStart', 'surveyDateRange.dateEnd')] for r in t]";
    let surveys = |file: &str| {
        let rows: Vec<[String; 3]> = serde_json::from_value(desk.gdal(&["h5", file, question, "r"])?).unwrap();
        Some(
            rows.into_iter()
                .map(|[id, start, end]| (id, [start, end].map(|date| date.replace('-', "").replace("N/A", ""))))
                .collect::<BTreeSet<_>>(),
        )
    };
    for (tile, scale, size, least) in [
        ("005MIACB252257", 22_000, 6.0, -4.77),
        ("005MIACB252257", 90_000, 27.0, -4.77),
        ("004FL2AI252277", 22_000, 6.0, -14.0),
        ("004FL2AI252277", 90_000, 27.0, -14.0),
    ] {
        let source = format!("data/s102/102US{tile}.h5");
        let summary = desk.run(&format!("regrid {source} -o 102XX00A.H5 --overwrite --scale {scale}"));
        assert!(summary["cell_size"] == json!([size, size]) && number(&summary["depth"]["min"]) >= least - 0.01);
        if number(&summary["columns"]) * number(&summary["rows"]) > 15e6 {
            assert_eq!(Vec::from_iter(crate::checks::checks(&desk.validate("102XX00A.H5"), "")), ["cell-count"]);
            assert!(desk.gdal(&["validate", "102XX00A.H5"]).is_none_or(|verdict| verdict["errors"] == json!([])));
        } else {
            desk.assert_valid("102XX00A.H5");
        }
        let Some((theirs, ours)) = surveys(&source).zip(surveys("102XX00A.H5")) else { return };
        assert!(ours.is_subset(&theirs) && ours.len() * 2 > theirs.len(), "{:?}", ours.difference(&theirs));
        let used: BTreeSet<u32> =
            Dataset::read(&desk.path("102XX00A.H5")).quality.into_iter().filter(|id| *id > 0).collect();
        assert_eq!(summary["quality_records"], used.len());
    }
}

#[test]
fn an_s102_keeps_its_own_lattice_and_values() {
    let Some(desk) = Desk::with_data() else { return };
    desk.run("regrid data/s102/102US005MIACB252257.h5 -o a.h5");
    let [theirs, ours] = ["data/s102/102US005MIACB252257.h5", "a.h5"].map(|name| Dataset::read(&desk.path(name)));
    near(ours.origin.0, theirs.origin.0, 1e-8);
    assert!(ours.quality == theirs.quality && (ours.columns, ours.rows) == (theirs.columns, theirs.rows));
    assert!(
        ours.nodes
            .iter()
            .zip(&theirs.nodes)
            .all(|(ours, theirs)| (-0.0101..=0.0).contains(&(ours.depth - theirs.depth)))
    );
    desk.refuse("regrid data/bag/sh2007.bag -o b.h5", 2, &["--resolution"]);
}

#[test]
fn bluetopos_table_is_carried_over_and_its_datum_is_told_of() {
    let Some(desk) = Desk::with_data() else { return };
    let call = "regrid data/geotiff -o 102XX00A.H5 --scale 3500000";
    desk.refuse(call, 2, &["--datum"]);
    assert!(mentions(&desk.run(&format!("{call} --datum MSL"))["warnings"], "NOT fit for navigation"));
    let records = desk.run("info 102XX00A.H5")["quality_table"].clone();
    let record = records.as_array().unwrap().iter().find(|record| record["id"] == 20908).unwrap();
    let facts = [
        "sourceSurveyID",
        "surveyDateRange.dateStart",
        "zoneOfConfidence.horizontalPositionUncertainty.uncertaintyFixed",
    ];
    assert_eq!(json!(facts.map(|name| &record[name])), json!(["B00265", "19910101", 50.0]));
    desk.assert_valid("102XX00A.H5");
    let lowered = desk.run(&format!("{call} --datum MLLW --separation -0.5 --overwrite"));
    near(number(&lowered["depth"]["min"]), 791.43, 0.011);
}

#[test]
fn sources_on_different_datums_get_coverages_of_their_own() {
    let desk = Desk::new();
    for (name, datum, soundings) in
        [("a", "MLLW", [(0.5, 0.5, 5.0), (2.5, 0.5, 6.0)]), ("b", "LAT", [(3.5, 0.5, 4.0), (4.5, 0.5, 7.0)])]
    {
        desk.write("a.csv", xyz(soundings));
        desk.run(&format!("grid a.csv -o {name}.h5 --resolution 1 --crs 32619 --datum {datum} --survey-id {name}"));
    }
    desk.run("regrid b.h5 a.h5 -o both.h5 --resolution 2");
    let again = desk.run("regrid both.h5 -o again.h5");
    assert_eq!(again["datums"], json!(["meanLowerLowWater", "lowestAstronomicalTide"]));
    for name in ["both.h5", "again.h5"] {
        let depths = |number| {
            Dataset::read_instance(&desk.path(name), number).nodes.iter().map(|node| node.depth).collect::<Vec<_>>()
        };
        assert_eq!([depths(1), depths(2)], [[5.0, 6.0, 1e6], [1e6, 4.0, 7.0]]);
    }
    desk.refuse("regrid a.h5 b.h5 -o c.h5 --resolution 2 --datum MLLW", 1, &["b.h5", "from LAT"]);
    desk.refuse("regrid both.h5 -o c.bag", 1, &["several vertical datums"]);
}

#[test]
fn regridding_gives_the_same_bytes() {
    let Some(desk) = Desk::with_data() else { return };
    for flags in ["--resolution 0.7", "--resolution 3 --method mean", "--resolution 0.05arcsec --method tpu"] {
        let bytes = |inputs: [&str; 2], resources: &str| {
            desk.run(&format!(
                "regrid data/bag/{}.bag data/bag/{}.bag -o a.h5 --overwrite --datum MLLW {flags} {resources}",
                inputs[0], inputs[1]
            ));
            desk.read("a.h5")
        };
        assert!(
            bytes(["sh2007", "tiny_vr"], "--threads 1") == bytes(["tiny_vr", "sh2007"], "--tile-size 16 --memory 100K"),
            "{flags}"
        );
    }
}
