//! Whatever befalls a run, the old output stays and no false new one appears.

use std::fs::File;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use crate::support::*;

const FLAGS: &str = "--resolution 0.2 --datum MLLW --overwrite";

/// A desk with a survey, and an old output in `out`.
fn furnished(name: &str) -> Desk {
    let desk = Desk::new();
    desk.run("simulate -o a.xyz --soundings 200000");
    desk.write(&format!("out/{name}"), "old");
    desk
}

#[track_caller]
fn assert_fails_cleanly(desk: &Desk, line: &str, name: &str, status: i32, words: &str) {
    let output = desk.shell(line);
    assert!(
        output.status.code() == Some(status) && String::from_utf8_lossy(&output.stderr).contains(words),
        "{line}: {output:?}"
    );
    assert_eq!((desk.names("out"), desk.text(&format!("out/{name}"))), (vec![name.into()], "old".into()));
}

#[test]
fn a_full_disk() {
    // A limit on the size of files makes writes fail as a full disk does, and needs no privilege.
    for name in ["a.h5", "a.bag", "a.tif"] {
        let desk = furnished(name);
        for kilobytes in [1, 20, 200] {
            assert_fails_cleanly(
                &desk,
                &format!("ulimit -f {kilobytes}; leadline grid a.xyz -o out/{name} {FLAGS}"),
                name,
                1,
                name,
            );
        }
        assert_fails_cleanly(
            &desk,
            &format!("ulimit -f 200; leadline grid a.xyz -o out/{name} {FLAGS} --memory 100K"),
            name,
            1,
            "TMPDIR",
        );
    }
}

#[test]
fn a_folder_that_cannot_be_written() {
    let desk = furnished("a.h5");
    for (flags, words) in
        [("-o /proc/a.h5", "cannot write in its folder"), ("-o out/a.h5 --report absent/a.html", "absent/a.html")]
    {
        assert_fails_cleanly(&desk, &format!("leadline grid a.xyz {flags} {FLAGS}"), "a.h5", 1, words);
    }
}

/// Starts a run that waits for more input, and sends it a signal.
fn interrupted(signal: &str) -> String {
    format!(
        "set -m; mkfifo pipe; leadline grid pipe -o out/a.h5 {FLAGS} & exec 3> pipe; cat a.xyz >&3; kill -{signal} $!; wait $!"
    )
}

#[test]
fn ctrl_c() {
    assert_fails_cleanly(&furnished("a.h5"), &interrupted("INT"), "a.h5", 130, "");
}

