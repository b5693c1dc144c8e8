//! Lines of text from a stream, in whatever encoding and with whatever line ends an editor left.

use std::io::{self, ErrorKind, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

const CHUNK_BYTES: usize = 1 << 18;
/// A longer line is dropped, so that memory stays bounded. This is room for about 200 000 views.
pub const MAX_LINE_BYTES: usize = 64 << 20;

/// A line that is not blank.
#[derive(Debug, PartialEq)]
pub struct Line {
    /// Counted from 1, blank lines included.
    pub number: usize,
    /// `None` for a line longer than [`MAX_LINE_BYTES`].
    pub text: Option<String>,
}

/// Reads UTF-8 or UTF-16. Other bytes become U+FFFD, which can only matter inside a string.
pub struct Lines<R> {
    input: R,
    bytes: Vec<u8>,
    decoder: Option<Decoder>,
    splitter: Splitter,
    ended: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            bytes: vec![0; CHUNK_BYTES],
            decoder: None,
            splitter: Splitter::default(),
            ended: false,
        }
    }

    /// The lines that one read completes, so that a program at the other end of a pipe gets its answer
    /// before it sends more. `None` after the end.
    pub fn next_batch(&mut self) -> io::Result<Option<Vec<Line>>> {
        if self.ended {
            return Ok(None);
        }
        // Four bytes tell the encoding.
        let length = self.read_at_least(if self.decoder.is_none() { 4 } else { 1 })?;
        let bytes = &self.bytes[..length];
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            unknown => unknown.insert(encoding(bytes)?.new_decoder()),
        };
        let mut text =
            String::with_capacity(decoder.max_utf8_buffer_length(length).expect("a chunk is small"));
        // The capacity is enough for the whole chunk.
        let _ = decoder.decode_to_string(bytes, &mut text, self.ended);
        let mut lines = self.splitter.split(&text);
        if self.ended {
            lines.extend(self.splitter.finish_line());
        }
        Ok(Some(lines))
    }

    fn read_at_least(&mut self, wanted: usize) -> io::Result<usize> {
        let mut length = 0;
        while length < wanted && !self.ended {
            match self.input.read(&mut self.bytes[length..]) {
                Ok(0) => self.ended = true,
                Ok(count) => length += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(length)
    }
}

/// JSON starts with ASCII, so zero bytes give UTF-16 away. The decoder honours a byte-order mark itself.
fn encoding(start: &[u8]) -> io::Result<&'static Encoding> {
    match start {
        [0, 0, 0xfe, 0xff, ..]
        | [0, 0, 0, 1..=0xff, ..]
        | [0xff, 0xfe, 0, 0, ..]
        | [1..=0xff, 0, 0, 0, ..] => {
            Err(io::Error::new(ErrorKind::InvalidData, "the text is UTF-32; save it as UTF-8"))
        }
        [0, 1..=0xff, ..] => Ok(UTF_16BE),
        [1..=0xff, 0, ..] => Ok(UTF_16LE),
        _ => Ok(UTF_8),
    }
}

/// Cuts text at LF, CRLF and CR, wherever the chunks happen to end.
#[derive(Default)]
struct Splitter {
    partial: String,
    too_long: bool,
    after_cr: bool,
    finished: usize,
}

impl Splitter {
    fn split(&mut self, mut text: &str) -> Vec<Line> {
        let mut lines = Vec::new();
        while !text.is_empty() {
            if std::mem::take(&mut self.after_cr) {
                text = text.strip_prefix('\n').unwrap_or(text);
            }
            let end = memchr::memchr2(b'\n', b'\r', text.as_bytes());
            self.append(&text[..end.unwrap_or(text.len())]);
            let Some(end) = end else { break };
            lines.extend(self.finish_line());
            self.after_cr = text[end..].starts_with('\r');
            text = &text[end + 1..];
        }
        lines
    }

    fn append(&mut self, piece: &str) {
        self.too_long |= self.partial.len() + piece.len() > MAX_LINE_BYTES;
        if self.too_long {
            self.partial = String::new();
        } else {
            self.partial.push_str(piece);
        }
    }

    fn finish_line(&mut self) -> Option<Line> {
        self.finished += 1;
        let text = std::mem::take(&mut self.partial);
        if std::mem::take(&mut self.too_long) {
            return Some(Line { number: self.finished, text: None });
        }
        (!trim(&text).is_empty()).then_some(Line { number: self.finished, text: Some(text) })
    }
}

/// Drops space, and the marks that joined files and old editors leave at the ends of a line.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}' | '\u{1e}'))
}

#[cfg(test)]
mod tests {
    use super::*;

    struct ByteByByte<'a>(&'a [u8]);

    impl Read for ByteByByte<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn read_all(input: impl Read) -> Vec<(usize, Option<String>)> {
        let mut lines = Lines::new(input);
        std::iter::from_fn(|| lines.next_batch().unwrap())
            .flatten()
            .map(|line| (line.number, line.text))
            .collect()
    }

    #[test]
    fn encodings_and_line_ends_survive_any_chunking() {
        let text = "{ý}\r\n\r\n \t\nb😀\rc";
        let expected =
            [(1, "{ý}"), (4, "b😀"), (5, "c")].map(|(number, text)| (number, Some(text.to_owned())));
        for text in [text.to_owned(), format!("\u{feff}{text}")] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(read_all(bytes), expected);
                assert_eq!(read_all(ByteByByte(bytes)), expected);
            }
        }
    }

    #[test]
    fn an_endless_line_loses_only_itself() {
        let input = io::repeat(b'x').take(MAX_LINE_BYTES as u64 + 1).chain(&b"\nnext"[..]);
        assert_eq!(read_all(input), [(1, None), (2, Some("next".to_owned()))]);
    }
}
