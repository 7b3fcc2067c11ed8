//! Text as people save it gives the same dataset as a clean file, or a message that says what to add.

use crate::support::*;

const UTM_ROWS: [[&str; 3]; 3] =
    [["400000.5", "4750000.5", "12.25"], ["400001.5", "4750000.5", "13.5"], ["400002.5", "4750001.5", "9.75"]];

/// A header and the three soundings, each written by `row` from its x, y and depth.
fn table(header: &str, row: impl Fn(&str, &str, &str) -> String) -> String {
    header.to_owned() + &UTM_ROWS.map(|[x, y, depth]| row(x, y, depth)).concat()
}

fn clean() -> String {
    table("x,y,depth\n", |x, y, z| format!("{x},{y},{z}\n"))
}

#[track_caller]
fn assert_reads_clean(desk: &Desk, content: impl AsRef<[u8]>, flags: &str) -> Value {
    desk.write("a.txt", &content);
    let (summary, dataset) = desk.grid(&format!("a.txt --resolution 1 {UTM} {flags}"));
    let found: Vec<_> = dataset.filled().map(|(x, y, node)| [x, y, node.depth.into()]).collect();
    let expected = UTM_ROWS.map(|row| row.map(|cell| cell.parse::<f64>().unwrap()));
    assert_eq!(found, expected, "{}", String::from_utf8_lossy(content.as_ref()));
    summary
}

#[test]
fn encodings_and_line_ends() {
    let (desk, text) = (Desk::new(), format!("Relevé de Sète\n{}", clean()));
    let wide = |bytes: fn(u16) -> [u8; 2], bom: &str| format!("{bom}{text}").encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 8] = [
        format!("\u{feff}{}", clean()).into(),
        wide(u16::to_le_bytes, "\u{feff}"),
        wide(u16::to_be_bytes, "\u{feff}"),
        wide(u16::to_le_bytes, ""),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
    ];
    for file in files {
        assert_reads_clean(&desk, file, "");
        desk.succeed("gzip -f a.txt");
        assert_reads_clean(&desk, desk.read("a.txt.gz"), "");
    }
}

#[test]
fn separators_titles_and_other_clutter() {
    let desk = Desk::new();
    let files = [
        table("", |x, y, z| format!("  {x}   {y} \t{z}  \n")),
        table("X\tY\tDepth\n", |x, y, z| format!("{x}\t{y}\t{z}\t\n")),
        table("Easting;Northing;Tiefe\n", |x, y, z| format!("{x};{y};{z};\n").replace('.', ",")),
        table("\"x\",\"y\",\"depth\"\n", |x, y, z| format!("\"{x}\",\"{y}\",\"{z}\"\n").replace('.', ",")),
        table("Harbour survey 12, 4 May 2024\n\n# by launch\nx,y,depth\n", |x, y, z| {
            format!("{x},{y},{z}\n\n,,\n# ok\n")
        }),
        table("", |x, y, z| format!("x,y,depth\n{x},{y},{z}\n")),
        table("", |x, y, z| format!("{x}e0 {y}E+00 {z}e0\n")),
    ];
    for file in files {
        assert_reads_clean(&desk, file, "");
    }
}

#[test]
fn headers_in_any_order_with_synonyms_and_units() {
    let desk = Desk::new();
    let feet = |z: &str| z.parse::<f64>().unwrap() / 0.3048;
    let files = [
        table("Ping,DEPTH (M),Remark,NORTHING,EASTING\n", |x, y, z| format!("7,{z},\"rock, awash\",{y},{x}\n")),
        table("E,N,Elevation\n", |x, y, z| format!("{x},{y},-{z}\n")),
        table("Easting,Northing,Depth (ft)\n", |x, y, z| format!("{x},{y},{:.10}\n", feet(z))),
        table("x,y,Transducer depth,Depth\n", |x, y, z| format!("{x},{y},0.7,{z}\n")),
    ];
    for file in files {
        assert_reads_clean(&desk, file, "");
    }
    let header = "#Date Time,Vessel X,Vessel Y,Ping,Footprint X,Footprint Y,Footprint Z\n";
    let qimera = table(header, |x, y, z| format!("2021-05-04 10:11:12.345,400100.1,4750200.2,812,{x},{y},-{z}\n"));
    assert_reads_clean(&desk, qimera, "--z elevation");
}

