//! Whether this machine can open a window, and what to do if it cannot.

use crate::player::{PainterKind, catch_panic};

const USES_X11_OR_WAYLAND: bool = cfg!(all(unix, not(target_vendor = "apple")));
const WAYLAND_VARIABLES: [&str; 2] = ["WAYLAND_DISPLAY", "WAYLAND_SOCKET"];

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn uses_wayland() -> bool {
    WAYLAND_VARIABLES.into_iter().any(is_set)
}

/// Why no window can be opened, if that is plain from the environment.
pub fn missing_display() -> Option<&'static str> {
    let has_display = !USES_X11_OR_WAYLAND || is_set("DISPLAY") || uses_wayland();
    (!has_display).then_some("there is no display to open a window on")
}

/// The one that is `wanted`, if there is an adapter for it. Without a wish, the GPU painter unless the CPU emulates that.
pub fn painter(wanted: Option<PainterKind>) -> PainterKind {
    if wanted == Some(PainterKind::Cpu) {
        return PainterKind::Cpu;
    }
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let options =
        wgpu::RequestAdapterOptions { power_preference: wgpu::PowerPreference::HighPerformance, ..Default::default() };
    match bevy::tasks::block_on(instance.request_adapter(&options)) {
        Ok(adapter) if wanted.is_some() || adapter.get_info().device_type != wgpu::DeviceType::Cpu => PainterKind::Gpu,
        Err(_) if wanted.is_some() => {
            eprintln!("No graphics adapter was found, so the CPU paints the window.");
            PainterKind::Cpu
        }
        _ => PainterKind::Cpu,
    }
}

/// On a Wayland desktop that also serves X11, starts the program again on X11, and does not return.
///
/// winit cannot take a dropped file on Wayland, nor write a title where the desktop draws no frame. Bevy leaves the
/// choice to the environment, which safe code can only change for a new program.
pub fn prefer_x11() {
    #[cfg(all(unix, not(target_vendor = "apple")))]
    if uses_wayland()
        && is_set("DISPLAY")
        && has_x11_libraries()
        && x11rb::connect(None).is_ok()
        && let Ok(program) = std::env::current_exe()
    {
        use std::os::unix::process::CommandExt;
        let mut command = std::process::Command::new(program);
        for name in WAYLAND_VARIABLES {
            command.env_remove(name);
        }
        // If that fails, Wayland will do.
        let _ = command.args(std::env::args_os().skip(1)).exec();
    }
}

/// Whether the libraries that winit loads for X11 are there.
#[cfg(all(unix, not(target_vendor = "apple")))]
fn has_x11_libraries() -> bool {
    x11_dl::xlib::Xlib::open().is_ok()
        && x11_dl::xlib_xcb::Xlib_xcb::open().is_ok()
        && x11_dl::xcursor::Xcursor::open().is_ok()
        && x11_dl::xinput2::XInput2::open().is_ok()
        && xkbcommon_dl::x11::xkbcommon_x11_option().is_some()
}

fn lacks_libraries() -> bool {
    cfg_select! {
        all(unix, not(target_vendor = "apple")) => {
            xkbcommon_dl::xkbcommon_option().is_none() || (!uses_wayland() && !has_x11_libraries())
        }
        _ => { false }
    }
}

/// Runs `open`, in which Bevy panics if the display does not answer or lacks a library.
pub fn catching_display_failure<T>(open: impl FnOnce() -> T) -> Result<T, &'static str> {
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let result = catch_panic(open);
    std::panic::set_hook(usual_hook);
    result.map_err(|_| {
        if lacks_libraries() {
            "the display needs libraries that are missing; on Debian and Ubuntu, `apt install libxkbcommon-x11-0 libxcursor1 libxi6` brings them"
        } else {
            "the display does not answer"
        }
    })
}
