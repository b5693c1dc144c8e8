//! Reads binary files. No count is believed unless the rest of the file can hold that many items.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::encoding::Part;
use crate::links::Linker;
use crate::{Camera, CameraModel, Error, Frame, Image, Keypoint, Place, Point, Pose, Rig};
use crate::{Sensor, SensorKind, TrackEntry};

pub(crate) fn read(part: Part, file: File, path: &Path, linker: &mut Linker) -> Result<(), Error> {
    let length = file.metadata().map_err(Error::io(path))?.len();
    let mut bytes = Bytes { input: BufReader::with_capacity(1 << 16, file), path, offset: 0, length };
    let (kind, least_size) = match part {
        Part::Cameras => ("cameras", 24),
        Part::Rigs => ("rigs", 8),
        Part::Images => ("images", 73),
        Part::Frames => ("frames", 68),
        Part::Points => ("points", 51),
    };
    let count = bytes.count::<8>(kind, least_size)?;
    for _ in 0..count {
        let place = Place::Byte(bytes.offset);
        match part {
            Part::Cameras => linker.add_camera(bytes.camera()?),
            Part::Rigs => linker.add_rig(bytes.rig()?),
            Part::Images => linker.add_image(bytes.image()?, place),
            Part::Frames => linker.add_frame(bytes.frame()?),
            Part::Points => linker.add_point(bytes.point()?),
        }
        .map_err(|problem| Error::malformed(path, place, problem))?;
    }
    match bytes.left() {
        0 => Ok(()),
        left => Err(bytes
            .error(0, format!("{left} bytes follow the last of the {count} {kind} that the file declares"))),
    }
}

struct Bytes<'a> {
    input: BufReader<File>,
    path: &'a Path,
    offset: u64,
    length: u64,
}

impl Bytes<'_> {
    fn left(&self) -> u64 {
        self.length.saturating_sub(self.offset)
    }

    /// An error about the last `back` bytes read.
    fn error(&self, back: u64, problem: String) -> Error {
        Error::malformed(self.path, Place::Byte(self.offset - back), problem)
    }

    fn take<const N: usize>(&mut self, name: &str) -> Result<[u8; N], Error> {
        if self.left() < N as u64 {
            return Err(self.error(0, format!("the file is cut short where {name} should be")));
        }
        let mut bytes = [0; N];
        self.input.read_exact(&mut bytes).map_err(Error::io(self.path))?;
        self.offset += N as u64;
        Ok(bytes)
    }

    fn u32(&mut self, name: &str) -> Result<u32, Error> {
        self.take(name).map(u32::from_le_bytes)
    }

    fn u64(&mut self, name: &str) -> Result<u64, Error> {
        self.take(name).map(u64::from_le_bytes)
    }

    fn f64(&mut self, name: &str) -> Result<f64, Error> {
        self.take(name).map(f64::from_le_bytes)
    }

    fn reals<const N: usize>(&mut self, name: &str) -> Result<[f64; N], Error> {
        let mut reals = [0.0; N];
        for real in &mut reals {
            *real = self.f64(name)?;
        }
        Ok(reals)
    }

    /// A count, `N` bytes wide, of items that take at least `least_size` bytes each.
    fn count<const N: usize>(&mut self, kind: &str, least_size: u64) -> Result<u64, Error> {
        let mut wide = [0; 8];
        wide[..N].copy_from_slice(&self.take::<N>("a count")?);
        let (count, left) = (u64::from_le_bytes(wide), self.left());
        if count > left / least_size {
            let problem = format!(
                "{count} {kind} cannot fit in the {left} bytes that follow: the file is cut short or the count is wrong"
            );
            return Err(self.error(N as u64, problem));
        }
        Ok(count)
    }

    fn items<T>(
        &mut self,
        count: u64,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = Vec::with_capacity(count.min(1 << 16) as usize);
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn pose(&mut self) -> Result<Pose, Error> {
        Ok(Pose { rotation: self.reals("a rotation")?, translation: self.reals("a translation")? })
    }

    fn sensor(&mut self) -> Result<Sensor, Error> {
        let number = self.u32("a sensor type")?;
        let known = SensorKind::NAMES.get(number as usize);
        let &(kind, _) =
            known.ok_or_else(|| self.error(4, format!("unknown sensor type {}", number.cast_signed())))?;
        Ok(Sensor { kind, id: self.u32("a sensor id")? })
    }

    fn camera(&mut self) -> Result<Camera, Error> {
        let id = self.u32("a camera id")?;
        let number = self.u32("a camera model")?.cast_signed();
        let known = CameraModel::ALL.iter().find(|&&model| model as i32 == number);
        let &model = known
            .ok_or_else(|| self.error(4, format!("camera {id} has the unknown camera model {number}")))?;
        let size = [self.u64("a width")?, self.u64("a height")?];
        let params =
            self.items(model.parameters().count() as u64, |bytes| bytes.f64("a camera parameter"))?;
        Ok(Camera::new(id, model, size, params).expect("as many parameters were read as the model takes"))
    }

    fn rig(&mut self) -> Result<Rig, Error> {
        let id = self.u32("a rig id")?;
        let count = self.count::<4>("sensors", 8)?;
        let mut is_reference = true;
        let sensors = self.items(count, |bytes| {
            let sensor = bytes.sensor()?;
            let has_pose = !std::mem::take(&mut is_reference) && bytes.take("a pose flag")? != [0];
            Ok((sensor, has_pose.then(|| bytes.pose()).transpose()?))
        })?;
        Ok(Rig { id, sensors })
    }

    fn frame(&mut self) -> Result<Frame, Error> {
        let (id, rig, pose) = (self.u32("a frame id")?, self.u32("a rig id")?, self.pose()?);
        let count = self.count::<4>("data ids", 16)?;
        let data = self.items(count, |bytes| Ok((bytes.sensor()?, bytes.u64("a data id")?)))?;
        Ok(Frame { id, rig, pose, data })
    }

    fn name(&mut self) -> Result<Vec<u8>, Error> {
        const LONGEST: u64 = 1 << 20;
        let mut name = Vec::new();
        let length =
            self.input.by_ref().take(LONGEST).read_until(0, &mut name).map_err(Error::io(self.path))?;
        if name.pop() != Some(0) {
            return Err(self.error(0, "an image name has no end: the file is cut short or damaged".into()));
        }
        self.offset += length as u64;
        Ok(name)
    }

    fn image(&mut self) -> Result<Image, Error> {
        let (id, pose, camera) = (self.u32("an image id")?, self.pose()?, self.u32("a camera id")?);
        let name = self.name()?;
        let count = self.count::<8>("keypoints", 24)?;
        let keypoints = self.items(count, |bytes| {
            Ok(Keypoint { pixel: bytes.reals("a keypoint")?, point: bytes.u64("a point id")? })
        })?;
        Ok(Image { id, pose, camera, name, keypoints })
    }

    fn point(&mut self) -> Result<Point, Error> {
        let (id, position) = (self.u64("a point id")?, self.reals("a coordinate")?);
        let (color, error) = (self.take("a colour")?, self.f64("a reprojection error")?);
        let count = self.count::<8>("track entries", 8)?;
        let track = self.items(count, |bytes| {
            Ok(TrackEntry { image: bytes.u32("an image id")?, keypoint: bytes.u32("a keypoint index")? })
        })?;
        Ok(Point { id, position, color, error, track })
    }
}
