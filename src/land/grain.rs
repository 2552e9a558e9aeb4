//! Smooth noise in three dimensions, for what is finer than a grid or has no grid: the faces of
//! rocks, the billows of clouds, drifts of flowers. Being solid, it does not smear on steep ground.

use std::sync::LazyLock;

use bevy::math::{Vec2, Vec3};

use crate::drawing::lerp;
use crate::random::Key;

const SIDE: i32 = 32;
const POINTS: usize = (SIDE * SIDE * SIDE) as usize;

static LATTICE: LazyLock<Box<[f32; POINTS]>> = LazyLock::new(|| {
    let mut random = Key::new(0).named("grain").stream();
    let values: Box<[f32]> = (0..POINTS).map(|_| random.signed()).collect();
    values.try_into().expect("there is a value for each point")
});

/// Features are about one unit wide, and values lie between -1 and 1.
#[derive(Clone, Copy)]
pub struct Grain {
    lattice: &'static [f32; POINTS],
    origin: Vec3,
}

/// The whole part, rounded down, and the rest; without the library call that `floor` is on some targets.
#[inline(always)]
pub fn split(value: f32) -> (i32, f32) {
    let value = value.clamp(-1e9, 1e9);
    let whole = value as i32 - i32::from(value < (value as i32) as f32);
    (whole, value - whole as f32)
}

impl Grain {
    pub fn new(key: Key) -> Self {
        let mut random = key.stream();
        Self { lattice: &LATTICE, origin: Vec3::new(random.unit(), random.unit(), random.unit()) * SIDE as f32 }
    }

    /// The value and its gradient.
    #[inline(always)]
    pub fn with_gradient(&self, point: Vec3) -> (f32, Vec3) {
        let point = point + self.origin;
        let ((x, u), (y, v), (z, w)) = (split(point.x), split(point.y), split(point.z));
        let within = Vec3::new(u, v, w);
        let eased = within * within * (3.0 - 2.0 * within);
        let edge = |y: i32, z: i32| {
            let row = ((z & (SIDE - 1)) * SIDE + (y & (SIDE - 1))) * SIDE;
            let [from, to] = [x, x + 1].map(|x| self.lattice[(row + (x & (SIDE - 1))) as usize % POINTS]);
            Vec2::new(lerp(from, to, eased.x), to - from)
        };
        let face = |z: i32| {
            let (from, to) = (edge(y, z), edge(y + 1, z));
            from.lerp(to, eased.y).extend(to.x - from.x)
        };
        let (from, to) = (face(z), face(z + 1));
        let all = from.lerp(to, eased.z);
        (all.x, Vec3::new(all.y, all.z, to.x - from.x) * 6.0 * within * (1.0 - within))
    }

    #[inline(always)]
    pub fn at(&self, point: Vec3) -> f32 {
        self.with_gradient(point).0
    }

    /// A sum of ever finer and fainter grain.
    #[inline]
    pub fn layered(&self, mut point: Vec3, octaves: u32) -> f32 {
        let (mut sum, mut weight) = (0.0, 0.7);
        for _ in 0..octaves {
            sum += weight * self.at(point);
            (point, weight) = (finer(point), weight * 0.55);
        }
        sum
    }
}

/// The same point for the next octave: about twice as far out, and turned to hide the lattice.
#[inline(always)]
pub fn finer(point: Vec3) -> Vec3 {
    Vec3::new(
        point.dot(Vec3::new(0.0, 1.7, 1.27)),
        point.dot(Vec3::new(-1.7, 0.76, -1.02)),
        point.dot(Vec3::new(-1.27, -1.02, 1.36)),
    )
}