#[test]
fn what_is_ambiguous_is_asked() {
    let desk = Desk::new();
    let cases = [
        (table("x,y,z\n", |x, y, z| format!("{x},{y},{z}\n")), "--z", "--z depth"),
        (table("", |x, y, z| format!("{x} {y} -{z}\n")), "--z", "--z elevation"),
        (table("", |x, y, z| format!("{x} {y} 4 {z}\n")), "--columns", "--columns x,y,_,depth"),
        (
            table("x,y,depth 33kHz,depth 200kHz\n", |x, y, z| format!("{x},{y},20,{z}\n")),
            "--columns",
            "--columns x,y,_,depth",
        ),
        (table("Soundings not in feet\n", |x, y, z| format!("{x} {y} {z}\n")), "--units", "--units m"),
    ];
    for (file, asked, answer) in cases {
        desk.write("a.txt", &file);
        desk.refuse(&format!("grid a.txt -o a.h5 --resolution 1 {UTM}"), 1, &["a.txt", asked]);
        assert_reads_clean(&desk, file, answer);
    }
    desk.write("a.txt", "52.1012 5.2012 3.45\n");
    desk.refuse("grid a.txt -o a.h5 --resolution 1 --crs 4326 --datum LAT", 1, &["--columns lat,lon,depth"]);
}

#[test]
fn a_stated_decimal_mark_settles_only_what_the_numbers_leave_open() {
    let desk = Desk::new();
    let cases = [
        ("400000.5;4750000.5;8.750", "comma", 8.75, Some("flag_unused")),
        ("400000,5;4750000,5;8,750", "point", 8.75, Some("flag_unused")),
        ("400000.5;4750000.5;8,750", "comma", 8.75, None),
        ("400000;4750000;8,750", "comma", 8.75, None),
        ("400000;4750000;8,750", "point", 8750.0, None),
        ("400000,5;4750000,5;8.750", "comma", 8750.0, None),
        ("400000;4750000;8.750", "comma", 8750.0, Some("thousands_assumed")),
    ];
    for (row, mark, depth, notice) in cases {
        desk.write("a.txt", format!("x;y;depth\n{row}\n"));
        let (summary, dataset) = desk.grid(&format!("a.txt --resolution 1 {UTM} --decimal {mark}"));
        assert_eq!(dataset.nodes[0].depth, depth, "{row} {mark}");
        let found = ["flag_unused", "thousands_assumed"].into_iter().find(|code| has_notice(&summary, code));
        assert_eq!(found, notice, "{row} {mark}");
    }

    // With both marks for decimals, or one odd cell against the flag, 8.750 could be either.
    for first in ["400000.5;4750000.5;8,5", "400000;4750000;8.75"] {
        desk.write("a.txt", format!("x;y;depth\n{first}\n{}", "400001;4750000;8.750\n".repeat(3)));
        desk.refuse(&format!("grid a.txt -o b.h5 --resolution 1 {UTM} --decimal comma"), 1, &["8.750"]);
    }
}

#[test]
fn rows_that_are_marked_or_empty_are_dropped_and_counted() {
    let desk = Desk::new();
    let cases = [
        (table("", |x, y, z| format!("{x} {y} {z}\n{x} {y} 1.0 R\n")), "flagged"),
        (table("x,y,depth,active\n", |x, y, z| format!("{x},{y},{z},1\n{x},{y},1.0,0\n")), "flagged"),
        (table("x,y,depth,Status\n", |x, y, z| format!("{x},{y},{z},Accepted\n{x},{y},1.0,Rejected\n")), "flagged"),
        (clean() + "400000.5,4750000.5,\n400000.5,4750000.5,NA\n400000.5,4750000.5,-9999\n", "no_depth"),
        (clean() + "NaN,NaN,1.0\nNA,NA,1.0\n,,1.0\n", "no_position"),
        (clean() + &"0,0,1.0\n".repeat(3), "zero_position"),
    ];
    for (file, reason) in cases {
        assert_eq!(assert_reads_clean(&desk, file, "")["rejected"], json!({reason: 3}));
    }
}

