//! Seeded damage to a file of every kind that is parsed. The program may refuse it, but never panic,
//! crash, hang or run out of memory. `FUZZ_CASES` sets how many are tried.

use crate::support::*;

const WORDS: [&str; 16] = [
    "",
    "-",
    "0",
    "1e308",
    "NaN",
    "\"",
    "\n",
    "\r",
    ",",
    "99999999999999999999",
    "é",
    "\u{feff}",
    "<",
    "[[",
    " = ",
    "°",
];
const NUMBERS: [u32; 8] = [0, 1, 0xffff, 0x7fff_ffff, 0xffff_ffff, 0x7fc0_0000, 0x7f7f_ffff, 0x0100_0000];

fn damaged(mut bytes: Vec<u8>, seed: u64) -> Vec<u8> {
    let (mut state, is_text) = (seed.wrapping_mul(0x9e37_79b9_7f4a_7c15), !bytes.contains(&0));
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit.max(1)
    };
    for _ in 0..=below(4) {
        // Headers lie near the start, and tables of contents near the end.
        let span = [400, 4000, bytes.len()][below(3)].min(bytes.len());
        let at = if below(5) == 0 { bytes.len() - below(span) } else { below(span) };
        let (taken, new): (usize, Vec<u8>) = match below(12) {
            0 => (bytes.len(), Vec::new()),
            1..=3 => (1, vec![below(256) as u8]),
            _ if is_text => (below(6), WORDS[below(WORDS.len())].into()),
            4..=7 => (4, NUMBERS[below(NUMBERS.len())].to_le_bytes().into()),
            _ => (4, NUMBERS[below(NUMBERS.len())].to_be_bytes().into()),
        };
        bytes.splice(at..(at + taken).min(bytes.len()), new);
    }
    bytes
}

fn cases() -> u64 {
    std::env::var("FUZZ_CASES").map_or(40, |cases| cases.parse().unwrap())
}

fn limited(arguments: &str) -> String {
    format!("ulimit -d 3000000; timeout 50 leadline {arguments}")
}

