//! What the tools do on a landscape, from the press of the pointer to its release.

use bevy::math::{Vec2, Vec3Swizzles};
use egui::{Color32, Painter, PointerButton, Pos2, Response};

use super::land_view::{LandView, paint_line};
use super::tools::{Toolbox, show_offer, with_article};
use crate::forest::{Act, Event};
use crate::landscape::{ListedTree, Outlook, place_of};
use crate::limits::WOOD_SPECIES;
use crate::sandbox::editing::garden::GardenEdit;
use crate::sandbox::editing::strokes::{StrokeEdit, short_place};
use crate::sandbox::editing::tool::Tool;
use crate::sandbox::intent::Intent;
use crate::sandbox::theme;

/// A press of the pointer that has begun to act.
pub struct Press {
    /// The land as it was then. Otherwise a rising mound would creep towards the camera.
    outlook: Outlook,
    /// Where and when it last acted.
    place: Vec2,
    time: f64,
    /// Those that it has felled, or the one that it moves.
    trees: Vec<ListedTree>,
}

/// What is under the pointer, as far as a tool cares.
#[derive(Clone, Copy)]
struct Target {
    place: Vec2,
    tree: Option<ListedTree>,
}

fn target(tools: &Toolbox, land: &LandView, pointer: Pos2) -> Result<Target, &'static str> {
    let (tool, press) = (tools.tool, tools.press.as_ref());
    if matches!(tool, Tool::Prune | Tool::Fell) || tool == Tool::Move && press.is_none() {
        let tree = land.tree_at(pointer).ok_or("Point at a tree of the living woods")?;
        return Ok(Target { place: place_of(tree.foot), tree: Some(tree) });
    }
    let outlook = press.map_or(land.outlook, |press| &press.outlook);
    let place = place_of(outlook.point_under(land.point(pointer)).ok_or("Point at the land")?);
    let is_alive = land.woods.map_or(outlook.grid().outside(place) < 0.0, |woods| woods.plot.holds(place));
    let shapes = tool.sculpts() || matches!(tool, Tool::Spring | Tool::Pond | Tool::Stones);
    let is_full = |woods: &crate::landscape::WoodsReport| {
        let species = &woods.plot.regime.species;
        species.iter().all(|own| own.name != tools.species) && WOOD_SPECIES.admit(species.len() as u64 + 1).is_err()
    };
    match tool {
        _ if outlook.grid().outside(place) > 0.0 => Err("This is beyond the land. The map shows its edge"),
        _ if !shapes && !is_alive => Err("This is beyond the living woods"),
        Tool::Plant | Tool::Grove if land.woods.is_some_and(is_full) => {
            Err("These woods have as many species as they can")
        }
        Tool::Plant | Tool::Move if outlook.is_under_water(place) => Err("Nothing roots in water"),
        Tool::Plant | Tool::Move if land.woods.is_some_and(|woods| !woods.has_soil(place)) => {
            Err("There is no soil here")
        }
        Tool::Water | Tool::Clear | Tool::Fire if land.woods.is_none() => Err("This land has no woods"),
        Tool::Fire if outlook.is_under_water(place) => Err("Water does not burn"),
        Tool::Fire if land.outlook.maps.ground_at(place).texel.moisture > 0.85 => Err("This ground is too wet to burn"),
        _ => Ok(Target { place, tree: None }),
    }
}

fn label(tools: &Toolbox, land: &LandView, target: &Target) -> String {
    let name =
        |tree: &ListedTree| land.woods.map_or("", |woods| &woods.plot.regime.species[usize::from(tree.species)].name);
    match (tools.tool, &target.tree) {
        (tool, Some(tree)) => format!("{} this {}", tool.name(), name(tree)),
        (Tool::Plant, _) => format!("Plant {}", with_article(&tools.species)),
        (Tool::Move, _) => "Set it down here".into(),
        // Its ring says all.
        _ => String::new(),
    }
}

