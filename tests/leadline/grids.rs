//! Reading BAG, GeoTIFF and S-102, and writing the first two.

use crate::support::*;

const BLUETOPO: &str = "geotiff/BlueTopo_BC25M26L_20221102b.tiff";

#[track_caller]
fn assert_placed_as_by_gdal(desk: &Desk, info: &Value, name: &str) {
    let Some(place) = desk.gdal(&["place", name]) else { return };
    assert_eq!(info["nodes"], place["nodes"], "{name}");
    for (index, edge) in ["west", "south", "east", "north"].into_iter().enumerate() {
        near(number(&info["bounds"][edge]), number(&place["bounds"][index]), 0.001);
    }
}

#[test]
fn real_bags_and_bluetopo_read_to_their_figures() {
    let Some(desk) = Desk::with_data() else { return };
    let bags =
        ["sh2007", "F00788_SR_8m", "bdb_02", "tiny_sr", "tiny_vr", "test_vr"].map(|name| format!("bag/{name}.bag"));
    for file in bags.iter().map(String::as_str).chain([BLUETOPO]) {
        let info = desk.run(&format!("info data/{file}"));
        Listed::new(&desk, file).check(&info, 0.001);
        assert!(info["crs"].is_string(), "{file}");
        if !file.contains("_vr") {
            assert_placed_as_by_gdal(&desk, &info, &format!("data/{file}"));
        }
        desk.run(&format!("render data/{file} -o a.png --overwrite --size 300"));
    }
    assert_eq!(desk.run("info data/bag/bdb_02.bag")["cell_size"], json!([4.0, 4.0]));
    assert_eq!(desk.run("info data/bag/sh2007.bag")["datums"], json!(["meanLowerLowWater"]));
}

#[test]
fn every_edition_and_producer_of_s102_reads_to_its_figures() {
    let Some(desk) = Desk::with_data() else { return };
    let real = [
        ("s102/102DE00NO13R.H5", 426_379, [-1.88, 27.82], 296),
        ("s102/102US004FL2AI252277.h5", 2_179_910, [-16.46, 28.64], 198),
        ("s102/102US005MIACB252257.h5", 1_242_492, [-4.77, 13.92], 49),
    ];
    for (file, nodes, [least, most], records) in real {
        let info = desk.run(&format!("info data/{file}"));
        assert_eq!((&info["nodes"], info["quality_table"].as_array().unwrap().len()), (&json!(nodes), records));
        near(number(&info["depth"]["min"]), least, 0.0051);
        near(number(&info["depth"]["max"]), most, 0.0051);
        assert_placed_as_by_gdal(&desk, &info, &format!("data/{file}"));
    }
    for maker in ["GDAL", "S100PY21", "S100PY22", "S100PY30"] {
        let file = format!("data/generated/102US00{maker}.h5");
        assert_placed_as_by_gdal(&desk, &desk.run(&format!("info {file}")), &file);
        let summary = desk.run(&format!("regrid {file} -o 102XX00A.H5 --overwrite"));
        assert_eq!(
            (&summary["depth"], &summary["columns"]),
            (&json!({"min": 10.0, "max": 21.99}), &json!(40)),
            "{maker}"
        );
        desk.assert_valid("102XX00A.H5");
    }
}

