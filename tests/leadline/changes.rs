//! What each edition changes, and why, as the files, the summary and the report tell it.

use crate::support::office::*;
use crate::support::*;

const PRODUCT: &str = "resolution = 2\ncell-size = 16";

/// A first edition of three cells in a row and one apart, and then a project that changes each in its own way.
fn before_a_busy_week() -> Desk {
    let desk = Desk::new();
    patch(&desk, "BASE.csv", 0..96, 0..16, 12.0);
    patch(&desk, "GONE.csv", 200..210, 0..10, 6.5);
    let base = good_survey("BASE", 2020, "tvu = 0.2\norder = '1a'");
    build(&desk, PRODUCT, &[base.clone(), good_survey("GONE", 2020, "")]);

    let bed = |x: i32, y: i32| match (x, y) {
        (10, 4) => 7.5,
        (8..12, 4..6) => 9.0,
        (20, 10) => 11.0,
        (40..50, 2..8) => 14.0,
        // Within the uncertainty of the two surveys.
        _ => 12.1,
    };
    sound(&desk, "NEW.csv", 0..60, 0..20, |x, y| Some(bed(x, y)));
    desk.write("p.toml", project(PRODUCT, &(base + &good_survey("NEW", 2026, "tvu = 0.2"))));
    desk
}

fn outline(change: &Value) -> Value {
    json!([change["kind"], change["nodes"], change["depth_before"], change["depth_after"], change["change"]])
}

#[test]
fn every_changed_place_is_listed_at_its_worst_with_its_cause() {
    let desk = before_a_busy_week();
    assert_eq!(features(&desk, "out/changes.geojson"), [] as [Value; 0]);
    let summary = desk.run(BUILD);

    let changes = features(&desk, "out/changes.geojson");
    let expected = json!([
        ["shoaler", 2, 12.0, 7.5, -4.5],
        ["shoaler", 1, 12.0, 11.0, -1.0],
        ["deeper", 15, 12.0, 14.0, 2.0],
        ["withdrawn", 25, 6.5, null, null],
    ]);
    assert_eq!(json!(changes.iter().map(outline).collect::<Vec<_>>()), expected);
    assert_eq!([&changes[0]["x"], &changes[0]["y"]], [400_011.0, 4_750_005.0]);
    assert_eq!([&changes[0]["least_depth"], &changes[3]["least_depth"]], [7.5, 6.5]);
    let (longitude, latitude) = degrees(11.0, 5.0);
    near(number(&changes[0]["longitude"]), longitude, 1e-7);
    near(number(&changes[0]["latitude"]), latitude, 1e-7);
    assert_eq!(changes[0]["why"], "NEW takes the place of BASE; NEW was added");
    assert_eq!(changes[3]["why"], "GONE was withdrawn");

    assert_eq!(summary["worst_changes"], json!([changes[0], changes[2], changes[3]]));
    assert_eq!(summary["changes"], json!({"shoaler": 2, "deeper": 1, "withdrawn": 1, "added": 0}));
}

#[test]
fn the_summary_leads_with_the_worst() {
    let text = before_a_busy_week().succeed(&format!("leadline {BUILD}"));
    let first = text.lines().next().unwrap();
    assert!(first.starts_with("shoaler") && first.contains("by 4.50 m, from 12.00 to 7.50 m"), "{text}");
}

#[test]
fn shards_and_reruns_keep_the_changes_until_the_next_ones() {
    let desk = before_a_busy_week();
    desk.succeed("cp -a out sharded");
    desk.run(BUILD);
    let listed = desk.text("out/changes.geojson");

    desk.run("build p.toml -o sharded --shard 1/2");
    desk.run("build p.toml -o sharded --shard 2/2");
    assert_eq!(desk.run("build p.toml -o sharded")["changes"]["shoaler"], 2);
    assert_eq!(desk.text("sharded/changes.geojson"), listed);

    assert_eq!(desk.run(BUILD)["worst_changes"], json!([]));
    assert_eq!(desk.text("out/changes.geojson"), listed);

    patch(&desk, "BASE2.csv", 80..82, 14..16, 5.0);
    desk.run(BUILD);
    let changes = features(&desk, "out/changes.geojson");
    assert_eq!((changes.len(), &changes[0]["why"]), (1, &json!("BASE: BASE2.csv added")));
}

