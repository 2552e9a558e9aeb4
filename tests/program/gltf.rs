//! `render -o OUT.glb`.

use std::collections::BTreeSet;

use bevy::math::{Quat, Vec3};
use serde_json::Value;

use crate::support::{Folder, finish};

/// The JSON chunk, which follows the file's header and its own.
fn document(folder: &Folder) -> Value {
    let file = folder.read("out.glb");
    let word = |index: usize| u32::from_le_bytes(file.as_chunks().0[index]) as usize;
    assert_eq!((&file[..4], word(2)), (&b"glTF"[..], file.len()));
    serde_json::from_slice(&file[20..20 + word(3)]).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn entry<'a>(document: &'a Value, table: &str, index: &Value) -> &'a Value {
    &document[table][index.as_u64().unwrap() as usize]
}

fn vector(value: &Value) -> Vec3 {
    serde_json::from_value::<[f32; 3]>(value.clone()).unwrap().into()
}

fn triangles(document: &Value, mesh: &Value) -> u64 {
    let count = |part: &Value| entry(document, "accessors", &part["indices"])["count"].as_u64().unwrap() / 3;
    list(&mesh["primitives"]).iter().map(count).sum()
}

fn bounds(document: &Value, mesh: &Value) -> (Vec3, Vec3) {
    let positions =
        list(&mesh["primitives"]).iter().map(|part| entry(document, "accessors", &part["attributes"]["POSITION"]));
    positions
        .fold((Vec3::MAX, Vec3::MIN), |(min, max), own| (min.min(vector(&own["min"])), max.max(vector(&own["max"]))))
}

#[test]
fn a_plant_has_its_height_in_metres_and_keeps_its_budget() {
    let folder = Folder::with_scene(r#"(layers: [(name: "tree", figure: Species("birch"))])"#);
    folder.ok("render scene.ron -o out.glb --triangles 5000 --set tree.style.height=7");
    let document = document(&folder);
    let ([node], [mesh]) = (list(&document["nodes"]), list(&document["meshes"])) else { panic!("{document}") };
    let (min, max) = bounds(&document, mesh);
    assert!(node["translation"].is_null() && min.y.abs() < 0.2 && (max.y - 7.0).abs() < 0.3, "{min} to {max}");
    assert!((4500..=5000).contains(&triangles(&document, mesh)));
}

#[test]
fn light_and_camera_leave_no_trace() {
    let folder = Folder::new();
    folder.ok("render poppy -o a.glb");
    folder.ok("render poppy -o b.glb --set light.direction=40 --set light.sun=red --set camera.zoom=3 --size 90x90");
    assert!(folder.read("a.glb") == folder.read("b.glb"));
}

#[test]
fn a_forest_stands_on_its_land_and_shares_meshes() {
    for land in ["Hills(order: 6)", "Mountains(order: 6)", "Ridge()"] {
        let folder = Folder::with_scene(&format!(
            r#"(layers: [(name: "heaven", figure: Sky()), (name: "land", figure: {land}),
                (name: "wood", figure: Forest(on: "land", count: 40, variety: 3, size: 0.05, species: [(figure: Species("far-fir"))]))])"#
        ));
        assert!(folder.ok("render scene.ron -o out.glb").stderr.contains("`heaven` is left out"));
        let document = document(&folder);
        let ground = entry(&document, "nodes", &document["scenes"][0]["nodes"][0]);
        let (min, max) = bounds(&document, entry(&document, "meshes", &ground["mesh"]));
        let trees = list(&entry(&document, "nodes", &ground["children"][0])["children"]);
        assert_eq!((trees.len(), list(&document["meshes"]).len()), (40, 4), "{land}");
        for root in trees.iter().map(|tree| vector(&entry(&document, "nodes", tree)["translation"])) {
            assert!(root.clamp(min, max).distance(root) < 1e-3, "{land}: {root}");
        }
    }
}

#[test]
fn what_cannot_be_exported_is_refused_and_leaves_no_file() {
    let folder = Folder::new();
    for (arguments, cause) in [
        ("carpet -o out.glb", "no layer of the scene has a body"),
        ("oak -o out.glb --time 0", "no plant has come up"),
        ("oak -o out.png --triangles 500", "only a glTF file"),
        ("oak -o out.glb --seeds 0..4", "is a picture"),
        ("oak -o out.gltf", ".glb"),
    ] {
        assert!(folder.exits(1, &format!("render {arguments}")).stderr.contains(cause), "{arguments}");
    }
    folder.exits(2, "render oak -o out.glb --triangles 3");
    assert!(folder.names("").is_empty());
}

fn names(document: &Value) -> Vec<&str> {
    list(&document["nodes"]).iter().map(|node| node["name"].as_str().unwrap()).collect()
}

