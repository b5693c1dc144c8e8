//! Times the shipped solvers beside PoseLib's, with their accuracy.
//!
//! Arguments pick solvers by name, and tables: `poselib` (the default), `textbook`, `kornia` or `stability`.
#![cfg_attr(not(feature = "all"), allow(unused, reason = "each solver is a feature"))]

#[cfg(feature = "kornia")]
mod kornia;
mod measure;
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

use poselib::PoseLib;
use subject::Rows;

type Table = fn(&[Box<dyn Rows>]);

const TABLES: &[(&str, Table)] = &[
    ("poselib", beside_poselib),
    ("textbook", beside_textbook),
    #[cfg(feature = "kornia")]
    ("kornia", |_| kornia::report()),
    #[cfg(all(feature = "planar_2v", feature = "planar_3v"))]
    ("stability", |_| stability::report()),
];

fn beside_poselib(subjects: &[Box<dyn Rows>]) {
    let mut poselib = PoseLib::start().ok();
    if poselib.is_none() {
        eprintln!(
            "PoseLib did not start, so there are no ratios. It needs g++ and `pip install poselib==2.0.5 numpy`."
        );
    }
    subject::print_poselib_head();
    subjects.iter().for_each(|subject| subject.beside_poselib(poselib.as_mut()));
}

fn beside_textbook(subjects: &[Box<dyn Rows>]) {
    subject::print_textbook_head();
    subjects.iter().for_each(|subject| subject.beside_textbook());
}

fn main() -> ExitCode {
    let picked: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let is_picked = |name: &str| picked.iter().any(|own| own == name);
    let mut subjects = subjects::all();
    let known: Vec<&str> =
        TABLES.iter().map(|table| table.0).chain(subjects.iter().map(|each| each.name())).collect();
    if let Some(unknown) = picked.iter().find(|name| !known.contains(&name.as_str())) {
        eprintln!("`{unknown}` is no table or solver of this build, which has: {}", known.join(", "));
        return ExitCode::from(2);
    }
    if subjects.iter().any(|subject| is_picked(subject.name())) {
        subjects.retain(|subject| is_picked(subject.name()));
    }
    let tables: Vec<_> = TABLES.iter().filter(|table| is_picked(table.0)).collect();
    if tables.is_empty() {
        beside_poselib(&subjects);
    }
    tables.iter().for_each(|(_, print)| print(&subjects));
    ExitCode::SUCCESS
}
