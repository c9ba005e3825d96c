//! Source text, and places in it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

/// A file that a person wrote: a program, a plant file, a scenario or a table.
#[derive(Serialize, Deserialize)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    #[serde(skip)]
    line_starts: OnceLock<Vec<usize>>,
}

impl PartialEq for SourceFile {
    fn eq(&self, other: &SourceFile) -> bool {
        self.name == other.name && self.text == other.text
    }
}

impl Eq for SourceFile {}

impl std::fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ({} bytes)", self.name, self.text.len())
    }
}

impl SourceFile {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<SourceFile> {
        Arc::new(SourceFile { name: name.into(), text: text.into(), line_starts: OnceLock::new() })
    }

    /// The name without its folders.
    pub fn base_name(&self) -> &str {
        self.name.rsplit(['/', '\\']).next().unwrap_or(&self.name)
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| codespan_reporting::files::line_starts(&self.text).collect())
    }

    /// The line that holds a byte, from 1.
    pub fn line_of(&self, offset: usize) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    /// The bytes of a line, with its ending.
    pub fn line_range(&self, line: u32) -> Option<Range<usize>> {
        let starts = self.line_starts();
        let start = *starts.get((line as usize).checked_sub(1)?)?;
        Some(start..starts.get(line as usize).copied().unwrap_or(self.text.len()))
    }

    /// The text of a line, or nothing if there is no such line.
    pub fn line(&self, line: u32) -> &str {
        self.line_range(line).map_or("", |range| self.text[range].trim_end())
    }
}

/// Some bytes of one of a module's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn place(self, files: &[Arc<SourceFile>]) -> Option<Place> {
        Some(Place::new(files.get(self.file as usize)?, self.start as usize..self.end as usize))
    }
}

/// Some bytes of a file, with the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: Arc<SourceFile>,
    pub(crate) range: Range<usize>,
}

impl Place {
    /// The range is cut down to whole characters of the file, whatever it was.
    pub fn new(file: &Arc<SourceFile>, range: Range<usize>) -> Place {
        let start = file.text.floor_char_boundary(range.start);
        let end = file.text.floor_char_boundary(range.end).max(start);
        Place { file: Arc::clone(file), range: start..end }
    }

    /// A line without its indentation.
    pub fn whole_line(file: &Arc<SourceFile>, line: u32) -> Place {
        let start = file.line_range(line).map_or(file.text.len(), |range| range.start);
        let text = file.line(line);
        Place::new(file, start + text.len() - text.trim_start().len()..start + text.len())
    }

    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    pub fn text(&self) -> &str {
        &self.file.text[self.range.clone()]
    }

    pub fn line(&self) -> u32 {
        self.file.line_of(self.range.start)
    }

    /// In characters, from 1.
    pub fn column(&self) -> usize {
        let line_start = self.file.line_range(self.line()).map_or(0, |range| range.start);
        self.file.text[line_start..self.range.start].chars().count() + 1
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file.name, self.line(), self.column())
    }
}
