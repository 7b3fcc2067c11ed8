//! No shoal leaves a portfolio unseen. The seabed is at 12 m, and the older survey has a rock 1.2 m wide at 7 m.

use crate::exchange::furnish;
use crate::support::office::*;
use crate::support::*;

/// In metres from 400000, 4750000. It is in the middle of no node, spot or sheet.
const ROCK: (f64, f64) = (20.3, 13.6);

/// Soundings on a square lattice over 40 by 32 m.
fn survey_file(desk: &Desk, name: &str, spacing: f64, depth: impl Fn(f64, f64) -> Option<f64>) {
    let steps = squares(0..(40.0 / spacing) as i32, 0..(32.0 / spacing) as i32);
    let places = steps.map(|(x, y)| (x * spacing, y * spacing));
    desk.write(name, xyz(places.filter_map(|(x, y)| Some((x, y, depth(x, y)?)))));
}

/// The half side of the least square about the rock that holds a place.
fn from_rock(x: f64, y: f64) -> f64 {
    (x - ROCK.0).abs().max((y - ROCK.1).abs())
}

fn with_rock() -> Desk {
    let desk = Desk::new();
    survey_file(&desk, "OLD.csv", 0.25, |x, y| Some(if from_rock(x, y) < 0.6 { 7.0 } else { 12.0 }));
    desk
}

fn old() -> String {
    good_survey("OLD", 2020, "")
}

fn new_without_features() -> String {
    good_survey("NEW", 2024, "").replace("features-detected = true", "features-detected = false")
}

fn depth_at_rock(chart: &Chart) -> Vec<f32> {
    chart.nodes_at(degrees(ROCK.0, ROCK.1)).iter().map(|node| node.depth).collect()
}

fn removed(desk: &Desk) -> Vec<Value> {
    features(desk, "out/removed.geojson")
}

/// Checks that the list has the rock at its own position, and nothing else.
#[track_caller]
fn assert_only_the_rock(desk: &Desk, status: &str, cause: &str, within: f64) -> Value {
    let all = removed(desk);
    let [rock] = &all[..] else { panic!("{all:#?}") };
    assert_eq!(
        json!([rock["depth"], rock["status"], rock["cause"], rock["found_by"]]),
        json!([7.0, status, cause, "OLD"])
    );
    let (x, y) = Projection::new(32619).forward((number(&rock["longitude"]), number(&rock["latitude"])));
    assert!(from_rock(x - 400_000.0, y - 4_750_000.0) <= within, "{x}, {y}");
    rock.clone()
}

#[test]
fn a_small_holiday_over_a_rock_keeps_it() {
    let desk = with_rock();
    desk.write("marks.csv", xyz([(ROCK.0, ROCK.1, 7.0)]));
    for width in [3.0, 4.0, 6.0] {
        survey_file(&desk, "NEW.csv", 0.25, |x, y| (from_rock(x, y) > width / 2.0).then_some(12.0));
        for (resolution, keys) in [(2, ""), (4, ""), (6, "designated = 'marks.csv'"), (16, ""), (27, "")] {
            let surveys = [good_survey("OLD", 2020, keys), good_survey("NEW", 2024, "")];
            let (summary, chart) = build_afresh(&desk, &format!("resolution = {resolution}"), &surveys);
            assert_eq!(depth_at_rock(&chart), [7.0], "a holiday of {width} m at {resolution} m");
            assert!(!codes(&summary).contains(&"shoal_removed"), "{:#?}", removed(&desk));
        }
    }
}

#[test]
fn a_rock_whose_file_has_gone_is_a_doubt_until_the_next_issue() {
    let desk = Desk::new();
    furnish(&desk);
    patch(&desk, "OLD-bed.csv", 0..40, 0..32, 12.0);
    desk.write("OLD-rock.csv", xyz([(ROCK.0, ROCK.1, 7.0)]));
    patch(&desk, "FAR.csv", 200..220, 0..20, 15.0);
    let rebuild = || build(&desk, "resolution = 2\ncell-size = 50", &[old(), good_survey("FAR", 2021, "")]).0;
    rebuild();
    assert_eq!(desk.run(&format!("{PACKAGE} -o first"))["deepened"]["worst"], Value::Null);

    desk.succeed("rm -r OLD-rock.csv first");
    rebuild();
    patch(&desk, "FAR.csv", 200..220, 0..20, 14.0);
    assert!(codes(&rebuild()).contains(&"shoal_removed"));
    assert_eq!(assert_only_the_rock(&desk, "doubt", "same_survey", 1.0)["seen_in"], "issued");
    desk.refuse(&format!("{PACKAGE} -o second --changes --strict"), 1, &["shoal_removed", "from 7.00 m to 12.00 m"]);

    let text = desk.succeed(&format!("leadline {PACKAGE} -o second --changes"));
    assert!(text.contains("1 in doubt") && text.contains("from 7.00 m to 12.00 m"), "{text}");
    assert!(!codes(&rebuild()).contains(&"shoal_removed") && removed(&desk).is_empty());
    assert!(desk.names("out/.leadline/issued").iter().all(|name| !name.ends_with(".H5")));
}

