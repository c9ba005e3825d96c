//! PRINT USING: items written into the fields of a format.

use std::ops::Range;

use tactus_bytecode::{DoubleOperation, Exception, limits};

use super::excerpt;
use crate::{Fault, Value};

const DIGIT_PLACES: &[u8] = b"#%*";

/// The first field that starts at `from` or later.
fn field(format: &str, from: usize) -> Option<Range<usize>> {
    let bytes = format.as_bytes();
    let is = |at: usize, any: &[u8]| bytes.get(at).is_some_and(|byte| any.contains(byte));
    let first = (from..bytes.len()).find(|&at| is(at, b"#%*") && (is(at, b"#") || is(at + 1, b"#%*,.")))?;
    let has_point = first > from && is(first - 1, b".");
    let (mut start, mut end, mut past_point) = (first - usize::from(has_point), first, has_point);
    while start > from && is(start - 1, b"+-$") {
        start -= 1;
    }
    start -= usize::from(start > from && is(start - 1, b"<>"));
    while is(end, if past_point { b"#" } else { DIGIT_PLACES })
        || (!past_point && is(end, b",.") && is(end + 1, DIGIT_PLACES))
    {
        past_point |= is(end, b".");
        end += 1;
    }
    let carets = bytes[end..].iter().take_while(|&&byte| byte == b'^').count();
    Some(start..end + if carets >= 3 { carets } else { 0 })
}

/// `None` if it does not fit.
fn number_in(field: &str, number: f64) -> Option<String> {
    let picture = field.trim_end_matches('^');
    let (whole, decimals) = picture.split_once('.').map_or((picture, 0), |(whole, decimals)| (whole, decimals.len()));
    let (carets, places) = (field.len() - picture.len(), whole.bytes().filter(|it| DIGIT_PLACES.contains(it)).count());
    let mut power = String::new();
    let mut digits = if carets > 0 {
        // Without a place for the sign, the first digit's is kept for it.
        let before = places.saturating_sub(usize::from(!whole.contains(['+', '-']) && (places > 1 || number < 0.0)));
        let scaled = format!("{:.*e}", (before + decimals).checked_sub(1)?, number.abs());
        let (digits, exponent) = scaled.split_once('e')?;
        let exponent = if number == 0.0 { 0 } else { exponent.parse::<i64>().ok()? + 1 - before as i64 };
        power = format!("E{exponent:+0width$}", width = carets - 1);
        let mut digits = digits.replace('.', "");
        digits.insert_str(before, if decimals > 0 { "." } else { "" });
        digits
    } else {
        format!("{:.decimals$}", DoubleOperation::Round.apply(number.abs(), decimals as f64))
    };
    let is_negative = number < 0.0 && digits.bytes().any(|digit| matches!(digit, b'1'..=b'9'));
    let sign = if is_negative {
        "-"
    } else if whole.contains('+') {
        "+"
    } else {
        ""
    };
    let mut before = digits.find('.').unwrap_or(digits.len());
    if whole.contains('%') {
        let zeros = places.saturating_sub(before + usize::from(is_negative && !whole.contains(['+', '-'])));
        digits.insert_str(0, &"0".repeat(zeros));
        before += zeros;
    }
    while whole.contains(',') && before > 3 {
        before -= 3;
        digits.insert(before, ',');
    }
    let front = format!("{sign}{}", if whole.contains('$') { "$" } else { "" });
    let (room, needed) = (picture.len().checked_sub(front.len())?, digits.len());
    let digits = if needed > room { digits.strip_prefix('0').filter(|rest| rest.starts_with('.'))? } else { &digits };
    let padding = (if whole.contains('*') { "*" } else { " " }).repeat(room.checked_sub(digits.len())?);
    (power.len() <= carets).then(|| format!("{padding}{front}{digits}{power}"))
}

fn text_in(field: &str, text: &str) -> Option<String> {
    let width = field.len();
    (text.chars().count() <= width).then(|| match field.as_bytes()[0] {
        b'<' => format!("{text:<width$}"),
        b'>' => format!("{text:>width$}"),
        _ => format!("{text:^width$}"),
    })
}

/// With more items than fields, the format is used again on a new line. An item that does not fit gives stars.
pub(super) fn format(text: &mut String, format: &str, items: &[Value]) -> Result<Option<Exception>, Fault> {
    let (mut at, mut mishap) = (0, None);
    // A width in `format!` has 16 bits.
    (format.len() < usize::from(u16::MAX)).then_some(()).ok_or(Exception::TextOverflow)?;
    for item in items {
        let range = match field(format, at) {
            Some(range) => range,
            None => {
                text.extend([&format[std::mem::take(&mut at)..], "\n"]);
                field(format, 0).ok_or_else(|| Fault::about(Exception::NoField, excerpt(format)))?
            }
        };
        let (before, field) = (&format[at..range.start], &format[range.clone()]);
        let filled = if let Value::Text(item) = item { text_in(field, item) } else { number_in(field, item.number()?) };
        mishap = mishap.or(filled.is_none().then_some(Exception::FieldTooShort));
        text.extend([before, &filled.unwrap_or_else(|| "*".repeat(field.len()))]);
        at = range.end;
        (text.len() <= limits::TEXT_BYTES).then_some(()).ok_or(Exception::TextOverflow)?;
    }
    text.push_str(&format[at..field(format, at).map_or(format.len(), |next| next.start)]);
    Ok(mishap)
}
