//! The edit descriptors of a format. The machine works on a format's text, one descriptor at a time, so that its place
//! in a transfer is a number; the translator reads the same text beforehand, to find its errors.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Of a width, a count or a column.
const LARGEST: u32 = crate::limits::TEXT_BYTES as u32;
/// Of a scale factor, and of the digits after the point or in an exponent.
const MOST_DIGITS: u32 = 1_000;
const DEEPEST: usize = 100;

/// A descriptor that takes an item, as in `E12.4E3`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    /// One of `IFEDGLA`, or of `BOZ` for a bit pattern.
    pub letter: char,
    /// 0 for an A without one, and for a whole number that is as wide as it needs.
    pub width: u16,
    pub digits: Option<u16>,
    pub exponent: Option<u16>,
}

/// A number alone is how many times.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    Open(u32),
    Close,
    Data(u32, Field),
    /// Some bytes of the format, and the quotation mark that is doubled in them if there is one.
    Literal(Range<usize>, Option<char>),
    Slash(u32),
    Colon,
    /// To this column, from 1.
    Tab(u32),
    Move(i32),
    Scale(i32),
    Plus(bool),
    BlanksAreZeros(bool),
    /// The last record gets no line ending.
    Prompt,
}

/// The byte at which a format goes wrong, and how.
pub type Mistake = (usize, &'static str);

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl Scanner<'_> {
    fn rest(&self) -> &str {
        self.text.get(self.at..).unwrap_or("")
    }

    fn peek(&mut self) -> Option<char> {
        self.at += self.rest().len() - self.rest().trim_start_matches([' ', '\t']).len();
        self.rest().chars().next().map(|c| c.to_ascii_uppercase())
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.at += usize::from(found);
        found
    }

    fn number(&mut self, most: u32) -> Result<Option<u32>, Mistake> {
        let mut number = None;
        while let Some(digit) = self.peek().and_then(|c| c.to_digit(10)) {
            let longer = number.unwrap_or(0) * 10 + digit;
            number = Some(Some(longer).filter(|&it| it <= most).ok_or((self.at, "this number is too large"))?);
            self.at += 1;
        }
        Ok(number)
    }

    fn positive(&mut self, most: u32, otherwise: &'static str) -> Result<u32, Mistake> {
        self.number(most)?.filter(|&number| number > 0).ok_or((self.at, otherwise))
    }

    fn quoted(&mut self, quote: char) -> Result<Edit, Mistake> {
        let start = self.at;
        loop {
            self.at += self.rest().find(quote).ok_or((start - 1, "this text has no closing quotation mark"))? + 1;
            if !self.rest().starts_with(quote) {
                return Ok(Edit::Literal(start..self.at - 1, Some(quote)));
            }
            self.at += 1;
        }
    }

    fn counted(&mut self, count: u32) -> Result<Edit, Mistake> {
        let (start, last) = (self.at, self.rest().char_indices().nth(count as usize - 1));
        self.at += last.map(|(at, c)| at + c.len_utf8()).ok_or((start - 1, "H has fewer characters than it counts"))?;
        Ok(Edit::Literal(start..self.at, None))
    }

    fn field(&mut self, letter: char) -> Result<Field, Mistake> {
        let mut field = Field { letter, ..Field::default() };
        let is_whole = matches!(letter, 'I' | 'B' | 'O' | 'Z');
        if is_whole {
            field.width = self.number(u16::MAX.into())?.ok_or((self.at, "a width is needed here, as in I5"))? as u16;
        } else if letter != 'A' || self.peek().is_some_and(|c| c.is_ascii_digit()) {
            field.width = self.positive(u16::MAX.into(), "a width of 1 or more is needed here, as in F8.2")? as u16;
        }
        if matches!(letter, 'F' | 'E' | 'D' | 'G') || (is_whole && self.peek() == Some('.')) {
            let digits = if self.eat('.') { self.number(MOST_DIGITS)? } else { None };
            field.digits = Some(digits.ok_or((self.at, "a point and the digits are needed here, as in F8.2"))? as u16);
        }
        if matches!(letter, 'E' | 'G') && self.eat('E') {
            field.exponent = Some(self.positive(MOST_DIGITS, "the exponent's digits are needed here")? as u16);
        }
        // Blanks mean nothing, so `I5 2X` would otherwise be taken for `I52, X`.
        match self.peek() {
            Some(',' | '/' | ':' | ')' | '\'' | '"' | '$') | None => Ok(field),
            Some(_) => Err((self.at, "a comma is needed here")),
        }
    }

    fn edit(&mut self) -> Result<Edit, Mistake> {
        let (start, negative) = (self.at, self.eat('-'));
        let (signed, count) = (negative || self.eat('+'), self.number(LARGEST)?);
        let letter = self.peek().ok_or((self.at, "the format has no closing parenthesis"))?;
        self.at += letter.len_utf8();
        let times = count.unwrap_or(1);
        const COLUMNS: &str = "a number of columns is needed here, as in T10";
        Ok(match letter {
            'P' => match count {
                Some(k @ ..=MOST_DIGITS) => Edit::Scale(if negative { -(k as i32) } else { k as i32 }),
                _ => return Err((start, "P needs a small number before it, as in 1P")),
            },
            _ if signed => return Err((start, "only the number before a P has a sign")),
            _ if times == 0 => return Err((start, "a count is 1 or more")),
            '(' => Edit::Open(times),
            '/' => Edit::Slash(times),
            'X' => Edit::Move(times as i32),
            'H' if count.is_some() => self.counted(times)?,
            'I' | 'F' | 'E' | 'D' | 'G' | 'L' | 'A' | 'O' | 'Z' => Edit::Data(times, self.field(letter)?),
            'B' if self.peek().is_some_and(|c| c.is_ascii_digit()) => Edit::Data(times, self.field(letter)?),
            ')' | ':' | '$' | '\'' | '"' | 'T' | 'S' | 'B' if count.is_some() => {
                return Err((start, "this descriptor takes no count; put it in parentheses"));
            }
            ')' => Edit::Close,
            ':' => Edit::Colon,
            '$' => Edit::Prompt,
            '\'' | '"' => self.quoted(letter)?,
            'T' if self.eat('L') => Edit::Move(-(self.positive(LARGEST, COLUMNS)? as i32)),
            'T' if self.eat('R') => Edit::Move(self.positive(LARGEST, COLUMNS)? as i32),
            'T' => Edit::Tab(self.positive(LARGEST, COLUMNS)?),
            'S' => Edit::Plus(!self.eat('S') && self.eat('P')),
            'B' if self.eat('N') => Edit::BlanksAreZeros(false),
            'B' if self.eat('Z') => Edit::BlanksAreZeros(true),
            _ => return Err((self.at - letter.len_utf8(), "this is no edit descriptor")),
        })
    }
}

/// The descriptor at a byte of a format, and the byte after it.
pub fn next(text: &str, at: usize) -> Result<(Edit, usize), Mistake> {
    let mut scanner = Scanner { text, at };
    scanner.eat(',');
    scanner.peek();
    scanner.edit().map(|edit| (edit, scanner.at))
}

/// Reads a whole format, and gives the byte after its last parenthesis.
pub fn check(text: &str) -> Result<usize, Mistake> {
    let mut scanner = Scanner { text, at: 0 };
    if !scanner.eat('(') {
        return Err((scanner.at, "a format starts with a parenthesis"));
    }
    let (mut depth, mut at) = (1, scanner.at);
    while depth > 0 {
        let (edit, after) = next(text, at)?;
        depth = depth + usize::from(matches!(edit, Edit::Open(_))) - usize::from(edit == Edit::Close);
        if depth > DEEPEST {
            return Err((at, "the parentheses are nested too deeply"));
        }
        at = after;
    }
    Ok(at)
}
