//! The simple formats.

use std::collections::HashMap;
use std::path::Path;

use bevy::math::DVec2;

use super::{SCALE_KEYWORD, Samples, admitted, cell_in_metres};

pub fn png(bytes: &[u8]) -> Result<Samples, String> {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(|error| error.to_string())?;
    let size = admitted(reader.info().width.into(), reader.info().height.into())?;
    let mut pixels = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut pixels).map_err(|error| error.to_string())?;
    if frame.width != size.x || frame.height != size.y {
        return Err("it is an animation".into());
    }
    let (channels, width) = (frame.color_type.samples(), frame.bit_depth as usize / 8);
    let height = |pixel: &[u8]| {
        let channel =
            |index: usize| pixel[index * width..][..width].iter().fold(0.0, |sum, &byte| sum * 256.0 + f32::from(byte));
        if channels >= 3 && (channel(0) != channel(1) || channel(0) != channel(2)) {
            return Err("it is in colour, and heights are shades of grey".to_owned());
        }
        Ok(if channels % 2 == 0 && channel(channels - 1) == 0.0 { f32::NAN } else { channel(0) })
    };
    let mut heights: Vec<f32> =
        pixels[..frame.buffer_size()].chunks(channels * width).map(height).collect::<Result<_, _>>()?;
    // A painting program that has cut the depth to 8 bits may well have kept the text.
    let Some(note) =
        reader.info().uncompressed_latin1_text.iter().find(|note| note.keyword == SCALE_KEYWORD && width == 2)
    else {
        return Ok(Samples { size, heights, cell: None, has_8_bits: width == 1 });
    };
    let scale = serde_json::from_str::<serde_json::Value>(&note.text).unwrap_or_default();
    let [Some(east), Some(north), Some(lowest), Some(highest)] =
        ["width", "depth", "lowest", "highest"].map(|key| scale[key].as_f64())
    else {
        return Err(format!("its text `{SCALE_KEYWORD}` is damaged"));
    };
    heights.iter_mut().for_each(|level| *level = (lowest + f64::from(*level) / 65_535.0 * (highest - lowest)) as f32);
    Ok(Samples { size, heights, cell: Some(DVec2::new(east, north) / (size - 1).as_dvec2()), has_8_bits: false })
}

/// Two bytes a point, with no header.
pub fn square(bytes: &[u8], height: impl Fn([u8; 2]) -> f32) -> Result<Samples, String> {
    let side = (bytes.len() / 2).isqrt();
    if 2 * side * side != bytes.len() {
        return Err(format!("its {} bytes are not a square of 16-bit heights", bytes.len()));
    }
    let size = admitted(side as u64, side as u64)?;
    Ok(Samples {
        size,
        heights: bytes.as_chunks().0.iter().map(|&word| height(word)).collect(),
        cell: None,
        has_8_bits: false,
    })
}

/// One degree square, whose south-west corner is in its name.
pub fn srtm(name: &Path, bytes: &[u8]) -> Result<Samples, String> {
    let name = name.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
    let sign = [("N", 1.0), ("S", -1.0)].into_iter().find(|(letter, _)| name.starts_with(letter));
    let south = sign.zip(name.get(1..3).and_then(|degrees| degrees.parse::<u8>().ok()).filter(|&degrees| degrees < 90));
    let ((_, sign), degrees) = south.ok_or("its name does not tell its latitude, as N46E007.hgt does")?;
    let samples = square(bytes, |word| i16::from_be_bytes(word).into())?;
    let cell = cell_in_metres((samples.size - 1).as_dvec2().recip(), sign * f64::from(degrees) + 0.5);
    Ok(Samples { cell: Some(cell), ..samples })
}

pub fn esri(text: &str) -> Result<Samples, String> {
    /// The header does not name its unit. Smaller cells than this, at a place that could be in degrees, are in degrees.
    const LARGEST_IN_DEGREES: f64 = 0.02;
    let mut words = (1..)
        .zip(text.lines())
        .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)))
        .peekable();
    let number = |(line, word): (u32, &str)| {
        word.replace(',', ".").parse::<f64>().map_err(|_| format!("`{word:.40}` in line {line} is not a number"))
    };
    let mut header = HashMap::new();
    while let Some((_, key)) = words.next_if(|&word| number(word).is_err()) {
        header.insert(key.to_lowercase(), number(words.next().ok_or("it ends within its header")?)?);
    }
    let field = |keys: &[&str]| keys.iter().find_map(|&key| header.get(key).copied());
    let needed = |keys: &[&str]| field(keys).ok_or_else(|| format!("its header has no `{}`", keys[0]));
    let size = admitted(needed(&["ncols"])? as u64, needed(&["nrows"])? as u64)?;
    let mut cell = DVec2::new(needed(&["cellsize", "dx"])?, needed(&["cellsize", "dy"])?);
    let south = field(&["yllcorner", "yllcenter"]).filter(|south| south.abs() <= 90.0);
    if let Some(south) = south.filter(|_| cell.max_element() < LARGEST_IN_DEGREES) {
        cell = cell_in_metres(cell, south + cell.y * f64::from(size.y) / 2.0);
    }
    let (hole, count) = (field(&["nodata_value"]), size.element_product() as usize);
    let height = |word| number(word).map(|value| if Some(value) == hole { f32::NAN } else { value as f32 });
    let heights: Vec<_> = words.take(count + 1).map(height).collect::<Result<_, _>>()?;
    if heights.len() != count {
        let amount = if heights.len() < count { "fewer" } else { "more" };
        return Err(format!("it has {amount} heights than the {} by {} of its header", size.x, size.y));
    }
    Ok(Samples { size, heights, cell: Some(cell), has_8_bits: false })
}
