//! Every speed figure in `docs/performance.md`, each as a ratio to a peer or a baseline in one run.
//!
//! `cargo bench` runs them all; `cargo bench -- NAME...` runs some.

mod buds;
mod landscape;
mod last_release;
mod measure;
mod output;
mod real_time;
mod rewriting;

const BENCHMARKS: &[(&str, fn())] = &[
    ("buds", buds::run),
    ("living", buds::living),
    ("rewriting", rewriting::run),
    ("tree", output::tree),
    ("valley", output::valley),
    ("scaling", output::scaling),
    ("poster", output::poster),
    ("plot", output::plot),
    ("game", output::game),
    ("dense", real_time::dense),
    ("step-back", real_time::step_back),
    ("waits", real_time::waits),
    ("gpu", real_time::gpu),
    ("land", landscape::land),
    ("woods", landscape::woods),
    ("strokes", landscape::strokes),
    ("vista", landscape::painting),
    ("vista-window", landscape::window),
    ("last-release", last_release::run),
];

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, run) in
        BENCHMARKS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n{name}");
        run();
    }
}
