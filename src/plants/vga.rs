//! The 256 colours that a VGA card starts with, which Fractint's colour numbers refer to.

use crate::drawing::Color;

/// Levels are the card's own, from 0 to 63.
const GREYS: [u8; 16] = [0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63];
/// The five levels of each of nine colour wheels: three of brightness by three of saturation.
const WHEELS: [[u8; 5]; 9] = [
    [0, 16, 31, 47, 63],
    [31, 39, 47, 55, 63],
    [45, 49, 54, 58, 63],
    [0, 7, 14, 21, 28],
    [14, 17, 21, 24, 28],
    [20, 22, 24, 26, 28],
    [0, 4, 8, 12, 16],
    [8, 10, 12, 14, 16],
    [11, 12, 13, 15, 16],
];
/// Red's level around a wheel that starts at blue. Green and blue follow a third of a turn apart.
const RED: [usize; 24] = [0, 1, 2, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 3, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0];

pub fn palette() -> impl Iterator<Item = Color> {
    let sixteen = (0..16_u8).map(|index| {
        let level = |bit: u8| 42 * (index >> bit & 1) + 21 * (index >> 3);
        // Dark yellow is made brown.
        [level(2), if index == 6 { 21 } else { level(1) }, level(0)]
    });
    let wheels = WHEELS
        .into_iter()
        .flat_map(|levels| (0..24).map(move |hue| [0, 16, 8].map(|lead| levels[RED[(hue + lead) % 24]])));
    let all = sixteen.chain(GREYS.map(|grey| [grey; 3])).chain(wheels).chain([[0; 3]; 8]);
    all.map(|levels| {
        let [r, g, b] = levels.map(|level| level << 2 | level >> 4);
        Color::from_bytes([r, g, b, 255])
    })
}
