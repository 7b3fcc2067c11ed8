//! Prints summaries to standard output, and progress, warnings and errors to standard error.

use std::io::{self, IsTerminal, Write};

use crate::{Error, Notice, NoticeSeverity, Progress, Result};
use indicatif::{ProgressBar, ProgressStyle};

pub struct Console {
    json: bool,
    quiet: bool,
    bar: Option<ProgressBar>,
}

impl Console {
    pub fn new(json: bool, quiet: bool) -> Self {
        Self { json, quiet, bar: (!quiet && io::stderr().is_terminal()).then(ProgressBar::no_length) }
    }

    /// A listener that draws the progress bar, on a terminal only.
    pub fn progress(&self) -> Progress {
        let Some(bar) = self.bar.clone() else { return Progress::default() };
        Progress::new(move |stage, done, total| {
            if bar.message() != stage {
                let template = if total.is_some() {
                    "{msg:>10} {wide_bar} {percent:>3}% {eta:>4}"
                } else {
                    "{msg:>10} {spinner} {bytes}"
                };
                bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
                bar.reset();
                bar.set_length(total.unwrap_or(u64::MAX));
                bar.set_message(stage.to_owned());
            }
            bar.set_position(done);
        })
    }

    /// Whether the options turn off the summary, both as text and as JSON.
    pub fn is_silent(&self) -> bool {
        self.quiet && !self.json
    }

    fn clear(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }

    /// Prints a warning or an error.
    pub fn note(&self, kind: &str, message: &str) {
        self.clear();
        // If standard error is closed, there is nowhere to report that failure.
        let _ = writeln!(io::stderr(), "{kind}: {}", printable(message));
    }

    /// Prints a job's notices that are not accepted, then its summary as JSON or as labelled lines.
    pub fn summary(&self, summary: &impl serde::Serialize, notices: &[Notice], lines: Lines) -> Result<()> {
        self.clear();
        for notice in notices.iter().filter(|notice| !notice.accepted) {
            let kind = if notice.severity == NoticeSeverity::Doubt { "doubt: " } else { "" };
            self.note("warning", &format!("{notice} [{kind}{}]", notice.code));
        }

        if self.json {
            let json = serde_json::to_string_pretty(summary).map_err(|error| Error::Data(error.to_string()))?;
            self.print((json + "\n").as_bytes())
        } else if self.quiet {
            Ok(())
        } else {
            self.print(lines.to_text().as_bytes())
        }
    }

    /// Writes to standard output. It is not an error if the reading program, such as `head`, closes the pipe.
    pub fn print(&self, bytes: &[u8]) -> Result<()> {
        match io::stdout().write_all(bytes) {
            Err(source) if source.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::Io { path: "standard output".into(), source })
            }
            _ => Ok(()),
        }
    }
}

/// A summary for people: values with their labels.
#[derive(Default)]
pub struct Lines(Vec<(String, String)>);

impl Lines {
    pub fn add(&mut self, label: &str, value: impl ToString) {
        self.0.push((label.into(), value.to_string()));
    }

    /// Adds a line for each value, if there are any. Only the first shows the label.
    pub fn add_all(&mut self, label: &str, values: impl IntoIterator<Item = impl ToString>) {
        for (index, value) in values.into_iter().enumerate() {
            self.add(if index == 0 { label } else { "" }, value);
        }
    }

    fn to_text(&self) -> String {
        let width = self.0.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
        self.0.iter().map(|(label, value)| format!("{label:width$}  {}\n", printable(value))).collect()
    }
}

/// Replaces control characters, so that text from a file cannot send commands to the terminal.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\n' { '\u{fffd}' } else { c }).collect()
}
