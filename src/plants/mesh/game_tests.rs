use super::*;
use crate::mesh::{SurfaceKind, TexturedMesh};
use crate::scene::builtin;
use crate::testing::stage;
use crate::world::Pools;

/// Of the pictures that are compared, which are 1.2 of the plant's sizes wide; and the side of the blocks that outlines are in.
const SIDE: usize = 192;
const BLOCK: usize = 12;

/// With its plain mesh.
fn grown(scene: &str, triangles: usize) -> (GamePlant, PlantMeshes) {
    let mut stage = stage(scene);
    stage.grow(10.0).unwrap();
    let plant = stage.layers().next().unwrap();
    let (plant, claim) = (stage.world().entity(plant), &mut Pools::default().marks.claim());
    (
        GamePlant::new(plant, None, triangles, TEXTURE_SIDE, claim).unwrap().unwrap(),
        meshes(plant, 250_000, claim).unwrap(),
    )
}

fn species(name: &str) -> String {
    format!("(layers: [(figure: Species({name:?}))])")
}

/// Each pixel's depth and colour, if anything is there.
struct Seen(Vec<Option<(f32, Vec3)>>);

impl Seen {
    /// With no light, as an engine that masks and culls would show them.
    fn new<'a>(meshes: impl Iterator<Item = (&'a Mesh, Option<&'a TexturedMesh>)>, degrees: f32, size: f32) -> Self {
        let (turn, mut seen) = (Quat::from_rotation_y(degrees.to_radians()), vec![None::<(f32, Vec3)>; SIDE * SIDE]);
        let rgb = |[r, g, b, _]: [u8; 4]| Vec3::from([r, g, b].map(f32::from));
        for ((mesh, textured), triangle) in
            meshes.flat_map(|own| own.0.triangles.iter().map(move |triangle| (own, triangle)))
        {
            let corners = triangle.map(|index| index as usize);
            let [a, b, c] = corners
                .map(|index| (turn * mesh.positions[index] / (1.2 * size) + Vec3::new(0.5, 0.1, 0.0)) * SIDE as f32);
            let edges = Mat2::from_cols((b - a).xy(), (c - a).xy());
            if edges.determinant() <= 0.0 && textured.is_some_and(|own| own.kind != SurfaceKind::Foliage) {
                continue;
            }
            let [first, last] = [a.min(b).min(c), a.max(b).max(c)]
                .map(|corner| corner.xy().as_usizevec2().map(|own| own.min(SIDE - 1)));
            for (x, y) in (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| (x, y))) {
                let within = edges.inverse() * (Vec2::new(x as f32, y as f32) + 0.5 - a.xy());
                let shares = Vec3::new(1.0 - within.x - within.y, within.x, within.y);
                let depth = shares.dot(Vec3::new(a.z, b.z, c.z));
                if !shares.cmpge(Vec3::ZERO).all() || seen[y * SIDE + x].is_some_and(|own| own.0 > depth) {
                    continue;
                }
                let texel = textured.map_or([u8::MAX; 4], |TexturedMesh { color, .. }| {
                    let uv: Vec2 = (0..3).map(|corner| mesh.uvs[corners[corner]] * shares[corner]).sum();
                    let at = (uv.rem_euclid(Vec2::ONE) * color.size.as_vec2()).as_uvec2().min(color.size - 1);
                    color.texels[(at.y * color.size.x + at.x) as usize]
                });
                let tint: Vec3 = (0..3).map(|corner| rgb(mesh.colors[corners[corner]]) * shares[corner]).sum();
                if f32::from(texel[3]) >= 255.0 * textured.and_then(|own| own.color.cutoff).unwrap_or(0.0) {
                    seen[y * SIDE + x] = Some((depth, rgb(texel) * tint / 255.0));
                }
            }
        }
        Self(seen)
    }

    fn color(&self) -> Vec3 {
        self.0.iter().flatten().map(|own| own.1).sum::<Vec3>() / self.0.iter().flatten().count() as f32
    }

    /// The intersection over the union of how full each block is, in which a block that is a third full counts as full.
    fn overlap(&self, other: &Self) -> f32 {
        let fullness = |seen: &Self, block: usize| {
            let first = block / (SIDE / BLOCK) * BLOCK * SIDE + block % (SIDE / BLOCK) * BLOCK;
            (0..BLOCK).flat_map(|row| &seen.0[first + row * SIDE..][..BLOCK]).flatten().count().min(BLOCK * BLOCK / 3)
        };
        let sum = |of: fn(usize, usize) -> usize| {
            (0..(SIDE / BLOCK).pow(2)).map(|block| of(fullness(self, block), fullness(other, block))).sum::<usize>()
        };
        sum(usize::min) as f32 / sum(usize::max) as f32
    }
}

