//! How far a long simulation has got. It shows only on a terminal, and only while nothing else is being printed.

use std::io::Result;
use std::time::{Duration, Instant};

use indicatif::{FormattedDuration, ProgressBar, ProgressFinish, ProgressStyle};
use tactus_controller::{Standard, Terminal};

const AFTER: Duration = Duration::from_secs(1);
const EVERY: Duration = Duration::from_millis(200);

pub struct WithProgress {
    terminal: Standard,
    /// The last beat, if that is known.
    last: Option<u64>,
    bar: Option<ProgressBar>,
    /// When it is next drawn: never, while a line of text is open on the screen.
    due: Option<Instant>,
    shows_text: bool,
}

impl WithProgress {
    pub fn until(last: Option<u64>) -> WithProgress {
        let shows_text = std::io::IsTerminal::is_terminal(&std::io::stdout());
        WithProgress { terminal: Standard::default(), last, bar: None, due: Some(Instant::now() + AFTER), shows_text }
    }

    fn make_way(&mut self, ends_line: bool) -> &mut Standard {
        (self.bar, self.due) = (None, ends_line.then(|| Instant::now() + AFTER));
        &mut self.terminal
    }

    fn new_bar(last: Option<u64>) -> ProgressBar {
        let (bar, template) = match last {
            Some(last) => (ProgressBar::new(last), "{bar:30} beat {pos} of {len}, {msg} of plant time, {eta} to go"),
            None => (ProgressBar::no_length(), "beat {pos}, {msg} of plant time; Ctrl-C stops it"),
        };
        bar.with_style(ProgressStyle::with_template(template).expect("it is valid"))
            .with_finish(ProgressFinish::AndClear)
    }
}

impl Terminal for WithProgress {
    fn text(&mut self, text: &str) -> Result<()> {
        if self.shows_text && !text.is_empty() {
            self.make_way(text.ends_with('\n'));
        }
        self.terminal.text(text)
    }

    fn message(&mut self, line: &str) -> Result<()> {
        self.make_way(true).message(line)
    }

    fn cursor(&mut self, x: i32, y: i32) -> Result<()> {
        self.make_way(false).cursor(x, y)
    }

    fn flush(&mut self) -> Result<()> {
        self.bar = None;
        self.terminal.flush()
    }

    fn progress(&mut self, beats: u64, elapsed: Duration) {
        if self.due.is_some_and(|due| due <= Instant::now()) {
            let bar = self.bar.get_or_insert_with(|| WithProgress::new_bar(self.last).with_position(beats));
            bar.set_message(FormattedDuration(elapsed).to_string());
            bar.set_position(beats);
            self.due = Some(Instant::now() + EVERY);
        }
    }
}
