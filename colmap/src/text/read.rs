//! Reads text files line by line, as bytes: names need not be UTF-8.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::str::FromStr;

use crate::encoding::Part;
use crate::links::Linker;
use crate::{Camera, CameraModel, Error, Frame, Image, Keypoint, Place, Point, Pose, Rig};
use crate::{Sensor, SensorKind, TrackEntry};

type Parsed<T> = Result<T, String>;

pub(crate) fn read(part: Part, file: File, path: &Path, linker: &mut Linker) -> Result<(), Error> {
    let mut lines =
        Lines { input: decoded(file).map_err(Error::io(path))?, path, line: Vec::new(), number: 0 };
    while lines.advance()? {
        let mut fields = Fields(lines.line.trim_ascii());
        if matches!(fields.0.first(), None | Some(b'#')) {
            continue;
        }
        let place = Place::Line(lines.number);
        let here = |problem| Error::malformed(path, place, problem);
        match part {
            Part::Cameras => fields.camera().and_then(|camera| linker.add_camera(camera)),
            Part::Rigs => fields.rig().and_then(|rig| linker.add_rig(rig)),
            Part::Frames => fields.frame().and_then(|frame| linker.add_frame(frame)),
            Part::Points => fields
                .point()
                .and_then(|point| linker.add_point(point))
                .and_then(|()| if lines.line.ends_with(b"\n") { Ok(()) } else { linker.check_last_track() }),
            Part::Images => {
                let mut image = fields.image().map_err(here)?;
                // The very next line, even if empty; at the end of the file it may be absent.
                lines.advance()?;
                image.keypoints = Fields(lines.line.trim_ascii()).keypoints().map_err(|problem| {
                    lines.error(format!(
                        "{problem} (this line must hold the keypoints of image {}, or be empty)",
                        image.id
                    ))
                })?;
                linker.add_image(image, Place::Line(lines.number))
            }
        }
        .map_err(here)?;
    }
    Ok(())
}

/// The file's bytes, or its text as UTF-8 if a byte-order mark says that it is UTF-16.
fn decoded(file: File) -> io::Result<Box<dyn BufRead>> {
    let mut input = BufReader::with_capacity(1 << 16, file);
    if !matches!(input.fill_buf()?, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        return Ok(Box::new(input));
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    Ok(Box::new(Cursor::new(encoding_rs::UTF_16LE.decode(&bytes).0.into_owned())))
}

struct Lines<'a> {
    input: Box<dyn BufRead>,
    path: &'a Path,
    line: Vec<u8>,
    number: u64,
}

impl Lines<'_> {
    /// Moves to the next line; false at the end of the file.
    fn advance(&mut self) -> Result<bool, Error> {
        const PIECE: u64 = 1 << 20;
        self.line.clear();
        self.number += 1;
        // In pieces, so that a huge file which is not text is refused before it fills the memory.
        loop {
            let start = self.line.len();
            let mut piece = self.input.by_ref().take(PIECE);
            let length = piece.read_until(b'\n', &mut self.line).map_err(Error::io(self.path))?;
            if self.line[start..].contains(&0) {
                return Err(self.error(
                    "found a zero byte: the file is binary, damaged, or UTF-16 without a byte-order mark",
                ));
            }
            if length == 0 || self.line.ends_with(b"\n") {
                break;
            }
        }
        if self.line.trim_ascii().contains(&b'\r') {
            return Err(self.error("found a carriage return inside a line; lines must end in LF or CRLF"));
        }
        let found = !self.line.is_empty();
        while self.line.starts_with("\u{feff}".as_bytes()) {
            self.line.drain(..3);
        }
        Ok(found)
    }

    fn error(&self, problem: impl Into<String>) -> Error {
        Error::malformed(self.path, Place::Line(self.number), problem)
    }
}