fn assert_survives(desk: &Desk, file: &str, seed: u64, arguments: &str) {
    let output = desk.shell(&limited(arguments));
    assert!(
        matches!(output.status.code(), Some(0..=2)),
        "{file}, seed {seed}: {:?}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
}

/// Damages `file` again and again, and runs a command that reads it.
fn fuzz(desk: &Desk, file: &str, whole: Vec<u8>, arguments: &str) {
    desk.write(file, &whole);
    desk.succeed(&limited(arguments));
    for seed in 0..cases() {
        desk.write(file, damaged(whole.clone(), seed));
        assert_survives(desk, file, seed, arguments);
    }
    desk.write(file, whole);
}

const GRID: &str = "-o out.h5 --overwrite --resolution 30 --datum MLLW";

#[test]
fn text_gauges_and_separations() {
    let desk = Desk::new();
    let rows = "Title\nLat,Lon,Depth (ft),TVU,Time,Status\n".to_owned()
        + &"43°06'01.5\"N,70 15.2 W,30.5,0.6,14/05/2024 10:11:12,ok\n".repeat(6);
    fuzz(&desk, "a.csv", rows.into(), &format!("grid a.csv {GRID} --crs 4326 --method cube"));
    fuzz(
        &desk,
        "b.xyz",
        xyz(squares(0..9, 0..9).map(|(x, y)| (x, y, 9.0))).into(),
        &format!("grid b.xyz {GRID} --crs 32619 --method natural --keep-shoals"),
    );
    fuzz(
        &desk,
        "c.a93",
        "H09999   41510000 -70257500   1240711\n".repeat(5).into(),
        &format!("grid c.a93 {GRID} --crs 4269"),
    );
    let gauge = "Date Time (UTC+1),Level (cm)\n2024-05-14 11:00,100\n2024-05-14 11:30,120\n";
    fuzz(&desk, "gauge.csv", gauge.into(), &format!("grid a.csv {GRID} --crs 4326 --water-level gauge.csv"));
    let gtx =
        [[43.0, 289.7, 0.2, 0.2].map(f64::to_be_bytes).concat(), [2u32, 2, 0, 0, 0, 0].map(u32::to_be_bytes).concat()]
            .concat();
    fuzz(&desk, "a.gtx", gtx, &format!("grid a.csv {GRID} --crs 4326 --separation a.gtx"));
}

#[test]
fn las_laz_and_gsf() {
    let Some(desk) = Desk::with_data() else { return };
    desk.run("simulate -o a.las --soundings 300");
    crate::las::write(&desk, "a.laz", 4, Vec::new(), &[(40, -5.0); 300]);
    crate::las::write(
        &desk,
        "b.laz",
        2,
        crate::las::geokeys(&[(1024, 1), (3072, 32619), (4096, 5866)]),
        &[(0, 5.0); 300],
    );
    for file in ["a.las", "a.laz", "b.laz"] {
        fuzz(&desk, file, desk.read(file), &format!("grid {file} {GRID} --crs 32619 --skip-bad"));
    }
    for file in ["gsf-derived/EX1811_compressed.gsf", "gsf/GSF3_09_test_file.gsf"] {
        let whole = desk.read(&format!("data/{file}"));
        fuzz(
            &desk,
            "a.gsf",
            whole[..whole.len().min(30_000)].into(),
            &format!("grid a.gsf {GRID} --crs 4326 --assume-reduced --skip-bad"),
        );
    }
}

#[test]
fn sonar_files_and_vessels() {
    let Some(desk) = Desk::with_data() else { return };
    let flags = format!("{GRID} --method cube --keep-shoals --extra-detections --skip-bad");
    for file in [
        "derived/em120_big_endian.all",
        "all/em710_2012.all",
        "kmall/em2040_2019_mrz0.kmall",
        "derived/mrz2_partitioned.kmall",
        "fbt/tn136_2001.mb71",
        "derived/em2042_old_header.fbt",
        "derived/b12_2_0_draft_not_applied.json",
        "derived/b12_3_1_transducer.json",
    ] {
        let whole = desk.read(&format!("data/sonar/{file}"));
        fuzz(&desk, "line", whole, &format!("grid line {flags} --assume-reduced --tvu 0.5"));
    }

    // A checksum keeps damage from the decoders, so here the datagrams are damaged before they get theirs.
    let beams = [[20.0, -5.0], [20.0, 5.0]];
    let datagrams = [
        all::installation("APS=0,S1Y=1,P1Y=2,P1G=WGS84,PSV=1.0,"),
        all::height(10.0, 45.0),
        all::fix(10.2, 20.4, 0x81),
        all::xyz(10.5, &beams),
        all::depth(3003, 100, 0, 25, &[(1, 1000), (200, 1000)]),
        all::extra_detection(10.5, 3.0),
        all::datagram(b'O', 2040, 10.5, &[2, 0, 1, 0, 0, 0, 0, 64, 0, 0, 0, 64]),
    ];
    for seed in 0..cases() {
        let mut datagrams = datagrams.clone();
        let chosen = &mut datagrams[seed as usize % 7];
        *chosen = all::datagram(chosen[5], 3003, 10.5, &damaged(chosen[20..chosen.len() - 3].into(), seed));
        desk.write("a.all", all::with_fixes(&datagrams));
        assert_survives(&desk, "a.all", seed, &format!("grid a.all {flags} --separation 43"));
    }

    let vessel = "roll-sigma = 0.02\nposition-sigma = 0.5 # RTK\nreceive-beam-width = 1\n";
    desk.write("a.all", all::with_fixes(&datagrams));
    fuzz(&desk, "boat.toml", vessel.into(), &format!("grid a.all {flags} --assume-reduced --vessel boat.toml"));
}

#[test]
fn grids_and_water_levels() {
    let Some(desk) = Desk::with_data() else { return };
    desk.write("a.csv", "lon,lat,depth,time\n-70.71,43.09,10,2026-01-01T00:15:00Z\n");
    for name in ["102XX00A.H5", "a.tif"] {
        desk.run(&format!("grid a.csv -o {name} --resolution 1 --crs 4326 --datum MLLW --survey-id A"));
        fuzz(&desk, name, desk.read(name), &format!("regrid {name} {GRID}"));
    }
    fuzz(&desk, "102XX00A.H5", desk.read("102XX00A.H5"), "validate 102XX00A.H5");
    for file in ["bag/test_vr.bag", "bag/bdb_02.bag"] {
        fuzz(&desk, "a.bag", desk.read(&format!("data/{file}")), "render a.bag -o a.png --overwrite --size 50");
    }
    for form in ["11_DCF3", "20_DCF2"] {
        let whole = desk.read(&format!("data/generated/104US00S100PY{form}.h5"));
        fuzz(&desk, "levels.h5", whole, &format!("grid a.csv {GRID} --crs 4326 --water-level levels.h5"));
    }
}

#[test]
fn an_attribute_whose_name_has_no_known_encoding() {
    let desk = Desk::new();
    desk.write("a.csv", "lon,lat,depth\n-70.71,43.09,10\n");
    desk.run("grid a.csv -o 102XX00A.H5 --resolution 1 --crs 4326 --datum MLLW");
    let mut bytes = desk.read("102XX00A.H5");
    // In an attribute's message, the byte before the name is its encoding: 0 for ASCII and 1 for UTF-8.
    let name = b"\x01southBoundLatitude";
    let encoding = bytes.windows(name.len()).position(|some| some == name).unwrap();
    for unknown in [2, 16, 19, 100, 255] {
        bytes[encoding] = unknown;
        desk.write("102XX00A.H5", &bytes);
        assert_survives(&desk, "102XX00A.H5", unknown.into(), "validate 102XX00A.H5");
    }
}

#[test]
fn an_enumeration_that_claims_to_be_wider_than_its_numbers() {
    let Some(desk) = Desk::with_data() else { return };
    desk.write("a.csv", "lon,lat,depth,time\n-70.71,43.09,10,2026-01-01T00:15:00Z\n");
    let whole = desk.read("data/generated/104US00S100PY11_DCF3.h5");
    // An enumeration's message ends with its size, and its integer's follows: here both are of one byte.
    let sizes = b"\x00\x01\x00\x00\x00\x10\x00\x00\x00\x01\x00\x00\x00";
    let places: Vec<_> = (0..whole.len()).filter(|at| whole[*at..].starts_with(sizes)).collect();
    assert!(places.len() > 3);
    for at in places {
        let mut bytes = whole.clone();
        bytes[at + 1] = 255;
        desk.write("levels.h5", bytes);
        assert_survives(
            &desk,
            "levels.h5",
            at as u64,
            &format!("grid a.csv {GRID} --crs 4326 --water-level levels.h5"),
        );
    }
}

#[test]
fn projects_and_exchange_sets() {
    let desk = Desk::new();
    crate::exchange::furnish(&desk);
    desk.write(
        "cells.json",
        json!({"type": "Polygon", "coordinates": [[[-70.23, 42.89], [-70.22, 42.89], [-70.22, 42.9], [-70.23, 42.9]]]})
            .to_string(),
    );
    let project = crate::build::project(
        "resolution = 9\ncells = 'cells.json'",
        &crate::build::survey("a", "end-date = 2020-01-01"),
    );
    fuzz(&desk, "p.toml", project.into(), "build p.toml -o out --dry-run");
    fuzz(&desk, "cells.json", desk.read("cells.json"), "build p.toml -o out --dry-run");
    let package = "package 102XX00A.H5 --key key.pem --cert cert.pem --agency A --navigation-purpose port --overwrite";
    desk.succeed(&format!(
        "leadline {package} -o set --zip --permits users.txt; cd set; python3 -m zipfile -c ../set.zip *"
    ));
    for file in ["set/S100_ROOT/CATALOG.XML", "set/S100_ROOT/CATALOG.SIGN", "set/PERMIT.XML", "set.zip"] {
        fuzz(
            &desk,
            file,
            desk.read(file),
            &format!("validate {} --keys hardware.txt --trust root.pem", file.split('/').next().unwrap()),
        );
    }
    for file in ["users.txt", "cert.pem", "key.pem"] {
        fuzz(&desk, file, desk.read(file), &format!("{package} -o other --permits users.txt"));
    }
}
