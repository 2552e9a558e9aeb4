//! The `mathscape` program.

fn main() -> std::process::ExitCode {
    mathscape::run_command_line()
}
