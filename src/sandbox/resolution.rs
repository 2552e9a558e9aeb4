//! Fewer pixels for a picture that moves, where the painter could not keep up otherwise.

use crate::drawing::View;

/// The pixels that it starts with, and the fewest. Each step is a factor of two.
const FIRST: f32 = 300_000.0;
const FEWEST: f32 = 75_000.0;
/// In seconds: a frame that leaves room for twice the pixels, and one that takes too long.
const COSTS: (f64, f64) = (0.035, 0.1);

pub struct Resolution {
    most_pixels: f32,
}

impl Default for Resolution {
    fn default() -> Self {
        Self { most_pixels: FIRST }
    }
}

impl Resolution {
    /// `cost` is that of the frames in the view that it gave last.
    pub fn view(&mut self, full: View, is_moving: bool, cost: Option<f64>) -> View {
        let pixels = full.size.as_vec2().element_product();
        match cost {
            _ if !is_moving => return full,
            Some(cost) if cost > COSTS.1 => self.most_pixels = (self.most_pixels.min(pixels) / 2.0).max(FEWEST),
            Some(cost) if cost < COSTS.0 && self.most_pixels < pixels => self.most_pixels *= 2.0,
            _ => {}
        }
        // It is rounded down, so that no pixel lies beyond the picture.
        let rows = (full.size.y as f32 * (self.most_pixels / pixels).min(1.0).sqrt()).max(1.0) as u32;
        let size = (full.size * rows / full.size.y).max(bevy::math::UVec2::ONE);
        if rows == full.size.y {
            full
        } else {
            View { size, scale: full.scale * rows as f32 / full.size.y as f32, ..full }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_settles_where_frames_are_quick_enough_and_is_full_at_rest() {
        let full = View::whole((1920, 1080).into());
        for (seconds_a_megapixel, wanted) in
            [(0.01, 2_073_600..=2_073_600), (0.5, 70_000..=200_000), (50.0, 74_000..=75_000)]
        {
            let (mut resolution, mut cost) = (Resolution::default(), None);
            for _ in 0..10 {
                cost = Some(
                    f64::from(resolution.view(full, true, cost).size.element_product()) * 1e-6 * seconds_a_megapixel,
                );
            }
            let view = resolution.view(full, true, cost);
            assert!(wanted.contains(&view.size.element_product()), "{view:?}");
            assert!(view.visible().max.distance(full.visible().max) < 0.01);
            assert_eq!(resolution.view(full, false, cost), full);
        }
    }
}