fn node<'a>(document: &'a Value, name: &str) -> &'a Value {
    list(&document["nodes"]).iter().find(|node| node["name"] == name).unwrap_or_else(|| panic!("no {name}"))
}

#[test]
fn a_tree_for_a_game_has_four_levels_with_textures_and_wind_in_three_megabytes() {
    let folder = Folder::new();
    folder.ok("render oak -o out.glb --game");
    let document = document(&folder);
    assert_eq!(names(&document), ["oak_LOD0", "oak_LOD1", "oak_LOD2", "oak_LOD3"]);
    assert!(folder.read("out.glb").len() < 3_000_000);
    let [bark, foliage] = list(&entry(&document, "meshes", &node(&document, "oak_LOD0")["mesh"])["primitives"]) else {
        panic!()
    };
    assert!(entry(&document, "materials", &bark["material"])["normalTexture"].is_object());
    assert_eq!(entry(&document, "materials", &foliage["material"])["alphaMode"], "MASK");
    for part in list(&document["meshes"]).iter().flat_map(|mesh| list(&mesh["primitives"])) {
        assert!(part["attributes"]["TEXCOORD_1"].is_u64());
        assert!(
            entry(&document, "materials", &part["material"])["pbrMetallicRoughness"]["baseColorTexture"].is_object()
        );
    }
}

#[test]
fn a_forest_for_a_game_has_no_name_twice() {
    let folder = Folder::with_scene(
        r#"(layers: [(figure: Forest(count: 30, variety: 2, size: 0.1, species: [(figure: Species("far-fir"))]))])"#,
    );
    folder.ok("render scene.ron -o out.glb --game");
    assert_eq!(BTreeSet::from_iter(names(&document(&folder))).len(), 31);
}

const VALLEY: &str = r#"(light: (direction: -90, height: 30), layers: [(name: "w", figure: Landscape(
    land: (width: 300, relief: 40, sea: 6, beyond: Nothing),
    woods: (species: [(figure: Species("far-fir"))], density: 30, seeding: false, head_start: 20, pace: 0),
    plants: [(figure: Species("far-beech"), at: (10, 40), height: 12)],
    view: (at: (20, -60), height: 5, heading: 90, pitch: 0, fov: 40)))])"#;

#[test]
fn a_landscape_has_each_of_its_trees_where_the_table_says_with_its_camera_and_its_sun() {
    let folder = Folder::with_scene(VALLEY);
    assert_eq!(folder.ok("render scene.ron -o out.glb").stderr, "");
    folder.ok("render scene.ron -o trees.csv");
    let (document, table) = (document(&folder), String::from_utf8(folder.read("trees.csv")).unwrap());
    assert_eq!(BTreeSet::from_iter(names(&document)).len(), list(&document["nodes"]).len());
    assert_eq!(list(&node(&document, "trees")["children"]).len(), table.lines().skip(1).count() + 1);
    assert!(list(&document["meshes"]).len() <= 2 + 6 * 4 && table.lines().count() > 100);
    let height =
        |node: &Value| bounds(&document, entry(&document, "meshes", &node["mesh"])).1.y * vector(&node["scale"]).y;
    for row in table.lines().skip(1).map(|row| Vec::from_iter(row.split(','))) {
        let (tree, [east, north, altitude, tall]) = (
            node(&document, &format!("{}_{}", row[1], row[0])),
            [2, 3, 4, 5].map(|at| row[at].parse::<f32>().unwrap()),
        );
        assert!(vector(&tree["translation"]).distance(Vec3::new(east, altitude, -north)) < 0.3, "{row:?}");
        assert!((height(tree) / tall - 1.0).abs() < 0.1, "{row:?}: {}", height(tree));
    }
    assert!((height(node(&document, "far-beech")) - 12.0).abs() < 1.2);
    let (min, max) = bounds(&document, entry(&document, "meshes", &node(&document, "land")["mesh"]));
    assert!((max - Vec3::new(150.0, 40.0, 150.0)).length() < 1.0 && min.x == -150.0, "{min} to {max}");
    assert_eq!(bounds(&document, entry(&document, "meshes", &node(&document, "water")["mesh"])).0.y.round(), 6.0);

    let ahead = |name: &str| {
        Quat::from_array(serde_json::from_value(node(&document, name)["rotation"].clone()).unwrap()) * Vec3::NEG_Z
    };
    assert!(ahead("camera").distance(Vec3::X) < 1e-3);
    assert!((document["cameras"][0]["perspective"]["yfov"].as_f64().unwrap().to_degrees() - 40.0).abs() < 1e-3);
    // From the west, and 30 degrees up.
    assert!(ahead("sun").distance(Vec3::new(0.866, -0.5, 0.0)) < 0.01, "{}", ahead("sun"));
}

