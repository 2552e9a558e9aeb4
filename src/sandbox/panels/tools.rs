//! The strip of tools above the picture, and what they do on it.

use std::collections::HashMap;

use bevy::math::Vec2;
use egui::{
    self, Align, Align2, Atom, Button, Color32, CursorIcon, Grid, Id, Layout, Painter, PointerButton, Pos2, Rect,
    Response, Shape, Stroke, StrokeKind, TextStyle, Ui, WidgetType, vec2,
};

use super::aim::{Aim, Outline, aim};
use super::hints::Hint;
use super::strokes::Press;
use super::{icons, palette};
use crate::forest::Event;
use crate::landscape::Outlook;
use crate::player::{BudInfo, BudState, Frame, Probe};
use crate::sandbox::actions::Action;
use crate::sandbox::dialogs::species::thumbnail_of;
use crate::sandbox::editing::garden::GardenEdit;
use crate::sandbox::editing::tool::{Brush, Tool};
use crate::sandbox::intent::{Intent, SpeciesUse};
use crate::sandbox::theme;
use crate::sandbox::thumbnails::{Thumbnail, Thumbnails};
use crate::sandbox::viewport::PictureRect;
use crate::scene::Scene;

/// How far a brush moves between two dabs, in points.
const DAB_SPACING: f32 = 46.0;
/// A pointer that moves fewer points a second is at rest.
const RESTING_SPEED: f32 = 60.0;
const ICON_SIDE: f32 = 15.0;
/// A narrower strip has no room for the tools' names.
const WIDTH_FOR_NAMES: f32 = 760.0;
/// The ring that answers a click: how long it lasts in seconds, and how large it gets in points.
const RIPPLE: (f64, f32) = (0.45, 34.0);
/// The most segments of a bough that are marked.
const MOST_MARKED: usize = 1200;

pub struct Toolbox {
    pub tool: Tool,
    /// The one that is planted.
    pub species: String,
    pub probe: Probe,
    /// Those that have been used on a landscape.
    brushes: HashMap<Tool, Brush>,
    pub press: Option<Press>,
    last_dab: Option<Pos2>,
    /// Those of the drag that is under way, each after the index of its layer.
    felled: Vec<(usize, Event)>,
    /// Where and when a tool was last used.
    pub(super) last_use: Option<(Pos2, f64)>,
}

impl Default for Toolbox {
    fn default() -> Self {
        Self {
            tool: Tool::Select,
            species: "oak".into(),
            probe: Probe::default(),
            brushes: HashMap::new(),
            press: None,
            last_dab: None,
            felled: Vec::new(),
            last_use: None,
        }
    }
}

impl Toolbox {
    /// That of the tool in hand, with its least and its most radius.
    pub fn brush(&mut self, outlook: &Outlook) -> Option<(&mut Brush, (f32, f32))> {
        let (usual, radii) = self.tool.brush(outlook.grid().extent.x)?;
        Some((self.brushes.entry(self.tool).or_insert(usual), radii))
    }

    /// The ring that answers a click.
    pub fn paint_ripple(&self, painter: &Painter) {
        let now = painter.ctx().input(|input| input.time);
        if let Some((center, since)) = self.last_use.filter(|(_, since)| now - since < RIPPLE.0) {
            let share = ((now - since) / RIPPLE.0) as f32;
            painter.circle_stroke(
                center,
                RIPPLE.1 * share.sqrt(),
                Stroke::new(2.5, Color32::WHITE.gamma_multiply(1.0 - share)),
            );
            painter.ctx().request_repaint();
        }
    }
}

/// With a `width` it has its name, and is at least so wide.
pub fn tool_button(ui: &mut Ui, tool: Tool, chosen: Tool, width: Option<f32>) -> Option<Intent> {
    let (action, icon) = (Action::Tool(tool), Id::new("tool icon"));
    let room = Atom::custom(icon, egui::Vec2::splat(ICON_SIDE));
    let button = match width {
        Some(width) => Button::selectable(tool == chosen, (room, tool.name(), Atom::grow())).min_size(vec2(width, 0.0)),
        None => Button::selectable(tool == chosen, room),
    };
    let shown = button.atom_ui(ui);
    shown.rect(icon).into_iter().for_each(|place| icons::paint(ui.painter(), place, tool, theme::TEXT));
    Hint::pointing_at(tool).for_each(|hint| hint.point_at(ui.ctx(), shown.response.rect));
    let help = format!("{}  {}\n{}", tool.name(), action.keys(ui.ctx()), tool.help());
    let response = theme::named(shown.response, WidgetType::Button, &tool.name()).on_hover_text(help);
    response.clicked().then_some(Intent::Act(action))
}

