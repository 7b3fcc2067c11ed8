//! One seabed, written by GDAL and laspy in many ways, comes back as that seabed or is clearly refused.

use crate::support::*;

/// The files store steps of up to 2 mm, and the product rounds to the centimetre on the shoal side.
const TOLERANCE: f64 = 0.012;

/// What is wrong with the reading of one file, if anything.
fn fault(desk: &Desk, file: &Value) -> Option<String> {
    let arguments = file["arguments"].as_str().unwrap();
    let output =
        desk.shell(&format!("leadline {arguments} -o a.h5 --overwrite --resolution 5 --output-crs 32619 --datum MSL"));
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        let names_a_flag = output.status.code() == Some(1) && (message.contains("--units") || message.contains("--z"));
        return (file["ordinary"] == true || !names_a_flag).then(|| format!("refused: {message}"));
    }

    let dataset = Dataset::read(&desk.path("a.h5"));
    for probe in file["probes"].as_array().unwrap() {
        let x = number(&probe[0]);
        let y = number(&probe[1]);
        // A lone point may fall on either side of a cell's edge.
        let around = [-0.2, 0.2].into_iter().flat_map(|east| [-0.2, 0.2].map(|north| dataset.at(x + east, y + north)));
        let found = around.flatten().next().map(|node| f64::from(node.depth));
        let is_right = match (found, probe[2].as_f64()) {
            (Some(found), Some(expected)) => (found - expected).abs() < TOLERANCE,
            (found, expected) => found == expected,
        };
        if !is_right {
            return Some(format!("found {found:?} at {probe}"));
        }
    }
    None
}

#[test]
fn every_mix_gives_the_seabed_or_a_clear_refusal() {
    let desk = Desk::new();
    let count = std::env::var("FUZZ_CASES").unwrap_or("90".into());
    let Some(files) = desk.judge("mixes_judge.py", &["102", &count]) else { return };
    let files = files.as_array().unwrap();
    assert!(files.iter().filter(|file| file["ordinary"] == true).count() * 4 > files.len() * 3);

    let describe = |file: &Value| Some(format!("{}, of {}: {}", file["arguments"], file["mix"], fault(&desk, file)?));
    let faults: Vec<String> = files.iter().filter_map(describe).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
