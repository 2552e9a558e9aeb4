//! Drives the real panels, without a window.

mod driver;
mod explain;
mod failures;
mod files;
mod garden;
mod landscape;
mod play;
mod sharing;
mod thumbnails;
mod window;

use std::fs;
use std::sync::Arc;

use egui::accesskit::Role;
use egui::os::OperatingSystem;
use egui::{Key, Modifiers, Pos2, vec2};
use egui_kittest::kittest::Queryable;

use self::driver::Driver;
use super::editing::Document;
use crate::figures::Figure;
use crate::plants::Plant;
use crate::scene::{Layer, Scene};

const TREE: &str =
    r#"(size: (160, 90), duration: 1, layers: [(name: "tree", at: (0.5, 0.1), size: 0.6, figure: Reffye(steps: 4))])"#;

#[test]
fn a_scene_is_built_saved_and_reopened() {
    let mut driver = Driver::on("()");
    for preset in ["oak", "sky"] {
        driver.click("Add layer");
        driver.click(preset);
    }
    assert_eq!(driver.scene().layers.iter().map(Layer::label).collect::<Vec<_>>(), ["sky", "oak"]);
    assert!(driver.shows("scene •"));
    driver.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    driver.type_text("mine");
    driver.press(Modifiers::NONE, Key::Enter);
    let built = driver.scene().clone();
    assert!(!driver.shows("•") && fs::read_to_string(driver.path("mine.ron")).unwrap().len() < 300);

    driver.press(Modifiers::COMMAND, Key::N);
    driver.click("A blank scene");
    assert!(driver.scene().layers.is_empty());
    driver.click("Gallery");
    driver.click("mine.ron");
    assert_eq!(driver.scene(), &built);
}

#[test]
fn a_drag_of_a_slider_is_one_step_to_undo() {
    let mut driver = Driver::on(TREE);
    driver.click("Layer tree");
    let before = driver.scene().clone();
    driver.slide("irregularity");
    assert!(matches!(driver.layer().figure.plant(), Some(Plant::Reffye(plant)) if plant.jitter == 1.0));
    driver.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(driver.scene(), &before);
    assert!(!driver.editor().document.history.can_undo());
    driver.click("Redo");
    assert_ne!(driver.scene(), &before);
}

#[test]
fn looking_at_any_layer_changes_nothing() {
    for builtin in crate::scene::builtin::scenes() {
        let mut driver = Driver::on("()");
        // The picture is not needed, and hidden layers are quick.
        let mut scene = Scene::from_ron(builtin.text).unwrap().composition;
        scene.layers.iter_mut().for_each(|layer| layer.hidden = true);
        driver.harness.state_mut().document = Document::new("test", Scene::from_ron(&scene.to_ron()).unwrap());
        driver.harness.state_mut().playback.seek(0.0);
        for layer in (0..scene.layers.len()).map(Some).chain([None]) {
            driver.harness.state_mut().selected = layer;
            driver.harness.run_steps(2);
        }
        assert!(!driver.editor().document.is_dirty(), "{}", builtin.name);
    }
}

#[test]
fn a_layer_is_picked_moved_scaled_and_turned_on_the_canvas() {
    let mut driver = Driver::on(TREE);
    driver.drag(driver.on_picture(0.5, 0.15), driver.on_picture(0.3, 0.25));
    assert!(driver.layer().at.unwrap().abs_diff_eq([0.3, 0.2].into(), 0.002), "{:?}", driver.layer().at);

    let top_right = |driver: &Driver| {
        let placement = driver.editor().player.frame.as_ref().unwrap().placements[0];
        let corner = placement.transform.transform_point2(placement.extent.bounds.max);
        driver.on_picture(corner.x * 9.0 / 16.0, corner.y)
    };
    let root = driver.on_picture(0.3, 0.2);
    driver.drag(top_right(&driver), root.lerp(top_right(&driver), 0.5));
    assert!((driver.layer().size.unwrap() - 0.3).abs() < 0.005);

    let knob = Pos2::new(root.x, top_right(&driver).y - 24.0);
    driver.drag(knob, root - vec2(100.0, 0.0));
    assert!((driver.layer().turn - 90.0).abs() < 1.0, "{}", driver.layer().turn);
}

