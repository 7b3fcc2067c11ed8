//! Kongsberg's and MB-System's files, against other readers' figures and made-up cases.

use std::collections::HashMap;

use crate::support::*;

const GRID: &str = "--resolution 2 --datum LAT";
const EM_2040: &str = "data/sonar/all/em2040_2016.all";
const EM_2042: &str = "data/sonar/kmall/em2042_2025_c.kmall";
const FBT: &str = "data/sonar/derived/em2042_v5.fbt";

type Row = HashMap<String, String>;

/// The rows of a table with a header, by its columns' names.
pub fn rows(text: &str, separator: char) -> Vec<Row> {
    let mut lines = text.lines().filter(|line| !line.starts_with('#'));
    let names: Vec<&str> = lines.next().unwrap().split(separator).collect();
    let row = |line: &str| {
        names.iter().zip(line.split(separator)).map(|(name, cell)| (name.to_string(), cell.into())).collect()
    };
    lines.map(row).collect()
}

pub fn figure(row: &Row, name: &str) -> f64 {
    row[name].parse().unwrap()
}

/// The words of the refusal that a listed file must get.
fn refusal(file: &str) -> Option<&'static str> {
    match file {
        "all/em122_2015_no_pings.all" => Some("no pings"),
        "all/em300_big_endian_no_position.all" => Some("no position"),
        _ => file.ends_with(".s7k").then_some("export it as GSF"),
    }
}

fn mean(soundings: &[Value], key: &str) -> f64 {
    soundings.iter().map(|sounding| number(&sounding[key])).sum::<f64>() / soundings.len() as f64
}

#[track_caller]
fn assert_at(x: f64, y: f64, longitude: f64, latitude: f64, tolerance: f64) {
    let metres = 111_700.0 * ((x - longitude) * latitude.to_radians().cos()).hypot(y - latitude);
    assert!(metres <= tolerance, "{x}, {y} is {metres} m from {longitude}, {latitude}");
}

#[test]
fn every_listed_file_gives_its_figures_or_its_refusal() {
    let Some(desk) = Desk::with_data() else { return };
    let listed = rows(&desk.text("data/sonar/SONAR.tsv"), '\t');
    assert!(listed.len() >= 37);

    for row in &listed {
        let file = format!("data/sonar/{}", row["file"]);
        println!("{file}");
        if let Some(words) = refusal(&row["file"]) {
            desk.refuse(&format!("grid {file} -o a.h5 {GRID} --assume-reduced"), 1, &[words]);
            continue;
        }

        let info = desk.run(&format!("info {file} --head 100000"));
        assert_eq!(number(&info["soundings_used"]), figure(row, "accepted"));
        assert_eq!(number(&info["soundings_read"]), figure(row, "accepted") + figure(row, "rejected"));
        let draft = if row["notes"].contains("1.2 m is to be added") { 1.2 } else { 0.0 };
        near(number(&info["depth"]["min"]), figure(row, "depth_min") + draft, 1e-3);
        near(number(&info["depth"]["max"]), figure(row, "depth_max") + draft, 1e-3);
        near(number(&info["mean_depth"]), figure(row, "depth_mean") + draft, 1e-3);

        // MB-System's flat earth needs the listed tolerance. The other readers placed their beams as we do.
        let tolerance = if row["reader"].contains("format 71") { figure(row, "position_tolerance_m") } else { 0.01 };
        let edge = |name: &str| number(&info["bounds"][name]);
        let all = info["first"].as_array().unwrap();
        assert_at(edge("west"), edge("south"), figure(row, "lon_min"), figure(row, "lat_min"), tolerance);
        assert_at(edge("east"), edge("north"), figure(row, "lon_max"), figure(row, "lat_max"), tolerance);
        assert_at(mean(all, "x"), mean(all, "y"), figure(row, "lon_mean"), figure(row, "lat_mean"), tolerance);

        let first_pings = std::fs::read_to_string(desk.path(&format!("{file}.first3.csv")));
        for (index, expected) in first_pings.map(|text| rows(&text, ',')).unwrap_or_default().iter().enumerate() {
            let found = |key: &str| number(&all[index][key]);
            assert_at(found("x"), found("y"), figure(expected, "lon"), figure(expected, "lat"), tolerance);
            near(found("depth"), figure(expected, "depth"), 1e-3);
        }
    }
}

