//! The gardener's tools, used with the pointer on the built-in `valley`.

use bevy::math::Vec2;
use egui::{Key, Modifiers, Pos2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::driver::Driver;
use crate::drawing::{Raster, View};
use crate::paint::pixels::paint;
use crate::player::SeenPlant;
use crate::scene::{Scene, builtin};
use crate::stage::Stage;

const ASPECT: f32 = 16.0 / 9.0;

fn grown_valley() -> Driver {
    let mut driver = Driver::on(builtin::named(builtin::scenes(), "valley").unwrap().text);
    driver.seek(12.0);
    driver
}

fn place(driver: &Driver, point: Vec2) -> Pos2 {
    driver.on_picture(point.x / ASPECT, point.y)
}

/// Uses a tool at a point of the canvas, and stops the clock a little later.
fn act(driver: &mut Driver, tool: &str, point: Vec2) {
    let time = driver.editor().playback.time;
    driver.click(tool);
    let place = place(driver, point);
    driver.drag(place, place);
    driver.seek(time + 3.0);
}

/// What the pointer says there.
fn offer(driver: &mut Driver, point: Vec2) -> String {
    driver.harness.hover_at(place(driver, point));
    driver.settle();
    driver.harness.get_by_label("Picture").accesskit_node().description().unwrap_or_default()
}

fn plants_of<T>(driver: &Driver, layer: &str, read: impl Fn(&SeenPlant) -> T) -> Vec<T> {
    let layer = driver.scene().layer_named(layer);
    driver.frame().targets.plants.iter().filter(|plant| Some(plant.layer) == layer).map(read).collect()
}

fn picture(scene: Scene, time: f64) -> Raster {
    paint(&Stage::new(scene).draw_in(time, View::whole([320, 180].into())).unwrap())
}

#[test]
fn a_tree_is_pruned_and_felled_the_far_shore_is_planted_and_all_is_undone() {
    let mut driver = grown_valley();
    let (before, start) = (Scene::clone(&driver.editor().document.scene), driver.scene().clone());
    let roots = |driver: &Driver, layer| plants_of(driver, layer, |plant| plant.root);
    let (woods, right) = (roots(&driver, "woods"), roots(&driver, "right trees"));
    let crowns = plants_of(&driver, "left trees", |plant| plant.root + Vec2::Y * plant.bounds.height() * 0.5);
    let crown = crowns.iter().copied().find(|crown| crown.x > 0.05).unwrap();

    act(&mut driver, "Prune", crown);
    let (uncut, cut) = (picture(before.clone(), 15.0), picture(Scene::clone(&driver.editor().document.scene), 15.0));
    let changed: Vec<_> = (0..uncut.pixels.len()).filter(|&index| uncut.pixels[index] != cut.pixels[index]).collect();
    // The other trees, and their shadows, stay as they are.
    assert!(changed.len() > 10 && changed.iter().all(|index| index % 320 < 200), "{}", changed.len());
    assert_eq!(roots(&driver, "left trees").len(), crowns.len());

    act(&mut driver, "Fell", crown.with_y(crown.y * 0.6));
    assert_eq!(roots(&driver, "left trees").len(), crowns.len() - 1);
    assert_eq!((roots(&driver, "woods"), roots(&driver, "right trees")), (woods.clone(), right));

    let shore = *woods.iter().filter(|root| (root.x - 0.9).abs() < 0.2).min_by(|a, b| a.y.total_cmp(&b.y)).unwrap();
    let shore = shore + Vec2::Y * 0.004;
    act(&mut driver, "Plant", shore);
    let planted = plants_of(&driver, "planted on shore", |plant| (plant.root, plant.bounds.height()));
    assert!(matches!(planted[..], [(root, height)] if root.distance(shore) < 0.01 && height < 0.1), "{planted:?}");

    driver.click("Save");
    let replayed = picture(Scene::open(driver.path("scene.ron")).unwrap(), 21.0);
    assert!(replayed.pixels == picture(Scene::clone(&driver.editor().document.scene), 21.0).pixels);
    (0..3).for_each(|_| driver.press(Modifiers::COMMAND, Key::Z));
    assert_eq!(driver.scene(), &start);
}

#[test]
fn the_pointer_says_what_will_happen_or_why_nothing_can() {
    let mut driver = grown_valley();
    let (sky, lake, bank) = (Vec2::new(0.9, 0.97), Vec2::new(0.9, 0.25), Vec2::new(0.9, 0.03));
    driver.press(Modifiers::NONE, Key::Num2);
    assert_eq!(
        [sky, lake, bank].map(|point| offer(&mut driver, point)),
        ["There is no ground here", "Nothing roots in water", "Plant an oak"]
    );
    driver.click("Species to plant");
    driver.click("birch");
    assert_eq!(offer(&mut driver, bank), "Plant a birch");
    act(&mut driver, "Grove", lake);
    assert!(!driver.editor().document.is_dirty());
}

#[test]
fn a_tree_that_stands_alone_is_pruned_and_felled() {
    let mut driver = Driver::on(r#"(duration: 1, layers: [(name: "tree", figure: Species("oak"))])"#);
    let ink = |driver: &Driver| {
        let picture = picture(Scene::clone(&driver.editor().document.scene), driver.editor().playback.time);
        picture.pixels.iter().filter(|pixel| **pixel != [255; 4]).count()
    };
    let whole = ink(&driver);
    act(&mut driver, "Prune", Vec2::new(0.75, 0.5));
    assert!((whole / 3..whole).contains(&ink(&driver)), "{} of {whole}", ink(&driver));
    let foot = plants_of(&driver, "tree", |plant| plant.to_canvas.translation)[0];
    act(&mut driver, "Fell", foot + Vec2::Y * 0.03);
    assert_eq!(ink(&driver), 0);
}

#[test]
fn one_drag_fells_several_trees_which_leave_stumps() {
    let species = r#"[(figure: Species("spruce"), at: [(0.26, 0), (0.42, 0), (0.58, 0), (0.9, 0)])]"#;
    let mut driver =
        Driver::on(&format!("(duration: 1, layers: [(name: \"row\", figure: Forest(count: 4, species: {species}))])"));
    driver.click("Fell");
    driver.drag(driver.on_picture(0.1, 0.2), driver.on_picture(0.74, 0.2));
    driver.seek(5.0);
    assert_eq!(plants_of(&driver, "row", |_| ()).len(), 1);
    let picture = picture(Scene::clone(&driver.editor().document.scene), 5.0);
    let ink = |rows: std::ops::Range<usize>| rows.filter(|row| picture.pixels[row * 320 + 83] != [255; 4]).count();
    assert_eq!(ink(0..160), 0);
    assert!(ink(160..180) > 2);
    driver.press(Modifiers::COMMAND, Key::Z);
    assert!(driver.layer().events.is_empty());
}

#[test]
fn water_says_that_it_does_nothing_for_a_grown_tree() {
    let forest =
        r#"Forest(count: 1, size: 0.8, species: [(figure: Species("birch"), at: [(0.5, 0)])], life: (head_start: 60))"#;
    let mut driver = Driver::on(&format!("(layers: [(figure: {forest})])"));
    driver.click("Water");
    assert!(offer(&mut driver, Vec2::new(ASPECT / 2.0, 0.5)).contains("is grown"));
}

#[test]
fn a_tree_on_a_far_mountain_is_small_beside_it() {
    let mut driver =
        Driver::on(r#"(duration: 1, layers: [(name: "peaks", figure: Mountains(height: 0.4, band: (0.05, 0.3)))])"#);
    act(&mut driver, "Plant", Vec2::new(0.9, 0.1));
    let heights = plants_of(&driver, "planted on peaks", |plant| plant.bounds.height());
    assert!(matches!(heights[..], [height] if height < 0.4 / 20.0), "{heights:?}");
}

#[test]
fn dragged_land_and_water_leave_no_blank_strip() {
    let layers =
        r#"(name: "hills", figure: Hills(band: (0.4, 0.5), apron: false)), (name: "lake", figure: Water(on: "hills"))"#;
    let mut driver = Driver::on(&format!("(background: \"transparent\", duration: 1, layers: [{layers}])"));
    for (layer, from, to) in [("hills", (0.5, 0.45), (0.6, 0.55)), ("lake", (0.4, 0.2), (0.25, 0.1))] {
        driver.click(&format!("Layer {layer}"));
        driver.drag(driver.on_picture(from.0, from.1), driver.on_picture(to.0, to.1));
        assert!(driver.scene().layers[driver.scene().layer_named(layer).unwrap()].at.is_some());
        let picture = picture(Scene::clone(&driver.editor().document.scene), 1.0);
        assert!(picture.pixels[105 * 320..].iter().all(|pixel| pixel[3] > 200), "{layer}");
    }
    // A picture that fits cannot be panned away.
    let view = driver.frame().request.view;
    driver.click("Scene size, light, haze");
    driver.drag(driver.on_picture(0.5, 0.9), driver.on_picture(0.9, 0.9));
    assert!(driver.frame().request.view == view);
}

#[test]
fn a_layered_scene_starts_from_here_with_its_plants_grown() {
    let mut driver =
        Driver::on(r#"(duration: 4, layers: [(name: "tree", at: (0.2, 0), size: 0.5, figure: Species("birch"))])"#);
    act(&mut driver, "Plant", Vec2::new(1.3, 0.1));
    let grown = picture(Scene::clone(&driver.editor().document.scene), 30.0);
    driver.click("Start from here");
    assert!(picture(Scene::clone(&driver.editor().document.scene), 0.0).pixels == grown.pixels);
}
