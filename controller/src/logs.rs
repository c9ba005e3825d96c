//! What `run` has to say: as text, or as lines of JSON for whatever collects a site's logs.

use std::io::Result;

use tactus_bytecode::Diagnostics;
use tracing::Level;

use crate::entries::{Entry, Kind};
use crate::terminal::{Standard, Terminal};

/// The programs' own text goes to standard output either way.
pub(crate) struct Log {
    standard: Standard,
    json: bool,
}

impl Log {
    pub fn new(json: bool) -> Log {
        if json {
            let lines = tracing_subscriber::fmt().json().flatten_event(true).with_target(false);
            _ = lines.with_writer(std::io::stderr).log_internal_errors(false).try_init();
        }
        Log { standard: Standard::default(), json }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    /// Why the controller has not started, or has not stopped well.
    pub fn failure(&mut self, why: &Diagnostics) {
        match self.json {
            true => tracing::error!(kind = "error", "{why}"),
            false => _ = self.standard.message(&why.to_string()),
        }
    }
}

impl Terminal for Log {
    fn text(&mut self, text: &str) -> Result<()> {
        self.standard.text(text)
    }

    fn message(&mut self, line: &str) -> Result<()> {
        if !self.json {
            return self.standard.message(line);
        }
        tracing::info!(kind = Kind::Notice.name(), "{line}");
        Ok(())
    }

    fn entry(&mut self, entry: &Entry) -> Result<()> {
        if !self.json {
            return self.standard.entry(entry);
        }
        let Entry { kind, priority, job, who, change: [old, new], idents, text, .. } = entry;
        let [user, old, new] = [who, old, new].map(|text| (*kind == Kind::Command).then_some(text.as_str()));
        let [ident1, ident2] = idents.each_ref().map(|ident| Some(ident.as_str()).filter(|it| !it.is_empty()));
        let text = text.trim_end();
        // A level is a constant of the place that logs at it.
        macro_rules! log_at {
            ($level:expr) => {
                tracing::event!($level, kind = kind.name(), priority, job, ident1, ident2, user, old, new, "{text}")
            };
        }
        match kind {
            Kind::Alarm => log_at!(Level::WARN),
            _ => log_at!(Level::INFO),
        }
        Ok(())
    }

    fn cursor(&mut self, x: i32, y: i32) -> Result<()> {
        self.standard.cursor(x, y)
    }

    fn flush(&mut self) -> Result<()> {
        self.standard.flush()
    }
}
