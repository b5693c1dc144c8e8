use std::{fs, io};

use planetri_colmap::{Draft, Encoding, Model};

use crate::{contents, data, edited};

#[test]
fn binary_files_are_those_of_colmap_to_the_byte() {
    let folder = tempfile::tempdir().unwrap();
    Model::read(data("rigged")).unwrap().write(folder.path(), Encoding::Binary).unwrap();
    assert_eq!(contents(folder.path()), contents(&data("rigged-binary")));
}

#[test]
fn odd_names_and_numbers_come_back_as_they_were() {
    let mut model = Model::read(data("rigged")).unwrap();
    model.images[0].name = b"caf\xe9  two #spaces.jpg".to_vec();
    model.images[0].pose.rotation = [2.0, 1e-300, 0.0, 0.1];
    model.points[0].position = [f64::MAX, f64::MIN_POSITIVE, 5_400_000.123_456_789];
    for model in [model, Model::default()] {
        for encoding in [Encoding::Text, Encoding::Binary] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("sparse/0");
            model.write(&path, encoding).unwrap();
            assert_eq!(Model::read(&path).unwrap(), model);
        }
    }
}

#[test]
fn an_older_model_goes_and_other_files_stay() {
    let folder = edited("rigged-binary", |_, bytes| bytes);
    fs::write(folder.path().join("project.ini"), "mine").unwrap();
    Model::default().write(folder.path(), Encoding::Text).unwrap();
    let names: Vec<_> = contents(folder.path()).into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["cameras.txt", "images.txt", "points3D.txt", "project.ini"]);
}

#[test]
fn a_failed_write_leaves_the_folder_as_it_was() {
    let folder = edited("rigged", |_, bytes| bytes);
    for target in [folder.path().to_owned(), folder.path().join("new")] {
        let mut draft = Draft::new(target).unwrap();
        draft.add_model(&Model::default(), Encoding::Text).unwrap();
        let error = draft.add_file("planes.json", |_| Err(io::Error::other("disk full"))).unwrap_err();
        assert!(error.to_string().ends_with("planes.json: disk full"));
    }
    let mut model = Model::read(data("rigged")).unwrap();
    model.images[0].name = b"two\nlines".to_vec();
    assert!(model.write(folder.path(), Encoding::Text).unwrap_err().to_string().contains("image 4"));
    assert_eq!(contents(folder.path()), contents(&data("rigged")));
}
