//! What the unit tests share.

use proptest::test_runner::{Config, RngSeed};

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1993), failure_persistence: None, ..Config::default() }
}

pub fn stage(scene: &str) -> crate::Stage {
    crate::Stage::new(crate::Scene::from_ron(scene).unwrap_or_else(|error| panic!("{error}")))
}
