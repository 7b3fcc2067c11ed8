//! A shoal leaves the product only when a survey that may replace it has sounded that very spot.

use crate::support::office::*;
use crate::support::*;

const RULES: [&str; 4] = ["quality", "newest", "shoalest", "priority"];

fn product(resolution: u32, rule: &str) -> String {
    format!("resolution = {resolution}\ncell-size = 32\nsupersession = '{rule}'")
}

/// A flat bed with something in one metre square.
fn bed_with(flat: f64, place: (i32, i32), depth: f64) -> impl Fn(i32, i32) -> Option<f64> {
    move |x, y| Some(if (x, y) == place { depth } else { flat })
}

#[test]
fn a_newly_found_container_wins_though_it_raises_its_nodes_uncertainty() {
    let desk = Desk::new();
    patch(&desk, "OLD.csv", 0..32, 0..32, 12.0);
    sound(&desk, "NEW.csv", 0..32, 0..32, |x, y| {
        Some(if (9..15).contains(&x) && (9..11).contains(&y) { 9.4 } else { 12.0 })
    });

    for resolution in [2, 4] {
        let surveys = [good_survey("OLD", 2024, ""), good_survey("NEW", 2026, "")];
        let (summary, chart) = build_afresh(&desk, &product(resolution, "quality"), &surveys);
        assert_eq!([chart.depth(9, 9), chart.depth(14, 10), chart.depth(20, 20)], [9.4, 9.4, 12.0].map(Some));
        assert_eq!(features(&desk, "out/index.geojson")[0]["surveys"], json!(["NEW"]));
        assert_eq!(summary["deeper_places"], 0);
    }

    // Once it is salvaged it goes, and is listed, for all its relief.
    let surveys = [good_survey("NEW", 2024, ""), good_survey("OLD", 2026, "")];
    assert_eq!(build_afresh(&desk, &product(4, "quality"), &surveys).1.depth(9, 9), Some(12.0));
    let listed = features(&desk, "out/deeper.geojson");
    assert_eq!(json!([listed.len(), listed[0]["nodes"], listed[0]["replaced_depth"]]), json!([1, 2, 9.4]));
}

#[test]
fn a_better_survey_that_is_not_newer_hides_nothing() {
    let desk = Desk::new();
    patch(&desk, "GOOD.csv", 0..8, 0..8, 12.0);
    sound(&desk, "POOR.csv", 0..8, 0..8, bed_with(12.1, (3, 3), 9.0));
    for date in ["end-date = 2025-06-01", "end-date = 2024-01-01", "start-date = 2023-06-01\nend-date = 2024-06-01"] {
        let poor = survey("POOR", &format!("tvu = 0.5\nposition-uncertainty = 400\n{date}"));
        let (_, chart) = build_afresh(&desk, &product(1, "quality"), &[good_survey("GOOD", 2024, "tvu = 0.2"), poor]);
        assert_eq!([chart.depth(3, 3), chart.depth(5, 5)], [Some(9.0), Some(12.0)], "{date}");
    }
}

#[test]
fn surveys_that_agree_within_their_uncertainty_do_not_speckle() {
    let desk = Desk::new();
    patch(&desk, "GOOD.csv", 0..8, 0..8, 12.0);
    patch(&desk, "POOR.csv", 0..8, 0..8, 11.9);
    let poor = survey("POOR", "tvu = 0.5\nposition-uncertainty = 400\nend-date = 2025-01-01");
    let (_, chart) = build(&desk, &product(1, "quality"), &[good_survey("GOOD", 2024, "tvu = 0.2"), poor]);
    assert_eq!(chart.depth(3, 3), Some(12.0));
}

#[test]
fn a_survey_ranks_by_its_usual_tvu() {
    let desk = Desk::new();
    patch(&desk, "OLD.csv", 0..8, 0..8, 10.0);
    patch(&desk, "NEW.csv", 0..8, 0..8, 14.0);
    // At 14 m the limits are 0.64 and 1.28 m. Two years cost OLD 4 points of its 100, and a class costs NEW 10.
    for (tvu, depth) in [(0.64, 14.0), (0.7, 10.0)] {
        let surveys = [good_survey("OLD", 2024, "tvu = 0.2"), good_survey("NEW", 2026, &format!("tvu = {tvu}"))];
        assert_eq!(build_afresh(&desk, &product(2, "quality"), &surveys).1.depth(3, 3), Some(depth));
    }
}

