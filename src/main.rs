//! The `mathscape` program.

#[cfg(not(target_family = "wasm"))]
fn main() -> std::process::ExitCode {
    mathscape::run_command_line()
}

/// The page starts the library's sandbox itself.
#[cfg(target_family = "wasm")]
fn main() {
    use mathscape as _;
}
