//! How large a scene may get. Every limit is declared here, and `docs/limits.md` lists them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::platform;

static FACTOR: AtomicU64 = AtomicU64::new(1);

/// Multiplies, for the whole process, every limit that only costs memory.
pub fn raise(factor: u32) {
    FACTOR.store(factor.max(1).into(), Relaxed);
}

/// The most there may be of one thing.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// What is counted, in the plural.
    pub what: &'static str,
    pub usual: u64,
    pub raisable: bool,
}

const fn memory(what: &'static str, usual: u64) -> Limit {
    Limit { what, usual, raisable: true }
}

const fn fixed(what: &'static str, usual: u64) -> Limit {
    Limit { what, usual, raisable: false }
}

macro_rules! limits {
    ($($name:ident = $limit:expr;)*) => {
        $(pub const $name: Limit = $limit;)*

        /// For the manual's table.
        #[cfg(test)]
        pub const ALL: &[Limit] = &[$($name),*];
    };
}

limits! {
    FILE_BYTES = memory("bytes in a scene, species, palette or model file", 8 << 20);
    HEIGHT_FILE_BYTES = memory("bytes in a file of heights", 128 << 20);
    SCENE_BYTES = memory("bytes in a scene together with the files of heights that are written into it", 192 << 20);
    HEIGHT_POINTS = memory("points in a file of heights", 17_000_000);
    PICTURE_BYTES = memory("bytes in a picture that is opened as a scene", 1 << 30);
    LINK_BYTES = fixed("bytes of a scene in a link, once it is unpacked", 2 << 20);
    LINK_CHARACTERS = fixed("characters in a link that Share makes", 100_000);
    NESTING = fixed("levels of nesting in a file, an expression or macros", 64);
    LAYERS = memory("layers", 1_000);
    CAPTION_CHARACTERS = memory("characters in a caption", 5_000);
    PALETTE_COLORS = fixed("colours in a palette", 65_536);
    PLANTS = memory("plants in a scene", 500_000);
    INDIVIDUALS = memory("plants in a forest that each grow by themselves", 120_000);
    EVENTS = memory("events of a gardener in one layer", 10_000);
    DABS = memory("dabs in the strokes of a landscape, of which there are three to a radius at most", 300_000);
    EARTHWORK = memory("times that all dabs which shape a land cover it together", 1_000);
    FIRES = memory("dabs that light a fire in a landscape", 2_000);
    SINGLE_PLANTS = memory("single plants in a landscape", 500);
    LAND_PATTERNS = fixed("patterns in a landscape", 8);
    SHOTS = memory("shots of a tour", 1_000);
    WOOD_SPECIES = memory("species in one list of a landscape", 32);
    TREES = memory("trees in the woods of a scene", 3_000_000);
    TREE_YEARS = memory("years of all trees together in woods, counting 500 trees a hectare and at least 20,000", 2_000_000_000);
    BUDS = memory("live buds in a scene", 4_500_000);
    BUD_STEPS = memory("steps taken by all buds together", 150_000_000);
    LIFE_STEPS = memory("steps in the life of a living forest", 1_000_000);
    SEGMENTS = memory("plant segments in a scene", 12_000_000);
    SYMBOLS = memory("L-system symbols and parameters, over all steps", 40_000_000);
    EFFORT = memory("operations to match L-system rules and to follow turning trees", 250_000_000);
    RULE_PARAMETERS = fixed("named parameters in an L-system rule", 64);
    DERIVED_CONSTANTS = fixed("constants of an L-system that are expressions", 200);
    INCLUDES = fixed("files that a cpfg model includes", 64);
    EXPANDED_BYTES = memory("bytes of a cpfg model, counting each expansion of a macro", 8 << 20);
    MARKS = memory("marks in a scene", 20_000_000);
    PAINTED_MARKS = memory("marks in a picture, counting each repeat of a plant", 50_000_000);
    CELLS = memory("cells in the rugs and lattices of a scene", 400_000_000);
    PATTERN_STEPS = memory("steps to work out the rugs and lattices of a scene", 1_000_000_000);
    LATTICE_SIDE = fixed("cells along a side of a lattice", 1_000_000_000);
    FIELD_POINTS = memory("points in all height fields together", 150_000_000);
    LAND_PIXELS = memory("pixels in all images of land and sky together", 300_000_000);
    PEN_WORK = memory("steps along the lines of a pen drawing, before hidden ones are removed", 400_000_000);
    PEN_AREA = fixed("square widths of the pen in a pen drawing; a larger sheet gets no finer detail", 12_000_000);
    TRIANGLES = memory("triangles in a glTF file, counting shared meshes once", 20_000_000);
    GLTF_TREES = memory("trees of a landscape in a glTF file", 150_000);
    MAP_POINTS = memory("points in each of a land's exported maps", 8193 * 8193);
    GLTF_BYTES = fixed("bytes in a glTF file", u32::MAX as u64);
    SIDE = fixed("pixels along a side of a picture", 65_535);
    PIXELS = memory("pixels in a picture", 1 << 29);
    SHEET_PICTURES = memory("pictures on a contact sheet", 1_024);
    EXPLAINED_STEPS = fixed("steps of a figure that the Explain panel shows; it leaves out the rest", 20_000);
    FRAMES = fixed("frames in a recording", 10_000_000);
}

