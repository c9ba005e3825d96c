//! Standard input and output. lsp-server's own ends at a message that it cannot read, and does not show what is waiting.

use std::io::{BufRead, Read};

use crossbeam_channel::unbounded;
use lsp_server::{Connection, Message};

/// Several times the largest source.
const LARGEST: u64 = 256 << 20;

/// Nothing at the end, or where it is no longer known where a message begins.
fn body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut body) = (None, Vec::new());
    for line in input.take(LARGEST).lines() {
        match line.ok()?.to_ascii_lowercase().trim_end() {
            "" => break,
            header => length = header.strip_prefix("content-length:").map_or(length, |it| it.trim().parse().ok()),
        }
    }
    input.take(length.filter(|&length| length <= LARGEST)?).read_to_end(&mut body).ok()?;
    Some(body)
}

/// With the thread that writes, which ends when the connection is dropped.
pub(crate) fn connect() -> (Connection, std::thread::JoinHandle<std::io::Result<()>>) {
    let ((sender, outgoing), (incoming, receiver)) = (unbounded::<Message>(), unbounded());
    std::thread::spawn(move || {
        while let Some(body) = body(&mut std::io::stdin().lock()) {
            match serde_json::from_slice(&body) {
                Ok(message) => _ = incoming.send(message),
                Err(why) => eprintln!("warning: a message from the editor cannot be read, and is passed over: {why}"),
            }
        }
    });
    let writer = std::thread::spawn(move || outgoing.iter().try_for_each(|it| it.write(&mut std::io::stdout().lock())));
    (Connection { sender, receiver }, writer)
}
