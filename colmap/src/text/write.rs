//! Writes text files whose numbers read back to the same bits.

use std::fmt;
use std::io::{self, ErrorKind, Write};

use crate::encoding::Part;
use crate::{Camera, Frame, Image, Keypoint, Model, Point, Pose, Rig, Sensor, SensorKind};

pub(crate) fn write<W: Write>(part: Part, model: &Model, out: &mut W) -> io::Result<()> {
    const POSE: &str = "QW QX QY QZ TX TY TZ";
    match part {
        Part::Cameras => {
            list(out, "cameras", "CAMERA_ID MODEL WIDTH HEIGHT PARAMS...", &model.cameras, camera)
        }
        Part::Rigs => {
            let legend = format!("RIG_ID NUM_SENSORS REF_TYPE REF_ID (TYPE ID HAS_POSE [{POSE}])...");
            list(out, "rigs", &legend, &model.rigs, rig)
        }
        Part::Images => {
            let legend = format!("IMAGE_ID {POSE} CAMERA_ID NAME\n# (X Y POINT3D_ID)...");
            list(out, "images", &legend, &model.images, image)
        }
        Part::Frames => {
            let legend = format!("FRAME_ID RIG_ID {POSE} NUM_DATA_IDS (TYPE SENSOR_ID DATA_ID)...");
            list(out, "frames", &legend, &model.frames, frame)
        }
        Part::Points => list(
            out,
            "points",
            "POINT3D_ID X Y Z R G B ERROR (IMAGE_ID POINT2D_IDX)...",
            &model.points,
            point,
        ),
    }
}

fn list<W: Write, T>(
    out: &mut W,
    kind: &str,
    legend: &str,
    records: &[T],
    record: fn(&mut W, &T) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(out, "# {legend}\n# Number of {kind}: {}", records.len())?;
    records.iter().try_for_each(|item| record(out, item).and_then(|()| out.write_all(b"\n")))
}

fn camera(out: &mut impl Write, camera: &Camera) -> io::Result<()> {
    let [width, height] = camera.size();
    write!(out, "{} {} {width} {height} {}", camera.id(), camera.model().name(), Reals(camera.params()))
}

fn rig(out: &mut impl Write, rig: &Rig) -> io::Result<()> {
    write!(out, "{} {}", rig.id, rig.sensors.len())?;
    for (index, (mounted, mount)) in rig.sensors.iter().enumerate() {
        sensor(out, mounted)?;
        if index > 0 {
            write!(out, " {}", u8::from(mount.is_some()))?;
            mount.iter().try_for_each(|mount| pose(out, mount))?;
        }
    }
    Ok(())
}

fn frame(out: &mut impl Write, frame: &Frame) -> io::Result<()> {
    write!(out, "{} {}", frame.id, frame.rig)?;
    pose(out, &frame.pose)?;
    write!(out, " {}", frame.data.len())?;
    frame.data.iter().try_for_each(|(source, data)| sensor(out, source).and_then(|()| write!(out, " {data}")))
}

fn image(out: &mut impl Write, image: &Image) -> io::Result<()> {
    let name = &image.name[..];
    if name.is_empty() || name.trim_ascii() != name || name.iter().any(|byte| b"\0\n\r".contains(byte)) {
        let name = String::from_utf8_lossy(name);
        let problem =
            format!("text cannot hold the name {name:?} of image {}; write a binary model", image.id);
        return Err(io::Error::new(ErrorKind::InvalidInput, problem));
    }
    write!(out, "{}", image.id)?;
    pose(out, &image.pose)?;
    write!(out, " {} ", image.camera)?;
    out.write_all(name)?;
    out.write_all(b"\n")?;
    for (index, keypoint) in image.keypoints.iter().enumerate() {
        let (gap, pixel) = (if index == 0 { "" } else { " " }, Reals(&keypoint.pixel));
        match keypoint.point {
            Keypoint::NO_POINT => write!(out, "{gap}{pixel} -1")?,
            point => write!(out, "{gap}{pixel} {point}")?,
        }
    }
    Ok(())
}

fn point(out: &mut impl Write, point: &Point) -> io::Result<()> {
    let [r, g, b] = point.color;
    write!(out, "{} {} {r} {g} {b} {}", point.id, Reals(&point.position), Reals(&[point.error]))?;
    point.track.iter().try_for_each(|entry| write!(out, " {} {}", entry.image, entry.keypoint))
}

fn pose(out: &mut impl Write, pose: &Pose) -> io::Result<()> {
    write!(out, " {} {}", Reals(&pose.rotation), Reals(&pose.translation))
}

fn sensor(out: &mut impl Write, sensor: &Sensor) -> io::Result<()> {
    write!(out, " {} {}", SensorKind::NAMES[sensor.kind as usize].1, sensor.id)
}

/// Numbers parted by spaces, each in the fewest digits that read back to it.
struct Reals<'a>(&'a [f64]);

impl fmt::Display for Reals<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, &x) in self.0.iter().enumerate() {
            if index > 0 {
                f.write_str(" ")?;
            }
            if x == 0.0 || (1e-5..1e16).contains(&x.abs()) {
                fmt::Display::fmt(&x, f)?;
            } else {
                fmt::LowerExp::fmt(&x, f)?;
            }
        }
        Ok(())
    }
}
