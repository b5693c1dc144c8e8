//! `planetri model`: read a COLMAP model, improve it, and write it with its planes.

mod changes;
pub mod depth;
mod planes;
mod ply;
mod report;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{ArgGroup, Args, ValueEnum};
use indicatif::ProgressStyle;
use planetri::Options;
use planetri::model::colmap::{Draft, Encoding, Model};
use planetri::model::{Procedure, Settings, improve};

use self::changes::{Changes, Snapshot};
use super::figures::and_more;
use super::files::write_atomically;
use super::{answers, progress};

const PLANES_FILE: &str = "planes.json";
const PLY_FILE: &str = "planes.ply";

const EXAMPLES: &str = r#"OUTPUT_DIR gets the model, planes.json and planes.ply, which is coloured by plane. Only the position
and error of points on planes change. planes.json, and the file for --planes, look like this:

  {"planes": [{"plane": [0, 0, 1, -5], "points": [17, 20, 31]}]}

Examples:
  planetri model sparse/0 improved --report improved.html
  planetri model sparse/0 improved --planes walls.json
  planetri model sparse/0 improved --depth depth_maps
  planetri model dense/sparse improved --depth dense"#;

#[derive(Args)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("hybrid").args(["planes", "paper", "depth"]).multiple(true)))]
pub struct Arguments {
    /// A COLMAP sparse model, text or binary; it is never changed
    #[arg(value_name = "INPUT_DIR")]
    input: PathBuf,
    /// Where to write; a model that is already there is replaced
    #[arg(value_name = "OUTPUT_DIR")]
    output: PathBuf,
    /// Use these planes instead of detecting any; "points" may be left out
    #[arg(long, value_name = "FILE", conflicts_with_all = ["paper", "depth"])]
    planes: Option<PathBuf>,
    /// Follow the paper's procedure, which can harm a scene that is only partly planar
    #[arg(long)]
    paper: bool,
    #[command(flatten)]
    depth: depth::Arguments,
    /// With --planes, --paper or --depth: the largest error in any view at which a point moves
    #[arg(long, value_name = "PIXELS", default_value_t = Options::DEFAULT_THRESHOLD, value_parser = answers::threshold, allow_negative_numbers = true, requires = "hybrid")]
    threshold: f64,
    /// Also write a self-contained report
    #[arg(long, value_name = "FILE.html", value_parser = html_path())]
    report: Option<PathBuf>,
    /// Encoding of the output [default: that of the input]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Seed of RANSAC
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Binary,
}

/// The extension keeps a slip from putting the report in the place of a model's file.
fn html_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| {
        let is_html =
            path.extension().is_some_and(|end| ["html", "htm"].iter().any(|e| end.eq_ignore_ascii_case(e)));
        if is_html { Ok(path) } else { Err("the name must end in .html") }
    })
}

pub fn run(arguments: &Arguments) -> Result<()> {
    const STEPS: usize = 1000;
    let style = ProgressStyle::with_template("{msg:20} [{bar:30}] {percent}%")?.progress_chars("=> ");
    let bar = progress::bar("", STEPS).with_style(style);
    let show = |stage: &str, share: f64| {
        bar.set_message(stage.to_owned());
        bar.set_position((share * STEPS as f64) as u64);
    };

    show("reading", 0.0);
    let encoding = match arguments.format {
        Some(Format::Text) => Encoding::Text,
        Some(Format::Binary) => Encoding::Binary,
        None => Encoding::of_folder(&arguments.input)?,
    };
    let mut model = Model::read(&arguments.input)?;
    let mut warnings = Vec::new();
    if encoding == Encoding::Text {
        arguments.check_names(&model, &mut warnings)?;
    }
    // An output that cannot be written is refused before the work. The real draft starts after it,
    // so that a run which is interrupted meanwhile leaves nothing behind.
    drop(arguments.draft()?);

    let settings = Settings::default().seed(arguments.seed).threshold(arguments.threshold).progress(&show);
    let settings = settings.procedure(arguments.procedure(&model, &mut warnings)?);
    bar.suspend(|| progress::warn(warnings));
    let before = Snapshot::of(&model);
    let outcome = improve(&mut model, &settings).map_err(|error| match &arguments.planes {
        Some(file) => anyhow::Error::new(error).context(file.display().to_string()),
        None => error.into(),
    })?;
    let changes = Changes::new(&model, &outcome, before);

    show("writing", 0.0);
    let mut draft = arguments.draft()?;
    draft.add_model(&model, encoding)?;
    draft.add_file(PLANES_FILE, |out| planes::write(&outcome.planes, out))?;
    draft.add_file(PLY_FILE, |out| ply::write(&changes, out))?;
    if let Some(path) = &arguments.report {
        write_atomically(path, report::html(&changes, &arguments.input)?)?;
    }
    draft.commit()?;
    bar.finish_and_clear();

    if model.points.is_empty() {
        progress::warn([format!("the points3D file in {} holds no points", arguments.input.display())]);
    }
    progress::warn(changes.warnings());
    let printed = io::stdout().write_all(changes.summary().as_bytes());
    let _ = writeln!(
        io::stderr(),
        "wrote the model, {PLANES_FILE} and {PLY_FILE} to {}",
        arguments.output.display()
    );
    Ok(printed?)
}

impl Arguments {
    /// A text model that already has such names passes: the output is then no worse than the input.
    fn check_names(&self, model: &Model, warnings: &mut Vec<String>) -> Result<()> {
        let mut cut_short = model.images.iter().filter(|image| !image.has_text_safe_name());
        let Some(first) = cut_short.next() else { return Ok(()) };
        let problem = format!(
            "the name {:?} of image {}{} has white space, where COLMAP cuts it short in a text model; \
             use --format binary",
            String::from_utf8_lossy(&first.name),
            first.id,
            and_more(cut_short.count())
        );
        ensure!(self.format.is_none(), problem);
        warnings.push(problem);
        Ok(())
    }

    fn procedure(&self, model: &Model, warnings: &mut Vec<String>) -> Result<Procedure> {
        Ok(match (&self.planes, self.depth.read(model, warnings)?) {
            (Some(file), _) => Procedure::Known(planes::read(file, warnings)?),
            (None, Some(maps)) => Procedure::Paper(maps.into_values().collect()),
            (None, None) if self.paper => Procedure::Paper(Vec::new()),
            (None, None) => Procedure::Detect,
        })
    }

    fn draft(&self) -> Result<Draft> {
        self.protect_input()?;
        let draft = Draft::new(&self.output)?;
        // A path through a folder that did not exist can be resolved only now.
        self.protect_input()?;
        Ok(draft)
    }

    /// Refuses an output that would replace something that is read, under whatever name or link.
    fn protect_input(&self) -> Result<()> {
        let Ok(output) = self.output.canonicalize() else { return Ok(()) };
        let resolve = |path: &Path| path.canonicalize().unwrap_or_default();
        let is_model_file = |path: &PathBuf| path.extension().is_some_and(|end| end == "txt" || end == "bin");
        let mut files = fs::read_dir(&self.input)?.flatten().map(|entry| entry.path()).filter(is_model_file);
        ensure!(
            resolve(&self.input) != output && files.all(|file| resolve(&file).parent() != Some(&output)),
            "{} holds the input model, which is never changed; name another folder for the output",
            self.output.display()
        );
        ensure!(
            self.planes.as_deref().is_none_or(|file| resolve(file) != output.join(PLANES_FILE)),
            "the output would replace {}, which is the input of --planes; name another folder for it",
            self.output.join(PLANES_FILE).display()
        );
        Ok(())
    }
}
