//! `alarms`, `ack`, `shelve` and `unshelve`.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde_json::{Value as Json, json};
use tactus_bytecode::Diagnostics;
use tactus_vm::Millis;
use tactus_vm::plant::TagNames;

use super::window::Window;
use super::{Outcome, Reply, counted, table};
use crate::alarms::{Alarm, Alarms, Cause, Shelf};
use crate::controller::Controller;
use crate::entries::Kind;
use crate::time::{parse_duration, show_wall_clock};

const LONGEST_SHELF: Millis = Millis(24 * 3_600_000);
const LONGEST_REASON: usize = 200;

pub(super) fn shelf_time(text: &str) -> Result<Millis, String> {
    let length = Some(parse_duration(text)?).filter(|length| (Millis(1)..=LONGEST_SHELF).contains(length));
    length.ok_or_else(|| "an alarm is shelved for some time, and for 24h at most".to_owned())
}

/// Each word is an alarm's number or tag, or `all` if that `may_be`.
fn find(alarms: &Alarms, words: &[String], tags: &TagNames, may_be_all: bool) -> Result<BTreeSet<u64>, Diagnostics> {
    let find = |word: &String| match (word.parse().ok().filter(|&id| alarms.get(id).is_some()), tags.find(word)) {
        _ if may_be_all && word.eq_ignore_ascii_case("all") => Ok(alarms.iter().map(|(id, _)| id).collect()),
        (Some(id), _) => Ok(vec![id]),
        (_, Some(tag)) if let Some(id) = alarms.id_of(&Cause::Tag(tag)) => Ok(vec![id]),
        _ => Err(format!("`{word}` is not the number or the tag of an alarm; `alarms` lists them").into()),
    };
    Ok(words.iter().map(find).collect::<Result<Vec<Vec<u64>>, Diagnostics>>()?.into_iter().flatten().collect())
}

/// For the audit trail.
fn listed(alarms: &Alarms, ids: &BTreeSet<u64>) -> String {
    let each = ids.iter().filter_map(|&id| Some(format!("alarm {id}, {:.200}", alarms.get(id)?.text)));
    each.collect::<Vec<String>>().join("; ")
}

fn describe(id: u64, alarm: &Alarm, now: Millis, tags: &TagNames) -> ([String; 5], Json) {
    let job = if let Cause::Event(job, _) = alarm.cause { job } else { None };
    let tag = if let Cause::Tag(tag) = alarm.cause { Some(tags.name(tag)) } else { None };
    let returned = !alarm.active && !matches!(alarm.cause, Cause::Event(..));
    // In whole seconds, rounded up.
    let left = |shelf: &Shelf| Millis(((shelf.until - now).0.max(0) + 999) / 1_000 * 1_000);
    let state = match (&alarm.shelf, alarm.active, alarm.acknowledged) {
        (Some(shelf), ..) => format!("shelved by {}, for {} more", shelf.who, left(shelf)),
        (_, true, false) => "ACTIVE".to_owned(),
        (_, true, true) => "active, acknowledged".to_owned(),
        _ => if returned { "returned" } else { "NEW" }.to_owned(),
    };
    let shelf = alarm.shelf.as_ref().map(|it| json!({ "left_ms": left(it).0, "user": it.who, "reason": it.reason }));
    let whose = job.map(|job| format!("job {job}: ")).unwrap_or_default();
    let times = if alarm.times > 1 { format!(" ({} times)", alarm.times) } else { String::new() };
    let time = show_wall_clock(alarm.at.local);
    let json = json!({
        "id": id, "time": time, "priority": alarm.priority, "job": job.map(|job| job.0), "text": alarm.text,
        "times": alarm.times, "active": alarm.active, "acknowledged": alarm.acknowledged, "returned": returned,
        "tag": tag, "shelved": shelf,
    });
    ([id.to_string(), time, alarm.priority.to_string(), state, format!("{whose}{}{times}", alarm.text)], json)
}

impl Controller {
    /// Those that need someone first, and of them the most urgent and the newest.
    pub(super) fn alarms(&self, only_shelved: bool, window: Window) -> Reply {
        self.some_alarms(|alarm| !only_shelved || alarm.shelf.is_some(), window)
    }

