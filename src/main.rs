//! The `leadline` program: flags in, a library call, words out.

mod cli;

fn main() -> std::process::ExitCode {
    // SAFETY: no other thread exists yet.
    unsafe {
        // A limit on the size of files then fails a write, as a full disk does, instead of ending the process.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    // Batches come and go by the thousand. Without this, glibc hands their pages back and faults them in again.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: as above.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_TOP_PAD, 4 << 20);
    }
    cli::run()
}
