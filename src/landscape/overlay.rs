//! False colours that show one figure of the woods and of their ground.

use bevy::prelude::*;

use super::woods::Tree;
use crate::drawing::Color;

#[derive(Resource, Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(not(feature = "editor"), expect(dead_code, reason = "only the window asks for one"))]
pub enum Overlay {
    #[default]
    None,
    Light,
    Wetness,
    Age,
    Species,
}

impl Overlay {
    /// The years at the end of the ramp of ages.
    pub const OLDEST: f32 = 200.0;

    pub fn species_color(index: usize) -> Color {
        const COLORS: [u32; 10] =
            [0x7cc45c, 0xe08830, 0xf4e45c, 0x30a0b0, 0xe05050, 0xb080e8, 0x5080f0, 0xf0f0f0, 0xf090c0, 0x906848];
        Color::hex(COLORS[index % COLORS.len()])
    }

    /// For the least and the most, of trees of the species with this index.
    pub fn ramp(self, species: usize) -> Option<[Color; 2]> {
        match self {
            Self::None => None,
            Self::Light => Some([0x282078, 0xfff050].map(Color::hex)),
            Self::Wetness => Some([0xf8b848, 0x1860e8].map(Color::hex)),
            Self::Age => Some([0xf8f890, 0xb01870].map(Color::hex)),
            Self::Species => Some([Self::species_color(species); 2]),
        }
    }

    /// A tree's place on its ramp.
    #[inline]
    pub(super) fn share(self, tree: &Tree) -> Option<f32> {
        match self {
            Self::None => None,
            Self::Light => Some(tree.light),
            Self::Wetness => Some(tree.moisture),
            Self::Age => Some((tree.age as f32 / Self::OLDEST).min(1.0)),
            Self::Species => Some(0.5),
        }
    }

    /// As a vista's terrain has them.
    pub(super) fn on_ground(self) -> ([Color; 2], [f32; 2]) {
        const PLAIN: Color = Color::hex(0x70747a).with_alpha(0.8);
        let weights = [Self::Light, Self::Wetness].map(|own| f32::from(self == own));
        let colors =
            |ramp: [Color; 2]| if weights == [0.0; 2] { [PLAIN; 2] } else { ramp.map(|color| color.with_alpha(0.85)) };
        (self.ramp(0).map_or([Color::CLEAR; 2], colors), weights)
    }
}
