//! What only macOS needs.

use bevy::ecs::system::NonSendMarker;
use objc2::MainThreadMarker;
use objc2_app_kit::NSApplication;

/// The Quit item of winit's menu ends the process at once. Without it, Cmd+Q reaches the editor, which asks first.
pub fn remove_quit_item(_on_main_thread: NonSendMarker) {
    let Some(main_thread) = MainThreadMarker::new() else { return };
    let Some(menu_bar) = NSApplication::sharedApplication(main_thread).mainMenu() else { return };
    let Some(menu) = menu_bar.itemAtIndex(0).and_then(|item| item.submenu()) else { return };
    for item in menu.itemArray().to_vec() {
        if item.action().is_some_and(|action| action.name() == c"terminate:") {
            menu.removeItem(&item);
        }
    }
}
