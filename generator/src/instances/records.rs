//! Cuts the tokens into instances, so that a broken one does not take the next with it.

use std::io::BufRead;

use super::BadInstance;
use super::tokens::{Kind, Token, Tokens};

/// Yields the tokens, never none, of each thing that stands where an instance should.
pub(super) struct Records<R> {
    tokens: Tokens<R>,
    /// Tokens put back, the next one last.
    ahead: Vec<Token>,
    /// The line on which the array of instances opened, while inside one.
    array: Option<usize>,
    finished: bool,
}

impl<R: BufRead> Records<R> {
    pub(super) fn new(input: R) -> Self {
        Self { tokens: Tokens::new(input), ahead: Vec::new(), array: None, finished: false }
    }

    fn take(&mut self) -> Result<Token, BadInstance> {
        self.ahead.pop().map_or_else(|| self.tokens.next(), Ok)
    }

    /// Whether the `[` just read opens an array of instances, and not a stray list.
    fn opens_array(&mut self) -> Result<bool, BadInstance> {
        let mut line_end = None;
        loop {
            let token = self.take()?;
            if token.kind != Kind::LineEnd {
                let opens = matches!(token.kind, Kind::Symbol('{' | ']'));
                self.ahead.extend([token].into_iter().chain(line_end));
                return Ok(opens);
            }
            line_end = Some(token);
        }
    }

    fn record(&mut self) -> Result<Option<Vec<Token>>, BadInstance> {
        loop {
            self.tokens.length = 0;
            let token = self.take()?;
            match (&token.kind, self.array) {
                (Kind::End, None) => return Ok(None),
                (Kind::End, Some(line)) => {
                    return Err(BadInstance::new(line, "the array of instances is never closed"));
                }
                (Kind::LineEnd | Kind::Symbol(','), _) => {}
                (Kind::Symbol(']'), Some(_)) => self.array = None,
                (Kind::Symbol('['), None) if self.opens_array()? => self.array = Some(token.line),
                (Kind::Symbol('{'), _) => return self.object(token).map(Some),
                _ => return self.stray(vec![token]).map(Some),
            }
        }
    }

    fn object(&mut self, opening: Token) -> Result<Vec<Token>, BadInstance> {
        let (margin, mut record, mut depth) = (opening.column, vec![opening], 1);
        while depth > 0 {
            let token = self.take()?;
            // A brace that starts a line, no deeper than the object's own, is the next instance.
            // Only a layout with no indentation at all puts an inner one there.
            let is_next = token.kind == Kind::Symbol('{')
                && token.column <= margin
                && token.line > record[record.len() - 1].line
                && record.get(1).is_none_or(|key| key.column > margin);
            if is_next || token.kind == Kind::End {
                self.ahead.push(token);
                return Ok(record);
            }
            depth += i32::from(token.kind == Kind::Symbol('{')) - i32::from(token.kind == Kind::Symbol('}'));
            record.extend(Some(token).filter(|token| token.kind != Kind::LineEnd));
        }
        if self.array.is_some() { Ok(record) } else { self.line_after(record) }
    }

    /// Whatever else is on an object's line belongs to it, unless it is another object.
    fn line_after(&mut self, record: Vec<Token>) -> Result<Vec<Token>, BadInstance> {
        let mut token = self.take()?;
        if token.kind == Kind::Symbol(',') {
            token = self.take()?;
        }
        let is_clean = matches!(token.kind, Kind::LineEnd | Kind::End | Kind::Symbol('{'));
        self.ahead.push(token);
        if is_clean { Ok(record) } else { self.stray(record) }
    }

    /// Extends `record` to the end of its line or, in an array, of its element.
    fn stray(&mut self, mut record: Vec<Token>) -> Result<Vec<Token>, BadInstance> {
        let mut depth = usize::from(record[0].kind == Kind::Symbol('['));
        loop {
            let token = self.take()?;
            let ends = match token.kind {
                Kind::End => true,
                Kind::LineEnd => self.array.is_none(),
                Kind::Symbol(',' | ']' | '{') => self.array.is_some() && depth == 0,
                _ => false,
            };
            if ends {
                self.ahead.push(token);
                return Ok(record);
            }
            depth += usize::from(token.kind == Kind::Symbol('['));
            depth -= usize::from(token.kind == Kind::Symbol(']') && depth > 0);
            record.push(token);
        }
    }
}

impl<R: BufRead> Iterator for Records<R> {
    type Item = Result<Vec<Token>, BadInstance>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.finished {
            return None;
        }
        let record = self.record().transpose();
        self.finished = !matches!(record, Some(Ok(_)));
        record
    }
}
