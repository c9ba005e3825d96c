//! Tables as a spreadsheet saves them. The header row decides the separator, and that the decimal mark.

use std::sync::Arc;

use tactus_bytecode::{Diagnostic, Diagnostics, Place, SourceFile};

/// Rows of title that may stand above the header.
const TITLE_ROWS: usize = 20;
/// A cell that starts with one of these is run as a formula by a spreadsheet.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub text: String,
    pub place: Place,
    /// That of its file. One that has tabs and decimal commas counts as having semicolons.
    separator: u8,
}

pub(crate) struct Sheet {
    /// Each in lower case, with `_` for spaces between words.
    pub header: Vec<Cell>,
    /// The position of the column that says what a row is about.
    pub key: usize,
    /// The cells that are not empty, with their columns. Each row has one for `key`, and that comes first.
    pub rows: Vec<Vec<(usize, Cell)>>,
}

fn heading(text: &str) -> String {
    let words = text.split_whitespace().collect::<Vec<&str>>().join("_").to_lowercase();
    words.replace("_(", "(").replace("(_", "(").replace("_)", ")")
}

fn rows(file: &Arc<SourceFile>, separator: u8) -> impl Iterator<Item = Vec<Cell>> {
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader.delimiter(separator).has_headers(false).flexible(true).from_reader(file.text.as_bytes());
    let mut records = reader.into_records();
    std::iter::from_fn(move || {
        let record = records.next()?.ok()?;
        let mut at = record.position()?.byte() as usize;
        let end = records.reader().position().byte() as usize;
        let cells = record.iter().map(|text| {
            let found = file.text.get(at..end).and_then(|rest| rest.find(text.trim()));
            let start = at + found.unwrap_or(0);
            at = start + found.map_or(0, |_| text.trim().len());
            Cell { text: text.to_owned(), place: Place::new(file, start..at), separator }
        });
        Some(cells.collect())
    })
}

impl Sheet {
    /// The header is the widest of the first rows that have one of `keys` for a heading.
    pub fn read(file: &Arc<SourceFile>, keys: &[&str], found: &mut Diagnostics) -> Option<Sheet> {
        let key_in = |row: &[Cell]| row.iter().position(|cell| keys.contains(&heading(&cell.text).as_str()));
        let headers = [b'\t', b';', b','].into_iter().flat_map(|separator| {
            let first = rows(file, separator).take(TITLE_ROWS).enumerate();
            first.filter_map(move |(at, row)| Some((separator, at, key_in(&row)?, row)))
        });
        let width = |row: &[Cell]| row.iter().filter(|cell| !cell.text.trim().is_empty()).count();
        let widest = headers.max_by_key(|(_, at, _, row)| (width(row), std::cmp::Reverse(*at)));
        let Some((separator, at, key, mut header)) = widest else {
            let error = Diagnostic::error(format!("{} has no `{}` column", file.name, keys[0]));
            found.push(error.at(Place::whole_line(file, 1)).hint("its first row names the columns"));
            return None;
        };
        // Typed by hand, with a space after each separator.
        let is_spaced = header.len() > 1 && header[1..].iter().all(|cell| cell.text.starts_with(' '));
        let mut seen = std::collections::BTreeSet::new();
        for cell in &mut header {
            cell.text = heading(&cell.text);
            if !cell.text.is_empty() && !seen.insert(cell.text.clone()) {
                found.push(cell.error(format!("the column `{}` is there twice", cell.text)));
            }
        }
        // A quote that is never closed takes in all that follows, even another line.
        let longer = SourceFile::new("", format!("{}\n.", file.text));
        if rows(&longer, separator).last().is_some_and(|last| last.last().is_some_and(|cell| cell.text != ".")) {
            let last = rows(file, separator).last().and_then(|mut row| row.pop());
            found.0.extend(
                last.map(|cell| cell.error("the double quote that opens this cell is never closed".to_owned())),
            );
            return None;
        }
        let mut sheet = Sheet { header, key, rows: Vec::new() };
        for mut row in rows(file, separator).skip(at + 1) {
            row.iter_mut().filter(|_| is_spaced).for_each(|cell| cell.text = cell.text.trim().to_owned());
            sheet.add(row, found);
        }
        let has_decimal_comma = |(_, cell): &(usize, Cell)| cell.number_text().is_ok_and(|it| it != cell.text.trim());
        if separator == b'\t' && sheet.rows.iter().flatten().any(has_decimal_comma) {
            sheet.rows.iter_mut().flatten().for_each(|(_, cell)| cell.separator = b';');
        }
        Some(sheet)
    }

    fn add(&mut self, row: Vec<Cell>, found: &mut Diagnostics) {
        let mut row: Vec<(usize, Cell)> =
            row.into_iter().enumerate().filter(|(_, cell)| !cell.text.trim().is_empty()).collect();
        row.sort_by_key(|(column, _)| *column != self.key);
        let unnamed = |column: usize| self.header.get(column).is_none_or(|heading| heading.text.is_empty());
        match (row.first(), row.iter().find(|(column, _)| unnamed(*column))) {
            (None, _) => {}
            (_, Some((_, cell))) => found.push(
                cell.error(format!("`{}` is in a column with no heading", cell.text.trim()))
                    .hint("a cell that holds the separator must be in double quotes"),
            ),
            (Some((column, cell)), _) if *column != self.key => {
                found.push(cell.error(format!("this row has no {}", self.header[self.key].text)));
            }
            _ => self.rows.push(row),
        }
    }
}

/// Whether a mark could as well be there to group thousands.
fn groups_thousands(text: &str, mark: char) -> bool {
    text.trim_start_matches(['+', '-']).split_once(mark).is_some_and(|(before, after)| {
        let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && digits(before)
            && digits(after)
    })
}

impl Cell {
    pub fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(message).at(self.place.clone())
    }

    /// Another text, in the same place.
    pub fn part(&self, text: &str) -> Cell {
        Cell { text: text.to_owned(), ..self.clone() }
    }

    /// The text, with a decimal point if it is a number with a decimal comma.
    pub fn number_text(&self) -> Result<String, String> {
        let text = self.text.trim();
        let with_point = text.replacen(',', ".", 1);
        match self.separator {
            _ if with_point.parse::<f64>().is_err() => Ok(text.to_owned()),
            b';' if groups_thousands(text, '.') => {
                Err(format!("`{text}` could be thousands or a decimal: the numbers of this file take a decimal comma"))
            }
            b',' | b'\t' if groups_thousands(text, ',') => {
                Err(format!("`{text}` could be thousands or a decimal: write it without the comma, or with a point"))
            }
            b',' if text.contains(',') => Err(format!("`{text}` has a decimal comma, in a file that commas separate")),
            _ => Ok(with_point),
        }
    }

    /// The text, without the marks that [`inert`] may have put in it.
    pub fn plain_text(&self) -> String {
        pieces(&self.text)
            .map(|piece| piece.strip_prefix('\'').filter(|rest| needs_mark(rest)).unwrap_or(piece))
            .collect()
    }
}

/// A spreadsheet that expects another separator may make a cell of each.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive([';', '\t', '\n', '\r'])
}

fn needs_mark(text: &str) -> bool {
    text.trim_start_matches(['\'', '"', ' ']).starts_with(FORMULA_STARTS)
}

/// Text for a cell, such that no spreadsheet runs it.
pub(crate) fn inert(text: &str) -> String {
    pieces(text).flat_map(|piece| [if needs_mark(piece) { "'" } else { "" }, piece]).collect()
}
