//! Saving and exporting never ruin a file that a scene is made from.

use std::fs;

use egui::{Key, Modifiers};

use super::driver::Driver;
use crate::figures::Figure;
use crate::sandbox::commands::apply_all;
use crate::sandbox::intent::Intent;
use crate::scene::Scene;

const PLANT: &str = "Reffye(steps: 4)\n";
/// Names the file that the driver opens.
const USER: &str = r#"(layers: [(figure: Species("scene.ron"))])"#;

fn plant_of_user(driver: &Driver) -> Figure {
    Scene::open(driver.path("user.ron")).unwrap().expanded.layers[0].figure.clone()
}

fn save_as(driver: &mut Driver, name: &str) {
    driver.click("Save as");
    driver.type_text(name);
    driver.press(Modifiers::NONE, Key::Enter);
}

#[test]
fn an_edited_species_file_stays_a_species_file() {
    let mut driver = Driver::with_files(PLANT, &[("user.ron", USER)]);
    driver.click("Layer Reffye");
    driver.slide("irregularity");
    driver.click("Save");
    assert_eq!(driver.read("scene.ron"), "Reffye(steps: 4, jitter: 1)\n");
    assert_eq!(plant_of_user(&driver), driver.layer().figure);
    save_as(&mut driver, "copy");
    assert_eq!(driver.read("copy.ron"), driver.read("scene.ron"));
}

#[test]
fn a_species_that_names_another_can_be_customised_and_saved() {
    let mut driver = Driver::with_files("Species(\"base.ron\")\n", &[("user.ron", USER), ("base.ron", PLANT)]);
    driver.harness.state_mut().selected = Some(0);
    driver.settle();
    driver.click("Customise this plant");
    driver.click("Save");
    assert_eq!(driver.read("scene.ron"), PLANT);
}

#[test]
fn a_recovered_species_is_saved_as_one() {
    let mut driver = Driver::with_files(PLANT, &[("user.ron", USER)]);
    driver.click("Layer Reffye");
    driver.slide("irregularity");
    let edited = driver.layer().figure.clone();
    let mut driver = driver.restarted();
    for label in ["Recover them", "Save", "Save and keep a copy"] {
        driver.click(label);
    }
    assert_eq!(plant_of_user(&driver), edited);
}

#[test]
fn what_a_species_file_cannot_hold_is_saved_under_another_name() {
    let edits: [&[&str]; 3] = [&["Reroll"], &["Add layer", "sky"], &["Hide Reffye"]];
    for (labels, is_recovered) in edits.into_iter().zip([false, false, true]) {
        let mut driver = Driver::on(PLANT);
        labels.iter().for_each(|label| driver.click(label));
        let edited = driver.scene().clone();
        if is_recovered {
            driver = driver.restarted();
            driver.click("Recover them");
        }
        for label in ["Save", "Save under another name", "Use this name"] {
            driver.click(label);
        }
        assert_eq!(driver.read("scene.ron"), PLANT);
        assert_eq!(Scene::open(driver.path("scene-scene.ron")).unwrap().composition, edited);
    }
}

#[test]
fn a_scene_is_not_saved_over_any_species_file() {
    let scene = r#"(layers: [(figure: Species("used.ron"))])"#;
    let mut driver = Driver::with_files(scene, &[("used.ron", PLANT), ("other.ron", PLANT)]);
    for (name, reason) in [("used.ron", "takes a plant from"), ("other.ron", "holds one plant")] {
        save_as(&mut driver, name);
        assert!(driver.shows(reason));
        driver.click("Cancel");
        let path = driver.path(name);
        assert!(driver.harness.state_mut().document.save(&path).is_err());
        assert_eq!(driver.read(name), PLANT);
        driver.click("Reroll");
    }
}

#[test]
fn an_export_does_not_replace_what_the_scene_comes_from() {
    let scene = r#"(size: (32, 18), duration: 0.1, layers: [(figure: Species("./plant.svg"))])"#;
    let mut driver = Driver::with_files(scene, &[("plant.svg", PLANT)]);
    let is_refused = |driver: &mut Driver, format: &str, name: &str| {
        driver.click("Export");
        driver.click(format);
        driver.harness.state_mut().export.options.path = driver.path(name).display().to_string();
        driver.settle();
        let is_explained = driver.shows("which the export would replace") && !driver.shows("Replace what is there");
        apply_all(driver.harness.state_mut(), [Intent::StartExport, Intent::CloseDialog, Intent::DismissNotice]);
        let is_started = driver.editor().export.is_running();
        driver.wait_for("the export", |driver| !driver.editor().export.is_running());
        driver.settle();
        assert_ne!(is_explained, is_started);
        !is_started
    };
    assert!(is_refused(&mut driver, "PNG", "scene.ron") && is_refused(&mut driver, "SVG", "plant.svg"));
    assert!(!is_refused(&mut driver, "PNG", "out/frame_00000.png"));

    let picture = driver.path("out/frame_00000.png");
    let before = fs::read(&picture).unwrap();
    driver.harness.state_mut().open(&picture);
    driver.click("Reroll");
    assert!(is_refused(&mut driver, "Sheet", "out/../out/frame_00000.png"));
    let mut driver = driver.restarted();
    driver.click("Recover them");
    assert!(is_refused(&mut driver, "Frames", "out"));
    assert_eq!(fs::read(&picture).unwrap(), before);
}
