//! The picture: pan, zoom, and selecting layers.

use egui::{Color32, Painter, PointerButton, Rect, Response, Sense, TextureId, Ui, UiBuilder, WidgetType, pos2, vec2};

use super::explain::ExplainPanel;
use super::handles::Handles;
use super::hints::Hint;
use super::land_view::LandView;
use super::map::Map;
use super::navigation::{CameraMode, Destination, Navigation};
use super::picking::{layer_at, plant_at};
use super::tools::{self, Toolbox};
use super::{palette, strokes, tree_card};
use crate::drawing::View;
use crate::landscape::{Overlay, place_of};
use crate::player::Frame;
use crate::sandbox::actions::Action;
use crate::sandbox::buttons::button;
use crate::sandbox::editing::Document;
use crate::sandbox::editing::species::SpeciesPlace;
use crate::sandbox::editing::tool::Tool;
use crate::sandbox::intent::Intent;
use crate::sandbox::theme;
use crate::sandbox::viewport::{PictureRect, Viewport};
use crate::scene::Scene;

/// Between the picture and the panels, in points.
const MARGIN: f32 = 10.0;
/// The points of scrolling that zoom by a factor of e.
const SCROLL_PER_ZOOM: f32 = 300.0;

#[derive(Default)]
pub struct Canvas {
    pub viewport: Viewport,
    pub navigation: Navigation,
    /// The id of the tree of a landscape that has been clicked.
    pub followed: Option<u32>,
    handles: Handles,
    map: Map,
    /// From the second finger's touch until all have been lifted.
    is_pinched: bool,
}

pub struct CanvasContent<'a> {
    pub document: &'a Document,
    pub frame: Option<&'a Frame>,
    /// Holds the frame's picture.
    pub texture: TextureId,
    /// The shipped picture of a built-in scene, which stands in until the first frame.
    pub poster: Option<TextureId>,
    pub selected: Option<usize>,
    /// Otherwise the picture is only looked at.
    pub is_editable: bool,
    pub has_keys: bool,
    /// With all the species that can be chosen.
    pub offered: &'a Scene,
}

pub struct CanvasResponse {
    pub intents: Vec<Intent>,
    /// The part of the picture that shows.
    pub view: Option<View>,
}

