//! Another Bevy app loads a scene through its asset server, spawns it, and queries the buds.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use mathscape::{Bud, MathscapePlugin, Playhead, SceneRoot};

fn main() -> AppExit {
    let assets = AssetPlugin { file_path: concat!(env!("CARGO_MANIFEST_DIR"), "/assets").into(), ..default() };
    App::new()
        .add_plugins((MinimalPlugins, assets, MathscapePlugin))
        // A quarter of a second a frame, so that the example does not have to wait for the trees.
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(250)))
        .add_systems(Startup, plant)
        .add_systems(Update, watch_buds)
        .run()
}

fn plant(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(SceneRoot(assets.load("scenes/three-trees.ron")));
}

fn watch_buds(playhead: Single<&Playhead>, buds: Query<&Bud>, mut exit: MessageWriter<AppExit>) {
    let Some(highest) = buds.iter().max_by(|a, b| a.place().y.total_cmp(&b.place().y)) else { return };
    println!("{:4.1} s: {:5} live buds; the highest is of order {}", playhead.time, buds.iter().len(), highest.order());
    if playhead.time >= 8.0 {
        exit.write(AppExit::Success);
    }
}
