//! Times work, and reports ratios against their targets.

use std::process::{Command, Stdio};
use std::time::Instant;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_mathscape");

/// The fastest of several runs, in seconds. What `work` returns is dropped outside the timing.
pub fn seconds<T>(runs: u32, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        let _result = std::hint::black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(once).fold(f64::MAX, f64::min)
}

/// A scratch folder to run whole programs in.
pub struct Bench(pub tempfile::TempDir);

impl Bench {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a scratch folder"))
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).expect("a scratch file");
    }

    /// What the program printed, or `None` if it is not installed.
    pub fn run(&self, program: &str, arguments: &str) -> Option<String> {
        let output =
            Command::new(program).args(arguments.split(' ')).current_dir(&self.0).stdin(Stdio::null()).output().ok()?;
        assert!(output.status.success(), "{program} {arguments}: {}", String::from_utf8_lossy(&output.stderr));
        Some(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    /// The program's peak memory in MiB, by GNU time; not a number where that is missing.
    pub fn peak_memory(&self, program: &str, arguments: &str) -> f64 {
        let timed =
            Command::new("time").args(["-f", "%M", program]).args(arguments.split(' ')).current_dir(&self.0).output();
        let kibibytes =
            timed.ok().and_then(|output| String::from_utf8_lossy(&output.stderr).lines().last()?.parse::<f64>().ok());
        kibibytes.unwrap_or(f64::NAN) / 1024.0
    }
}

/// Prints `ours / baseline`, which should be at most `target`.
pub fn report(what: &str, unit: &str, ours: f64, baseline: f64, target: f64) {
    let ratio = ours / baseline;
    let verdict = if ratio.is_nan() {
        "not measured"
    } else if ratio <= target {
        "met"
    } else {
        "MISSED"
    };
    println!(
        "  {what}: {ours:.3} {unit} against {baseline:.3} {unit}, ratio {ratio:.3} (target {target:.3}: {verdict})"
    );
}
