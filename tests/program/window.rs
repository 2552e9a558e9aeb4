//! The real window, under Xvfb with software Vulkan. Run with `cargo test --release -- --ignored`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::support::{Folder, PROGRAM, Picture, finish};

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// A screen that the window fills.
pub struct Screen {
    pub folder: Folder,
    display: String,
    program: Option<Running>,
    _server: Running,
    _alone: MutexGuard<'static, ()>,
}

impl Screen {
    pub fn new(folder: Folder) -> Self {
        Self::of_depth(folder, 24)
    }

    fn of_depth(folder: Folder, bits: u32) -> Self {
        // A software adapter needs every core.
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let alone = ONE_AT_A_TIME.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let arguments =
            ["-displayfd", "1", "-screen", "0", &format!("1280x720x{bits}"), "-nolisten", "tcp", "-noreset"];
        let mut server = Running(
            Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb"),
        );
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { folder, display: format!(":{number}"), program: None, _server: server, _alone: alone }
    }

    pub fn open(&mut self, arguments: &str) {
        self.open_with(arguments, &[]);
    }

    fn open_with(&mut self, arguments: &str, variables: &[(&str, &str)]) {
        self.program = None;
        self.wait_for("an empty screen", |screen| screen.shot().drawn() == 0.0);
        self.program = Some(Running(
            self.folder
                .command(arguments)
                .envs(variables.iter().copied())
                .env("DISPLAY", &self.display)
                .env("XDG_RUNTIME_DIR", self.folder.path(""))
                .spawn()
                .unwrap(),
        ));
        self.xdotool("search --sync --onlyvisible --name Mathscape windowfocus --sync");
    }

    pub fn xdotool(&self, arguments: &str) {
        let ran = finish(
            self.folder
                .tool("timeout")
                .args(["60", "xdotool"])
                .args(arguments.split(' '))
                .env("DISPLAY", &self.display),
        );
        assert_eq!(ran.code, Some(0), "xdotool {arguments}: {}", ran.stderr);
    }

    pub fn shot(&self) -> Picture {
        finish(
            self.folder
                .tool("import")
                .args(["-window", "root", "-quality", "10", "PNG24:shot.png"])
                .env("DISPLAY", &self.display),
        );
        self.folder.picture("shot.png")
    }

    pub fn wait_for(&self, what: &str, mut has_come: impl FnMut(&Self) -> bool) {
        let start = Instant::now();
        while !has_come(self) {
            assert!(start.elapsed() < Duration::from_secs(90), "waited in vain for {what}");
            std::thread::sleep(Duration::from_millis(100));
        }
    }
}

#[test]
#[ignore = "needs Xvfb and a Vulkan driver"]
fn a_tree_is_seen_to_grow_with_each_painter() {
    let mut screen = Screen::new(Folder::with_scene(r#"(duration: 14, layers: [(figure: Species("spruce"))])"#));
    for painter in ["gpu", "cpu"] {
        screen.open(&format!("scene.ron --no-panels --painter {painter}"));
        for (least, most) in [(0.0001, 0.02), (0.02, 0.08), (0.08, 0.5)] {
            screen.wait_for(&format!("{least} of the picture drawn by the {painter}"), |screen| {
                (least..most).contains(&screen.shot().drawn())
            });
        }
    }
}

#[test]
#[ignore = "needs Xvfb and a Vulkan driver"]
fn the_painters_agree() {
    // What the built-in landscapes leave out: crisp cells, rings, paths, clips, opacity and a gale.
    let mut screen = Screen::new(Folder::with_scene(
        r#"(wind: (strength: 2), layers: [
            (figure: Rug(order: 5), turn: 20, opacity: 0.6, clip: Circle(at: (0.4, 0.5))),
            (figure: Circles(), at: (0.8, 0.6), size: 0.6, flip: true),
            (figure: Species("poppy"), at: (0.3, 0), size: 0.9, grow: (0, 5)),
            (figure: Caption(), at: (0.7, 0.1), size: 0.2),
        ])"#,
    ));
    for (scene, painter, most) in [
        ("forest --time 7.3", "cpu", 0.5),
        ("forest --time 7.3", "gpu", 3.0),
        ("valley --time 6.1", "gpu", 3.0),
        ("scene.ron --time 5.3", "gpu", 1.0),
    ] {
        screen.folder.ok(&format!("render {scene} --size 1280x720 -o file.png"));
        let file = screen.folder.picture("file.png");
        screen.open(&format!("{scene} --no-panels --paused --painter {painter}"));
        screen.wait_for(&format!("{scene} from the {painter}"), |screen| screen.shot().difference(&file) < most);
    }
}

