//! What we write, as GDAL and h5py see it.

use crate::support::*;

const RECORD: &str = "--survey-id 'H1 <&>' --authority Ålesund --start-date 2024-05-01 --end-date 20240503 \
                      --assessment assessed --full-coverage false --features-detected --feature-size 2";

/// Checks that GDAL reads the place and values that the HDF5 library does.
fn assert_gdal_agrees(desk: &Desk, dataset: &Dataset, epsg: &str) {
    let Some(read) = desk.gdal(&["read", "S102:102XX00A.H5:BathymetryCoverage"]) else { return };
    assert_eq!((&read["epsg"], &read["size"]), (&json!(epsg), &json!([dataset.columns, dataset.rows])));
    let [west, width, _, north, _, height]: [f64; 6] = serde_json::from_value(read["transform"].clone()).unwrap();
    for index in 0..dataset.nodes.len() {
        let (column, row) = ((index % dataset.columns) as f64, (index / dataset.columns) as f64);
        let node = dataset.at(west + (column + 0.5) * width, north + (row + 0.5) * height);
        assert_eq!(read["bands"][0][index].as_f64(), node.map(|node| node.depth.into()));
        assert_eq!(read["bands"][1][index].as_f64(), node.map(|node| node.uncertainty.into()));
    }
    near(west + width / 2.0, dataset.origin.0, width * 1e-6);
}

#[test]
fn every_method_is_valid_in_every_kind_of_crs() {
    let desk = Desk::new();
    let places = [
        (-70.1, 43.1, "10", "32619"),
        (142.4, -38.4, "10", "32754"),
        (20.0, 85.0, "10", "5041"),
        (166.0, -81.0, "10", "5042"),
        (-70.1, 43.1, "0.3arcsec", "4326"),
    ];
    for (longitude, latitude, resolution, epsg) in places {
        let row = |(x, y): (f64, f64)| {
            format!("{},{},{}\n", longitude + x * 5e-5, latitude + y * 3e-5, 9.0 + x / 7.0 + y / 9.0)
        };
        desk.write("a.csv", "lon,lat,depth\n".to_owned() + &squares(0..30, 0..20).map(row).collect::<String>());
        for method in ["shoalest", "mean", "tpu", "cube"] {
            let flags = format!("--resolution {resolution} --method {method} --crs 4326 --datum LAT --assume-order 1a");
            let (summary, dataset) = desk.grid(&format!("a.csv {flags} {RECORD}"));
            assert_eq!(summary["warnings"], json!([]));
            desk.assert_valid("102XX00A.H5");
            assert_gdal_agrees(&desk, &dataset, epsg);
        }
    }
}

#[test]
fn gdal_reads_the_quality_table() {
    let desk = Desk::new();
    desk.write("a.csv", xyz([(0.5, 0.5, 5.0), (2.5, 1.5, 6.0)]));
    desk.grid(&format!("a.csv --resolution 1 --tvu 0.3 {UTM} {RECORD}"));
    let Some(read) = desk.gdal(&["read", "S102:102XX00A.H5:QualityOfBathymetryCoverage"]) else { return };
    assert_eq!(read["bands"][0], json!([null, null, 1.0, 1.0, null, null]));
    let expected = json!([{
        "id": "1", "dataAssessment": "1", "featuresDetected.significantFeaturesDetected": "true",
        "featuresDetected.sizeOfFeaturesDetected": "2", "fullSeafloorCoverageAchieved": "false", "bathyCoverage": "false",
        "surveyDateRange.dateStart": "2024-05-01T00:00:00.000+00:00", "surveyDateRange.dateEnd": "2024-05-03T00:00:00.000+00:00",
        "sourceSurveyID": "H1 <&>", "surveyAuthority": "Ålesund", "typeOfBathymetricEstimationUncertainty": "3",
    }]);
    assert_eq!(read["table"], expected);
}

#[test]
fn what_the_validator_misses_is_right_too() {
    let desk = Desk::new();
    // Single precision steps by half a metre at this northing, so the box must round outward.
    desk.write("a.csv", xyz([(0.3, 0.3, 5.0), (70.6, 90.6, 6.0)]));
    let (_, dataset) = desk.grid(&format!("a.csv --resolution 0.25 --tvu 0.3 {UTM}"));
    assert_eq!(dataset.bounds, [400_000.25, 4_750_000.0, 400_070.75, 4_750_091.0]);
    assert_eq!(desk.read("102XX00A.H5")[8], 0, "the superblock's version");
    let question = "c = f['BathymetryCoverage']; g = c['BathymetryCoverage.01/Group_001']
result = [c['axisNames'].asstr()[:], c.attrs.get_id('dataOffsetCode').dtype.str, f.attrs['issueDate'],
          [g.attrs[end + 'Depth'] for end in ('minimum', 'maximum')], g['values'].compression]";
    let Some(found) = desk.gdal(&["h5", "102XX00A.H5", question, "r"]) else { return };
    assert_eq!(found, json!([["Easting", "Northing"], "|u1", "20260101", [5.0, 6.0], "gzip"]));
}

#[test]
fn a_name_against_the_standard_draws_a_warning() {
    let desk = Desk::new();
    desk.write("a.csv", xyz([(0.5, 0.5, 5.0)]));
    assert!(mentions(&desk.run(&format!("grid a.csv -o harbour.h5 --resolution 1 {UTM}"))["warnings"], "11.2.3"));
}
