//! Many surveys to many datasets.

use std::collections::BTreeMap;

pub use crate::support::office::{patch, project, survey};
use crate::support::*;

fn datasets(desk: &Desk, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let names = desk.names(folder).into_iter().filter(|name| name.ends_with(".H5") || name.ends_with(".geojson"));
    names.map(|name| (name.clone(), desk.read(&format!("{folder}/{name}")))).collect()
}

fn index(desk: &Desk, folder: &str) -> Vec<Value> {
    let index: Value = serde_json::from_slice(&desk.read(&format!("{folder}/index.geojson"))).unwrap();
    index["features"].as_array().unwrap().iter().map(|feature| feature["properties"].clone()).collect()
}

/// Every node of a build by its whole metres from 400000, 4750000: depth, survey and datum.
fn mosaic(desk: &Desk, folder: &str) -> BTreeMap<(i32, i32), (f32, String, String)> {
    let mut nodes = BTreeMap::new();
    for name in index(desk, folder).iter().map(|dataset| format!("{folder}/{}", dataset["dataset"].as_str().unwrap())) {
        let info = desk.run(&format!("info {name}"));
        assert_eq!(desk.validate(&name)["findings"], json!([]));
        for (number, datum) in (1..).zip(info["datums"].as_array().unwrap()) {
            let dataset = Dataset::read_instance(&desk.path(&name), number);
            for (x, y, node) in dataset.filled() {
                let record = &info["quality_table"][dataset.quality[dataset.index(x, y).unwrap()] as usize - 1];
                let facts =
                    (node.depth, record["sourceSurveyID"].as_str().unwrap().into(), datum.as_str().unwrap().into());
                assert!(
                    nodes.insert(((x - 400_000.0) as i32, (y - 4_750_000.0) as i32), facts).is_none(),
                    "datasets overlap"
                );
            }
        }
    }
    nodes
}

/// An old A1 survey as text, a newer zone-B one as a BAG, and a simulated one on LAT as LAS.
fn three_surveys(desk: &Desk) -> String {
    patch(desk, "OLD.csv", 0..40, 0..10, 10.0);
    patch(desk, "raw.csv", 20..60, 0..10, 12.0);
    desk.run(&format!("grid raw.csv -o NEW.bag --resolution 1 --tvu 0.4 {UTM}"));
    desk.run("simulate -o LIDAR.las --soundings 9000 --density 10 --fliers 0 --rocks 0 --depth 5");
    let a1 = "full-coverage = true\nfeatures-detected = true\nleast-depths-measured = true\nfeature-size = 2\nposition-uncertainty = 5";
    [
        survey("OLD", &format!("{a1}\ntvu = 0.3\nend-date = 2015-01-01\npriority = 1")),
        survey("NEW", "position-uncertainty = 50\nfull-coverage = false\nend-date = 2024-01-01\npriority = 2"),
        survey("LIDAR", "position-uncertainty = 500").replace("MLLW", "LAT"),
    ]
    .concat()
}

#[test]
fn each_rule_picks_the_winner_worked_out_by_hand() {
    let desk = Desk::new();
    let surveys = three_surveys(&desk);
    // In 2026, OLD scores 100 x exp(-0.022 x 11.4) = 77.8, NEW 80 x exp(-0.022 x 2.4) = 75.9 and LIDAR 70.
    // At 25 m east lie all three, at 35 OLD and NEW, at 5 OLD and LIDAR. LIDAR is shoalest and newest, so that only
    // priority deepens it.
    let rules = [
        ("quality", ["LIDAR", "OLD", "LIDAR"]),
        ("newest", ["LIDAR", "NEW", "LIDAR"]),
        ("shoalest", ["LIDAR", "OLD", "LIDAR"]),
        ("priority", ["NEW", "NEW", "OLD"]),
    ];
    for (rule, winners) in rules {
        desk.write("p.toml", project(&format!("resolution = 1\ncell-size = 16\nsupersession = '{rule}'"), &surveys));
        let summary = desk.run(&format!("build p.toml -o {rule}"));
        let nodes = mosaic(&desk, rule);
        assert_eq!([25, 35, 5].map(|x| nodes[&(x, 5)].1.as_str()), winners, "{rule}");
        assert_eq!(
            (&nodes[&(50, 5)], &nodes[&(5, 20)].2),
            (&(12.0, "NEW".into(), "meanLowerLowWater".into()), &"lowestAstronomicalTide".into())
        );
        assert!(
            nodes
                .values()
                .all(|(depth, survey, _)| survey == "LIDAR" || *depth == if survey == "OLD" { 10.0 } else { 12.0 })
        );
        assert_eq!(number(&summary["deeper_places"]) > 0.0, winners[1] == "NEW", "{rule}");
        desk.write("p.toml", project(&format!("resolution = 1\nsupersession = '{rule}'"), &surveys));
        desk.run(&format!("build p.toml -o whole-{rule}"));
        assert!(mosaic(&desk, &format!("whole-{rule}")) == nodes, "{rule}");
    }
    let deeper: Value = serde_json::from_slice(&desk.read("whole-priority/deeper.geojson")).unwrap();
    let place = &deeper["features"][0]["properties"];
    assert_eq!(json!([place["nodes"], place["winner"], place["replaced"]]), json!([400, "NEW", "LIDAR"]));
    let ten_years_on = project("resolution = 1", &surveys.replace("2015-01-01", "2013-01-01"));
    desk.write("p.toml", ten_years_on);
    desk.run("build p.toml -o aged");
    assert_eq!(mosaic(&desk, "aged")[&(35, 5)].1, "NEW");
}