#[test]
fn a_survey_that_detects_no_features_removes_no_rock_unseen() {
    let desk = with_rock();
    let mut doubts = 0;
    for kind in ["lidar", "single beam", "grid"] {
        desk.succeed("rm -f NEW.*");
        match kind {
            "lidar" => survey_file(&desk, "NEW.csv", 3.0, |_, _| Some(12.0)),
            "single beam" => desk.write("NEW.csv", xyz((0..160).map(|x| (0.25 * f64::from(x), ROCK.1 + 1.0, 12.0)))),
            _ => {
                desk.write("flat.csv", xyz([(50.0, 50.0, 12.0)]));
                desk.run(&format!("grid flat.csv -o NEW.tif --resolution 100 {UTM}"));
            }
        }
        for resolution in [2, 8] {
            let product = format!("resolution = {resolution}\nsupersession = 'newest'");
            let (summary, chart) = build_afresh(&desk, &product, &[old(), new_without_features()]);
            if depth_at_rock(&chart) != [7.0] {
                assert_only_the_rock(&desk, "doubt", "no_feature_detection", 0.6);
                assert!(codes(&summary).contains(&"shoal_removed"), "{kind} at {resolution} m");
                doubts += 1;
            }
        }
    }
    assert!(doubts >= 2);
}

#[test]
fn a_hazard_stays_protected_in_a_grid() {
    let desk = with_rock();
    desk.write("marks.csv", xyz([(ROCK.0, ROCK.1, 7.0)]));
    desk.run(&format!("grid OLD.csv -o tracked.bag --resolution 1 {UTM} --designated marks.csv"));
    desk.run("regrid tracked.bag -o again.bag --resolution 2 --method mean");
    desk.run(&format!("grid OLD.csv -o plain.tif --resolution 1 {UTM}"));
    survey_file(&desk, "NEW.csv", 0.5, |_, _| Some(12.0));

    let grids = [
        ("tracked.bag", "", 7.0),
        ("again.bag", "", 7.0),
        ("plain.tif", "designated = 'marks.csv'", 7.0),
        ("plain.tif", "", 12.0),
    ];
    for (file, keys, expected) in grids {
        let surveys = [good_survey("OLD", 2020, keys).replace("OLD*", file), new_without_features()];
        let (_, chart) = build_afresh(&desk, "resolution = 4\nsupersession = 'newest'", &surveys);
        assert_eq!(depth_at_rock(&chart), [expected], "{file} {keys}");
    }

    desk.write("marks.csv", xyz([(5.0, 5.0, 3.25), (5000.0, 5.0, 3.0)]));
    let summary = desk.run("regrid plain.tif -o 102XX00A.H5 --resolution 4 --designated marks.csv");
    assert_eq!(Dataset::read(&desk.path("102XX00A.H5")).depth(5.0, 5.0), Some(3.25));
    assert!(codes(&summary).contains(&"designated_outside"));
}

#[test]
fn a_filled_gap_removes_no_rock_in_any_format() {
    let desk = with_rock();
    survey_file(&desk, "holed.csv", 0.25, |x, y| (from_rock(x, y) > 2.5).then_some(13.0));
    for file in ["filled.bag", "filled.tif", "102XX00FILLED.H5"] {
        desk.run(&format!("grid holed.csv -o {file} --resolution 1 {UTM} --fill-gaps 10"));
        for resolution in [1, 8] {
            let surveys = [old(), good_survey("NEW", 2024, "").replace("NEW*", file)];
            let (_, chart) = build_afresh(&desk, &format!("resolution = {resolution}"), &surveys);
            assert_eq!(depth_at_rock(&chart), [7.0], "{file} at {resolution} m");
            assert_eq!(chart.depth(3, 3), Some(13.0), "{file} at {resolution} m");
        }
    }

    // Release 0.2 marked nothing, and only its title told of the filling.
    desk.run(&format!("grid holed.csv -o old.bag --resolution 1 {UTM} --survey-id 'H1, H1_interpolated'"));
    let bytes = desk.read("old.bag");
    let at = bytes.windows(13).position(|text| text == b"_interpolated").unwrap();
    desk.write("old.bag", [&bytes[..at], b".", &bytes[at + 1..]].concat());
    assert!(codes(&desk.run("regrid old.bag -o 102XX00A.H5 --resolution 2")).contains(&"interpolation_unmarked"));
    assert_eq!(desk.run("info 102XX00A.H5")["quality_table"][0]["sourceSurveyID"], "H1");
}

