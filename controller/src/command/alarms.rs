//! `alarms` and `ack`.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::{Outcome, Reply, counted, table};
use crate::alarms::{Alarm, Cause};
use crate::controller::Controller;
use crate::time::show_wall_clock;

fn describe(id: u64, alarm: &Alarm) -> ([String; 5], Json) {
    let job = if let Cause::Event(job, _) = alarm.cause { job } else { None };
    let state = match (alarm.active, alarm.acknowledged, &alarm.cause) {
        (true, false, _) => "ACTIVE",
        (true, true, _) => "active, acknowledged",
        (false, _, Cause::Tag(_) | Cause::Device(_) | Cause::Store) => "returned",
        (false, _, _) => "NEW",
    };
    let whose = job.map(|job| format!("job {job}: ")).unwrap_or_default();
    let times = if alarm.times > 1 { format!(" ({} times)", alarm.times) } else { String::new() };
    let time = show_wall_clock(alarm.at.local);
    let json = json!({
        "id": id, "time": time, "priority": alarm.priority, "job": job.map(|job| job.0), "text": alarm.text,
        "times": alarm.times, "active": alarm.active, "acknowledged": alarm.acknowledged,
    });
    (
        [id.to_string(), time, alarm.priority.to_string(), state.to_owned(), format!("{whose}{}{times}", alarm.text)],
        json,
    )
}

impl Controller {
    /// Those that need someone first, and of them the most urgent.
    pub(super) fn alarms(&self) -> Reply {
        let journal = self.journal();
        let mut alarms: Vec<(u64, &Alarm)> = journal.alarms.iter().collect();
        alarms.sort_by_key(|(_, alarm)| (alarm.acknowledged, Reverse(alarm.priority)));
        let (rows, json): (Vec<_>, Vec<Json>) = alarms.into_iter().map(|(id, alarm)| describe(id, alarm)).unzip();
        let text = match rows.is_empty() {
            true => "no alarms".to_owned(),
            false => table(["ALARM", "TIME", "PRIORITY", "STATE", "TEXT"], rows.into_iter()),
        };
        Reply::new(text, json!({ "alarms": json }))
    }

    pub(super) fn acknowledge(&self, named: &[String]) -> Outcome {
        let (tags, all) = (self.names().tags, ["all".to_owned()]);
        let (mut journal, mut ids) = (self.journal(), BTreeSet::new());
        for word in if named.is_empty() { &all } else { named } {
            let (tag, is_all) = (tags.find(word).map(Cause::Tag), word.eq_ignore_ascii_case("all"));
            let meant =
                |(id, alarm): &(u64, &Alarm)| is_all || word.parse() == Ok(*id) || Some(&alarm.cause) == tag.as_ref();
            let meant: Vec<(u64, &Alarm)> = journal.alarms.iter().filter(meant).collect();
            if meant.is_empty() && !is_all {
                return Err(format!("`{word}` is not the number or the tag of an alarm; `alarms` lists them").into());
            }
            ids.extend(meant.into_iter().filter(|(_, alarm)| !alarm.acknowledged).map(|(id, _)| id));
        }
        let meant = journal.alarms.iter().filter(|(id, _)| ids.contains(id));
        let old: Vec<String> = meant.map(|(id, alarm)| format!("alarm {id}, {:.200}", alarm.text)).collect();
        let change = [format!("not acknowledged: {}", old.join("; ")), "acknowledged".to_owned()];
        ids.iter().for_each(|&id| journal.alarms.acknowledge(id));
        Ok(Reply::new(format!("{} acknowledged", counted(ids.len(), "alarm")), json!({ "acknowledged": ids }))
            .changing(change))
    }
}