fn species_button(ui: &mut Ui, species: &str, offered: &Scene, thumbnails: &mut Thumbnails) -> Response {
    let (key, source) = thumbnail_of(offered, species);
    let button = match thumbnails.get(ui.ctx(), &key, source) {
        Thumbnail::Ready(texture) => {
            let middle = Rect::from_x_y_ranges(0.22..=0.78, 0.0..=1.0);
            Button::new((egui::Image::new((texture, egui::Vec2::splat(18.0))).uv(middle), species))
        }
        _ => Button::new(species),
    };
    theme::named(ui.add(button), WidgetType::Button, "Species to plant").on_hover_text("Choose the species to plant")
}

pub struct Strip<'a> {
    /// With all the species that can be chosen.
    pub offered: &'a Scene,
    /// A landscape has its tools beside the picture, and only their options here.
    pub outlook: Option<&'a Outlook>,
    pub explains: bool,
}

pub fn strip(
    ui: &mut Ui,
    tools: &mut Toolbox,
    thumbnails: &mut Thumbnails,
    &Strip { offered, outlook, explains }: &Strip,
) -> Vec<Intent> {
    let (mut intents, width) = (Vec::new(), (ui.available_width() > WIDTH_FOR_NAMES).then_some(0.0));
    ui.horizontal_wrapped(|ui| {
        match outlook {
            Some(outlook) => palette::brush_options(ui, tools, outlook),
            None => {
                ui.spacing_mut().item_spacing.x = 2.0;
                intents.extend(Tool::IN_LAYERS.into_iter().filter_map(|tool| tool_button(ui, tool, tools.tool, width)));
            }
        }
        if tools.tool.sows() && species_button(ui, &tools.species, offered, thumbnails).clicked() {
            intents.push(Intent::ChooseSpecies(SpeciesUse::Planting));
        }
        let overlays = |ui: &mut Ui| {
            intents.extend(crate::sandbox::buttons::button(
                ui,
                Button::selectable(explains, "Explain"),
                Action::Explain,
            ));
            if outlook.is_some() {
                return palette::overlay_menu(ui, &mut tools.probe.overlay);
            }
            ui.toggle_value(&mut tools.probe.shows_shade, "Shade")
                .on_hover_text("Show the shade on a living forest's floor, in blue");
            ui.toggle_value(&mut tools.probe.shows_buds, "Buds").on_hover_ui(|ui| {
                ui.label("Show the buds by their state. Rest the pointer on one for its chances");
                BudState::ALL
                    .into_iter()
                    .for_each(|state| _ = ui.colored_label(theme::color32(state.color()), format!("{state:?}")));
            });
        };
        if ui.available_size_before_wrap().x > 180.0 {
            ui.with_layout(Layout::right_to_left(Align::Min), overlays);
        } else {
            ui.end_row();
            ui.horizontal(overlays);
        }
    });
    intents
}

/// Shows what the gardening tool would do under the pointer, and does it where the pointer is pressed.
pub fn use_tool(
    tools: &mut Toolbox,
    painter: &Painter,
    response: &Response,
    picture: PictureRect,
    frame: &Frame,
    offered: &Scene,
) -> Option<Intent> {
    let is_brushing = tools.tool.is_brush() && response.dragged_by(PointerButton::Primary);
    if !is_brushing {
        (tools.last_dab, tools.felled) = (None, Vec::new());
    }
    let pointer =
        response.interact_pointer_pos().or(response.hover_pos()).filter(|&pointer| picture.0.contains(pointer))?;
    let aimed = aim(frame, offered, tools.tool, &tools.species, frame.to_canvas(picture.to_picture(pointer)));
    if let Ok(aim) = &aimed {
        paint_outline(painter, &aim.outline, |point| picture.to_screen(frame.to_picture().transform_point2(point)));
    }
    show_offer(painter, response, pointer, aimed.as_ref().map(|aim| aim.label.as_str()).map_err(|why| *why));

    let Aim { edit, .. } = aimed.ok()?;
    let is_dab_due = match &edit {
        GardenEdit::Tend(events) if tools.tool == Tool::Fell && is_brushing => {
            let is_new = !tools.felled.contains(&events[0]);
            tools.felled.extend(is_new.then(|| events[0].clone()));
            is_new
        }
        _ => is_brushing && tools.last_dab.is_none_or(|last| last.distance(pointer) > DAB_SPACING),
    };
    (response.clicked() || is_dab_due).then(|| {
        (tools.last_dab, tools.last_use) =
            (is_brushing.then_some(pointer), Some((pointer, response.ctx.input(|input| input.time))));
        Intent::Garden(edit)
    })
}