#[test]
fn every_level_of_every_species_keeps_its_budget_its_outline_and_its_colour() {
    for name in builtin::species().iter().map(|species| species.name) {
        let (plant, plain) = grown(&species(name), GAME_TRIANGLES);
        let points = plain.wood.positions.iter().chain(&plain.foliage.positions);
        let size = points.map(|point| point.y.max(2.0 * point.xz().length())).fold(0.0, f32::max);
        let whole = Seen::new([(&plain.wood, None), (&plain.foliage, None)].into_iter(), 20.0, size);
        let mut finest = None;
        for (level, budget) in LevelOfDetail::ALL.into_iter().zip([12_000, 3000, 750, 16]) {
            let surfaces = plant.level(level);
            let triangles: usize = surfaces.iter().map(|own| own.mesh.triangles.len()).sum();
            let seen = Seen::new(surfaces.iter().map(|own| (&own.mesh, Some(own))), 20.0, size);
            let (overlap, off) =
                (seen.overlap(&whole), (seen.color() - *finest.get_or_insert(seen.color())).abs().max_element());
            // Levels have the crown's own shade in their colours, and the plain mesh has not.
            let turned = seen.color().angle_between(whole.color()).to_degrees();
            // The lone stalk of a herb shows on each of a billboard's three planes.
            let is_sparse = level == LevelOfDetail::Lod3 && plant.height() < 3.0;
            assert!(triangles <= budget, "{name} {level:?}: {triangles}");
            assert!(overlap > if is_sparse { 0.35 } else { 0.72 }, "{name} {level:?}: {overlap}");
            assert!(off < if is_sparse { 24.0 } else { 14.0 }, "{name} {level:?}: {off}");
            assert!(turned < 5.0, "{name} {level:?}: {turned}");
        }
    }
}

#[test]
fn any_budget_is_kept() {
    for (name, budget) in
        ["oak", "grass", "palm"].into_iter().flat_map(|name| [20, 77, 1500].map(|budget| (name, budget)))
    {
        let surfaces = grown(&species(name), budget).0.level(LevelOfDetail::Lod0);
        let triangles: usize = surfaces.iter().map(|own| own.mesh.triangles.len()).sum();
        assert!((1..=budget).contains(&triangles), "{name}: {triangles} of {budget}");
    }
}

#[test]
fn the_normals_of_foliage_point_out_of_the_crown() {
    let Mesh { positions, normals, .. } = &grown(&species("oak"), GAME_TRIANGLES).0.level(LevelOfDetail::Lod0)[1].mesh;
    let center = positions.iter().sum::<Vec3>() / positions.len() as f32;
    let cosines = positions.iter().zip(normals).map(|(point, normal)| normal.dot((point - center).normalize()));
    assert!(cosines.sum::<f32>() > 0.7 * positions.len() as f32);
}

#[test]
fn wind_weights_are_nothing_at_the_root_and_tell_limbs_from_leaves() {
    let [wood, foliage] = &grown(&species("spruce"), GAME_TRIANGLES).0.level(LevelOfDetail::Lod0)[..] else { panic!() };
    let most = |mesh: &Mesh, is_wanted: fn(&Vec3) -> bool| {
        mesh.positions
            .iter()
            .zip(&mesh.wind)
            .filter(|(point, _)| is_wanted(point))
            .fold(Vec2::MIN, |most, (_, own)| most.max(*own))
    };
    assert!(most(&wood.mesh, |point| point.y < 0.1).max_element() < 0.001);
    assert!(most(&wood.mesh, |_| true).x > 0.9);
    assert!((0.3..0.5).contains(&most(&wood.mesh, |_| true).y));
    assert!((0.9..1.0).contains(&most(&foliage.mesh, |_| true).y));
}

#[test]
fn textures_show_the_season_without_the_leaves_that_fall() {
    let seen = |start: f32| {
        let scene = format!(r#"(seasons: (start: {start}, year: 1e9), layers: [(figure: Species("maple"))])"#);
        let plant = grown(&scene, GAME_TRIANGLES).0;
        let foliage = plant.level(LevelOfDetail::Lod0).remove(1);
        let lowest = foliage.mesh.positions.iter().map(|point| point.y).fold(f32::MAX, f32::min);
        assert!(lowest > 0.03 * plant.height(), "at {start}, a card is at {lowest} m");
        Seen::new([(&foliage.mesh, Some(&foliage))].into_iter(), 0.0, 1.4 * plant.height())
    };
    let [summer, autumn, winter] = [0.35, 0.68, 0.93].map(seen);
    assert!(summer.color().y > summer.color().x);
    assert!(autumn.color().x > autumn.color().y);
    assert!(2 * winter.0.iter().flatten().count() < summer.0.iter().flatten().count());
}

#[test]
fn a_branch_swells_where_it_leaves_the_trunk() {
    let fork = r#"(layers: [(figure: LSystem(axiom: "FF[+FFF]FFF", angle: 90, rules: [], style: (width: 0.04, widths: [1, 0.4])))])"#;
    let wood = grown(fork, GAME_TRIANGLES).0.level(LevelOfDetail::Lod0).remove(0).mesh;
    let radius = |from: f32, to: f32| {
        wood.positions
            .iter()
            .filter(|point| (from..to).contains(&-point.x) && (point.y - 2.0).abs() < 0.2)
            .map(|point| point.z)
            .fold(0.0, f32::max)
    };
    assert!(radius(0.05, 0.12) > 1.3 * radius(0.15, 4.0), "{} and {}", radius(0.05, 0.12), radius(0.15, 4.0));
}
