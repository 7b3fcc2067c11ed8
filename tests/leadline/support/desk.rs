//! A temporary folder to run the program in.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

use super::{Dataset, shared_data};

pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A desk where `data` and `schemas` are the public files, if they are there.
    pub fn with_data() -> Option<Self> {
        let desk = Self::new();
        std::os::unix::fs::symlink(shared_data()?, desk.path("data")).unwrap();
        std::os::unix::fs::symlink(shared_data()?.with_file_name("schemas"), desk.path("schemas")).unwrap();
        Some(desk)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A shell line, with the program on the path.
    pub fn command(&self, line: &str) -> Command {
        let folder = std::path::Path::new(env!("CARGO_BIN_EXE_leadline")).parent().unwrap();
        let mut command = Command::new("bash");
        command.args(["-o", "pipefail", "-ec", line]).current_dir(self.0.path());
        command.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
        command.env("SOURCE_DATE_EPOCH", "1767225600");
        command
    }

    pub fn shell(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// The standard output of a shell line that must succeed.
    #[track_caller]
    pub fn succeed(&self, line: &str) -> String {
        let output = self.shell(line);
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(output.status.success(), "{line}\n{stderr}{stdout}");
        stdout
    }

    /// The summary of a command that must succeed.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("leadline {arguments} --json"))).unwrap()
    }

    /// What `validate` says, which must agree with its exit status.
    #[track_caller]
    pub fn validate(&self, arguments: &str) -> Value {
        let output = self.shell(&format!("leadline validate {arguments} --json"));
        let verdict: Value =
            serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{arguments}: {output:?}"));
        assert_eq!(output.status.code(), Some(if verdict["valid"] == true { 0 } else { 1 }));
        verdict
    }

    /// Grids into `102XX00A.H5`.
    #[track_caller]
    pub fn grid(&self, arguments: &str) -> (Value, Dataset) {
        (self.run(&format!("grid {arguments} -o 102XX00A.H5 --overwrite")), Dataset::read(&self.path("102XX00A.H5")))
    }

    /// Checks that a command fails with this status and these words, and leaves no file behind.
    #[track_caller]
    pub fn refuse(&self, arguments: &str, status: i32, words: &[&str]) {
        let before = self.names("");
        let output = self.shell(&format!("leadline {arguments}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{arguments}\n{message}");
        assert!(words.iter().all(|word| message.contains(word)), "{arguments}: wanted {words:?} in\n{message}");
        assert_eq!(self.names(""), before);
    }
}

/// The codes of a summary's notices.
pub fn codes(summary: &Value) -> Vec<&str> {
    summary["notices"].as_array().unwrap().iter().map(|notice| notice["code"].as_str().unwrap()).collect()
}

/// Whether any text in a JSON value has these words.
pub fn mentions(value: &Value, words: &str) -> bool {
    value.to_string().contains(words)
}

/// Whether a summary has a notice with this code.
pub fn has_notice(summary: &Value, code: &str) -> bool {
    codes(summary).contains(&code)
}