impl Limit {
    pub fn most(self) -> u64 {
        /// Less of anything takes little memory.
        const LARGE: u64 = 1_000_000;
        match self.usual {
            usual if !self.raisable => usual,
            usual @ LARGE.. => usual * FACTOR.load(Relaxed) / platform::MEMORY_DIVISOR,
            usual => usual * FACTOR.load(Relaxed),
        }
    }

    pub fn admit(self, count: u64) -> Result<(), Exceeded> {
        if count > self.most() { Err(Exceeded(self)) } else { Ok(()) }
    }
}

/// A limit was passed.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("past the limit of {} {}", grouped(.0.most()), .0.what)]
pub struct Exceeded(pub Limit);

impl Exceeded {
    /// What to do about it, given the setting that drives the count.
    pub fn remedy(self, setting: &str) -> String {
        let or_raise = if self.0.raisable { ", or allow more with --raise-limits" } else { "" };
        format!("lower `{setting}`{or_raise}")
    }
}

/// A number with its thousands set off by commas.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A limit that many figures draw on at once.
#[derive(Clone, Debug)]
pub struct Pool {
    limit: Limit,
    used: Arc<AtomicU64>,
}

impl Pool {
    pub fn new(limit: Limit) -> Self {
        Self { limit, used: Arc::default() }
    }

    /// A share of the pool, empty at first.
    pub fn claim(&self) -> Claim {
        Claim { pool: self.clone(), held: 0 }
    }
}

/// One holder's share of a [`Pool`], returned when dropped.
#[derive(Debug)]
pub struct Claim {
    pool: Pool,
    held: u64,
}

impl Claim {
    pub fn held(&self) -> u64 {
        self.held
    }

    /// Changes the share to `count`. Call it before allocating.
    pub fn resize(&mut self, count: u64) -> Result<(), Exceeded> {
        platform::yield_now();
        let Pool { limit, used } = &self.pool;
        let resized = |used: u64| (used - self.held).checked_add(count).filter(|&sum| sum <= limit.most());
        used.fetch_update(Relaxed, Relaxed, resized).map_err(|_| Exceeded(*limit))?;
        self.held = count;
        Ok(())
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.pool.used.fetch_sub(self.held, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn claims_share_one_limit_and_give_it_back() {
        let pool = Pool::new(fixed("things", 10));
        let (mut first, mut second) = (pool.claim(), pool.claim());
        first.resize(7).unwrap();
        assert_eq!(second.resize(4).unwrap_err().to_string(), "past the limit of 10 things");
        assert!(second.resize(u64::MAX).is_err());
        drop(first);
        second.resize(10).unwrap();
    }
}
