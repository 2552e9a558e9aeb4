//! Growing a million live buds, against Bevy doing nothing but spawn and despawn them.

use bevy::prelude::*;
use mathscape::{Scene, Stage};

use crate::measure::{Bench, PROGRAM, report, seconds};

/// A bud's place, heading, order and age.
#[derive(Component, Clone, Copy, Default)]
#[expect(dead_code, reason = "only its size matters")]
struct BareBud(Vec2, Vec2, u32, u32);

/// The quickest way to do it: no commands, and one batch of spawns a step.
fn bare_loop(steps: u32) -> World {
    let mut world = World::new();
    let mut buds = vec![world.spawn(BareBud::default()).id()];
    for _ in 0..steps {
        buds.iter().for_each(|&bud| _ = world.despawn(bud));
        buds = world.spawn_batch(std::iter::repeat_n(BareBud::default(), 2 * buds.len())).collect();
    }
    world
}

fn scene(ramification: u32, steps: u32) -> String {
    format!("(layers: [(figure: Reffye(ramification: {ramification}, branch: [1], steps: {steps}))])")
}

pub fn run() {
    let doubling = Scene::from_ron(&scene(2, 20)).expect("a sound scene");
    let grow = || {
        let mut stage = Stage::new(doubling.clone());
        (stage.stats(doubling.duration()).expect("growth within the limits"), stage)
    };
    report("1,048,576 buds against the bare loop", "s", seconds(7, grow), seconds(7, || bare_loop(20)), 2.5);

    // Each in a process of its own, so that none starts with memory that another has warmed.
    let bench = Bench::new();
    let [none, fewer, more] = [0, 5, 6].map(|steps| {
        bench.write("plant.ron", &scene(10, steps));
        (seconds(9, || bench.run(PROGRAM, "stats plant.ron")), bench.peak_memory(PROGRAM, "stats plant.ron"))
    });
    report("a million buds against 100,000, beyond what one takes", "s", more.0 - none.0, fewer.0 - none.0, 12.0);
    report("their memory", "MiB", more.1 - none.1, fewer.1 - none.1, 12.0);
}

/// One step of a living forest in which every bud is awake to its light.
pub fn living() {
    let [fewer, more] = [100, 1000].map(|trees: u32| {
        let tree = "Reffye(ramification: 10, branch: [1, 1, 1, 0], steps: 99, roundness: 1, angle: 50)";
        let life = "life: (pace: 1, deep: 4, light: (density: 0.001))";
        let text = format!("(layers: [(figure: Forest(count: {trees}, size: 0.2, germination: 0, species: [(figure: {tree})], {life}))])");
        let (mut stage, mut time) = (Stage::new(Scene::from_ron(&text).expect("a sound scene")), 8.0);
        assert!(stage.stats(time).expect("growth within the limits").contains(&format!("\"buds\": {}", trees * 1000)));
        seconds(9, || {
            time += 1.0;
            stage.stats(time)
        })
    });
    report("a step with a million live buds against one with 100,000", "s", more, fewer, 12.0);
}
