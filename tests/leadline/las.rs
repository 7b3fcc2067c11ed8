use ::las::point::{Classification, Format};
use ::las::{Builder, Point, Transform, Vector, Vlr, Writer};

use crate::support::*;

/// Writes points a metre apart, each a class and a height, with the `las` crate. Class 255 is withheld seabed.
pub fn write(desk: &Desk, name: &str, minor: u8, vlrs: Vec<Vlr>, points: &[(u8, f64)]) {
    let mut builder = Builder::from((1, minor));
    builder.point_format = Format::new(if minor == 4 { 6 } else { 1 }).unwrap();
    builder.point_format.is_compressed = name.ends_with("laz");
    let axis = |offset| Transform { scale: 0.001, offset };
    builder.transforms = Vector { x: axis(400_000.0), y: axis(4_750_000.0), z: axis(0.0) };
    builder.vlrs = vlrs;
    let mut writer = Writer::from_path(desk.path(name), builder.into_header().unwrap()).unwrap();
    for (index, &(class, z)) in points.iter().enumerate() {
        let (x, y) = (400_000.5 + (index % 300) as f64, 4_750_000.5 + (index / 300) as f64);
        let classification = Classification::new(if class == 255 { 40 } else { class }).unwrap();
        let point =
            Point { x, y, z, classification, is_withheld: class == 255, gps_time: Some(0.0), ..Point::default() };
        writer.write_point(point).unwrap();
    }
    writer.close().unwrap();
}

pub fn geokeys(keys: &[(u16, u16)]) -> Vec<Vlr> {
    let entries = keys.iter().flat_map(|&(key, value)| [key, 0, 1, value]);
    let data = [1, 1, 0, keys.len() as u16].into_iter().chain(entries).flat_map(u16::to_le_bytes).collect();
    vec![Vlr { user_id: "LASF_Projection".into(), record_id: 34735, description: String::new(), data }]
}

#[test]
fn the_real_strip_lists_its_classes_then_reads_to_its_figures() {
    let Some(desk) = Desk::with_data() else { return };
    let file = "las/las_snippet_fl.las";
    desk.refuse(&format!("grid data/{file} -o a.h5 --resolution 1 --datum MLLW"), 1, &["26 (49486", "--classes"]);
    let info = desk.run(&format!("info data/{file} --classes 26"));
    Listed::new(&desk, file).check(&info, 1e-3);
    assert!(mentions(&info["crs"], "26917"));
}

#[test]
fn the_wreck_stays_and_the_water_surface_goes() {
    let desk = Desk::new();
    let points = [(40, -9.0), (41, 0.1), (42, 0.0), (43, -4.0), (44, -3.0), (45, -1.0), (255, -0.5)];
    write(&desk, "a.las", 4, Vec::new(), &points);
    let (summary, dataset) = desk.grid(&format!("a.las --resolution 1 {UTM}"));
    assert_eq!(dataset.filled().map(|node| node.2.depth).collect::<Vec<_>>(), [9.0, 4.0, 3.0]);
    assert_eq!(summary["rejected"], json!({"other_class": 3, "withheld": 1}));
}

#[test]
fn an_unclassified_file_is_all_seabed_in_its_own_crs_and_unit() {
    let desk = Desk::new();
    write(&desk, "a.las", 2, geokeys(&[(1024, 1), (3072, 32618), (4099, 9002)]), &[(0, -100.0), (1, -50.0)]);
    let (summary, _) = desk.grid("a.las --resolution 1 --datum MLLW");
    assert_eq!((&summary["crs"], &summary["depth"]), (&json!("EPSG:32618"), &json!({"min": 15.24, "max": 30.48})));
}

#[test]
fn a_file_that_only_begins_unclassified_keeps_just_its_seabed() {
    let desk = Desk::new();
    write(&desk, "a.las", 4, Vec::new(), &[vec![(1, -0.1); 30_000], vec![(40, -7.0); 10]].concat());
    assert_eq!(desk.grid(&format!("a.las --resolution 1 {UTM}")).0["soundings_used"], 10);
}

#[test]
fn laz_gives_the_same_dataset_as_las() {
    let desk = Desk::new();
    for (minor, class) in [(2, 0), (4, 40)] {
        let points: Vec<_> = (0..120_000).map(|n| (class, -10.0 - f64::from(n % 977) / 100.0)).collect();
        let [plain, packed] = ["a.las", "a.laz"].map(|name| {
            write(&desk, name, minor, Vec::new(), &points);
            desk.grid(&format!("{name} --resolution 1 {UTM}")).1
        });
        assert_eq!((plain.depth(5.5, 0.5), plain.filled().count()), (Some(10.05), 120_000));
        assert!(plain == packed);
    }
}

#[test]
fn uncertainty_comes_from_extra_bytes() {
    let desk = Desk::new();
    let [text, las] = ["a.xyz", "a.las"].map(|name| {
        desk.run(&format!("simulate -o {name} --soundings 500"));
        desk.run(&format!("info {name}"))
    });
    for key in ["depth", "tvu", "thu"] {
        near(number(&las["first"][3][key]), number(&text["first"][3][key]), 0.0051);
    }
}

#[test]
fn a_file_cut_short_is_refused() {
    let desk = Desk::new();
    for name in ["a.las", "a.laz"] {
        write(&desk, name, 4, Vec::new(), &[(40, -5.0); 9000]);
        let whole = desk.read(name);
        for (length, words) in [(100, "ends inside"), (whole.len() - 40, "cut short")] {
            desk.write(name, &whole[..length]);
            desk.refuse(&format!("grid {name} -o a.h5 --resolution 1 {UTM}"), 1, &[name, words]);
        }
    }
}