#[test]
fn the_real_files_grid_with_cube_and_no_word_on_their_uncertainty() {
    let Some(desk) = Desk::with_data() else { return };
    let is_sonar = |row: &Row| row["kind"] == "real" && row["file"].ends_with("all") && refusal(&row["file"]).is_none();
    for row in rows(&desk.text("data/sonar/SONAR.tsv"), '\t').into_iter().filter(is_sonar) {
        let cell = (figure(&row, "depth_mean") / 30.0).ceil();
        let flags = format!("--resolution {cell} --datum LAT --assume-reduced --method cube --keep-shoals");
        let (summary, _) = desk.grid(&format!("data/sonar/{} {flags}", row["file"]));
        assert_eq!(number(&summary["soundings_used"]), figure(&row, "accepted"), "{}", row["file"]);
        assert!(number(&summary["depth"]["min"]) >= figure(&row, "depth_min") - 0.011, "{summary}");
        assert!(number(&summary["depth"]["max"]) <= figure(&row, "depth_max"), "{summary}");
    }
}

#[test]
fn big_endian_depths_match_once_they_have_a_fix() {
    let Some(desk) = Desk::with_data() else { return };
    let fix = |ping: &[u8]| {
        let mut datagram = [&37u32.to_be_bytes(), &b"\x02P"[..], &ping[6..20], &[1; 16], &[0x81, 0]].concat();
        let sum = datagram[5..].iter().map(|&byte| u16::from(byte)).sum::<u16>();
        datagram.extend([&[3][..], &sum.to_be_bytes()].concat());
        datagram
    };
    // The file ends with two pings of 964 bytes.
    let whole = desk.read("data/sonar/all/em300_big_endian_no_position.all");
    let fixes = [2 * 964, 964].map(|back| fix(&whole[whole.len() - back..]));
    desk.write("a.all", [whole, fixes.concat()].concat());

    let info = desk.run("info a.all");
    assert_eq!((&info["soundings_used"], &info["rejected"]), (&json!(115), &json!({"no_depth": 1})));
    near(number(&info["mean_depth"]), 460.8043, 1e-3);
}

#[test]
fn a_tide_is_asked_for_and_applied_and_a_draft_is_refused() {
    let Some(desk) = Desk::with_data() else { return };
    desk.write("tide.csv", "time,level (m)\n2025-11-27T13:00:00Z,1.5\n2025-11-27T13:30:00Z,1.5\n");
    for file in [EM_2042, FBT] {
        desk.refuse(&format!("grid {file} -o a.h5 {GRID}"), 1, &["no tide", "--water-level"]);
        desk.refuse(&format!("grid {file} -o a.h5 {GRID} --assume-reduced --draft 1"), 1, &["leave out --draft"]);
        assert_eq!(desk.grid(&format!("{file} {GRID} --water-level tide.csv")).0["depth"]["min"], 3.51);
    }
    let (deep, _) = desk.grid("data/sonar/all/em120_2014_depth_datagram.all --resolution 100 --datum MSL");
    assert!(has_notice(&deep, "no_tide_in_deep_water"));
}

#[test]
fn times_agree_between_a_file_and_mb_systems_copies() {
    let Some(desk) = Desk::with_data() else { return };
    let start =
        |file: &str| desk.run(&format!("info data/sonar/{file}"))["times"][0].as_str().unwrap()[..19].to_owned();
    // The old header holds day 331 of 2025, minute 782 and second 5.
    for file in ["kmall/em2042_2025_c.kmall", "derived/em2042_v5.fbt", "derived/em2042_old_header.fbt"] {
        assert_eq!(start(file), "2025-11-27T13:02:05");
    }
    assert_eq!(start("all/em120_2014_depth_datagram.all"), start("derived/em120_v4.fbt"));
}

