//! A landscape's camera, brushes and time, used with the pointer and the keys.

use bevy::math::Vec2;
use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, Pos2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::driver::Driver;
use crate::forest::Act;
use crate::landscape::{Landscape, ListedTree, Outlook, place_of};
use crate::scene::Scene;
use crate::stage::Stage;

const WOODS: &str = r#"(species: [(figure: Species("spruce"))], density: 200, head_start: 40, pace: 2)"#;

fn plot(woods: &str) -> Driver {
    let figure = format!(
        "Landscape(land: (width: 240, relief: 0), woods: {woods}, view: (at: (0, -110), height: 150, pitch: -55))"
    );
    Driver::on(&format!("(daylight: (), layers: [(name: \"land\", figure: {figure})])"))
}

fn outlook(driver: &Driver) -> Outlook {
    driver.frame().outlook.clone().unwrap().1
}

fn trees(driver: &Driver) -> Vec<ListedTree> {
    driver.frame().woods.as_ref().unwrap().trees.to_vec()
}

fn on_screen(driver: &Driver, point: bevy::math::Vec3) -> Pos2 {
    let seen = outlook(driver).in_picture(point).unwrap();
    driver.on_picture(0.5 + seen.x * 9.0 / 16.0, 0.5 + seen.y)
}

fn at(driver: &Driver, east: f32, north: f32) -> Pos2 {
    on_screen(driver, outlook(driver).surface_at(Vec2::new(east, north)))
}

/// Drags a tool from one place to another, and stops the clock some seconds later.
fn stroke(driver: &mut Driver, tool: &str, from: (f32, f32), to: (f32, f32)) {
    driver.click(tool);
    driver.drag(at(driver, from.0, from.1), at(driver, to.0, to.1));
    driver.seek(driver.layer().events.last().map_or(0.0, |event| event.end()) + 0.4);
}

fn stats(scene: &Scene, time: f64) -> serde_json::Map<String, serde_json::Value> {
    Stage::new(scene.clone()).measure(time).unwrap().remove(0)
}

fn crown(driver: &Driver, tree: &ListedTree) -> Pos2 {
    on_screen(driver, tree.foot + bevy::math::Vec3::Y * 0.8 * tree.height)
}

#[test]
fn each_stroke_is_one_event_and_one_undo_and_the_file_gives_the_same_world() {
    let mut driver = plot(WOODS);
    let tools = [
        "Raise", "Lower", "Smooth", "Flatten", "Spring", "Pond", "Path", "Stones", "Meadow", "Grove", "Water", "Clear",
        "Fire",
    ];
    for (index, tool) in tools.into_iter().enumerate() {
        let north = -45.0 + 10.0 * index as f32;
        stroke(&mut driver, tool, (-60.0, north), (20.0, north));
        let events = &driver.layer().events;
        assert_eq!(events.len(), index + 1, "{tool}");
        assert!(
            events[index].through.last().is_some_and(|end| (end.x - 20.0).abs() < 8.0),
            "{tool}: {:?}",
            events[index]
        );
    }
    driver.click("Save");
    let (replayed, frame) = (Scene::open(driver.path("scene.ron")).unwrap(), driver.frame());
    assert_eq!(stats(&replayed, frame.request.time)["trees"], trees(&driver).len());
    for left in (0..tools.len()).rev() {
        driver.press(Modifiers::COMMAND, Key::Z);
        assert_eq!(driver.layer().events.len(), left);
    }
    tools.iter().for_each(|_| driver.press(Modifiers::COMMAND, Key::Y));
    assert!(!driver.editor().document.is_dirty());
}

