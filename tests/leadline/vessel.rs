//! The uncertainty model, and the figures that it is given.

use leadline_algorithms::propagation::{Beam, Detection, Model, Reduction, Sonar, Vessel};

use crate::sonar::{figure, rows};
use crate::support::*;

const GRID: &str = "--resolution 2 --datum LAT --method tpu";

/// A worked example: a beam at 60 degrees in 20 m, one degree wide, with a quality of 0.2 %.
const BEAM: [f32; 2] = [20.0, 34.641];
const TVU: f64 = 0.2224;
const THU: f64 = 1.9741;

fn desk_with_a_beam() -> Desk {
    let desk = Desk::new();
    desk.write("a.all", all::with_fixes(&[all::xyz(10.5, &[BEAM])]));
    desk
}

#[test]
fn the_model_gives_the_reference_programs_results() {
    let Some(desk) = Desk::with_data() else { return };
    let vectors = rows(&desk.text("data/sonar/tpu-vectors.csv"), ',');
    assert_eq!(vectors.len(), 9);
    for row in &vectors {
        let sonar = Sonar {
            transmit_width: figure(row, "tx_beamwidth_deg"),
            receive_width: figure(row, "rx_beamwidth_deg"),
            range: figure(row, "sigma_range_m"),
            range_percent: 0.0,
        };
        let depth = figure(row, "depth_below_transducer_m");
        let beam = Beam {
            depth,
            across: depth * figure(row, "angle_deg").to_radians().tan(),
            detection: row["phase_samples"].parse().map_or(Detection::Amplitude, Detection::Phase),
        };
        let tpu = Model::new(&Vessel::default(), Reduction::WaterLevel).swath(sonar).tpu(beam);
        near(tpu.tvu, figure(row, "tvu95_m"), 1e-5);
        near(tpu.thu, figure(row, "thu95_m"), 1e-5);
    }
}

#[test]
fn a_beam_is_modelled_from_its_transducer_and_its_quality() {
    let desk = desk_with_a_beam();
    let first = |file: &str| desk.run(&format!("info {file}"))["first"][0].clone();
    near(number(&first("a.all")["tvu"]), TVU, 1e-4);
    near(number(&first("a.all")["thu"]), THU, 1e-4);

    let offset = all::installation("APS=0,S1Y=1.0,P1Y=6.0,");
    desk.write("b.all", all::with_fixes(&[offset, all::xyz(10.5, &[[BEAM[0], BEAM[1] - 5.0]])]));
    near(number(&first("b.all")["tvu"]), TVU, 1e-4);

    // A factor of 2 is 1 % of the depth, in place of 0.2 %, whether it comes before its ping or after.
    let factor = all::datagram(b'O', 2040, 10.5, &[&[1, 0, 1, 0][..], &2f32.to_le_bytes()].concat());
    let ping = all::xyz(10.5, &[BEAM]);
    for datagrams in [[factor.clone(), ping.clone()], [ping, factor]] {
        desk.write("c.all", all::with_fixes(&datagrams));
        near(number(&first("c.all")["tvu"]), (TVU * TVU + 1.96f64.powi(2) * (0.04 - 0.0016)).sqrt(), 1e-4);
    }
}

#[test]
fn the_summary_and_the_report_give_the_figures() {
    let desk = desk_with_a_beam();
    let grid = format!("a.all {GRID} --assume-reduced --order special --report a.html");
    let (summary, _) = desk.grid(&grid);
    assert_eq!(summary["uncertainty"]["max"], 0.23);
    assert!(has_notice(&summary, "uncertainty_modelled") && mentions(&summary["quality_control"], "default figures"));

    desk.write("boat.toml", "# Nothing is known of it yet.\n");
    let (summary, _) = desk.grid(&format!("{grid} --vessel boat.toml"));
    assert!(has_notice(&summary, "uncertainty_modelled") && mentions(&summary["quality_control"], "default figures"));

    desk.write("boat.toml", "\u{feff}# RTK\r\nposition_sigma = 0.05\r\nheave-sigma = 1\r\n");
    let (summary, _) = desk.grid(&format!("{grid} --vessel boat.toml"));
    near(number(&summary["uncertainty"]["max"]), (TVU * TVU + 1.96f64.powi(2) * (1.0 - 0.0025)).sqrt(), 0.01);
    let model = &summary["uncertainty_model"];
    assert_eq!((&model["vessel"], &model["modelled"]), (&json!("boat.toml"), &json!(["TVU", "THU"])));
    let heave = json!({"key": "heave-sigma", "value": 1.0, "unit": "m", "is_default": false});
    assert!(model["figures"].as_array().unwrap().contains(&heave));
    assert!(!has_notice(&summary, "uncertainty_modelled"));

    let text = desk.succeed(&format!("leadline grid {grid} -o b.h5 --overwrite --vessel boat.toml"));
    for shown in [text, desk.text("a.html")] {
        assert!(
            shown.contains("modelled from the figures in boat.toml") && shown.contains("position-sigma"),
            "{shown}"
        );
    }
}

