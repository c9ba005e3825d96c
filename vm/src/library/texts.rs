//! Places in a text, counted in characters from 1.

use std::ops::Range;

const CONTROLS: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB \
                        ESC FS GS RS US SP";

/// The bytes before so many characters, or all.
fn after(text: &str, characters: i64) -> usize {
    text.char_indices().nth(characters.max(0) as usize).map_or(text.len(), |(at, _)| at)
}

/// The bytes of the characters from `first` to `last` that there are. With none, it is empty and just before `first`.
pub(super) fn range(text: &str, first: i64, last: i64) -> Range<usize> {
    let start = after(text, first.saturating_sub(1));
    start..after(text, last).max(start)
}

/// Of the first `wanted` at `from` or later, or 0.
pub(super) fn position(text: &str, wanted: &str, from: i64) -> usize {
    let start = after(text, from.saturating_sub(1));
    let found = text[start..].find(wanted).filter(|_| from <= 1 || start < text.len());
    found.map_or(0, |at| text[..start + at].chars().count() + 1)
}

/// Of one character, or of the name of one that cannot be printed.
pub(super) fn ordinal(text: &str) -> Option<u32> {
    let mut characters = text.chars();
    match (characters.next()?, characters.next()) {
        (only, None) => Some(only.into()),
        _ if text.eq_ignore_ascii_case("DEL") => Some(127),
        _ => CONTROLS.split(' ').position(|name| name.eq_ignore_ascii_case(text)).map(|code| code as u32),
    }
}
