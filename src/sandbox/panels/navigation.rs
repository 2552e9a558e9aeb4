//! Looking around a landscape. It changes nothing in the scene until the view is used.

use bevy::math::{Vec2, Vec2Swizzles, Vec3};
use egui::{Context, Key, Modifiers, MultiTouchInfo, PointerButton, Response};

use super::land_view::LandView;
use crate::drawing::smoothstep;
use crate::landscape::{Outlook, Vantage, place_of};

/// The points of scrolling that come e times nearer.
const SCROLL_PER_APPROACH: f32 = 400.0;
/// In seconds: how long after its last move the camera still counts as moving, and how long a flight takes.
const PAUSE: f64 = 0.15;
const FLIGHT: f64 = 1.1;
/// In metres, and in metres a second.
const EYE_HEIGHT: f32 = 1.7;
const WALKING: f32 = 4.0;
/// The factor on its speed while Shift is held.
const HURRY: f32 = 4.0;
/// With the ways that they go: to the right, ahead and up.
const KEYS: [(Key, Vec3); 10] = [
    (Key::W, Vec3::Y),
    (Key::S, Vec3::NEG_Y),
    (Key::A, Vec3::NEG_X),
    (Key::D, Vec3::X),
    (Key::ArrowUp, Vec3::Y),
    (Key::ArrowDown, Vec3::NEG_Y),
    (Key::ArrowLeft, Vec3::NEG_X),
    (Key::ArrowRight, Vec3::X),
    (Key::E, Vec3::Z),
    (Key::Q, Vec3::NEG_Z),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CameraMode {
    #[default]
    Orbit,
    Walk,
    Fly,
}

/// Where the camera is to fly.
#[derive(Clone, Copy)]
pub enum Destination {
    /// The scene's own view.
    Home,
    /// It ends over this place, or when it walks, on it.
    Place(Vec2),
    /// The ground in the middle of the picture, or else below.
    Ground,
}

struct Flight {
    from: Vantage,
    /// `None` for the scene's own view.
    to: Option<Vantage>,
    since: f64,
}

#[derive(Default)]
pub struct Navigation {
    /// A layer, and the view that stands in for its own.
    pub looking: Option<(usize, Vantage)>,
    pub mode: CameraMode,
    /// It is set out for with the next frame.
    pub destination: Option<Destination>,
    flight: Option<Flight>,
    /// What the drag that is under way holds on to.
    anchor: Option<Vec3>,
    moved_at: Option<f64>,
}

impl Navigation {
    pub fn is_moving(&self, context: &Context) -> bool {
        self.moved_at.is_some_and(|time| context.input(|input| input.time) < time + PAUSE)
    }

    pub fn set_mode(&mut self, mode: CameraMode) {
        if std::mem::replace(&mut self.mode, mode) != mode && mode == CameraMode::Walk {
            self.destination = Some(Destination::Ground);
        }
    }

    /// The keys that move it are no shortcuts meanwhile. On foot, E is left to start flying.
    pub fn take_keys(&self, context: &Context) {
        let own = KEYS
            .iter()
            .filter(|(key, _)| self.mode == CameraMode::Fly || self.mode == CameraMode::Walk && *key != Key::E);
        own.for_each(|(key, _)| _ = context.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, *key)));
    }

    /// `None` for the scene's own.
    fn view_of(&self, outlook: &Outlook, destination: Destination) -> Option<Vantage> {
        /// As a share of the distance to a place, and at least in metres: how far from it a flight ends.
        const NEARER: (f32, f32) = (0.3, 60.0);
        /// In metres. From lower down, a walk starts on the spot.
        const LOW: f32 = 15.0;
        /// The metres ahead that must not rise more steeply than this, or a walker turns away.
        const OPEN: (f32, f32) = (25.0, 0.25);
        let on_foot = |at: Vec2| {
            let is_open = |degrees: &f32| {
                let ahead = at + crate::drawing::heading(degrees.to_radians()).yx() * OPEN.0;
                outlook.surface_at(ahead).y - outlook.surface_at(at).y < OPEN.0 * OPEN.1
            };
            let heading = [0.0, 45.0, -45.0, 90.0, -90.0, 180.0]
                .map(|turn| outlook.view.heading + turn)
                .into_iter()
                .find(is_open);
            Vantage {
                at,
                height: EYE_HEIGHT,
                pitch: 2.0,
                heading: heading.unwrap_or(outlook.view.heading),
                ..outlook.view
            }
        };
        match destination {
            Destination::Home => None,
            Destination::Ground => {
                let ahead = outlook.point_under(Vec2::ZERO).filter(|_| outlook.view.height > LOW).map(place_of);
                Some(on_foot(outlook.dry_land_near(
                    ahead.filter(|&place| outlook.grid().outside(place) < 0.0).unwrap_or(outlook.view.at),
                )))
            }
            Destination::Place(place) if self.mode == CameraMode::Walk => Some(on_foot(place)),
            Destination::Place(place) => {
                let distance = outlook
                    .surface_at(place)
                    .distance(outlook.surface_at(outlook.view.at) + Vec3::Y * outlook.view.height);
                Some(outlook.facing(
                    place,
                    (NEARER.0 * distance).clamp(NEARER.1, outlook.grid().extent.x.max(4.0 * NEARER.1) / 4.0),
                ))
            }
        }
    }

    fn follow_drag(&mut self, response: &Response, land: &LandView, outlook: &mut Outlook, is_taken: bool) {
        let origin = response.ctx.input(|input| input.pointer.press_origin());
        let Some((pointer, origin)) =
            response.interact_pointer_pos().zip(origin).filter(|_| response.dragged() && !is_taken)
        else {
            self.anchor = None;
            return;
        };
        let anchor = *self.anchor.get_or_insert_with(|| outlook.anchor(land.point(origin)));
        let by = land.point(pointer) - land.point(pointer - response.drag_delta());
        let pans = response.dragged_by(PointerButton::Secondary) || response.ctx.input(|input| input.modifiers.shift);
        match self.mode {
            _ if by == Vec2::ZERO => {}
            CameraMode::Orbit if pans => outlook.pan(anchor, by),
            CameraMode::Orbit => outlook.orbit(anchor, by),
            CameraMode::Walk | CameraMode::Fly => outlook.look(by),
        }
    }

    fn approach(&self, outlook: &mut Outlook, point: Vec2, factor: f32) {
        match self.mode {
            _ if factor == 1.0 => {}
            CameraMode::Walk => outlook.walk(Vec2::Y * factor.ln() * 3.0 * WALKING),
            CameraMode::Orbit | CameraMode::Fly => outlook.fly(point, factor),
        }
    }

    /// The land follows two fingers as they move, spread and turn.
    fn follow_fingers(&self, fingers: &MultiTouchInfo, land: &LandView, outlook: &mut Outlook) {
        /// About a radian to a radian.
        const TURN: f32 = -0.44;
        let point = land.point(fingers.center_pos);
        let by = point - land.point(fingers.center_pos - fingers.translation_delta);
        if self.mode == CameraMode::Orbit {
            let anchor = outlook.anchor(point);
            outlook.pan(anchor, by);
            outlook.orbit(anchor, Vec2::X * TURN * fingers.rotation_delta);
        } else {
            outlook.look(by);
        }
        self.approach(outlook, point, fingers.zoom_delta);
    }

    /// The wheel and a pinch approach the pointer, and scrolling sideways turns.
    fn follow_wheel(&self, response: &Response, land: &LandView, outlook: &mut Outlook) {
        let Some(point) = response.hover_pos().map(|pointer| land.point(pointer)) else { return };
        let (scroll, pinch) = response.ctx.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
        let (factor, turn) =
            (pinch * (scroll.y / SCROLL_PER_APPROACH).exp(), Vec2::X * scroll.x / response.rect.height());
        self.approach(outlook, point, factor);
        match self.mode {
            _ if scroll.x == 0.0 => {}
            CameraMode::Orbit => outlook.orbit(outlook.anchor(Vec2::ZERO), turn),
            CameraMode::Walk | CameraMode::Fly => outlook.look(turn),
        }
    }

    fn follow_keys(&self, input: &egui::InputState, outlook: &mut Outlook) {
        /// In seconds. A slow frame takes it no further.
        const LONGEST_STEP: f32 = 0.1;
        let way: Vec3 =
            KEYS.iter().filter(|(key, _)| input.key_down(*key) && !input.modifiers.command).map(|(_, way)| *way).sum();
        let way = way.normalize_or_zero()
            * input.stable_dt.min(LONGEST_STEP)
            * if input.modifiers.shift { HURRY } else { 1.0 };
        match self.mode {
            CameraMode::Walk if way.truncate() != Vec2::ZERO => outlook.walk(way.truncate() * WALKING),
            // The higher, the faster.
            CameraMode::Fly if way != Vec3::ZERO => outlook.glide(way * (2.0 * WALKING + outlook.view.height)),
            _ => {}
        }
    }

    /// A drag that `is_taken` by a tool is left to it.
    pub fn follow(
        &mut self,
        response: &Response,
        land: &LandView,
        is_taken: bool,
        has_keys: bool,
        fingers: Option<MultiTouchInfo>,
    ) {
        let (mut outlook, now) = (land.outlook.clone(), response.ctx.input(|input| input.time));
        outlook.view = self.looking.filter(|(own, _)| *own == land.layer).map_or(outlook.own_view, |(_, view)| view);
        let before = outlook.view;
        self.follow_drag(response, land, &mut outlook, is_taken);
        match fingers {
            Some(fingers) => self.follow_fingers(&fingers, land, &mut outlook),
            None => self.follow_wheel(response, land, &mut outlook),
        }
        if has_keys && self.flight.is_none() {
            response.ctx.input(|input| self.follow_keys(input, &mut outlook));
        }
        // The user takes over from a flight.
        self.flight.take_if(|_| outlook.view != before);
        if let Some(destination) = self.destination.take() {
            self.flight = Some(Flight { from: outlook.view, to: self.view_of(&outlook, destination), since: now });
        }
        let mut is_home = false;
        if let Some(Flight { from, to, since }) = self.flight {
            let (share, end) = (((now - since) / FLIGHT) as f32, to.unwrap_or(outlook.own_view));
            outlook.view = if share < 1.0 { outlook.between(&from, &end, smoothstep(0.0, 1.0, share)) } else { end };
            is_home = self.flight.take_if(|_| share >= 1.0).is_some_and(|flight| flight.to.is_none());
        }
        if outlook.view != before || self.flight.is_some() || is_home {
            (self.looking, self.moved_at) = ((!is_home).then_some((land.layer, outlook.view)), Some(now));
        }
        if self.is_moving(&response.ctx) {
            response.ctx.request_repaint();
        }
    }
}
