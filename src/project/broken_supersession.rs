//! With supersession broken on purpose, the check of removed shoals alone must catch the rocks that are lost.

use std::fs;
use std::path::Path;

use crate::supersession::FAULTS;
use crate::{BuildJob, BuildSummary, build};

/// A rock 1.2 m wide, at 7 m on a seabed of 12 m.
const ROCK: (f64, f64) = (13.3, 18.7);

/// Soundings 0.25 m apart over a square of 32 m. `depth` takes the distance from the rock.
fn write_survey(path: &Path, depth: impl Fn(f64) -> Option<f64>) {
    let mut text = String::from("x,y,depth\n");
    for index in 0..128 * 128 {
        let [x, y] = [index % 128, index / 128].map(|step| 0.125 + 0.25 * f64::from(step));
        if let Some(depth) = depth((x - ROCK.0).abs().max((y - ROCK.1).abs())) {
            text += &format!("{},{},{depth}\n", 400_000.0 + x, 4_750_000.0 + y);
        }
    }
    fs::write(path, text).unwrap();
}

/// Builds the rock's survey, and a newer one that detects features but has a holiday of 3 m over the rock.
fn build_with(rule: &str) -> BuildSummary {
    let folder = tempfile::tempdir().unwrap();
    write_survey(&folder.path().join("old.csv"), |distance| Some(if distance < 0.6 { 7.0 } else { 12.0 }));
    write_survey(&folder.path().join("new.csv"), |distance| (distance > 1.5).then_some(12.0));
    let project = format!(
        "format = 1\n[producer]\nproducer-code = 'XX00'\n[[product]]\nresolution = 8\nsupersession = '{rule}'\n\
         [defaults]\ncrs = 32619\ndatum = 'MLLW'\nfeatures-detected = true\nfull-coverage = true\n\
         [[survey]]\ninputs = 'old.csv'\nend-date = 2020-01-01\n[[survey]]\ninputs = 'new.csv'\nend-date = 2024-01-01\n"
    );
    fs::write(folder.path().join("p.toml"), project).unwrap();
    build(&BuildJob { project: folder.path().join("p.toml"), output: folder.path().join("out"), ..BuildJob::default() })
        .unwrap()
}

#[test]
fn the_check_catches_the_rock_that_each_broken_rule_loses() {
    assert!(build_with("quality").removed.worst.is_none());

    for (name, _) in FAULTS {
        let summary = build_with(name);
        let rock = summary.removed.worst.unwrap_or_else(|| panic!("{name}: the rock is not listed"));
        assert_eq!((rock.depth, rock.status.as_str(), rock.found_by.as_str()), (7.0, "doubt", "old.csv"), "{name}");
        assert!(summary.notices.iter().any(|notice| notice.code.name() == "shoal_removed"), "{name}");
    }
}
