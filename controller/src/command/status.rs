//! `status`.

use std::path::Path;

use serde_json::json;

use super::{Reply, counted};
use crate::checkpoint::Stamp;
use crate::controller::Controller;
use crate::meter::Busiest;
use crate::state::project_name;
use crate::time::show_wall_clock;
use crate::timing::{Timing, show_microseconds};

impl Controller {
    pub fn status(&self) -> Reply {
        let loads = self.load_status();
        let paused = self.link.with(|core| core.paused.is_some());
        let (durable, problem) = self.keeper.as_ref().map(|it| (it.last_durable(), it.problem())).unwrap_or_default();
        let (beats, now, jobs, active, timing) = self.link.with(|core| {
            let machine = &core.machine;
            (machine.beats(), machine.now(), machine.jobs_in_use(), machine.active_jobs(), core.timing.clone())
        });
        let ([alarms, unacknowledged, shelved], most_urgent, last_entry) = {
            let journal = self.journal();
            let all = || journal.alarms.iter().map(|(_, alarm)| alarm);
            let calling = || all().filter(|alarm| alarm.calls());
            let counts = [all().count(), calling().count(), all().filter(|alarm| alarm.shelf.is_some()).count()];
            (counts, calling().map(|alarm| alarm.priority).max(), journal.entries.last_id())
        };
        let on_shelf = if shelved > 0 { format!(", {shelved} shelved") } else { String::new() };
        let (heartbeat, missed) = (self.settings.heartbeat, timing.as_ref().map_or(0, |timing| timing.missed_beats));
        let Busiest { lately, longest_phase } = timing.as_ref().map(|timing| timing.busiest).unwrap_or_default();
        let [beat, lateness, switch, errand, checkpoint] = timing.map_or([None; 5], |timing| {
            let Timing { beat, lateness, switch, errand, checkpoint, .. } = *timing;
            [beat, lateness, switch, errand, checkpoint].map(|durations| durations.percentiles())
        });

        let old = match loads.old_versions {
            0 => String::new(),
            count => format!("; {} still in use", counted(count, "old version")),
        };
        let lines = [
            (
                "PAUSED",
                paused.then(|| "after a warm restart: no job runs and no output moves until `resume`".to_owned()),
            ),
            ("heartbeat", Some(format!("{heartbeat}; {beats} beats in {}, {missed} missed", now.elapsed))),
            ("beat time", beat.map(|times| times.to_string())),
            ("lateness", lateness.map(|times| times.to_string())),
            ("busiest", lately.map(|it| format!("job {}, with {} a beat", it.job, show_microseconds(it.microseconds)))),
            (
                "long phase",
                longest_phase
                    .map(|it| format!("job {} has had the longest, of {}", it.job, show_microseconds(it.microseconds))),
            ),
            ("load pause", switch.map(|times| times.to_string())),
            ("generation", Some(format!("{}, of {}{old}", loads.generation, loads.modules.join(", ")))),
            (
                "trial",
                loads.trial.as_ref().map(|(generation, left)| {
                    format!("generation {generation} is rolled back in {left}, unless it gets `confirm`")
                }),
            ),
            ("waiting", loads.waiting.clone()),
            (
                "checkpoint",
                durable.map(|(Stamp { time, beats, generation }, age)| {
                    format!("{age} old: {}, after beat {beats}, of generation {generation}", show_wall_clock(time))
                }),
            ),
            ("STORE", problem.as_ref().map(|why| format!("cannot be written: {why}"))),
            ("jobs", Some(format!("{jobs} in use, {active} active"))),
            ("alarms", Some(format!("{alarms}, {unacknowledged} not acknowledged{on_shelf}"))),
        ];
        let lines = lines.into_iter().filter_map(|(title, text)| Some(format!("{title:<12}{}", text?)));
        let json = json!({
            "heartbeat_ms": heartbeat.0, "beats": beats, "missed_beats": missed, "elapsed_ms": now.elapsed.0,
            "beat_us": beat, "lateness_us": lateness, "load_pause_us": switch, "command_pause_us": errand,
            "busiest_job": lately, "longest_phase": longest_phase,
            "generation": loads.generation.0, "modules": loads.modules, "old_versions": loads.old_versions,
            "trial": loads.trial.map(|(generation, left)| json!({ "generation": generation.0, "left_ms": left.0 })),
            "waiting": loads.waiting, "jobs": jobs, "active_jobs": active,
            "alarms": alarms, "unacknowledged_alarms": unacknowledged, "shelved_alarms": shelved,
            "most_urgent": most_urgent, "last_entry": last_entry, "paused": paused,
            "project": project_name(Path::new(&self.path)), "time": show_wall_clock(now.local),
            "checkpoint": durable.map(|(Stamp { time, beats, generation }, age)| {
                json!({ "time": show_wall_clock(time), "age_ms": age.0, "beats": beats, "generation": generation.0 })
            }),
            "checkpoint_pause_us": checkpoint, "store_error": problem,
        });
        Reply::new(lines.collect::<Vec<String>>().join("\n"), json)
    }
}
