//! A walk through a living landscape, drawn by `bevy_pbr`.
//!
//!     cargo run --profile game -p mathscape-walk --example walk
//!
//! W, A, S and D walk, Shift runs, dragging looks around, and the years race while Space is held.

use std::collections::HashMap;

use bevy::asset::embedded_asset;
use bevy::camera::Exposure;
use bevy::camera::primitives::MeshAabb;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::input::mouse::AccumulatedMouseMotion;
use bevy::pbr::{ExtendedMaterial, MaterialExtension};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, Face};
use bevy::shader::ShaderRef;
use mathscape::{
    LevelOfDetail, MathscapePlugin, Playhead, Scene, SceneRoot, Stage, Surface, SurfaceKind, Topography, Tree,
};

const SPECIES: [&str; 3] = ["birch", "oak", "spruce"];
/// In a tree's own heights: how far off each level but the last is shown.
const REACHES: [f32; 3] = [2.0, 5.0, 12.0];
/// Those of grass, and the metres across the square that they fill around the walker.
const TUFTS: u32 = 9000;
const LAWN: f32 = 44.0;
const SKY: Color = Color::srgb(0.69, 0.8, 0.9);

fn main() -> AppExit {
    let mut app = App::new();
    app.add_plugins((DefaultPlugins, MathscapePlugin, MaterialPlugin::<WindMaterial>::default()));
    embedded_asset!(app, "wind.wgsl");
    app.insert_resource(ClearColor(SKY))
        .insert_resource(GlobalAmbientLight { color: Color::srgb(0.8, 0.9, 1.0), brightness: 0.65, ..default() })
        .add_systems(Startup, (spawn_land, model_trees, spawn_walker))
        .add_systems(Update, (walk, show_trees, move_tufts).chain())
        .run()
}

type WindMaterial = ExtendedMaterial<StandardMaterial, Wind>;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Wind {
    #[uniform(100)]
    velocity: Vec4,
}

impl MaterialExtension for Wind {
    fn vertex_shader() -> ShaderRef {
        "embedded://walk/wind.wgsl".into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        Self::vertex_shader()
    }
}

fn parts(
    Surface { kind, mesh, color, alpha_cutoff, normal_map, .. }: Surface,
    images: &mut Assets<Image>,
) -> (Mesh, StandardMaterial) {
    let material = StandardMaterial {
        base_color_texture: Some(images.add(color)),
        normal_map_texture: normal_map.map(|map| images.add(map)),
        alpha_mode: match alpha_cutoff {
            Some(cutoff) => AlphaMode::Mask(cutoff),
            None if kind == SurfaceKind::Water => AlphaMode::Blend,
            None => AlphaMode::Opaque,
        },
        // Without `double_sided`, the back of a card keeps the crown's normals.
        cull_mode: (kind != SurfaceKind::Foliage).then_some(Face::Back),
        perceptual_roughness: kind.roughness(),
        reflectance: if kind == SurfaceKind::Water { 0.5 } else { 0.1 },
        ..default()
    };
    (mesh, material)
}

fn spawn_land(
    mut commands: Commands,
    mut scenes: ResMut<Assets<Scene>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) -> Result {
    let scene = Scene::from_ron(include_str!("woods.ron"))?;
    for surface in Stage::new(scene.clone()).land_surfaces(0.0)? {
        let (mesh, material) = parts(surface, &mut images);
        commands.spawn((Mesh3d(meshes.add(mesh)), MeshMaterial3d(materials.add(material))));
    }
    // From here on its trees are born, grow and die as entities of this world.
    commands.spawn(SceneRoot(scenes.add(scene)));
    Ok(())
}

struct Model {
    height: f32,
    parts: Vec<(Mesh3d, MeshMaterial3d<WindMaterial>)>,
}