#[test]
fn a_dry_run_says_why_each_cell_is_due_and_writes_nothing() {
    let desk = before_a_busy_week();
    let state = || desk.succeed("find out -type f | sort | xargs sha256sum");
    let before = state();
    let summary = desk.run(&format!("{BUILD} --dry-run"));
    assert!(
        summary["planned"]
            .as_array()
            .unwrap()
            .iter()
            .all(|name| summary["reasons"][name.as_str().unwrap()] == json!(["NEW was added"]))
    );
    assert!(mentions(&summary["reasons"][summary["cancelled"][0].as_str().unwrap()], "no survey"));
    assert_eq!(state(), before);

    let causes = [
        ("touch BASE.csv", "BASE: BASE.csv changed"),
        ("sed -i 's/tvu = 0.2/tvu = 0.3/' p.toml", "NEW: its settings"),
        ("sed -i 's/cell-size = 16/&\\nsupersession = \"newest\"/' p.toml", "the product's settings changed"),
        ("rm $(ls out/*.H5 | head -1)", "its dataset was moved, changed or removed"),
    ];
    for (action, words) in causes {
        desk.run(BUILD);
        let text = desk.succeed(&format!("{action}; leadline {BUILD} --dry-run"));
        assert!(text.contains(words), "{action}\n{text}");
    }
}

#[test]
fn a_lost_edition_is_said_to_leave_its_changes_unknown() {
    let desk = before_a_busy_week();
    desk.succeed("rm $(ls out/*.H5 | head -1)");
    assert_eq!(codes(&desk.run(BUILD)), ["changes_unknown"]);
}

#[test]
fn the_report_accounts_for_each_survey_and_keeps_names_as_text() {
    let desk = before_a_busy_week();
    desk.write("NEW.csv", desk.text("NEW.csv") + "403000,4750000,2\n");
    desk.write("p.toml", desk.text("p.toml").replace("survey-id = 'NEW'", "survey-id = '<b>NEW'"));
    desk.run(BUILD);

    // From the cache the second time.
    for flags in ["--report", "--report out/report.html"] {
        assert_eq!(desk.run(&format!("{BUILD} {flags}"))["report"], "out/report.html");
        let page = desk.text("out/report.html").replace('\n', "");
        for words in [
            "<td>&lt;b&gt;NEW</td><td>1200</td><td>1</td><td>no order</td><td>1</td>",
            "<td>BASE</td><td>1536</td><td>0</td><td class=\"FAIL\">",
            "<td>5 soundings or more</td><td>0.0 % of nodes</td>",
            "<td>Rejected: stray fix</td><td>1</td>",
            "by 4.50 m, from 12.00 to 7.50 m",
        ] {
            assert!(page.contains(words), "{words}");
        }
        assert!(!page.contains("<b>"));
        assert_eq!([page.matches("<polygon").count(), page.matches("<circle").count()], [6, 4]);
    }
    desk.refuse(&format!("{BUILD} --report p.toml"), 2, &[".html"]);
    desk.refuse(&format!("{BUILD} --report --shard 1/2"), 2, &["whole build"]);
}

#[test]
fn a_doubtful_cluster_is_reported_until_a_decision_settles_it() {
    let desk = Desk::new();
    // A mast that nothing joins to a densely sounded bed, and a second cell with nothing to doubt.
    let bed = squares(0..160, 0..40).map(|(x, y)| (x / 4.0, y / 4.0, 12.0));
    let mast = (0..12).map(|step| (5.1, 5.1, 5.0 + 0.2 * f64::from(step)));
    desk.write("A.csv", xyz(bed.chain(mast)));
    let keys = "method = 'cube'\nkeep-shoals = true\ntvu = 0.2";

    desk.write("p.toml", project(PRODUCT, &survey("A", keys)));
    for _ in 0..2 {
        assert!(codes(&desk.run(&format!("{BUILD} --report"))).contains(&"doubtful_clusters"));
    }
    let (longitude, latitude) = degrees(5.1, 5.1);
    let row = format!("<td>{longitude:.6},\u{a0}{latitude:.6}</td><td>5.00</td>");
    assert!(desk.text("out/report.html").replace('\n', "").contains(&row));

    let decided = [survey("A", &format!("{keys}\ndecisions = 'decided.csv'"))];
    desk.write("decided.csv", "x,y,radius,depth,decision\n400005.1,4750005.1,1,11,reject\n");
    let (summary, chart) = build(&desk, PRODUCT, &decided);
    assert_eq!((&summary["notices"], chart.depth(5, 5)), (&json!([]), Some(12.0)));

    for idle in ["400035,4750005,1,11,reject", "409000,4750005,1,11,reject"] {
        desk.write("decided.csv", format!("x,y,radius,depth,decision\n400005.1,4750005.1,1,11,reject\n{idle}\n"));
        assert_eq!(codes(&build(&desk, PRODUCT, &decided).0), ["decisions_unmet"], "{idle}");
    }
}