#[test]
fn a_designated_sounding_gives_way_only_to_priority_or_to_a_newer_search() {
    let desk = Desk::new();
    // The survey's own soundings have the same depth, so it overrides nothing.
    sound(&desk, "OLD.csv", 0..16, 0..16, bed_with(12.0, (5, 5), 7.0));
    patch(&desk, "mast.csv", 5..6, 5..6, 7.0);
    patch(&desk, "NEW.csv", 0..16, 0..16, 13.0);
    let blind = survey("NEW", "end-date = 2026-01-01\npriority = 1");
    let cases =
        [("newest", blind.clone(), 7.0), ("priority", blind, 13.0), ("newest", good_survey("NEW", 2026, ""), 13.0)];

    for (rule, new, depth) in cases {
        let (_, chart) =
            build_afresh(&desk, &product(4, rule), &[good_survey("OLD", 2020, "designated = 'mast.csv'"), new]);
        assert_eq!([chart.depth(5, 5), chart.depth(12, 12)], [Some(depth), Some(13.0)], "{rule}");
    }
}

#[test]
fn dredging_deepens_the_channel_but_not_the_rock_beside_it() {
    let desk = Desk::new();
    sound(&desk, "OLD.csv", 0..64, 0..48, |x, y| {
        Some(if (x, y) == (43, 20) {
            7.0
        } else if x < 38 {
            9.0
        } else {
            10.0
        })
    });
    patch(&desk, "NEW.csv", 0..38, 0..48, 12.0);
    desk.run(&format!("grid OLD.csv -o GRIDOLD.bag --resolution 1 --tvu 0.2 {UTM}"));
    desk.run(&format!("grid NEW.csv -o GRIDNEW.bag --resolution 2 --tvu 0.2 {UTM}"));

    for rule in ["quality", "newest", "priority"] {
        for (old, new) in [("OLD", "NEW"), ("GRIDOLD", "NEW"), ("OLD", "GRIDNEW")] {
            let surveys = [good_survey(old, 2020, ""), good_survey(new, 2026, "priority = 1")];
            let (_, chart) = build_afresh(&desk, &product(16, rule), &surveys);
            let depths = [(8, 8), (24, 20), (43, 20), (43, 40), (56, 8)].map(|(x, y)| chart.depth(x, y).unwrap());
            // On the edge, the dredged part's 9 m is gone and the rest's 10 m stays.
            assert_eq!(depths, [12.0, 12.0, 7.0, 10.0, 10.0], "{rule}, {old}, {new}");
        }
    }
}

#[test]
fn a_rock_in_a_holiday_stays_and_one_between_soundings_goes() {
    let desk = Desk::new();
    sound(&desk, "OLD.csv", 0..32, 0..16, |x, y| Some(if x % 16 == 7 && y == 7 { 7.0 } else { 12.0 }));
    let is_holiday = |x: i32, y: i32| (3..12).contains(&x) && (3..12).contains(&y);
    sound(&desk, "NEW.csv", -4..36, -4..20, |x, y| (x % 2 == 0 && y % 2 == 0 && !is_holiday(x, y)).then_some(12.0));

    let (_, chart) =
        build(&desk, &product(16, "quality"), &[good_survey("OLD", 2020, ""), good_survey("NEW", 2026, "")]);
    assert_eq!([chart.depth(7, 7), chart.depth(23, 7)], [Some(7.0), Some(12.0)]);
}

#[test]
fn an_old_depth_does_not_show_through_filled_pinholes() {
    let desk = Desk::new();
    patch(&desk, "OLD.csv", 0..16, 0..16, 15.0);
    patch(&desk, "ROCK.csv", 9..10, 9..10, 6.0);
    sound(&desk, "NEW.csv", 0..16, 0..16, |x, y| (x != y || x % 4 != 1).then_some(8.0));

    for rule in RULES {
        let surveys = [
            good_survey("OLD", 1990, ""),
            good_survey("ROCK", 1990, ""),
            good_survey("NEW", 2026, "fill-gaps = 2\npriority = 1"),
        ];
        let (_, chart) = build_afresh(&desk, &product(1, rule), &surveys);
        assert_eq!([chart.depth(5, 5), chart.depth(9, 9)], [Some(8.0), Some(6.0)], "{rule}");
    }
}

#[test]
fn an_undated_survey_keeps_its_wreck_and_is_told_of() {
    let desk = Desk::new();
    patch(&desk, "OLD.csv", 0..16, 0..16, 20.0);
    sound(&desk, "UNDATED.csv", 0..16, 0..16, bed_with(20.0, (5, 5), 11.0));
    patch(&desk, "APART.csv", 20..24, 0..4, 20.0);

    for rule in RULES {
        let surveys = [good_survey("OLD", 1950, ""), survey("UNDATED", GOOD), survey("APART", "")];
        let (summary, chart) = build_afresh(&desk, &product(2, rule), &surveys);
        assert_eq!(chart.depth(5, 5), Some(11.0), "{rule}");
        assert_eq!(codes(&summary), ["survey_undated"]);
        assert!(mentions(&summary["warnings"], "UNDATED: has no date"));
    }
}

