//! The Explain panel, and sheets of sweeps.

use egui::accesskit::Role;
use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::driver::Driver;

fn explaining(figure: &str, first_step: &str) -> Driver {
    let mut driver = Driver::on(&format!("(size: (160, 90), layers: [(figure: {figure})])"));
    driver.press(Modifiers::NONE, Key::X);
    driver.wait_for(first_step, |driver| driver.shows(first_step));
    driver
}

#[test]
fn a_recursion_tree_is_stepped_through_forwards_and_back() {
    let figure =
        "RecursionTree(length: 1, stop: Depth(2), branches: [(angle: 90, ratio: 0.5), (angle: -90, ratio: 0.5)])";
    let mut driver = explaining(figure, "Call 1, at depth 0");
    (0..4).for_each(|_| driver.harness.key_press(Key::ArrowRight));
    driver.settle();
    assert!(driver.shows("Call 5, at depth 1") && driver.shows("tree((0, 1), 0.5, 0°, 1)"));
    driver.click("Former step");
    assert!(driver.shows("Call 4, at depth 2") && driver.shows("tree((-0.5, 1), 0.25, 90°, 2)"));
}

#[test]
fn each_model_tells_its_first_step() {
    explaining(r#"LSystem(axiom: "F", rules: ["F -> F+F"], steps: 2)"#, "F -> F+F");
    explaining("Reffye(branch: [0.75], die: [0.25], steps: 3)", "branch: 75%");
    explaining("HeightMap(order: 3, corners: [1, 2, 3, 6])", "/ 4 = 3");
    explaining(r#"Rug(order: 3, border: 5, colors: 17, rule: "(x1+x2+x3+x4)/3")"#, "= 6.667");
    explaining("Circles(depth: 2)", "unit circle");
}

#[test]
fn the_export_dialog_writes_a_sweep() {
    let mut driver = Driver::on(super::TREE);
    driver.click("Export");
    driver.click("Sheet");
    for (field, text) in [("Across", "tree.steps=1,2"), ("Label", "buds")] {
        driver.harness.get_by_role_and_label(Role::TextInput, field).focus();
        driver.settle();
        driver.press(Modifiers::COMMAND, Key::A);
        driver.type_text(text);
    }
    driver.click("Start");
    driver.wait_for("the export", |driver| !driver.editor().export.is_running());
    let mut files = std::fs::read_dir(driver.folder.path()).unwrap().map(|file| file.unwrap().path());
    let sheet = std::fs::File::open(files.find(|path| path.extension() == Some("png".as_ref())).unwrap()).unwrap();
    // Two pictures of the least width, and three gaps.
    assert_eq!(png::Decoder::new(std::io::BufReader::new(sheet)).read_info().unwrap().info().width, 194);
}

#[test]
fn one_tree_of_a_wood_is_followed_and_the_wood_is_plotted() {
    let woods = r#"(species: [(figure: Species("spruce"))], head_start: 30, pace: 1)"#;
    let mut driver = explaining(
        &format!("Landscape(land: (width: 100, relief: 0), woods: {woods}, view: (height: 80, pitch: -80))"),
        "Chance of dying",
    );
    let followed =
        |driver: &Driver| driver.frame().woods.as_ref().and_then(|woods| woods.tree.as_ref().map(|(id, _)| *id));
    let first = followed(&driver);
    driver.seek(2.0);
    assert!(driver.shows("in year 32") && followed(&driver) == first);
    driver.drag(driver.on_picture(0.7, 0.3), driver.on_picture(0.7, 0.3));
    assert!(followed(&driver) != first);
    driver.press(Modifiers::NONE, Key::X);
    driver.click("The woods in year 32");
    driver.wait_for("the plots", |driver| driver.shows("Reineke's line"));
}

#[test]
fn looking_around_a_landscape_changes_the_scene_only_when_the_view_is_used() {
    let mut driver = Driver::on(
        "(size: (160, 90), layers: [(figure: Landscape(land: (width: 100, relief: 0), woods: None, view: (height: 20, pitch: -30)))])",
    );
    let before = driver.scene().clone();
    driver.drag(driver.on_picture(0.4, 0.4), driver.on_picture(0.6, 0.4));
    assert!(driver.frame().outlook.as_ref().unwrap().1.view.heading > 10.0);
    assert!(*driver.scene() == before);
    driver.click("Use this view");
    assert!(driver.layer().figure.get::<crate::landscape::Landscape>().unwrap().view.unwrap().heading > 10.0);
}
