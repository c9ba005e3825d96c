//! Between bytes and the protocol's positions, whose columns count UTF-16 units.

use lsp_types::{Position, Range};
use tactus_bytecode::SourceFile;

pub(crate) fn offset(file: &SourceFile, Position { line, character }: Position) -> usize {
    let Some(bytes) = file.line_range(line.saturating_add(1)) else { return file.text.len() };
    let (text, mut units) = (file.text[bytes.clone()].trim_end_matches('\n'), 0);
    let found = text.char_indices().find(|(_, c)| {
        units += c.len_utf16();
        units > character as usize
    });
    bytes.start + found.map_or(text.len(), |(at, _)| at)
}

fn position(file: &SourceFile, offset: usize) -> Position {
    let line = file.line_of(offset);
    let start = file.line_range(line).map_or(offset, |bytes| bytes.start);
    Position::new(line - 1, file.text[start..offset].encode_utf16().count() as u32)
}

pub(crate) fn range(file: &SourceFile, bytes: std::ops::Range<usize>) -> Range {
    Range::new(position(file, bytes.start), position(file, bytes.end))
}
