//! Growing a million live buds, against Bevy doing nothing but spawn and despawn them.

use bevy::prelude::*;
use mathscape::{Scene, Stage};

use crate::measure::{Bench, PROGRAM, report, seconds};

/// A bud's place, heading, order and age.
#[derive(Component, Clone, Copy, Default)]
#[expect(dead_code, reason = "only its size matters")]
struct BareBud(Vec2, Vec2, u32, u32);

fn bare_loop(steps: u32) -> App {
    let mut app = App::new();
    app.add_systems(Update, |mut commands: Commands, buds: Query<(Entity, &BareBud)>| {
        for (entity, bud) in &buds {
            commands.entity(entity).despawn();
            commands.spawn(*bud);
            commands.spawn(*bud);
        }
    });
    app.world_mut().spawn(BareBud::default());
    (0..steps).for_each(|_| app.update());
    app
}

fn scene(ramification: u32, steps: u32) -> String {
    format!("(layers: [(figure: Reffye(ramification: {ramification}, branch: [1], steps: {steps}))])")
}

fn grow(ramification: u32, steps: u32) -> f64 {
    let scene = Scene::from_ron(&scene(ramification, steps)).expect("a sound scene");
    seconds(5, || {
        let mut stage = Stage::new(scene.clone());
        (stage.stats(scene.duration()).expect("growth within the limits"), stage)
    })
}

pub fn run() {
    report("1,048,576 buds against the bare loop", "s", grow(2, 20), seconds(5, || bare_loop(20)), 2.5);
    report("a million buds against 100,000", "s", grow(10, 6), grow(10, 5), 12.0);
    let bench = Bench::new();
    let [none, fewer, more] = [0, 5, 6].map(|steps| {
        bench.write("plant.ron", &scene(10, steps));
        bench.peak_memory(PROGRAM, "stats plant.ron")
    });
    report("their memory above that of one bud", "MiB", more - none, fewer - none, 12.0);
}
