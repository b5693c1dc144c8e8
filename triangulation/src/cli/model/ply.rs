//! The points as a PLY file, coloured by plane.

use std::io::{self, Write};

use super::changes::Changes;

/// Grey for a point on no plane. Hues a golden angle apart keep any few planes distinct.
pub fn colour(plane: Option<usize>) -> [u8; 3] {
    let Some(plane) = plane else { return [150; 3] };
    let hue = 0.58 + plane as f64 * 0.381_966;
    let (top, range) = if plane / 5 % 2 == 0 { (235.0, 195.0) } else { (175.0, 150.0) };
    [5.0, 3.0, 1.0].map(|channel| {
        let sector = (channel + 6.0 * hue) % 6.0;
        (top - range * sector.min(4.0 - sector).clamp(0.0, 1.0)) as u8
    })
}

/// Coordinates are doubles, which map coordinates need. `plane` counts as in `planes.json`; -1 is none.
pub fn write(changes: &Changes, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {}", changes.model.points.len())?;
    for property in
        ["double x", "double y", "double z", "uchar red", "uchar green", "uchar blue", "int plane"]
    {
        writeln!(out, "property {property}")?;
    }
    writeln!(out, "end_header")?;
    for (point, &plane) in changes.model.points.iter().zip(&changes.owners) {
        out.write_all(point.position.map(f64::to_le_bytes).as_flattened())?;
        out.write_all(&colour(plane))?;
        out.write_all(&plane.map_or(-1, |plane| plane as i32).to_le_bytes())?;
    }
    Ok(())
}