/// A shell ends its loop only if the program has died of the signal.
#[test]
fn the_program_dies_of_the_signal_that_stops_it() {
    for (name, number) in [("HUP", 1), ("INT", 2), ("TERM", 15)] {
        let desk = furnished("a.h5");
        let (mut child, _pipe) = waiting(&desk, "env --default-signal", "");
        desk.succeed(&format!("kill -{name} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!((desk.names("out"), desk.text("out/a.h5")), (vec!["a.h5".into()], "old".into()));
    }
}

#[test]
fn nohup_protects_a_run() {
    let desk = furnished("a.h5");
    let (mut child, pipe) = waiting(&desk, "nohup", "");
    desk.succeed(&format!("kill -HUP {}", child.id()));
    drop(pipe);
    assert!(child.wait().unwrap().success());
    assert!(desk.read("out/a.h5").len() > 10_000);
}

#[test]
fn one_thread_starts_no_thread_for_each_core() {
    let desk = furnished("a.h5");
    let (mut child, pipe) = waiting(&desk, "env RAYON_NUM_THREADS=32", "--threads 1");
    let threads = std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
    drop(pipe);
    assert!(child.wait().unwrap().success());
    assert!(threads < 8, "{threads} threads");
}

/// Starts a run that has read the survey from a pipe, and waits for that pipe to close.
fn waiting(desk: &Desk, launcher: &str, flags: &str) -> (Child, File) {
    desk.succeed("mkfifo pipe");
    let line = format!("exec {launcher} leadline grid pipe -o out/a.h5 -q {FLAGS} {flags} > log 2>&1");
    let child = desk.command(&line).spawn().unwrap();
    let mut pipe = File::options().write(true).open(desk.path("pipe")).unwrap();
    pipe.write_all(&desk.read("a.xyz")).unwrap();
    (child, pipe)
}

#[test]
fn kill_9_leaves_a_folder_that_the_next_run_removes() {
    let desk = furnished("a.h5");
    assert_eq!((desk.shell(&interrupted("KILL")).status.code(), desk.names("out").len()), (Some(137), 2));
    assert_fails_cleanly(&desk, "leadline grid a.xyz -o out/b.h5 --resolution 1", "a.h5", 2, "--datum");
}

#[test]
fn closed_pipes() {
    let desk = furnished("a.h5");
    let cut = format!("leadline simulate -o - --format las | head -c 900000 | leadline grid - -o out/a.h5 {FLAGS}");
    assert_fails_cleanly(&desk, &cut, "a.h5", 1, "cut short");
    desk.succeed(&format!("leadline simulate -o - | head -1; leadline grid a.xyz -o 102XX00A.H5 {FLAGS} | true"));
    desk.assert_valid("102XX00A.H5");
}

#[test]
fn a_file_that_shrinks_while_it_is_read() {
    let desk = furnished("a.h5");
    let (mut job, input) = (leadline::GridJob::new([desk.path("a.xyz")], desk.path("out/a.h5")), desk.path("a.xyz"));
    (job.target.resolution, job.target.datum, job.output.overwrite) =
        (Some(leadline::Resolution::Metres(1.0)), "MLLW".parse().ok(), true);
    job.resources.progress = leadline::Progress::new(move |_, _, _| {
        std::fs::File::options().write(true).open(&input).unwrap().set_len(1_000_000).unwrap()
    });
    assert!(leadline::grid(&job).unwrap_err().to_string().contains("shrank"));
    assert_eq!((desk.names("out").len(), desk.text("out/a.h5")), (1, "old".into()));
}

#[test]
fn each_limit_refuses_under_a_cap_on_memory() {
    let desk = furnished("a.h5");
    desk.write("record.gsf", [gsf::start(&["GEOID=WGS-84"]), vec![0x7f, 0xff, 0xff, 0xf0, 0, 0, 0, 2, 0, 0]].concat());
    desk.write("far.csv", xyz([(0.0, 0.0, 5.0), (50_000.0, 0.0, 5.0)]));
    let cases = [
        ("<(cat a.xyz; yes 1 | tr -d '\\n') --resolution 1", "bytes long"),
        ("record.gsf --resolution 1", "record.gsf, byte"),
        ("far.csv --resolution 0.01", "4194304 a side"),
        ("far.csv --resolution 1 --bounds 0,0,9e6,9e6", "--bounds"),
        ("far.csv --resolution 1 --radius 5000", "2048"),
    ];
    for (call, words) in cases {
        assert_fails_cleanly(
            &desk,
            &format!("ulimit -d 200000; leadline grid {call} -o out/a.h5 --overwrite --threads 2 {UTM}"),
            "a.h5",
            1,
            words,
        );
    }
}

#[test]
fn a_fault_deep_in_a_file_is_told_by_its_line() {
    let desk = furnished("a.h5");
    let text = desk.text("a.xyz");
    let mut lines: Vec<&str> = text.lines().collect();
    let endless = "1".repeat(600_000);
    for (fault, words) in
        [("400000 4750000 deep 1 1", "line 150001: 'deep'"), (&endless, "line 150001: the line is over")]
    {
        lines[150_000] = fault;
        for end in ["\n", "\r\n", "\r"] {
            desk.write("b.xyz", lines.join(end));
            assert_fails_cleanly(&desk, &format!("leadline grid b.xyz -o out/a.h5 {FLAGS}"), "a.h5", 1, words);
        }
    }
}

#[test]
fn a_build_that_is_stopped_records_no_fault_and_is_finished_by_the_next() {
    let desk = Desk::new();
    let project = concat!(env!("CARGO_MANIFEST_DIR"), "/sample_surveys/project.toml");
    desk.run(&format!("build '{project}' -o whole --issue-date 20260701"));

    for stage in ["scanning", "building"] {
        let stop = leadline::Stop::default();
        let switch = stop.clone();
        let mut job = leadline::BuildJob::default();
        job.project = project.into();
        job.output = desk.path(stage);
        job.issue_date = "20260701".parse().ok();
        job.resources.progress = leadline::Progress::new(move |now, _, _| {
            if now == stage {
                switch.request();
            }
        });
        assert!(matches!(stop.run(|| leadline::build(&job)), Err(leadline::Error::Stopped)));
        assert!(desk.path(&format!("{stage}/.leadline/unfinished")).exists());
        assert!(!desk.path(&format!("{stage}/.leadline/faults.json")).exists());

        assert!(leadline::build(&job).unwrap().failed.is_empty());
        desk.succeed(&format!("diff -r -x .leadline whole {stage}"));
    }
}
