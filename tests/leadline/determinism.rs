//! The same inputs and settings give the same bytes.

use crate::support::*;

/// Checks that threads, instructions, tiles, memory and the order of the arguments change nothing.
pub fn assert_same_bytes(desk: &Desk, settings: &str) {
    let bytes = |inputs: &str, resources: &str| {
        let summary = desk.run(&format!("grid {inputs} {settings} {resources} -o a.h5 --overwrite --datum MLLW"));
        (desk.read("a.h5"), number(&summary["spilled_bytes"]))
    };
    let (expected, spilled) = bytes("survey/a.xyz survey/b.las", "--threads 1 --tile-size 256");
    assert_eq!(spilled, 0.0);
    assert!(bytes("survey/b.las survey/a.xyz", "--threads 2").0 == expected, "{settings}: order");
    assert!(bytes("survey", "--threads 3 --tile-size 8").0 == expected, "{settings}: small tiles");
    for limit in ["1", "avx2"] {
        let command = format!("leadline grid survey {settings} -o a.h5 --overwrite --datum MLLW");
        desk.succeed(&format!("LEADLINE_PORTABLE={limit} {command}"));
        assert!(desk.read("a.h5") == expected, "{settings}: with narrower instructions ({limit})");
    }
    let (found, spilled) = bytes("survey", "--threads 2 --tile-size 16 --memory 40K");
    assert!(found == expected && spilled > 0.0, "{settings}: spilling");
}

/// A desk with two overlapping surveys of a slope in `survey`.
pub fn two_files(flags: &str) -> Desk {
    let desk = Desk::new();
    desk.succeed("mkdir survey");
    desk.run(&format!("simulate -o survey/a.xyz {flags}"));
    desk.run(&format!("simulate -o survey/b.las --shuffle {flags}"));
    desk
}

#[test]
fn every_dense_method_gives_the_same_bytes() {
    let desk = two_files("--scene slope --soundings 40000");
    let methods =
        ["shoalest", "shoalest --radius 1.5", "mean", "mean --radius 2", "tpu", "cube", "cube --set rule=combined"];
    for method in methods {
        assert_same_bytes(&desk, &format!("--resolution 0.5 --method {method}"));
    }
    assert_same_bytes(&desk, "--resolution 0.03arcsec --method cube");
}

#[test]
fn a_pipe_gives_the_same_bytes_as_a_file() {
    let desk = Desk::new();
    for format in ["xyz", "las"] {
        let flags = "--resolution 1 --method cube --datum MLLW --overwrite";
        desk.succeed(&format!(
            "leadline simulate -o a.{format} --soundings 30000; leadline grid a.{format} -o file.h5 {flags}
             leadline simulate -o - --format {format} --soundings 30000 | leadline grid - -o pipe.h5 {flags}"
        ));
        assert!(desk.read("file.h5") == desk.read("pipe.h5"), "{format}");
    }
}

#[test]
fn thirty_two_threads_give_the_bytes_of_one() {
    let desk = Desk::new();
    desk.run("simulate -o a.csv --soundings 400000 --times --pings --bursts 0.01");
    for method in ["mean", "cube --keep-shoals"] {
        let bytes = |threads: u32| {
            desk.grid(&format!(
                "a.csv --resolution 1 --datum MLLW --tile-size 8 --method {method} --threads {threads}"
            ));
            desk.read("102XX00A.H5")
        };
        assert!(bytes(1) == bytes(32), "{method}");
    }
}

/// A file is cut into blocks at other lines than a pipe is, and by whichever thread reads each.
#[test]
fn a_file_is_read_as_a_pipe_is_whatever_its_line_ends() {
    let desk = Desk::new();
    desk.run("simulate -o a.xyz --soundings 60000 --bursts 0.02 --passes 1");
    let text = desk.text("a.xyz");
    let long_remark = format!("\n# {}\n", "-".repeat(200_000));
    let middle = text[500_000..].find('\n').unwrap() + 500_000;
    let variants = [
        text.clone(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.trim_end().into(),
        [&text[..middle], &long_remark, &text[middle + 1..]].concat(),
    ];

    let flags = "--resolution 1 --datum MLLW --method cube --keep-shoals --reject-fliers";
    desk.grid(&format!("- {flags} < a.xyz"));
    let expected = desk.read("102XX00A.H5");
    for (number, variant) in variants.iter().enumerate() {
        desk.write("b.xyz", variant);
        assert_eq!(desk.grid(&format!("b.xyz {flags}")).0["soundings_read"], 60_000, "variant {number}");
        assert!(desk.read("102XX00A.H5") == expected, "variant {number}");
    }
}

#[test]
fn the_sample_surveys_are_what_their_commands_make() {
    let (desk, samples) = (Desk::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/sample_surveys"));
    desk.succeed(&format!("cp '{samples}/make.sh' . && sh make.sh"));
    for name in desk.names("") {
        assert!(desk.read(&name) == std::fs::read(format!("{samples}/{name}")).unwrap(), "{name}: run `make samples`");
    }
}
