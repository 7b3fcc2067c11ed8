//! Bad input gets a clear error and loses nothing.

use crate::support::*;

#[test]
fn each_kind_of_bad_file_is_named_with_its_place() {
    let desk = Desk::new();
    let good = xyz(squares(0..10, 0..5).map(|(x, y)| (x, y, 8.125)));
    let cases: [(&str, Vec<u8>, &str); 8] = [
        ("empty.xyz", Vec::new(), "is empty"),
        ("prose.txt", "Dear all,\nthe survey is late.\n".into(), "not a survey"),
        ("noise.bin", (0..9000u32).map(|n| (n * n % 251) as u8).collect(), "not a survey"),
        ("header.csv", "x,y,depth\n".into(), "not a survey"),
        ("nan.csv", "x,y,depth\n400000,4750000,NaN\n400001,4750000,nan\n".into(), "no usable sounding"),
        ("word.csv", format!("{good}400001,4750000,deep\n").into(), "line 52"),
        ("cut.csv", good[..good.len() - 4].into(), "line 51"),
        ("short.csv", format!("{good}400001,47\n{}", &good[10..]).into(), "line 52"),
    ];
    for (name, content, words) in cases {
        desk.write(name, content);
        desk.refuse(&format!("grid {name} -o a.h5 --resolution 1 {UTM}"), 1, &[name, words]);
    }
    desk.refuse(&format!("grid absent.xyz -o a.h5 --resolution 1 {UTM}"), 1, &["absent.xyz"]);
    let (summary, _) = desk.grid(&format!("word.csv --resolution 1 --skip-bad {UTM}"));
    assert_eq!((&summary["soundings_read"], &summary["rejected"]), (&json!(51), &json!({"damaged": 1})));
}

#[test]
fn an_extent_that_no_survey_has_is_refused() {
    let desk = Desk::new();
    for rows in ["1e3,1e3,5\n9e8,9e8,5\n", "1e300,1e300,5\n-1e300,4,5\n"] {
        desk.write("a.csv", format!("x,y,depth\n{rows}"));
        desk.refuse(&format!("grid a.csv -o a.h5 --resolution 1 {UTM}"), 1, &["a.csv", "--crs"]);
    }
}

#[test]
fn an_existing_output_survives_refusal_and_failure() {
    let desk = Desk::new();
    desk.write("a.csv", xyz([(0.5, 0.5, 5.0)]));
    desk.write("bad.csv", "x,y,depth\n400000,4750000,5\n400001,4750000,?!\n");
    desk.write("a.h5", "precious");
    desk.refuse(&format!("grid a.csv -o a.h5 --resolution 1 {UTM}"), 1, &["--overwrite"]);
    desk.refuse(&format!("grid bad.csv -o a.h5 --overwrite --resolution 1 {UTM}"), 1, &["bad.csv"]);
    desk.refuse(&format!("grid a.h5 -o ./a.h5 --overwrite --resolution 1 {UTM}"), 2, &["also an input"]);
    assert_eq!(desk.text("a.h5"), "precious");
}

#[test]
fn a_wrong_call_exits_with_2() {
    let desk = Desk::new();
    desk.write("a.csv", xyz([(0.5, 0.5, 5.0)]));
    let calls = [
        ("--resolution 0", "cell size"),
        ("--resolution nan", "cell size"),
        ("", "--resolution"),
        ("--resolution 1 --method best", "cube"),
        ("--resolution 1 --method cube --set rul=locale", "rule"),
        ("--resolution 1 --radius=-1", "--radius"),
        ("--resolution 1 --output-crs 3857", "32601"),
        ("--resolution 1 --output-crs 4326", "arcsec"),
        ("--resolution 1 --memory lots", "512M"),
    ];
    for (flags, words) in calls {
        desk.refuse(&format!("grid a.csv -o a.h5 {UTM} {flags}"), 2, &[words]);
    }
}
