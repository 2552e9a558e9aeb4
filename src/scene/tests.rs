use proptest::prelude::*;

use super::*;

fn refusal(text: &str) -> String {
    Scene::from_ron(text).unwrap_err().to_string()
}

#[test]
fn an_error_shows_its_place_its_line_and_the_nearest_name() {
    let expected = "error: layers.0.figure.stepps: unknown field `stepps`
 --> scene:2:21
2 |     (figure: Reffye(stepps: 3)),
  |                     ^^^^^^
  help: did you mean `steps`?";
    assert_eq!(refusal("(layers: [\n    (figure: Reffye(stepps: 3)),\n])"), expected);
}

#[test]
fn errors_of_meaning_name_the_field_and_its_line() {
    for (layer, words) in [
        ("(figure: Reffye(branch: [0.8], die: [0, 0.5]))", "layers.0.figure.die.1: at order 1"),
        ("(figure: Species(\"okk\"))", "did you mean `oak`?"),
        ("(figure: Species(\"none.ron\"))", "cannot read the species file none.ron"),
        ("(figure: Forest(on: \"hill\"))", "layers.0.figure.on: there is no layer named `hill`"),
        ("(figure: Forest(species: [(figure: Sky())]))", "`Sky`, which is not a plant"),
        ("(size: 0)", "layers.0.size"),
        ("(grow: (3, 1))", "cannot finish before it starts"),
    ] {
        let message = refusal(&format!("(layers: [\n\n{layer}\n])"));
        assert!(message.contains(words) && message.contains("scene:3:"), "{message}");
    }
}

#[test]
fn a_newer_version_is_named_before_anything_else() {
    let message = refusal("// version: 1\n(glitter: <3>, layers: [(name: \"version: 1\")], version: 2)");
    assert!(message.contains("format version 2, which is newer") && !message.contains("unknown"), "{message}");
}

