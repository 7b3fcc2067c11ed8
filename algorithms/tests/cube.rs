//! CUBE against the results of Calder's reference library.

#[path = "../../tests/common/shared.rs"]
mod shared;

use std::{collections::HashMap, path::Path, sync::Arc};

use leadline_algorithms::*;

fn table(path: &Path) -> Vec<HashMap<String, f64>> {
    let text = std::fs::read_to_string(path).unwrap();
    let mut lines = text.lines();
    let names: Vec<&str> = lines.next().unwrap().split(',').collect();
    lines
        .map(|line| names.iter().zip(line.split(',')).map(|(n, v)| (n.to_string(), v.parse().unwrap())).collect())
        .collect()
}

fn cube(parameters: &str, predicted: Option<PredictedSurface>, extent: Extent, soundings: &[Sounding]) -> Vec<Node> {
    let mut settings = Settings::default();
    settings.predicted = predicted.map(Arc::new);
    let pairs = parameters.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    settings.parameters = pairs.map(|(name, value)| (name.into(), value.into())).collect();
    let estimator = "cube".parse::<Method>().unwrap().estimator(&settings).unwrap();
    estimator.estimate(&Window::new(extent, Spacing::square(1.0)), soundings)
}

/// A sounding placed relative to the node of cell (0, 0).
fn sounding(x: f64, y: f64, depth: f64) -> Sounding {
    Sounding::at(x + 0.5, y + 0.5, depth).with_tpu(0.25, 0.5)
}

#[test]
fn every_reference_vector() {
    let Some(data) = shared::shared_data() else { return };
    let folder = data.join("cube-vectors");
    let extent = Extent::new(0, 0, 12, 10);
    let mut files = 0;
    for entry in std::fs::read_dir(&folder).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let [scenario, set, "expected", "csv"] = name.split('.').collect::<Vec<_>>()[..] else { continue };
        files += 1;
        let soundings: Vec<Sounding> = table(&folder.join(format!("{scenario}.input.csv")))
            .iter()
            .map(|r| sounding(r["x"], r["y"], r["depth"]).with_tpu(r["tvu95"] as f32, r["thu95"] as f32))
            .collect();
        let predicted = (scenario == "predicted").then(|| {
            let mut surface = PredictedSurface::default();
            for r in table(&folder.join("predicted.surface.csv")) {
                surface.insert(r["x"] as i32, r["y"] as i32, r["depth"], 1.96 * r["variance"].sqrt());
            }
            surface
        });
        let capture = if set == "calder" { "capture-scale=0.05 capture-min=0.5" } else { "capture-min=0.71" };
        let expected = table(&folder.join(&name));
        let check = |parameters: &str, column: &str, tolerance: f64, value: fn(&Node) -> f64| {
            let nodes = cube(&format!("{capture} {parameters}"), predicted.clone(), extent, &soundings);
            for row in &expected {
                let node = &nodes[extent.index(row["x"] as i32, row["y"] as i32).unwrap()];
                assert_eq!(f64::from(node.hypotheses), row["hypotheses"], "{name} {row:?}");
                assert_eq!(node.is_empty(), row["depth"].is_nan(), "{name} {row:?}");
                assert!(
                    node.is_empty() || (value(node) - row[column]).abs() <= tolerance,
                    "{name} {column} {node:?} {row:?}"
                );
            }
        };
        check("variance=posterior", "uncertainty", 1e-4, |node| node.uncertainty);
        // The reference reports 0 for a single sample, which we call undetermined.
        check("variance=sample", "uncertainty_sample", 1e-3, |node| node.uncertainty.max(0.0));
        for (rule, suffix) in
            [("density", ""), ("locale", "_locale"), ("combined", "_combined"), ("predicted", "_predicted")]
        {
            if rule != "predicted" || predicted.is_some() {
                let parameters = format!("variance=posterior rule={rule}");
                check(&parameters, &format!("depth{suffix}"), 1e-4, |node| node.depth);
                check(&parameters, &format!("strength{suffix}"), 1e-3, |node| node.strength.into());
            }
        }
    }
    assert_eq!(files, 16);
}

#[test]
fn worked_example() {
    let soundings = [(0.3, 0.4, 20.0), (0.0, 0.0, 20.1), (0.5, 0.0, 18.0), (0.0, 0.2, 18.2), (0.0, 0.1, 19.9)]
        .map(|(x, y, z)| sounding(x, y, z));
    for (variance, uncertainty) in [("variance=posterior", 0.175237), ("variance=sample", 0.260938), ("", 0.260938)] {
        let node = cube(variance, None, Extent::cell(0, 0), &soundings)[0];
        assert_eq!((node.hypotheses, node.strength), (2, 3.5));
        assert!((node.depth - 20.003180).abs() < 1e-5 && (node.uncertainty - uncertainty).abs() < 1e-5, "{node:?}");
    }
}

#[test]
fn product_uncertainty_does_not_shrink_with_more_soundings() {
    let node = cube("", None, Extent::cell(0, 0), &[sounding(0.1, 0.1, 20.0); 200])[0];
    assert_eq!((node.uncertainty, node.uncertainty_type), (0.25, UncertaintyType::Product));
}

#[test]
fn a_seed_hypothesis_draws_the_depth_and_stays_hidden_without_samples() {
    let mut surface = PredictedSurface::default();
    surface.insert(0, 0, 20.0, 0.25);
    surface.insert(1, 0, 20.0, 0.25);
    // On the node with no THU, the sample has the seed's variance: the depth lands half way.
    let soundings = [sounding(0.0, 0.0, 20.2).with_tpu(0.25, 0.0)];
    let nodes = cube("seed-hypotheses=true variance=max", Some(surface), Extent::new(0, 0, 2, 1), &soundings);
    assert!((nodes[0].depth - 20.1).abs() < 1e-6 && (nodes[0].uncertainty - 0.25 / 2f64.sqrt()).abs() < 1e-6);
    assert!(nodes[1].is_empty());
}

#[test]
fn a_discount_favours_later_samples() {
    // Equal variances v, released as 20.1, 20.0, 20.2. With δ = 0.8 the gains are 1/2, then
    // (v/2 + v/4) / (3v/4 + v) = 3/7.
    let soundings = [20.0, 20.1, 20.2].map(|z| sounding(0.0, 0.0, z));
    let node = cube("discount=0.8", None, Extent::cell(0, 0), &soundings)[0];
    assert!((node.depth - (20.05 + 0.15 * 3.0 / 7.0)).abs() < 1e-9, "{node:?}");
}
