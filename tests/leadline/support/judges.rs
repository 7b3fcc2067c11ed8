//! The outside judges that `make test` installs.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::Desk;
use super::shared::skip;

/// The status with which a judge says that GDAL is not installed.
const NO_GDAL: i32 = 77;

impl Desk {
    /// The answer of a script in `tests/judges`, unless the judges are missing.
    #[track_caller]
    pub fn judge(&self, script: &str, arguments: &[&str]) -> Option<Value> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut command = Command::new(root.join(".venv/bin/python"));
        command.arg(root.join("tests/judges").join(script)).args(arguments).current_dir(self.path(""));
        let Some(output) = command.output().ok().filter(|output| output.status.code() != Some(NO_GDAL)) else {
            skip("the outside judges are not installed; `make test` installs them, and GDAL needs Python 3.12");
            return None;
        };
        assert!(output.status.success(), "{arguments:?}\n{}", String::from_utf8_lossy(&output.stderr));
        Some(serde_json::from_slice(&output.stdout).unwrap())
    }

    #[track_caller]
    pub fn gdal(&self, arguments: &[&str]) -> Option<Value> {
        self.judge("gdal_judge.py", arguments)
    }

    /// Checks that our validator finds nothing and GDAL's no error.
    #[track_caller]
    pub fn assert_valid(&self, name: &str) {
        assert_eq!(self.validate(name)["findings"], serde_json::json!([]), "{name}");
        if let Some(verdict) = self.gdal(&["validate", name]) {
            assert_eq!(verdict["errors"], serde_json::json!([]), "{name}");
        }
    }
}
