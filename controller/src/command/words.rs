//! Between a command's line and its words.
//!
//! Spaces separate words, but not inside double quotes or parentheses. A word that is wholly in double
//! quotes loses them, and in it `\"`, `\\` and `\n` are a quote, a backslash and a new line.

/// For these the third word is the rest of the line.
const ENDING_IN_TEXT: [&str; 3] = ["answer", "set", "force"];

/// The position of the first character outside quotes and parentheses for which `ends` is true.
pub(crate) fn find_outside(text: &str, ends: impl Fn(char) -> bool) -> Option<usize> {
    let (mut quoted, mut escaped, mut depth) = (false, false, 0_usize);
    for (at, c) in text.char_indices() {
        match c {
            _ if std::mem::take(&mut escaped) => {}
            '\\' if quoted => escaped = true,
            '"' => quoted = !quoted,
            _ if quoted => {}
            _ if depth == 0 && ends(c) => return Some(at),
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    None
}

/// The first word as it is written, and the rest.
pub(crate) fn first_word(line: &str) -> (&str, &str) {
    let line = line.trim();
    let (word, rest) = line.split_at(find_outside(line, char::is_whitespace).unwrap_or(line.len()));
    (word, rest.trim_start())
}

/// The parts between commas, trimmed. There are none in an empty text.
pub(crate) fn list(mut text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    while let Some(comma) = find_outside(text, |c| c == ',') {
        parts.push(text[..comma].trim());
        text = &text[comma + 1..];
    }
    parts.extend(Some(text.trim()).filter(|last| !last.is_empty() || !parts.is_empty()));
    parts
}

/// What is inside the quotes, if the word is one quoted text.
pub(crate) fn quoted_text(word: &str) -> Option<String> {
    let (mut text, mut rest) = (String::new(), word.strip_prefix('"')?.chars());
    loop {
        match rest.next()? {
            '"' => return rest.next().is_none().then_some(text),
            '\\' => match rest.next()? {
                'n' => text.push('\n'),
                c @ ('"' | '\\') => text.push(c),
                c => text.extend(['\\', c]),
            },
            c => text.push(c),
        }
    }
}

pub(crate) fn unquote(word: &str) -> String {
    quoted_text(word).unwrap_or_else(|| word.to_owned())
}

pub(crate) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

pub(crate) fn split(mut line: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    while !line.trim().is_empty() {
        let operands = words.iter().filter(|word| !word.starts_with("--")).count();
        if operands == 2 && ENDING_IN_TEXT.contains(&words[0].as_str()) {
            let text = line.trim();
            let before_json = text.strip_suffix(" --json");
            words.extend(before_json.map(|_| "--json".to_owned()));
            words.extend(["--".to_owned(), unquote(before_json.unwrap_or(text).trim_end())]);
            break;
        }
        let (word, rest) = first_word(line);
        words.push(if words.is_empty() { word.to_lowercase() } else { unquote(word) });
        line = rest;
    }
    words
}

/// The line for the words that a shell has given.
pub fn line_of(words: &[String]) -> String {
    let word =
        |word: &String| match word.is_empty() || first_word(&format!("{word} .")).0 != word || word.starts_with('"') {
            true => quote(word),
            false => word.clone(),
        };
    match words {
        [command, operand, text @ ..] if ENDING_IN_TEXT.contains(&command.as_str()) && !text.is_empty() => {
            let text = text.strip_prefix(&["--".to_owned()]).unwrap_or(text).join(" ");
            let plain =
                text.trim() == text && !text.is_empty() && !text.contains(['"', '\n']) && !text.ends_with(" --json");
            format!("{command} {} {}", word(operand), if plain { text } else { quote(&text) })
        }
        _ => words.iter().map(word).collect::<Vec<String>>().join(" "),
    }
}
