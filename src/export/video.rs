//! MP4 and WebM, by a browser's encoder or by piping frames into ffmpeg.
//! Nothing from a scene but numbers reaches its arguments.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use bevy::math::UVec2;

use super::atomic_file::{Existing, TempFile, WriteError};
use super::format::RecordingFormat;
use super::progress::Progress;
use super::recording::Recording;
use crate::drawing::Raster;
use crate::error::Error;
use crate::paint::pixels::paint;
use crate::platform;
use crate::settings::{ErrorKind, Problem};
use crate::stage::Stage;

const REMEDY: &str = "install ffmpeg with libx264 and libvpx (`apt install ffmpeg`, `brew install ffmpeg` or `winget install ffmpeg`) \
    and put it on the PATH, or record to .gif, .apng or a folder, which need nothing";

/// How many of ffmpeg's last lines are quoted when it fails.
const QUOTED_LINES: usize = 4;
/// How soon ffmpeg is stopped once the recording is cancelled.
const CANCEL_CHECK: Duration = Duration::from_millis(50);

/// One of ffmpeg's encoders, which a build of it may lack.
struct Codec {
    encoder: &'static str,
    options: &'static str,
}

impl Codec {
    fn of(format: RecordingFormat) -> Self {
        match format {
            RecordingFormat::WebM => {
                Self { encoder: "libvpx-vp9", options: "-crf 24 -b:v 0 -row-mt 1 -cpu-used 4 -f webm" }
            }
            _ => Self { encoder: "libx264", options: "-crf 17 -preset medium -movflags +faststart -f mp4" },
        }
    }

    /// Whether ffmpeg lists its encoders, and this one is not among them.
    fn is_missing(&self) -> bool {
        let Ok(listing) = Command::new("ffmpeg").args(["-hide_banner", "-encoders"]).output() else { return false };
        let encoders = String::from_utf8_lossy(&listing.stdout);
        let mut names = encoders.lines().filter_map(|line| line.split_whitespace().nth(1));
        listing.status.success() && !encoders.is_empty() && !names.any(|name| name == self.encoder)
    }
}

fn arguments(Codec { encoder, options }: &Codec, size: UVec2, fps: f64, has_alpha: bool) -> String {
    // Browsers play only 4:2:0, and guess the colour matrix unless it is both used and named.
    // From 7.1 on, ffmpeg takes the names from the frames, which `setparams` tags, and not from the options.
    let pixels = if has_alpha { "yuva420p" } else { "yuv420p" };
    format!(
        "-hide_banner -loglevel error -y -f rawvideo -pix_fmt rgba -s {}x{} -framerate {fps} -i pipe:0 \
         -vf scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd+full_chroma_int,format={pixels},\
         setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv \
         -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv -c:v {encoder} {options}",
        size.x, size.y
    )
}

fn unavailable(cause: String) -> Error {
    Problem::error("", cause).of_kind(ErrorKind::Unavailable).help(REMEDY).into()
}

/// Finds out why ffmpeg failed. Its words differ from version to version, so they are only quoted.
fn diagnose(codec: &Codec, status: ExitStatus, error_output: &str, mut video: &File) -> WriteError {
    /// More than a full disk has left in its last block.
    const PROBE_BYTES: usize = 1 << 20;
    if codec.is_missing() {
        return unavailable(format!("this ffmpeg was built without the encoder {}", codec.encoder)).into();
    }
    let was_killed = status.code().is_none();
    if !was_killed && let Err(error) = video.seek(SeekFrom::End(0)).and_then(|_| video.write_all(&vec![0; PROBE_BYTES]))
    {
        return error.into();
    }
    let lines: Vec<_> = error_output.lines().collect();
    let quoted: String =
        lines[lines.len().saturating_sub(QUOTED_LINES)..].iter().flat_map(|line| ["\n  ", line]).collect();
    let problem = Problem::error("", format!("ffmpeg stopped before the video was whole ({status}){quoted}"));
    let help = "try another size or format; .gif, .apng and a folder of frames need no encoder";
    Error::from(problem.of_kind(ErrorKind::Unavailable).help(help)).into()
}

/// The frame at `size`, with its last row and column repeated, and over white if it must be opaque.
fn padded(raster: &Raster, size: UVec2, has_alpha: bool) -> Vec<[u8; 4]> {
    let finish = |&pixel: &[u8; 4]| {
        if has_alpha { Raster::straight(pixel) } else { pixel.map(|channel| channel.saturating_add(255 - pixel[3])) }
    };
    let lines = raster.pixels.chunks(raster.size.x as usize);
    let mut pixels = Vec::with_capacity(size.element_product() as usize);
    for line in lines.clone().chain(lines.last()).take(size.y as usize) {
        pixels.extend(line.iter().map(finish));
        pixels.extend(line.last().filter(|_| size.x > raster.size.x).map(finish));
    }
    pixels
}