#[derive(Resource)]
struct Models(HashMap<(&'static str, LevelOfDetail), Model>);

fn model_trees(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<WindMaterial>>,
) -> Result {
    let mut models = HashMap::new();
    for name in SPECIES.into_iter().chain(["grass"]) {
        let scene = Scene::open(name)?;
        let (grown, mut stage, mut height) = (scene.duration(), Stage::new(scene), None);
        for level in LevelOfDetail::ALL {
            let surfaces = stage.plant_surfaces(grown, level)?;
            let tops = surfaces.iter().filter_map(|own| own.mesh.compute_aabb()).map(|bounds| bounds.max().y);
            let height = *height.get_or_insert(tops.fold(0.0, f32::max));
            let parts = surfaces.into_iter().map(|surface| {
                let (mesh, base) = parts(surface, &mut images);
                let extension = Wind { velocity: Vec4::new(0.18, 0.0, 0.09, 0.0) * height.sqrt() };
                (Mesh3d(meshes.add(mesh)), MeshMaterial3d(materials.add(WindMaterial { base, extension })))
            });
            models.insert((name, level), Model { height, parts: parts.collect() });
        }
    }
    for number in 0..TUFTS {
        // Roberts' sequence spreads them evenly.
        let (place, model) =
            ((Vec2::new(0.754_877_7, 0.569_840_3) * number as f32).fract(), &models[&("grass", LevelOfDetail::Lod0)]);
        let size = Vec3::splat((0.3 + 0.04 * (number % 7) as f32) / model.height);
        let transform = Transform::from_rotation(Quat::from_rotation_y(number as f32)).with_scale(size);
        commands
            .spawn_batch(Vec::from_iter(model.parts.iter().map(|part| (Tuft(place * LAWN), part.clone(), transform))));
    }
    commands.insert_resource(Models(models));
    Ok(())
}

/// The level that a tree's children show, and its height when they were spawned.
#[derive(Component, PartialEq)]
struct Shown(LevelOfDetail, f32);

fn show_trees(
    mut commands: Commands,
    models: Res<Models>,
    eye: Single<&Transform, With<Camera3d>>,
    trees: Query<(Entity, &Tree, &Transform, Option<&Shown>)>,
) {
    for (entity, tree, foot, shown) in &trees {
        let away = foot.translation.distance(eye.translation) / tree.height();
        let wanted = Shown(LevelOfDetail::ALL[REACHES.partition_point(|reach| *reach < away)], tree.height());
        let Some(name) = SPECIES.into_iter().find(|name| *name == tree.species() && shown != Some(&wanted)) else {
            continue;
        };
        let model = &models.0[&(name, wanted.0)];
        let turn = Quat::from_rotation_y(foot.translation.x * 100.0);
        let transform = Transform::from_rotation(turn).with_scale(Vec3::splat(tree.height() / model.height));
        commands.entity(entity).despawn_children().insert((wanted, Visibility::Visible)).with_children(|tree| {
            model.parts.iter().for_each(|part| _ = tree.spawn((part.clone(), transform)));
        });
    }
}

/// Its place in a pattern that repeats.
#[derive(Component)]
struct Tuft(Vec2);

fn move_tufts(
    land: Single<&Topography>,
    eye: Single<&Transform, With<Camera3d>>,
    mut tufts: Query<(&Tuft, &mut Transform), Without<Camera3d>>,
) {
    for (Tuft(own), mut transform) in &mut tufts {
        let away = (own - eye.translation.xz()).rem_euclid(Vec2::splat(LAWN)) - LAWN / 2.0;
        let (foot, sunk) = (eye.translation.xz() + away, 0.6 * (2.0 * away.length() / LAWN).powi(4));
        transform.translation = Vec3::new(foot.x, land.height(Vec2::new(foot.x, -foot.y)) - sunk, foot.y);
    }
}

fn spawn_walker(mut commands: Commands) {
    let fog = DistanceFog { color: SKY, falloff: FogFalloff::Exponential { density: 0.0009 }, ..default() };
    // At this exposure and with no tone mapping, a light of π shows the textures' own colours.
    commands.spawn((
        Camera3d::default(),
        Exposure { ev100: 0.0 },
        Tonemapping::None,
        fog,
        Transform::from_xyz(0.0, 0.0, 60.0),
    ));
    let sun = DirectionalLight {
        color: Color::srgb(1.0, 0.95, 0.84),
        illuminance: 4.2,
        shadow_maps_enabled: true,
        ..default()
    };
    commands.spawn((sun, Transform::from_xyz(-1.0, 0.9, 0.6).looking_at(Vec3::ZERO, Vec3::Y)));
}

fn walk(
    time: Res<Time>,
    keys: Res<ButtonInput<KeyCode>>,
    buttons: Res<ButtonInput<MouseButton>>,
    motion: Res<AccumulatedMouseMotion>,
    land: Single<&Topography>,
    mut eye: Single<&mut Transform, With<Camera3d>>,
    mut playhead: Single<&mut Playhead>,
) {
    const EYE_HEIGHT: f32 = 1.7;
    const RADIANS_A_PIXEL: f32 = 0.003;
    let (yaw, pitch, _) = eye.rotation.to_euler(EulerRot::YXZ);
    let turn = if buttons.pressed(MouseButton::Left) { motion.delta * RADIANS_A_PIXEL } else { Vec2::ZERO };
    eye.rotation = Quat::from_euler(EulerRot::YXZ, yaw - turn.x, (pitch - turn.y).clamp(-1.5, 1.5), 0.0);

    let ways = [
        (KeyCode::KeyW, Vec3::NEG_Z),
        (KeyCode::KeyS, Vec3::Z),
        (KeyCode::KeyA, Vec3::NEG_X),
        (KeyCode::KeyD, Vec3::X),
    ];
    let way: Vec3 = ways.into_iter().filter(|(key, _)| keys.pressed(*key)).map(|(_, way)| way).sum();
    let speed = if keys.pressed(KeyCode::ShiftLeft) { 16.0 } else { 4.0 };
    let foot = eye.translation + Quat::from_rotation_y(yaw) * way.normalize_or_zero() * speed * time.delta_secs();
    eye.translation = foot.with_y(land.height(Vec2::new(foot.x, -foot.z)) + EYE_HEIGHT);
    playhead.speed = if keys.pressed(KeyCode::Space) { 20.0 } else { 1.0 };
}
