use crate::support::Folder;

const GARDEN: &str = r##"size: (160, 120), duration: 4, layers: [
    (name: "sun", grow: (0, 0), at: (0.75, 0.7), size: 0.4, figure: Circles(depth: 2, shape: Discs, warp: (v: (0.4, 0)))),
    (name: "tree", grow: (0, 0), at: (0.3, 0.05), size: 0.8, figure: Species("birch")),
]"##;

#[test]
fn a_keyframed_setting_gives_the_picture_that_setting_it_does() {
    for (path, keys, halfway) in [
        ("sun.warp.swirl", "keys: [(0, 0), (4, 180)]", "90"),
        ("sun.colors.1", r##"colors: [(0, "#000"), (4, "#00f0f0")]"##, "#007878"),
        ("light.height", "keys: [(0, 0), (4, 80)]", "40"),
        ("sun.at.x", "keys: [(0, 0.25), (4, 0.75)]", "0.5"),
        ("tree.opacity", "keys: [(0, 1), (4, 0)]", "0.5"),
        ("camera.at.y", "keys: [(0, 0.5), (4, 1)]", "0.75"),
        ("camera.zoom", "keys: [(0, 1), (4, 4)], geometric: true", "2"),
    ] {
        let folder = Folder::with_scene(&format!("({GARDEN}, keyframes: [(path: {path:?}, {keys})])"));
        folder.write("still.ron", format!("({GARDEN})"));
        folder.ok("record scene.ron -o frames --fps 0.5");
        folder.ok(&format!("render still.ron -o set.png --time 2 --set {path}={halfway}"));
        let [first, keyed] = [0, 1].map(|frame| folder.picture(&format!("frames/frame_0000{frame}.png")));
        let error = keyed.difference(&folder.picture("set.png"));
        assert!(error < 0.01 && keyed.difference(&first) > 0.05, "{path}: {error}, {}", keyed.difference(&first));
    }
}

#[test]
fn a_fitted_figure_keeps_its_scale_and_stays_in_the_picture() {
    let tree = "Reffye(branch: [1], steps: 4)";
    for (figure, path, keys) in [("Rug(order: 3)", "turn", "(0, 0), (4, 90)"), (tree, "angle", "(0, 10), (4, 60)")] {
        let folder = Folder::with_scene(&format!(
            r#"(size: (200, 200), duration: 4, layers: [(name: "it", grow: (0, 0), figure: {figure})],
                keyframes: [(path: "it.{path}", keys: [{keys}])])"#
        ));
        folder.ok("record scene.ron -o frames --fps 2");
        let frames: Vec<_> =
            folder.names("frames").iter().map(|name| folder.picture(&format!("frames/{name}"))).collect();
        for frame in &frames[1..] {
            let mut rim = (0..200).flat_map(|along| [along, 199 * 200 + along, along * 200, along * 200 + 199]);
            assert!(rim.all(|pixel| frame.pixels[pixel] == [255; 4]) && *frame != frames[0], "{path}");
            // Turning changes no area, though limbs that part hide less of each other.
            assert!((frame.drawn() / frames[2].drawn() - 1.0).abs() < 0.15, "{path}");
        }
    }
}

#[test]
fn a_looping_scene_has_no_doubled_or_jumping_frame_at_its_join() {
    let folder = Folder::new();
    for (scene, fps) in [("swirl", 4), ("medallion", 6)] {
        folder.ok(&format!("record {scene} -o {scene}-frames --fps {fps} --size 96x96"));
        let names = folder.names(&format!("{scene}-frames"));
        let frames: Vec<_> = names.iter().map(|name| folder.picture(&format!("{scene}-frames/{name}"))).collect();
        let steps = || frames.windows(2).map(|pair| pair[0].difference(&pair[1]));
        let (least, most) = (steps().fold(f64::MAX, f64::min), steps().fold(0.0, f64::max));
        let join = frames[frames.len() - 1].difference(&frames[0]);
        assert!(least > 0.1 && (0.8 * least..1.2 * most).contains(&join), "{scene}: {join} against {least} to {most}");
        // A whole round on, the picture is the first again.
        folder.ok(&format!("render {scene} -o next.png --size 96x96 --time {}", frames.len() / fps));
        assert!(folder.picture("next.png").difference(&frames[0]) < 0.01, "{scene}");
    }
}

#[test]
fn a_track_that_cannot_work_says_why() {
    for (tracks, words) in [
        (r#"(path: "moon.opacity", keys: [(0, 1)])"#, "there is no setting `moon`"),
        (r#"(path: "sun.warp.swril", keys: [(0, 1)])"#, "did you mean `swirl`?"),
        (r#"(path: "sun.shape", keys: [(0, 1)])"#, "`sun.shape` cannot be animated"),
        (r#"(path: "sun.turn", keys: [(0, 1)]), (path: "layers.0.turn", keys: [(1, 2)])"#, "already has a track"),
        (r#"(path: "sun.turn", keys: [(0, 0), (1, 9)], geometric: true)"#, "must be above 0"),
        // Sound at both keys, but not between them.
        (r#"(path: "sun.warp.u.re", keys: [(0, 1), (4, -1)])"#, "a warp needs |u| > |v|"),
    ] {
        let message =
            Folder::with_scene(&format!("({GARDEN}, keyframes: [{tracks}])")).exits(1, "check scene.ron").stderr;
        assert!(message.contains(words), "{message}");
    }
}
