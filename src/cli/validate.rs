use crate::{Defect, Error, Result, Severity, ValidateJob};

use super::console::{Console, Lines};
use super::words::count;

fn label(finding: &Defect) -> &'static str {
    if finding.severity == Severity::Error { "error" } else { "warning" }
}

pub fn run(job: &ValidateJob, console: &Console) -> Result<()> {
    let validation = crate::validate(job)?;

    let mut lines = Lines::default();
    for finding in &validation.findings {
        lines.add(label(finding), finding);
    }
    if let Some(verified) = validation.signers_verified {
        let datasets = count(validation.datasets);
        let signatures = count(validation.signatures_verified);
        lines.add("checked", format!("{datasets} S-102 datasets, {signatures} good signatures"));
        let trust = if verified {
            "verified against the trusted root"
        } else {
            "UNVERIFIED: anyone can make a certificate with this name"
        };
        lines.add_all("signer", validation.signers.iter().map(|signer| format!("{signer} ({trust})")));
    }
    if validation.signers_verified.is_none() && validation.datasets > 1 {
        lines.add("checked", format!("{} S-102 datasets", count(validation.datasets)));
    }
    let errors = validation.findings.iter().filter(|finding| finding.severity == Severity::Error).count();
    let verdict = if validation.valid { "valid" } else { "NOT valid" };
    lines.add("result", format!("{verdict}: {errors} errors, {} warnings", validation.findings.len() - errors));

    console.summary(&validation, &validation.notices, lines)?;
    if console.is_silent() {
        for finding in &validation.findings {
            console.note(label(finding), &finding.to_string());
        }
    }
    if validation.valid { Ok(()) } else { Err(Error::Data(format!("{} is not valid", job.path.display()))) }
}