#[test]
fn species_in_a_circle_are_refused() {
    let message = refusal(r#"(species: {"a": Species("b"), "b": Species("a")}, layers: [(figure: Species("a"))])"#);
    assert!(message.contains("in a circle: a -> b -> a"), "{message}");
}

#[test]
fn keyframes_must_reach_a_number_or_a_colour() {
    for (track, words) in [
        (r#"path: "tree.angel", keys: [(0, 1)]"#, "did you mean `angle`?"),
        (r#"path: "seed", keys: [(0, 1)]"#, "`seed` cannot be animated"),
        (r#"path: "tree.flip", keys: [(0, 1)]"#, "neither a number nor a colour"),
        (r#"path: "tree.at", keys: [(0, 1)]"#, "as in `tree.at.0`"),
        (r#"path: "background", keys: [(0, 1)]"#, "it is a colour"),
        (r#"path: "tree.opacity", keys: [(0, 1), (1, 2)]"#, "keyframes.0.keys.1: 2 is outside"),
        (r#"path: "tree.opacity", keys: [(1, 1), (1, 0)]"#, "later than the one before"),
        (r#"path: "tree.die", keys: [(0, 0), (2, 0.5)]"#, "with the keyframes at 2.00 s"),
    ] {
        let message = refusal(&format!("(layers: [(name: \"tree\", figure: Reffye())], keyframes: [({track})])"));
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn set_reaches_into_a_named_species_and_keeps_the_seed() {
    let mut scene = Scene::from_ron(r#"(layers: [(figure: Species("oak")), (figure: Reffye())])"#).unwrap();
    let seeds = |scene: &Scene| scene.expanded.layers.iter().map(|layer| layer.seed).collect::<Vec<_>>();
    let before = seeds(&scene);
    scene.set("layers.0.steps", "3").unwrap();
    scene.set("background", "#102030").unwrap();
    assert!(
        matches!(scene.expanded.layers[0].figure.plant(), Some(crate::plants::Plant::Reffye(oak)) if oak.steps == 3 && oak.style.leaves.is_some())
    );
    assert_eq!(scene.composition.background.to_string(), "#102030");
    assert_eq!(seeds(&scene), before);
}

#[test]
fn a_setting_without_effect_gets_a_warning_only_if_it_is_written() {
    let warned = |layers: &str| {
        let scene = Scene::from_ron(&format!(r#"(layers: [(name: "h", figure: Hills()), {layers}])"#)).unwrap();
        let paths = scene.warnings.iter().map(|warning| warning.problem.path.to_string().replace("layers.1.", ""));
        paths.collect::<Vec<_>>().join(" ")
    };
    for (layer, expected) in [
        (
            r#"(figure: Forest(on: "h", band: (0, 1), far_size: 0.45, distance: (0, 1)))"#,
            "figure.band figure.far_size figure.distance",
        ),
        (r#"(figure: Forest(slope: 20, altitude: (0.2, 1)), shadows: 0.6)"#, "figure.slope figure.altitude shadows"),
        (r#"(figure: Forest(life: (), variety: 3), grow: (0, 1))"#, "figure.variety grow"),
        (r#"(figure: Reffye(), shadows: 0.2)"#, "shadows"),
        (r#"(figure: Mountains(random_peaks: 3, peaks: []))"#, "figure.peaks"),
        (
            r#"(figure: Forest(life: (events: [(time: 11)])), events: [(time: 10), (time: 12)])"#,
            "figure.life.events.0 events.1",
        ),
        (r#"(figure: Forest(on: "h", slope: 20, life: ())), (figure: Reffye(), on: "h", shadows: 1)"#, ""),
    ] {
        assert_eq!(warned(layer), expected, "{layer}");
    }
    let mut scene = Scene::from_ron("Mountains(random_peaks: 3)").unwrap();
    assert_eq!(scene.warnings, []);
    assert!(scene.unused.iter().any(|problem| problem.path == "layers.0.figure.peaks".into()));
    scene.set("layers.0.peaks.0.at", "0.1").unwrap();
    assert!(scene.warnings[0].to_string().contains("`peaks` has no effect with `random_peaks`"));
}

#[test]
#[cfg(feature = "editor")]
fn a_new_layer_is_indented_like_the_rest_and_an_undone_edit_leaves_nothing() {
    let saved = |text: &str, composition: &Composition| rewritten(text, None, composition, false).unwrap();
    let long = Layer { name: "n".repeat(90), grow: Some((1.0, 2.0)), ..Layer::default() };
    let body = format!("(\n            name: \"{}\",\n            grow: (1, 2),\n        ),", long.name);
    for (text, before) in [("[\n    ]", ""), ("[]", ""), ("[\n        (),\n    ]", "\n        (),")] {
        let text = format!("(\n    layers: {text},\n)\n");
        let mut composition = Scene::from_ron(&text).unwrap().composition;
        composition.layers.push(long.clone());
        assert_eq!(saved(&text, &composition), format!("(\n    layers: [{before}\n        {body}\n    ],\n)\n"));
    }

    let text = "(layers: [(figure: Reffye(style: (taper: 0)))])";
    let (first, mut edited) = (Scene::from_ron(text).unwrap(), Scene::from_ron(text).unwrap());
    for (path, value) in [("grow", "(1, 2)"), ("events", "[(act: Fell)]"), ("style.thicken", "0")] {
        edited.set(&format!("layers.0.{path}"), value).unwrap();
    }
    assert_eq!(saved(&saved(text, &edited.composition), &first.composition), text);
}

#[test]
fn every_built_in_loads_and_is_written_back_whole() {
    let species = builtin::species().into_iter().map(|species| format!("(layers: [(figure: {}\n)])", species.text));
    for text in builtin::scenes().iter().map(|scene| scene.text.to_owned()).chain(species) {
        let scene = Scene::from_ron(&text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(scene.warnings, []);
        assert_eq!(Scene::from_ron(&scene.composition.to_ron()).unwrap().composition, scene.composition);
        assert_eq!(Scene::from_ron(&scene.self_contained(1.0)).unwrap().expanded.layers, scene.expanded.layers);
    }
}

#[test]
fn every_built_in_scene_cut_short_is_refused_with_a_place() {
    for scene in builtin::scenes() {
        let text = scene.text.trim_end();
        for cut in (1..60).map(|part| text.floor_char_boundary(text.len() * part / 60)) {
            assert!(refusal(&text[..cut]).contains("--> scene:"), "{} cut at {cut}", scene.name);
        }
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn a_scene_survives_its_svg_metadata(name in any::<String>()) {
        let composition = Composition { layers: vec![Layer { name, ..Layer::default() }], ..Composition::default() };
        let svg = format!("<svg>{}</svg>", embedded::svg_metadata(&composition.to_ron()));
        let text = embedded::scene_text("a.svg".as_ref(), svg.as_bytes()).unwrap();
        prop_assert_eq!(Scene::from_ron(&text).unwrap().composition, composition);
    }
}

#[test]
fn there_are_thirty_species_with_heights_and_eighteen_are_trees() {
    let heights: Vec<_> = builtin::offered_species()
        .map(|species| builtin::plant(species.name).unwrap().height().expect(species.name))
        .collect();
    assert!(heights.len() >= 30 && heights.iter().filter(|&&metres| metres >= 5.0).count() >= 18);
}
