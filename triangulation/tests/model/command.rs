use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use planetri::model::Procedure;
use planetri::model::colmap::{Camera, CameraModel, Encoding, Model};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::room;

const BUNDLED_ROOM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/room");

/// A folder to run the command in, with a model in `in`.
struct Desk(TempDir);

impl Desk {
    fn new(model: &Model, encoding: Encoding) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        model.write(desk.0.path().join("in"), encoding).unwrap();
        desk
    }

    fn run(&self, arguments: &[&str], threads: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_planetri"));
        command.args(arguments).current_dir(self.0.path()).env("RAYON_NUM_THREADS", threads).output().unwrap()
    }

    fn succeed(&self, arguments: &[&str]) -> String {
        let output = self.run(arguments, "2");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// What a run that succeeds says on standard error.
    fn messages(&self, line: &str) -> String {
        let output = self.run(&line.split(' ').collect::<Vec<_>>(), "2");
        let messages = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{messages}");
        messages
    }

    fn fail(&self, arguments: &[&str], status: i32, expected: &str) {
        let output = self.run(arguments, "2");
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && message.contains(expected),
            "{arguments:?}: {message}"
        );
        assert!(output.stdout.is_empty() && !self.0.path().join("out").exists());
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn model(&self, name: &str) -> Model {
        Model::read(self.0.path().join(name)).unwrap()
    }

    fn planes(&self, folder: &str) -> Vec<Value> {
        let file: Value = serde_json::from_slice(&self.read(&format!("{folder}/planes.json"))).unwrap();
        file["planes"].as_array().unwrap().clone()
    }
}

#[test]
fn the_output_is_that_of_the_library_on_any_number_of_threads() {
    let world = room(0);
    let (expected, outcome) = world.improved(Procedure::Detect);
    let desk = Desk::new(&world.model, Encoding::Binary);
    assert!(desk.succeed(&["model", "in", "out", "--format", "text"]).contains("planes: 5\n"));
    assert_eq!((desk.model("out"), desk.model("in")), (expected, world.model));
    let planes = outcome
        .planes
        .iter()
        .map(|plane| json!({"plane": plane.equation.as_slice(), "points": plane.points}));
    assert_eq!(desk.planes("out"), planes.collect::<Vec<_>>());

    let ply = desk.read("out/planes.ply");
    let body = ply.windows(11).position(|word| word == b"end_header\n").unwrap() + 11;
    let vertices: Vec<_> = ply[body..].chunks(31).collect();
    assert_eq!(vertices.len(), world.truth.len());
    for (index, plane) in outcome.planes.iter().enumerate() {
        let first = &vertices[plane.points[0] as usize - 1][24..];
        assert_eq!(first[3..], (index as i32).to_le_bytes());
        assert_eq!(vertices.iter().filter(|vertex| vertex[24..27] == first[..3]).count(), plane.points.len());
    }

    for threads in ["1", "5"] {
        assert!(desk.run(&["model", "in", threads], threads).status.success());
    }
    for file in ["points3D.bin", "planes.json", "planes.ply"] {
        assert_eq!(desk.read(&format!("1/{file}")), desk.read(&format!("5/{file}")));
    }
}

#[test]
fn names_stay_text_in_the_report() {
    let mut model = room(1).model;
    model.images[0].name = b"</script><img src=x> & \xff.jpg".to_vec();
    let desk = Desk::new(&model, Encoding::Text);
    desk.succeed(&["model", "in", "out", "--report", "out/report.html"]);
    assert_eq!(desk.model("out").images, model.images);
    let html = String::from_utf8(desk.read("out/report.html")).unwrap();
    assert!(html.contains("&lt;/script&gt;&lt;img src=x&gt; &amp; \u{fffd}.jpg") && !html.contains("<img"));
    assert_eq!((html.matches("<svg").count(), html.matches("</script>").count()), (3, 1));
}

#[test]
fn a_model_without_points_passes_through() {
    let desk = Desk::new(&Model::default(), Encoding::Text);
    assert!(desk.succeed(&["model", "in", "out", "--report", "report.html"]).contains("points moved: 0"));
    assert_eq!((desk.model("out"), desk.planes("out")), (Model::default(), Vec::new()));
}

#[test]
fn planes_are_read_with_or_without_points_in_any_unicode() {
    let world = room(2);
    let desk = Desk::new(&world.model, Encoding::Text);
    let text = json!({"planes": [{"plane": [0, 0, 2, 0], "points": [1, 2.0]}, {"plane": world.planes[1].as_slice()}]});
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    desk.write("known.json", utf16);
    desk.succeed(&["model", "in", "out", "--planes", "known.json"]);
    let planes = desk.planes("out");
    assert_eq!(planes[0], json!({"plane": [0.0, 0.0, 2.0, 0.0], "points": [1, 2]}));
    assert!(planes[1]["points"].as_array().unwrap().len() > 320);
}

