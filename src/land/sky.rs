//! The sky.

use std::sync::Arc;

use bevy::prelude::*;

use crate::drawing::{Color, Image, Item, Raster};
use crate::settings::{Report, settings};
use crate::world::{Draw, DrawSystems, Items, Surroundings};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Draw, draw.in_set(DrawSystems::Emit));
}

settings! {
    /// A sky that fills the canvas.
    #[derive(Component)]
    pub struct Sky {
        /// A ramp from the horizon to the top of the canvas.
        colors: Vec<Color> = vec![Color::hex(0xf3e6c8), Color::hex(0xa9c6e0), Color::hex(0x4f83bf)];
        /// The height of the horizon on the canvas.
        horizon: f32 = 0.35, range(-1.0, 0.99), slider(0.0, 0.9);
    }
    checked by Self::check_colors
}

impl Sky {
    fn check_colors(&self, report: &mut Report) {
        report.needs_some("colors", &self.colors);
    }
}

fn draw(mut skies: Query<(&Sky, &Surroundings, &mut Items), Changed<Surroundings>>) {
    const ROWS: u32 = 256;
    for (sky, surroundings, mut items) in &mut skies {
        let pixels = (0..ROWS).rev().map(|row| {
            let height = ((row as f32 + 0.5) / ROWS as f32 - sky.horizon) / (1.0 - sky.horizon);
            Raster::pack(Color::along(&sky.colors, height).premultiplied())
        });
        let raster = Raster { size: UVec2::new(1, ROWS), pixels: pixels.collect() };
        items.0 = vec![Item::Image(Image::over(Arc::new(raster), surroundings.canvas()))];
    }
}
