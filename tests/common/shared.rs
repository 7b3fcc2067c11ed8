//! Finds the public survey files and reference vectors, which are not part of the project.

use std::io::Write;
use std::path::{Path, PathBuf};

/// Says why a test cannot run. Under CI that is a failure.
pub fn skip(reason: &str) {
    assert!(std::env::var_os("CI").is_none(), "{reason}");
    // Straight to the stream: the test harness hides `eprintln!` for a test that passes.
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    std::io::stderr().write_all(format!("SKIPPED {test}: {reason}\n").as_bytes()).unwrap();
}

/// The `data` folder of `shared`, beside the checkout.
pub fn shared_data() -> Option<PathBuf> {
    let above = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().skip(1).take(2);
    let found = above.map(|folder| folder.join("shared/data")).find(|data| data.is_dir());
    if found.is_none() {
        skip("the reference data is not in ../shared/data");
    }
    found
}
