//! Whole runs of the program that write pictures, against Context Free, ffmpeg and smaller runs.

use crate::measure::{Bench, PROGRAM, compare, interleaved, report, seconds_once};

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
    if bench.run("cfdg", THEIRS).is_none() {
        return println!("  needs Context Free's `cfdg`");
    }
    let runs = [(PROGRAM, OURS), ("cfdg", THEIRS)];
    let [ours, theirs] = interleaved(5, runs, |(program, arguments)| seconds_once(|| bench.run(program, arguments)));
    report("time against cfdg", "s", ours, theirs, 1.0 / 8.0);
    // We use every core, and cfdg one.
    let [ours, theirs] = interleaved(5, runs, |(program, arguments)| bench.cpu_seconds(program, arguments));
    compare("CPU time", "s", ours, theirs);
    report("memory", "MiB", bench.peak_memory(PROGRAM, OURS), bench.peak_memory("cfdg", THEIRS), 1.0 / 3.0);
    println!("  ink: {:.4} against {:.4}", ink(&bench, "ours.png"), ink(&bench, "theirs.png"));
}

/// The arguments with which ffmpeg saves the frames in `ours` again, into a folder that this makes.
fn resaving(bench: &Bench, options: &str, folder: &str) -> String {
    std::fs::create_dir_all(bench.0.path().join(folder)).expect("a scratch folder");
    format!("-v error -y -start_number 210 -i ours/frame_%05d.png {options} {folder}/%05d.png")
}

/// Of ffmpeg's quick settings, the one whose files are nearest to ours in size.
fn like_compression(bench: &Bench) -> String {
    let settings = [1, 2, 3].into_iter().flat_map(|level| {
        ["none", "sub", "up", "paeth"].map(|filter| format!("-compression_level {level} -pred {filter}"))
    });
    let misses = settings.map(|options| {
        bench.run("ffmpeg", &resaving(bench, &format!(r"-vf select=not(mod(n\,22)) -vsync 0 {options}"), "trial"));
        ((bench.mean_file_size("trial") / bench.mean_file_size("ours")).ln().abs(), options)
    });
    misses.min_by(|(a, _), (b, _)| a.total_cmp(b)).expect("some settings").1
}

pub fn valley() {
    const RECORD: &str = "record valley.ron -o ours --size 1920x1080 --frames 210..300";
    let bench = Bench::new();
    if bench.run("ffmpeg", "-version").is_none() {
        return println!("  needs `ffmpeg`");
    }
    bench.run(PROGRAM, RECORD);
    let options = like_compression(&bench);
    let (usual, alike) = (resaving(&bench, "-c:v png", "usual"), resaving(&bench, &options, "alike"));
    let runs = [(PROGRAM, RECORD), ("ffmpeg", &usual), ("ffmpeg", &alike)];
    let [ours, usual, alike] =
        interleaved(2, runs, |(program, arguments)| seconds_once(|| bench.run(program, arguments)));
    let size =
        |folder| compare("the size of a frame", "MiB", bench.mean_file_size("ours"), bench.mean_file_size(folder));
    report("90 frames against ffmpeg re-saving them at its default compression", "s", ours, usual, 0.75);
    size("usual");
    compare(&format!("the same at like compression ({options})"), "s", ours, alike);
    size("alike");
}

/// The time of a run with one mark, or one frame, is taken off: start-up would flatter the ratio.
pub fn scaling() {
    let bench = Bench::new();
    let branches: String = (0..10).map(|branch| format!("(angle: {}, ratio: 0.45),", branch * 20 - 90)).collect();
    let [start_up, fewer, more] = interleaved(9, [0, 5, 6], |depth| {
        bench.write(
            "marks.ron",
            &format!("(layers: [(figure: RecursionTree(branches: [{branches}], stop: Depth({depth}), width: 0.05))])"),
        );
        seconds_once(|| bench.run(PROGRAM, "render marks.ron -o marks.png"))
    });
    report("1,111,110 more marks against 111,110 more", "s", more - start_up, fewer - start_up, 11.0);

    let runs = [0, 30, 300].map(|further| {
        format!("record valley.ron -o frames --size 960x540 --duration 30 --frames 360..{}", 361 + further)
    });
    let [start_up, fewer, more] = interleaved(2, runs.each_ref(), |run| {
        let bench = Bench::new();
        seconds_once(|| bench.run(PROGRAM, run))
    });
    report("300 more frames against 30 more", "s", more - start_up, fewer - start_up, 11.0);
    let [fewer, more] = [&runs[1], &runs[2]].map(|run| bench.peak_memory(PROGRAM, run));
    report("their memory", "MiB", more, fewer, 1.15);
}

pub fn poster() {
    let memory = Bench::new().peak_memory(PROGRAM, "render valley.ron -o poster.png --size 16384x16384");
    report("`valley` at 16384 pixels a side against 1 GiB", "MiB", memory, 1024.0, 1.0);
}

pub fn plot() {
    let bench = Bench::new();
    let time = |arguments: &&str| seconds_once(|| bench.run(PROGRAM, arguments));
    let [plot, picture] = interleaved(3, ["render valley -o a.svg --plotter", "render valley -o a.png"], time);
    report("a plot of the built-in `valley` against its PNG", "s", plot, picture, 5.0);

    let branches: String = (0..10).map(|branch| format!("(angle: {}, ratio: 0.45),", branch * 20 - 90)).collect();
    let [start_up, fewer, more] = interleaved(3, [0, 5, 6], |depth| {
        let tree = format!("RecursionTree(branches: [{branches}], stop: Depth({depth}), width: 0.05)");
        bench.write("marks.ron", &format!("(layers: [(figure: {tree})])"));
        time(&"render marks.ron -o marks.svg --plotter")
    });
    report("a plot of 1,111,110 more marks against 111,110 more", "s", more - start_up, fewer - start_up, 12.0);
}

pub fn game() {
    let bench = Bench::new();
    let time = |arguments: &&str| seconds_once(|| bench.run(PROGRAM, arguments));
    let [game, plain] = interleaved(3, ["render oak -o a.glb --game", "render oak -o a.glb"], time);
    compare("an oak for a game against its plain mesh", "s", game, plain);
}
