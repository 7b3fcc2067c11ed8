//! The `leadline` program: flags in, a library call, words out.

mod cli;

fn main() -> std::process::ExitCode {
    // SAFETY: no other thread exists yet.
    unsafe {
        // Another PROJ's database would take the place of the one built in, and fail.
        std::env::remove_var("PROJ_DATA");
        std::env::remove_var("PROJ_LIB");
        // PROJ's own messages would only repeat ours, less clearly.
        std::env::set_var("PROJ_DEBUG", "0");
    }
    cli::run()
}
