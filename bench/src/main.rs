//! Times the shipped solvers beside PoseLib's, with their accuracy. Arguments pick solvers, `kornia` or `stability`.

#[cfg(feature = "kornia")]
mod kornia;
mod measure;
#[expect(dead_code, reason = "shared with the tests")]
#[path = "../../tests/solvers/scenes.rs"]
mod scenes;
mod stability;
mod textbook;

use std::path::Path;
use std::process::Command;

use measure::Subject;

/// PoseLib's nanoseconds per solve.
fn poselib(name: &str) -> Option<f64> {
    let script =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(file!()).with_file_name("../peer/poselib_time.py");
    let output = Command::new("python3").arg(script).arg(name).output().ok()?;
    serde_json::from_slice::<serde_json::Value>(&output.stdout).ok()?[name]["ns"].as_f64()
}

fn main() {
    let picked: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let is_picked = |name: &str| picked.is_empty() || picked.iter().any(|own| own == name);
    if poselib("p3p").is_none() {
        eprintln!(
            "PoseLib did not run, so there are no ratios. It needs g++ and `pip install poselib==2.0.5 numpy`."
        );
    }
    println!(
        "\n| solver | instances | ns | PoseLib ns | ratio | batch ns | gain | truth found | careful | extended | suspect | textbook ns | its truth found |"
    );
    println!("|{}", " --- |".repeat(13));
    macro_rules! report {
        ($($module:ident $yardstick:literal $count:literal,)*) => {$({
            use solvers_gen::$module::{Compiled, Solutions, solve, solve_batch};
            let (name, verdict) = (stringify!($module), Solutions::verdict);
            if is_picked(name) {
                Subject { name, count: $count, model: Compiled, solve, solve_batch, verdict }.report(|| poselib($yardstick));
            }
        })*};
    }
    report!(
        planar_2v "relpose_5pt" 10_000,
        planar_3v "relpose_5pt" 5000,
        planar_4v "relpose_5pt" 200,
        relpose_5pt "relpose_5pt" 10_000,
        relpose_6pt_focal "relpose_6pt_focal" 5000,
        three_quadrics "three_quadrics" 10_000,
        gen_relpose_6pt "gen_relpose_6pt" 200,
        p3p "p3p" 10_000,
        triangulate_2view "" 5000,
        triangulate_3view "" 200,
    );
    #[cfg(feature = "kornia")]
    if is_picked("kornia") {
        kornia::report();
    }
    if is_picked("stability") {
        stability::report();
    }
}
