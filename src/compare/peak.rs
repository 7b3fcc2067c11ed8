//! The most memory that this process holds during one run, where the system can tell.

/// Begins the measure anew, from as little as the process can give back.
#[allow(unsafe_code)]
pub fn reset() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes no pointer, and is safe to call from any thread.
    unsafe {
        libc::malloc_trim(0);
    }
    // Elsewhere there is no measure either.
    let _ = std::fs::write("/proc/self/clear_refs", "5");
}

pub fn megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}
