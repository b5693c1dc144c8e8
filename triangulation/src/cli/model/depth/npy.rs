//! NumPy's `.npy` files, as far as depth maps need them: one array of real numbers.

use anyhow::{Context, Result, bail, ensure};

use super::map::Map;

pub fn decode(bytes: &[u8]) -> Result<Map> {
    let (header, data) = split(bytes).context("not a NumPy .npy file, or cut short in its header")?;
    let shape = shape(header).context("the header has no valid shape")?;
    // A network's output often keeps batch and channel axes of length one, on either side.
    let mut axes = shape.clone();
    while let Some(unit) = axes.iter().position(|&length| length == 1).filter(|_| axes.len() > 2) {
        axes.remove(unit);
    }
    let [height, width] = axes[..] else {
        bail!("the array has shape {shape:?}, but a depth map has one value for each pixel");
    };
    let dtype = entry(header, "descr").and_then(|text| text.split(['\'', '"']).nth(1)).unwrap_or_default();
    let (size, convert): (usize, fn(u64) -> f32) = match dtype.get(1..).unwrap_or_default() {
        "f2" => (2, |bits| half(bits as u16)),
        "f4" => (4, |bits| f32::from_bits(bits as u32)),
        "f8" => (8, |bits| f64::from_bits(bits) as f32),
        "u1" => (1, |bits| bits as f32),
        "u2" => (2, |bits| bits as f32),
        "u4" => (4, |bits| bits as f32),
        "u8" => (8, |bits| bits as f32),
        "i1" => (1, |bits| f32::from(bits as i8)),
        "i2" => (2, |bits| f32::from(bits as i16)),
        "i4" => (4, |bits| bits as i32 as f32),
        "i8" => (8, |bits| bits as i64 as f32),
        _ => bail!("the array has type {dtype:?}; save it as float32"),
    };
    ensure!(
        height.checked_mul(width).and_then(|count| count.checked_mul(size)) == Some(data.len()),
        "{height} x {width} values of {size} bytes do not match the {} bytes after the header",
        data.len()
    );
    let by_column = entry(header, "fortran_order").is_some_and(|text| text.starts_with("True"));
    let value = |pixel: usize| {
        let index = if by_column { pixel % width * height + pixel / width } else { pixel };
        let (bytes, push) = (data[index * size..][..size].iter(), |bits, &byte| bits << 8 | u64::from(byte));
        convert(if dtype.starts_with('>') { bytes.fold(0, push) } else { bytes.rfold(0, push) })
    };
    Ok(Map { width, height, values: (0..width * height).map(value).collect() })
}

/// The header's Python dictionary, and the array's bytes.
fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = match *bytes.strip_prefix(b"\x93NUMPY")? {
        [1, _, a, b, ref rest @ ..] => (u16::from_le_bytes([a, b]).into(), rest),
        [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    Some((str::from_utf8(header).ok()?, data))
}

/// The header from the value of `key` on.
fn entry<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(key)?.1.split_once(':')?.1.trim_start())
}

fn shape(header: &str) -> Option<Vec<usize>> {
    let (lengths, _) = entry(header, "shape")?.strip_prefix('(')?.split_once(')')?;
    lengths
        .split(',')
        .map(str::trim)
        .filter(|length| !length.is_empty())
        .map(|length| length.parse().ok())
        .collect()
}

fn half(bits: u16) -> f32 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f32::from(bits & 1023));
    let size = match exponent {
        0 => fraction * 2f32.powi(-24),
        31 => f32::NAN,
        _ => (1024.0 + fraction) * 2f32.powi(exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(dtype: &str, by_column: &str, shape: &str, data: &[u8]) -> Vec<u8> {
        let header = format!("{{'descr': '{dtype}', 'fortran_order': {by_column}, 'shape': {shape}, }}\n");
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
    }

    #[test]
    fn types_and_orders_give_their_values() {
        let values = |file: Vec<u8>| decode(&file).unwrap().values;
        assert_eq!(
            values(file("|u1", "True", "(2, 3)", &[1, 4, 2, 5, 3, 6])),
            [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]
        );
        assert_eq!(values(file("<f2", "False", "(1, 1, 2)", &[0, 0x3e, 0, 0xc5])), [1.5, -5.0]);
        assert_eq!(values(file(">f8", "False", "(1, 1)", &2.25f64.to_be_bytes())), [2.25]);
        assert_eq!(values(file("<i2", "False", "(1, 1)", &(-300i16).to_le_bytes())), [-300.0]);
    }

    #[test]
    fn axes_of_length_one_are_dropped_wherever_they_stand() {
        for shape in ["(1, 2, 3, 1)", "(1, 1, 2, 3)", "(2, 3, 1)", "(2, 1, 3)", "(1, 1, 1, 2, 3, 1)"] {
            let map = decode(&file("|u1", "False", shape, &[1, 2, 3, 4, 5, 6])).unwrap();
            assert_eq!((map.height, map.width, map.values[3]), (2, 3, 4.0), "{shape}");
        }
    }

    #[test]
    fn what_is_no_depth_map_is_refused() {
        let error = |file: &[u8]| decode(file).err().unwrap().to_string();
        assert!(error(&file("|O", "False", "(1, 1)", &[0])).contains("type \"|O\""));
        assert!(error(&file("|u1", "False", "(2, 2, 3)", &[0; 12])).contains("shape [2, 2, 3]"));
        assert!(error(&file("<f4", "False", "(99999999999, 99999999999)", &[0])).contains("do not match"));
        let whole = file("<f4", "False", "(1, 2)", &[0; 8]);
        assert!((0..whole.len()).all(|length| decode(&whole[..length]).is_err()));
    }
}
