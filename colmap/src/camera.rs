//! Cameras, and the meaning of each model's parameters.

use std::f64::consts::{PI, TAU};

use nalgebra::{Vector2, Vector3};

use crate::lens::{Distortion, Lens, Polynomial, Projection};

macro_rules! camera_models {
    ($($variant:ident = $number:literal, $name:literal, $params:literal;)*) => {
        /// One of COLMAP's camera models. The discriminant is its number in binary files.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum CameraModel {
            $(#[doc = concat!("`", $name, "`, with parameters `", $params, "`.")] $variant = $number,)*
        }

        impl CameraModel {
            /// Every model.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in text files.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The names of its parameters, in order.
            pub fn parameters(self) -> impl Iterator<Item = &'static str> {
                match self { $(Self::$variant => $params,)* }.split(' ')
            }
        }
    };
}

camera_models! {
    SimplePinhole = 0, "SIMPLE_PINHOLE", "f cx cy";
    Pinhole = 1, "PINHOLE", "fx fy cx cy";
    SimpleRadial = 2, "SIMPLE_RADIAL", "f cx cy k";
    Radial = 3, "RADIAL", "f cx cy k1 k2";
    OpenCv = 4, "OPENCV", "fx fy cx cy k1 k2 p1 p2";
    OpenCvFisheye = 5, "OPENCV_FISHEYE", "fx fy cx cy k1 k2 k3 k4";
    FullOpenCv = 6, "FULL_OPENCV", "fx fy cx cy k1 k2 p1 p2 k3 k4 k5 k6";
    Fov = 7, "FOV", "fx fy cx cy omega";
    SimpleRadialFisheye = 8, "SIMPLE_RADIAL_FISHEYE", "f cx cy k";
    RadialFisheye = 9, "RADIAL_FISHEYE", "f cx cy k1 k2";
    ThinPrismFisheye = 10, "THIN_PRISM_FISHEYE", "fx fy cx cy k1 k2 p1 p2 k3 k4 sx sy";
    RadTanThinPrismFisheye = 11, "RAD_TAN_THIN_PRISM_FISHEYE", "fx fy cx cy k0 k1 k2 k3 k4 k5 p0 p1 s0 s1 s2 s3";
    SimpleDivision = 12, "SIMPLE_DIVISION", "f cx cy k";
    Division = 13, "DIVISION", "fx fy cx cy k";
    SimpleFisheye = 14, "SIMPLE_FISHEYE", "f cx cy";
    Fisheye = 15, "FISHEYE", "fx fy cx cy";
    Eucm = 16, "EUCM", "fx fy cx cy alpha beta";
    Equirectangular = 17, "EQUIRECTANGULAR", "w h";
}

/// A calibration: the map between directions in camera coordinates and pixels.
///
/// ```
/// use nalgebra::Vector3;
/// use planetri_colmap::{Camera, CameraModel};
///
/// let params = vec![300.0, 500.0, 500.0, 0.02];
/// let camera = Camera::new(1, CameraModel::SimpleRadialFisheye, [1000, 1000], params).unwrap();
/// let sideways = Vector3::x();
/// let pixel = camera.project(&sideways).unwrap();
/// assert!((camera.ray(&pixel).unwrap() - sideways).norm() < 1e-12);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    id: u32,
    model: CameraModel,
    size: [u64; 2],
    params: Vec<f64>,
    lens: Lens,
}

impl Camera {
    /// A camera of `size = [width, height]`; `None` unless `params` has as many entries as `model` takes.
    pub fn new(id: u32, model: CameraModel, size: [u64; 2], params: Vec<f64>) -> Option<Self> {
        let complete = params.len() == model.parameters().count();
        complete.then(|| Self { id, model, size, lens: lens(model, &params), params })
    }

    /// `CAMERA_ID`.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// Its model.
    pub fn model(&self) -> CameraModel {
        self.model
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u64; 2] {
        self.size
    }

    /// The values of [`CameraModel::parameters`].
    pub fn params(&self) -> &[f64] {
        &self.params
    }

    /// Whether the camera is a pinhole up to distortion, and so sees only what has `z > 0`.
    pub fn is_perspective(&self) -> bool {
        self.lens.projection == Projection::Perspective
    }

