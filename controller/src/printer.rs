//! The thread that takes the journal's output to the terminal, to files and to serial ports, and that brings their answers.
//!
//! A terminal that has gone away is no reason to stop the plant, so failures to print are let pass.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossbeam_channel::Receiver;
use tactus_bytecode::diagnostic::printable;

use crate::controller::Controller;
use crate::journal::Output;
use crate::project::Stream;
use crate::streams::{Keyboard, StreamFiles};
use crate::terminal::{Terminal, cursor_to};

/// How often it looks up when nothing comes.
const TICK: Duration = Duration::from_millis(100);

struct Printer<'a, T> {
    controller: &'a Controller,
    terminal: T,
    files: StreamFiles,
    keyboards: BTreeMap<i32, Keyboard>,
}

/// Ends once `stopped` is set and all has been printed.
pub(crate) fn print(
    controller: &Controller,
    outputs: &Receiver<Output>,
    terminal: impl Terminal,
    stopped: &AtomicBool,
) {
    let mut printer = Printer { controller, terminal, files: StreamFiles::default(), keyboards: BTreeMap::new() };
    loop {
        let finishing = stopped.load(Ordering::Acquire);
        match outputs.recv_timeout(if finishing { Duration::ZERO } else { TICK }) {
            Ok(output) => printer.take(output),
            Err(_) if finishing => return controller.scanner.iter().for_each(|scanner| scanner.close_streams()),
            Err(_) => {}
        }
        if outputs.is_empty() {
            _ = printer.terminal.flush();
            printer.files.answer_postponed(controller);
            printer.keyboards.iter_mut().for_each(|(&stream, keyboard)| keyboard.answer(controller, stream));
        }
    }
}

impl<'a, T: Terminal> Printer<'a, T> {
    /// `None` is the operator, who also stands in for a port that is simulated.
    fn stream(&self, number: i32) -> Option<&'a Stream> {
        let is_real = |stream: &&Stream| matches!(stream, Stream::File(_)) || self.controller.scanner.is_some();
        self.controller.settings.streams.get(&number).filter(is_real)
    }

    fn send(&self, stream: i32, text: String) {
        if self.controller.scanner.as_ref().is_some_and(|scanner| !scanner.send(stream, text.into_bytes())) {
            self.controller.journal().lost += 1;
        }
    }

    fn take(&mut self, output: Output) {
        match output {
            Output::Text { stream, text, .. } => match self.stream(stream) {
                Some(Stream::File(path)) => self.files.append(self.controller, stream, path, &text),
                Some(Stream::Port { crlf, .. }) => {
                    self.send(stream, if *crlf { text.replace('\n', "\r\n") } else { text })
                }
                None => {
                    _ = self.terminal.text(&printable(&text.replace(['\r', '\x07', '\0'], "").replace('\x0c', "\n")))
                }
            },
            Output::Cursor { stream, x, y } => match self.stream(stream) {
                Some(Stream::File(_)) => {}
                Some(Stream::Port { .. }) => self.send(stream, cursor_to(x, y)),
                None => _ = self.terminal.cursor(x, y),
            },
            Output::Question { stream, job } => {
                self.keyboards.values_mut().for_each(|keyboard| keyboard.forget(job));
                match self.stream(stream) {
                    Some(Stream::File(path)) => self.files.answer(self.controller, stream, path, job),
                    Some(Stream::Port { .. }) => self.keyboards.entry(stream).or_default().ask(job),
                    None => {
                        _ = self.terminal.message(&format!("job {job} waits for an answer: tactus answer {job} TEXT"))
                    }
                }
            }
            Output::Received { stream, bytes } => self.keyboards.entry(stream).or_default().receive(&bytes),
            Output::Entry(entry) => _ = self.terminal.entry(&entry),
        }
    }
}
