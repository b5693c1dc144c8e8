//! From a robot's URDF to the problem file of its inverse kinematics. Nothing else in this crate knows of robots.

mod chain;
mod cut;
mod kinematics;
mod urdf;
mod write;

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use self::chain::Chain;
pub(crate) use self::chain::Choice;
use self::urdf::Robot;
use crate::error::{Error, Result, Source};
use crate::store;
use crate::text::Decoder;

const FILE_BYTES: usize = 64 << 20;

pub(crate) struct Imported {
    /// The problem file.
    pub(crate) text: String,
    /// A sentence on the chain that was taken.
    pub(crate) summary: String,
}

pub(crate) fn import(path: &Path, choice: &Choice) -> Result<Imported> {
    let unreadable = |cause| Error::io("read", path, &cause).maybe_help(store::did_you_mean(path));
    let text = Decoder::new(BufReader::new(File::open(path).map_err(unreadable)?))
        .read_all(FILE_BYTES)
        .map_err(unreadable)?
        .ok_or_else(|| {
            Error::new(format!("the file is larger than the limit of {} MiB", FILE_BYTES >> 20)).about(path)
        })?;
    let robot = Robot::read(Source::new(&path.display().to_string(), &text))?;
    let chain = Chain::of(&robot, choice)?;
    let arm = kinematics::Arm::new(&chain);
    if arm.is_always_singular() {
        let message =
            "these six joints cannot move the tip in every direction, so most poses have no solution";
        return Err(Error::in_file(&robot.source, message)
            .help("look for two joints on one axis or four parallel ones, or `--hold` another joint"));
    }
    Ok(Imported {
        text: write::problem(&robot.name, &chain, cut::best(&arm), arm.workspace()),
        summary: chain.summary(),
    })
}
