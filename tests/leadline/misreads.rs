//! The inputs of `cases/reading`, each of which was once read wrongly in silence, or wrongly refused.

use crate::support::*;

/// For each input that may be refused or must draw a notice, the words of the refusal or the notice's code.
const TOLD: [(&str, &str); 24] = [
    ("tide_in_pings.gsf", "corrected twice"),
    ("draft_to_apply.gsf", "DRAFT_TO_APPLY"),
    ("uncorrected.gsf", "corrections_missing"),
    ("MLW --water-level springs_s104.h5", "another datum (MLWS)"),
    ("residual_s104.h5", "differences"),
    ("statistics_bands.tif", "--band"),
    ("stale_wkt.las", "statements_conflict"),
    ("datum_key.las", "North American Vertical Datum 1988"),
    ("two_datums.tif", "statements_conflict"),
    ("pies.csv", "--units"),
    ("height_wgs84.csv", "the ellipsoid"),
    ("raw_depth.csv", "'Raw Depth' is not reduced"),
    ("feet_under_metric_crs.csv", "area of use"),
    ("drying_rock.las", "ground_above_seabed"),
    ("with_hillshade", "--band"),
    ("trailing_minus.csv", "--columns"),
    ("time_fourth.csv", "--columns"),
    ("projected.xyz", "--crs"),
    ("esri_grid.asc", "regrid"),
    ("confidence.csv", "status_column_unused"),
    ("gauge_in_feet.csv", "unit_assumed"),
    ("tile_without_seabed", "file_without_soundings"),
    ("with_metadata", "is XML"),
    ("sidecar_crs.tif", "statements_conflict"),
];

/// A desk that has the cases' files.
fn desk_with_cases() -> Option<Desk> {
    let desk = Desk::new();
    for entry in std::fs::read_dir(shared_data()?.with_file_name("cases/reading")).unwrap() {
        let entry = entry.unwrap();
        std::os::unix::fs::symlink(entry.path(), desk.path("").join(entry.file_name())).unwrap();
    }
    Some(desk)
}

/// A row of the table.
struct Case<'a> {
    arguments: &'a str,
    outcome: &'a str,
    depths: &'a str,
    west: &'a str,
    also: &'a str,
}

impl Case<'_> {
    fn told(&self) -> Option<&'static str> {
        TOLD.iter().find(|(input, _)| self.arguments.contains(input)).map(|(_, words)| *words)
    }

    fn check(&self, desk: &Desk) -> Result<(), String> {
        let resolution = match self.arguments {
            given if given.contains("--resolution") => "",
            // Its beams are a centimetre apart, and must fall in several cells to give two depths.
            close if close.contains("least_depth_flag.gsf") => "--resolution 0.01",
            _ => "--resolution 2",
        };
        let output = desk.shell(&format!("leadline {} {resolution} -o 102XX00A.H5 --overwrite --json", self.arguments));
        let message = String::from_utf8_lossy(&output.stderr);
        let is_told = self.told().is_some_and(|words| message.contains(words));

        let is_right = if output.status.success() {
            let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
            let needs_no_word = self.outcome == "either" || (self.outcome == "read" && self.told().is_none());
            self.outcome != "refuse" && (is_told || needs_no_word) && self.has_figures(&summary)
        } else {
            let has_words = match self.also.split_once('=') {
                Some(("says", words)) => message.contains(words),
                Some(("never says", words)) => !message.contains(words),
                _ => true,
            };
            self.outcome != "read" && output.status.code() == Some(1) && is_told && has_words
        };
        if is_right {
            Ok(())
        } else {
            Err(format!("{}\n{message}{}", self.arguments, String::from_utf8_lossy(&output.stdout)))
        }
    }

    fn has_figures(&self, summary: &Value) -> bool {
        let is = |value: &Value, expected: &str| (number(value) - expected.parse::<f64>().unwrap()).abs() < 0.0101;
        let (least, greatest) = self.depths.split_once(' ').unwrap_or((self.depths, self.depths));
        let has_depths =
            least.is_empty() || (is(&summary["depth"]["min"], least) && is(&summary["depth"]["max"], greatest));
        let has_rest = match self.also.split_once('=') {
            Some(("crs", crs)) => summary["crs"] == crs,
            Some(("uncertainty", "1000000")) => summary["uncertainty"].is_null(),
            Some(("uncertainty", greatest)) => is(&summary["uncertainty"]["max"], greatest),
            _ => true,
        };
        has_depths && has_rest && (self.west.is_empty() || is(&summary["bounds"]["west"], self.west))
    }
}

