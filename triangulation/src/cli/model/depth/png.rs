//! Depth maps as grey PNG files.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};

use super::map::Map;

pub fn decode(bytes: &[u8]) -> Result<Map> {
    const MOST_BYTES: usize = 1 << 29;
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().context("not a valid PNG file")?;
    let size = reader.output_buffer_size().filter(|&size| size <= MOST_BYTES);
    let mut buffer = vec![0; size.context("the image is too large for a depth map")?];
    let frame = reader.next_frame(&mut buffer).context("the PNG file is damaged or cut short")?;
    let (sample, channels) = (frame.bit_depth as usize / 8, frame.color_type.samples());
    let pixels = || buffer[..frame.buffer_size()].chunks_exact(sample * channels);
    ensure!(
        channels < 3 || pixels().all(|pixel| pixel[..2 * sample] == pixel[sample..3 * sample]),
        "the image is in colour; Depth Anything V2 writes a depth map with --pred-only --grayscale"
    );
    let grey = |pixel: &[u8]| pixel[..sample].iter().fold(0.0, |sum, &byte| 256.0 * sum + f32::from(byte));
    Ok(Map {
        width: frame.width as usize,
        height: frame.height as usize,
        values: pixels().map(grey).collect(),
    })
}
