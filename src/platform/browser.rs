//! The files that a page has been given or keeps, and its downloads. `web/site/platform.js` is the other half.

use std::io;
use std::path::{Path, PathBuf};

use wasm_bindgen::prelude::*;

use super::VideoEncoder;
use super::scheduler::pause;

pub const HAS_FOLDERS: bool = false;
/// WebAssembly has 4 GB at most.
pub const MEMORY_DIVISOR: u64 = 4;

#[wasm_bindgen(raw_module = "./platform.js", js_namespace = files)]
extern "C" {
    fn read(path: &str) -> Option<Vec<u8>>;
    fn has(path: &str) -> bool;
    fn paths() -> Vec<String>;
    fn write(path: &str, bytes: &[u8]);
    fn forget(path: &str);
    fn lock(path: &str);
    fn unlock(path: &str);
    #[wasm_bindgen(js_name = isLocked)]
    fn is_locked(path: &str) -> bool;
}

#[wasm_bindgen(raw_module = "./platform.js", js_namespace = video)]
extern "C" {
    fn begin(name: &str, width: u32, height: u32, fps: f64);
    fn add(frame: Option<Vec<u8>>);
    #[wasm_bindgen(js_name = isBusy)]
    fn is_busy() -> bool;
    fn failure() -> Option<String>;
    fn close();
}

#[wasm_bindgen(raw_module = "./platform.js")]
extern "C" {
    pub fn site() -> Option<String>;
}

fn not_found() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "the page has no such file; open or drop it together with the scene")
}

pub fn open(path: &Path) -> io::Result<impl io::Read> {
    read(&path.to_string_lossy()).map(io::Cursor::new).ok_or_else(not_found)
}

pub fn is_file(path: &Path) -> io::Result<bool> {
    has(&path.to_string_lossy()).then_some(true).ok_or_else(not_found)
}

pub fn list(folder: &Path) -> Vec<PathBuf> {
    paths().into_iter().map(PathBuf::from).filter(|path| path.parent() == Some(folder)).collect()
}

pub fn remove(path: &Path) {
    forget(&path.to_string_lossy());
}

pub const DELIVER: Option<fn(&Path, &[u8])> = Some(|path, bytes| write(&path.to_string_lossy(), bytes));

struct Video;

impl Drop for Video {
    fn drop(&mut self) {
        close();
    }
}

pub fn video_encoder(path: &Path, [width, height]: [u32; 2], fps: f64) -> Option<VideoEncoder> {
    begin(&path.to_string_lossy(), width, height, fps);
    let video = Video;
    Some(Box::new(move |frame| {
        let _open = &video;
        add(frame.map(<[u8]>::to_vec));
        while is_busy() {
            pause();
        }
        failure().map_or(Ok(()), Err)
    }))
}

pub struct Lock(String);

impl Lock {
    pub fn take(path: &Path) -> Option<Self> {
        lock(&path.to_string_lossy());
        Some(Self(path.to_string_lossy().into_owned()))
    }

    pub fn is_free(path: &Path) -> bool {
        !is_locked(&path.to_string_lossy())
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        unlock(&self.0);
    }
}