#[test]
fn a_rock_that_only_the_finest_product_has_is_a_doubt() {
    let desk = Desk::new();
    survey_file(&desk, "OLD.csv", 0.25, |x, y| Some(if from_rock(x, y) < 0.8 { 7.0 } else { 12.0 }));
    let products = "resolution = 1\n[[product]]\nresolution = 6\n[[product]]\nresolution = 27";
    let (summary, chart) = build(&desk, products, &[good_survey("OLD", 2020, "method = 'cube'\ntvu = 0.2")]);
    assert_eq!(depth_at_rock(&chart), [7.0, 12.0, 12.0]);
    assert!(codes(&summary).contains(&"shoal_removed"));
    let rock = assert_only_the_rock(&desk, "doubt", "same_survey", 0.8);
    assert_eq!(json!([rock["seen_in"], rock["products"]]), json!(["finer_product", ["102XX0006", "102XX000R"]]));

    build(&desk, products, &[good_survey("OLD", 2020, "safe = true\ntvu = 0.2")]);
    assert_eq!(removed(&desk), [] as [Value; 0]);
}

#[test]
fn a_deeper_survey_on_another_datum_is_a_doubt() {
    let desk = Desk::new();
    patch(&desk, "OLD.csv", 0..40, 0..32, 12.0);
    patch(&desk, "NEW.csv", 0..40, 0..32, 14.5);
    let (summary, _) = build(&desk, "resolution = 2", &[old(), good_survey("NEW", 2024, "").replace("MLLW", "MSL")]);
    assert!(codes(&summary).contains(&"shoal_removed"));
    assert_eq!(json!([summary["removed"]["doubts"], summary["removed"]["worst"]["cause"]]), json!([1, "other_datum"]));
}

#[test]
fn a_survey_that_loses_is_told_why() {
    let desk = Desk::new();
    patch(&desk, "OLD.csv", 0..40, 0..32, 10.0);
    patch(&desk, "NEW.csv", 0..40, 0..32, 13.0);
    let cases = [
        (good_survey("NEW", 2020, ""), "did not begin after OLD ended"),
        (survey("NEW", "end-date = 2030-01-01"), "but OLD ranks higher. State its full-coverage"),
        (survey("NEW", GOOD), "has no date"),
    ];
    for (new, words) in &cases {
        let (summary, chart) = build_afresh(&desk, "resolution = 2", &[old(), new.clone()]);
        assert_eq!(chart.depth(5, 5), Some(10.0));
        assert!(codes(&summary).contains(&"survey_unused") && mentions(&summary["warnings"], words), "{summary}");
    }

    // It now gives some depths of its own, and loses 1,280 square metres.
    patch(&desk, "NEW.csv", 0..60, 0..32, 13.0);
    let (summary, _) = build_afresh(&desk, "resolution = 2", &[old(), cases[0].0.clone()]);
    assert!(codes(&summary).contains(&"survey_overruled") && mentions(&summary["warnings"], "1280 m²"), "{summary}");
}

#[test]
fn a_new_scheme_of_sheets_lists_only_the_rock() {
    let desk = with_rock();
    furnish(&desk);
    build(&desk, "resolution = 2\ncell-size = 10", &[old()]);
    desk.run(&format!("{PACKAGE} -o first"));

    survey_file(&desk, "OLD.csv", 0.25, |_, _| Some(12.0));
    let (summary, _) = build(&desk, "resolution = 2\ncell-size = 16", &[old()]);
    assert!(summary["cancelled"].as_array().unwrap().len() >= 4);
    assert_only_the_rock(&desk, "doubt", "same_survey", 2.0);
    assert_eq!(summary["changes"]["withdrawn"], 0);
    assert_eq!(summary["worst_changes"][0]["depth_before"], 7.0);
}