pub fn with_article(name: &str) -> String {
    format!("{} {name}", if name.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}

/// Says beside the pointer what a click would do, or why it can do nothing.
pub fn show_offer(painter: &Painter, response: &Response, pointer: Pos2, offer: Result<&str, &str>) {
    let (text, color, cursor) = match offer {
        Ok(text) => (text, theme::TEXT, CursorIcon::Crosshair),
        Err(why) => (why, theme::ERROR, CursorIcon::NotAllowed),
    };
    response.ctx.set_cursor_icon(cursor);
    // For screen readers.
    response.ctx.accesskit_node_builder(response.id, |node| node.set_description(text));
    if text.is_empty() {
        return;
    }
    let galley = painter.layout_no_wrap(text.to_owned(), TextStyle::Body.resolve(&painter.ctx().global_style()), color);
    let place = Align2::LEFT_TOP.anchor_size(pointer + vec2(18.0, 18.0), galley.size());
    let place = place.translate((painter.clip_rect().max - vec2(8.0, 6.0) - place.max).min(egui::Vec2::ZERO));
    painter.rect_filled(place.expand2(vec2(6.0, 3.0)), 4, theme::PANEL.gamma_multiply(0.92));
    painter.galley(place.min, galley, color);
}

fn paint_outline(painter: &Painter, outline: &Outline, to_screen: impl Fn(Vec2) -> Pos2) {
    /// In points.
    const SMALLEST_PATCH: f32 = 7.0;
    // A dark rim keeps it visible on any picture.
    for stroke in [Stroke::new(3.5, Color32::from_black_alpha(110)), Stroke::new(1.5, Color32::WHITE)] {
        match outline {
            &Outline::Patch { center, radius, height } => {
                let (foot, top) = (to_screen(center), to_screen(center + Vec2::Y * height));
                let radius = foot.distance(to_screen(center + Vec2::X * radius)).max(SMALLEST_PATCH);
                painter.add(Shape::ellipse_stroke(foot, vec2(radius, radius * Event::FORESHORTENING), stroke));
                painter.extend(Shape::dashed_line(&[foot, top], stroke, 5.0, 4.0));
            }
            Outline::Plant(bounds) => {
                painter.rect_stroke(
                    Rect::from_two_pos(to_screen(bounds.min), to_screen(bounds.max)),
                    4,
                    stroke,
                    StrokeKind::Outside,
                );
            }
            Outline::Bough(bough) => {
                painter.circle_stroke(to_screen(bough.segments[0][0]), 5.0, stroke);
            }
        }
    }
    if let Outline::Bough(bough) = outline {
        let marked = bough.segments.iter().take(MOST_MARKED);
        painter.extend(marked.map(|ends| Shape::line_segment(ends.map(&to_screen), Stroke::new(1.5, theme::CUT))));
    }
}

/// While buds are shown, asks for the one under a pointer that is at rest, and tells of it.
pub fn show_hovered_bud(
    probe: &mut Probe,
    painter: &Painter,
    response: &Response,
    picture: PictureRect,
    frame: &Frame,
) {
    let is_resting =
        response.ctx.input(|input| !input.pointer.any_down() && input.pointer.velocity().length() < RESTING_SPEED);
    let pointer = response.hover_pos().filter(|_| is_resting && probe.shows_buds);
    probe.pointer = pointer.map(|pointer| frame.to_canvas(picture.to_picture(pointer)));
    let Some(BudInfo { at, bud, state, light, branch_chance, death_chance }) = pointer.and(frame.bud) else { return };
    painter.circle(
        picture.to_screen(frame.to_picture().transform_point2(at)),
        4.0,
        theme::color32(state.color()),
        Stroke::new(1.5, Color32::BLACK),
    );
    response.clone().on_hover_ui_at_pointer(|ui| {
        ui.label(format!("{state:?} bud of order {}, age {}", bud.order(), bud.age()));
        Grid::new("bud").min_row_height(14.0).show(ui, |ui| {
            for (name, share) in [
                ("light", light.into()),
                ("branch", branch_chance),
                ("die", death_chance),
                ("sleep", 1.0 - branch_chance - death_chance),
            ] {
                ui.weak(name);
                ui.label(format!("{:.0}%", share.max(0.0) * 100.0));
                ui.end_row();
            }
        });
    });
}