#[test]
fn gdal_reads_every_field_of_two_sources_with_and_without_uncertainty() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..4, 0..4, 10.0);
    patch(&desk, "B.csv", 4..8, 0..4, 11.0);
    let facts = "authority = 'Port'\nstart-date = 20200102\nend-date = '2020-03-04'\nassessment = 'assessed'\nfull-coverage = true\n\
                 features-detected = true\nleast-depths-measured = true\nfeature-size = 2\nfeature-size-var = 5\n\
                 position-uncertainty = 3\nposition-uncertainty-factor = 0.25\ntvu = 0.3";
    desk.write("p.toml", project("resolution = 1\ncell-size = 8", &(survey("A", facts) + &survey("B", ""))));
    let name = format!("out/{}", desk.run("build p.toml -o out")["written"][0].as_str().unwrap());
    desk.assert_valid(&name);
    let Some(read) = desk.gdal(&["read", &format!("S102:{name}:QualityOfBathymetryCoverage")]) else { return };
    let row = |row: usize| {
        read["table"][row]
            .as_object()
            .unwrap()
            .values()
            .map(|value| value.as_str().unwrap().split('T').next().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(row(0), "1 1 true true 2 5 true true 3 0.25 2020-01-02 2020-03-04 A Port 3");
    assert_eq!(row(1), "2 2 false false 1000000 1000000 false false 1000000 1000000   B  1");
    let values = desk.gdal(&["read", &format!("S102:{name}:BathymetryCoverage")]).unwrap();
    assert_eq!(
        json!([values["bands"][0][63], values["bands"][1][63], values["bands"][1][56]]),
        json!([11.0, null, f64::from(0.3f32)])
    );
}

#[test]
fn a_rerun_redoes_only_what_changed() {
    let desk = Desk::new();
    patch(&desk, "BASE.csv", 0..200, 0..200, 20.0);
    let write =
        |more: &str| desk.write("p.toml", project("resolution = 1\ncell-size = 20", &(survey("BASE", "") + more)));
    let build = |flags: &str| desk.run(&format!("build p.toml -o out {flags}"));
    let editions = || index(&desk, "out").iter().map(|dataset| number(&dataset["edition"])).sum::<f64>();
    let count = |summary: &Value, key: &str| summary[key].as_array().unwrap().len();
    write("");
    assert!(count(&build("--dry-run"), "planned") >= 100 && !desk.path("out").exists());
    assert_eq!(count(&build(""), "written"), 100);
    let first = datasets(&desk, "out");
    let again = build("--issue-date 20270101");
    assert_eq!((count(&again, "planned"), &again["unchanged"]), (0, &json!(100)));

    desk.succeed("touch BASE.csv; rm out/$(ls out | head -1)");
    assert_eq!(count(&build("--issue-date 20270101"), "written"), 1);
    assert!(datasets(&desk, "out") == first);

    patch(&desk, "SMALL.csv", 35..45, 45..50, 19.0);
    patch(&desk, "FAR.csv", 305..310, 5..10, 19.0);
    write(&(survey("SMALL", "end-date = 2026-01-01") + &survey("FAR", "")));
    let added = build("");
    assert_eq!((count(&added, "planned"), count(&added, "written"), editions()), (3, 3, 103.0));

    write("");
    let removed = build("");
    assert_eq!((count(&removed, "written"), count(&removed, "cancelled"), editions()), (2, 1, 104.0));
    assert_eq!(desk.names("out/cancelled"), [removed["cancelled"][0].as_str().unwrap()]);
}

#[test]
fn a_bad_file_fails_only_its_cells_and_leaves_their_last_edition() {
    let desk = Desk::new();
    patch(&desk, "A1.csv", 5..15, 5..15, 20.0);
    patch(&desk, "A2.csv", 105..115, 5..15, 20.0);
    desk.write("p.toml", project("resolution = 1\ncell-size = 20", &survey("A", "")));
    let names = desk.run("build p.toml -o out")["written"].clone();
    let first = datasets(&desk, "out");
    patch(&desk, "A2.csv", 105..115, 5..15, 18.0);
    for damage in ["", "x,y,depth\n400005,4750005,oops\n"] {
        desk.write("A1.csv", damage);
        let output = desk.shell("leadline build p.toml -o out --json");
        let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(output.status.code() == Some(1) && mentions(&summary["failed"][0]["error"], "A1.csv"));
        assert_eq!((&summary["failed"][0]["datasets"], &summary["cancelled"]), (&json!([names[0]]), &json!([])));
        let now = datasets(&desk, "out");
        assert_eq!(
            [0, 1].map(|index| names[index].as_str().unwrap()).map(|name| now[name] == first[name]),
            [true, false]
        );
    }
}

#[test]
fn a_safe_default_leaves_a_grid_its_own_method() {
    let desk = Desk::new();
    desk.run("simulate -o A.xyz --soundings 20000");
    desk.run("grid A.xyz -o B.tif --resolution 1 --datum MLLW");
    let surveys = survey("A", "") + &survey("B", "");
    desk.write("p.toml", project("resolution = 2\n[defaults]\nsafe = true", &surveys));
    assert_eq!(desk.run("build p.toml -o built")["failed"], json!([]));
    assert!(!datasets(&desk, "built").is_empty());
}

#[test]
fn shards_and_killed_runs_give_the_same_bytes() {
    let desk = Desk::new();
    desk.run("simulate -o DENSE.xyz --soundings 200000");
    let surveys = three_surveys(&desk)
        + &survey("DENSE", "method = 'cube'\nkeep-shoals = true\nset = ['rule=locale']\nposition-uncertainty = 500");
    desk.write(
        "p.toml",
        project("resolution = 0.5\ncell-size = 40\n[[product]]\nscale = 8000\ncell-size = 10", &surveys),
    );
    desk.run("build p.toml -o whole");
    let expected = datasets(&desk, "whole");
    for shards in [1, 3, 7] {
        let parts = desk.succeed(&format!(
            "seq {shards} | xargs -P 7 -I I leadline build p.toml -o by{shards} --shard I/{shards} --json"
        ));
        let parts: Vec<Value> = serde_json::Deserializer::from_str(&parts).into_iter().map(Result::unwrap).collect();
        assert!(parts.iter().all(|part| part["planned"].as_array().unwrap().len() * shards < 3 * expected.len()));
        assert_eq!(desk.run(&format!("build p.toml -o by{shards}"))["planned"], json!([]));
        assert!(datasets(&desk, &format!("by{shards}")) == expected, "{shards} shards");
    }
    desk.succeed(
        "for step in $(seq 5 9 140); do timeout -s KILL ${step}e-3 leadline build p.toml -o killed -q || true; done",
    );
    desk.run("build p.toml -o killed");
    assert!(datasets(&desk, "killed") == expected && desk.names("killed") == desk.names("whole"));
}

#[test]
fn a_second_build_in_one_folder_is_refused() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..4, 0..4, 10.0);
    desk.write("p.toml", project("resolution = 1", &survey("A", "")));
    desk.run("build p.toml -o out");
    let lock = std::fs::File::open(desk.path("out/.leadline/lock")).unwrap();
    lock.lock().unwrap();
    desk.refuse("build p.toml -o out", 1, &["another build"]);
    desk.refuse("build p.toml -o out --shard 1/2", 1, &["another build"]);
    desk.write("out/.leadline/format", "4");
    desk.refuse("build p.toml -o out", 1, &["format 3"]);
}