#[test]
#[ignore = "needs Xvfb, a Vulkan driver, and the examples as `cargo test` builds them"]
fn the_example_game_shows_growth_and_answers_to_the_player() {
    // The GPU painter cannot run at the level of WebGL 2.
    ["functionality", "webgl2"].into_iter().for_each(play_the_example_game);
}

fn play_the_example_game(device_level: &str) {
    let mut screen = Screen::new(Folder::new());
    let game = std::path::Path::new(PROGRAM).with_file_name("examples").join("bee");
    let mut command = screen.folder.tool(game.to_str().unwrap());
    command.env("DISPLAY", &screen.display).env("XDG_RUNTIME_DIR", screen.folder.path(""));
    screen.program = Some(Running(command.env("WGPU_SETTINGS_PRIO", device_level).spawn().unwrap()));
    screen.xdotool("search --sync --onlyvisible --name Bee windowfocus --sync");
    // The share of a part of the sky that is green.
    let leafy = |screen: &Screen, columns: std::ops::Range<usize>| {
        let shot = screen.shot();
        let part: Vec<_> = shot.pixels.chunks(1280).take(420).flat_map(|row| &row[columns.clone()]).collect();
        part.iter().filter(|[r, g, b, _]| g > r && g.saturating_sub(20) > *b).count() as f32 / part.len() as f32
    };
    screen.wait_for("the bare meadow", |screen| screen.shot().drawn() > 0.5 && leafy(screen, 0..1280) < 0.005);
    screen.wait_for("the first tree", |screen| leafy(screen, 0..500) > 0.03);
    assert!(leafy(&screen, 800..1280) < 0.002);
    screen.xdotool("mousemove 1000 620 sleep 1 click 1");
    screen.wait_for("the planted tree", |screen| leafy(screen, 800..1280) > 0.02);
}

#[test]
#[ignore = "needs Xvfb and a Vulkan driver"]
fn timed_frames_report_their_rate_their_waits_and_the_gpu_s_work() {
    let screen = Screen::new(Folder::with_scene("(layers: [(figure: Reffye(steps: 4))])"));
    let mut command = screen.folder.command("scene.ron --painter gpu --time-frames 1");
    let ran = finish(command.env("DISPLAY", &screen.display).env("XDG_RUNTIME_DIR", screen.folder.path("")));
    let waits = ran
        .stderr
        .lines()
        .find_map(|line| line.strip_prefix("waits: median ")?.strip_suffix(" ms")?.split_once(" ms, longest "));
    let (median, longest) = waits.unwrap_or_else(|| panic!("{}", ran.stderr));
    assert!(
        ran.stdout.trim().parse::<f32>().unwrap() > 0.0 && median.parse::<u32>().unwrap() <= longest.parse().unwrap()
    );
    assert!(ran.stderr.contains("median: 2 draws"), "{}", ran.stderr);
}

#[test]
#[ignore = "needs Xvfb"]
fn without_an_adapter_or_with_a_weak_one_the_cpu_paints_the_window() {
    let mut screen = Screen::new(Folder::new());
    screen.folder.ok("render forest --time 7 --size 1280x720 -o file.png");
    let file = screen.folder.picture("file.png");
    for (flags, variable) in [
        ("", ("VK_ICD_FILENAMES", "none.json")),
        ("--painter gpu", ("VK_ICD_FILENAMES", "none.json")),
        ("--painter gpu", ("WGPU_SETTINGS_PRIO", "webgl2")),
    ] {
        screen.open_with(&format!("forest --time 7 --no-panels --paused {flags}"), &[variable]);
        screen.wait_for(variable.0, |screen| screen.shot().difference(&file) < 0.5);
    }
}

#[test]
#[ignore = "needs Xvfb"]
fn a_screen_of_too_few_colours_gets_a_message() {
    for (bits, painter) in [(8, "cpu"), (8, "gpu"), (16, "cpu")] {
        let screen = Screen::of_depth(Folder::with_scene("()"), bits);
        let mut command = screen.folder.command(&format!("scene.ron --painter {painter}"));
        let ran = finish(command.env("DISPLAY", &screen.display).env("XDG_RUNTIME_DIR", screen.folder.path("")));
        assert_eq!(ran.code, Some(1), "{}", ran.stderr);
        assert!(ran.stderr.contains("24 or 32 bits") && !ran.stderr.contains("panic"), "{}", ran.stderr);
    }
}

