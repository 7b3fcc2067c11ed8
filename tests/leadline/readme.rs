//! What the README and the samples tell a newcomer to do.

use crate::support::*;

fn in_checkout() -> Desk {
    let desk = Desk::new();
    std::os::unix::fs::symlink(concat!(env!("CARGO_MANIFEST_DIR"), "/sample_surveys"), desk.path("sample_surveys"))
        .unwrap();
    desk
}

#[test]
fn the_readmes_commands_go_from_soundings_to_a_valid_signed_set() {
    let commands = include_str!("../../README.md").split("```sh\n").nth(1).unwrap().split("```").next().unwrap();
    let shown = in_checkout().succeed(commands);
    assert!(
        shown.contains("valid: 0 errors, 0 warnings") && shown.contains("verified against the trusted root"),
        "{shown}"
    );
}

#[test]
fn the_sample_project_builds_valid_datasets() {
    let desk = in_checkout();
    let summary = desk.run("build sample_surveys/project.toml -o out --issue-date 20260701");
    assert!(
        summary["warnings"] == json!([])
            && mentions(&summary["written"], "102XX0001")
            && mentions(&summary["written"], "102XX0006")
    );
    summary["written"]
        .as_array()
        .unwrap()
        .iter()
        .for_each(|name| desk.assert_valid(&format!("out/{}", name.as_str().unwrap())));
}

#[test]
fn the_sample_project_shows_its_wreck_and_its_rocks_at_both_scales() {
    let desk = in_checkout();
    desk.run("build sample_surveys/project.toml -o out --issue-date 20260701");
    let chart = office::Chart::read(&desk, "out");

    // As `simulate --truth` gives them. Soundings scatter about a top by a few decimetres.
    for (x, y, least) in [(25.0, 25.0, 12.5), (5.5, 8.6, 17.95), (19.6, 10.3, 18.89), (6.3, 24.0, 17.16)] {
        let nodes = chart.nodes_at(office::degrees(x, y));
        assert!(nodes.len() == 2 && nodes.iter().all(|node| node.depth < least + 0.4), "{x}, {y}: {nodes:?}");
    }
}

#[test]
fn completions_and_manual_pages_know_every_command() {
    let desk = Desk::new();
    assert!(desk.succeed("leadline completions bash > a.bash; bash -n a.bash; cat a.bash").contains("--keep-shoals"));
    desk.succeed("leadline man -o man");
    assert!(desk.text("man/leadline-regrid.1").contains("scale") && desk.text("man/leadline.1").contains("validate"));
}
