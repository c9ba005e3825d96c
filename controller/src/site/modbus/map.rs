//! From addresses to names: what a read gives, and what a write does.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tactus_hal::{Format, Point, Span};
use tactus_vm::Value;

use super::frame::{Exception, Request};
use crate::command::{Probe, Sample, Worth};
use crate::controller::Controller;
use crate::core::Core;
use crate::entries::Kind;
use crate::project::Register;
use crate::server::{Pace, WAIT};
use crate::site::Loaded;

/// Then one a minute, so that no client can push other records out of the log.
const REFUSALS_LOGGED: u32 = 100;
/// After this its client may have given it up, and must not find it made later.
const WRITE_WITHIN: Duration = Duration::from_secs(1);

/// One connection.
pub(super) struct Client {
    address: IpAddr,
    pub may_write: bool,
    /// What it has last written to each.
    written: BTreeMap<Point, Option<f64>>,
}

/// The registers of one load, each with its probe unless its name stands for nothing.
struct Bound {
    loaded: Loaded,
    probes: Vec<Option<Probe>>,
}

pub(super) struct Map {
    pub controller: Arc<Controller>,
    bound: Mutex<Arc<Bound>>,
    refusals: Pace,
}

/// Why a request is not carried out.
enum Stop {
    Refused(Exception, String),
    /// A load has come in between.
    Stale,
}

/// One name of a write.
struct Writing {
    at: usize,
    value: Value,
    /// Once it is made.
    old: Option<Sample>,
}

impl Bound {
    fn now(controller: &Controller) -> Arc<Bound> {
        let loaded = Loaded::now(controller);
        let probes = loaded.exposed.registers.iter().map(|register| register.probe(&loaded.names).ok()).collect();
        Arc::new(Bound { loaded, probes })
    }

    fn registers(&self) -> &[Register] {
        &self.loaded.exposed.registers
    }

    /// Those that lie in it, even in part.
    fn within(&self, span: Span) -> Range<usize> {
        let place = |edge: fn(Span) -> u32, address: u32| {
            self.registers().partition_point(|it| (it.point.span.area, edge(it.point.span)) < (span.area, address))
        };
        place(|it| it.end() - 1, span.address.into())..place(|it| it.address.into(), span.end())
    }

    fn probe(&self, at: usize) -> Result<&Probe, Stop> {
        let gone = || Stop::Refused(Exception::Failure, format!("there is no {} now", self.registers()[at].name));
        self.probes[at].as_ref().ok_or_else(gone)
    }

    /// What the words of a write stand for.
    fn decode(&self, span: Span, words: &[u16]) -> Result<Vec<Writing>, Stop> {
        let (mut covered, mut all) = (BTreeSet::new(), Vec::new());
        for at in self.within(span) {
            let register @ Register { point, coding, range, name, writable, .. } = &self.registers()[at];
            let offset = usize::from(point.span.address).checked_sub(span.address.into());
            let own = offset.and_then(|offset| words.get(offset..offset + usize::from(point.span.len)));
            let why = if *writable { "takes two registers, and they are written together" } else { "is not writable" };
            let refusal = || Stop::Refused(Exception::Address, format!("{name} at {} {why}", register.at()));
            let own = own.filter(|_| *writable).ok_or_else(refusal)?;
            covered.extend(point.span.address.into()..point.span.end());
            let number = match coding {
                Some(coding) => coding.decode([own[0], own[own.len() - 1]]),
                None => ((own[0] >> point.bit.unwrap_or(0) & 1 == 1) != point.inverted).into(),
            };
            let is_scaled = coding.is_some_and(|coding| coding.scale.is_some());
            let is_within = range.is_none_or(|[a, b]| (a.min(b)..=a.max(b)).contains(&(number as f32)));
            let value = self.probe(at)?.value_of(number, is_scaled).filter(|_| is_within);
            let value = value.ok_or_else(|| Stop::Refused(Exception::Value, format!("{name} cannot be {number}")))?;
            all.push(Writing { at, value, old: None });
        }
        match covered.len() == words.len() {
            true => Ok(all),
            false => Err(Stop::Refused(Exception::Address, "not every address there has a name".to_owned())),
        }
    }

    /// All of them, or none.
    fn write(&self, core: &mut Core, all: &mut [Writing]) -> Result<(), Stop> {
        self.loaded.serial().holds(core).then_some(()).ok_or(Stop::Stale)?;
        let refused = |why: String| Stop::Refused(Exception::Value, why);
        for Writing { at, value, .. } in &*all {
            self.probe(*at)?.check_write(&core.machine, value).map_err(refused)?;
        }
        for Writing { at, value, old } in all {
            let (probe, before) = self.probe(*at).map(|probe| (probe, probe.read(&core.machine)))?;
            probe.write(core, value.clone()).map_err(refused)?;
            *old = Some(before);
        }
        Ok(())
    }
}

