//! Whole runs of the program that write pictures, against Context Free, ffmpeg and smaller runs.

use crate::measure::{Bench, PROGRAM, report, seconds};

/// A picture's ink against the square of its figure's width, since the two programs leave different margins.
fn ink(bench: &Bench, name: &str) -> f64 {
    let file = std::fs::File::open(bench.0.path().join(name)).expect("the picture");
    let mut reader = png::Decoder::new(std::io::BufReader::new(file)).read_info().expect("a PNG");
    let mut bytes = vec![0; reader.output_buffer_size().expect("a picture that fits")];
    let frame = reader.next_frame(&mut bytes).expect("a PNG");
    let mut columns = vec![0.0; frame.width as usize];
    for (index, &gray) in bytes.iter().step_by(frame.color_type.samples()).enumerate() {
        columns[index % frame.width as usize] += 1.0 - f64::from(gray) / 255.0;
    }
    columns.iter().sum::<f64>() / (columns.iter().filter(|ink| **ink > 0.0).count() as f64).powi(2)
}

pub fn tree() {
    const THEIRS: &str = "-q -w 1920 -h 1080 -x 0.001 tree.cfdg theirs.png";
    const OURS: &str = "render tree.ron -o ours.png";
    let bench = Bench::new();
    bench.write("tree.ron", include_str!("tree.ron"));
    bench.write("tree.cfdg", include_str!("tree.cfdg"));
    if bench.run("cfdg", THEIRS).is_none() {
        return println!("  needs Context Free's `cfdg`");
    }
    report(
        "time against cfdg",
        "s",
        seconds(9, || bench.run(PROGRAM, OURS)),
        seconds(5, || bench.run("cfdg", THEIRS)),
        1.0 / 8.0,
    );
    report("memory", "MiB", bench.peak_memory(PROGRAM, OURS), bench.peak_memory("cfdg", THEIRS), 1.0 / 3.0);
    println!("  ink: {:.4} against {:.4}", ink(&bench, "ours.png"), ink(&bench, "theirs.png"));
}

pub fn valley() {
    let bench = Bench::new();
    let ours = seconds(3, || bench.run(PROGRAM, "record valley -o ours --size 1920x1080 --frames 210..300"));
    let resave = || bench.run("ffmpeg", "-v error -y -start_number 210 -i ours/frame_%05d.png theirs_%05d.png");
    if resave().is_none() {
        return println!("  needs `ffmpeg`");
    }
    report("90 frames against ffmpeg re-saving them", "s", ours, seconds(2, resave), 0.75);
}

pub fn scaling() {
    let bench = Bench::new();
    let [fewer, more] = [5, 6].map(|depth| {
        let branches: String = (0..10).map(|branch| format!("(angle: {}, ratio: 0.45),", branch * 20 - 90)).collect();
        bench.write(
            "marks.ron",
            &format!("(layers: [(figure: RecursionTree(branches: [{branches}], stop: Depth({depth}), width: 0.05))])"),
        );
        seconds(5, || bench.run(PROGRAM, "render marks.ron -o marks.png"))
    });
    report("1,111,111 marks against 111,111", "s", more, fewer, 11.0);

    let runs = ["360..390", "360..660"]
        .map(|frames| format!("record valley -o frames --size 960x540 --duration 30 --frames {frames}"));
    let [fewer, more] = runs.each_ref().map(|run| seconds(1, || bench.run(PROGRAM, run)));
    report("300 frames against 30", "s", more, fewer, 11.0);
    let [fewer, more] = runs.each_ref().map(|run| bench.peak_memory(PROGRAM, run));
    report("their memory", "MiB", more, fewer, 1.15);
}

pub fn poster() {
    let memory = Bench::new().peak_memory(PROGRAM, "render valley -o poster.png --size 16384x16384");
    report("`valley` at 16384 pixels a side against 1 GiB", "MiB", memory, 1024.0, 1.0);
}

/// Needs a display; `xvfb-run -s "-screen 0 1280x720x24" cargo bench -- window` gives it one.
pub fn window() {
    let bench = Bench::new();
    bench.write("empty.ron", "()");
    let rate =
        |scene: &str| bench.run(PROGRAM, &format!("{scene} --time 12 --time-frames 6"))?.trim().parse::<f64>().ok();
    match (cfg!(feature = "sandbox").then(|| rate("empty.ron")).flatten(), || rate("valley")) {
        (Some(empty), valley) => report(
            "a frame of the grown `valley` against an empty one",
            "ms",
            1e3 / valley().unwrap_or(f64::NAN),
            1e3 / empty,
            5.0,
        ),
        _ => println!("  needs a display"),
    }
}
