//! Opening and closing a station. Each step that waits for a file is taken when the instruction is run again.

use serde::{Deserialize, Serialize};
use tactus_bytecode::Exception;
use tactus_bytecode::stations::{Control, Order};

use super::paper::too_large;
use super::{End, Linked, OWNER, OpenFile, StationState};
use crate::files::{Files, Work};
use crate::library::fields::Format;
use crate::{Fault, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Stage {
    /// Finding out whether it is there.
    Looking,
    Making,
    Loading,
    Ready,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    Done,
    AwaitsFile,
}

pub(crate) struct Opening<'a> {
    pub station: &'a Text,
    pub linked: &'a Linked,
    /// Of the file.
    pub name: Option<&'a str>,
    pub controls: &'a [Format],
}

impl Opening<'_> {
    fn has(&self, control: Control) -> bool {
        self.controls.iter().any(|format| format.control == control)
    }

    fn refusal(&self, why: &str) -> Fault {
        Fault::raised(Exception::CannotOpen as i32, format!("cannot open {}: {why}", &**self.station))
    }

    /// With no name given, it has that of its station.
    fn file_name(&self, folder: &str) -> Text {
        let name = self.name.map_or_else(|| self.station.to_lowercase(), |name| name.trim_end().to_owned());
        if folder.is_empty() { name } else { format!("{folder}/{name}") }.as_str().into()
    }
}

impl Files {
    pub fn station(&mut self, name: &Text) -> &mut StationState {
        self.stations.entry(name.clone()).or_default()
    }

    fn forget_station(&mut self, name: &Text) {
        if let Some(file) = std::mem::take(self.station(name)).file {
            self.channels.remove(&(OWNER, file.channel));
        }
    }

    /// Has each file that is kept whole, and has changed, written.
    pub fn save_stations(&mut self) {
        if std::mem::take(&mut self.has_changed_stations) {
            let changed = self.stations.values_mut().filter_map(|state| {
                let file = state.file.as_mut().filter(|file| file.is_changed)?;
                file.is_changed = false;
                Some((file.channel, Work::Replace(state.lines.kept.clone())))
            });
            changed.collect::<Vec<_>>().into_iter().for_each(|(channel, work)| self.ask((OWNER, channel), work));
        }
    }

    /// After a load.
    pub fn keep_stations(&mut self, is_there: impl Fn(&Text) -> bool) {
        for name in self.stations.keys().filter(|name| !is_there(name)).cloned().collect::<Vec<Text>>() {
            self.save_stations();
            self.forget_station(&name);
            self.stations.remove(&name);
        }
    }

    /// What has gone wrong with its file since this was last asked, and whether any work on that is not done.
    pub fn news_of(&mut self, channel: i32) -> Result<Progress, Fault> {
        let channel = self.channels.get_mut(&(OWNER, channel)).ok_or(Exception::NotOpen)?;
        match channel.failure.take() {
            Some(why) => Err(Fault::raised(Exception::FileFailure as i32, format!("{}: {}", &*channel.name, &*why))),
            None => Ok(if channel.unfinished > 0 { Progress::AwaitsFile } else { Progress::Done }),
        }
    }

    /// Gives a station the lines that have been read for it, or else asks for more.
    pub fn take_lines(&mut self, station: &Text, channel: i32) -> Result<Progress, Fault> {
        if self.news_of(channel)? == Progress::AwaitsFile {
            return Ok(Progress::AwaitsFile);
        }
        let (key, state) = ((OWNER, channel), self.stations.entry(station.clone()).or_default());
        let channel = self.channels.get_mut(&key).ok_or(Exception::NotOpen)?;
        let before = state.lines.kept.len();
        std::iter::from_fn(|| channel.next_line())
            .all(|line| state.lines.push(line))
            .then_some(())
            .ok_or_else(too_large)?;
        state.lines.are_all = std::mem::take(&mut channel.at_end);
        if state.lines.are_all || state.lines.kept.len() > before {
            return Ok(Progress::Done);
        }
        let place = channel.place();
        self.ask(key, Work::Read(place));
        Ok(Progress::AwaitsFile)
    }

