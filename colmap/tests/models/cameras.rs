use nalgebra::{Vector2, Vector3};
use planetri_colmap::{Camera, CameraModel};

#[test]
fn every_model_projects_and_undistorts_as_colmap_does() {
    let mut unseen = CameraModel::ALL.to_vec();
    for line in include_str!("../data/projections.txt").lines().skip(1) {
        let fields: Vec<_> = line.split(" | ").collect();
        let numbers = |i: usize| fields[i].split(' ').map(|x| x.parse().unwrap()).collect::<Vec<f64>>();
        let &model = CameraModel::ALL.iter().find(|model| model.name() == fields[0]).unwrap();
        let camera = Camera::new(1, model, [1000, 800], numbers(1)).unwrap();
        let (point, pixel) = (Vector3::from_vec(numbers(2)), Vector2::from_vec(numbers(3)));
        assert!((camera.project(&point).unwrap() - pixel).norm() < 1e-9, "{line}");
        assert!((camera.ray(&pixel).unwrap() - point.normalize()).norm() < 1e-12, "{line}");
        assert!((camera.ray(&camera.project(&Vector3::z()).unwrap()).unwrap().z - 1.0).abs() < 1e-15);
        unseen.retain(|&other| other != model);
    }
    assert_eq!(unseen, []);
}

#[test]
fn a_pixel_past_the_fold_of_the_distortion_has_no_ray() {
    // r (1 - r² / 3) is largest at r = 1, where it is 2/3.
    let camera = Camera::new(1, CameraModel::SimpleRadial, [1, 1], vec![1.0, 0.0, 0.0, -1.0 / 3.0]).unwrap();
    let ray = camera.ray(&Vector2::new(0.9 * (1.0 - 0.27), 0.0)).unwrap();
    assert!((ray.x / ray.z - 0.9).abs() < 1e-9);
    assert_eq!(camera.ray(&Vector2::new(0.7, 0.0)), None);
    assert_eq!(camera.project(&-Vector3::z()), None);
}

#[test]
fn a_residual_in_a_panorama_goes_the_short_way_round() {
    let camera = Camera::new(1, CameraModel::Equirectangular, [1000, 500], vec![1000.0, 500.0]).unwrap();
    let ray = camera.ray(&Vector2::new(999.0, 100.0)).unwrap();
    let residual = camera.residual(&ray, &Vector2::new(1.0, 100.0)).unwrap();
    assert!((residual - Vector2::new(-2.0, 0.0)).norm() < 1e-9);
}