/// Modbus has no quality. A float can say that it has no number, and other formats keep the last that they had.
fn encode(Register { point, coding, .. }: &Register, sample: &Sample) -> [u16; 2] {
    let number = sample.number().unwrap_or(0.0);
    match coding {
        Some(coding) if coding.format == Format::F32 && sample.worth() == Worth::Bad => coding.encode(f64::NAN),
        Some(coding) => coding.encode(number),
        None => [u16::from((number != 0.0) != point.inverted) << point.bit.unwrap_or(0), 0],
    }
}

impl Map {
    pub fn new(controller: Arc<Controller>) -> Map {
        Map { bound: Mutex::new(Bound::now(&controller)), controller, refusals: Pace::seldom(REFUSALS_LOGGED) }
    }

    pub fn client(&self, address: IpAddr) -> Client {
        let writers = self.controller.settings.modbus.as_ref().map_or(&[][..], |listening| &listening.writers);
        let may_write = if writers.is_empty() { address.is_loopback() } else { writers.contains(&address) };
        Client { address, may_write, written: BTreeMap::new() }
    }

    pub fn answer(&self, request: &Request, client: &mut Client) -> Result<Vec<u16>, Exception> {
        loop {
            let bound = Arc::clone(&self.bound.lock());
            let outcome = match request {
                Request::Read(span) => self.read(&bound, *span),
                Request::Write(span, words) => self.write(&bound, *span, words, client).map(|()| Vec::new()),
            };
            let serial = bound.loaded.serial();
            match outcome {
                Ok(words) => return Ok(words),
                Err(Stop::Refused(exception, why)) if self.controller.link.with(move |core| serial.holds(core)) => {
                    if let Request::Write(span, _) = request
                        && self.refusals.take() <= WAIT
                    {
                        let text = format!("refused: modbus@{}: a write to {span}: {why}", client.address);
                        self.controller.say(Kind::Notice, &text);
                    }
                    return Err(exception);
                }
                Err(_) => *self.bound.lock() = Bound::now(&self.controller),
            }
        }
    }

    /// All from one gap between two beats. An address between those that have names gives 0.
    fn read(&self, bound: &Arc<Bound>, span: Span) -> Result<Vec<u16>, Stop> {
        let within = Some(bound.within(span)).filter(|within| !within.is_empty());
        let within = within.ok_or(Stop::Refused(Exception::Address, String::new()))?;
        within.clone().try_for_each(|at| bound.probe(at).map(drop))?;
        let (own, places, mut samples) = (Arc::clone(bound), within.clone(), Vec::with_capacity(within.len()));
        let samples = self.controller.link.with(move |core| {
            let probes = own.probes[places].iter().flatten().take_while(|_| own.loaded.serial().holds(core));
            samples.extend(probes.map(|probe| probe.read(&core.machine)));
            samples
        });
        if samples.is_empty() {
            return Err(Stop::Stale);
        }
        let mut words = vec![0; span.len.into()];
        for (register, sample) in bound.registers()[within].iter().zip(&samples) {
            let addresses = register.point.span.address.into()..register.point.span.end();
            for (address, word) in addresses.zip(encode(register, sample)) {
                let place = address.checked_sub(span.address.into()).and_then(|at| words.get_mut(at as usize));
                place.into_iter().for_each(|place| *place |= word);
            }
        }
        Ok(words)
    }

    /// It is answered once it is stored, with its audit entries. SCADA systems write the same thing again and again, so
    /// one that repeats its connection's last, and changes nothing, is not audited.
    fn write(&self, bound: &Arc<Bound>, span: Span, words: &[u16], client: &mut Client) -> Result<(), Stop> {
        let asked = Instant::now();
        if !client.may_write {
            return Err(Stop::Refused(Exception::Function, "it is not one of the `writers`".to_owned()));
        }
        let (mut all, own, controller) = (bound.decode(span, words)?, Arc::clone(bound), &self.controller);
        let (unbroken, mut is_audited) = (controller.changing.read(), false);
        let late = || Stop::Refused(Exception::Failure, "the heartbeat did not take it in time".to_owned());
        let (outcome, all) = controller.link.with(move |core| {
            (if asked.elapsed() < WRITE_WITHIN { own.write(core, &mut all) } else { Err(late()) }, all)
        });
        for (register, value, old) in
            all.into_iter().filter_map(|it| Some((&bound.registers()[it.at], it.value, it.old?)))
        {
            let new = Sample::Value(value, Worth::Good);
            let is_repeated = client.written.insert(register.point, new.number()) == Some(new.number());
            if !is_repeated || (old.number() != new.number() && old.worth() != Worth::Forced) {
                let [old_shown, new_shown] = [&old, &new].map(|sample| sample.json(&bound.loaded.names).to_string());
                let was = if old.worth() == Worth::Forced { "and it stays forced to" } else { "was" };
                let outcome = format!("{} = {new_shown}, {was} {old_shown}", register.name);
                let (who, line) = (format!("modbus@{}", client.address), format!("write {}", register.at()));
                controller.audit_as(&who, &line, &outcome, [old_shown, new_shown]);
                is_audited = true;
            }
        }
        drop(unbroken);
        if is_audited {
            // A disk that has failed has its own alarm, and the plant runs on.
            _ = controller.make_durable(0);
        }
        outcome
    }
}
