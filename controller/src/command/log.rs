//! `log`: the records, filtered, as text, JSON or CSV.

use std::sync::Arc;

use jiff::civil::DateTime;
use serde_json::{Value as Json, json};
use tactus_bytecode::diagnostic::printable;
use tactus_bytecode::{Diagnostic, tag_key};
use tactus_vm::{JobNo, Millis};

use super::syntax::job_number;
use super::{Outcome, Reply};
use crate::controller::Controller;
use crate::entries::{Entry, Kind};
use crate::sheet::inert;
use crate::time::{parse_duration, show_wall_clock, wall_clock};

const USUALLY_SHOWN: usize = 50;
/// In one reply.
const MOST_ENTRIES: usize = 100_000;
const MOST_BYTES: usize = 32 << 20;

#[derive(Clone, Debug, clap::Args)]
pub struct Filter {
    /// Only entries with this in their text or their job's idents, in any letter case
    text: Option<String>,
    /// Only the last N [default: 50, or all with --since or --csv]
    #[arg(long, value_name = "N")]
    last: Option<usize>,
    /// Only these kinds [default: all but reports]
    #[arg(long, value_delimiter = ',', ignore_case = true)]
    kind: Vec<Kind>,
    /// Only this job's
    #[arg(long, value_parser = job_number)]
    job: Option<JobNo>,
    /// Only this user's commands
    #[arg(long)]
    user: Option<String>,
    /// Only from this priority up
    #[arg(long)]
    priority: Option<u8>,
    /// From this time, as 2030-01-31 or 2030-01-31T06:00, or from so long ago, as 8h
    #[arg(long, value_name = "TIME", value_parser = time)]
    since: Option<Time>,
    /// Up to this time, written likewise
    #[arg(long, value_name = "TIME", value_parser = time)]
    until: Option<Time>,
    /// Only entries after the one with this id
    #[arg(long, value_name = "ID", value_parser = clap::value_parser!(i64).range(0..i64::MAX))]
    after: Option<i64>,
    /// Only entries before the one with this id
    #[arg(long, value_name = "ID", value_parser = clap::value_parser!(i64).range(0..))]
    before: Option<i64>,
    /// Print CSV, with each command's old and new values
    #[arg(long)]
    csv: bool,
}

#[derive(Clone, Copy, Debug)]
enum Time {
    At(Millis),
    Ago(Millis),
}

fn time(text: &str) -> Result<Time, String> {
    // A bare 06:00 is a duration to the parser, and a time of day to a person.
    let ago = || parse_duration(text).ok().filter(|_| !text.contains(':')).map(Time::Ago);
    let at = text.parse::<DateTime>().ok().map(|at| Time::At(wall_clock(at)));
    at.or_else(ago).ok_or_else(|| "give a date as 2030-01-31, a time as 2030-01-31T06:00, or an age as 8h".to_owned())
}

impl Filter {
    /// All but its kinds and its times.
    fn admits(&self, entry: &Entry, wanted: &[String]) -> bool {
        let is_by = |user: &String| entry.who.split('@').next().is_some_and(|name| name.eq_ignore_ascii_case(user));
        let texts = entry.idents.iter().chain(&entry.change).chain([&entry.text]);
        self.job.is_none_or(|job| entry.job == Some(job.0))
            && self.user.as_ref().is_none_or(is_by)
            && self.priority.is_none_or(|least| entry.priority >= least)
            && (wanted.is_empty()
                || texts.map(|text| text.to_lowercase()).any(|text| wanted.iter().any(|it| text.contains(it))))
    }
}

