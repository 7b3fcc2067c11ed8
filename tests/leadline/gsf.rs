use crate::support::*;

const EX1811: &str = "gsf/0059_20181102_212138_EX1811_MB_EM302.gsf.mb121";
const EX1502: &str = "gsf/0175_20150322_232639_EX1502L2_MB.gsf.mb121";
const REAL: [&str; 4] = [EX1811, EX1502, "gsf/6_184_1440.mb121", "gsf/GSF3_09_test_file.gsf"];
const REDUCED: [&str; 2] = ["GEOID=WGS-84", "TIDE_COMPENSATED=YES"];

#[test]
fn real_files_read_to_their_figures() {
    let Some(desk) = Desk::with_data() else { return };
    for file in REAL.into_iter().chain(["gsf-derived/EX1811_checksum.gsf", "gsf-derived/EX1811_compressed.gsf"]) {
        Listed::new(&desk, file).check(&desk.run(&format!("info data/{file}")), 2e-8);
    }
}

#[test]
fn beams_lie_where_the_formats_own_library_puts_them() {
    let Some(desk) = Desk::with_data() else { return };
    for file in REAL {
        let table = desk.text(&format!("data/{file}.first3.csv"));
        let rows: Vec<&str> = table.lines().filter(|line| !line.starts_with('#')).skip(1).collect();
        let info = desk.run(&format!("info data/{file} --head {}", rows.len()));
        assert_eq!(info["first"].as_array().unwrap().len(), rows.len());
        for (row, beam) in rows.iter().zip(info["first"].as_array().unwrap()) {
            let keys = [("x", 1e-8), ("y", 1e-8), ("depth", 1e-4), ("tvu", 1e-4), ("thu", 1e-4)];
            for (cell, (key, tolerance)) in row.split(',').skip(2).zip(keys).filter(|(cell, _)| !cell.is_empty()) {
                near(number(&beam[key]), cell.parse().unwrap(), tolerance);
            }
        }
    }
}

#[test]
fn real_files_grid_by_every_dense_method_and_flagged_beams_never_show() {
    let Some(desk) = Desk::with_data() else { return };
    for (file, resolution) in REAL.into_iter().zip([50, 50, 20, 10]).chain([("xyz/em2040c_swath.csv", 1)]) {
        let listed = Listed::new(&desk, file);
        for method in ["shoalest", "mean", "tpu", "cube"] {
            let flags = "--crs 4326 --datum MSL --assume-order 1a --assume-reduced";
            let (summary, _) = desk.grid(&format!("data/{file} --resolution {resolution} --method {method} {flags}"));
            assert_eq!(number(&summary["soundings_read"]), listed.figure("soundings_total"));
            assert_eq!(number(&summary["soundings_used"]), listed.figure("soundings_accepted"));
            let (least, most) = (number(&summary["depth"]["min"]), number(&summary["depth"]["max"]));
            assert!(least > listed.figure("z_min") - 0.0101 && most < listed.figure("z_max") + 1e-4, "{file} {method}");
            assert!(method != "shoalest" || least <= listed.figure("z_min"), "{file}");
        }
    }
}

#[test]
fn two_wide_swaths_with_one_time_keep_their_own_flags() {
    let desk = Desk::new();
    let swath = |depth: f64, rejected: usize| {
        let beam = |n: usize| if n % 4 == rejected { (1.0, n as f64, 5) } else { (depth, n as f64, 2) };
        gsf::ping(0, &(0..1024).map(beam).collect::<Vec<_>>())
    };
    desk.write(
        "a.gsf",
        [gsf::start(&REDUCED), swath(20.0, 0), swath(21.0, 1), gsf::ping(1, &[(2.0, 0.0, 0)])].concat(),
    );
    let (summary, _) = desk.grid("a.gsf --resolution 0.5 --datum MLLW");
    assert_eq!(summary["rejected"], json!({"flagged": 512, "flagged_ping": 1}));
    assert_eq!((&summary["soundings_used"], &summary["depth"]), (&json!(1536), &json!({"min": 20.0, "max": 21.0})));
    let record = &desk.run("info 102XX00A.H5")["quality_table"][0];
    assert_eq!(record["surveyDateRange.dateStart"], "20210101");
}

#[test]
fn a_file_with_no_usable_beam_is_an_error() {
    let desk = Desk::new();
    desk.write("none.gsf", gsf::start(&REDUCED));
    desk.write("flagged.gsf", [gsf::start(&REDUCED), gsf::ping(0, &[(5.0, 0.0, 1)])].concat());
    for file in ["none.gsf", "flagged.gsf"] {
        desk.refuse(&format!("grid {file} -o a.h5 --resolution 1 --datum MLLW"), 1, &[file, "no usable sounding"]);
    }
}

#[test]
fn damage_is_refused_at_its_byte_or_skipped_on_request() {
    let Some(desk) = Desk::with_data() else { return };
    let whole = desk.read("data/gsf-derived/EX1811_checksum.gsf");
    let mut altered = whole.clone();
    altered[whole.len() / 2] ^= 0x10;
    desk.write("altered.gsf", altered);
    desk.write("cut.gsf", &whole[..whole.len() - 100]);
    let flags = "--resolution 50 --crs 4326 --datum MSL";
    desk.refuse(&format!("grid altered.gsf -o a.h5 {flags}"), 1, &["altered.gsf, byte", "checksum", "--skip-bad"]);
    desk.refuse(&format!("grid cut.gsf -o a.h5 {flags}"), 1, &["cut.gsf, byte"]);
    assert_eq!(desk.grid(&format!("altered.gsf {flags} --skip-bad")).0["rejected"]["damaged"], 432);
}