#[test]
fn angles_in_every_spelling() {
    let desk = Desk::new();
    let files = [
        "lat,lon,depth\n41.51,-70.2575,12.4\n",
        "lon,lat,depth\n289.7425,41.51,12.4\n",
        "-7.02575e1 4.151E+01 12.4\n",
        "070-15-27.0W 41-30-36.0N 12.4\n",
        "41°30'36\"N;70°15'27\"W;12.4\n",
        "Latitude,Longitude,Depth\n41:30:36,-70:15:27,12.4\n",
        "Latitude,Longitude,Depth\nN41 30.6,W70 15.45,12.4\n",
        "survey_id,lat,long,depth,quality_code,active\nH09999,41.51,-70.2575,12.4,1,1\n",
        "H09999   41510000 -70257500   1240711\n",
    ];
    for file in files {
        desk.write("a.txt", file);
        let first = &desk.run("info a.txt --crs 4269")["first"][0];
        for (key, expected) in [("x", -70.2575), ("y", 41.51), ("depth", 12.4)] {
            assert!((number(&first[key]) - expected).abs() < 1e-9, "{file}: {first}");
        }
    }
}

#[test]
fn times_in_every_spelling() {
    let desk = Desk::new();
    let times = [
        ("time", "2024-05-14T10:11:12Z"),
        ("time", "2024-05-14T12:11:12+02:00"),
        ("Date,Time", "2024/05/14,10:11:12"),
        ("Date Time", "14.05.2024 10:11:12"),
        ("timestamp", "5/14/2024 10:11:12 AM"),
        ("Time (UTC-5)", "14-May-2024 05:11:12"),
        ("epoch", "1715681472"),
        ("time", "1715681472000"),
    ];
    for (header, time) in times {
        desk.write("a.csv", format!("x,y,depth,{header}\n400000,4750000,5,{time}\n"));
        assert_eq!(desk.run("info a.csv")["first"][0]["time"], "2024-05-14T10:11:12Z", "{time}");
    }
}

#[test]
fn a_prj_gives_the_crs_and_info_shows_how_a_file_was_read() {
    let desk = Desk::new();
    desk.write("a.csv", "\u{feff}Northing;Easting;Depth (ft)\r\n4750000,5;400000,5;10,0\r\n");
    desk.write(
        "a.prj",
        r#"PROJCS["WGS_1984_UTM_Zone_19N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,
        298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],
        PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",-69.0],
        PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#,
    );
    let shown = desk.succeed("leadline info a.csv");
    for words in
        ["UTF-8 with a BOM, CRLF", "y ('Northing'), x ('Easting')", "positive down, in ft", "depth 3.048", "19N"]
    {
        assert!(shown.contains(words), "{words} is not in\n{shown}");
    }
    assert_eq!(desk.grid("a.csv --resolution 1 --datum LAT").1.depth(0.5, 0.5), Some(3.04));
}

#[test]
fn real_files_read_to_their_figures() {
    let Some(desk) = Desk::with_data() else { return };
    let files = [
        ("xyz/em2040c_swath.csv", ""),
        ("xyz/example_100000pts.xyz", "--columns x,y,elevation"),
        ("xyz/depth_map_data_20211211_0822.csv", ""),
        ("xyz/cap-sample-epsg8254-dms.txt", "--crs 8254"),
    ];
    for (file, flags) in files {
        Listed::new(&desk, file).check(&desk.run(&format!("info data/{file} {flags}")), 1e-8);
    }
}
