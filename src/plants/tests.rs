//! What must hold for every plant model.

use super::testing::{SIDE, measured, refusal, scene};
use super::vga;
use crate::Stage;
use crate::testing::stage;

const DRESS: &str = r#"(color: ["brown", "green"], width: 0.012, thicken: 0.5, taper: 0.4, curve: 0.6, gnarl: 0.5,
    leaves: (size: 0.08, count: 2), flowers: (size: 0.04))"#;

/// Figures, each with a multiple of its number of stages.
fn figures() -> Vec<(String, u32)> {
    let figures = [
        (r#"LSystem(axiom: "X", rules: ["X -> F[+X]F[-X]+X", "F -> FF"], steps: 4, STYLE)"#, 4),
        (r#"LSystem(axiom: "F--F--F", rules: "F -> F+F--F+F", angle: 60, steps: 2, STYLE)"#, 3),
        (r#"LSystem(axiom: "FX", rules: ["F ->", "X -> -FX++FY-", "Y -> +FX--FY+"], angle: 45, steps: 3, STYLE)"#, 4),
        (r#"LSystem(axiom: "F", rules: ["F -> FfF", "f -> fff"], steps: 2, STYLE)"#, 3),
        (
            r#"LSystem(axiom: "F[+AFK][-{f+f+f}]F", rules: ["A -> B", "B -> %", "f -> f+f-"], flower: "K", steps: 3, STYLE)"#,
            4,
        ),
        (r#"LSystem(axiom: "IA", rules: ["A -> [L]I(IB)A", "B -> F"], notation: Burns, steps: 3, STYLE)"#, 4),
        (r#"LSystem(rules: "F -> F+F", angle: 70, steps: 2, growth: Trace, STYLE)"#, 4),
        ("Replacement(stages: 3, deviation: 0.2, STYLE)", 4),
        ("Replacement(generator: [((0, 0), (0.5, 0.5)), ((0, 1), (0.5, 0.5))], stages: 3, STYLE)", 4),
        ("MatrixTree(matrix: [[0, 1], [0, 0, 1]], STYLE)", 3),
        ("RecursionTree(stop: Depth(3), STYLE)", 20),
        ("Inflorescence(kinds: [Umbel(count: 3), Spike(count: 2)], stages: 2, STYLE)", 24),
    ];
    let styled =
        |style: &str| figures.map(|(figure, stages)| (figure.replace("STYLE", &format!("style: {style}")), stages));
    [styled("(width: 0.012)"), styled(DRESS)].concat()
}

fn pixels(stage: &mut Stage, time: f64) -> Vec<u8> {
    stage.render(time).unwrap().to_rgba()
}

/// The pixels of `a` that are unlike all those around the same place in `b`. Edges may shift by a
/// part of a pixel where a curved stroke is cut into other pieces.
fn strays(a: &[u8], b: &[u8]) -> usize {
    let is_like =
        |here: usize, there: usize| (0..3).all(|channel| a[4 * here + channel].abs_diff(b[4 * there + channel]) < 100);
    let around = |pixel: usize| [pixel, pixel - SIDE, pixel + SIDE].into_iter().flat_map(|row| [row, row - 1, row + 1]);
    (SIDE + 1..SIDE * (SIDE - 1) - 1).filter(|&pixel| !around(pixel).any(|near| is_like(pixel, near))).count()
}

#[test]
fn nothing_pops_from_one_stage_to_the_next() {
    let mut pops = Vec::new();
    for (figure, stages) in figures() {
        let mut stage = stage(&scene(&figure));
        for boundary in 0..=stages {
            let [before, after] =
                [-1e-5, 1e-5].map(|aside| pixels(&mut stage, f64::from(boundary) / f64::from(stages) + aside));
            let jumps = strays(&before, &after) + strays(&after, &before);
            pops.extend((jumps > 4).then(|| format!("{jumps} pixels jump at stage {boundary} of {figure}")));
        }
    }
    assert!(pops.is_empty(), "{pops:#?}");
}

#[test]
fn a_frame_does_not_depend_on_the_frames_before() {
    for (figure, _) in figures() {
        let mut scrubbed = stage(&scene(&figure));
        let frames = [1.0, 0.0, 0.75, 0.62, 0.6].map(|time| pixels(&mut scrubbed, time));
        assert!(frames[4] == pixels(&mut stage(&scene(&figure)), 0.6), "{figure}");
        assert!(frames[0] != frames[1] && frames[0] != frames[4], "{figure}");
    }
}

#[test]
fn every_model_can_be_a_species_and_the_limits_hold_for_their_sum() {
    for model in ["LSystem", "RecursionTree", "Replacement", "Inflorescence", "MatrixTree"] {
        let forest = measured(&format!("Forest(count: 3, species: [(figure: {model}())])"));
        assert!(forest["segments"].as_u64() > Some(30), "{model}");
    }
    assert!(refusal("Forest(count: 5000, species: [(figure: RecursionTree(stop: Depth(14)))])").contains("limit"));
}

#[test]
fn a_figure_that_draws_nothing_is_an_empty_picture_and_a_warning() {
    for figure in [r#"LSystem(axiom: "A", rules: "A -> AB")"#, r#"LSystem(axiom: "")"#, "RecursionTree(length: 0)"] {
        let mut stage = stage(&scene(figure));
        assert!(
            [0.5, 1.0].iter().all(|&time| pixels(&mut stage, time).iter().all(|&channel| channel == 255)),
            "{figure}"
        );
        assert!(stage.warnings().any(|warning| warning.to_string().contains("draws nothing")), "{figure}");
    }
}

#[test]
fn the_vga_palette_has_its_known_colors() {
    let palette: Vec<_> = vga::palette().map(|color| color.to_string()).collect();
    assert_eq!(palette.len(), 256);
    let known = ["#0000aa", "#aa5500", "#ff5555", "#ffffff", "#0000ff", "#ff0000", "#00ff00"];
    assert_eq!([1, 6, 12, 15, 32, 40, 48].map(|index| &palette[index]), known);
}