#[test]
fn dredging_needs_no_approval_and_its_rock_is_listed_at_its_own_place() {
    let desk = with_rock();
    furnish(&desk);
    for (resolution, spacing) in [(1, 0.5), (2, 1.0), (8, 0.25), (27, 1.0)] {
        let product = format!("resolution = {resolution}");
        build_afresh(&desk, &product, &[old()]);
        desk.run(&format!("{PACKAGE} -o first --overwrite"));

        // The dredging is deepest far from the rock, and ends within some nodes.
        survey_file(&desk, "NEW.csv", spacing, |x, _| (x < 35.0).then_some(if x < 5.0 { 22.0 } else { 14.0 }));
        desk.write("p.toml", project(&product, &(old() + &good_survey("NEW", 2024, ""))));
        desk.run(&format!("{BUILD} --strict"));
        assert_eq!(depth_at_rock(&Chart::read(&desk, "out")), [14.0]);
        assert_eq!(assert_only_the_rock(&desk, "resurveyed", "resurveyed", 0.6)["replaced_by"], "NEW");

        let summary = desk.run(&format!("{PACKAGE} -o second --overwrite --changes --strict"));
        assert_eq!(json!([summary["deepened"]["resurveyed"], summary["deepened"]["worst"]["depth"]]), json!([1, 7.0]));
    }
}

#[test]
fn a_rock_is_not_excused_by_a_survey_with_a_holiday_over_it() {
    let desk = with_rock();
    furnish(&desk);
    for (width, status, cause) in [(3.5, "doubt", "not_sounded"), (0.0, "resurveyed", "resurveyed")] {
        build_afresh(&desk, "resolution = 8", &[old()]);
        desk.run(&format!("{PACKAGE} -o first --overwrite"));
        // The office takes the old survey out of the project, so supersession never sees the rock.
        survey_file(&desk, "NEW.csv", 0.25, |x, y| (from_rock(x, y) >= width / 2.0).then_some(12.0));
        build(&desk, "resolution = 8", &[good_survey("NEW", 2024, "")]);
        assert_only_the_rock(&desk, status, cause, 4.0);
    }
}

