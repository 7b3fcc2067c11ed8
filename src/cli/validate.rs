use leadline::{Error, Result, Severity, ValidateJob};

use super::console::{Console, Lines};
use super::words::count;

pub fn run(job: &ValidateJob, console: &Console) -> Result<()> {
    let validation = leadline::validate(job)?;
    let errors = validation.findings.iter().filter(|finding| finding.severity == Severity::Error).count();
    let mut lines = Lines::default();
    validation
        .findings
        .iter()
        .enumerate()
        .for_each(|(index, finding)| lines.add(if index < errors { "error" } else { "warning" }, finding));
    if let Some(verified) = validation.signers_verified {
        lines.add(
            "checked",
            format!(
                "{} S-102 datasets, {} good signatures",
                count(validation.datasets),
                count(validation.signatures_verified)
            ),
        );
        let trust = if verified {
            "verified against the trusted root"
        } else {
            "UNVERIFIED: anyone can make a certificate with this name"
        };
        lines.add_all("signer", validation.signers.iter().map(|signer| format!("{signer} ({trust})")));
    }
    let verdict = if validation.valid { "valid" } else { "NOT valid" };
    lines.add("result", format!("{verdict}: {errors} errors, {} warnings", validation.findings.len() - errors));
    console.summary(&validation, &[], lines)?;
    if console.is_silent() {
        validation.findings.iter().enumerate().for_each(|(index, finding)| {
            console.note(if index < errors { "error" } else { "warning" }, &finding.to_string())
        });
    }
    if validation.valid { Ok(()) } else { Err(Error::Data(format!("{} is not valid", job.path.display()))) }
}