#[test]
fn maps_agree_with_each_other_and_are_read_back_as_the_same_land() {
    let folder = Folder::with_scene(VALLEY);
    folder.ok("render scene.ron --maps --size 257x257 -o maps/");
    assert_eq!(
        folder.names("maps"),
        ["color.png", "height.png", "height.r16", "normal.png", "scale.json", "splat.png", "trees.csv", "water.png"]
    );
    folder.ok("render scene.ron -o trees.csv");
    assert_eq!(folder.read("maps/trees.csv"), folder.read("trees.csv"));
    let scale: Value = serde_json::from_slice(&folder.read("maps/scale.json")).unwrap();
    assert_eq!(["width", "lowest", "highest", "sea"].map(|key| scale[key].as_f64().unwrap()), [300.0, 0.0, 40.0, 6.0]);

    let heights = |name: &str| {
        Vec::from_iter(
            folder.read(name).as_chunks().0.iter().map(|&word| f32::from(u16::from_le_bytes(word)) * 40.0 / 65_535.0),
        )
    };
    let (own, [water, splat, normals]) = (
        heights("maps/height.r16"),
        ["water", "splat", "normal"].map(|name| folder.picture(&format!("maps/{name}.png"))),
    );
    assert!(own.iter().zip(&water.pixels).all(|(height, water)| *height > 5.0 || water[0] > 128));
    assert!(water.pixels.iter().filter(|water| water[0] == 0).count() > own.len() / 3);
    assert!(splat.pixels.iter().all(|shares| shares.map(u32::from).iter().sum::<u32>() == 255));
    let errors = (257..256 * 257).filter(|point| (1..256).contains(&(point % 257))).map(|point| {
        let normal =
            Vec3::new(own[point - 1] - own[point + 1], own[point + 257] - own[point - 257], 2.0 * 300.0 / 256.0)
                .normalize();
        normal.distance(Vec3::from([0, 1, 2].map(|axis| f32::from(normals.pixels[point][axis]) / 127.5 - 1.0)))
    });
    assert!(errors.sum::<f32>() < 0.05 * own.len() as f32);

    for land in [r#""maps/height.png""#, r#""maps/height.r16", width: 300, relief: 40"#] {
        folder.write(
            "back.ron",
            format!("(layers: [(figure: Landscape(land: (file: {land}, beyond: Nothing), woods: None))])"),
        );
        folder.ok("render back.ron --maps --size 257x257 -o back");
        let again: Value = serde_json::from_slice(&folder.read("back/scale.json")).unwrap();
        assert_eq!(again["width"], 300.0);
        assert!((again["highest"].as_f64().unwrap() - 40.0).abs() < 0.3);
        assert!(own.iter().zip(heights("back/height.r16")).all(|(own, other)| (own - other).abs() < 0.3), "{land}");
    }
    for (arguments, cause) in [
        ("back.ron -o maps", "its own input"),
        ("oak -o none", "no Landscape"),
        ("scene.ron -o scene.ron", "not a folder"),
        ("scene.ron -o none --size 1x9", "at least 2"),
        ("scene.ron -o none --size 9000x9000", "limit"),
    ] {
        assert!(folder.exits(1, &format!("render --maps {arguments}")).stderr.contains(cause), "{arguments}");
    }
    assert!(!folder.path("none").exists());
}

#[test]
#[ignore = "needs Node.js, with npm's gltf-validator on NODE_PATH"]
fn khronos_validator_finds_no_error_and_no_warning() {
    const VALIDATE: &str =
        "require('gltf-validator').validateBytes(new Uint8Array(require('fs').readFileSync('out.glb')))
        .then(report => console.log(JSON.stringify(report.issues)))";
    let folder = Folder::new();
    let species = folder.ok("list --species").stdout;
    let species = species.lines().map(|line| line.split_whitespace().next().unwrap());
    let others = ["oak --triangles 20", "maple --time 3", "bush", "hilbert-cube", "atlas", "refinement", "seasons"];
    let landscapes = ["valley", "autumn", "winter", "forest", "meadow", "ink", "garden", "succession --time 8"];
    let landscapes = landscapes.map(|scene| format!("{scene} --triangles 2000"));
    let for_games =
        species.clone().chain(["oak --triangles 20", "maple --time 3", "hilbert-cube", "seasons", "garden"]);
    let for_games = Vec::from_iter(for_games.map(|scene| format!("{scene} --game")));
    for scene in species
        .chain(others)
        .chain(landscapes.iter().chain(&for_games).map(String::as_str))
        .chain(["old-growth", "island"])
    {
        folder.ok(&format!("render {scene} -o out.glb"));
        let ran = finish(folder.tool("node").args(["-e", VALIDATE]));
        let issues: Value = serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{}", ran.stderr));
        assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{scene}: {issues}");
    }
}
