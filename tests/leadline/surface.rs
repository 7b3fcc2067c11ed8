//! The rules of the surface, on soundings whose answer is worked out by hand.

use crate::support::*;

#[test]
fn depth_rounds_to_the_shoal_side_and_uncertainty_upward() {
    let desk = Desk::new();
    desk.write("a.csv", "x,y,depth,tvu\n400000.5,4750000.5,12.34,0.3\n400001.5,4750000.5,12.349,0.301\n");
    for method in ["shoalest", "mean", "tpu", "cube"] {
        let (_, dataset) = desk.grid(&format!("a.csv --resolution 1 --method {method} {UTM}"));
        let values: Vec<_> = dataset.nodes.iter().map(|node| (node.depth, node.uncertainty)).collect();
        assert_eq!(values, [(12.34, 0.3), (12.34, 0.31)], "{method}");
    }
}

#[test]
fn the_weighted_mean_matches_a_worked_example() {
    // Weights 1/0.5 (the floor) and 1/0.8: (2 x 10 + 1.25 x 11.3) / 3.25 = 10.5; 1.96 x 1.3 / sqrt 2 = 1.802.
    let desk = Desk::new();
    desk.write("a.csv", xyz([(1.0, 1.0, 10.0), (1.8, 1.0, 11.3)]));
    let node = desk.grid(&format!("a.csv --resolution 2 --method mean {UTM}")).1.nodes[0];
    assert_eq!((node.depth, node.uncertainty), (10.5, 1.81));
}

#[test]
fn a_cell_of_drying_heights_keeps_the_highest() {
    let desk = Desk::new();
    desk.write("a.csv", xyz([(0.2, 0.2, -1.2), (0.6, 0.6, -2.5), (1.5, 0.5, 3.0), (2.5, 0.5, 4.0)]));
    assert_eq!(desk.grid(&format!("a.csv --resolution 1 {UTM}")).1.depth(0.5, 0.5), Some(-2.5));
}

#[test]
fn an_uncertainty_of_zero_takes_no_weight() {
    let desk = Desk::new();
    desk.write("a.csv", format!("x,y,depth,tvu\n{}400000.5,4750000.5,30,0\n", "400000.5,4750000.5,10,0.2\n".repeat(9)));
    let (summary, dataset) = desk.grid(&format!("a.csv --resolution 1 --method tpu {UTM}"));
    assert_eq!((dataset.nodes[0].depth, &summary["rejected"]), (10.0, &json!({"no_tvu": 1})));
    // Given the others' TVU, it is one of ten.
    assert_eq!(desk.grid(&format!("a.csv --resolution 1 --method tpu --tvu 0.2 {UTM}")).1.nodes[0].depth, 12.0);
}

#[test]
fn one_sigma_input_is_brought_to_95_percent() {
    let desk = Desk::new();
    desk.write("a.csv", "x,y,depth,tvu\n400000.5,4750000.5,10,0.5\n");
    assert_eq!(desk.grid(&format!("a.csv --resolution 1 --input-confidence 68 {UTM}")).1.nodes[0].uncertainty, 0.98);
}

#[test]
fn a_sea_stack_is_left_empty_and_never_takes_the_water_beside_it() {
    let desk = Desk::new();
    desk.write("a.csv", xyz([(0.5, 0.5, 5.0), (1.2, 0.5, -30.0), (1.7, 0.5, 5.0), (2.5, 0.5, 5.0)]));
    let (summary, dataset) = desk.grid(&format!("a.csv --resolution 1 {UTM}"));
    assert_eq!((dataset.depth(1.5, 0.5), &summary["nodes_out_of_range"]), (None, &json!(1)));
    desk.write("b.csv", xyz([(0.5, 0.5, -25.0), (1.5, 0.5, -26.0), (2.5, 0.5, 5.0)]));
    desk.refuse(&format!("grid b.csv -o b.h5 --resolution 1 {UTM}"), 1, &["sign, unit or datum"]);
}

#[test]
fn nothing_is_invented() {
    let desk = Desk::new();
    desk.write("a.csv", xyz([(0.5, 0.5, 5.0)]));
    desk.refuse("grid a.csv -o a.h5 --resolution 1 --crs 32619", 2, &["--datum"]);
    desk.refuse("grid a.csv -o a.h5 --resolution 1 --datum LAT", 1, &["a.csv", "--crs"]);
    desk.refuse(&format!("grid a.csv -o a.h5 --resolution 1 --method cube {UTM}"), 1, &["--tvu", "--assume-order"]);
    assert_eq!(desk.grid(&format!("a.csv --resolution 1 {UTM}")).1.nodes[0].uncertainty, 1e6);
    let expected = json!([{"id": 1, "typeOfBathymetricEstimationUncertainty": "rawStandardDeviation"}]);
    assert_eq!(desk.run("info 102XX00A.H5")["quality_table"], expected);
}

#[test]
fn a_predicted_surface_keeps_deep_blunders_out_of_cube() {
    let desk = Desk::new();
    desk.write("old.csv", xyz(squares(-1..2, -1..2).map(|(x, y)| (x, y, 10.0))));
    desk.write("a.csv", xyz([10.0, 10.0, 25.0, 25.0, 25.0].map(|depth| (0.5, 0.5, depth))));
    let flags = format!("a.csv --resolution 1 --method cube --tvu 0.2 {UTM}");
    assert_eq!(desk.grid(&flags).1.depth(0.5, 0.5), Some(25.0));
    assert_eq!(desk.grid(&format!("{flags} --predicted old.csv")).1.depth(0.5, 0.5), Some(10.0));
}