#[test]
fn a_marked_cell_stays_put_in_every_kind_of_geotiff() {
    let desk = Desk::new();
    let kinds = [
        json!({}),
        json!({"metadata": {"AREA_OR_POINT": "Point"}}),
        json!({"options": ["COMPRESS=LZW", "PREDICTOR=2", "BLOCKYSIZE=1"], "type": "Int16", "nodata": -1}),
        json!({"options": ["COMPRESS=DEFLATE", "PREDICTOR=3", "TILED=YES", "BIGTIFF=YES"], "nodata": 3.4028234663852886e38}),
        json!({"options": ["COMPRESS=ZSTD", "ENDIANNESS=BIG"], "type": "Float64", "nodata": 9999}),
        json!({"options": ["COMPRESS=PACKBITS"], "type": "UInt16", "nodata": 0, "scale": 0.5, "bands": [[[18, 6, null], [18, 18, 18]]]}),
        json!({"options": ["INTERLEAVE=BAND"], "bands": [[[9, 3, null], [9, 9, 9]], [[1, 1, 1], [1, 1, 1]]]}),
        json!({"transform": [400_000, 2, 0, 4_750_000, 0, 2], "bands": [[[9, 9, 9], [9, 3, null]]]}),
    ];
    for kind in kinds {
        let mut tiff = json!({"crs": "EPSG:32619", "transform": [400_000, 2, 0, 4_750_004, 0, -2], "bands": [[[9, 3, null], [9, 9, 9]]]});
        tiff.as_object_mut().unwrap().extend(kind.as_object().unwrap().clone());
        let Some(_) = desk.gdal(&["write", "a.tif", &tiff.to_string()]) else { return };
        desk.run("regrid a.tif -o a.h5 --overwrite --resolution 2 --datum LAT --z depth");
        let dataset = Dataset::read(&desk.path("a.h5"));
        let depths: Vec<f32> = dataset.nodes.iter().map(|node| node.depth).collect();
        assert_eq!((dataset.origin, depths), ((400_001.0, 4_750_001.0), vec![9.0, 9.0, 9.0, 9.0, 3.0, 1e6]), "{kind}");
    }
    desk.refuse("regrid a.tif -o b.h5 --resolution 2 --datum LAT", 1, &["a.tif", "--z"]);
}

#[test]
fn a_geotiffs_units_and_mask_are_honoured_or_refused() {
    let desk = Desk::new();
    let write = |more: Value| {
        let mut tiff = json!({"crs": "EPSG:32619", "transform": [400_000, 2, 0, 4_750_002, 0, -2], "bands": [[[10]]]});
        tiff.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        desk.gdal(&["write", "a.tif", &tiff.to_string()])
    };
    let regrid = "regrid a.tif -o a.h5 --overwrite --resolution 2 --z depth --datum MSL";
    let Some(_) =
        write(json!({"bands": [[[10]], [[1]]], "names_and_units": [["Depth", "Foot_US"], ["Uncertainty", "m"]]}))
    else {
        return;
    };
    let summary = desk.run(regrid);
    assert_eq!(json!([summary["depth"]["min"], summary["uncertainty"]["min"]]), json!([3.04, 1.0]));
    write(json!({}));
    // EPSG:8051 is depth below MSL in feet.
    assert_eq!(desk.run(&format!("{regrid} --crs EPSG:32619+8051"))["depth"]["min"], 3.04);
    desk.refuse(&format!("{} --crs EPSG:32619+8051", regrid.replace("MSL", "LAT")), 1, &["--separation"]);
    for (more, words) in
        [(json!({"names_and_units": [["Depth", "yard"]]}), "--units"), (json!({"mask": [[0]]}), "mask")]
    {
        write(more);
        desk.refuse(regrid, 1, &[words]);
    }
}

#[test]
fn a_huge_and_nearly_empty_variable_resolution_bag_reads_in_little_memory() {
    let Some(desk) = Desk::with_data() else { return };
    desk.write("a.bag", desk.read("data/bag/tiny_vr.bag"));
    let edit = "root = f['BAG_root']
for name in ('elevation', 'uncertainty', 'varres_metadata'):
    old = root[name][:]; del root[name]
    root.create_dataset(name, (200000, 200000), old.dtype, chunks=(100, 100), compression='gzip')[:2, :2] = old";
    let Some(_) = desk.gdal(&["h5", "a.bag", edit]) else { return };
    let info = serde_json::from_str(&desk.succeed("ulimit -d 200000; RAYON_NUM_THREADS=2 leadline info a.bag --json"))
        .unwrap();
    Listed::new(&desk, "bag/tiny_vr.bag").check(&info, 0.001);
}

