//! `shoalest`, `mean` and `tpu` against their formulas, written out node by node.

use leadline_algorithms::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const EXTENT: Extent = Extent::new(-2, -1, 3, 3);

/// Depth and uncertainty at a node, straight from the definitions.
fn plain(method: &str, settings: &Settings, size: f64, soundings: &[Sounding], cell: (i32, i32)) -> Option<(f64, f64)> {
    let distance = |s: &Sounding| {
        size * (f64::from(s.column - cell.0) + f64::from(s.east)).hypot(f64::from(s.row - cell.1) + f64::from(s.north))
    };
    let near: Vec<&Sounding> = soundings
        .iter()
        .filter(|s| (s.column, s.row) == cell || distance(s) <= settings.radius.unwrap())
        .filter(|s| method != "tpu" || s.tvu > 0.0)
        .collect();
    let least = near.iter().min_by(|a, b| a.depth.total_cmp(&b.depth))?;
    let n = near.len() as f64;
    let average = near.iter().map(|s| s.depth).sum::<f64>() / n;
    let spread = 1.96 * (near.iter().map(|s| (s.depth - average).powi(2)).sum::<f64>() / (n - 1.0)).sqrt();
    let product = settings.uncertainty == Uncertainty::Product;
    if method == "shoalest" {
        let tvu = f64::from(least.tvu);
        let above_mean = average - least.depth + 1.645 * spread / 1.96 / n.sqrt();
        let rivals = (n * (tvu / spread).min(1.0)).max(1.0);
        let uncertainty = match (product, tvu > 0.0) {
            (false, _) => spread,
            (true, false) => spread.max(above_mean),
            (true, true) => tvu.max(above_mean.min(tvu / 1.96 * (2.0 * rivals.ln() + 2.3).sqrt())),
        };
        return Some((least.depth, uncertainty));
    }
    let weight = |s: &Sounding| {
        let sv = f64::from(s.tvu) / 1.96;
        let sh = f64::from(s.thu) / 1.96;
        match (method, settings.weighting == Some(Weighting::Uniform)) {
            ("mean", true) => 1.0,
            ("mean", false) => 1.0 / distance(s).max(size / 4.0),
            (_, true) => 1.0 / (sv * sv),
            (_, false) => 1.0 / (sv * sv * (1.0 + ((distance(s) + 1.96 * sh) / size).powi(2))),
        }
    };
    let depth = near.iter().map(|s| weight(s) * s.depth).sum::<f64>() / near.iter().map(|s| weight(s)).sum::<f64>();
    let known = || near.iter().filter(|s| s.tvu > 0.0);
    let tvu = known().map(|s| weight(s) * f64::from(s.tvu)).sum::<f64>() / known().map(|s| weight(s)).sum::<f64>();
    Some((depth, if product { spread.max(tvu) } else { spread }))
}

fn soundings() -> impl Strategy<Value = Vec<Sounding>> {
    let tvu = prop_oneof![1 => Just(0.0), 5 => 0.05..2.0f32];
    let one = (-4.0..5.0, -3.0..5.0, -3.0..3.0, tvu, 0.0..3.0f32);
    (prop_oneof![Just(0.0), Just(20.0), Just(9000.0)], prop::collection::vec(one, 0..150)).prop_map(|(base, all)| {
        all.into_iter().map(|(x, y, z, tvu, thu)| Sounding::at(x, y, base + z).with_tpu(tvu, thu)).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(102), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn folds_match_their_formulas(
        soundings in soundings(),
        method in prop::sample::select(vec!["shoalest", "mean", "tpu"]),
        size in 0.3..8.0,
        cells in prop_oneof![Just(0.0), 0.1..2.5],
        uniform: bool,
        stddev: bool,
    ) {
        let mut settings = Settings::default();
        settings.radius = Some(cells * size);
        settings.weighting = (uniform && method != "shoalest").then_some(Weighting::Uniform);
        settings.uncertainty = if stddev { Uncertainty::StandardDeviation } else { Uncertainty::Product };
        let estimator = method.parse::<Method>().unwrap().estimator(&settings).unwrap();
        let nodes = estimator.estimate(&Window::new(EXTENT, Spacing::square(size)), &soundings);
        for (cell, node) in EXTENT.cells().zip(nodes) {
            let (depth, uncertainty) = plain(method, &settings, size, &soundings, cell).unwrap_or((f64::NAN, f64::NAN));
            for (got, want) in [(node.depth, depth), (node.uncertainty, uncertainty)] {
                prop_assert!((got - want).abs() < 1e-8 || (got.is_nan() && want.is_nan()), "{cell:?}: {got} for {want}");
            }
        }
    }
}

#[test]
fn a_setting_of_another_method_is_refused() {
    let mut settings = Settings::default();
    settings.parameters.push(("rule".into(), "locale".into()));
    let error = Method::default().estimator(&settings).err().unwrap();
    assert!(error.to_string().contains("no setting 'rule'"), "{error}");
}
