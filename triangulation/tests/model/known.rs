use planetri::model::{Error, Plane, Procedure, Settings, improve};
use planetri::nalgebra::Vector4;

use crate::room;

#[test]
fn planes_without_points_find_them_and_keep_their_equations() {
    let world = room(0);
    let mut equations: Vec<_> = world.planes.iter().map(|plane| plane * -7.0).collect();
    equations.push(Vector4::new(0.0, 0.0, 1.0, -1.7));
    let planes = equations.iter().map(|&equation| Plane::new(equation, Vec::new())).collect();
    let (model, outcome) = world.improved(Procedure::Known(planes));
    assert!(outcome.planes.iter().map(|plane| plane.equation).eq(equations));
    world.assert_planes_found(&outcome, 0.85);
    assert_eq!(outcome.planes[5].points, [0; 0], "this one only cuts through the room");
    assert!(world.error_ratio(&model) < 0.55);
}

#[test]
fn only_listed_points_move_and_one_far_from_the_plane_is_refused() {
    let world = room(1);
    let (on_wall, on_ball) = (world.ids_on(Some(1))[..3].to_vec(), world.ids_on(None)[0]);
    let listed = Plane::new(world.planes[1], [&[on_ball], &on_wall[..], &on_wall[..1]].concat());
    let (model, outcome) = world.improved(Procedure::Known(vec![listed]));
    assert_eq!((&outcome.planes[0].points, outcome.refused), (&on_wall, vec![on_ball]));
    let changed = model.points.iter().zip(&world.model.points).filter(|(new, old)| new != old);
    assert!(changed.map(|(point, _)| point.id).eq(on_wall));
}

#[test]
fn detected_planes_given_back_repeat_the_result() {
    let world = room(2);
    let (first, outcome) = world.improved(Procedure::Detect);
    let (second, again) = world.improved(Procedure::Known(outcome.planes.clone()));
    assert_eq!(again.planes, outcome.planes);
    for (a, b) in first.points.iter().zip(&second.points) {
        assert!((0..3).all(|i| (a.position[i] - b.position[i]).abs() < 1e-9));
    }
}

#[test]
fn bad_planes_are_named_and_change_nothing() {
    let world = room(3);
    let floor = |points: &[u64]| Plane::new(Vector4::z(), points.to_vec());
    for (second, expected) in [
        (Plane::new(Vector4::w(), Vec::new()), Error::NotAPlane { plane: 1 }),
        (Plane::new(Vector4::new(1.0, f64::NAN, 0.0, 0.0), Vec::new()), Error::NotAPlane { plane: 1 }),
        (floor(&[99_999]), Error::UnknownPoint { plane: 1, point: 99_999 }),
        (floor(&[2, 1]), Error::SharedPoint { first: 0, second: 1, point: 1 }),
    ] {
        let mut model = world.model.clone();
        let settings = Settings::default().procedure(Procedure::Known(vec![floor(&[1]), second]));
        assert_eq!(improve(&mut model, &settings), Err(expected));
        assert_eq!(model, world.model);
    }
}
