//! Text to rows of tidy cells, with the line numbers that an editor shows.
//!
//! This drives the `csv` crate's engine directly, so that the limits hold while a row is read and
//! not after it has filled memory.

use std::ops::Range;

use csv_core::{ReadRecordResult, ReaderBuilder};
use memchr::memchr2_iter;

use super::Refusal;
use super::cells::unguard_formula;
use crate::model::text::{has_byte, is_zero_width};

pub const MAX_CELL_BYTES: usize = 64 * 1024;
const MAX_COLUMNS: usize = 1_000;

#[derive(Debug, Clone, Default)]
pub struct Row {
    pub line: u32,
    /// Whether the file ends in this row without a line end.
    pub is_unterminated: bool,
    /// Whether every cell is known to be free of control characters and undecodable bytes.
    pub is_plain: bool,
    text: String,
    cells: Vec<Range<usize>>,
}

impl Row {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Empty for a column that the file or the row does not have.
    pub fn cell(&self, position: Option<usize>) -> &str {
        position.and_then(|it| self.cells.get(it)).map_or("", |range| &self.text[range.clone()])
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|range| &self.text[range.clone()])
    }

    pub fn clear(&mut self, position: usize) {
        self.cells.get_mut(position).into_iter().for_each(|range| *range = 0..0);
    }

    fn fill(&mut self, content: &str, ends: &[usize]) {
        // These lead bytes start the control, space, zero-width and replacement characters.
        let is_special = |byte: u8| byte < b' ' || matches!(byte, 0x7f | 0xc2 | 0xe2 | 0xe3 | 0xef);
        self.is_plain = !has_byte(content, is_special);
        self.text.clear();
        self.cells.clear();
        let mut start = 0;
        for &end in ends {
            let (cell, from) = (&content[start..end], self.text.len());
            if self.is_plain {
                self.text.push_str(unguard_formula(cell.trim_ascii()));
            } else {
                let cell = cell.trim_matches(|c: char| c.is_whitespace() || is_zero_width(c));
                let cell = unguard_formula(cell).replace("\r\n", "\n").replace('\r', "\n");
                self.text.push_str(&cell.replace(['\u{a0}', '\u{202f}'], " "));
            }
            self.cells.push(from..self.text.len());
            start = end;
        }
    }
}

pub struct Rows<'t> {
    rest: &'t [u8],
    /// The last row that was read, with its line end.
    written: &'t [u8],
    separator: u8,
    line: u32,
    parser: Box<csv_core::Reader>,
    content: Vec<u8>,
    ends: Vec<usize>,
}

impl<'t> Rows<'t> {
    pub fn new(text: &'t str, separator: u8) -> Self {
        Self {
            // DOS programs end a file with Ctrl-Z.
            rest: text.strip_suffix('\x1a').unwrap_or(text).as_bytes(),
            written: &[],
            separator,
            line: 1,
            parser: Box::new(ReaderBuilder::new().delimiter(separator).build()),
            content: vec![0; 4096],
            ends: vec![0; MAX_COLUMNS + 1],
        }
    }

    /// Reads the next row that is not blank. False at the end.
    pub fn read(&mut self, row: &mut Row) -> Result<bool, Refusal> {
        loop {
            let blank = self.rest.iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
            self.advance(blank);
            if self.rest.is_empty() {
                return Ok(false);
            }
            row.line = self.line;
            self.parse(row).map_err(|refusal| refusal.at(row.line))?;
            if !row.text.is_empty() {
                return Ok(true);
            }
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.iter().all(|byte| byte.is_ascii_whitespace() || *byte == self.separator)
    }

    /// The last row as the file has it, without its line end.
    pub fn written(&self) -> &'t str {
        str::from_utf8(self.written).expect("rows end at ASCII").trim_end_matches(['\r', '\n'])
    }

    /// Its cells, with their quotes and padding.
    pub fn written_cells(&self) -> impl Iterator<Item = &'t str> + use<'t> {
        let separator = char::from(self.separator);
        // A quote counts at the start of a cell, and straight after a closing one.
        let (mut is_quoted, mut may_open) = (false, true);
        self.written().split(move |c: char| {
            let ends_cell = !is_quoted && c == separator;
            let is_quote = c == '"' && (is_quoted || may_open);
            is_quoted ^= is_quote;
            may_open = ends_cell || is_quote;
            ends_cell
        })
    }

    fn parse(&mut self, row: &mut Row) -> Result<(), Refusal> {
        let (mut consumed, mut written, mut cells) = (0, 0, 0);
        row.is_unterminated = false;
        loop {
            let (result, read, wrote, ended) = self.parser.read_record(
                &self.rest[consumed..],
                &mut self.content[written..],
                &mut self.ends[cells..],
            );
            (consumed, written, cells) = (consumed + read, written + wrote, cells + ended);
            if cells > MAX_COLUMNS {
                let message = "The row has more than 1,000 columns, which is the limit. Delete the unused ones.";
                return Err(Refusal::new("too_many_columns", message));
            }
            if written > MAX_CELL_BYTES
                && widest_cell(&self.ends[..cells], written) > MAX_CELL_BYTES
            {
                let message = "A cell is larger than 64 KiB, which is the limit. Shorten it.";
                return Err(Refusal::new("cell_too_large", message));
            }
            match result {
                ReadRecordResult::InputEmpty => row.is_unterminated = true,
                ReadRecordResult::OutputFull => self.content.resize(self.content.len() * 2, 0),
                _ => break,
            }
        }
        let content =
            str::from_utf8(&self.content[..written]).expect("UTF-8 without some ASCII is UTF-8");
        row.fill(content, &self.ends[..cells]);
        self.written = &self.rest[..consumed];
        self.advance(consumed);
        Ok(())
    }

    fn advance(&mut self, length: usize) {
        let splits_crlf = length > 0 && self.rest[length - 1..].starts_with(b"\r\n");
        let (passed, rest) = self.rest.split_at(length + usize::from(splits_crlf));
        self.line += count_line_ends(passed);
        self.rest = rest;
    }
}

fn widest_cell(ends: &[usize], written: usize) -> usize {
    let starts = [0].into_iter().chain(ends.iter().copied());
    starts.zip(ends.iter().chain([&written])).map(|(start, end)| end - start).max().unwrap_or(0)
}

/// CRLF, LF and bare CR each end one line.
pub fn count_line_ends(bytes: &[u8]) -> u32 {
    memchr2_iter(b'\r', b'\n', bytes).filter(|at| !bytes[*at..].starts_with(b"\r\n")).count() as u32
}
