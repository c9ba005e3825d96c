//! Where a job is to be held. A breakpoint is on a statement and not on a line, as a load moves the lines.
//!
//! These types are part of format 1 of the store.

use serde::{Deserialize, Serialize};
use tactus_bytecode::{Line, Pc};

use crate::{Generation, Version};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Breakpoint {
    Label(String),
    Statement(Statement),
}

/// One statement of a sequence. In the version that it was set in, it is known by its place in the code. In any other
/// it is known by the text of its line, provided that there are as many such lines as there were.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statement {
    pub sequence: String,
    version: Generation,
    pc: u32,
    /// Empty if its module was built without its source.
    pub text: String,
    /// Which it is of the sequence's lines with that text, and how many they are.
    among: (usize, usize),
}

fn text_of(version: &Version, line: Line) -> &str {
    version.file(line).line(line.line).trim()
}

/// Each once, in the order of the source.
fn lines_with(text: &str, version: &Version) -> Vec<Line> {
    let all = version.sequence.lines.statements.iter().map(|&(_, line)| line);
    let mut alike: Vec<Line> = all.filter(|&line| text_of(version, line) == text).collect();
    alike.sort_unstable_by_key(|line| (line.file, line.line));
    alike.dedup();
    alike
}

impl Statement {
    /// The first on a line that `is_meant`.
    pub fn find(version: &Version, is_meant: impl Fn(&Line) -> bool) -> Option<Statement> {
        let &(pc, line) = version.sequence.lines.statements.iter().find(|(_, line)| is_meant(line))?;
        let (sequence, text) = (version.name().to_owned(), text_of(version, line).to_owned());
        let alike = lines_with(&text, version);
        let among = (alike.iter().position(|&other| other == line)?, alike.len());
        Some(Statement { sequence, version: version.generation, pc, text, among })
    }

    /// Where it is in a version, if it is there.
    pub fn line_in(&self, version: &Version) -> Option<Line> {
        if version.name() != self.sequence {
            return None;
        } else if version.generation == self.version {
            return version.sequence.lines.starting_at(Pc(self.pc));
        }
        let (alike, (which, count)) = (lines_with(&self.text, version), self.among);
        alike.get(which).copied().filter(|_| alike.len() == count && !self.text.is_empty())
    }

    /// As [`Statement::line_in`], but quick to say no: a job that has it asks this at every statement.
    pub(crate) fn is_on(&self, line: Line, version: &Version) -> bool {
        (version.generation == self.version || text_of(version, line) == self.text)
            && self.line_in(version) == Some(line)
    }
}