#[test]
fn each_cell_is_in_its_own_zone_and_no_sounding_falls_between() {
    let desk = Desk::new();
    let rows =
        (0..400).map(|step| format!("{},43.0,{}\n", -72.02 + f64::from(step) * 1e-4, 10.0 + f64::from(step) / 100.0));
    desk.write("A.csv", "lon,lat,depth\n".to_owned() + &rows.collect::<String>());
    desk.write("p.toml", project("resolution = 2", &survey("A", "").replace("32619", "4326")));
    desk.run("build p.toml -o out");
    let mut depths = BTreeMap::<_, Vec<i32>>::new();
    for name in index(&desk, "out").iter().map(|dataset| dataset["dataset"].as_str().unwrap()) {
        desk.assert_valid(&format!("out/{name}"));
        let dataset = Dataset::read(&desk.path(&format!("out/{name}")));
        depths
            .entry(name[9..12].to_owned())
            .or_default()
            .extend(dataset.filled().map(|node| (node.2.depth * 100.0).round() as i32 - 1000));
    }
    let ends = |zone: &str| (depths[zone].iter().min().copied().unwrap(), depths[zone].iter().max().copied().unwrap());
    assert_eq!((ends("18N"), ends("19N"), depths.values().flatten().count()), ((0, 200), (200, 399), 401));
}

