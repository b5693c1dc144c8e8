//! The experiments of Hrubý and Shehu, and what they share.

pub mod degree;
mod groebner;
mod random;
pub mod real;
pub mod stability;
pub mod synthetic;
mod truth;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::files::write_atomically;
use super::plot::{self, Panel};
use super::table::Table;

/// The options of every experiment.
#[derive(Args)]
struct Common {
    /// Folder for the table (NAME.tsv) and the plot (NAME.svg)
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// Seed of the random numbers
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl Common {
    /// Prints the table and writes both files. A failure of one does not lose the other.
    fn publish(&self, name: &str, table: &Table, panels: &[Panel]) -> Result<()> {
        let printed = io::stdout().write_all(table.markdown().as_bytes());
        let [tsv, svg] = ["tsv", "svg"].map(|extension| self.out.join(name).with_extension(extension));
        write_atomically(&tsv, table.tsv())?;
        write_atomically(&svg, plot::svg(panels)?)?;
        let _ = writeln!(io::stderr(), "wrote {} and {}", tsv.display(), svg.display());
        Ok(printed?)
    }
}

fn logarithms(values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| value.log10()).collect()
}
