//! Paints three moments of a scene into the working folder, with no window and no GPU.

use mathscape::{Error, Scene, Stage};

fn main() -> Result<(), Error> {
    let mut scene = Scene::open("three-trees")?;
    scene.set("size", "(960, 540)")?;
    let duration = scene.duration();
    let mut stage = Stage::new(scene);
    for (name, share) in [("young.png", 0.4), ("growing.png", 0.7), ("grown.png", 1.0)] {
        stage.render(duration * share)?.save_png(name)?;
        println!("{name}");
    }
    Ok(())
}
