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
fn completions_and_manual_pages_know_every_command() {
    let desk = Desk::new();
    assert!(desk.succeed("leadline completions bash > a.bash; bash -n a.bash; cat a.bash").contains("--keep-shoals"));
    desk.succeed("leadline man -o man");
    assert!(desk.text("man/leadline-regrid.1").contains("scale") && desk.text("man/leadline.1").contains("validate"));
}