#[test]
fn every_case_has_its_right_outcome() {
    let Some(desk) = desk_with_cases() else { return };
    let table = desk.text("CASES.tsv");
    let mut faults = Vec::new();
    for row in table.lines().skip(1) {
        let [arguments, outcome, depths, west, also, _why] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        faults.extend(Case { arguments, outcome, depths, west, also }.check(&desk).err());
    }
    assert!(table.lines().count() > 50 && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_flags_that_refusals_name_settle_them() {
    let Some(desk) = desk_with_cases() else { return };
    let cases = [
        ("regrid statistics_bands.tif --z elevation --datum MLLW --band max", 9.0),
        ("regrid statistics_bands.tif --z elevation --datum MLLW --band 3", 12.0),
        ("grid draft_to_apply.gsf --draft 2.5", 15.0),
        ("grid raw_depth.csv --crs 32619 --datum MLLW --assume-reduced", 12.4),
        ("grid drying_rock.las --datum MLLW --assume-reduced --classes 2,40", -0.8),
        ("regrid esri_grid.asc --crs 2263 --units ft --z depth --datum MLLW", 9.17),
    ];
    for (arguments, least) in cases {
        let summary = desk.run(&format!("{arguments} --resolution 2 -o a.h5 --overwrite"));
        near(number(&summary["depth"]["min"]), least, 0.001);
    }
}

#[test]
fn the_summary_shows_what_was_assumed_and_applied() {
    let Some(desk) = desk_with_cases() else { return };
    let flags = format!("tide_soundings.csv {UTM} --resolution 2 --water-level gauge_in_feet.csv");
    let (summary, _) = desk.grid(&flags);
    assert_eq!(summary["readings"][1]["assumed"], json!(["unit"]));
    // Half way and three fifths of the way from 3.816 to 4.472.
    near(number(&summary["depth_correction"]["max"]), -4.144, 1e-6);
    near(number(&summary["depth_correction"]["min"]), -4.2096, 1e-6);

    let (summary, _) = desk.grid(&format!("{flags} --gauge-units ft"));
    assert_eq!(summary["readings"][1]["values"], "water levels in ft");
    assert!(!mentions(&summary["notices"], "unit_assumed"));
}

#[test]
fn a_netcdf_grid_may_count_its_longitudes_to_360() {
    let Some(desk) = desk_with_cases() else { return };
    let summary = desk.run("regrid gmt.grd --z elevation --datum MSL --resolution 3.6arcsec -o a.h5");
    assert_eq!(summary["depth"], json!({"min": 4000.0, "max": 4003.0}));
    near(number(&summary["bounds"]["west"]), 238.1 - 360.0, 1e-9);
    near(number(&summary["bounds"]["north"]), 36.8, 1e-9);
}

#[test]
fn gebco_is_read_in_both_of_its_formats() {
    let Some(desk) = Desk::with_data() else { return };
    // The greatest depths are those of the data's README.
    let cases = [("gebco_2025.nc", 3693.0), ("gebco_2024.asc --crs 4326 --z elevation", 55.0)];
    for (arguments, greatest) in cases {
        let summary =
            desk.run(&format!("regrid data/grids/{arguments} --datum MSL --resolution 15arcsec -o a.h5 --overwrite"));
        near(number(&summary["depth"]["max"]), greatest, 0.0);
    }
}

#[test]
fn a_grid_far_from_the_area_of_its_own_crs_is_doubted() {
    let Some(desk) = Desk::with_data() else { return };
    let summary = desk.run("regrid data/bag/test_vr.bag --resolution 50 -o a.h5");
    assert!(mentions(&summary["notices"], "outside_area_of_use"));
}

#[test]
fn a_heading_is_understood_whole_or_refused() {
    let desk = Desk::new();
    let flags = format!("a.csv {UTM} --resolution 2");
    let write = |heading: &str| desk.write("a.csv", format!("x;y;{heading}\n400001;4750001;100\n"));

    let understood = [
        ("Tiefe [Fuß]", 30.48),
        ("Profondeur (pieds)", 30.48),
        ("Profondità (piedi)", 30.48),
        ("Глубина (м)", 100.0),
        ("ft_depth", 30.48),
        ("Depth 200kHz (m)", 100.0),
        ("Depth below mean lower low water", 100.0),
        ("Shallow water depth", 100.0),
    ];
    for (heading, depth) in understood {
        write(heading);
        near(number(&desk.grid(&flags).0["depth"]["min"]), depth, 1e-4);
    }

    let refused = [
        ("Depth (dbar)", "--units"),
        ("Depth (0.1 m)", "'0.1 m'"),
        ("Depth (in)", "--units"),
        ("Depth (ms)", "--units"),
        ("Depth (no tide)", "--water-level"),
        ("Depth below keel (ft)", "--draft"),
        ("Depth (Mean Low Water Neaps)", "--separation"),
        ("Elevation (m a.s.l.)", "--separation"),
        ("Height (NAD83)", "the ellipsoid"),
    ];
    for (heading, words) in refused {
        write(heading);
        desk.refuse(&format!("grid {flags} -o b.h5"), 1, &[words]);
    }
}

#[test]
fn what_is_not_read_is_named_and_never_taken_for_a_table() {
    let desk = Desk::new();
    let cases: [(&[u8], &str); 8] = [
        (b"\0\0\x27\x0a", "shapefile"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"PK\x03\x04", "ZIP"),
        (b"015823LE1 0900201 ! 3404", "S-57"),
        (b"\x02\0\x01\0\x80\x0c\0\0", "Lowrance"),
        (b"$GPGGA,120000,4300.0,N,07000.0,W,1\n$SDDPT,12.5,0.5\n$SDDPT,12.6,0.5\n$SDDPT,12.7,0.5\n", "NMEA"),
        (b"DSAA\n3 2\n0 2\n0 1\n10 12\n", "Surfer"),
        (b"<?xml version=\"1.0\"?>\n<posList>\n", "XML"),
    ];
    for (start, name) in cases {
        desk.write("a.xyz", [start, b"\n400001 4750001 10\n400003 4750001 11\n"].concat());
        desk.refuse(&format!("grid a.xyz {UTM} --resolution 2 -o a.h5"), 1, &[name]);
        desk.refuse("info a.xyz", 1, &[name]);
    }
}

#[test]
fn a_grid_of_the_world_gives_only_its_near_side_to_a_zone() {
    let desk = Desk::new();
    // Each cell's depth is the longitude of its west edge, counted east from 0 to 359.
    let row: Vec<String> = (0..360).map(|longitude| longitude.to_string()).collect();
    let rows = format!("{}\n", row.join(" ")).repeat(180);
    desk.write("world.asc", format!("ncols 360\nnrows 180\nxllcorner 0\nyllcorner -90\ncellsize 1\n{rows}"));

    // From 69.6 to 69.2 degrees west.
    let place = "--output-crs 32619 --bounds 450000,4700000,480000,4750000 --resolution 1000";
    let summary = desk.run(&format!("regrid world.asc --crs 4326 --z depth --datum MSL {place} -o a.h5"));
    assert_eq!(summary["depth"], json!({"min": 290.0, "max": 290.0}));
}

/// An NTv2 grid over Germany that moves every point one arc second north.
fn shift_grid() -> Vec<u8> {
    let text = |name: &str, value: &str| format!("{name:8}{value:8}").into_bytes();
    let whole = |name: &str, value: u64| [format!("{name:8}").into_bytes(), value.to_le_bytes().into()].concat();
    let real = |name: &str, value: f64| whole(name, value.to_bits());
    let overview = [whole("NUM_OREC", 11), whole("NUM_SREC", 11), whole("NUM_FILE", 1), text("GS_TYPE", "SECONDS")];
    let systems =
        ["VERSION", "SYSTEM_F", "SYSTEM_T", "MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T"].map(|name| text(name, ""));
    let names = [text("SUB_NAME", "ALL"), text("PARENT", "NONE"), text("CREATED", ""), text("UPDATED", "")];
    // In arc seconds, with longitudes positive west.
    let edges =
        [("S_LAT", 46.0), ("N_LAT", 56.0), ("E_LONG", -15.0), ("W_LONG", -5.0), ("LAT_INC", 10.0), ("LONG_INC", 10.0)];
    let edges = edges.map(|(name, degrees)| real(name, degrees * 3600.0));
    let nodes = [1f32, 0.0, 0.0, 0.0].map(f32::to_le_bytes).concat().repeat(4);
    [overview.concat(), systems.concat(), names.concat(), edges.concat(), whole("GS_COUNT", 4), nodes].concat()
}

#[test]
fn proj_heeds_neither_the_environment_nor_the_current_folder_but_only_the_flag() {
    let desk = Desk::new();
    desk.write("dhdn.csv", "# CRS: EPSG:4314\nlon,lat,depth\n8.50001,53.50001,10\n");
    desk.write("nad83.csv", "# CRS: EPSG:4269\nlon,lat,depth\n-70.5,43.1,10\n");
    let grid = |environment: &str, arguments: &str| -> Value {
        let flags = "--resolution 0.1arcsec --datum MSL -o a.h5 --overwrite --json";
        serde_json::from_str(&desk.succeed(&format!("{environment} leadline grid {arguments} {flags}"))).unwrap()
    };
    let plain = ["dhdn.csv", "nad83.csv"].map(|file| grid("", file));

    for name in ["BETA2007.gsb", "grids/BETA2007.gsb"] {
        desk.write(name, shift_grid());
    }
    for name in ["proj.db", "grids/proj.db"] {
        desk.write(name, "another PROJ's");
    }
    let environments = [
        "",
        "PROJ_NETWORK=ON PROJ_ONLY_BEST_DEFAULT=YES",
        "PROJ_DATA=$PWD/grids PROJ_LIB=$PWD/grids PROJ_USER_WRITABLE_DIRECTORY=$PWD/grids PROJ_AUX_DB=$PWD/proj.db",
    ];
    for environment in environments {
        assert_eq!(["dhdn.csv", "nad83.csv"].map(|file| grid(environment, file)), plain, "{environment}");
    }

    let shifted = grid("", "dhdn.csv --shift-grids grids");
    near(number(&shifted["bounds"]["south"]), 53.5 + 1.0 / 3600.0, 1e-9);
    assert!(!mentions(&shifted["notices"], "flag_unused"));
    assert!(mentions(&grid("", "nad83.csv --shift-grids grids")["notices"], "flag_unused"));
}