#[test]
fn what_the_user_gives_wins_over_the_model() {
    let desk = desk_with_a_beam();
    let (summary, _) = desk.grid(&format!("a.all {GRID} --assume-reduced --tvu 0.1"));
    assert_eq!(summary["uncertainty"]["max"], 0.1);
    assert_eq!(summary["uncertainty_model"]["modelled"], json!(["THU"]));

    // S-44's order 2 allows 1.11 m in 21 m.
    let (summary, _) = desk.grid(&format!("a.all {GRID} --assume-reduced --assume-order 2"));
    near(number(&summary["uncertainty"]["max"]), 1.115, 0.01);
    assert_eq!(summary["uncertainty_model"], Value::Null);

    // The model's own figure for the water level, given again at 95 %, counts once.
    desk.write("tide.csv", "time,level (m)\n2021-01-01T00:00:00Z,1\n2021-01-01T00:10:00Z,1\n");
    let (summary, _) = desk.grid(&format!("a.all {GRID} --water-level tide.csv --water-level-uncertainty 0.098"));
    assert_eq!(summary["uncertainty"]["max"], 0.23);
}

#[test]
fn gsf_and_fbt_are_modelled_only_with_a_vessel_and_keep_their_own_tpu() {
    let Some(desk) = Desk::with_data() else { return };
    desk.write(
        "boat.toml",
        "transmit-beam-width = 1.5\nreceive-beam-width = 1.5\nrange-sigma = 0.027951\nrange-sigma-percent = 0",
    );
    desk.write("a.gsf", [gsf::start(&["GEOID=WGS-84"]), gsf::ping(0, &[(20.0, 0.0, 0), (20.0, 33.38, 0)])].concat());
    for file in ["a.gsf", "data/sonar/derived/em2042_v5.fbt"] {
        desk.refuse(&format!("grid {file} -o a.h5 {GRID} --assume-reduced"), 1, &["TVU", "--vessel"]);
        desk.grid(&format!("{file} {GRID} --assume-reduced --vessel boat.toml"));
    }
    // Two of the reference program's results.
    let info = desk.run("info a.gsf --vessel boat.toml");
    near(number(&info["uncertainty"]["min"]), 0.18589, 1e-4);
    near(number(&info["uncertainty"]["max"]), 0.34628, 1e-4);

    let own = "info data/gsf/0059_20181102_212138_EX1811_MB_EM302.gsf.mb121";
    let with_vessel = desk.run(&format!("{own} --vessel boat.toml"));
    assert_eq!(with_vessel["uncertainty"], desk.run(own)["uncertainty"]);
    assert!(with_vessel["uncertainty"].is_object() && has_notice(&with_vessel, "flag_unused"));

    desk.write("a.csv", xyz([(0.0, 0.0, 10.0)]));
    assert!(has_notice(&desk.run("info a.csv --vessel boat.toml"), "flag_unused"));
}

#[test]
fn a_wrong_vessel_file_is_refused_at_its_line() {
    let desk = desk_with_a_beam();
    for (line, words) in [
        ("draft = 1.2", "draft-sigma"),
        ("roll-sigma = -0.1", "from 0 to 100"),
        ("roll-sigma = nan", "from 0 to 100"),
        ("roll-sigma = '0.1'", "without quotes"),
        ("Heave_Sigma = 0.2", "twice"),
        ("[sonar]", "no figure 'sonar'"),
        ("roll-sigma 0.1", ""),
    ] {
        desk.write("boat.toml", format!("heave-sigma = 0.1\n{line}\n"));
        desk.refuse(
            &format!("grid a.all -o a.h5 {GRID} --assume-reduced --vessel boat.toml"),
            1,
            &["boat.toml, line", words],
        );
    }
    desk.refuse("info a.all --vessel none.toml", 1, &["none.toml"]);
}

#[test]
fn the_manuals_vessel_file_holds_the_defaults() {
    let desk = desk_with_a_beam();
    let page = include_str!("../../docs/sonar.md");
    desk.write("boat.toml", page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap());
    let given = desk.run("info a.all --vessel boat.toml")["uncertainty_model"]["figures"].clone();
    let defaults = desk.run("info a.all")["uncertainty_model"]["figures"].to_string();
    assert_eq!(given.to_string(), defaults.replace("true", "false"));
}