#[test]
fn a_separation_takes_the_sonars_heights_and_smooths_the_heave_out_of_them() {
    let desk = Desk::new();
    let heights = (0..21).map(|second| all::height(second.into(), if second % 2 == 0 { 45.5 } else { 44.5 }));
    let datagrams = [vec![all::xyz(10.5, &[[20.0, 0.0]])], heights.collect()].concat();
    desk.write("a.all", all::with_fixes(&datagrams));
    // 21 m below a water line that stands 2 m above chart datum.
    assert_eq!(desk.grid(&format!("a.all {GRID} --separation 43")).0["depth"]["min"], 19.0);

    desk.write("b.all", all::with_fixes(&datagrams[..1]));
    desk.refuse(&format!("grid b.all -o b.h5 {GRID} --separation 43"), 1, &["no ellipsoid heights"]);
}

#[test]
fn real_heights_serve_or_are_doubted() {
    let Some(desk) = Desk::with_data() else { return };
    // The first ping's water line is 0.673 m below a reference point that is 44.488 m high.
    let (summary, _) = desk.grid(&format!("{EM_2042} {GRID} --separation 42"));
    near(number(&summary["depth"]["min"]), 5.0107 - (44.488 - 0.673 - 42.0), 0.03);
    assert!(!has_notice(&summary, "heights_doubtful"));

    let (summary, _) = desk.grid(&format!("data/sonar/all/em2040c_2014.all {GRID} --separation 7"));
    assert!(has_notice(&summary, "heights_doubtful"));
    desk.refuse(&format!("grid {FBT} -o a.h5 {GRID} --separation 42"), 1, &["no ellipsoid heights"]);
}

#[test]
fn pings_far_from_a_fix_are_counted_and_inactive_fixes_are_ignored() {
    let desk = Desk::new();
    let ping = |seconds, z| all::xyz(seconds, &[[z, 0.0]]);
    let inactive = all::fix(10.5, 26.0, 0x02);
    desk.write("a.all", all::with_fixes(&[ping(10.5, 20.0), inactive, ping(16.0, 20.0), ping(16.0, 900.0)]));

    let info = desk.run("info a.all");
    assert_eq!(info["rejected"], json!({"no_fix": 1}));
    assert!(has_notice(&info, "no_fix"));
    near(number(&info["first"][0]["y"]) / all::NORTHWARD, 21.0, 0.01);
    near(number(&info["first"][1]["y"]) / all::NORTHWARD, 32.0, 0.05);

    desk.write("b.all", [ping(10.5, 20.0), all::fix(10.0, 20.0, 0x81)].concat());
    let (summary, _) = desk.grid(&format!("a.all b.all {GRID} --assume-reduced"));
    assert!(has_notice(&summary, "positions_doubtful") && mentions(&summary, "b.all: has only one fix"));
    desk.write("c.all", [ping(10.5, 20.0), all::fix(10.0, 20.0, 0x89)].concat());
    desk.refuse("info c.all", 1, &["Simrad 90"]);
}

#[test]
fn a_long_line_streams_through_a_pipe_with_its_pings_written_late() {
    let desk = Desk::new();
    let beams: Vec<[f32; 2]> = (0..200).map(|beam| [20.0, beam as f32 * 0.2 - 20.0]).collect();
    let second = |time: f64| [all::fix(time, 2.0 * time, 0x81), all::xyz(time - 1.75, &beams)].concat();
    desk.write("a.all", (2..400).flat_map(|time| second(time.into())).collect::<Vec<u8>>());

    let info = desk.run("info a.all");
    assert_eq!(info["soundings_used"], 398 * 200);
    near(number(&info["bounds"]["south"]) / all::NORTHWARD, 0.5, 0.02);
    near(number(&info["bounds"]["north"]) / all::NORTHWARD, 794.5, 0.02);

    let flags = format!("{GRID} --assume-reduced --method cube --keep-shoals");
    desk.succeed(&format!(
        "leadline grid a.all -o a.h5 {flags} --threads 1; gzip < a.all | leadline grid - -o b.h5 {flags}"
    ));
    assert_eq!(Dataset::read(&desk.path("a.h5")), Dataset::read(&desk.path("b.h5")));
}

