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

#[test]
fn the_error_in_a_panorama_is_an_angle_as_in_colmap() {
    // From `update_point_3d_errors` of pycolmap 4.2.1.
    for (model, size, params, z, expected) in [
        (CameraModel::Equirectangular, [1000, 500], vec![1000.0, 500.0], 2.0, 2.9703447733738),
        (CameraModel::Equirectangular, [1000, 800], vec![1000.0, 800.0], -0.2, 70.20104211178436),
        (CameraModel::Equirectangular, [1000, 500], vec![2000.0, 1000.0], 2.0, 122.53471030967253),
        (CameraModel::Fisheye, [1000, 500], vec![200.0, 200.0, 500.0, 250.0], 2.0, 41.521015059333436),
    ] {
        let camera = Camera::new(1, model, size, params).unwrap();
        let error = camera.reprojection_error(&Vector3::new(1.0, -3.0, z), &Vector2::new(570.0, 100.0));
        assert!((error.unwrap() - expected).abs() < 1e-9, "{camera:?}: {error:?}");
    }
}