#[test]
fn a_hill_rises_under_the_brush_and_a_hollow_fills() {
    let mut driver = plot("None");
    driver.click("Raise");
    driver.press(Modifiers::NONE, Key::CloseBracket);
    driver.drag(at(&driver, 40.0, 0.0), at(&driver, 40.0, 0.0));
    let Act::Raise(mound) = driver.layer().events[0].act else { panic!("it is no mound") };
    assert_eq!((mound.radius, driver.editor().playback.playing), (15.0, false));
    assert!((outlook(&driver).surface_at(Vec2::X * 40.0).y / mound.by - 1.0).abs() < 0.15);
    stroke(&mut driver, "Lower", (-40.0, 0.0), (-40.0, 30.0));
    assert!(outlook(&driver).is_under_water(Vec2::new(-40.0, 15.0)));

    driver.click("Plant");
    driver.harness.hover_at(at(&driver, -40.0, 15.0));
    driver.settle();
    assert_eq!(
        driver.harness.get_by_label("Picture").accesskit_node().description().unwrap(),
        "Nothing roots in water"
    );
    stroke(&mut driver, "Plant", (0.0, 0.0), (0.0, 0.0));
    assert!(trees(&driver).iter().any(|tree| place_of(tree.foot).length() < 1.0));
}

#[test]
fn a_tree_s_card_opens_on_a_click_beside_it_and_the_tree_is_moved_pruned_and_felled() {
    let mut driver = plot(&WOODS.replace("200", "12, seeding: false").replace("pace: 2", "pace: 0"));
    let tree = trees(&driver).into_iter().min_by_key(|tree| place_of(tree.foot).length() as u32).unwrap();
    let place = crown(&driver, &tree);
    driver.harness.hover_at(place);
    driver.settle();
    assert!(!driver.shows("years old"));
    driver.drag(place, place);
    assert!(driver.shows(&format!("Tree {}, spruce", tree.id)));
    assert!((driver.harness.get_by_label_contains("years old").rect().center().x - place.x).abs() > 60.0);

    driver.click("Move");
    driver.drag(place, at(&driver, 50.0, -20.0));
    driver.seek(3.0);
    let moved = trees(&driver).into_iter().find(|own| own.id == tree.id).unwrap();
    assert!(place_of(moved.foot).distance(Vec2::new(50.0, -20.0)) < 1.0, "{}", moved.foot);
    for (tool, time, stands) in [("Prune", 5.0, true), ("Fell", 8.0, false)] {
        driver.click(tool);
        driver.drag(crown(&driver, &moved), crown(&driver, &moved));
        driver.seek(time);
        assert_eq!(trees(&driver).iter().any(|own| own.id == tree.id), stands);
    }
    assert_eq!(driver.layer().events.len(), 3);
    assert_eq!(driver.frame().warnings.len(), 0);
}

#[test]
fn the_camera_flies_walks_and_comes_back_and_changes_nothing() {
    let mut driver = plot("None");
    let (before, home) = (driver.scene().clone(), outlook(&driver).view);
    let arrive = |driver: &mut Driver| {
        driver.harness.run_steps(8);
        driver.settle();
        outlook(driver).view
    };
    driver.double_click(at(&driver, 60.0, 40.0));
    let there = arrive(&mut driver);
    assert!(there.height < 0.6 * home.height);
    assert!(place_of(outlook(&driver).point_under(Vec2::ZERO).unwrap()).distance(Vec2::new(60.0, 40.0)) < 2.0);

    driver.click("Walk");
    let start = arrive(&mut driver);
    assert_eq!(start.height, 1.7);
    let hold = |driver: &mut Driver, key: Key| {
        driver.harness.event(Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: Modifiers::NONE,
        });
        driver.harness.run_steps(20);
        driver.harness.key_up(key);
        arrive(driver)
    };
    let back = hold(&mut driver, Key::S);
    assert!(back.at.y < start.at.y - 5.0 && back.height == 1.7, "{back:?}");
    assert!(driver.editor().dialog.is_none());
    driver.click("Fly");
    assert!(hold(&mut driver, Key::Q).height > 0.5);
    assert!(hold(&mut driver, Key::E).height > 10.0);

    let map = driver.harness.get_by_label("Map").rect();
    driver.drag(map.lerp_inside([0.25, 0.25]), map.lerp_inside([0.25, 0.25]));
    arrive(&mut driver);
    assert!(place_of(outlook(&driver).point_under(Vec2::ZERO).unwrap()).distance(Vec2::new(-60.0, 60.0)) < 4.0);
    driver.click("Back to the scene's view");
    assert_eq!(arrive(&mut driver), home);
    assert!(*driver.scene() == before && !driver.shows("Use this view"));
}

