//! Writes binary files: little endian, without padding.

use std::io::{self, ErrorKind, Write};

use crate::encoding::Part;
use crate::{Camera, Frame, Image, Model, Point, Pose, Rig, Sensor};

pub(crate) fn write(part: Part, model: &Model, out: &mut impl Write) -> io::Result<()> {
    let mut out = Encoder(out);
    match part {
        Part::Cameras => out.list(&model.cameras, Encoder::camera),
        Part::Rigs => out.list(&model.rigs, Encoder::rig),
        Part::Images => out.list(&model.images, Encoder::image),
        Part::Frames => out.list(&model.frames, Encoder::frame),
        Part::Points => out.list(&model.points, Encoder::point),
    }
}

struct Encoder<W>(W);

impl<W: Write> Encoder<W> {
    fn u32s(&mut self, numbers: &[u32]) -> io::Result<()> {
        numbers.iter().try_for_each(|number| self.0.write_all(&number.to_le_bytes()))
    }

    fn u64(&mut self, number: u64) -> io::Result<()> {
        self.0.write_all(&number.to_le_bytes())
    }

    fn reals(&mut self, reals: &[f64]) -> io::Result<()> {
        reals.iter().try_for_each(|real| self.u64(real.to_bits()))
    }

    fn list<T>(&mut self, items: &[T], item: impl Fn(&mut Self, &T) -> io::Result<()>) -> io::Result<()> {
        self.u64(items.len() as u64)?;
        items.iter().try_for_each(|each| item(self, each))
    }

    fn pose(&mut self, pose: &Pose) -> io::Result<()> {
        self.reals(&pose.rotation)?;
        self.reals(&pose.translation)
    }

    fn sensor(&mut self, sensor: &Sensor) -> io::Result<()> {
        self.u32s(&[sensor.kind as u32, sensor.id])
    }

    fn camera(&mut self, camera: &Camera) -> io::Result<()> {
        self.u32s(&[camera.id(), camera.model() as u32])?;
        camera.size().into_iter().try_for_each(|pixels| self.u64(pixels))?;
        self.reals(camera.params())
    }

    fn rig(&mut self, rig: &Rig) -> io::Result<()> {
        self.u32s(&[rig.id, rig.sensors.len() as u32])?;
        for (index, (sensor, pose)) in rig.sensors.iter().enumerate() {
            self.sensor(sensor)?;
            if index > 0 {
                self.0.write_all(&[pose.is_some().into()])?;
                pose.iter().try_for_each(|pose| self.pose(pose))?;
            }
        }
        Ok(())
    }

    fn frame(&mut self, frame: &Frame) -> io::Result<()> {
        self.u32s(&[frame.id, frame.rig])?;
        self.pose(&frame.pose)?;
        self.u32s(&[frame.data.len() as u32])?;
        frame.data.iter().try_for_each(|(sensor, data)| self.sensor(sensor).and_then(|()| self.u64(*data)))
    }

    fn image(&mut self, image: &Image) -> io::Result<()> {
        if image.name.contains(&0) {
            let problem = format!("the name of image {} holds a zero byte", image.id);
            return Err(io::Error::new(ErrorKind::InvalidInput, problem));
        }
        self.u32s(&[image.id])?;
        self.pose(&image.pose)?;
        self.u32s(&[image.camera])?;
        self.0.write_all(&image.name)?;
        self.0.write_all(&[0])?;
        self.list(&image.keypoints, |out, keypoint| {
            out.reals(&keypoint.pixel).and_then(|()| out.u64(keypoint.point))
        })
    }

    fn point(&mut self, point: &Point) -> io::Result<()> {
        self.u64(point.id)?;
        self.reals(&point.position)?;
        self.0.write_all(&point.color)?;
        self.reals(&[point.error])?;
        self.list(&point.track, |out, entry| out.u32s(&[entry.image, entry.keypoint]))
    }
}
