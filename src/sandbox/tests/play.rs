//! Inventing, editing and breeding species, and the first start.

use egui::accesskit::Role;
use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::driver::Driver;

use crate::invent::{Kind, invent};
use crate::scene::{Scene, builtin};

const GROVE: &str = r#"(duration: 1, layers: [(name: "grove", figure: Forest(count: 1, size: 0.6, species: [(figure: Species("oak"))]))])"#;

#[test]
fn the_world_goes_on_after_growth_but_a_still_one_stops() {
    for (wind, goes_on) in [("()", true), ("None", false)] {
        let layers = "[(figure: Reffye(steps: 3))]";
        let mut driver = Driver::on(&format!("(size: (160, 90), duration: 0.2, wind: {wind}, layers: {layers})"));
        driver.press(Modifiers::NONE, Key::Home);
        assert_eq!((driver.editor().playback.time, driver.editor().playback.playing), (0.0, false));
        driver.press(Modifiers::NONE, Key::Space);
        driver.wait_for("the end", |driver| driver.editor().playback.time > 0.5 || !driver.editor().playback.playing);
        assert_eq!(driver.editor().playback.playing, goes_on);
    }
}

#[test]
fn three_hints_show_at_the_first_start_alone() {
    let driver = Driver::on(GROVE);
    std::fs::remove_dir_all(driver.path("user-data")).unwrap();
    let hints = |driver: &Driver| driver.harness.query_all_by_label("Got it").count();
    let mut driver = driver.restarted();
    driver.settle();
    assert_eq!(hints(&driver), 3);
    // A click would plant now, so the hint about clicking a tree waits.
    driver.press(Modifiers::NONE, Key::Num2);
    assert_eq!(hints(&driver), 1);
    driver.press(Modifiers::NONE, Key::Num1);
    assert_eq!(hints(&driver), 2);
    assert_eq!(hints(&driver.restarted()), 0);
}

#[test]
fn surprise_me_offers_six_scenes_and_keeps_what_is_locked() {
    let mut driver =
        Driver::on(&invent(3, Some(Kind::Alps), None).text.replace("duration", "size: (160, 90), duration"));
    let before = driver.scene().clone();
    let locked = before.layers.iter().position(|layer| layer.figure.kind() == "Mountains").unwrap();
    let name = &before.layers[locked].name;
    driver.click(&format!("Lock {name}"));
    driver.press(Modifiers::NONE, Key::S);
    driver.harness.run_steps(8);
    let offers: Vec<_> =
        driver.harness.query_all_by_role(Role::Button).filter(|node| node.rect().height() > 150.0).collect();
    assert_eq!(offers.len(), 6);
    offers[0].click_accesskit();
    driver.settle();
    let (after, kept) = (driver.scene(), driver.scene().layer_named(name).unwrap());
    assert_eq!(
        (&after.layers[kept].figure, after.layer_key(kept)),
        (&before.layers[locked].figure, before.layer_key(locked))
    );
    let unchanged = after.layers.iter().filter(|new| before.layers.iter().any(|old| old.figure == new.figure));
    assert!(unchanged.count() * 2 < after.layers.len());
}

#[test]
fn a_clicked_tree_s_species_is_edited_and_saved_for_other_scenes() {
    let mut driver = Driver::on(GROVE);
    let crown = driver.frame().targets.plants[0].bounds.center();
    let crown = driver.on_picture(crown.x * 9.0 / 16.0, crown.y);
    driver.drag(crown, crown);
    driver.slide("limb angle");
    let forest = driver.editor().document.scene.expanded.layers[0].forest().unwrap().clone();
    assert_ne!(Some(&forest.species[0].figure), builtin::plant("oak"));
    driver.click("Save as species");
    driver.type_text("wide oak");
    driver.click("Also as a file…");
    driver.press(Modifiers::NONE, Key::Enter);
    let (wide, oak) = (Some(&forest.species[0].figure), builtin::plant("oak"));
    assert_eq!(Scene::open(driver.path("wide oak.ron")).unwrap().expanded.layers[0].figure.plant(), wide);
    assert_eq!(Vec::from_iter(driver.scene().species.keys()), ["wide oak"]);

    // Another scene offers both, and takes the new one inside it.
    std::fs::write(driver.path("scene.ron"), "()").unwrap();
    driver.harness.state_mut().user_data.clear();
    let mut driver = driver.restarted();
    for (name, across) in [("wide oak", 0.3), ("oak", 0.7)] {
        for label in ["Plant", "Species to plant", name] {
            driver.click(label);
        }
        driver.drag(driver.on_picture(across, 0.1), driver.on_picture(across, 0.1));
    }
    driver.click("Add layer");
    assert!(driver.shows("wide oak"));
    let elsewhere = Scene::from_ron(&driver.scene().to_ron()).unwrap();
    assert!(
        elsewhere.expanded.layers[0].forest().unwrap().species.iter().map(|entry| Some(&entry.figure)).eq([wide, oak])
    );
}

#[test]
fn two_plants_are_bred_and_a_child_is_taken() {
    let mut driver = Driver::on(r#"(size: (160, 90), layers: [(name: "tree", figure: Species("oak"))])"#);
    for label in ["Layer tree", "Variations", "Breed", "birch", "Offspring 2"] {
        driver.click(label);
    }
    let child = &driver.editor().document.scene.expanded.layers[0].figure;
    let [oak, birch] = ["oak", "birch"].map(|name| builtin::plant(name).unwrap());
    assert!(child.plant() != Some(oak) && child.plant() != Some(birch) && child.kind() == "Reffye");
}
