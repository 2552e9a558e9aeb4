//! Links, fingers and a narrow window.

use egui::{Event, Key, Modifiers, OutputCommand, PointerButton, Pos2, TouchDeviceId, TouchId, TouchPhase, vec2};

use super::driver::Driver;
use crate::scene::Scene;

const PLOT: &str = r#"(size: (160, 90), layers: [(name: "land", figure: Landscape(
    land: (width: 300, relief: 0), woods: None, view: (at: (0, -150), height: 90, pitch: -35)))])"#;

#[test]
fn a_shared_link_opens_as_the_same_scene_when_it_is_pasted() {
    let mut driver = Driver::with_files(
        r#"(seed: 41, layers: [(figure: Species("bush.ron"))])"#,
        &[("bush.ron", "Reffye(steps: 3)")],
    );
    driver.harness.input_mut().events.push(Event::Copy);
    driver.harness.step();
    let [OutputCommand::CopyText(link)] = &driver.harness.output().platform_output.commands.clone()[..] else {
        panic!()
    };
    let mut other = Driver::on("()");
    other.harness.event(Event::Paste(format!("https://example.org/{link}\n")));
    other.settle();
    assert_eq!((other.editor().document.title.as_str(), other.scene().seed), ("shared", 41));
    assert_eq!(other.editor().document.scene.expanded.layers, driver.editor().document.scene.expanded.layers);

    other.harness.event(Event::Paste(link[..link.len() - 9].into()));
    other.settle();
    assert!(other.shows("damaged or cut short"));
    assert_eq!(other.scene().seed, 41);
}

#[test]
fn a_scene_that_is_too_large_for_a_link_is_offered_as_a_file() {
    let mut random = crate::random::Key::new(1).stream();
    let heights = Vec::from_iter((0..300 * 300).map(|_| random.below(9000).to_string())).join(" ");
    let file = format!("ncols 300\nnrows 300\nxllcorner 0\nyllcorner 0\ncellsize 30\n{heights}");
    let mut driver = Driver::with_files(
        r#"(layers: [(hidden: true, figure: Landscape(land: (file: "a.asc"), woods: None))])"#,
        &[("a.asc", &file)],
    );
    driver.click("Share");
    assert!(driver.shows("past the limit of 100,000 characters"));
    driver.click("Save the file");
    assert!(driver.shows("Save the scene"));
    assert!(Scene::open(driver.path("scene.ron")).is_ok());
}

fn touch(driver: &mut Driver, phase: TouchPhase, fingers: &[(u64, Pos2)]) {
    let events = &mut driver.harness.input_mut().events;
    for &(finger, pos) in fingers {
        events.push(Event::Touch { device_id: TouchDeviceId(0), id: TouchId(finger), phase, pos, force: None });
        // The first finger is also the pointer.
        let button =
            |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
        events.extend((finger == 0).then_some(Event::PointerMoved(pos)));
        events.extend((finger == 0 && phase != TouchPhase::Move).then(|| button(phase == TouchPhase::Start)));
    }
    driver.harness.run_steps(2);
}

#[test]
fn one_finger_uses_the_tool_and_two_move_the_camera_instead() {
    let mut driver = Driver::on(PLOT);
    driver.press(Modifiers::NONE, Key::Num8);
    let (middle, apart) = (driver.on_picture(0.5, 0.5), vec2(40.0, 0.0));
    touch(&mut driver, TouchPhase::Start, &[(0, middle - apart)]);
    touch(&mut driver, TouchPhase::Start, &[(1, middle + apart)]);
    for (phase, spread) in [(TouchPhase::Move, 1.5), (TouchPhase::Move, 2.0), (TouchPhase::End, 2.0)] {
        touch(&mut driver, phase, &[(1, middle + apart * spread), (0, middle - apart * spread)]);
    }
    let (_, view) = driver.editor().canvas.navigation.looking.unwrap();
    assert!((view.height - 45.0).abs() < 3.0, "twice as near is half as high, not {}", view.height);
    assert!(!driver.editor().document.is_dirty());

    touch(&mut driver, TouchPhase::Start, &[(0, middle)]);
    touch(&mut driver, TouchPhase::End, &[(0, middle)]);
    assert_eq!(driver.layer().events.len(), 1);
}

#[test]
fn a_narrow_window_folds_its_panels_away() {
    let mut driver = Driver::on(PLOT);
    driver.harness.set_size(vec2(390.0, 800.0));
    driver.settle();
    assert!(!driver.shows("Flatten") && !driver.shows("Add layer"));
    driver.click("Tools");
    assert!(driver.shows("Flatten"));
    driver.click("Settings");
    assert!(driver.shows("Add layer") && !driver.shows("Flatten"));
}