#[test]
fn an_approval_covers_one_shoal() {
    let desk = with_rock();
    furnish(&desk);
    survey_file(&desk, "NEW.csv", 0.5, |_, _| Some(12.0));
    let write_project = |old: &str| {
        let tables = project("resolution = 2\nsupersession = 'newest'", &(old.to_string() + &new_without_features()));
        desk.write("p.toml", tables.replace("format = 1", "format = 1\napprovals = 'approvals.csv'"));
    };
    write_project(&old());
    desk.refuse(BUILD, 1, &["approvals.csv"]);
    desk.write("approvals.csv", "longitude,latitude,depth,survey,reason\n");
    desk.run(BUILD);
    desk.refuse(&format!("{BUILD} --strict"), 1, &["shoal_removed", "OLD", "features-detected"]);

    let (longitude, latitude) = degrees(ROCK.0, ROCK.1);
    let approve = |reason: &str| {
        desk.write(
            "approvals.csv",
            format!("longitude,latitude,depth,survey,reason\n{longitude:.6},{latitude:.6},7,OLD,{reason}\n"),
        );
    };
    approve("");
    desk.refuse(BUILD, 1, &["approvals.csv", "line 2", "no reason"]);
    approve(r#""Lifted in 2023, see ""NM 12"" <b>""#);
    desk.run(&format!("{BUILD} --strict --report"));
    let rock = assert_only_the_rock(&desk, "approved", "no_feature_detection", 0.6);
    assert_eq!(rock["approval"], r#"Lifted in 2023, see "NM 12" <b>"#);
    assert!(desk.text("out/report.html").contains("&lt;b&gt;"));
    desk.run(&format!("{PACKAGE} -o set --strict"));

    // The same place and depth from another survey, and then another depth from the same survey.
    write_project(&old().replace("survey-id = 'OLD'", "survey-id = 'LATER'"));
    desk.refuse(&format!("{BUILD} --strict"), 1, &["shoal_removed", "LATER"]);
    write_project(&old());
    desk.write("OLD.csv", desk.text("OLD.csv").replace(",7.0000\n", ",6.5\n"));
    desk.refuse(&format!("{BUILD} --strict"), 1, &["shoal_removed", "6.50 m"]);
}

#[test]
fn the_report_saves_approvals_that_the_build_takes() {
    let desk = with_rock();
    survey_file(&desk, "NEW.csv", 0.5, |_, _| Some(12.0));
    desk.write("p.toml", project("resolution = 2\nsupersession = 'newest'", &(old() + &new_without_features())));
    desk.run(&format!("{BUILD} --report"));

    let reason = r#"=Lifted, "2023"; Tromsø"#;
    let Some(faults) = desk.judge("approvals_judge.py", &["out/report.html", reason, "approvals.csv"]) else { return };
    assert_eq!(faults, json!([]));
    assert!(desk.text("approvals.csv").contains("'=Lifted"));
    desk.write("p.toml", desk.text("p.toml").replace("format = 1", "format = 1\napprovals = 'approvals.csv'"));
    desk.run(&format!("{BUILD} --strict"));
    assert_eq!(removed(&desk)[0]["approval"], reason);
}

#[test]
fn an_issued_edition_that_cannot_be_found_is_a_doubt() {
    let desk = with_rock();
    furnish(&desk);
    build(&desk, "resolution = 2", &[old()]);
    desk.run(&format!("{PACKAGE} -o first"));
    survey_file(&desk, "OLD.csv", 0.25, |_, _| Some(12.0));

    // The set still has it.
    desk.succeed("rm out/*.H5");
    assert!(codes(&desk.run(BUILD)).contains(&"shoal_removed"));
    desk.succeed("rm -r first out/.leadline/{comparisons,checked}.json");
    assert!(codes(&desk.run(BUILD)).contains(&"removals_unchecked"));
}

#[test]
fn an_overlap_is_an_error_across_sets_as_within_one() {
    let desk = Desk::new();
    furnish(&desk);
    let signed = PACKAGE.replace("package out ", "") + " --agency Test --display-scales 1000,2000,8000";
    for (overlap, is_allowed) in [(50, false), (2, false), (1, true)] {
        for (name, west) in [("W", 0), ("E", 600 - overlap)] {
            patch(&desk, "tile.csv", west..west + 600, 0..100, 9.0);
            desk.run(&format!("grid tile.csv -o 102XX00{name}.H5 --resolution 1 {UTM} --overwrite"));
        }
        desk.run(&format!("package 102XX00W.H5 -o first --overwrite {signed}"));
        let summary = desk.run(&format!("package 102XX00E.H5 -o second --since first --overwrite {signed}"));
        assert_eq!(codes(&summary).contains(&"datasets_overlap"), !is_allowed, "{overlap} cells");
        assert_eq!(desk.validate("second --since first")["valid"], is_allowed, "{overlap} cells");
    }
}

#[test]
fn a_set_that_cannot_be_recorded_is_not_left_behind() {
    let desk = with_rock();
    furnish(&desk);
    build(&desk, "resolution = 2", &[old()]);
    // Nobody can write there, as on a full disk.
    desk.succeed("rmdir out/.leadline/issued; ln -s /proc/sys out/.leadline/issued");
    desk.refuse(&format!("{PACKAGE} -o set"), 1, &["issued"]);
    assert!(!desk.path("set").exists());
}

#[test]
fn as_listed_makes_no_allowance() {
    let desk = with_rock();
    desk.run(&format!("grid OLD.csv -o harbour.h5 --resolution 2 {UTM}"));
    assert_eq!(desk.validate("harbour.h5")["valid"], true);
    let verdict = desk.validate("harbour.h5 --as-listed");
    assert_eq!(json!([verdict["valid"], verdict["findings"][0]["list_id"]]), json!([false, "100_0303"]));
}

#[test]
fn edition_3_1_is_read_and_validated_as_drafted() {
    let Some(desk) = Desk::with_data() else { return };
    let file = "data/../cases/office/102XX00E31.H5";
    assert_eq!(desk.validate(file)["valid"], true);

    let summary = desk.run(&format!("regrid {file} -o 102XX00A.H5 --resolution 4"));
    assert!(!codes(&summary).contains(&"members_unknown"));
    let record = &desk.run("info 102XX00A.H5")["quality_table"][0];
    // The file has 3, which is unassessed there. In 3.0.0 that is 2.
    assert_eq!(json!([record["bathyCoverage"], record["dataAssessment"]]), json!([false, 2]));

    let bytes = desk.read(file);
    let at = bytes.windows(21).position(|name| name == b"bathyCoverageAchieved").unwrap();
    desk.write("102XX00B.H5", [&bytes[..at], b"bathyCoverageAttained", &bytes[at + 21..]].concat());
    desk.refuse("regrid 102XX00B.H5 -o 102XX00C.H5 --strict", 1, &["members_unknown", "bathyCoverageAttained"]);
}

#[test]
fn a_dataset_of_over_15_million_cells_draws_a_warning() {
    let desk = Desk::new();
    for (north, is_over) in [(2999.5, false), (3000.5, true)] {
        desk.write("a.csv", xyz([(0.5, 0.5, 9.0), (4999.5, north, 9.0)]));
        let summary = desk.run(&format!("grid a.csv -o 102XX00A.H5 --resolution 1 {UTM} --keep-strays --overwrite"));
        assert_eq!(codes(&summary).contains(&"dataset_too_large"), is_over);
        assert_eq!(mentions(&desk.validate("102XX00A.H5")["findings"], "cell-count"), is_over);
    }
}
