//! Errors that show the file, the line and the cause.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::limits;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }
}

/// A file's path and decoded text. Cloning shares them.
#[derive(Clone)]
pub(crate) struct Source {
    path: Arc<str>,
    text: Arc<str>,
}

impl Source {
    pub(crate) fn new(path: &str, text: &str) -> Self {
        Self { path: path.into(), text: text.into() }
    }

    pub(crate) fn path(&self) -> &str {
        &self.path
    }

    pub(crate) fn contents(&self) -> &str {
        &self.text
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    /// The line on which the span starts, counted from 1.
    pub(crate) fn line(&self, span: Span) -> usize {
        1 + self.text[..span.start].matches('\n').count()
    }

    /// The span's text for use in a message, or `fallback` if it is too long to quote.
    pub(crate) fn quote<'a>(&'a self, span: Span, fallback: &'a str) -> &'a str {
        Some(self.text(span)).filter(|text| text.len() <= 40 && !text.contains('\n')).unwrap_or(fallback)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.path).finish()
    }
}

#[derive(Clone)]
enum Place {
    Nowhere,
    File(String),
    Span(Source, Span),
}

#[derive(Clone)]
struct Diagnostic {
    message: String,
    place: Place,
    help: Vec<String>,
}

impl Diagnostic {
    fn group(&self) -> Group<'_> {
        let group = Group::with_title(Level::ERROR.primary_title(&self.message));
        let group = match &self.place {
            Place::Nowhere => group,
            Place::File(path) => group.element(Origin::path(path)),
            Place::Span(source, span) => group.element(
                Snippet::source(source.contents())
                    .path(source.path())
                    .annotation(AnnotationKind::Primary.span(span.start..span.end)),
            ),
        };
        group.elements(self.help.iter().map(|help| Level::HELP.message(help)))
    }
}

/// One cause of an [`Error`], in parts.
pub struct Cause<'a> {
    /// What is wrong.
    pub message: &'a str,
    /// In which file.
    pub path: Option<&'a str>,
    /// The file's text, and the bytes at fault.
    pub excerpt: Option<(&'a str, std::ops::Range<usize>)>,
    /// What to do about it.
    pub help: &'a [String],
}

/// One or more things that went wrong, each with its cause and, where it has one, its file and line.
///
/// `Debug` prints the same report as `Display`, so `unwrap` and `?` in a build script show it too.
#[derive(Clone)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    fn placed(place: Place, message: String) -> Self {
        Self { diagnostics: vec![Diagnostic { message, place, help: Vec::new() }] }
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::placed(Place::Nowhere, message.into())
    }

    pub(crate) fn at(source: &Source, span: Span, message: impl Into<String>) -> Self {
        Self::placed(Place::Span(source.clone(), span), message.into())
    }

    pub(crate) fn in_file(source: &Source, message: impl Into<String>) -> Self {
        Self::placed(Place::File(source.path().to_owned()), message.into())
    }

    /// A failure to read or write; `action` is a verb.
    pub(crate) fn io(action: &str, path: &Path, cause: &std::io::Error) -> Self {
        Self::new(format!("cannot {action} {}: {cause}", path.display()))
    }

    /// A failure that only follows from one already reported, and so adds nothing to [`Errors`].
    pub(crate) fn already_reported() -> Self {
        Self { diagnostics: Vec::new() }
    }

    /// Adds advice on what to write or do instead.
    pub(crate) fn help(mut self, text: impl Into<String>) -> Self {
        if let Some(last) = self.diagnostics.last_mut() {
            last.help.push(text.into());
        }
        self
    }

    pub(crate) fn maybe_help(self, text: Option<impl Into<String>>) -> Self {
        text.into_iter().fold(self, Self::help)
    }

    /// Names the file for each cause that has no place yet.
    pub(crate) fn about(mut self, path: &Path) -> Self {
        for diagnostic in &mut self.diagnostics {
            if matches!(diagnostic.place, Place::Nowhere) {
                diagnostic.place = Place::File(path.display().to_string());
            }
        }
        self
    }

    pub(crate) fn causes(&self) -> impl Iterator<Item = Cause<'_>> {
        self.diagnostics.iter().map(|Diagnostic { message, place, help }| {
            let (path, excerpt) = match place {
                Place::Nowhere => (None, None),
                Place::File(path) => (Some(path.as_str()), None),
                Place::Span(source, span) => {
                    (Some(source.path()), Some((source.contents(), span.start..span.end)))
                }
            };
            Cause { message, path, excerpt, help }
        })
    }

    /// The first cause alone, without its place.
    pub fn message(&self) -> &str {
        self.diagnostics.first().map_or("", |first| &first.message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let render = |diagnostic: &Diagnostic| Renderer::plain().render(&[diagnostic.group()]);
        f.write_str(&self.diagnostics.iter().map(render).collect::<Vec<_>>().join("\n\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Whoever prints this has already begun the line.
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}

/// Gathers independent errors, to report them together.
#[derive(Default)]
pub(crate) struct Errors(Vec<Diagnostic>);

impl Errors {
    pub(crate) fn push(&mut self, error: Error) {
        self.0.extend(error.diagnostics);
        self.0.truncate(limits::ERRORS);
    }

    /// The value, or `None` once its error is recorded.
    pub(crate) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.0.len() == limits::ERRORS
    }

    pub(crate) fn finish(self) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(Error { diagnostics: self.0 }) }
    }
}
