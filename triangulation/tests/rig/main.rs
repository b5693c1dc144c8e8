//! The library and the `points`, `lines` and `experiment` commands, used from outside.

mod api;
mod bad_input;
mod cases;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod experiments;
mod line_oracle;
mod lines;
mod optimality;
mod oracle;
mod scenes;

use planetri::Method;

const METHODS: [Method; 4] = [Method::Auto, Method::Gb, Method::Hc, Method::Paper];
