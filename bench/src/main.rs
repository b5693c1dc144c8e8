//! Times the shipped solvers beside PoseLib's, with their accuracy.
//!
//! Arguments pick solvers by name, and tables: `poselib` (the default), `textbook`, `kornia`, `stability`, `cpp-times`
//! or `cpp-answers`. The name of an instruction set, such as `avx2`, holds our solvers to it in the first table.
#![cfg_attr(not(feature = "all"), allow(unused, reason = "each solver is a feature"))]

mod catalogue;
mod families;
mod headers;
#[cfg(feature = "kornia")]
mod kornia;
mod measure;
#[path = "../../tests/solvers/pose_scenes.rs"]
mod pose_scenes;
mod poselib;
#[allow(dead_code, reason = "shared with the tests")]
#[path = "../../tests/solvers/scenes.rs"]
mod scenes;
#[cfg(all(feature = "planar_2v", feature = "planar_3v"))]
mod stability;
mod subject;
mod subjects;
mod textbook;

use std::process::ExitCode;

use elimgen_kernels::InstructionSet;

use poselib::PoseLib;
use subject::Rows;

type Table = fn(&[Box<dyn Rows>], InstructionSet);

const TABLES: &[(&str, Table)] = &[
    ("poselib", beside_poselib),
    ("textbook", beside_textbook),
    ("cpp-times", times_beside_cpp),
    ("cpp-answers", answers_beside_cpp),
    ("given-batch", |subjects, set| subjects.iter().for_each(|subject| subject.time_given_batch(set))),
    #[cfg(feature = "kornia")]
    ("kornia", |_, _| kornia::report()),
    #[cfg(all(feature = "planar_2v", feature = "planar_3v"))]
    ("stability", |_, _| stability::report()),
];

fn beside_poselib(subjects: &[Box<dyn Rows>], set: InstructionSet) {
    let mut poselib = PoseLib::start().ok();
    if poselib.is_none() {
        eprintln!(
            "PoseLib did not start, so there are no ratios. It needs g++ and `pip install poselib==2.0.5 numpy`."
        );
    }
    subject::print_poselib_head(set);
    subjects.iter().for_each(|subject| subject.beside_poselib(set, poselib.as_mut()));
}

fn beside_textbook(subjects: &[Box<dyn Rows>], _: InstructionSet) {
    subject::print_textbook_head();
    subjects.iter().for_each(|subject| subject.beside_textbook());
}

fn times_beside_cpp(subjects: &[Box<dyn Rows>], set: InstructionSet) {
    headers::print_times_head();
    subjects.iter().for_each(|subject| subject.times_beside_cpp(set));
}

fn answers_beside_cpp(subjects: &[Box<dyn Rows>], set: InstructionSet) {
    headers::print_answers_head();
    subjects.iter().for_each(|subject| subject.answers_beside_cpp(set));
}

/// Those that this machine has and this build has compiled the solvers for.
fn sets() -> impl Iterator<Item = InstructionSet> {
    let is_compiled = |&set: &_| cfg!(feature = "sse2") || set != InstructionSet::PORTABLE;
    InstructionSet::available().filter(is_compiled)
}

fn argument(set: InstructionSet) -> String {
    set.name().to_lowercase().replace('-', "")
}

fn main() -> ExitCode {
    let picked: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let is_picked = |name: &str| picked.iter().any(|own| own == name);
    let mut subjects = subjects::all();
    let names = TABLES.iter().map(|table| table.0).chain(subjects.iter().map(|each| each.name()));
    let known: Vec<String> = names.map(String::from).chain(sets().map(argument)).collect();
    if let Some(unknown) = picked.iter().find(|name| !known.contains(name)) {
        eprintln!("`{unknown}` is no table, solver or instruction set here. There are: {}", known.join(", "));
        return ExitCode::from(2);
    }
    if subjects.iter().any(|subject| is_picked(subject.name())) {
        subjects.retain(|subject| is_picked(subject.name()));
    }
    let set = sets().find(|&set| is_picked(&argument(set))).unwrap_or_else(InstructionSet::best);
    let tables: Vec<_> = TABLES.iter().filter(|table| is_picked(table.0)).collect();
    if tables.is_empty() {
        beside_poselib(&subjects, set);
    }
    tables.iter().for_each(|(_, print)| print(&subjects, set));
    ExitCode::SUCCESS
}
