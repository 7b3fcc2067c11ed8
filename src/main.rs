//! The `leadline` program.

fn main() -> std::process::ExitCode {
    let program = std::env::current_exe().unwrap_or_else(|_| "leadline".into());
    // The shells of Windows leave wildcards to the program.
    leadline::run_program(wild::args_os(), &program).into()
}
