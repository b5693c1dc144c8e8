//! Builds a model record by record, checking what the records say about each other.
//!
//! Both encodings feed it, in the order cameras, rigs, images, frames, points.

use std::collections::{HashMap, HashSet};

use crate::{Camera, Frame, Image, Keypoint, Model, Place, Point, Pose, Rig, SensorKind};

/// What is wrong with a record; the caller knows where it is.
pub(crate) type Checked = Result<(), String>;

#[derive(Default)]
pub(crate) struct Linker {
    model: Model,
    cameras: HashSet<u32>,
    rigs: HashMap<u32, usize>,
    images: HashMap<u32, usize>,
    image_places: Vec<Place>,
    frames: HashSet<u32>,
    framed_images: HashSet<u32>,
    points: HashSet<u64>,
}

impl Linker {
    pub fn add_camera(&mut self, camera: Camera) -> Checked {
        first_use(self.cameras.insert(camera.id()), "camera", camera.id().into())?;
        if !all_finite(camera.params()) {
            return Err(format!("camera {} has a parameter that is not finite", camera.id()));
        }
        self.model.cameras.push(camera);
        Ok(())
    }

    pub fn add_rig(&mut self, rig: Rig) -> Checked {
        first_use(self.rigs.insert(rig.id, self.model.rigs.len()).is_none(), "rig", rig.id.into())?;
        for (sensor, pose) in &rig.sensors {
            if sensor.kind == SensorKind::Camera && !self.cameras.contains(&sensor.id) {
                return Err(dangling("rig", rig.id.into(), "camera", sensor.id.into()));
            }
            pose.iter().try_for_each(|pose| check_pose(pose, "rig", rig.id))?;
        }
        self.model.rigs.push(rig);
        Ok(())
    }

    /// `keypoints` is where to point if one of the image's keypoints turns out to dangle.
    pub fn add_image(&mut self, image: Image, keypoints: Place) -> Checked {
        first_use(self.images.insert(image.id, self.model.images.len()).is_none(), "image", image.id.into())?;
        if !self.cameras.contains(&image.camera) {
            return Err(dangling("image", image.id.into(), "camera", image.camera.into()));
        }
        check_pose(&image.pose, "image", image.id)?;
        if let Some(index) = image.keypoints.iter().position(|keypoint| !all_finite(&keypoint.pixel)) {
            return Err(format!("keypoint {index} of image {} is not finite", image.id));
        }
        self.model.images.push(image);
        self.image_places.push(keypoints);
        Ok(())
    }

    pub fn add_frame(&mut self, frame: Frame) -> Checked {
        let id = frame.id;
        first_use(self.frames.insert(id), "frame", id.into())?;
        check_pose(&frame.pose, "frame", id)?;
        let rig =
            self.rigs.get(&frame.rig).ok_or_else(|| dangling("frame", id.into(), "rig", frame.rig.into()))?;
        for &(sensor, data) in &frame.data {
            if !self.model.rigs[*rig].sensors.iter().any(|(mounted, _)| *mounted == sensor) {
                return Err(format!(
                    "frame {id} names sensor {}, which is not in rig {}",
                    sensor.id, frame.rig
                ));
            }
            if sensor.kind != SensorKind::Camera {
                continue;
            }
            let image = u32::try_from(data).ok().and_then(|image| self.images.get(&image));
            let image =
                &self.model.images[*image.ok_or_else(|| dangling("frame", id.into(), "image", data))?];
            if image.camera != sensor.id {
                return Err(format!(
                    "frame {id} gives image {data} to camera {}, but the image names camera {}",
                    sensor.id, image.camera
                ));
            }
            if !self.framed_images.insert(image.id) {
                return Err(format!("frame {id} names image {data}, which is already in a frame"));
            }
        }
        self.model.frames.push(frame);
        Ok(())
    }

    pub fn add_point(&mut self, point: Point) -> Checked {
        let id = point.id;
        first_use(self.points.insert(id), "point", id)?;
        if id == Keypoint::NO_POINT {
            return Err(format!("the id {id} is reserved for \"no point\""));
        }
        if !all_finite(&point.position) {
            return Err(format!("point {id} has a coordinate that is not finite"));
        }
        for entry in &point.track {
            let (image, index) = (entry.image, entry.keypoint);
            let found =
                self.images.get(&image).ok_or_else(|| dangling("point", id, "image", image.into()))?;
            let keypoints = &self.model.images[*found].keypoints;
            let claim = || format!("point {id} names keypoint {index} of image {image}");
            match keypoints.get(index as usize).map(|keypoint| keypoint.point) {
                None => return Err(format!("{}, which has only {} keypoints", claim(), keypoints.len())),
                Some(owner) if owner == id || owner == Keypoint::NO_POINT => {}
                Some(owner) => return Err(format!("{}, which belongs to point {owner}", claim())),
            }
        }
        self.model.points.push(point);
        Ok(())
    }

    /// For a points file that stops without a line end: did it lose the end of its last track?
    pub fn check_last_track(&self) -> Checked {
        let Some(point) = self.model.points.last() else { return Ok(()) };
        let keypoints = self.model.images.iter().flat_map(|image| &image.keypoints);
        let (listed, named) =
            (point.track.len(), keypoints.filter(|keypoint| keypoint.point == point.id).count());
        if listed < named {
            return Err(format!(
                "the file is cut short: point {} lists {listed} of its {named} keypoints",
                point.id
            ));
        }
        Ok(())
    }

    /// The checks that need every file. A failure is a fault at that place in the images file.
    pub fn finish(self) -> Result<Model, (Place, String)> {
        let rigged = !(self.model.rigs.is_empty() && self.model.frames.is_empty());
        for (image, &place) in self.model.images.iter().zip(&self.image_places) {
            if rigged && !self.framed_images.contains(&image.id) {
                return Err((place, format!("image {} is in no frame of the frames file", image.id)));
            }
            // Emptying the points file by hand is how a model is reduced to its poses; COLMAP reads that.
            if self.points.is_empty() {
                continue;
            }
            let dangles = |k: &Keypoint| k.point != Keypoint::NO_POINT && !self.points.contains(&k.point);
            if let Some(index) = image.keypoints.iter().position(dangles) {
                let (id, point) = (image.id, image.keypoints[index].point);
                let problem = format!(
                    "keypoint {index} of image {id} names point {point}, which is not in the points3D file; \
                     is that file cut short?"
                );
                return Err((place, problem));
            }
        }
        Ok(self.model)
    }
}

fn all_finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|x| x.is_finite())
}

fn first_use(is_new: bool, kind: &str, id: u64) -> Checked {
    if is_new { Ok(()) } else { Err(format!("{kind} {id} is defined twice")) }
}

fn dangling(kind: &str, id: u64, target: &str, target_id: u64) -> String {
    format!("{kind} {id} names {target} {target_id}, which is not in the {target}s file")
}

fn check_pose(pose: &Pose, kind: &str, id: u32) -> Checked {
    if !all_finite(&pose.rotation) || !all_finite(&pose.translation) {
        return Err(format!("{kind} {id} has a pose that is not finite"));
    }
    if !pose.rotation.iter().map(|x| x * x).sum::<f64>().is_normal() {
        return Err(format!("{kind} {id} has a quaternion that cannot be normalised: {:?}", pose.rotation));
    }
    Ok(())
}
