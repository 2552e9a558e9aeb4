//! PNG files, painted in strips so that a poster needs little memory.

use std::io::Write;

use bevy::math::UVec2;
use fearless_simd::{Level, Simd, dispatch};
use png::text_metadata::ITXtChunk;
use rayon::prelude::*;

use super::atomic_file::WriteError;
use super::deflate;
use super::progress::Progress;
use crate::drawing::{Drawing, Raster};
use crate::mesh::Texture;
use crate::paint::pixels::{STRIP_ALIGNMENT, paint_pieces};

/// About how many pixels are prepared at once.
const STRIP_PIXELS: u32 = 1 << 24;
/// About how many pixels are compressed together: few enough to stay in the processor's cache.
const PIECE_PIXELS: u32 = 1 << 16;
/// Deflate with the largest window, and no dictionary (RFC 1950).
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
const SUB_FILTER: u8 = 1;
const PAETH_FILTER: u8 = 4;

pub fn encoder<W: Write>(output: W, size: UVec2, has_alpha: bool) -> png::Encoder<'static, W> {
    let mut encoder = png::Encoder::new(output, size.x, size.y);
    encoder.set_color(if has_alpha { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    // Any slower setting would take longer than the painting.
    encoder.set_compression(png::Compression::Fast);
    encoder
}

/// Pixels as a file stores them: RGB, or RGBA that is not premultiplied.
#[inline(always)]
pub fn append_channels(bytes: &mut Vec<u8>, pixels: &[[u8; 4]], has_alpha: bool) {
    if has_alpha {
        bytes.extend(pixels.iter().flat_map(|&pixel| Raster::straight(pixel)));
        return;
    }
    let start = bytes.len();
    bytes.resize(start + pixels.len() * 3, 0);
    // Four pixels fill three words.
    let ((words, last_bytes), (fours, last_pixels)) = (bytes[start..].as_chunks_mut::<12>(), pixels.as_chunks::<4>());
    for (words, four) in words.iter_mut().zip(fours) {
        let rgb = |index: usize| u128::from(u32::from_le_bytes(four[index]) & 0xff_ffff) << (24 * index);
        words.copy_from_slice(&(rgb(0) | rgb(1) | rgb(2) | rgb(3)).to_le_bytes()[..12]);
    }
    for (rgb, pixel) in last_bytes.chunks_mut(3).zip(last_pixels) {
        rgb.copy_from_slice(&pixel[..3]);
    }
}

/// Appends a line by how far each channel is from Paeth's prediction. Both lines start with a pixel of zeros.
#[inline(always)]
fn append_filtered(bytes: &mut Vec<u8>, above: &[u8], line: &[u8], channels: usize) {
    let start = bytes.len();
    bytes.resize(start + line.len() - channels, 0);
    let neighbours = line.iter().zip(&above[channels..]).zip(above);
    for ((filtered, own), ((&left, &up), &corner)) in bytes[start..].iter_mut().zip(&line[channels..]).zip(neighbours) {
        let (across, down) = (i16::from(up) - i16::from(corner), i16::from(left) - i16::from(corner));
        let (to_left, to_up, to_corner) = (across.abs(), down.abs(), (across + down).abs());
        let predicted = if to_up <= to_corner { up } else { corner };
        *filtered = own.wrapping_sub(if to_left <= to_up.min(to_corner) { left } else { predicted });
    }
}

/// Some rows, ready for the file.
struct DeflatedRows {
    compressed: Vec<u8>,
    /// Adler's checksum of the filtered bytes, and their number.
    checksum: u32,
    length: usize,
}

impl DeflatedRows {
    fn new(rows: &[[u8; 4]], width: u32, has_alpha: bool) -> Self {
        dispatch!(Level::new(), simd => Self::with_simd(simd, rows, width as usize, has_alpha))
    }

    #[inline(always)]
    fn with_simd(_: impl Simd, rows: &[[u8; 4]], width: usize, has_alpha: bool) -> Self {
        let channels = 3 + usize::from(has_alpha);
        let (mut filtered, mut before, mut line) =
            (Vec::with_capacity(rows.len() * 4), vec![0; channels * (width + 1)], vec![0; channels]);
        for (index, pixels) in rows.chunks(width).enumerate() {
            line.truncate(channels);
            append_channels(&mut line, pixels, has_alpha);
            // The row above the first is another thread's. Under zeros, Paeth predicts the pixel to the left, as Sub does.
            filtered.push(if index == 0 { SUB_FILTER } else { PAETH_FILTER });
            append_filtered(&mut filtered, &before, &line, channels);
            std::mem::swap(&mut before, &mut line);
        }
        Self {
            compressed: deflate::compress(&filtered),
            checksum: simd_adler32::adler32(&&filtered[..]),
            length: filtered.len(),
        }
    }

    /// The checksum of all bytes up to its end, from that of those before it.
    fn checksum_after(&self, before: u32) -> u32 {
        const MODULUS: u64 = 65_521;
        let [(low, high), (own_low, own_high)] =
            [before, self.checksum].map(|sum| (u64::from(sum & 0xffff), u64::from(sum >> 16)));
        let carried = low + MODULUS - 1;
        (((high + own_high + carried * self.length as u64) % MODULUS) << 16 | ((own_low + carried) % MODULUS)) as u32
    }
}

/// Writes a picture with one text under `keyword`, asking `strip` for its rows.
fn write(
    output: impl Write,
    size: UVec2,
    has_alpha: bool,
    note: Option<(&str, &str)>,
    dpi: Option<u32>,
    mut strip: impl FnMut(std::ops::Range<u32>) -> Result<Vec<DeflatedRows>, WriteError>,
) -> Result<(), WriteError> {
    const INCHES_PER_METRE: f64 = 1.0 / 0.0254;
    let mut encoder = encoder(output, size, has_alpha);
    let per_metre = dpi.map(|dpi| (f64::from(dpi) * INCHES_PER_METRE).round() as u32);
    encoder.set_pixel_dims(per_metre.map(|dots| png::PixelDimensions {
        xppu: dots,
        yppu: dots,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    if let Some((keyword, text)) = note {
        writer.write_text_chunk(&ITXtChunk::new(keyword, text))?;
    }
    let mut checksum = 1;
    writer.write_chunk(png::chunk::IDAT, &ZLIB_HEADER)?;
    for top in (0..size.y).step_by(strip_rows(size) as usize) {
        for piece in strip(top..(top + strip_rows(size)).min(size.y))? {
            checksum = piece.checksum_after(checksum);
            writer.write_chunk(png::chunk::IDAT, &piece.compressed)?;
        }
    }
    writer.write_chunk(png::chunk::IDAT, &[&deflate::END[..], &checksum.to_be_bytes()].concat())?;
    Ok(writer.finish()?)
}

fn piece_rows(size: UVec2) -> u32 {
    (PIECE_PIXELS / size.x / STRIP_ALIGNMENT).max(1) * STRIP_ALIGNMENT
}

fn strip_rows(size: UVec2) -> u32 {
    (STRIP_PIXELS / size.x).next_multiple_of(STRIP_ALIGNMENT)
}

pub fn write_drawing(
    output: impl Write,
    drawing: &Drawing,
    note: Option<(&str, &str)>,
    dpi: Option<u32>,
    progress: Option<&Progress>,
) -> Result<(), WriteError> {
    let (size, has_alpha) = (drawing.view.size, drawing.background.a < 1.0);
    progress.inspect(|progress| progress.expect(size.y.div_ceil(strip_rows(size)).into()));
    write(output, size, has_alpha, note, dpi, |rows| {
        let strip = paint_pieces(drawing, rows, piece_rows(size), |piece| DeflatedRows::new(piece, size.x, has_alpha));
        progress.map_or(Ok(()), Progress::advance)?;
        Ok(strip)
    })
}

pub fn write_raster(output: impl Write, raster: &Raster, note: Option<(&str, &str)>) -> Result<(), WriteError> {
    let (width, has_alpha) = (raster.size.x, raster.pixels.iter().any(|pixel| pixel[3] < 255));
    write(output, raster.size, has_alpha, note, None, |rows| {
        let strip = &raster.pixels[(rows.start * width) as usize..(rows.end * width) as usize];
        let pieces = strip.par_chunks((piece_rows(raster.size) * width) as usize);
        Ok(pieces.map(|piece| DeflatedRows::new(piece, width, has_alpha)).collect())
    })
}

/// It names no colour space, since it may hold other things than colours. Clear texels keep theirs.
pub fn write_texture(output: impl Write, Texture { size, texels, .. }: &Texture) -> Result<(), png::EncodingError> {
    let (has_alpha, mut encoder) =
        (texels.iter().any(|texel| texel[3] < 255), png::Encoder::new(output, size.x, size.y));
    encoder.set_color(if has_alpha { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    encoder.set_filter(if has_alpha { png::Filter::Sub } else { png::Filter::Paeth });
    let (mut writer, mut opaque) = (encoder.write_header()?, Vec::new());
    append_channels(&mut opaque, if has_alpha { &[] } else { texels }, false);
    writer.write_image_data(if has_alpha { texels.as_flattened() } else { &opaque })?;
    writer.finish()
}

pub fn encode(raster: &Raster) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write_raster(&mut bytes, raster, None).map_err(std::io::Error::other)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::random::Key;

    proptest! {
        #![proptest_config(crate::testing::seeded(40))]

        /// From flat colour, over sparse specks, to noise; in one piece and in several.
        #[test]
        fn another_decoder_reads_back_every_pixel(seed: u64, width in 1_u32..500, height in 1_u32..400, change in 0.0_f32..1.0, has_alpha: bool) {
            let (mut random, mut color) = (Key::new(seed).stream(), [9, 9, 9, 255]);
            let pixel = |_| {
                if random.unit() < change.powi(6) {
                    let [r, g, b, a, ..] = random.bits().to_le_bytes();
                    color = if has_alpha { [r.min(a), g.min(a), b.min(a), a] } else { [r, g, b, 255] };
                }
                color
            };
            let raster = Raster { size: UVec2::new(width, height), pixels: (0..width * height).map(pixel).collect() };
            let mut decoder = png::Decoder::new(std::io::Cursor::new(encode(&raster).unwrap()));
            decoder.ignore_checksums(false);
            let mut reader = decoder.read_info().unwrap();
            let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
            let channels = reader.next_frame(&mut bytes).unwrap().color_type.samples();
            reader.finish().unwrap();
            prop_assert!(bytes.chunks(channels).zip(&raster.pixels).all(|(read, &pixel)| *read == Raster::straight(pixel)[..channels]));
        }
    }
}