#[test]
fn years_are_stepped_and_hurried_and_go_on_after_the_end() {
    let mut driver = plot(WOODS);
    assert!(driver.shows("Year 42"));
    driver.click("A year on");
    assert_eq!(driver.frame().woods.as_ref().unwrap().year, 43);
    driver.press(Modifiers::SHIFT, Key::ArrowLeft);
    assert!(driver.shows("Year 42"));
    driver.slide("Years a second");
    assert_eq!(driver.editor().playback.speed, 25.0);
    driver.wait_for("a century", |driver| driver.frame().woods.as_ref().unwrap().year > 140);
}

#[test]
fn starting_from_here_keeps_every_tree() {
    let mut driver = plot(WOODS);
    stroke(&mut driver, "Clear", (-30.0, 0.0), (30.0, 0.0));
    stroke(&mut driver, "Grove", (-30.0, 0.0), (30.0, 0.0));
    stroke(&mut driver, "Pond", (0.0, 50.0), (20.0, 50.0));
    driver.seek(30.0);
    let census = |driver: &Driver| {
        let mut all = Vec::from_iter(trees(driver).iter().map(|tree| (tree.id, tree.foot, tree.height)));
        all.sort_by_key(|tree| tree.0);
        all
    };
    let before = census(&driver);
    driver.click("Start from here");
    assert_eq!(driver.layer().figure.get::<Landscape>().unwrap().woods.as_ref().unwrap().head_start, 100);
    assert!(driver.layer().events.iter().all(|event| event.end() < 0.0));
    assert_eq!(driver.frame().request.time, 0.0);
    assert!(census(&driver) == before);
}

#[test]
fn shortening_a_scene_past_its_events_asks_first() {
    let mut driver = plot(WOODS);
    driver.seek(40.0);
    stroke(&mut driver, "Meadow", (0.0, 0.0), (10.0, 0.0));
    driver.click("Scene size, light, haze");
    let shorten = |driver: &mut Driver, answer: &str| {
        let slider = driver.harness.get_by_role_and_label(Role::Slider, "length").rect();
        driver.drag(slider.lerp_inside([0.95, 0.5]), slider.left_center());
        assert!(driver.scene().duration > 40.0 && driver.shows("One thing that you did"));
        driver.click(answer);
    };
    shorten(&mut driver, "Cancel");
    assert!(driver.scene().duration > 40.0);
    shorten(&mut driver, "Start from there");
    assert_eq!(driver.scene().duration, 1.0);
    assert!(driver.layer().events[0].end() < 0.0);
}

#[test]
fn the_chief_settings_come_first_with_their_units_and_the_season_is_at_hand() {
    let mut driver = plot(WOODS);
    assert!(driver.shows("tree line") && !driver.shows("undergrowth"));
    assert_eq!(driver.harness.get_by_role_and_label(Role::SpinButton, "width").value().unwrap(), "240 m");
    driver.click("More");
    assert!(driver.shows("undergrowth"));
    driver.press(Modifiers::NONE, Key::X);
    driver.click("Winter season");
    assert!(driver.scene().environment().land_season(0.0).snow > 0.9);
}

#[test]
fn an_overlay_has_its_legend_and_is_no_part_of_the_scene() {
    let mut driver = plot(WOODS);
    let color = |driver: &Driver| {
        let pixels = crate::paint::pixels::paint(&driver.frame().drawing).pixels;
        [0, 1, 2].map(|channel| pixels.iter().map(|pixel| u32::from(pixel[channel])).sum::<u32>() / pixels.len() as u32)
    };
    let plain = color(&driver);
    driver.click("Overlay");
    driver.click("Age");
    assert!(driver.shows("200 years") && !driver.editor().document.is_dirty());
    assert!(color(&driver)[0] > plain[0] + 20, "{plain:?} {:?}", color(&driver));
}