#[test]
fn the_old_datagrams_multiplier_and_second_head() {
    let desk = Desk::new();
    let info = |version: &str, ping: Vec<u8>| {
        desk.write("a.all", all::with_fixes(&[all::installation(&format!("PSV={version},")), ping]));
        desk.run("info a.all")
    };
    let beam = [(1, 1000)];
    near(number(&info("2.0.1", all::depth(3000, 100, 2, 0, &beam))["mean_depth"]), 1321.72, 1e-6);
    near(number(&info("1.0.9", all::depth(3000, 100, 2, 0, &beam))["mean_depth"]), 11.0, 1e-6);
    near(number(&info("1.0.9", all::depth(3000, 65_516, -1, 0, &beam))["mean_depth"]), 9.8, 1e-6);

    let dual = info("2.0.1", all::depth(3003, 100, 0, 25, &[(127, 1000), (128, 1000)]));
    assert_eq!(dual["depth"], json!({"min": 11.0, "max": 11.25}));
    assert!(has_notice(&dual, "statement_unclear"));
}

#[test]
fn the_datum_of_positions_is_the_files_or_the_users_or_wgs_84() {
    let desk = Desk::new();
    let write =
        |text: &str| desk.write("a.all", all::with_fixes(&[all::installation(text), all::xyz(10.5, &[[20.0, 0.0]])]));
    write("APS=0,P1G=WGS84,");
    assert_eq!(desk.run("info a.all")["crs"], "EPSG:4326");
    assert_eq!(desk.run("info a.all --crs 4258")["crs"], "EPSG:4258");
    let projected = desk.run("info a.all --crs 32632");
    assert!(projected["crs"] == "EPSG:4326" && has_notice(&projected, "crs_flag_unused"));

    write("P1G=WGS84,P2G=ED50,APS=1,");
    assert_eq!(desk.run("info a.all")["crs"], "EPSG:4230");
    write("APS=0,P1G=LOCAL,");
    desk.refuse(&format!("grid a.all -o a.h5 {GRID} --assume-reduced"), 1, &["--crs"]);
}

#[test]
fn extra_detections_are_counted_and_used_on_request() {
    let Some(desk) = Desk::with_data() else { return };
    desk.write("a.all", all::with_fixes(&[all::xyz(10.5, &[[20.0, 0.0]]), all::extra_detection(10.5, 1.3)]));
    for (file, extra) in [("data/sonar/derived/mrz3_extra_detections.kmall", 50), ("a.all", 1)] {
        let without = desk.run(&format!("info {file}"));
        assert_eq!(without["rejected"]["extra_detection"], extra);
        assert!(has_notice(&without, "extra_detections"));

        let with = desk.run(&format!("info {file} --extra-detections"));
        assert_eq!(number(&with["soundings_used"]) - number(&without["soundings_used"]), f64::from(extra));
        near(number(&with["depth"]["min"]), 1.8, 0.2);
    }
    assert!(has_notice(&desk.run(&format!("info {FBT} --extra-detections")), "flag_unused"));
}

/// Where each datagram of a little-endian file begins. In `.all` a length leaves itself out.
fn starts(bytes: &[u8], uncounted: usize) -> Vec<usize> {
    let next = |start: &usize| Some(start + uncounted + u32::from_le_bytes(*bytes[*start..].first_chunk()?) as usize);
    std::iter::successors(Some(0), next).collect()
}

