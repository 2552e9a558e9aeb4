//! Drives the real panels, without a window.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_egui::egui::accesskit::Role;
use bevy_egui::egui::{Event, Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::editing::{Document, Shelf};
use super::studio::Studio;
use crate::figures::Figure;
use crate::scene::{Changes, Composition, Layer, Scene};

const TREE: &str =
    r#"(size: (160, 90), duration: 1, layers: [(name: "tree", at: (0.5, 0.1), size: 0.6, figure: Reffye(steps: 4))])"#;

struct Session {
    harness: Harness<'static, Studio>,
    folder: Arc<tempfile::TempDir>,
}

impl Session {
    fn on(text: &str) -> Self {
        let folder = Arc::new(tempfile::tempdir().unwrap());
        fs::write(folder.path().join("scene.ron"), text).unwrap();
        Self::in_folder(folder)
    }

    fn in_folder(folder: Arc<tempfile::TempDir>) -> Self {
        let document = Document::open(&folder.path().join("scene.ron"), Changes::new()).unwrap();
        let mut studio = Studio::new(document, Shelf::new(folder.path().join("shelf")), false, Arc::new(|| {}));
        studio.transport.seek(1.0);
        let show = |ui: &mut _, studio: &mut Studio| {
            studio.engine.collect();
            studio.show(ui);
        };
        let mut session =
            Self { harness: Harness::builder().with_size([1280.0, 1400.0]).build_ui_state(show, studio), folder };
        session.settle();
        session
    }

    fn studio(&self) -> &Studio {
        self.harness.state()
    }

    fn scene(&self) -> &Composition {
        self.studio().document.composition()
    }

    fn layer(&self) -> &Layer {
        &self.scene().layers[0]
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn wait_for(&mut self, what: &str, has_come: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !has_come(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "waited in vain for {what}");
            std::thread::sleep(Duration::from_millis(5));
            self.harness.step();
        }
    }

    fn settle(&mut self) {
        self.harness.run_steps(3);
        self.wait_for("the picture", |session| !session.studio().engine.is_busy());
    }

    fn shows(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_role_and_label(Role::Button, label).click_accesskit();
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn type_text(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.settle();
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        // Without moves it is quick enough to be a click.
        let moves = (1..=4).filter(|_| from != to).map(|step| Event::PointerMoved(from.lerp(to, step as f32 / 4.0)));
        for event in [Event::PointerMoved(from), button(from, true)].into_iter().chain(moves).chain([button(to, false)])
        {
            self.harness.event(event);
            self.harness.step();
        }
        self.settle();
    }

    /// Drags a slider from its middle to its right end.
    fn slide(&mut self, label: &str) {
        let slider = self.harness.get_by_role_and_label(Role::Slider, label).rect();
        self.drag(slider.center(), slider.right_center());
    }

    /// A point of the picture, given in shares of its width and height.
    fn on_picture(&self, x: f32, y: f32) -> Pos2 {
        let room = self.harness.get_by_label("Picture").rect().shrink(10.0);
        room.center() + vec2(x - 0.5, (0.5 - y) * 9.0 / 16.0) * room.width()
    }
}

#[test]
fn a_scene_is_built_saved_and_reopened() {
    let mut session = Session::on("()");
    for preset in ["oak", "sky"] {
        session.click("Add layer");
        session.click(preset);
    }
    assert_eq!(session.scene().layers.iter().map(Layer::label).collect::<Vec<_>>(), ["sky", "oak"]);
    assert!(session.shows("scene •"));
    session.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    session.type_text("mine");
    session.press(Modifiers::NONE, Key::Enter);
    let built = session.scene().clone();
    assert!(!session.shows("•") && fs::read_to_string(session.path("mine.ron")).unwrap().len() < 300);

    session.press(Modifiers::COMMAND, Key::N);
    assert!(session.scene().layers.is_empty());
    session.click("Gallery");
    session.click("mine.ron");
    assert_eq!(session.scene(), &built);
}

#[test]
fn a_drag_of_a_slider_is_one_step_to_undo() {
    let mut session = Session::on(TREE);
    session.click("Layer tree");
    let before = session.scene().clone();
    session.slide("jitter");
    assert!(matches!(&session.layer().figure, Figure::Reffye(plant) if plant.jitter == 1.0));
    session.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(session.scene(), &before);
    assert!(!session.studio().document.history.can_undo());
    session.click("Redo");
    assert_ne!(session.scene(), &before);
}

#[test]
fn looking_at_any_layer_changes_nothing() {
    for builtin in crate::scene::builtin::scenes() {
        let mut session = Session::on("()");
        // The picture is not needed, and hidden layers are quick.
        let mut scene = Scene::from_ron(builtin.text).unwrap().composition;
        scene.layers.iter_mut().for_each(|layer| layer.hidden = true);
        session.harness.state_mut().document = Document::new("test", Scene::from_ron(&scene.to_ron()).unwrap());
        session.harness.state_mut().transport.seek(0.0);
        for layer in (0..scene.layers.len()).map(Some).chain([None]) {
            session.harness.state_mut().selected = layer;
            session.harness.run_steps(2);
        }
        assert!(!session.studio().document.is_dirty(), "{}", builtin.name);
    }
}

#[test]
fn a_layer_is_picked_moved_scaled_and_turned_on_the_canvas() {
    let mut session = Session::on(TREE);
    session.drag(session.on_picture(0.5, 0.15), session.on_picture(0.3, 0.25));
    assert!(session.layer().at.unwrap().abs_diff_eq([0.3, 0.2].into(), 0.002), "{:?}", session.layer().at);

    let top_right = |session: &Session| {
        let placement = session.studio().engine.frame.as_ref().unwrap().placements[0];
        let corner = placement.transform.transform_point2(placement.extent.bounds.max);
        session.on_picture(corner.x * 9.0 / 16.0, corner.y)
    };
    let root = session.on_picture(0.3, 0.2);
    session.drag(top_right(&session), root.lerp(top_right(&session), 0.5));
    assert!((session.layer().size.unwrap() - 0.3).abs() < 0.005);

    let knob = Pos2::new(root.x, top_right(&session).y - 24.0);
    session.drag(knob, root - vec2(100.0, 0.0));
    assert!((session.layer().turn - 90.0).abs() < 1.0, "{}", session.layer().turn);
}

#[test]
fn keyframes_are_set_from_the_inspector() {
    let mut session = Session::on(TREE);
    session.click("Layer tree");
    session.click("Keyframe jitter");
    session.harness.state_mut().transport.seek(0.0);
    session.slide("jitter");
    let track = &session.scene().keyframes[0];
    assert_eq!((track.path.as_str(), &track.keys[..]), ("layers.tree.figure.jitter", &[(0.0, 1.0), (1.0, 0.0)][..]));
}

#[test]
fn a_variation_changes_only_its_layer_s_seed() {
    let mut session = Session::on(TREE);
    session.click("Layer tree");
    let before = session.layer().clone();
    session.click("Variations");
    session.click("Seed 3");
    assert!(session.layer().seed.is_some());
    assert_eq!(Layer { seed: None, ..session.layer().clone() }, before);
}

#[test]
fn a_hand_written_file_is_only_replaced_after_asking_and_a_copy_is_kept() {
    let text = format!("// Mine.\n{TREE}");
    let mut session = Session::on(&text);
    session.click("Reroll");
    session.click("Save");
    assert_eq!(fs::read_to_string(session.path("scene.ron")).unwrap(), text);
    session.click("Save and keep a copy");
    assert_eq!(fs::read_to_string(session.path("scene.ron.bak")).unwrap(), text);
    session.click("Reroll");
    session.click("Save");
    assert_eq!(&Scene::open(session.path("scene.ron")).unwrap().composition, session.scene());
}

#[test]
fn files_saved_by_renaming_are_reloaded_again_and_again() {
    let mut session = Session::on("()");
    let replace = |session: &Session, name: &str, text: &str| {
        fs::write(session.path("next"), text).unwrap();
        fs::rename(session.path("next"), session.path(name)).unwrap();
    };
    let buds = |session: &Session| session.studio().engine.frame.as_ref().unwrap().buds;
    replace(&session, "scene.ron", "(duration: 1, layers: [(figure: Species(\"tree.ron\"))])");
    session.wait_for("the missing species", |session| session.shows("cannot read the species file"));
    for steps in 1..=3 {
        replace(&session, "tree.ron", &format!("Reffye(branch: [1], steps: {steps})"));
        session.wait_for("the new species", |session| buds(session) == 1 << steps);
    }
    replace(&session, "scene.ron", "(layers: [(figure: Refye())])");
    session.wait_for("the error", |session| session.shows("did you mean `Reffye`?"));
    assert_eq!(buds(&session), 8);
}

#[test]
fn past_a_limit_the_last_good_picture_stays() {
    let mut session = Session::on(TREE);
    let good = session.studio().engine.frame.clone().unwrap();
    session.harness.state_mut().document.edit(|scene| {
        scene.layers[0].figure =
            Figure::Forest(crate::figures::forest::Forest { count: u32::MAX, ..Default::default() })
    });
    session.settle();
    assert!(session.shows("past the limit") && Arc::ptr_eq(&good, session.studio().engine.frame.as_ref().unwrap()));
}

#[test]
fn unsaved_work_is_asked_about_and_offered_again_after_a_crash() {
    let mut session = Session::on(TREE);
    session.click("Reroll");
    session.press(Modifiers::COMMAND, Key::Q);
    session.click("Cancel");
    assert!(!session.studio().has_quit);
    assert!(!Session::in_folder(session.folder.clone()).shows("Recover them"));

    let (edited, folder) = (session.scene().clone(), session.folder.clone());
    drop(session);
    let mut session = Session::in_folder(folder.clone());
    session.click("Recover them");
    assert!(session.scene() == &edited && session.studio().document.is_dirty());
    session.press(Modifiers::COMMAND, Key::Q);
    session.click("Discard them");
    assert!(session.studio().has_quit);
    drop(session);
    assert!(!Session::in_folder(folder).shows("Recover them"));
}

#[test]
fn an_export_can_be_cancelled_and_leaves_nothing() {
    let mut session = Session::on(&TREE.replace("duration: 1", "duration: 9999"));
    for label in ["Export", "GIF", "Start", "Cancel the export"] {
        session.click(label);
    }
    session.wait_for("the end", |session| session.shows("was cancelled"));
    assert_eq!(fs::read_dir(session.folder.path()).unwrap().count(), 2);
}

#[test]
fn nothing_is_cut_off_in_a_small_window() {
    // The second is 1280x720 at double scale.
    for size in [vec2(1280.0, 720.0), vec2(640.0, 360.0)] {
        let mut session = Session::on(TREE);
        session.harness.set_size(size);
        session.click("Layer tree");
        for key in [None, Some(Key::G), Some(Key::A), Some(Key::V), Some(Key::F1), Some(Key::E), Some(Key::O)] {
            key.into_iter().for_each(|key| {
                session.press(if matches!(key, Key::E | Key::O) { Modifiers::COMMAND } else { Modifiers::NONE }, key)
            });
            for role in [Role::Button, Role::Slider, Role::SpinButton, Role::Label, Role::TextInput] {
                let outside = session
                    .harness
                    .query_all_by_role(role)
                    .find(|node| node.rect().left() < 0.0 || node.rect().right() > size.x);
                assert!(outside.is_none(), "{size} {key:?} {outside:?}");
            }
            key.into_iter().for_each(|_| session.click("Close"));
        }
    }
}

#[test]
fn a_planted_seed_is_an_event_that_grows_and_can_be_undone() {
    let mut session = Session::on("(size: (160, 90), duration: 2)");
    session.click("Plant");
    let ground = session.on_picture(0.8, 0.1);
    session.drag(ground, ground);
    assert!(
        matches!(&session.layer().figure, Figure::Forest(forest) if forest.life.as_ref().unwrap().events.len() == 2)
    );
    session.harness.state_mut().transport.seek(2.5);
    session.harness.state_mut().tools.probe.shows_buds = true;
    session.settle();
    let frame = session.studio().engine.frame.clone().unwrap();
    let crate::drawing::Item::Marks(overlay) = &frame.drawing.sheets[1].items[0] else { panic!() };
    assert!(frame.buds > 1 && overlay.marks.len() == frame.buds);

    let bud = overlay.marks.end[0].a;
    session.harness.hover_at(session.on_picture(bud.x * 9.0 / 16.0, bud.y));
    session.wait_for("the bud's card", |session| session.shows("bud of order"));
    session.press(Modifiers::COMMAND, Key::Z);
    assert!(session.scene().layers.is_empty());
}

#[test]
fn an_entry_of_a_fractint_file_is_chosen_from_a_list() {
    let mut session = Session::on("()");
    fs::write(session.path("Mine.L"), "Bad {\n angle 1\n}\nZigzag {\n Angle 6\n Axiom F\n F=F+F-\n}\n").unwrap();
    session.click("Open");
    session.click("Mine.L");
    session.click("Zigzag");
    assert!(session.layer().figure.kind() == "LSystem" && session.shows("Zigzag •"));
}

#[test]
fn the_special_editors_change_their_settings() {
    let layers = r##"(name: "a", figure: Reffye(branch: [1], steps: 3)), (name: "b", figure: Circles(depth: 2)),
        (name: "c", figure: Lattice(initiator: Rows(["#.", ".#"]))), (name: "d", figure: LSystem(axiom: "F", rules: [], steps: 1))"##;
    let mut session = Session::on(&format!("(size: (160, 90), layers: [{layers}])"));
    let mut editor = |layer: &str, label: &str, from: [f32; 2], to: [f32; 2]| {
        session.click(layer);
        let place = session.harness.get_by_label(label).rect();
        session.drag(place.lerp_inside(from), place.lerp_inside(to));
        session.scene().to_ron().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert!(editor("Layer a", "Chances", [0.5, 0.09], [0.5, 51.0 / 112.0]).contains("branch: [1, 0.5, 1]"));
    assert!(editor("Layer b", "Warp", [0.5, 0.5], [0.5, 0.0]).contains("warp: (v: (0, 0.97))"));
    assert!(editor("Layer c", "Initiator", [0.8, 0.2], [0.8, 0.2]).contains(r###"Rows(["##", ".#"])"###));
    session.wait_for("the dimension", |session| session.shows("dimension 1.585"));
    session.click("Layer d");
    session.harness.get_by_role(Role::MultilineTextInput).focus();
    session.type_text("F -> F[+F");
    assert!(session.studio().document.unsound.as_ref().is_some_and(|error| error.to_string().contains("rules.0")));
    session.type_text("]");
    assert!(session.studio().document.unsound.is_none());
}