impl Press {
    /// The place that the stroke goes on to, if it does now.
    fn follow(&mut self, tool: Tool, radius: f32, Target { place, tree }: Target, now: f64) -> Option<Vec2> {
        /// In metres between planted trees, and in seconds between the dabs of a brush that is held still.
        const PLANTING: f32 = 7.0;
        const HELD: f64 = 0.09;
        let spacing = if tool == Tool::Path { radius.max(2.0) } else { radius / 4.0 };
        let place = match (tool, tree) {
            (Tool::Fell, Some(tree)) if self.trees.iter().all(|own| own.id != tree.id) => {
                self.trees.push(tree);
                place
            }
            (Tool::Plant, _) if place.distance(self.place) > PLANTING => place,
            (Tool::Fell | Tool::Plant | Tool::Prune | Tool::Move, _) => return None,
            _ if place.distance(self.place) > spacing => place,
            _ if tool.sculpts() && now > self.time + HELD => self.place,
            _ => return None,
        };
        (self.place, self.time) = (place, now);
        Some(place)
    }
}

/// Shows what the tool would do under the pointer, and does it while that is pressed.
pub fn use_tool(tools: &mut Toolbox, painter: &Painter, response: &Response, land: &LandView) -> Option<Intent> {
    let (now, is_down, is_fresh, orbits) = response.ctx.input(|input| {
        (input.time, input.pointer.primary_down(), input.pointer.primary_pressed(), input.modifiers.alt)
    });
    let (tool, brush) = (tools.tool, tools.brush(land.outlook).map(|(brush, _)| *brush));
    let pointer = response.interact_pointer_pos().or(response.hover_pos()).filter(|_| !orbits);
    let aimed = pointer.map(|pointer| target(tools, land, pointer));
    if let Some((pointer, aimed)) = pointer.zip(aimed) {
        let text = aimed.map(|target| label(tools, land, &target));
        show_offer(painter, response, pointer, text.as_deref().map_err(|why| *why));
    }
    let (target, radius) = (aimed.and_then(Result::ok), brush.map_or(0.0, |brush| brush.radius));
    let edit = |edit| Some(Intent::Garden(GardenEdit::Stroke(land.layer, edit)));
    match target {
        Some(Target { tree: Some(tree), .. }) => {
            land.paint_tree(painter, &tree, if tool == Tool::Move { Color32::WHITE } else { theme::CUT })
        }
        Some(Target { place, .. }) => {
            land.paint_ring(painter, place, if brush.is_some() { radius } else { 1.5 }, Color32::WHITE)
        }
        None => {}
    }
    let carried = tools.press.as_ref().filter(|_| tool == Tool::Move).map(|press| press.trees[0]);
    if let Some((tree, pointer)) = carried.zip(pointer) {
        land.paint_tree(painter, &tree, theme::HIGHLIGHT);
        paint_line(painter, Vec::from_iter(land.on_screen(tree.foot).into_iter().chain([pointer])), theme::HIGHLIGHT);
    }
    if let Some(press) = tools.press.as_mut().filter(|_| is_down) {
        // A brush that is held still goes on working.
        response.ctx.request_repaint_after_secs(0.05);
        return edit(StrokeEdit::Drag(press.follow(tool, radius, target?, now)?));
    }
    if tools.press.take().is_some() {
        let (tree, to) = carried
            .zip(target)
            .filter(|_| !response.clicked())
            .map(|(tree, target)| (tree, short_place(target.place)))?;
        let event = Event { at: short_place(place_of(tree.foot)), act: Act::Move(to), ..Event::default() };
        return edit(StrokeEdit::Begin(event, Vec::new()));
    }
    // A drag that began beside the land starts where it reaches it. A quick click is pressed and released within one frame.
    let is_pressed =
        is_fresh && response.contains_pointer() || response.dragged_by(PointerButton::Primary) && tool != Tool::Move;
    let (Target { mut place, tree }, pointer) = target.zip(pointer).filter(|_| is_pressed)?;
    tools.press = Some(Press { outlook: land.outlook.clone(), place, time: now, trees: Vec::from_iter(tree) });
    tools.last_use = Some((pointer, now));
    if let Some(trunk) = tree.filter(|_| tool == Tool::Prune).and_then(|tree| land.on_screen(tree.foot)) {
        /// In metres from the trunk, which tells the side of the cut.
        const ASIDE: f32 = 0.05;
        place += land.outlook.right().xz() * Vec2::new(ASIDE, -ASIDE) * (pointer.x - trunk.x).signum();
    }
    edit(StrokeEdit::begin(tool, brush, place, &tools.species)?)
}