impl Canvas {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        content: &CanvasContent,
        tools: &mut Toolbox,
        explain: Option<&mut ExplainPanel>,
    ) -> CanvasResponse {
        let &CanvasContent { document, frame, texture, is_editable, .. } = content;
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::click_and_drag());
        let response = theme::named(response, WidgetType::Image, "Picture");
        let panel = response.rect;
        let room = if is_editable { panel.shrink(MARGIN) } else { panel };
        let aspect = document.scene.composition.aspect();
        // In a landscape the wheel moves the camera instead.
        if let Some(pointer) = response.hover_pos().filter(|_| frame.is_none_or(|frame| frame.outlook.is_none())) {
            let factor = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / SCROLL_PER_ZOOM).exp());
            self.viewport.zoom_about(
                factor,
                ui.input(|input| input.multi_touch()).map_or(pointer, |fingers| fingers.center_pos),
                room,
            );
        }
        let picture = self.viewport.picture_rect(room, aspect, ui.pixels_per_point());
        if let Some(frame) = frame {
            let place = picture.place_of(frame.request.view);
            if frame.drawing.background.a < 1.0 {
                egui::color_picker::show_color_at(&painter, Color32::TRANSPARENT, place);
            }
            painter.image(texture, place, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
        } else if let Some(poster) = content.poster {
            painter.image(
                poster,
                picture.0,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::from_gray(190),
            );
        }
        let mut intents = Vec::new();
        let (fingers, is_touched) =
            ui.input(|input| (input.multi_touch(), input.any_touches() || input.pointer.any_released()));
        let fingers = fingers.filter(|fingers| panel.contains(fingers.start_pos) && content.has_keys);
        if fingers.is_some() && !self.is_pinched {
            // What the first finger has begun was not meant.
            (tools.press, self.handles) = (None, Handles::default());
            intents.push(Intent::CancelGesture);
        }
        self.is_pinched = fingers.is_some() || self.is_pinched && is_touched;
        // The frame's layers are not the document's just after one was added or removed.
        let frame = frame.filter(|frame| frame.placements.len() == document.composition().layers.len());
        let land = frame.and_then(|frame| LandView::new(frame, picture));
        let is_gardening = is_editable && tools.tool != Tool::Select;
        tools.probe.pointer = None;
        tools.paint_ripple(&painter);
        match (frame.filter(|_| is_editable && !self.is_pinched), &land, explain) {
            (None, ..) => {}
            (_, Some(land), _) if is_gardening => intents.extend(strokes::use_tool(tools, &painter, &response, land)),
            (Some(frame), None, _) if is_gardening => {
                intents.extend(tools::use_tool(tools, &painter, &response, picture, frame, content.offered))
            }
            (Some(frame), _, Some(explain))
                if frame.woods.is_none()
                    || content.selected.is_some_and(|own| Some(own) != land.map(|land| land.layer)) =>
            {
                explain.mark(
                    &painter,
                    response.hover_pos().filter(|&pointer| picture.0.contains(pointer)),
                    picture,
                    frame,
                );
                let clicked = response.interact_pointer_pos().filter(|_| response.clicked());
                let layer = clicked.and_then(|pointer| layer_at(frame, frame.to_canvas(picture.to_picture(pointer))));
                intents.extend(layer.map(|layer| Intent::Select(Some(layer))));
            }
            (Some(frame), _, explain) => {
                intents.extend(self.pick(&painter, &response, picture, frame, content));
                tools::show_hovered_bud(&mut tools.probe, &painter, &response, picture, frame);
                Hint::Species.point_at(ui.ctx(), Rect::from_pos(picture.0.lerp_inside([0.12, 0.62])));
                intents.extend(land.and_then(|land| self.pick_tree(&painter, &response, &land, explain.is_some())));
            }
        }
        let orbits = ui.input(|input| input.modifiers.alt);
        let is_editing = self.is_pinched
            || self.handles.is_dragged()
            || is_gardening && !orbits && response.dragged_by(PointerButton::Primary);
        if let Some(land) = &land {
            let clicked = response.interact_pointer_pos().filter(|_| response.double_clicked() && !is_gardening);
            if let Some(point) = clicked.and_then(|pointer| land.outlook.point_under(land.point(pointer))) {
                (self.navigation.destination, self.followed) = (Some(Destination::Place(place_of(point))), None);
            }
            self.navigation.follow(&response, land, is_editing, content.has_keys, fingers);
            if is_editable {
                self.show_guides(ui, picture.0.intersect(room), land, tools.probe.overlay);
            }
        } else if let Some(fingers) = fingers {
            self.viewport.pan(fingers.translation_delta);
        } else if response.dragged() && !is_editing {
            self.viewport.pan(response.drag_delta());
        }
        if is_editable && document.composition().layers.is_empty() {
            let middle = UiBuilder::new().max_rect(Rect::from_center_size(room.center(), vec2(200.0, 36.0)));
            ui.scope_builder(middle, |ui| {
                ui.centered_and_justified(|ui| {
                    intents.extend(button(ui, theme::main_button("Add the first layer"), Action::AddLayer))
                })
            });
        }
        let looking = self.navigation.looking.filter(|_| land.is_some());
        let is_away = self.viewport != Viewport::default() || looking.is_some();
        if is_editable && (is_away || land.is_some()) {
            let corner = Rect::from_min_size(panel.left_bottom() + vec2(14.0, -36.0), vec2(460.0, 22.0));
            let back = if looking.is_some() {
                "Back to the scene's view".into()
            } else {
                format!("{:.0}%: fit again", self.viewport.zoom * 100.0)
            };
            ui.scope_builder(UiBuilder::new().max_rect(corner), |ui| {
                ui.horizontal(|ui| {
                    if let Some(land) = &land {
                        intents.extend(super::shots::buttons(
                            ui,
                            &document.composition().layers[land.layer],
                            land.layer,
                            looking.map_or(land.outlook.view, |(_, view)| view),
                        ));
                    }
                    let used = looking.filter(|_| ui.add(theme::main_button("Use this view")).clicked());
                    intents.extend(used.map(|(layer, view)| Intent::UseView(layer, view)));
                    if is_away {
                        intents.extend(button(ui, egui::Button::new(back), Action::Fit));
                    }
                })
            });
        }
        CanvasResponse { intents, view: picture.view(panel, ui.pixels_per_point()) }
    }

    /// The map, the legend of an overlay, and the keys that walk and fly.
    fn show_guides(&mut self, ui: &mut Ui, room: Rect, land: &LandView, overlay: Overlay) {
        let view = self.navigation.looking.map_or(land.outlook.view, |(_, view)| view);
        self.navigation.destination = self.map.show(ui, room, land, view).or(self.navigation.destination);
        let keys = match self.navigation.mode {
            CameraMode::Orbit => None,
            CameraMode::Walk => Some("W A S D walk, Shift runs, and dragging looks around. Esc ends it."),
            CameraMode::Fly => Some("W A S D fly, E and Q rise and sink, and dragging looks around. Esc ends it."),
        };
        if keys.is_some() || overlay != Overlay::None {
            let area = egui::Area::new("guides".into())
                .pivot(egui::Align2::CENTER_TOP)
                .fixed_pos(room.center_top() + vec2(0.0, 8.0));
            area.interactable(false).fade_in(false).show(ui.ctx(), |ui| {
                egui::Frame::new().fill(theme::PANEL.gamma_multiply(0.9)).corner_radius(6).inner_margin(6).show(
                    ui,
                    |ui| {
                        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                        keys.into_iter().for_each(|keys| _ = ui.label(keys));
                        if overlay != Overlay::None {
                            ui.horizontal(|ui| palette::legend(ui, overlay, land.woods));
                        }
                    },
                )
            });
        }
    }

    /// A click follows a tree. Unless Explain tells of it, it has its card.
    fn pick_tree(&mut self, painter: &Painter, response: &Response, land: &LandView, explains: bool) -> Option<Intent> {
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            self.followed = land.tree_at(pointer).map(|tree| tree.id).or(self.followed.filter(|_| explains));
        } else if explains && self.followed.is_none() {
            self.followed = land.woods?.tree_seen_at(land.outlook, bevy::math::Vec2::ZERO, 1.0).map(|tree| tree.id);
        }
        land.tree(self.followed?).into_iter().for_each(|tree| land.paint_tree(painter, &tree, theme::HIGHLIGHT));
        if explains { None } else { tree_card::show(&response.ctx, response.rect, land, &mut self.followed) }
    }

    /// Selects layers and the species of their plants, and moves them by their handles.
    fn pick(
        &mut self,
        painter: &Painter,
        response: &Response,
        picture: PictureRect,
        frame: &Frame,
        content: &CanvasContent,
    ) -> Vec<Intent> {
        let selected = self.select(response, picture, frame, content);
        let mut intents =
            Vec::from_iter((selected != content.selected || response.clicked()).then_some(Intent::Select(selected)));
        let clicked = response.interact_pointer_pos().filter(|_| response.clicked());
        if let Some(plant) = clicked.and_then(|pointer| plant_at(frame, frame.to_canvas(picture.to_picture(pointer))))
            && selected.is_none_or(|layer| {
                layer == plant.layer || frame.request.scene.expanded.layers[layer].figure.spans_canvas()
            })
        {
            intents.push(Intent::SelectSpecies(SpeciesPlace { layer: plant.layer, entry: plant.species }));
        }
        intents.extend(self.handles.show(painter, response, picture, frame, selected));
        intents
    }

    /// The new selection. A click selects any layer. A drag selects only a figure, so that dragging over land pans.
    fn select(
        &mut self,
        response: &Response,
        picture: PictureRect,
        frame: &Frame,
        &CanvasContent { document, selected, .. }: &CanvasContent,
    ) -> Option<usize> {
        let layers = &document.composition().layers;
        let layer_under = |pointer| {
            layer_at(frame, frame.to_canvas(picture.to_picture(pointer))).filter(|&index| index < layers.len())
        };
        if response.clicked() {
            return response.interact_pointer_pos().map_or(selected, layer_under);
        }
        let origin = response.ctx.input(|input| input.pointer.press_origin());
        let Some(pointer) = origin.filter(|_| response.drag_started_by(PointerButton::Primary)) else {
            return selected;
        };
        if self.handles.start_drag(picture, frame, selected, pointer, false) {
            return selected;
        }
        let found = layer_under(pointer);
        let selected = found.filter(|&index| !layers[index].figure.spans_canvas()).or(selected);
        self.handles.start_drag(picture, frame, selected, pointer, found == selected);
        selected
    }
}