/// What is left of a line, without space at either end.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn word(&mut self, name: &str) -> Parsed<&'a [u8]> {
        if self.0.is_empty() {
            return Err(format!("the line ends where {name} should be"));
        }
        let (word, rest) =
            self.0.split_at(self.0.iter().position(u8::is_ascii_whitespace).unwrap_or(self.0.len()));
        self.0 = rest.trim_ascii_start();
        Ok(word)
    }

    fn number<T: Number>(&mut self, name: &str) -> Parsed<T> {
        parse(self.word(name)?, name)
    }

    fn numbers<T: Number, const N: usize>(&mut self, names: [&str; N]) -> Parsed<[T; N]> {
        let mut numbers = [T::default(); N];
        for (number, name) in numbers.iter_mut().zip(names) {
            *number = self.number(name)?;
        }
        Ok(numbers)
    }

    fn until_end<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.0.is_empty() {
            items.push(item(self)?);
        }
        items.shrink_to_fit();
        Ok(items)
    }

    /// A count, and that many items up to the end of the line.
    fn counted<T>(&mut self, name: &str, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let count: u32 = self.number(name)?;
        let items = self.until_end(item)?;
        if items.len() != count as usize {
            return Err(format!("{name} is {count}, but the line holds {}", items.len()));
        }
        Ok(items)
    }

    fn pose(&mut self) -> Parsed<Pose> {
        let rotation = self.numbers(["QW", "QX", "QY", "QZ"])?;
        Ok(Pose { rotation, translation: self.numbers(["TX", "TY", "TZ"])? })
    }

    fn sensor(&mut self) -> Parsed<Sensor> {
        let word = self.word("SENSOR_TYPE")?;
        let known = SensorKind::NAMES.iter().find(|(_, name)| name.as_bytes() == word);
        let &(kind, _) =
            known.ok_or_else(|| format!("SENSOR_TYPE must be CAMERA or IMU, not {}", quote(word)))?;
        Ok(Sensor { kind, id: self.number("SENSOR_ID")? })
    }

    fn camera(&mut self) -> Parsed<Camera> {
        let id = self.number("CAMERA_ID")?;
        let word = self.word("MODEL")?;
        let known = CameraModel::ALL.iter().find(|model| model.name().as_bytes() == word);
        let &model =
            known.ok_or_else(|| format!("camera {id} has the unknown camera model {}", quote(word)))?;
        let size = self.numbers(["WIDTH", "HEIGHT"])?;
        let params: Vec<f64> = self.until_end(|fields| fields.number("a camera parameter"))?;
        let found = params.len();
        Camera::new(id, model, size, params).ok_or_else(|| {
            let names: Vec<_> = model.parameters().collect();
            format!(
                "{} takes {} parameters ({}), but camera {id} has {found}",
                model.name(),
                names.len(),
                names.join(" ")
            )
        })
    }

    fn rig(&mut self) -> Parsed<Rig> {
        let id = self.number("RIG_ID")?;
        let mut is_reference = true;
        let sensors = self.counted("NUM_SENSORS", |fields| {
            let sensor = fields.sensor()?;
            if std::mem::take(&mut is_reference) {
                return Ok((sensor, None));
            }
            match fields.word("HAS_POSE")? {
                b"0" => Ok((sensor, None)),
                b"1" => Ok((sensor, Some(fields.pose()?))),
                word => Err(format!("HAS_POSE must be 0 or 1, not {}", quote(word))),
            }
        })?;
        Ok(Rig { id, sensors })
    }

    fn frame(&mut self) -> Parsed<Frame> {
        Ok(Frame {
            id: self.number("FRAME_ID")?,
            rig: self.number("RIG_ID")?,
            pose: self.pose()?,
            data: self.counted("NUM_DATA_IDS", |fields| Ok((fields.sensor()?, fields.number("DATA_ID")?)))?,
        })
    }

    fn image(&mut self) -> Parsed<Image> {
        let (id, pose, camera) = (self.number("IMAGE_ID")?, self.pose()?, self.number("CAMERA_ID")?);
        let name = self.0.to_vec();
        self.word("NAME")?;
        Ok(Image { id, pose, camera, name, keypoints: Vec::new() })
    }

    fn keypoints(&mut self) -> Parsed<Vec<Keypoint>> {
        self.until_end(|fields| {
            let pixel = fields.numbers(["X", "Y"])?;
            let point = match fields.word("POINT3D_ID")? {
                b"-1" => Keypoint::NO_POINT,
                word => parse(word, "POINT3D_ID")?,
            };
            Ok(Keypoint { pixel, point })
        })
    }

    fn point(&mut self) -> Parsed<Point> {
        Ok(Point {
            id: self.number("POINT3D_ID")?,
            position: self.numbers(["X", "Y", "Z"])?,
            color: self.numbers(["R", "G", "B"])?,
            error: self.number("ERROR")?,
            track: self.until_end(|fields| {
                Ok(TrackEntry { image: fields.number("IMAGE_ID")?, keypoint: fields.number("POINT2D_IDX")? })
            })?,
        })
    }
}

trait Number: FromStr + Default + Copy {
    const EXPECTED: &str;
}

impl Number for f64 {
    const EXPECTED: &str = "a number such as 1.5 or 2e-3";
}

impl Number for u8 {
    const EXPECTED: &str = "a whole number from 0 to 255";
}

impl Number for u32 {
    const EXPECTED: &str = "a whole number from 0 to 2^32 - 1";
}

impl Number for u64 {
    const EXPECTED: &str = "a whole number from 0 to 2^64 - 1";
}

fn parse<T: Number>(word: &[u8], name: &str) -> Parsed<T> {
    let number = str::from_utf8(word).ok().and_then(|text| text.parse().ok());
    number.ok_or_else(|| format!("{name} must be {}, not {}", T::EXPECTED, quote(word)))
}

fn quote(word: &[u8]) -> String {
    const LONGEST: usize = 40;
    let shown = String::from_utf8_lossy(&word[..word.len().min(LONGEST)]);
    format!("`{}{}`", shown.escape_debug(), if word.len() > LONGEST { "..." } else { "" })
}
