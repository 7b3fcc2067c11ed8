//! `shoalest`, `mean` and `tpu` against cases worked by hand, the normal distribution and simulated noise.

use leadline_algorithms::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const EXTENT: Extent = Extent::new(-2, -1, 3, 3);

/// The node of grid cell (0, 0), at a resolution of 2 m and with a radius of 2.5 m.
fn node_of(method: &str, weighting: Option<Weighting>, soundings: &[Sounding]) -> Node {
    let mut settings = Settings::default();
    settings.radius = Some(2.5);
    settings.weighting = weighting;
    settings.uncertainty = Uncertainty::Product;
    let estimator = method.parse::<Method>().unwrap().estimator(&settings).unwrap();
    estimator.estimate(&Window::new(Extent::cell(0, 0), Spacing::square(2.0)), soundings)[0]
}

/// The node that `shoalest` makes of soundings that lie on it and have the same TVU.
fn shoalest_of(depths: impl IntoIterator<Item = f64>, tvu: f32) -> Node {
    let on_node = |depth| Sounding::at(0.5, 0.5, depth).with_tpu(tvu, 0.0);
    node_of("shoalest", None, &depths.into_iter().map(on_node).collect::<Vec<_>>())
}

#[track_caller]
fn assert_node(node: Node, depth: f64, uncertainty: f64) {
    assert!((node.depth - depth).abs() < 1e-5 && (node.uncertainty - uncertainty).abs() < 1e-5, "{node:?}");
}

/// Three soundings that lie 0, 1 and 2 m from the node. Their THUs are also 0, 1 and 2 m.
fn three_soundings(depths: [f64; 3], tvus: [f32; 3]) -> [Sounding; 3] {
    [
        Sounding::at(0.5, 0.5, depths[0]).with_tpu(tvus[0], 0.0),
        Sounding::at(0.8, 0.9, depths[1]).with_tpu(tvus[1], 1.0),
        Sounding::at(1.5, 0.5, depths[2]).with_tpu(tvus[2], 2.0),
    ]
}

#[test]
fn the_weighted_means_match_cases_worked_by_hand() {
    // The standard deviation is 0.1 m, or 0.196 m at 95 %. That is less than every TVU, so the mean TVU is stated.
    let soundings = three_soundings([10.0, 10.1, 10.2], [0.2, 0.4, 0.4]);
    assert_node(node_of("mean", Some(Weighting::Uniform), &soundings), 10.1, 0.333333);
    // The distances count as 0.5, 1 and 2 m, so the weights are 4 : 2 : 1. The results are 70.4 / 7 and 2 / 7.
    assert_node(node_of("mean", None, &soundings), 10.057143, 0.285714);
    // The variances are 1 : 4 : 4, so the weights are 4 : 1 : 1. The results are 60.3 / 6 and 1.6 / 6.
    assert_node(node_of("tpu", Some(Weighting::Uniform), &soundings), 10.05, 0.266667);
    // Distance plus THU is 0, 1 and 2 grid cells, which multiplies the variances by 1, 2 and 5 to give 1 : 8 : 20.
    // The weights are 40 : 5 : 2, and the results are 470.9 / 47 and 10.8 / 47.
    assert_node(node_of("tpu", None, &soundings), 10.019149, 0.229787);

    // The standard deviation is now 1 m, so it is stated in place of the TVU. The depths are 74 / 7 and 479 / 47.
    let rough = three_soundings([10.0, 11.0, 12.0], [0.2, 0.4, 0.4]);
    assert_node(node_of("mean", None, &rough), 10.571429, 1.96);
    assert_node(node_of("tpu", None, &rough), 10.191489, 1.96);

    // A sounding without a TVU counts in the depth of `mean`, but not in its TVU, which is 1.6 / 6.
    // `tpu` leaves that sounding out, so its weights are 8 : 1 and its results are 90.1 / 9 and 2 / 9.
    let one_without_tvu = three_soundings([10.0, 10.1, 10.2], [0.2, 0.4, 0.0]);
    assert_node(node_of("mean", None, &one_without_tvu), 10.057143, 0.266667);
    assert_node(node_of("tpu", None, &one_without_tvu), 10.011111, 0.222222);
}