#[test]
fn hints_lead_from_a_hill_over_a_dam_to_a_century() {
    let driver = plot(WOODS);
    std::fs::remove_dir_all(driver.path("user-data")).unwrap();
    let mut driver = driver.restarted();
    for hint in ["make a hill", "across a stream"] {
        driver.wait_for(hint, |driver| driver.shows(hint));
        assert_eq!(driver.harness.query_all_by_label("Got it").count(), 1);
        stroke(&mut driver, "Raise", (40.0, 0.0), (60.0, 0.0));
    }
    assert!(driver.shows("years a second, and watch"));
    driver.slide("Years a second");
    assert!(!driver.shows("Got it"));
}

#[test]
fn new_offers_a_plot_and_one_s_own_heights() {
    let heights = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 90\n1 2\n3 4\n";
    let mut driver = Driver::with_files("()", &[("dem.asc", heights)]);
    for label in ["New", "Your own height map…", "dem.asc"] {
        driver.click(label);
    }
    assert!(driver.layer().figure.get::<Landscape>().unwrap().land.file.is_some());
    for label in ["New", "level plot", "Discard them"] {
        driver.click(label);
    }
    assert_eq!(driver.layer().figure.get::<Landscape>().unwrap().land.relief, Some(0.0));
}

#[test]
fn shots_are_added_dragged_and_undone_and_a_tour_takes_a_click() {
    let mut driver = plot("None");
    let times = |driver: &Driver| {
        Vec::from_iter(crate::sandbox::editing::shots::of(driver.layer()).iter().map(|shot| shot.time))
    };
    driver.click("Add shot");
    driver.drag(driver.on_picture(0.4, 0.4), driver.on_picture(0.6, 0.4));
    let framed = outlook(&driver).view;
    driver.click("Add shot");
    assert_eq!(times(&driver), [1.0, 6.0]);
    assert!((outlook(&driver).view.heading - framed.heading).abs() < 0.1);
    driver.seek(3.5);
    assert!((outlook(&driver).view.heading - framed.heading / 2.0).abs() < 0.1);

    let [first, second] = ["Shot 1", "Shot 2"].map(|name| driver.harness.get_by_label(name).rect().center());
    driver.drag(second, first.lerp(second, 1.4));
    assert!((times(&driver)[1] - 8.0).abs() < 0.05, "{:?}", times(&driver));
    driver.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(times(&driver), [1.0, 6.0]);

    driver.click("Tour");
    driver.click("An orbit");
    assert!(driver.layer().figure.get::<Landscape>().unwrap().tour == Some(crate::landscape::Tour::Orbit));
}

#[test]
fn the_season_is_keyed_by_name_and_its_key_is_dragged() {
    let mut driver = plot("None");
    driver.click("Autumn season");
    driver.click("Keyframe season");
    driver.seek(5.0);
    driver.click("Spring season");
    assert_eq!(
        driver.scene().keyframes[0].keys.iter().map(|key| (key.0, (key.1 * 100.0).round())).collect::<Vec<_>>(),
        [(1.0, 62.0), (5.0, 114.0)]
    );
    let [first, second] =
        [1, 5].map(|time| driver.harness.get_by_label(&format!("seasons.start at {time} s")).rect().center());
    driver.drag(second, first.lerp(second, 0.5));
    assert!((driver.scene().keyframes[0].keys[1].0 - 3.0).abs() < 0.05);
}

#[test]
fn a_recording_has_a_start_and_an_end_whose_frames_are_shown() {
    let mut driver = Driver::on("(size: (32, 18), duration: 1, layers: [(figure: Sky())])");
    driver.click("Export");
    driver.click("Frames");
    driver.harness.state_mut().export.options.start = 0.9;
    driver.settle();
    assert!(driver.shows("First frame, at 0.90 s"));
    assert!(driver.shows("Last frame, at 0.97 s"));
    let folder = driver.editor().export.options.path_from(driver.folder.path());
    driver.click("Start");
    driver.wait_for("the frames", |driver| !driver.editor().export.is_running());
    assert_eq!(
        std::fs::read_dir(folder)
            .unwrap()
            .flatten()
            .filter(|file| crate::text::extension(&file.path()) == "png")
            .count(),
        3
    );
}