#[test]
fn the_ring_orbits_a_plant_and_leaves_it_in_place() {
    let mut driver = Driver::on(TREE);
    driver.click("Layer tree");
    let before = driver.layer().clone();
    let side = driver.on_picture(before.at.unwrap().x, before.at.unwrap().y) + vec2(46.0, -34.0);
    driver.drag(side, side + vec2(100.0, 50.0));
    assert_eq!(driver.layer(), &crate::scene::Layer { yaw: Some(60.0), tilt: Some(30.0), ..before });
}

#[test]
fn the_hour_is_a_slider_above_any_layer_and_a_setting_can_be_taken_from_it() {
    let mut driver = Driver::on(r#"(daylight: (), size: (160, 90), layers: [(name: "sky", figure: Sky())])"#);
    driver.click("Layer sky");
    driver.slide("hour");
    assert_eq!(driver.scene().daylight.map(|daylight| daylight.hour), Some(24.0));
    let glow = |driver: &Driver| driver.layer().figure.get::<crate::land::sky::Sky>()?.glow.own;
    driver.click("Set sun's glow");
    assert_eq!(glow(&driver), Some(0.5));
    driver.click("Leave sun's glow to daylight");
    assert_eq!(glow(&driver), None);
}

#[test]
fn long_catching_up_shows_its_step_and_can_be_stopped_there() {
    let forest =
        "Forest(count: 3, species: [(figure: Reffye(steps: 3))], life: (pace: 10, light: (), generations: ()))";
    let mut driver = Driver::on(&format!("(size: (160, 90), layers: [(figure: {forest})])"));
    driver.harness.state_mut().playback.seek(99_999.0);
    driver.wait_for("the progress", |driver| driver.shows(" of 999990"));
    driver.click("Stop here");
    let reached = driver.editor().player.frame.as_ref().unwrap().request.time;
    assert!(reached == driver.editor().playback.time && reached < 99_999.0 && !driver.shows("Growing"), "{reached}");
}

#[test]
fn keyframes_are_set_from_the_inspector() {
    let mut driver = Driver::on(TREE);
    driver.click("Layer tree");
    driver.click("Keyframe irregularity");
    driver.harness.state_mut().playback.seek(0.0);
    driver.slide("irregularity");
    let track = &driver.scene().keyframes[0];
    assert_eq!((track.path.as_str(), &track.keys[..]), ("layers.tree.figure.jitter", &[(0.0, 1.0), (1.0, 0.0)][..]));
}

#[test]
fn a_variation_changes_only_its_layer_s_seed() {
    let mut driver = Driver::on(TREE);
    driver.click("Layer tree");
    let before = driver.layer().clone();
    driver.click("Variations");
    driver.click("Seed 3");
    assert!(driver.layer().seed.is_some());
    assert_eq!(Layer { seed: None, ..driver.layer().clone() }, before);
}

#[test]
fn saving_changes_only_what_was_edited_and_does_not_ask() {
    let text =
        "// Mine.\r\n(\r\n  layers: [ (name: \"tree\", /* young */ figure: Reffye(jitter: 0.10, steps:4)) ],\r\n)";
    let mut driver = Driver::on(text);
    driver.click("Layer tree");
    driver.slide("irregularity");
    driver.click("Save");
    assert_eq!(driver.read("scene.ron"), text.replace("0.10", "1"));
    assert!(!driver.path("scene.ron.bak").exists());
}

#[test]
fn a_warning_s_button_applies_its_hint() {
    let mut driver =
        Driver::on(r#"(layers: [(figure: LSystem(axiom: "F-G-G", rules: ["F -> F-G+F+G-F", "G -> GG"]))])"#);
    driver.click("Layer LSystem");
    driver.click("Apply the hint");
    assert!(matches!(driver.layer().figure.plant(), Some(Plant::LSystem(system)) if system.draws == "G"));
    assert!(!driver.shows("looks like a step"));
}

#[test]
fn a_palette_is_pasted_or_opened_onto_the_selected_layer() {
    let mut driver = Driver::with_files("(layers: [(figure: Rug(order: 3))])", &[("two.hex", "ff0000\n0000ff\n")]);
    driver.click("Layer Rug");
    driver.harness.event(egui::Event::Paste("https://coolors.co/264653-2a9d8f".into()));
    driver.settle();
    assert!(driver.scene().to_ron().contains(r##"["#264653", "#2a9d8f"]"##));
    driver.click("Open");
    driver.click("two.hex");
    assert!(driver.scene().to_ron().contains(r##"["#ff0000", "#0000ff"]"##));
}

#[test]
fn a_model_of_cpfg_opens_with_its_view() {
    let files = [
        ("m.l", "Lsystem: 1\nderivation length: 2\nAxiom: F\nF --> F[+F]\nendlsystem\n"),
        ("m.v", "angle factor: 12\n"),
    ];
    let mut driver = Driver::with_files("()", &files);
    driver.click("Open");
    driver.click("m.l");
    assert!(
        matches!(driver.layer().figure.plant(), Some(Plant::LSystem(system)) if (system.steps, system.angle) == (2, 30.0))
    );
}

#[test]
fn files_saved_by_renaming_are_reloaded_again_and_again() {
    let mut driver = Driver::on("()");
    let replace = |driver: &Driver, name: &str, text: &str| {
        fs::write(driver.path("next"), text).unwrap();
        fs::rename(driver.path("next"), driver.path(name)).unwrap();
    };
    let buds = |driver: &Driver| driver.editor().player.frame.as_ref().unwrap().buds;
    replace(&driver, "scene.ron", "(duration: 1, layers: [(figure: Species(\"tree.ron\"))])");
    driver.wait_for("the missing species", |driver| driver.shows("cannot read the species file"));
    for steps in 1..=3 {
        replace(&driver, "tree.ron", &format!("Reffye(branch: [1], steps: {steps})"));
        driver.wait_for("the new species", |driver| buds(driver) == 1 << steps);
    }
    replace(&driver, "scene.ron", "(layers: [(figure: Refye())])");
    driver.wait_for("the error", |driver| driver.shows("did you mean `Reffye`?"));
    assert_eq!(buds(&driver), 8);
}

#[test]
fn past_a_limit_the_last_good_picture_stays() {
    let mut driver = Driver::on(TREE);
    let good = driver.editor().player.frame.clone().unwrap();
    driver.harness.state_mut().document.edit(|scene| {
        scene.layers[0].figure = Figure::Scenery(crate::forest::Forest { count: u32::MAX, ..Default::default() }.into())
    });
    driver.settle();
    assert!(driver.shows("past the limit") && Arc::ptr_eq(&good, driver.editor().player.frame.as_ref().unwrap()));
}

#[test]
fn unsaved_work_is_asked_about_and_offered_again_after_a_crash() {
    let mut driver = Driver::on(TREE);
    driver.click("Reroll");
    driver.press(Modifiers::COMMAND, Key::Q);
    driver.click("Cancel");
    assert!(!driver.editor().has_quit);
    assert!(!Driver::in_folder(driver.folder.clone()).shows("Recover them"));

    let (edited, folder) = (driver.scene().clone(), driver.folder.clone());
    drop(driver);
    let mut driver = Driver::in_folder(folder.clone());
    driver.click("Recover them");
    assert!(driver.scene() == &edited && driver.editor().document.is_dirty());
    driver.press(Modifiers::COMMAND, Key::Q);
    driver.click("Discard them");
    assert!(driver.editor().has_quit);
    drop(driver);
    assert!(!Driver::in_folder(folder).shows("Recover them"));
}

#[test]
fn on_a_mac_backspace_deletes_the_layer() {
    for (system, layers_left) in [(OperatingSystem::Nix, 1), (OperatingSystem::Mac, 0)] {
        let mut driver = Driver::on(TREE);
        driver.harness.ctx.set_os(system);
        driver.click("Layer tree");
        driver.press(Modifiers::NONE, Key::Backspace);
        assert_eq!(driver.scene().layers.len(), layers_left);
    }
}

#[test]
fn quitting_asks_about_unsaved_work_even_from_a_dialog() {
    let mut driver = Driver::on(TREE);
    driver.click("Reroll");
    driver.click("Shortcuts");
    driver.press(Modifiers::COMMAND, Key::Q);
    assert!(driver.shows("Save them") && !driver.editor().has_quit);
}

#[test]
fn an_export_can_be_cancelled_and_leaves_nothing() {
    let mut driver = Driver::on(&TREE.replace("duration: 1", "duration: 9999"));
    for label in ["Export", "GIF", "Start", "Cancel the export"] {
        driver.click(label);
    }
    driver.wait_for("the end", |driver| driver.shows("was cancelled"));
    assert_eq!(fs::read_dir(driver.folder.path()).unwrap().count(), 2);
}

#[test]
fn nothing_is_cut_off_in_a_small_window() {
    // The second is 1280x720 at double scale.
    for size in [vec2(1280.0, 720.0), vec2(640.0, 360.0)] {
        let mut driver = Driver::on(TREE);
        driver.click("Layer tree");
        driver.harness.set_size(size);
        driver.settle();
        for key in [None, Some(Key::G), Some(Key::A), Some(Key::V), Some(Key::F1), Some(Key::E), Some(Key::O)] {
            key.into_iter().for_each(|key| {
                driver.press(if matches!(key, Key::E | Key::O) { Modifiers::COMMAND } else { Modifiers::NONE }, key)
            });
            for role in [Role::Button, Role::Slider, Role::SpinButton, Role::Label, Role::TextInput] {
                let outside = driver
                    .harness
                    .query_all_by_role(role)
                    .find(|node| node.rect().left() < 0.0 || node.rect().right() > size.x);
                assert!(outside.is_none(), "{size} {key:?} {outside:?}");
            }
            key.into_iter().for_each(|_| driver.click("Close"));
        }
    }
}

#[test]
fn a_planted_seed_is_an_event_that_grows_and_can_be_undone() {
    let mut driver = Driver::on("(size: (160, 90), duration: 2)");
    driver.click("Plant");
    let ground = driver.on_picture(0.8, 0.1);
    driver.drag(ground, ground);
    assert_eq!(driver.layer().events.len(), 1);
    driver.click("Select");
    driver.harness.state_mut().playback.seek(2.5);
    driver.harness.state_mut().tools.probe.shows_buds = true;
    driver.settle();
    let frame = driver.editor().player.frame.clone().unwrap();
    let crate::drawing::Item::Marks(overlay) = &frame.drawing.draw_layers[1].items[0] else { panic!() };
    assert!(frame.buds > 1 && overlay.marks.len() == frame.buds);

    let bud = overlay.marks.end[0].a;
    driver.harness.hover_at(driver.on_picture(bud.x * 9.0 / 16.0, bud.y));
    driver.wait_for("the bud's card", |driver| driver.shows("bud of order"));
    driver.press(Modifiers::COMMAND, Key::Z);
    assert!(driver.scene().layers.is_empty());
}

#[test]
fn an_entry_of_a_fractint_file_is_chosen_from_a_list() {
    let mut driver = Driver::on("()");
    fs::write(driver.path("Mine.L"), "Bad {\n angle 1\n}\nZigzag {\n Angle 6\n Axiom F\n F=F+F-\n}\n").unwrap();
    driver.click("Open");
    driver.click("Mine.L");
    driver.click("Zigzag");
    assert!(driver.layer().figure.kind() == "LSystem" && driver.shows("Zigzag •"));
}

#[test]
fn the_special_editors_change_their_settings() {
    let layers = r##"(name: "a", figure: Reffye(branch: [1], steps: 3)), (name: "b", figure: Circles(depth: 2)),
        (name: "c", figure: Lattice(initiator: Rows(["#.", ".#"]))), (name: "d", figure: LSystem(axiom: "F", rules: [], steps: 1))"##;
    let mut driver = Driver::on(&format!("(size: (160, 90), layers: [{layers}])"));
    let mut editor = |layer: &str, label: &str, from: [f32; 2], to: [f32; 2]| {
        driver.click(layer);
        let place = driver.harness.get_by_label(label).rect();
        driver.drag(place.lerp_inside(from), place.lerp_inside(to));
        driver.scene().to_ron().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert!(editor("Layer a", "Chances", [0.5, 0.09], [0.5, 51.0 / 112.0]).contains("branch: [1, 0.5, 1]"));
    assert!(editor("Layer b", "Warp", [0.5, 0.5], [0.5, 0.0]).contains("warp: (v: (0, 0.97))"));
    assert!(editor("Layer c", "Initiator", [0.8, 0.2], [0.8, 0.2]).contains(r###"Rows(["##", ".#"])"###));
    driver.wait_for("the dimension", |driver| driver.shows("dimension 1.585"));
    driver.click("Layer d");
    driver.harness.get_by_role_and_label(Role::MultilineTextInput, "rules, one a line").focus();
    driver.type_text("F -> F[+F");
    assert!(driver.editor().document.invalid.as_ref().is_some_and(|error| error.to_string().contains("rules.0")));
    driver.type_text("]");
    assert!(driver.editor().document.invalid.is_none());
}