#[test]
fn a_key_meant_for_another_is_an_error_and_any_other_a_warning() {
    let desk = Desk::new(&room(2).model, Encoding::Text);
    let (floor, line) = ([0, 0, 1, 0], "model in out --planes known.json");
    let refused = |file: Value, expected: &str| {
        desk.write("known.json", file.to_string());
        desk.fail(&line.split(' ').collect::<Vec<_>>(), 1, expected);
    };
    for key in ["point_ids", "Points", "pionts", "point", "point3D_ids", "pointIds", "ids", "inliers"] {
        let expected = format!("planes[0]: unknown key \"{key}\"; did you mean \"points\"?");
        refused(json!({"planes": [{"plane": floor, key: [1, 2, 3]}]}), &expected);
    }
    refused(json!({"planes": [{"plain": floor}]}), "did you mean \"plane\"?");
    refused(json!({"Planes": []}), "did you mean \"planes\"?");
    refused(json!({"planes": [{"points": [1]}]}), "planes[0]: the key \"plane\" is missing");

    let listed = json!({"plane": floor, "points": [1, 2, 3], "point_colour": [9, 9, 9], "name": "floor"});
    let bare = json!({"plane": [1, 0, 0, 9], "num_points": 12, "point": [0.5, 0, 0], "name": "far", "rgb": [1, 2, 3]});
    desk.write("known.json", json!({"planes": [listed, bare], "plane_count": 2}).to_string());
    let messages = desk.messages(line);
    for key in ["plane_count", "point_colour", "name", "num_points", "point", "rgb"] {
        assert_eq!(messages.matches(&format!("unknown key \"{key}\"")).count(), 1, "{messages}");
    }
    assert_eq!(desk.planes("out")[0]["points"], json!([1, 2, 3]));
    assert!(!desk.messages("model in again --planes out/planes.json").contains("warning"));
}

#[test]
fn a_name_that_colmap_would_cut_short_is_not_turned_into_text() {
    for name in ["my photo.jpg", "my\tphoto.jpg"] {
        let mut model = room(1).model;
        model.images[2].name = name.into();
        let (desk, expected) = (Desk::new(&model, Encoding::Binary), format!("{name:?} of image 3"));
        desk.fail(&["model", "in", "out", "--format", "text"], 1, &expected);
        assert!(!desk.messages("model in out").contains("warning"));
        assert!(Desk::new(&model, Encoding::Text).messages("model in out").contains(&expected));
    }
}

#[test]
fn outliers_and_a_wrong_lens_get_warnings() {
    let mut world = room(1);
    for (index, keypoint) in world.model.images[5].keypoints.iter_mut().enumerate() {
        keypoint.pixel[1] += 4.0 * (keypoint.pixel[0] / 150.0).sin() + if index % 5 == 0 { 9.0 } else { 0.0 };
    }
    let messages = Desk::new(&world.finish().model, Encoding::Binary).messages("model in out");
    assert!(messages.contains("no sign of a robust bundle adjustment"), "{messages}");
    assert!(messages.contains("share their errors in image \"view-000"), "{messages}");
}

fn dense_map(values: &[f32]) -> Vec<u8> {
    b"400&300&1&".iter().copied().chain(values.iter().flat_map(|value| value.to_le_bytes())).collect()
}

#[test]
fn colmaps_dense_maps_are_read_through_the_undistorted_camera() {
    let world = room(3);
    let desk = Desk::new(&world.model, Encoding::Text);
    let mut undistorted = world.model.clone();
    undistorted.cameras[0] =
        Camera::new(1, CameraModel::SimplePinhole, [400, 300], vec![220.0, 200.0, 150.0]).unwrap();
    let mut map = vec![0.0; 400 * 300];
    for (keypoint, depth) in world.model.images[1].keypoints.iter().zip(world.depths(1)) {
        let ray = world.model.cameras[0].ray(&keypoint.pixel.into()).unwrap();
        let pixel = undistorted.cameras[0].project(&ray).unwrap();
        map[400 * pixel.y as usize + pixel.x as usize] = depth;
    }
    desk.write("dense/stereo/depth_maps/view-0002.jpg.geometric.bin", dense_map(&map));
    desk.write("dense/stereo/depth_maps/view-0002.jpg.photometric.bin", dense_map(&vec![0.0; map.len()]));
    assert!(desk.messages("model in out --depth dense").contains("warning: the depth map"));
    undistorted.write(desk.0.path().join("dense/sparse"), Encoding::Binary).unwrap();
    for folder in ["dense", "dense/stereo", "dense/stereo/depth_maps"] {
        assert!(!desk.messages(&format!("model in out --depth {folder}")).contains("warning"));
        assert!(desk.planes("out").len() >= 4);
    }
}

#[test]
fn a_depth_map_that_says_nothing_gets_a_warning() {
    let desk = Desk::new(&room(3).model, Encoding::Text);
    for (value, expected) in
        [(0.0, "zero, NaN"), (f32::NAN, "zero, NaN"), (f32::INFINITY, "zero, NaN"), (2.0, "one value")]
    {
        for image in 1..=2 {
            desk.write(
                &format!("maps/view-000{image}.jpg.geometric.bin"),
                dense_map(&vec![value; 400 * 300]),
            );
        }
        let messages = desk.messages("model in out --depth maps");
        assert!(
            messages.contains("view-0001.jpg.geometric.bin (and 1 more)") && messages.contains(expected),
            "{messages}"
        );
    }
}

