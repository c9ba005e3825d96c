//! What this controller publishes: the latest value of each name, its alarms and its state.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::letters::{State, time_now};
use super::outlet::Outlet;
use crate::command::{Probe, Sample, Worth};
use crate::controller::{Controller, Names};
use crate::link::Link;
use crate::project::{MOST_PUBLISHED, Published};
use crate::site::Loaded;

/// A retained status that is much older than this is from a broker that has itself been away.
const STATUS_EVERY: Duration = Duration::from_secs(5);
const ALARMS_EVERY: Duration = Duration::from_millis(200);
const MOST_ALARMS: usize = 100;

pub(super) struct Item {
    name: String,
    pub sample: Sample,
    /// The look at which it last changed, and the time of that. It has none before the first.
    pub changed_in: u64,
    time: Option<Arc<str>>,
    /// The broker does not have it; and it is in the queue.
    is_owed: bool,
    is_queued: bool,
    published: Option<Instant>,
}

#[derive(Default)]
pub(super) struct Publisher {
    pub items: Vec<Item>,
    /// By item. One has none if its name stands for nothing.
    probes: Arc<[Option<Probe>]>,
    places: HashMap<Probe, usize>,
    names: BTreeSet<String>,
    /// What the names with probes begin with.
    heads: BTreeSet<String>,
    samples: Vec<Sample>,
    pub looks: u64,
    pub is_paused: bool,
    settings: Published,
    queue: VecDeque<usize>,
    /// The names that are no longer published, whose retained values the broker has yet to be told to drop.
    dropped: BTreeSet<String>,
    /// As they were last published, and when.
    status: Option<(State, Instant)>,
    alarms: Option<(u64, Instant)>,
}

fn is_same(old: &Sample, new: &Sample) -> bool {
    old == new || [old, new].iter().all(|sample| sample.number().is_some_and(f64::is_nan))
}

fn head(name: &str) -> String {
    tactus_bytecode::tag_key(name.split(['.', '(']).next().unwrap_or(name).trim())
}

impl Publisher {
    pub fn follow_load(&mut self, Loaded { names, exposed }: &Loaded, link: &Link) {
        let mut before: BTreeMap<String, Item> = self.items.drain(..).map(|item| (item.name.clone(), item)).collect();
        for name in exposed.published_names(names).into_iter().take(MOST_PUBLISHED) {
            self.dropped.remove(&name);
            let same = before.remove(&name).map(|item| Item { is_queued: false, ..item });
            let (sample, is_owed, is_queued) = (Sample::Nothing, false, false);
            self.items.push(same.unwrap_or(Item {
                name,
                sample,
                changed_in: 0,
                time: None,
                is_owed,
                is_queued,
                published: None,
            }));
        }
        self.dropped.extend(before.into_keys());
        self.names = self.items.iter().map(|item| item.name.clone()).collect();
        self.probes = self.items.iter().map(|item| Probe::of(&item.name, names).ok().map(Probe::counting)).collect();
        self.places = self.probes.iter().enumerate().filter_map(|(at, probe)| Some((probe.clone()?, at))).collect();
        self.heads = self
            .items
            .iter()
            .zip(&*self.probes)
            .filter_map(|(item, probe)| probe.as_ref().map(|_| head(&item.name)))
            .collect();
        self.alarms = self.alarms.filter(|_| self.settings.alarms == exposed.published.alarms);
        (self.settings, self.queue) = (exposed.published.clone(), VecDeque::new());

        let events: BTreeSet<i32> = self.probes.iter().flatten().filter_map(Probe::counted_event).collect();
        let mut events: Vec<(i32, u64)> = events.into_iter().map(|event| (event, 0)).collect();
        link.with(move |core| (core.machine.count_postings(&mut events), events));
    }

    /// The item that another controller means, however it spells it, if that is a number.
    pub fn find(&self, name: &str, names: &Names) -> Option<usize> {
        // For a name that is not there, the look-up would search all the tags for a likely spelling.
        self.heads.contains(&head(name)).then_some(())?;
        self.places.get(&Probe::of(name, names).ok().filter(Probe::is_a_number)?.counting()).copied()
    }

    /// Nothing, if there has been a load.
    pub fn look(&mut self, loaded: &Loaded, link: &Link) -> Option<()> {
        let (probes, serial, mut samples) =
            (Arc::clone(&self.probes), loaded.serial(), std::mem::take(&mut self.samples));
        samples.reserve(probes.len());
        (self.samples, self.is_paused) = link.with(move |core| {
            serial.holds(core).then(|| {
                samples
                    .extend(probes.iter().map(|it| it.as_ref().map_or(Sample::Nothing, |it| it.read(&core.machine))));
                (samples, core.paused.is_some())
            })
        })?;
        self.looks += 1;
        let (time, now) = (Arc::<str>::from(time_now()), Instant::now());
        for (at, (item, sample)) in self.items.iter_mut().zip(self.samples.drain(..)).enumerate() {
            let sample = sample.lasting(&loaded.names);
            if item.time.is_none() || !is_same(&item.sample, &sample) {
                (item.sample, item.changed_in, item.time, item.is_owed) =
                    (sample, self.looks, Some(Arc::clone(&time)), true);
            }
            if item.is_owed && !item.is_queued && item.published.is_none_or(|then| now - then >= self.settings.interval)
            {
                item.is_queued = true;
                self.queue.push_back(at);
            }
        }
        Some(())
    }

    pub fn withdraw_unless_published(&mut self, name: String) {
        if !self.names.contains(&name) && self.dropped.len() < MOST_PUBLISHED && rumqttc::valid_topic(&name) {
            self.dropped.insert(name);
        }
    }

    /// For a new connection: the broker may have lost all that it had.
    pub fn begin_afresh(&mut self) {
        self.items.iter_mut().for_each(|item| (item.is_owed, item.published) = (true, None));
        (self.status, self.alarms) = (None, None);
    }

    pub fn publish(&mut self, names: &Names, outlet: &mut Outlet) {
        let now = Instant::now();
        outlet.retain_some(|| {
            if let Some(name) = self.dropped.pop_first() {
                return Some((format!("values/{name}"), String::new()));
            }
            let item = &mut self.items[self.queue.pop_front()?];
            (item.is_owed, item.is_queued, item.published) = (false, false, Some(now));
            let quality = match item.sample.worth() {
                Worth::Good => "good",
                Worth::Forced => "forced",
                Worth::Bad => "bad",
            };
            let (value, time) = (item.sample.json(names), item.time.as_deref().unwrap_or(""));
            Some((
                format!("values/{}", item.name),
                format!(r#"{{"value":{value},"quality":"{quality}","time":"{time}"}}"#),
            ))
        });
    }

    /// Its state and its alarms.
    pub fn publish_news(&mut self, controller: &Controller, outlet: &mut Outlet) {
        if !outlet.has_room() || self.looks == 0 {
            return;
        }
        let state = if self.is_paused { State::Paused } else { State::Running };
        if self.status.is_none_or(|(was, at)| was != state || at.elapsed() >= STATUS_EVERY) {
            outlet.send_status(state);
            self.status = Some((state, Instant::now()));
        }
        if self.alarms.is_none_or(|(_, at)| at.elapsed() >= ALARMS_EVERY) {
            let revision = controller.journal().alarms.revision;
            if self.alarms.replace((revision, Instant::now())).is_none_or(|(was, _)| was != revision) {
                let mut list = controller.alarms_from(self.settings.alarms, MOST_ALARMS);
                list["time"] = time_now().into();
                outlet.retain("alarms", list.to_string());
            }
        }
    }
}
