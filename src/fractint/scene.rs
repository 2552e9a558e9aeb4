//! Writes an entry as a scene that people can read and change.

use super::Entry;
use crate::drawing::Color;
use crate::figures::Figure;
use crate::plants::lsystem::{Census, Development, LSystem};
use crate::plants::vga;
use crate::scene::{Composition, Layer};
use crate::settings::{Problem, check, write};

/// Enough for fine detail, and few enough that lines stay apart.
const SEGMENT_BUDGET: u64 = 20_000;
/// Over all steps. Some entries make far more symbols than segments.
const SYMBOL_BUDGET: u64 = 4_000_000;
const HIGHEST_ORDER: usize = 64;
/// The colours that are written out; the rest follow from the notation.
const WRITTEN_COLORS: usize = 16;

impl Entry {
    /// The text of a scene. Without an `order`, it takes the one that draws most within a budget.
    pub fn scene(&self, order: Option<u32>) -> Result<String, Problem> {
        let mut system = self.system.clone()?;
        system.steps = order.map_or_else(|| system.census(HIGHEST_ORDER + 1).map(|sizes| best_order(&sizes)), Ok)?;
        let mut scene = self.composition(system.clone());
        if let Some(problem) = check(&mut scene).into_iter().find(Problem::is_error) {
            return Err(Problem::error(
                "",
                format!("the entry `{}` cannot be made a scene: {}", self.name, problem.cause),
            ));
        }
        let name: String = self.name.chars().filter(|character| !character.is_control()).collect();
        Ok(format!(
            "// {name}, from a Fractint file, at order {}.\n\
             // `steps` is the order, and `angle` is in degrees: 360 over Fractint's own.\n{}\n",
            system.steps,
            spelled_out(&write(&mut scene), &system),
        ))
    }

    fn composition(&self, mut system: LSystem) -> Composition {
        let mut scene = Composition::default();
        // Most entries are curves and tilings, whose brackets are no branches.
        system.growth = Development::Refine;
        if system.has_fractint_colors() {
            // Fractint's colours are meant for a dark screen, and its first is white.
            scene.background = Color::hex(0x0c0d12);
            system.style.palette = vga::palette().take(WRITTEN_COLORS).collect();
        }
        scene.layers = vec![Layer { name: self.name.clone(), figure: Figure::LSystem(system), ..Layer::default() }];
        scene
    }
}

/// The writer leaves out defaults, but an entry's own four settings should all be there to edit.
fn spelled_out(text: &str, system: &LSystem) -> String {
    let usual = LSystem::default();
    let settings = [
        (system.axiom == usual.axiom, format!("axiom: {:?}", usual.axiom)),
        (system.rules == usual.rules, format!("rules: {:?}", usual.rules)),
        (system.angle == usual.angle, format!("angle: {}", usual.angle)),
        (system.steps == usual.steps, format!("steps: {}", usual.steps)),
    ];
    let Some((before, after)) = text.split_once("notation: Fractint") else { return text.to_owned() };
    let gap = &before[before.trim_end().len()..];
    let missing =
        settings.into_iter().filter(|(is_left_out, _)| *is_left_out).map(|(_, setting)| format!("{setting},{gap}"));
    format!("{before}{}notation: Fractint{after}", missing.collect::<String>())
}

/// The lowest order that draws the most within the budgets, or else the first that draws at all.
fn best_order(sizes: &[Census]) -> u32 {
    let (mut best, mut most, mut symbols) = (0, 0, 0_u64);
    for (order, size) in (0..).zip(sizes) {
        symbols = symbols.saturating_add(size.symbols);
        if symbols > SYMBOL_BUDGET || size.segments > SEGMENT_BUDGET && most > 0 {
            break;
        }
        if size.segments > most {
            (best, most) = (order, size.segments);
        }
    }
    best
}
