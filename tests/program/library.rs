//! The library inside another Bevy app.

use bevy::prelude::*;
use mathscape::{Bud, MathscapePlugin, Playhead, SceneRoot};

use crate::support::Folder;

fn update_until(app: &mut App, buds: usize) {
    let start = std::time::Instant::now();
    while app.world_mut().query::<&Bud>().iter(app.world()).len() != buds {
        assert!(start.elapsed().as_secs() < 60, "waited in vain for {buds} buds");
        app.update();
    }
}

#[test]
fn an_app_loads_a_scene_as_an_asset_and_queries_its_buds() {
    let folder = Folder::new();
    folder.write("scenes/a.ron", "(layers: [(grow: (0, 5), figure: Species(\"../fork.ron\"))])");
    folder.write("fork.ron", "Reffye(branch: [1], steps: 4)");
    let mut app = App::new();
    app.add_plugins((
        MinimalPlugins,
        AssetPlugin { file_path: folder.path("").display().to_string(), ..default() },
        MathscapePlugin,
    ));
    let scene = app.world().resource::<AssetServer>().load("scenes/a.ron");
    let roots =
        [5.0, 3.0].map(|time| app.world_mut().spawn((SceneRoot(scene.clone()), Playhead { time, speed: 0.0 })).id());
    update_until(&mut app, 16 + 4);
    app.world_mut().despawn(roots[1]);
    app.world_mut().get_mut::<Playhead>(roots[0]).unwrap().time = 2.0;
    update_until(&mut app, 2);
    assert!(
        app.world_mut()
            .query::<&Bud>()
            .iter(app.world())
            .all(|bud| bud.order() == 1 && bud.place().y > 1.0 && bud.heading().y > 0.8)
    );
}