pub fn record(
    stage: &mut Stage,
    recording: &Recording,
    format: RecordingFormat,
    path: &Path,
    progress: &Progress,
) -> Result<(), WriteError> {
    let frames: Vec<_> = recording.frames()?.collect();
    // 4:2:0 colour needs even sides.
    let size = stage.scene().composition.pixels().map(|side| side.next_multiple_of(2));
    if let Some(mut encoder) = platform::video_encoder(path, size.into(), recording.fps) {
        let mut add = |frame: Option<&[u8]>| Ok(encoder(frame).map_err(|why| Error::new(ErrorKind::Unavailable, why))?);
        let encode = |_, drawing: &_| Ok(padded(&paint(drawing), size, false));
        recording.render_frames(stage, &frames, progress, encode, |pixels| add(Some(pixels.as_flattened())))?;
        return add(None);
    }
    let has_alpha = format == RecordingFormat::WebM && stage.scene().may_be_transparent();
    let temp_file = TempFile::new(path, Existing::Replace)?;
    let mut target = OsString::from("file:");
    target.push(temp_file.file.path());

    let (codec, mut command) = (Codec::of(format), Command::new("ffmpeg"));
    command.args(arguments(&codec, size, recording.fps, has_alpha).split_whitespace()).arg(target);
    let mut ffmpeg = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().map_err(
        |error| match error.kind() {
            io::ErrorKind::NotFound => unavailable("video needs ffmpeg, and it was not found".into()),
            _ => Error::new(ErrorKind::Unavailable, format!("video needs ffmpeg, which cannot be started: {error}")),
        },
    )?;
    let (Some(mut input), Some(mut error_output)) = (ffmpeg.stdin.take(), ffmpeg.stderr.take()) else {
        unreachable!("both were piped")
    };
    // Read as it comes, or ffmpeg would stall on a full pipe.
    let listener = std::thread::spawn(move || {
        let mut bytes = Vec::new();
        error_output.read_to_end(&mut bytes).map(|_| String::from_utf8_lossy(&bytes).into_owned()).unwrap_or_default()
    });

    let encode = |_, drawing: &_| Ok(padded(&paint(drawing), size, has_alpha));
    let ffmpeg = Mutex::new(ffmpeg);
    let kill_if_cancelled = || {
        if progress.is_cancelled() {
            let _ = ffmpeg.lock().unwrap_or_else(PoisonError::into_inner).kill();
        }
    };
    let (fed, error_output) = Progress::reporting(CANCEL_CHECK, &kill_if_cancelled, || {
        let fed = recording
            .render_frames(stage, &frames, progress, encode, |pixels| Ok(input.write_all(pixels.as_flattened())?));
        #[allow(clippy::drop_non_drop, reason = "it is a pipe wherever there are programs")]
        drop(input);
        // Its output ends when it does.
        let has_failed = matches!(fed, Err(WriteError::Work(_)));
        (fed, if has_failed { String::new() } else { listener.join().unwrap_or_default() })
    });
    let mut ffmpeg = ffmpeg.into_inner().unwrap_or_else(PoisonError::into_inner);
    if let Err(WriteError::Work(error)) = fed {
        ffmpeg.kill().and_then(|()| ffmpeg.wait())?;
        return Err(error.into());
    }
    let status = ffmpeg.wait()?;
    // Ctrl-C reaches ffmpeg too, and that is an interruption, not a failure.
    progress.advance()?;
    // ffmpeg 5 exits with 0 after "Error writing trailer" and "Error closing file".
    let has_complained = error_output.to_lowercase().contains("error");
    if fed.is_err() || !status.success() || has_complained || temp_file.file.as_file().metadata()?.len() == 0 {
        return Err(diagnose(&codec, status, &error_output, temp_file.file.as_file()));
    }
    temp_file.synced()?.persist_or_divert()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_encoder_that_no_ffmpeg_has_is_unavailable() {
        let codec = Codec { encoder: "no-such-encoder", options: "" };
        let failure = diagnose(&codec, ExitStatus::default(), "", &tempfile::tempfile().unwrap());
        assert_eq!(failure.at(Path::new("a.mp4")).kind(), ErrorKind::Unavailable);
    }
}
