use std::fs;

use planetri_colmap::{Keypoint, Model, TrackEntry};
use proptest::prelude::*;

use crate::{contents, data, edited};

fn with_text(edit: impl Fn(&str, String) -> String) -> Result<Model, String> {
    let folder = edited("rigged", |name, bytes| edit(name, String::from_utf8(bytes).unwrap()).into());
    Model::read(folder.path()).map_err(|error| error.to_string())
}

fn binary_error(file: &str, edit: impl Fn(&mut Vec<u8>)) -> String {
    let folder = edited("rigged-binary", |name, mut bytes| {
        if name == file {
            edit(&mut bytes);
        }
        bytes
    });
    Model::read(folder.path()).unwrap_err().to_string()
}

#[test]
fn both_encodings_give_the_values_written() {
    let model = Model::read(data("rigged")).unwrap();
    assert_eq!(model.cameras[0].params(), [500.0, 320.0, 240.0, -0.086]);
    assert_eq!(model.images[0].keypoints[1], Keypoint { pixel: [10.0, 10.0], point: Keypoint::NO_POINT });
    assert_eq!((&model.images[2].name[..], model.images[2].keypoints.len()), (&b"left/b.jpg"[..], 0));
    assert_eq!(model.points[0].track[1], TrackEntry { image: 4, keypoint: 2 });
    assert_eq!(model.points[1].position[2], 0.1 + 0.2);
    assert_eq!(Model::read(data("rigged-binary")).unwrap(), model);
}

#[test]
fn the_habits_of_other_writers_change_nothing() {
    let habits: [fn(String) -> String; 6] = [
        |text| text.replace('\n', "\r\n"),
        |text| format!("\u{feff}{text}"),
        |text| text.lines().filter(|line| !line.starts_with('#')).map(|line| format!("{line}\n")).collect(),
        |text| text.trim_end().to_owned(),
        |text| text.replace(' ', " \t").replace('\n', " \n"),
        |text| format!("\n# a comment\n{text}\n\n"),
    ];
    for habit in habits {
        assert_eq!(with_text(|_, text| habit(text)), with_text(|_, text| text));
    }
}

#[test]
fn a_byte_order_mark_may_announce_utf16() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let folder = edited("rigged", |_, bytes| {
            format!("\u{feff}{}", String::from_utf8(bytes).unwrap()).encode_utf16().flat_map(order).collect()
        });
        assert_eq!(Model::read(folder.path()).unwrap(), Model::read(data("rigged")).unwrap());
    }
}

#[test]
fn an_emptied_points_file_leaves_the_images_as_they_are() {
    let model = with_text(|name, text| if name == "points3D.txt" { String::new() } else { text }).unwrap();
    assert_eq!((model.points, model.images), (Vec::new(), Model::read(data("rigged")).unwrap().images));
}

#[test]
fn frames_overrule_the_poses_of_images() {
    let model = with_text(|_, text| text.replace("9 1 0 0 0 -0.5 0 1 7", "9 1 0 0 0 8 8 8 7")).unwrap();
    assert_eq!(model.images[1].pose.translation, [8.0; 3]);
    assert_eq!(model.poses()[1].translation.vector.as_slice(), [-0.5, 0.0, 1.0]);
}

#[test]
fn a_fault_in_text_is_named_with_its_file_and_line() {
    for (from, to, expected) in [
        ("PINHOLE", "PINHOL", "cameras.txt, line 3: camera 7 has the unknown camera model `PINHOL`"),
        (" 510", "", "cameras.txt, line 3: PINHOLE takes 4 parameters"),
        ("7 PINHOLE", "0 PINHOLE", "cameras.txt, line 3: camera 0 is defined twice"),
        ("3 2 CAMERA", "3 4000000000 CAMERA", "rigs.txt, line 1: NUM_SENSORS is 4000000000"),
        ("6 3 0 1", "6 8 0 1", "frames.txt, line 2: frame 6 names rig 8"),
        ("6 3 0 1", "# ", "images.txt, line 6: image 12 is in no frame"),
        ("1 7 right", "1 8 right", "images.txt, line 3: image 9 names camera 8"),
        ("12 0 1 0 0", "12 0 0 0 0", "images.txt, line 5: image 12 has a quaternion that cannot"),
        ("100.5", "100,5", "images.txt, line 2: X must be a number"),
        ("10 10 -1", "10 10 99", "images.txt, line 2: keypoint 1 of image 4 names point 99"),
        ("-1.7", "nan", "points3D.txt, line 1: point 20 has a coordinate that is not finite"),
        ("-1 9 1", "-1 8 1", "points3D.txt, line 2: point 21 names image 8"),
        ("-1 9 1", "-1 9 2", "points3D.txt, line 2: point 21 names keypoint 2 of image 9, which has only"),
        ("-1 9 1", "-1 9 0", "points3D.txt, line 2: point 21 names keypoint 0 of image 9, which belongs"),
        ("-1 9 1\n", "-1", "points3D.txt, line 2: the file is cut short"),
    ] {
        let error = with_text(|_, text| text.replace(from, to)).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_binary_file_cut_anywhere_is_named() {
    for (file, bytes) in contents(&data("rigged-binary")) {
        for length in 0..bytes.len() {
            let error = binary_error(&file, |bytes| bytes.truncate(length));
            assert!(error.contains(&format!("{file}, byte ")) && error.contains("cut short"), "{error}");
        }
    }
}

#[test]
fn absurd_counts_and_unknown_models_are_refused() {
    for (file, _) in contents(&data("rigged-binary")) {
        let error = binary_error(&file, |bytes| bytes[..8].fill(0xff));
        assert!(error.contains(&format!("{file}, byte 0: {}", u64::MAX)), "{error}");
    }
    let error = binary_error("cameras.bin", |bytes| bytes[12] = 99);
    assert!(error.contains("cameras.bin, byte 12: camera 0 has the unknown camera model 99"), "{error}");
}

#[test]
fn a_missing_file_is_named() {
    for (file, expected) in [("images.txt", "lacks images.txt"), ("rigs.txt", "only one of rigs.txt and")] {
        let folder = edited("rigged", |_, bytes| bytes);
        fs::remove_file(folder.path().join(file)).unwrap();
        let error = Model::read(folder.path()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

proptest! {
    #[test]
    fn a_damaged_model_is_read_or_refused_with_a_place(binary: bool, file in 0..5usize, at: usize, byte: u8) {
        let model = if binary { "rigged-binary" } else { "rigged" };
        let damaged = contents(&data(model)).swap_remove(file).0;
        let folder = edited(model, |name, mut bytes| {
            let at = at % bytes.len();
            bytes[at] = if name == damaged { byte } else { bytes[at] };
            bytes
        });
        match Model::read(folder.path()) {
            Ok(model) => prop_assert_eq!(model.poses().len(), model.images.len()),
            Err(error) => prop_assert!(matches!(error, planetri_colmap::Error::Malformed { .. }), "{error}"),
        }
    }
}
