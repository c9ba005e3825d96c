//! A plant in virtual time, inside another program.

use std::fmt;
use std::path::Path;

use tactus_bytecode::Diagnostics;
use tactus_controller::{Project, Sim, Terminal};

/// A plant in virtual time, with every device simulated. Its first beat is at 2000-01-01T00:00:00.
///
/// ```
/// let mut plant = tactus::Simulation::open("examples/sump")?;
/// plant.run(50)?;
/// plant.command("hold 1")?;
/// assert_eq!(plant.command("get JOB(1).STATE")?.text(), "HELD");
/// # Ok::<(), tactus::Error>(())
/// ```
pub struct Simulation(Sim<Collected>);

#[derive(Default)]
struct Collected {
    text: String,
    messages: Vec<String>,
}

impl Terminal for Collected {
    fn text(&mut self, text: &str) -> std::io::Result<()> {
        self.text.push_str(text);
        Ok(())
    }

    fn message(&mut self, line: &str) -> std::io::Result<()> {
        self.messages.push(line.to_owned());
        Ok(())
    }
}

impl Simulation {
    /// Loads a project's folder or one source file, and starts its jobs. No beat has run.
    pub fn open(path: impl AsRef<Path>) -> Result<Simulation, Error> {
        let project = Project::open(&path.as_ref().to_string_lossy()).map_err(Error)?;
        let clock = jiff::civil::date(2000, 1, 1).at(0, 0, 0, 0);
        Sim::new(&project, clock, Collected::default()).map(Simulation).map_err(Error)
    }

    /// Runs this many beats.
    pub fn run(&mut self, beats: u64) -> Result<(), Error> {
        self.0.run(beats).map_err(Error)
    }

    /// Carries out an operator's command between two beats. One that is refused has changed nothing.
    /// The files that it names are relative to the working folder.
    pub fn command(&mut self, line: &str) -> Result<Reply, Error> {
        self.0.command(line, "").map(Reply).map_err(Error)
    }

    /// The text that the programs have written since this was last called.
    pub fn take_text(&mut self) -> String {
        std::mem::take(&mut self.0.terminal.text)
    }

    /// The warnings, messages and alarms since this was last called.
    pub fn take_messages(&mut self) -> Vec<String> {
        std::mem::take(&mut self.0.terminal.messages)
    }
}

/// What a command says.
#[derive(Clone, Debug)]
pub struct Reply(tactus_controller::Reply);

impl Reply {
    /// As the shell prints it.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// As the shell prints it with `--json`.
    pub fn json(&self) -> String {
        self.0.json.to_string()
    }
}

/// Why something was refused. It displays as the shell prints it.
#[derive(Clone)]
pub struct Error(Diagnostics);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