fn png(size: [u32; 2], colour: png::ColorType, bytes: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size[0], size[1]);
    encoder.set_color(colour);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.write_header().unwrap().write_image_data(bytes).unwrap();
    file
}

#[test]
fn depth_maps_are_read_as_npy_and_png_at_another_resolution() {
    let world = room(3);
    let desk = Desk::new(&world.model, Encoding::Text);
    let mut map = vec![0u16; 400 * 300];
    for (keypoint, depth) in world.model.images[1].keypoints.iter().zip(world.depths(1)) {
        let [x, y] = keypoint.pixel.map(|at| at as usize / 4);
        map[400 * y + x] = (2e5 / depth - 1e4) as u16;
    }
    let bytes: Vec<u8> = map.iter().flat_map(|value| value.to_be_bytes()).collect();
    desk.write("png/view-0002.png", png([400, 300], png::ColorType::Grayscale, &bytes));
    let header = "{'descr': '>u2', 'fortran_order': False, 'shape': (300, 400), }";
    let npy = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), &bytes].concat();
    desk.write("npy/view-0002.jpg.npy", npy);
    desk.succeed(&["model", "in", "a", "--depth", "png"]);
    desk.succeed(&["model", "in", "b", "--depth", "npy", "--depth-kind", "inverse"]);
    assert_eq!(desk.planes("a"), desk.planes("b"));
    for truth in &world.planes[..4] {
        let alignment =
            |plane: &Value| (0..3).map(|i| plane["plane"][i].as_f64().unwrap() * truth[i]).sum::<f64>();
        assert!(desk.planes("a").iter().any(|plane| alignment(plane).abs() > 0.9999), "{truth}");
    }
    let table = desk.succeed(&[
        "experiment",
        "real",
        "in",
        "--depth",
        "png",
        "--truth",
        &format!("{BUNDLED_ROOM}/truth.txt"),
    ]);
    assert!(table.contains("| 2     | hybrid        | 1 "), "{table}");
}

#[test]
fn bad_input_is_named_and_writes_nothing() {
    let world = room(4);
    let desk = Desk::new(&world.model, Encoding::Text);
    desk.write("short.json", "{\"planes\": [\n{\"plane\": [0, 0, 1]}]}");
    desk.write("zero.json", r#"{"planes": [{"plane": [0, 0, 0, 1]}]}"#);
    desk.write("old/planes.json", r#"{"planes": []}"#);
    desk.write("colour/view-0001.png", png([4, 3], png::ColorType::Rgb, &(0..72).collect::<Vec<_>>()));
    desk.write("turned/view-0001.png", png([3, 4], png::ColorType::Grayscale, &[1; 24]));
    desk.write("truth.txt", "1 0 0 0\n2 0 0,5 0\n");
    for (line, status, expected) in [
        ("model nowhere out", 1, "nowhere"),
        ("model in in", 1, "never changed"),
        ("model in new/../in", 1, "never changed"),
        ("model in zero.json", 1, "zero.json: not a directory"),
        ("model in out --planes short.json", 1, "line 2"),
        ("model in out --planes zero.json", 1, "zero.json: planes[0] is no plane"),
        ("model in old --planes old/planes.json", 1, "the input of --planes"),
        ("model in out --depth in", 1, "holds no depth map"),
        ("model in out --depth colour", 1, "view-0001.png: the image is in colour"),
        ("model in out --depth turned", 1, "3 x 4 pixels does not have the shape of image 1"),
        ("model in out --report zero.json/report.html", 1, "cannot write"),
        ("model in out --report in/points3D.txt", 2, "must end in .html"),
        ("model in out --planes zero.json --depth in", 2, "cannot be used with"),
        ("model in out --threshold 2", 2, "required"),
        ("experiment real in --truth truth.txt", 1, "truth.txt, line 2"),
        ("experiment real in", 1, "give --truth"),
    ] {
        desk.fail(&line.split(' ').collect::<Vec<_>>(), status, expected);
    }
    assert_eq!(desk.model("in"), world.model);
    assert_eq!(fs::read_dir(desk.0.path().join("in")).unwrap().count(), 3);
}

#[test]
fn the_bundled_room_is_improved_and_so_are_its_windows() {
    let desk = Desk::new(&Model::read(BUNDLED_ROOM).unwrap(), Encoding::Text);
    assert!(desk.succeed(&["model", "in", "out"]).contains("planes: 5\n"));
    let truth = Path::new(BUNDLED_ROOM).join("truth.txt");
    desk.succeed(&["experiment", "real", "in", "--truth", truth.to_str().unwrap()]);
    let table = String::from_utf8(desk.read("real.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!((rows.len(), rows[0][2], rows[5][2]), (10, "5", "4"));
    for row in rows.iter().filter(|row| row[1] == "default") {
        assert!(row[7].parse::<f64>().unwrap() < 0.8, "{table}");
    }
    assert!(desk.read("real.svg").starts_with(b"<svg"));
}