    /// As `alarms --json` has them.
    pub fn alarms_from(&self, priority: u8, most: usize) -> Json {
        self.some_alarms(|alarm| alarm.priority >= priority, Window::default().or_limit(most)).json
    }

    fn some_alarms(&self, is_wanted: impl Fn(&Alarm) -> bool, window: Window) -> Reply {
        let (now, tags, journal) = (self.now().elapsed, self.names().tags, self.journal());
        let mut all: Vec<(u64, &Alarm)> = journal.alarms.iter().filter(|(_, it)| is_wanted(it)).collect();
        all.sort_by_key(|(_, it)| (it.shelf.is_some(), it.acknowledged, Reverse(it.priority), Reverse(it.at.elapsed)));
        let described = window.of(&all).iter().map(|(id, alarm)| describe(*id, alarm, now, &tags));
        let (rows, json): (Vec<_>, Vec<Json>) = described.unzip();
        let text = match all.is_empty() {
            true => "no alarms".to_owned(),
            false => table(["ALARM", "TIME", "PRIORITY", "STATE", "TEXT"], rows.into_iter()) + &window.note(&all),
        };
        Reply::new(text, json!({ "alarms": json, "total": all.len() }))
    }

    pub(super) fn acknowledge(&self, named: &[String]) -> Outcome {
        let (tags, all, alarms) = (self.names().tags, ["all".to_owned()], &mut self.journal().alarms);
        let mut ids = find(alarms, if named.is_empty() { &all } else { named }, &tags, true)?;
        ids.retain(|&id| alarms.get(id).is_some_and(|alarm| !alarm.acknowledged));
        let change = [format!("not acknowledged: {}", listed(alarms, &ids)), "acknowledged".to_owned()];
        ids.iter().for_each(|&id| alarms.acknowledge(id));
        let text = format!("{} acknowledged", counted(ids.len(), "alarm"));
        Ok(Reply::new(text, json!({ "acknowledged": ids })).changing(change))
    }

    pub(super) fn shelve(&self, named: &[String], length: Millis, reason: &str, who: &str) -> Outcome {
        if reason.chars().count() > LONGEST_REASON {
            return Err(format!("a reason has at most {LONGEST_REASON} characters").into());
        }
        let (tags, until) = (self.names().tags, self.now().elapsed + length);
        let (ids, old) = {
            let alarms = &mut self.journal().alarms;
            let ids = find(alarms, named, &tags, false)?;
            ids.iter()
                .for_each(|&id| alarms.shelve(id, Shelf { until, who: who.to_owned(), reason: reason.to_owned() }));
            (ids.clone(), listed(alarms, &ids))
        };
        self.link.with(move |core| core.wake_at = core.wake_at.into_iter().chain([until]).min());
        let text = format!("{} shelved for {length}", counted(ids.len(), "alarm"));
        Ok(Reply::new(text, json!({ "shelved": ids })).changing([old, format!("shelved for {length}")]))
    }

    pub(super) fn unshelve(&self, named: &[String]) -> Outcome {
        let (tags, alarms) = (self.names().tags, &mut self.journal().alarms);
        let mut ids = find(alarms, named, &tags, true)?;
        ids.retain(|&id| alarms.get(id).is_some_and(|alarm| alarm.shelf.is_some()));
        if ids.is_empty() {
            return Err("no such alarm is shelved; `alarms --shelved` lists them".into());
        }
        let change = [format!("shelved: {}", listed(alarms, &ids)), "not shelved".to_owned()];
        ids.iter().for_each(|&id| alarms.unshelve(id));
        Ok(Reply::new(format!("{} unshelved", counted(ids.len(), "alarm")), json!({ "unshelved": ids }))
            .changing(change))
    }

    /// Says whether a shelf's time had come.
    pub fn end_shelves(&self) -> bool {
        let Some(due) = self.journal().alarms.next_unshelving() else { return false };
        let (now, mut journal) = (self.now(), self.journal());
        if due <= now.elapsed {
            for (id, text) in journal.alarms.end_shelves(now.elapsed) {
                journal.say(now, Kind::Notice, &format!("alarm {id} is no longer shelved: {text}"));
            }
        }
        due <= now.elapsed
    }
}