#[test]
fn damage_is_named_at_its_place_and_all_that_is_whole_can_be_read() {
    let Some(desk) = Desk::with_data() else { return };
    // Each file's pings have a mark after their length, and so many soundings.
    for (file, uncounted, mark, soundings) in [(EM_2040, 4, &b"\x02X"[..], 400.0), (EM_2042, 0, b"#MRZ", 512.0)] {
        let whole = desk.read(file);
        let starts = starts(&whole, uncounted);
        let pings: Vec<&[usize]> = starts.windows(2).filter(|ends| whole[ends[0] + 4..].starts_with(mark)).collect();
        let all_read = number(&desk.run(&format!("info {file}"))["soundings_read"]);
        let first = pings[0][0];
        let last = pings[pings.len() - 1][0];

        let cut = whole[..last + 2000].to_vec();
        let resumed = [&whole[..first + 2000], &whole[pings[0][1]..]].concat();
        let mut too_long = whole.clone();
        too_long[first..first + 4].copy_from_slice(&0xffff_fff0u32.to_le_bytes());
        let padded = [&whole[..], &[0; 5000]].concat();

        for (bytes, place, lost) in
            [(cut, last, true), (resumed, first, true), (too_long, first, true), (padded, whole.len(), false)]
        {
            desk.write("a", bytes);
            desk.refuse("info a", 1, &[&format!("a, byte {place}:"), "--skip-bad"]);
            let info = desk.run("info a --skip-bad");
            let missing = all_read - (number(&info["soundings_read"]) - number(&info["rejected"]["damaged"]));
            assert!(if lost { (1.0..=soundings).contains(&missing) } else { missing == 0.0 }, "{file}: {info}");
            assert!(has_notice(&info, "damaged_records"));
        }
    }

    // Five pings, the first four of 512 beams in 3,682 bytes.
    let whole = desk.read(FBT);
    desk.write("a.fbt", &whole[..4000]);
    desk.refuse("info a.fbt", 1, &["a.fbt, byte 3682:", "ends inside"]);
    let info = desk.run("info a.fbt --skip-bad");
    assert_eq!(number(&info["soundings_read"]) - number(&info["rejected"]["damaged"]), 512.0);
}

#[test]
fn a_wrong_checksum_and_a_missing_part_are_damage() {
    let Some(desk) = Desk::with_data() else { return };
    let mut altered = all::xyz(10.5, &[[20.0, 0.0]]);
    altered[42] ^= 1;
    desk.write("a.all", all::with_fixes(&[altered]));
    desk.refuse("info a.all", 1, &["checksum"]);

    let parts = desk.read("data/sonar/derived/mrz2_partitioned.kmall");
    let (first, second) = parts.split_at(starts(&parts, 0)[1]);
    for lone in [first, second] {
        desk.write("a.kmall", lone);
        desk.refuse("info a.kmall", 1, &["a part of this ping is missing"]);
    }
}

#[test]
fn a_folder_of_lines_passes_over_their_companions_and_doubts_repeats() {
    let Some(desk) = Desk::with_data() else { return };
    let grid = format!("lines {GRID} --assume-reduced");
    desk.write("lines/a.mb261.fbt", desk.read(FBT));
    desk.write("lines/a.mb261.fnv", "2025 11 27 13 02 05.756 1764248525.756 2.9385 51.2254\n");
    assert_eq!(desk.grid(&grid).0["notices"], json!([]));

    desk.write("lines/a.mb261.esf", "");
    desk.write("lines/ap.mb261.fbt", desk.read(FBT));
    let (summary, _) = desk.grid(&grid);
    assert!(has_notice(&summary, "edits_unapplied") && has_notice(&summary, "line_repeated"), "{summary}");
}

#[test]
fn compare_and_build_take_sonar_files_and_their_flags() {
    let Some(desk) = Desk::with_data() else { return };
    let lines = "data/sonar/derived/mrz3_extra_detections.kmall";
    let compared = desk.run(&format!("compare {EM_2040} --methods tpu,cube --resolution 2 --assume-reduced"));
    assert!(mentions(&compared, "cube"));

    let keys = "datum = 'LAT'\nassume-reduced = true\nmethod = 'tpu'\nextra-detections = true\nvessel = 'boat.toml'";
    desk.write("p.toml", crate::build::project("resolution = 1", &format!("[[survey]]\ninputs = '{lines}'\n{keys}")));
    // A changed vessel file makes the cells due again.
    for (heave, least) in [("0.5", 0.98), ("1.25", 2.45)] {
        desk.write("boat.toml", format!("heave-sigma = {heave}"));
        let built = desk.run("build p.toml -o out");
        assert!(!has_notice(&built, "extra_detections"));
        let info = desk.run(&format!("info out/{}", built["written"][0].as_str().unwrap()));
        near(number(&info["uncertainty"]["min"]), least, 0.04);
    }
}