    /// The pixel that shows `point`, given in camera coordinates; `None` if the model has none for it.
    pub fn project(&self, point: &Vector3<f64>) -> Option<Vector2<f64>> {
        self.lens.project(point)
    }

    /// The projection of `point` less `pixel`, the short way round in a panorama.
    pub fn residual(&self, point: &Vector3<f64>, pixel: &Vector2<f64>) -> Option<Vector2<f64>> {
        let mut residual = self.project(point)? - pixel;
        if self.model == CameraModel::Equirectangular {
            let width = self.params[0];
            residual.x -= width * (residual.x / width).round();
        }
        Some(residual)
    }

    /// The reprojection error that COLMAP averages into a point's `ERROR`. It is the length of the
    /// [`residual`](Self::residual), except in a panorama, whose pixels stretch towards the poles: there
    /// it is the angle between `point` and the ray of `pixel`, times the width over 2π.
    pub fn reprojection_error(&self, point: &Vector3<f64>, pixel: &Vector2<f64>) -> Option<f64> {
        let residual = self.residual(point, pixel)?;
        if self.model != CameraModel::Equirectangular {
            return Some(residual.norm());
        }
        let ray = self.ray(pixel)?;
        Some(ray.cross(point).norm().atan2(ray.dot(point)) * self.size[0] as f64 / TAU)
    }

    /// The unit direction that `pixel` shows; `None` outside the region where the distortion is one to one.
    pub fn ray(&self, pixel: &Vector2<f64>) -> Option<Vector3<f64>> {
        self.lens.ray(pixel)
    }
}

fn lens(model: CameraModel, params: &[f64]) -> Lens {
    use CameraModel::*;
    let (focal, centre, k) = match model.parameters().next() {
        Some("f") => ([params[0]; 2], [params[1], params[2]], &params[3..]),
        Some("fx") => ([params[0], params[1]], [params[2], params[3]], &params[4..]),
        _ => ([params[0] / TAU, params[1] / PI], [params[0] / 2.0, params[1] / 2.0], &params[2..]),
    };
    let projection = match model {
        SimplePinhole | Pinhole | SimpleRadial | Radial | OpenCv | FullOpenCv => Projection::Perspective,
        Fov | SimpleDivision | Division => Projection::Perspective,
        OpenCvFisheye | SimpleRadialFisheye | RadialFisheye | SimpleFisheye | Fisheye => {
            Projection::Equidistant
        }
        ThinPrismFisheye | RadTanThinPrismFisheye => Projection::Equidistant,
        Eucm => Projection::Unified { alpha: k[0], beta: k[1] },
        Equirectangular => Projection::Spherical,
    };
    let distortion = match model {
        SimplePinhole | Pinhole | SimpleFisheye | Fisheye | Eucm | Equirectangular => Distortion::None,
        SimpleRadial | Radial | OpenCvFisheye | SimpleRadialFisheye | RadialFisheye => {
            Distortion::Joint(Polynomial::radial(k))
        }
        OpenCv => Distortion::Joint(Polynomial { tangential: [k[2], k[3]], ..Polynomial::radial(&k[..2]) }),
        FullOpenCv => Distortion::Joint(Polynomial {
            tangential: [k[2], k[3]],
            denominator: [k[5], k[6], k[7]],
            ..Polynomial::radial(&[k[0], k[1], k[4]])
        }),
        ThinPrismFisheye => Distortion::Joint(Polynomial {
            tangential: [k[2], k[3]],
            prism: [[k[6], 0.0], [k[7], 0.0]],
            ..Polynomial::radial(&[k[0], k[1], k[4], k[5]])
        }),
        RadTanThinPrismFisheye => Distortion::RadialFirst(Polynomial {
            tangential: [k[7], k[6]],
            prism: [[k[8], k[9]], [k[10], k[11]]],
            ..Polynomial::radial(&k[..6])
        }),
        Fov => Distortion::FieldOfView(k[0]),
        SimpleDivision | Division => Distortion::Division(k[0]),
    };
    Lens { projection, distortion, focal: focal.into(), centre: centre.into() }
}