fn as_csv(entries: &[(i64, Arc<Entry>)]) -> Result<String, Box<dyn std::error::Error>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record([
        "time", "kind", "priority", "job", "stream", "ident1", "ident2", "user", "old", "new", "text",
    ])?;
    for (_, entry) in entries {
        let Entry { time, kind, priority, job, idents: [first, second], stream, who, change: [old, new], text } =
            &**entry;
        let numbers = [Some((*priority).into()), job.map(i64::from), stream.map(i64::from)];
        let numbers = numbers.map(|number| number.map(|number| number.to_string()).unwrap_or_default());
        let texts = [first, second, who, old, new, text]
            .map(|text| if text.parse::<f64>().is_ok_and(f64::is_finite) { text.clone() } else { inert(text) });
        writer.write_record([show_wall_clock(*time), kind.name().to_owned()].iter().chain(&numbers).chain(&texts))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

impl Controller {
    pub(super) fn log(&self, filter: &Filter) -> Outcome {
        let now = self.now().local;
        let moment = |time: Time| match time {
            Time::At(time) => time,
            Time::Ago(age) => now - age,
        };
        let times = filter.since.map_or(Millis(i64::MIN), moment)..=filter.until.map_or(Millis(i64::MAX), moment);
        let is_wanted =
            |kind: &Kind| if filter.kind.is_empty() { *kind != Kind::Report } else { filter.kind.contains(kind) };
        let kinds: Vec<Kind> = Kind::ALL.into_iter().filter(is_wanted).collect();
        let wanted =
            filter.last.unwrap_or(if filter.csv || filter.since.is_some() { usize::MAX } else { USUALLY_SHOWN });

        // A tag is named in commands as it was typed, and in alarms as the plant file spells it.
        let tags = self.names().tags;
        let spellings = filter.text.iter().flat_map(|text| {
            let others = tags.find(text).map(|tag| [tags.name(tag).to_owned(), tag_key(text)]);
            others.into_iter().flatten().chain([text.clone()])
        });
        let (mut found, mut bytes, texts) =
            (Vec::new(), 0, spellings.map(|it| it.to_lowercase()).collect::<Vec<String>>());
        let ids = filter.after.map_or(0, |id| id + 1)..=filter.before.map_or(i64::MAX, |id| id - 1);
        let mut take = |(id, entry): (i64, Arc<Entry>)| {
            let fits = ids.contains(&id) && kinds.contains(&entry.kind) && times.contains(&entry.time);
            if found.len() < wanted && fits && filter.admits(&entry, &texts) {
                bytes += entry.size();
                found.push((id, entry));
            }
            found.len() < wanted.min(MOST_ENTRIES + 1) && bytes <= MOST_BYTES
        };
        let (in_memory, last_id, last_stored) = {
            let entries = &self.journal().entries;
            (entries.list.clone(), entries.last_id(), entries.last_stored)
        };
        let mut unread = None;
        if (0..=last_id).rev().zip(in_memory.into_iter().rev()).all(&mut take)
            && let Some((keeper, last)) = self.keeper.as_ref().zip(last_stored).filter(|(_, last)| last >= ids.start())
        {
            unread = keeper.entries(*ids.start()..=last.min(*ids.end()), &kinds, &times, take).err();
        }
        let unread = unread.map(|why| format!("earlier entries cannot be read: {why}"));
        if found.len() > MOST_ENTRIES || bytes > MOST_BYTES {
            let error = Diagnostic::error(format!("that is over {MOST_ENTRIES} entries or {} MiB", MOST_BYTES >> 20));
            return Err(error.hint("take it in parts, with --since and --until").into());
        }
        found.reverse();
        if filter.csv {
            let csv = unread.map_or_else(|| as_csv(&found).map_err(|why| why.to_string()), Err)?;
            return Ok(Reply::new(csv.clone(), json!({ "csv": csv })));
        }
        let lines: Vec<String> =
            unread.iter().cloned().chain(found.iter().map(|(_, entry)| entry.to_string())).collect();
        let entries: Vec<Json> = found.iter().map(|(id, entry)| entry.json(*id)).collect();
        Ok(Reply::new(
            printable(&lines.join("\n")),
            json!({ "entries": entries, "last_entry": last_id, "warning": unread }),
        ))
    }
}