#[test]
fn a_hazard_on_another_datum_stays_or_is_listed() {
    let desk = Desk::new();
    patch(&desk, "LAT.csv", 0..4, 0..4, 3.0);
    patch(&desk, "DEEP.csv", 0..8, 0..8, 20.3);
    let surveys = [good_survey("LAT", 2020, "").replace("MLLW", "LAT"), good_survey("DEEP", 2026, "")];

    assert_eq!(build_afresh(&desk, &product(2, "shoalest"), &surveys).1.depth(1, 1), Some(3.0));
    assert_eq!(build(&desk, &product(2, "newest"), &surveys).1.depth(1, 1), Some(20.3));
    let listed = &features(&desk, "out/deeper.geojson")[0];
    assert_eq!(json!([listed["replaced_depth"], listed["replaced_datum"]]), json!([3.0, "lowestAstronomicalTide"]));
    let change = &features(&desk, "out/changes.geojson")[0];
    assert_eq!(json!([change["change"], change["datum_after"]]), json!([17.3, "meanLowerLowWater"]));
}

#[test]
fn an_area_limits_soundings_and_grids() {
    let desk = Desk::new();
    sound(&desk, "A.csv", 0..48, 0..16, |x, _| Some(if x < 24 { 10.0 } else { 2.0 }));
    desk.run(&format!("grid A.csv -o GRID.bag --resolution 1 --tvu 0.2 {UTM}"));
    desk.write("area.geojson", polygons(&[rectangle(-5.0, -5.0, 23.9, 30.0)]));

    for (name, keys) in [("A", ""), ("A", "radius = 30"), ("GRID", "")] {
        let (_, chart) =
            build_afresh(&desk, &product(16, "quality"), &[survey(name, &format!("area = 'area.geojson'\n{keys}"))]);
        assert_eq!([8, 20, 40].map(|x| chart.depth(x, 8)), [Some(10.0), Some(10.0), None], "{name} {keys}");
    }

    desk.write("area.geojson", polygons(&[rectangle(-5.0, -5.0, 30.0, 30.0)]));
    assert_eq!(desk.run(BUILD)["worst_changes"][0]["depth_after"], 2.0);
    desk.write("area.geojson", polygons(&[graticule(10.0, 10.0, 11.0, 11.0)]));
    desk.refuse(BUILD, 1, &["GRID: none of it lies within its area"]);
    assert_eq!(Chart::read(&desk, "out").depth(8, 8), Some(10.0));
}

#[test]
fn clears_removes_what_is_older_within_it_and_lists_it() {
    let desk = Desk::new();
    let rocks = [((8, 8), 3.0), ((36, 8), 4.0), ((44, 8), 5.0)];
    sound(&desk, "OLD.csv", 0..64, 0..16, |x, y| {
        Some(rocks.iter().find(|(place, _)| *place == (x, y)).map_or(9.0, |(_, depth)| *depth))
    });
    patch(&desk, "mast.csv", 8..9, 8..9, 2.0);
    patch(&desk, "UNDATED.csv", 20..21, 8..9, 6.0);
    // It lies in another cell altogether.
    patch(&desk, "NEW.csv", 600..610, 0..10, 12.0);
    desk.write("works.geojson", polygons(&[rectangle(-5.0, -5.0, 40.0, 30.0)]));

    let mut surveys = vec![good_survey("OLD", 2020, "designated = 'mast.csv'"), survey("UNDATED", "")];
    build(&desk, &product(16, "quality"), &surveys);
    surveys.push(survey("NEW", "end-date = 2026-01-01\nclears = 'works.geojson'"));
    let (summary, chart) = build(&desk, &product(16, "quality"), &surveys);
    assert_eq!([8, 20, 44, 56].map(|x| chart.depth(x, 8)), [None, Some(6.0), Some(5.0), Some(9.0)]);

    let listed = features(&desk, "out/deeper.geojson");
    assert!(
        listed.iter().all(|place| place["cleared_by"] == "NEW") && mentions(&json!(listed), "\"replaced_depth\":2.0")
    );
    let withdrawn = &summary["worst_changes"][1];
    assert_eq!(json!([withdrawn["kind"], withdrawn["depth_before"]]), json!(["withdrawn", 2.0]));
    assert!(mentions(&withdrawn["why"], "NEW clears OLD"));

    desk.write("p.toml", desk.text("p.toml").replace("end-date = 2026-01-01", ""));
    desk.refuse(BUILD, 1, &["NEW: it clears what is older", "end-date"]);
}