#[test]
#[ignore = "needs Xvfb and a Vulkan driver"]
fn a_scene_is_built_saved_reopened_reloaded_and_exported_in_the_real_window() {
    let mut screen = Screen::new(Folder::with_scene("(version: 1, size: (320, 180))\n"));
    // Each act waits for the window to have changed and come to rest.
    let act = |screen: &Screen, input: &str| {
        let mut last = screen.shot();
        let before = screen.shot();
        screen.xdotool(input);
        screen.wait_for(input, |screen| {
            std::thread::sleep(Duration::from_millis(500));
            let now = screen.shot();
            now != before && std::mem::replace(&mut last, now) == screen.shot()
        });
    };
    let saved = |screen: &Screen| String::from_utf8(screen.folder.read("scene.ron")).unwrap();
    screen.open("scene.ron --paused");
    screen.wait_for("the panels", |screen| screen.shot().drawn() > 0.5);
    for input in ["key a", "mousemove 348 125 click 1", "key h", "key ctrl+z", "key r", "key ctrl+s"] {
        act(&screen, input);
    }
    assert!(
        saved(&screen).contains("Sky()") && saved(&screen).contains("seed") && !saved(&screen).contains("hidden"),
        "{}",
        saved(&screen)
    );

    screen.open("scene.ron --paused");
    let middle = |screen: &Screen| screen.shot().pixels[250 * 1280 + 480];
    screen.wait_for("the saved sky", |screen| middle(screen)[2] > middle(screen)[0].saturating_add(40));
    screen.folder.write(
        "next",
        "(size: (320, 180), background: \"red\", layers: [(figure: Caption(), size: 0.1, at: (0.5, 0.1))])",
    );
    std::fs::rename(screen.folder.path("next"), screen.folder.path("scene.ron")).unwrap();
    screen.wait_for("the new file", |screen| middle(screen) == [255, 0, 0, 255]);

    for input in ["key End", "key ctrl+e", "mousemove 401 562 click 1"] {
        act(&screen, input);
    }
    screen.wait_for("the export", |screen| screen.folder.path("scene.png").exists());
    screen.folder.ok("render scene.ron -o rendered.png");
    assert_eq!(screen.folder.read("scene.png"), screen.folder.read("rendered.png"));
}

#[test]
#[ignore = "needs Xvfb"]
fn a_pond_is_dug_and_filmed_by_real_clicks() {
    let figure =
        "Landscape(land: (width: 200, relief: 0), woods: None, sky: (clouds: 0), view: (height: 120, pitch: -80))";
    let mut screen = Screen::new(Folder::with_scene(&format!("(layers: [(figure: {figure})])")));
    let middle = |screen: &Screen| screen.shot().pixels[370 * 1280 + 530];
    screen.open("scene.ron --paused");
    screen.wait_for("the grass", |screen| middle(screen)[1] > middle(screen)[2].saturating_add(30));
    screen.xdotool("mousemove 50 221 sleep 0.5 click 1 sleep 0.5 mousemove 440 370 sleep 0.3 mousedown 1");
    (1..=6).for_each(|step| screen.xdotool(&format!("sleep 0.15 mousemove {} 370", 440 + 30 * step)));
    screen.xdotool("sleep 0.3 mouseup 1");
    screen.wait_for("the water", |screen| middle(screen)[2] > middle(screen)[0].saturating_add(15));
    screen.xdotool("mousemove 156 660 sleep 0.5 click 1 sleep 0.5 key ctrl+s");
    let saved = |screen: &Screen| String::from_utf8(screen.folder.read("scene.ron")).unwrap();
    screen.wait_for("the saved shot", |screen| saved(screen).contains("Shots"));
    assert_eq!(saved(&screen).matches("Pond").count(), 1, "{}", saved(&screen));
}

#[test]
#[ignore = "needs Xvfb and a Vulkan driver"]
fn on_a_wayland_desktop_that_serves_x11_the_window_opens_there_with_its_title() {
    let mut screen = Screen::new(Folder::with_scene("()"));
    let mut command = screen.folder.command("scene.ron");
    command.env("DISPLAY", &screen.display).env("XDG_RUNTIME_DIR", screen.folder.path(""));
    screen.program = Some(Running(command.env("WAYLAND_DISPLAY", "wayland-test").spawn().unwrap()));
    screen.xdotool("search --sync --onlyvisible --name ^scene.-.Mathscape$");
}

#[test]
fn only_the_window_s_own_flags_are_listed_under_window() {
    let folder = Folder::new();
    let window_flags = |command: &str| {
        let help = folder.ok(&format!("{command} -h")).stdout;
        let section = help.lines().skip_while(|line| *line != "Window:").take_while(|line| !line.is_empty());
        let flags = section.filter_map(|line| line.split_whitespace().next()).filter(|word| word.starts_with('-'));
        flags.map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(window_flags(""), ["--painter", "--paused", "--no-panels", "--time-frames"]);
    for command in ["render", "record", "check", "stats", "list", "new", "import", "completions"] {
        assert_eq!(window_flags(command), [""; 0], "{command}");
    }
}
