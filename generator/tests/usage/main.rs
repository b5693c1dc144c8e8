//! `elimgen` as its users meet it: the command, the manual, and crates built on what it emits.

mod commands;
mod crates;
mod headers;
mod manual;
mod problems;
mod robots;
mod support;