#[test]
fn the_metadata_of_bag_1_4_is_read() {
    let Some(desk) = Desk::with_data() else { return };
    desk.write("a.bag", desk.read("data/bag/bdb_02.bag"));
    let axis = |name| {
        format!(
            "<smXML:MD_Dimension><dimensionName>{name}</dimensionName><resolution><smXML:Measure><smXML:value>4</smXML:value></smXML:Measure></resolution></smXML:MD_Dimension>"
        )
    };
    let xml = format!(
        "<smXML:MD_Metadata xmlns:smXML='s' xmlns:gml='g'>{}{}<cornerPoints><gml:coordinates>500000,6000000 500100,6000056</gml:coordinates></cornerPoints>\
         <referenceSystemInfo><projection><code>UTM</code></projection><zone>33</zone><falseNorthing>10000000.0</falseNorthing><datum><code>WGS84</code></datum></referenceSystemInfo>\
         <referenceSystemInfo><verticalDatum><code>LAT</code></verticalDatum></referenceSystemInfo></smXML:MD_Metadata>",
        axis("row"),
        axis("column")
    );
    let edit = format!("del f['BAG_root/metadata']; f['BAG_root/metadata'] = np.frombuffer(b\"{xml}\", 'S1')");
    let Some(_) = desk.gdal(&["h5", "a.bag", &edit]) else { return };
    let summary = desk.run("regrid a.bag -o a.h5 --resolution 2");
    assert_eq!(
        json!([summary["crs"], summary["datums"], summary["nodes"]]),
        json!(["EPSG:32733", ["lowestAstronomicalTide"], 4 * 319])
    );
}

#[test]
fn gdal_reads_our_bag_and_geotiff() {
    let desk = Desk::new();
    desk.run("simulate -o a.xyz --soundings 20000 --rocks 3");
    for (cells, epsg) in [("0.08", "32619"), ("0.05arcsec", "4326")] {
        let flags = format!(
            "a.xyz --resolution {cells} --datum MLLW --method mean --keep-shoals --survey-id 'Å <&>' --overwrite"
        );
        let (summary, dataset) = desk.grid(&flags.replace("--overwrite", ""));
        for name in ["a.bag", "a.tif"] {
            desk.run(&format!("grid {flags} -o {name}"));
            let Some(read) = desk.gdal(&["read", name]) else { return };
            assert_eq!(
                (&read["epsg"], &read["size"]),
                (&json!(epsg), &json!([dataset.columns, dataset.rows])),
                "{name}"
            );
            let [west, width, _, north, _, height]: [f64; 6] =
                serde_json::from_value(read["transform"].clone()).unwrap();
            near(west + width / 2.0, dataset.origin.0, width * 1e-5);
            for index in 0..dataset.nodes.len() {
                let (column, row) = ((index % dataset.columns) as f64, (index / dataset.columns) as f64);
                let node = dataset.at(west + (column + 0.5) * width, north + (row + 0.5) * height);
                assert_eq!(read["bands"][0][index].as_f64(), node.map(|node| (-node.depth).into()));
                assert_eq!(read["bands"][1][index].as_f64(), node.map(|node| node.uncertainty.into()));
            }
            // The archive gives the dataset back.
            let again = desk.run(&format!("regrid {name} -o 102XX00B.H5 --overwrite --resolution {cells}"));
            assert!(Dataset::read(&desk.path("102XX00B.H5")) == dataset && again["warnings"] == json!([]), "{name}");
            assert_eq!(desk.run("info 102XX00B.H5")["quality_table"][0]["sourceSurveyID"], "Å <&>");
        }
        let tracked = desk.gdal(&["h5", "a.bag", "result = len(f['BAG_root/tracking_list'])", "r"]).unwrap();
        assert_eq!(number(&tracked), summary["overrides"].as_object().unwrap().values().map(number).sum::<f64>());
    }
}

#[test]
fn damaged_grids_are_refused() {
    let Some(desk) = Desk::with_data() else { return };
    let flags = "-o a.h5 --resolution 100 --datum MLLW";
    for (file, name) in [("bag/sh2007.bag", "a.bag"), (BLUETOPO, "a.tif"), ("s102/102US005MIACB252257.h5", "b.h5")] {
        let whole = desk.read(&format!("data/{file}"));
        for length in [9, 700, whole.len() / 2] {
            desk.write(name, &whole[..length]);
            desk.refuse(&format!("regrid {name} {flags}"), 1, &[name]);
        }
    }
    let mut scrambled = desk.read("data/s102/102US005MIACB252257.h5");
    scrambled[900_000..900_400].fill(0x55);
    desk.write("b.h5", scrambled);
    desk.refuse(&format!("regrid b.h5 {flags}"), 1, &["b.h5", "damaged"]);
    desk.write("a.bag", desk.read("data/bag/bdb_02.bag"));
    let edit = "del f['BAG_root/elevation']; f.create_dataset('BAG_root/elevation', (900000, 900000), 'f4')";
    let Some(_) = desk.gdal(&["h5", "a.bag", edit]) else { return };
    desk.refuse(&format!("regrid a.bag {flags}"), 1, &["more than the file can hold"]);
}