#[test]
fn the_least_depths_uncertainty_matches_cases_worked_by_hand() {
    // The mean is 20 m, the standard deviation 0.2 m and the standard error 0.1 m. At 95 % confidence the seabed is
    // no deeper than 20.1645 m, which is 0.4645 m below the least depth. A TVU that is greater is stated instead.
    for (tvu, uncertainty) in [(0.0, 0.4645), (0.45, 0.4645), (0.5, 0.5)] {
        assert_node(shoalest_of([19.7, 20.1, 20.1, 20.1], tvu), 19.7, uncertainty);
    }
    // Without a TVU, the uncertainty is at least 1.96 standard deviations, which are 0.2 m each here too.
    assert_node(shoalest_of([19.9, 19.9, 19.9, 20.3], 0.0), 19.9, 0.392);
    // Noise cannot explain a rock that is 2 m high, so the rock keeps its own TVU.
    assert_node(shoalest_of([18.0, 20.0, 20.0, 20.0], 0.2), 18.0, 0.2);
}

#[test]
fn the_allowance_for_noise_follows_the_normal_distribution() {
    // With probability 0.95, none of n normal errors exceeds z standard deviations, where Φ(z)ⁿ = 0.95.
    for (count, z) in [(30, 2.928), (100, 3.283), (1000, 3.884), (10_000, 4.412)] {
        // The TVU stands for a standard deviation of 0.1 m. The least depth is higher than such noise can explain.
        let node = shoalest_of((0..count).map(|index| if index == 0 { 19.5 } else { 20.0 }), 0.196);
        assert!((node.uncertainty / (0.1 * z) - 1.0).abs() < 0.04, "{count}: {node:?}");
    }
}

#[test]
fn the_least_depths_uncertainty_covers_a_level_seabed_under_simulated_noise() {
    const TRIALS: u32 = 4000;

    // The sum of twelve uniform numbers, less 6, is nearly normal with a standard deviation of 1.
    let mut state = 102u64;
    let mut uniform = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        f64::from((state >> 32) as u32) / 4_294_967_296.0
    };
    let mut normal = move || (0..12).map(|_| uniform()).sum::<f64>() - 6.0;

    for count in [1, 5, 20, 100] {
        let mut covered = 0u32;
        for _ in 0..TRIALS {
            let node = shoalest_of((0..count).map(|_| 20.0 + 0.1 * normal()), 0.196);
            covered += u32::from((node.depth - 20.0).abs() <= node.uncertainty);
        }
        // The uncertainty is the lesser of two limits that each fail for about 5 % of nodes, so up to 10 % may fail.
        let share = f64::from(covered) / f64::from(TRIALS);
        assert!((0.90..0.97).contains(&share), "{count} soundings: {share}");
    }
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
    fn a_node_uses_the_soundings_in_its_grid_cell_and_within_the_radius(
        soundings in soundings(),
        method in prop::sample::select(vec!["shoalest", "mean", "tpu"]),
        size in 0.3..8.0f64,
        cells in prop_oneof![Just(0.0), 0.1..2.5f64],
        uniform: bool,
    ) {
        let mut settings = Settings::default();
        settings.radius = Some(cells * size);
        settings.weighting = (uniform && method != "shoalest").then_some(Weighting::Uniform);
        settings.uncertainty = Uncertainty::StandardDeviation;
        let estimator = method.parse::<Method>().unwrap().estimator(&settings).unwrap();
        let nodes = estimator.estimate(&Window::new(EXTENT, Spacing::square(size)), &soundings);
        for (cell, node) in EXTENT.cells().zip(nodes) {
            let is_near = |s: &&Sounding| {
                let east = f64::from(s.column - cell.0) + f64::from(s.east);
                let north = f64::from(s.row - cell.1) + f64::from(s.north);
                (s.column, s.row) == cell || east.hypot(north) <= cells
            };
            let near = soundings.iter().filter(is_near).filter(|s| method != "tpu" || s.tvu > 0.0);
            let depths: Vec<f64> = near.map(|s| s.depth).collect();
            prop_assert_eq!(node.is_empty(), depths.is_empty());
            if depths.is_empty() {
                continue;
            }

            let count = depths.len() as f64;
            let least = depths.iter().copied().fold(f64::INFINITY, f64::min);
            let greatest = depths.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let average = depths.iter().sum::<f64>() / count;
            let (from, to) = match method {
                "shoalest" => (least, least),
                "mean" if uniform => (average, average),
                _ => (least, greatest),
            };
            prop_assert!((from - 1e-8..=to + 1e-8).contains(&node.depth), "{cell:?}: {node:?}");

            // One sounding too many or too few changes the standard deviation. A single sounding has none.
            let spread = 1.96 * (depths.iter().map(|z| (z - average).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
            let agrees =
                if depths.len() == 1 { node.uncertainty.is_nan() } else { (node.uncertainty - spread).abs() < 1e-8 };
            prop_assert!(agrees, "{cell:?}: {node:?} for {spread}");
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
