//! What a load will do, for the engineer who has to decide on it.

use std::fmt;

use serde::Serialize;
use tactus_vm::JobNo;

/// Lines of one part that are printed. JSON has them all.
const LINES_SHOWN: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Plan {
    /// Sequences.
    pub added: Vec<String>,
    pub changed: Vec<String>,
    pub removed: Vec<String>,
    /// Nets, and their variables.
    pub nets: Vec<String>,
    /// PLISTs, fields and instances.
    pub layout: Vec<String>,
    pub items: Vec<ItemChange>,
    pub items_not_listed: usize,
    pub tags: Vec<String>,
    pub jobs: Vec<JobEffect>,
    pub warnings: Vec<String>,
    /// The load is for later, when the jobs will have moved on.
    #[serde(skip)]
    pub(crate) waits: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct ItemChange {
    pub name: String,
    /// Its live value. A new item has none.
    pub old: Option<String>,
    pub new: String,
    /// Its old initial value, if a job or an operator had changed it since.
    pub moved_from: Option<String>,
}

/// One thing that happens to some jobs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct JobEffect {
    pub jobs: Vec<u32>,
    pub effect: String,
}

/// As `job 4` or `jobs 1-3, 7`.
pub fn job_ranges(jobs: impl IntoIterator<Item = JobNo>) -> String {
    let jobs: Vec<u32> = jobs.into_iter().map(|job| job.0).collect();
    let ranges = jobs.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, _, .., last] => format!("{first}-{last}"),
        _ => run.iter().map(u32::to_string).collect::<Vec<String>>().join(", "),
    });
    format!("{} {}", if jobs.len() == 1 { "job" } else { "jobs" }, ranges.collect::<Vec<String>>().join(", "))
}

fn part(f: &mut fmt::Formatter<'_>, title: &str, lines: impl Iterator<Item = String>, more: usize) -> fmt::Result {
    let lines: Vec<String> = lines.collect();
    if !lines.is_empty() {
        writeln!(f, "{title}")?;
    }
    lines.iter().take(LINES_SHOWN).try_for_each(|line| writeln!(f, "  {line}"))?;
    match lines.len().saturating_sub(LINES_SHOWN) + more {
        0 => Ok(()),
        more => writeln!(f, "  and {more} more"),
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = [("changed", &self.changed), ("added  ", &self.added), ("removed", &self.removed)];
        part(
            f,
            "Code",
            code.iter().flat_map(|(verb, names)| names.iter().map(move |name| format!("{verb}  {name}"))),
            0,
        )?;

        part(f, "Nets", self.nets.iter().cloned(), 0)?;
        let width = self.items.iter().take(LINES_SHOWN).map(|item| item.name.len()).max().unwrap_or(0);
        let items = self.items.iter().map(|ItemChange { name, old, new, moved_from }| {
            let moved =
                moved_from.as_ref().map(|initial| format!("   ! it had been changed from {initial} while running"));
            format!("{name:width$}  {} -> {new}{}", old.as_deref().unwrap_or("(new)"), moved.unwrap_or_default())
        });
        part(f, "Data", self.layout.iter().cloned().chain(items), self.items_not_listed)?;
        part(f, "Plant", self.tags.iter().cloned(), 0)?;
        let jobs = self
            .jobs
            .iter()
            .map(|each| format!("{}: {}", job_ranges(each.jobs.iter().copied().map(JobNo)), each.effect));
        part(f, if self.waits { "Jobs, if they were still where they are now" } else { "Jobs" }, jobs, 0)?;
        part(f, "Take care", self.warnings.iter().cloned(), 0)
    }
}