#[test]
fn polygons_share_the_nodes_out_and_an_edition_never_shrinks() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..100, 0..60, 10.0);
    let cells = |east: f64| {
        let feature = |name: &str, ring: Value| json!({"type": "Feature", "properties": {"name": name}, "geometry": {"type": "Polygon", "coordinates": [ring]}});
        let [south, north] = [[-70.2245, 42.895], [-70.2238, 42.898]];
        let features = [
            feature("west", json!([[-70.226, 42.895], south, north, [-70.226, 42.898]])),
            feature("east", json!([south, [east, 42.895], [east, 42.898], north])),
        ];
        desk.write("cells.geojson", json!({"type": "FeatureCollection", "features": features}).to_string());
    };
    cells(-70.221);
    desk.write("p.toml", project("resolution = 1\ncells = 'cells.geojson'", &survey("A", "")));
    assert_eq!(desk.run("build p.toml -o out")["written"], json!(["102XX0001EAST.H5", "102XX0001WEST.H5"]));
    assert_eq!(mosaic(&desk, "out").len(), 6000);
    let before = Dataset::read(&desk.path("out/102XX0001EAST.H5"));
    cells(-70.2237);
    assert_eq!(desk.run("build p.toml -o out")["written"], json!(["102XX0001EAST.H5"]));
    let after = Dataset::read(&desk.path("out/102XX0001EAST.H5"));
    assert!(after.bounds == before.bounds && after.filled().count() < before.filled().count());
}

#[test]
fn a_slip_in_the_project_gets_its_line_before_any_work() {
    let desk = Desk::new();
    patch(&desk, "A.csv", 0..4, 0..4, 10.0);
    let good = project("resolution = 1", &survey("A", "keep-shoals = true"));
    let slips = [
        ("keep-shoals", "keep-shoal", "line 12: [[survey]] has no key 'keep-shoal'; did you mean 'keep-shoals'?"),
        ("[[survey]]", "[[surveys]]", "did you mean 'survey'?"),
        ("'MLLW'", "'MLWL'", "line 11"),
        ("'A*'", "'B*'", "line 9: no file"),
        ("= true", "= 'maybe'", "line 12"),
        ("resolution = 1", "resolution = ", "line 6"),
        ("format = 1", "format = 2", "format 1 only"),
        ("'XX00'", "'X'", "line 3"),
    ];
    for (right, wrong, words) in slips {
        desk.write("p.toml", good.replace(right, wrong));
        desk.refuse("build p.toml -o out", 1, &["p.toml", words]);
    }
}

#[test]
fn the_slurm_script_keeps_odd_paths_whole() {
    let (desk, folder) = (Desk::new(), "it's a \"$test\" `folder`");
    patch(&desk, &format!("{folder}/A.csv"), 0..40, 0..4, 10.0);
    desk.write(&format!("{folder}/p.toml"), project("resolution = 1\ncell-size = 8", &survey("A", "")));
    // Stands in for Slurm: runs an array's tasks, or the one job, at once.
    let sbatch = "#!/bin/sh\nfor word; do case $word in --array=1-*) n=${word#*1-};; --wrap=*) job=${word#*=};; esac; done\n\
                  for task in $(seq ${n:-1}); do SLURM_ARRAY_TASK_ID=$task sh -c \"$job\" >> log; done; echo 7";
    desk.write("bin/sbatch", sbatch);
    desk.succeed("chmod +x bin/sbatch; for f in it*; do leadline build \"$f/p.toml\" -o \"$f/out\" --slurm 3 > job.sh; done; PATH=$PWD/bin:$PATH sh job.sh");
    assert_eq!((index(&desk, &format!("{folder}/out")).len(), desk.text("log").matches("written").count()), (5, 4));
}

#[test]
fn a_file_that_a_pattern_misses_only_by_its_case_is_named_and_either_slash_serves() {
    let desk = Desk::new();
    for (name, x) in [("in/a.xyz", 0.5), ("in/B.XYZ", 1.5)] {
        desk.write(name, xyz([(x, 0.5, 10.0)]));
    }
    let build = |inputs: &str| {
        let survey = format!("survey = {{ inputs = {inputs}, crs = 32619, datum = 'MLLW' }}");
        desk.write("p.toml", format!("format = 1\nproducer.producer-code = 'XX00'\nproduct.resolution = 1\n{survey}"));
        desk.run("build p.toml -o out")
    };

    let summary = build(r"'in\*.xyz'");
    assert!(has_notice(&summary, "file_passed_over") && mentions(&summary["notices"], "B.XYZ"), "{summary}");
    assert!(!has_notice(&build("['in/*.xyz', 'in/*.XYZ']"), "file_passed_over"));
}
