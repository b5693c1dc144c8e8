//! A stream of JSON tokens, with their places.

use std::io::BufRead;

use super::BadInstance;
use crate::limits;
use crate::text::{Decoder, plain};

#[derive(Debug, PartialEq)]
pub(super) enum Kind {
    Symbol(char),
    /// What stands between the quotes, escapes still in it.
    Text(String),
    /// A string that its line does not close.
    OpenText,
    /// Anything else: a number, `true`, or a mistake.
    Word(String),
    LineEnd,
    End,
}

#[derive(Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) line: usize,
    pub(super) column: usize,
}

pub(super) struct Tokens<R> {
    decoder: Decoder<R>,
    ahead: Option<char>,
    line: usize,
    column: usize,
    /// Characters since the instance began.
    pub(super) length: usize,
}

fn is_symbol(character: char) -> bool {
    matches!(character, '{' | '}' | '[' | ']' | ',' | ':')
}

impl<R: BufRead> Tokens<R> {
    pub(super) fn new(input: R) -> Self {
        Self { decoder: Decoder::new(input), ahead: None, line: 1, column: 0, length: 0 }
    }

    fn take_if(&mut self, accept: impl Fn(char) -> bool) -> Result<Option<char>, BadInstance> {
        if self.length > limits::INSTANCE_LENGTH {
            let message = format!("an instance passes the limit of {} MiB", limits::INSTANCE_LENGTH >> 20);
            return Err(BadInstance::new(self.line, message));
        }
        if self.ahead.is_none() {
            let read = self.decoder.read();
            self.ahead =
                read.map_err(|cause| BadInstance::new(self.line, format!("cannot read: {cause}")))?;
        }
        let taken = self.ahead.take_if(|character| accept(*character));
        self.length += usize::from(taken.is_some());
        (self.line, self.column) = match taken {
            None => (self.line, self.column),
            Some('\n') => (self.line + 1, 0),
            Some(_) => (self.line, self.column + 1),
        };
        Ok(taken)
    }

    /// An error here ends the input: nothing after it can be found.
    pub(super) fn next(&mut self) -> Result<Token, BadInstance> {
        loop {
            let (line, column) = (self.line, self.column);
            let kind = match self.take_if(|_| true)?.map(|first| (first, plain(first))) {
                None => Kind::End,
                Some((_, ' ')) => continue,
                Some((_, '\n')) => Kind::LineEnd,
                Some((quote, '"')) => self.text(quote)?,
                Some((_, first)) if is_symbol(first) => Kind::Symbol(first),
                Some((_, first)) => self.word(first)?,
            };
            return Ok(Token { kind, line, column });
        }
    }

    fn word(&mut self, first: char) -> Result<Kind, BadInstance> {
        let mut word = String::from(first);
        while let Some(next) =
            self.take_if(|c| !is_symbol(plain(c)) && !matches!(plain(c), ' ' | '\n' | '"'))?
        {
            word.push(plain(next));
        }
        Ok(Kind::Word(word))
    }

    /// Typeset quotes close only a string that one of them opened.
    fn text(&mut self, quote: char) -> Result<Kind, BadInstance> {
        let (mut text, mut escaped) = (String::new(), false);
        while let Some(next) = self.take_if(|character| character != '\n')? {
            if !escaped && (next == '"' || (quote != '"' && plain(next) == '"')) {
                return Ok(Kind::Text(text));
            }
            escaped = !escaped && next == '\\';
            text.push(next);
        }
        Ok(Kind::OpenText)
    }
}
