//! Text as people save it: encodings, line ends, and characters pasted from typeset pages.

use std::io::{self, BufRead};

use unicode_normalization::UnicodeNormalization;

/// Stands for bytes that are not valid in the file's encoding.
pub(crate) const UNDECODABLE: char = char::REPLACEMENT_CHARACTER;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Wide { bytes: usize, big_endian: bool },
}

/// The characters of a UTF-8, UTF-16 or UTF-32 stream, without byte-order marks and with `\n` for
/// every line end. It never reads past the line that it is on, so it can serve a dialogue over pipes.
pub(crate) struct Decoder<R> {
    reader: R,
    ahead: Vec<u8>,
    encoding: Option<Encoding>,
    after_return: bool,
}

impl<R: BufRead> Decoder<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self { reader, ahead: Vec::new(), encoding: None, after_return: false }
    }

    fn peek(&mut self, index: usize) -> io::Result<Option<u8>> {
        while self.ahead.len() <= index {
            match io::Read::bytes(&mut self.reader).next().transpose()? {
                Some(byte) => self.ahead.push(byte),
                None => return Ok(None),
            }
        }
        Ok(Some(self.ahead[index]))
    }

    /// Our files begin with ASCII, so zero bytes betray a wide encoding even without a mark.
    fn detect(&mut self) -> io::Result<Encoding> {
        let wide = |bytes, big_endian| Encoding::Wide { bytes, big_endian };
        Ok(match (self.peek(0)?, self.peek(1)?) {
            (Some(0), Some(0)) => wide(4, true),
            (Some(0xFE), Some(0xFF)) | (Some(0), Some(_)) => wide(2, true),
            (Some(0xFF), Some(0xFE)) | (Some(_), Some(0)) => {
                wide(if (self.peek(2)?, self.peek(3)?) == (Some(0), Some(0)) { 4 } else { 2 }, false)
            }
            _ => Encoding::Utf8,
        })
    }

    fn unit(&mut self, start: usize, bytes: usize, big_endian: bool) -> io::Result<Option<u32>> {
        let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        Ok(self.peek(start + bytes - 1)?.map(|_| {
            let unit = self.ahead[start..start + bytes].iter();
            if big_endian { unit.fold(0, push) } else { unit.rev().fold(0, push) }
        }))
    }

    /// The next character and its length in bytes.
    fn wide(&mut self, bytes: usize, big_endian: bool) -> io::Result<(Option<char>, usize)> {
        let Some(unit) = self.unit(0, bytes, big_endian)? else { return Ok((None, self.ahead.len())) };
        if bytes == 2
            && (0xD800..0xDC00).contains(&unit)
            && let Some(low @ 0xDC00..0xE000) = self.unit(2, 2, big_endian)?
        {
            return Ok((char::from_u32(0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00)), 4));
        }
        Ok((char::from_u32(unit), bytes))
    }

    fn narrow(&mut self) -> io::Result<(Option<char>, usize)> {
        let mut length = 1;
        loop {
            match std::str::from_utf8(&self.ahead[..length]).map(|text| text.chars().next()) {
                Ok(character) => return Ok((character, length)),
                Err(error) if error.error_len().is_none() && self.peek(length)?.is_some() => length += 1,
                Err(_) => return Ok((None, 1)),
            }
        }
    }

    pub(crate) fn read(&mut self) -> io::Result<Option<char>> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => self.detect()?,
        };
        self.encoding = Some(encoding);
        while self.peek(0)?.is_some() {
            if let (Encoding::Utf8, [byte @ b' '..=b'~']) = (encoding, &self.ahead[..]) {
                let character = char::from(*byte);
                self.ahead.clear();
                self.after_return = false;
                return Ok(Some(character));
            }
            let (character, length) = match encoding {
                Encoding::Utf8 => self.narrow()?,
                Encoding::Wide { bytes, big_endian } => self.wide(bytes, big_endian)?,
            };
            self.ahead.drain(..length);
            let after_return = std::mem::replace(&mut self.after_return, character == Some('\r'));
            match character.unwrap_or(UNDECODABLE) {
                '\u{FEFF}' => {}
                '\n' if after_return => {}
                '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => return Ok(Some('\n')),
                other => return Ok(Some(other)),
            }
        }
        Ok(None)
    }

    /// All the text, or `None` if it is longer than `limit` bytes.
    pub(crate) fn read_all(mut self, limit: usize) -> io::Result<Option<String>> {
        let mut text = String::new();
        while let Some(character) = self.read()? {
            text.push(character);
            if text.len() > limit {
                return Ok(None);
            }
        }
        Ok(Some(text))
    }
}

/// The ASCII character that a typeset or full-width one stands for, or else the character itself.
pub(crate) fn plain(character: char) -> char {
    match character {
        ' '..='~' => character,
        '\u{2212}' | '\u{2010}'..='\u{2015}' | '\u{FE63}' => '-',
        '\u{2032}' | '\u{2018}' | '\u{2019}' | '\u{2B9}' | '\u{2BC}' | '\u{B4}' => '\'',
        '\u{201C}' | '\u{201D}' => '"',
        '\u{2217}' => '*',
        '\u{2C6}' => '^',
        '\u{FF01}'..='\u{FF5E}' => char::from((u32::from(character) - 0xFEE0) as u8),
        '\n' => '\n',
        // Invisible, though Unicode does not call them white space; 0x1A is the DOS end of file.
        '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{1A}' => ' ',
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}

/// One spelling for names that look the same: an accent may be stored apart from its letter.
pub(crate) fn canonical(name: &str) -> String {
    name.chars().map(plain).nfc().collect()
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    let allowed = if length == 1 { 0 } else { length.div_ceil(3).min(3) };
    let lower = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| length <= 64 && candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// `count` with its noun, as in "1 row" and "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) => format!("{count} {stem}ies"),
        None => format!("{count} {noun}s"),
    }
}

/// `a`, `a and b`, or `a, b and c`.
pub(crate) fn listed(items: &[String]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// 128-bit FNV-1a, in hexadecimal. It is stored in files, so it must never change.
pub(crate) fn digest(bytes: impl Iterator<Item = u8>) -> String {
    let hash = bytes.fold(0x6c62272e07bb014262b821756295c58d_u128, |hash, byte| {
        (hash ^ u128::from(byte)).wrapping_mul(0x0000000001000000000000000000013b)
    });
    format!("{hash:032x}")
}
