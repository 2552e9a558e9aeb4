//! Reads text files however they were saved.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits::{FILE_BYTES, HEIGHT_FILE_BYTES, Limit};
use crate::platform;

pub const HEIGHT_EXTENSIONS: [&str; 7] = ["png", "tif", "tiff", "asc", "hgt", "r16", "raw"];

pub fn may_hold_heights(path: &Path) -> bool {
    HEIGHT_EXTENSIONS.contains(&extension(path).as_str())
}

pub fn size_limit(path: &Path) -> Limit {
    if may_hold_heights(path) { HEIGHT_FILE_BYTES } else { FILE_BYTES }
}

/// A regular file's bytes, unless there are too many for its kind. A pipe or a device might never answer.
pub fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
    if !platform::is_file(path)? {
        return Err(io::Error::other("it is a folder, a pipe or a device, not a regular file"));
    }
    read_named(path)
}

/// The same for what the user has named on the command line, which may be a pipe.
pub fn read_named(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    platform::open(path)?.take(size_limit(path).most() + 1).read_to_end(&mut bytes)?;
    size_limit(path).admit(bytes.len() as u64).map_err(io::Error::other)?;
    Ok(bytes)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252, and ends
/// every line with a line feed.
pub fn decode(bytes: &[u8]) -> String {
    let encoding: &Encoding = match bytes {
        [0, first, ..] if *first != 0 => UTF_16BE,
        [first, 0, ..] if *first != 0 => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    let text = encoding.decode(bytes).0;
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Text for a file that replaces the `earlier` one, with that one's line endings, byte-order mark and kind of Unicode.
pub fn encode_like(text: &str, earlier: &[u8]) -> Vec<u8> {
    let has_crlf = earlier.windows(2).any(|pair| pair == b"\r\n") || earlier.windows(3).any(|bytes| bytes == b"\r\0\n");
    let text = if has_crlf { text.replace('\n', "\r\n") } else { text.to_owned() };
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    match Encoding::for_bom(earlier) {
        Some((encoding, _)) if encoding == UTF_16LE => utf16(u16::to_le_bytes),
        Some((encoding, _)) if encoding == UTF_16BE => utf16(u16::to_be_bytes),
        Some(_) => format!("\u{feff}{text}").into_bytes(),
        None => text.into_bytes(),
    }
}

/// The extension of a path, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Text that is safe in an XML element or attribute.
pub fn xml_escaped(text: &str) -> String {
    let allowed = |c: &char| (!c.is_control() || *c == '\n') && !matches!(c, '\u{fffe}' | '\u{ffff}');
    let text: String = text.chars().filter(allowed).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [
            "(érable)\n".as_bytes().to_vec(),
            "\u{feff}(érable)\r\n".as_bytes().to_vec(),
            b"(\xe9rable)\r".to_vec(),
            utf16("\u{feff}(érable)\r\n", u16::to_le_bytes),
            utf16("\u{feff}(érable)\n", u16::to_be_bytes),
            utf16("(érable)\n", u16::to_le_bytes),
            utf16("(érable)\n", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes), "(érable)\n", "{bytes:?}");
        }
    }
}