    fn open_file(&mut self, opening: &Opening<'_>, name: Text) -> Result<Progress, Fault> {
        let (station, grid) = (opening.station, opening.linked.grid);
        let Some(OpenFile { channel, mut stage, is_whole, .. }) =
            self.station(station).file.clone().filter(|it| it.name == name)
        else {
            self.forget_station(station);
            let channel = (1..).find(|&channel| !self.channels.contains_key(&(OWNER, channel))).unwrap_or(0);
            let is_whole = grid.order != Order::Forward || grid.is_cyclic || (grid.reads && grid.writes);
            self.open((OWNER, channel), name.clone(), true, false);
            self.station(station).file =
                Some(OpenFile { channel, name, stage: Stage::Looking, is_whole, is_changed: false, discarded: false });
            return Ok(Progress::AwaitsFile);
        };
        let (key, news) = ((OWNER, channel), self.news_of(channel));
        match (stage, news) {
            (_, Ok(Progress::AwaitsFile)) => return Ok(Progress::AwaitsFile),
            (Stage::Looking, Ok(_)) if opening.has(Control::New) => {
                return Err(opening.refusal(&format!("{} is there already", &*name)));
            }
            (Stage::Looking, Ok(_)) if !grid.writes => stage = Stage::Loading,
            (Stage::Looking, Err(why)) if !grid.writes || opening.has(Control::Old) => {
                return Err(opening.refusal(&why.to_string()));
            }
            (Stage::Looking, _) => {
                self.ask(
                    key,
                    if is_whole || opening.has(Control::Append) { Work::Open { to_write: true } } else { Work::Erase },
                );
                stage = Stage::Making;
            }
            (_, Err(why)) => return Err(opening.refusal(&why.to_string())),
            _ => stage = Stage::Loading,
        }
        while stage == Stage::Loading {
            if !is_whole || self.station(station).lines.are_all {
                stage = Stage::Ready;
            } else if self.take_lines(station, channel)? == Progress::AwaitsFile {
                break;
            }
        }
        self.station(station).file.iter_mut().for_each(|file| file.stage = stage);
        Ok(if stage == Stage::Ready { Progress::Done } else { Progress::AwaitsFile })
    }

    pub fn open_station(&mut self, opening: &Opening<'_>) -> Result<Progress, Fault> {
        let (station, disposed) = (opening.station, opening.has(Control::Old) || opening.has(Control::New));
        let name = match (&opening.linked.end, opening.name) {
            (End::Folder(_), None) if disposed => return Err(opening.refusal("OLD and NEW need an IDF")),
            (End::Folder(folder), _) => Some(opening.file_name(folder)),
            (_, None) if !disposed && !opening.has(Control::Append) => None,
            _ => return Err(opening.refusal("it is not on a DISC, so it has no file")),
        };
        let state = self.station(station);
        let open = state.file.as_ref().filter(|_| state.opens > 0).map(|file| file.name.clone());
        match (name, open) {
            (Some(name), Some(open)) if name != open && opening.name.is_some() => {
                return Err(opening.refusal(&format!("it is open already, on {}", &*open)));
            }
            (Some(name), None) => {
                self.station(station).opens = 0;
                if self.open_file(opening, name).inspect_err(|_| self.forget_station(station))? == Progress::AwaitsFile
                {
                    return Ok(Progress::AwaitsFile);
                }
            }
            _ => {}
        }
        self.dispose(station, opening.controls);
        self.station(station).opens = self.station(station).opens.saturating_add(1);
        Ok(Progress::Done)
    }

    fn dispose(&mut self, station: &Text, controls: &[Format]) {
        let last = controls.iter().rfind(|format| matches!(format.control, Control::Discard | Control::Keep));
        if let (Some(file), Some(last)) = (&mut self.station(station).file, last) {
            file.discarded = last.control == Control::Discard;
        }
    }

    /// The last closing waits until all is written.
    pub fn close_station(&mut self, station: &Text, controls: &[Format]) -> Result<Progress, Fault> {
        self.dispose(station, controls);
        self.save_stations();
        let state = self.station(station);
        let file = state.file.as_ref().map(|file| (file.channel, file.discarded));
        match (state.opens, file) {
            (0, _) => return Err(Fault::about(Exception::NotOpen, &**station)),
            (1, Some((channel, discarded))) => {
                if self.news_of(channel).inspect_err(|_| self.forget_station(station))? == Progress::AwaitsFile {
                    return Ok(Progress::AwaitsFile);
                } else if discarded {
                    self.ask((OWNER, channel), Work::Remove);
                }
                self.forget_station(station);
            }
            _ => state.opens -= 1,
        }
        Ok(Progress::Done)
    }
}
