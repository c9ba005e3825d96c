//! `[mqtt]`, and the devices that are other controllers.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tactus_bytecode::{Diagnostic, Diagnostics, Place, SourceFile};
use tactus_hal::Peer;
use tactus_vm::plant::{TagKind, TagSpec, Wiring};

use super::Outside;
use super::node::{Entry, Keys, Node, Read, noted};
use crate::server::is_loopback;

/// It holds from start to stop.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Broker {
    pub host: String,
    pub port: u16,
    pub tls: bool,
    /// This controller's own, and what every topic starts with.
    pub name: String,
    pub prefix: String,
    pub user: Option<String>,
    pub password_file: Option<PathBuf>,
    pub ca: Option<PathBuf>,
    /// A certificate and its key.
    pub identity: Option<[PathBuf; 2]>,
}

impl Broker {
    /// What `io` calls it.
    pub const DEVICE: &str = "broker";
    pub const LONGEST_NAME: usize = 64;

    pub fn url(&self) -> String {
        format!("mqtt{}://{}:{}", if self.tls { "s" } else { "" }, self.host, self.port)
    }
}

/// What a load may change of `[mqtt]`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Published {
    /// Or patterns for the names of tags.
    pub names: Vec<(String, Place)>,
    /// The least time between two publications of one.
    pub interval: Duration,
    /// Alarms from this priority up.
    pub alarms: u8,
}

/// The `mqtt` devices that have been read so far.
#[derive(Default)]
pub(super) struct Others {
    pub peers: Vec<(Peer, Place)>,
    /// By activity: its controller, and where that is said.
    pub activities: BTreeMap<String, (String, Place)>,
}

/// A diagnostic quotes its line, and a plant file is stored and shown to every viewer. So this comes before the file is
/// even parsed, and quotes nothing.
pub(super) fn refuse_secrets(file: &Arc<SourceFile>) -> Result<(), Diagnostics> {
    let has_key = |line: &str| {
        line.match_indices("password").any(|(at, word)| {
            let (before, after) = (line[..at].trim_end_matches(['"', '\'', ' ', '\t']), &line[at + word.len()..]);
            let value = after.trim_start_matches(['"', '\'', ' ', '\t']).strip_prefix('=');
            let is_key = before.is_empty() || before.ends_with(['{', ',']) || before.ends_with("mqtt.");
            is_key && value.is_some_and(|value| !value.trim_start().starts_with('{'))
        })
    };
    let has_login = |line: &str| {
        let url = ["mqtt://", "mqtts://"].into_iter().find_map(|scheme| line.split_once(scheme));
        url.is_some_and(|(_, rest)| rest.split(['"', '\'']).next().is_some_and(|address| address.contains('@')))
    };
    let mut lines = (1..).zip(file.text.lines()).filter(|(_, line)| !line.trim_start().starts_with('#'));
    let Some((number, line)) = lines.find(|(_, line)| has_key(line) || has_login(line)) else { return Ok(()) };
    let column = line.len() - line.trim_start().len() + 1;
    let message = format!("{}:{number}:{column}: a plant file holds no password, as every user can read it", file.name);
    Err(Diagnostic::error(message)
        .hint("in [mqtt], give `user`, and name a file that holds it in `password_file`")
        .into())
}

fn is_name(text: &str) -> bool {
    (1..=Broker::LONGEST_NAME).contains(&text.len())
        && text.bytes().all(|it| it.is_ascii_alphanumeric() || b"-_".contains(&it))
}

fn not_a_name(text: &str) -> Diagnostic {
    let hint = format!("a controller's name has up to {} letters, digits, - and _", Broker::LONGEST_NAME);
    Diagnostic::error(format!("`{text}` is not a name for a controller")).hint(hint)
}

fn name(node: &Node) -> Read<String> {
    let text = node.text()?;
    if is_name(&text) { Ok(text) } else { Err(not_a_name(&text).at(node.place.clone()).into()) }
}

fn prefix(node: &Node) -> Read<String> {
    let wrong =
        || node.error("a prefix is names of letters, digits, - and _, with / between them, as in \"works/paint\"");
    Some(node.text()?).filter(|text| text.len() <= 200 && text.split('/').all(is_name)).ok_or_else(wrong)
}

/// Its host, its port, and whether it has TLS.
fn url(node: &Node) -> Read<(String, u16, bool, Place)> {
    let text = node.text()?;
    let parsed = text.split_once("://").and_then(|(scheme, rest)| {
        let (tls, usual) = [("mqtt", (false, 1883)), ("mqtts", (true, 8883))].into_iter().find(|it| it.0 == scheme)?.1;
        let (host, port) = match rest.rsplit_once(':').filter(|_| !rest.ends_with(']')) {
            Some((host, port)) => (host, port.parse().ok().filter(|&port| port > 0)?),
            None => (rest, usual),
        };
        let is_host = match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
            Some(address) => address.parse::<std::net::Ipv6Addr>().is_ok(),
            None => !host.is_empty() && host.bytes().all(|it| it.is_ascii_alphanumeric() || b"-_.".contains(&it)),
        };
        is_host.then(|| (host.to_owned(), port, tls, node.place.clone()))
    });
    parsed.ok_or_else(|| {
        node.error(format!("`{text}` is not such as \"mqtts://broker.example:8883\" or \"mqtt://localhost\""))
    })
}

fn published_name(node: &Node) -> Read<(String, Place)> {
    let (text, place) = node.placed_text()?;
    match text.contains(|c: char| matches!(c, '+' | '#') || c.is_whitespace() || c.is_control()) {
        true => Err(node.error(
            "a name becomes part of a topic, so it has no space, + or #; * stands for any part of a tag's name",
        )),
        false => Ok((text, place)),
    }
}

pub(super) fn read(
    node: Node,
    absolute: &dyn Fn(&str) -> String,
    outside: &mut Vec<(Outside, Place)>,
    found: &mut Diagnostics,
) -> Option<(Broker, Published)> {
    let mut keys = Keys::of(node, found)?;
    let (url, name) = (keys.require("broker", "[mqtt]", url), keys.require("name", "[mqtt]", name));
    let (prefix, user) = (keys.get("prefix", prefix).unwrap_or("tactus".to_owned()), keys.get("user", Node::text));
    let files = ["password_file", "ca", "certificate", "key"].map(|key| keys.get(key, Node::placed_text));
    let published = Published {
        names: keys.get("publish", |node| node.list(published_name)).unwrap_or_default(),
        interval: keys.get("interval", |node| super::wiring::time(node, 0)).unwrap_or_default(),
        alarms: keys.get("alarms", |node| node.whole(0..=255)).unwrap_or(0) as u8,
    };
    keys.finish("[mqtt]");
    let (host, port, tls, place) = url?;
    let [password, ca, certificate, key] = files.each_ref().map(|file| file.as_ref().map(|(_, place)| place));
    let problems = [
        (password.filter(|_| user.is_none()), "a password needs a `user`"),
        (
            password.filter(|_| !tls && !is_loopback(&host)),
            "beyond loopback, a password goes only to an mqtts:// broker",
        ),
        (ca.or(certificate).filter(|_| !tls), "this is for TLS, and the broker is not mqtts://"),
        (certificate.xor(key), "`certificate` and `key` go together"),
    ];
    found.0.extend(problems.into_iter().filter_map(|(place, why)| Some(Diagnostic::error(why).at(place?.clone()))));
    let [password_file, ca, certificate, key] = files.map(|file| file.map(|(name, _)| PathBuf::from(absolute(&name))));
    let identity = certificate.zip(key).map(<[PathBuf; 2]>::from);
    let broker = Broker { host, port, tls, name: name?, prefix, user, password_file, ca, identity };
    outside.push((Outside::Broker(broker.clone()), place));
    Some((broker, published))
}

fn event(Entry { key, place, node }: Entry) -> Read<(i32, i32)> {
    let theirs =
        key.parse().map_err(|_| Diagnostic::error(format!("`{key}` is not the number of an event")).at(place))?;
    Ok((theirs, node.whole(0..=i32::MAX as u32)? as i32))
}

impl Others {
    pub fn read(&mut self, device: String, mut keys: Keys<'_>) {
        if !keys.has("controller") && !is_name(&device) {
            keys.found.push(not_a_name(&device).at(keys.place.clone()));
        }
        let controller = keys.get("controller", name).unwrap_or(device.clone());
        let timeout = keys.get("timeout", |node| super::wiring::time(node, 100)).unwrap_or(Duration::from_secs(3));
        let events = keys.entries("events").into_iter().filter_map(|entry| noted(event(entry), keys.found)).collect();
        for (activity, place) in keys.get("activities", |node| node.list(Node::placed_text)).unwrap_or_default() {
            if let Some((other, there)) =
                self.activities.insert(activity.to_ascii_uppercase(), (controller.clone(), place.clone()))
            {
                let error =
                    Diagnostic::error(format!("{activity} runs on {other} already")).at(place).also(there, "here");
                keys.found.push(error.hint("here, a sender on another controller may go by any name"));
            }
        }
        if let Some((other, there)) = self.peers.iter().find(|(other, _)| other.controller == controller) {
            let error = Diagnostic::error(format!("the controller {controller} is the device {} already", other.name));
            keys.found.push(error.at(keys.place.clone()).also(there.clone(), "here"));
        }
        self.peers.push((Peer { name: device, controller, timeout, inputs: Vec::new(), events }, keys.place.clone()));
        keys.finish("an mqtt device");
    }

    /// Says whether the device is one of these.
    pub fn wire(&mut self, device: &str, spec: &mut TagSpec, keys: &mut Keys<'_>) -> bool {
        let Some((peer, _)) = self.peers.iter_mut().find(|(peer, _)| peer.name == device) else { return false };
        if spec.kind == TagKind::Valve || keys.has("output") {
            keys.node("output");
            let error =
                Diagnostic::error(format!("{} would command a tag of the controller {}", spec.name, peer.controller));
            let hint =
                "each controller alone commands its own. Make this a digital or analog `input`, or publish a request";
            keys.found.push(error.at(keys.place.clone()).hint(hint));
        }
        spec.wiring = Wiring::Input;
        let name = |node: &Node| match node.text()? {
            text if text.contains(['!', ':']) => {
                Err(node.error("this is a name that the other controller publishes, with no `!` or area"))
            }
            text => Ok(text),
        };
        peer.inputs.push((spec.name.clone(), keys.get("input", name).unwrap_or(spec.name.clone())));
        true
    }

    /// `broker` is there if `[mqtt]` is, with its name if that is right.
    pub fn check(&self, broker: Option<Option<&Broker>>, found: &mut Diagnostics) {
        for (peer, place) in &self.peers {
            let error = match broker {
                None => Diagnostic::error(format!("the device {} needs a broker", peer.name))
                    .hint("add [mqtt], with `broker` and this controller's `name`"),
                Some(Some(own)) if own.name == peer.controller => {
                    Diagnostic::error(format!("{} is this controller's own name", own.name))
                }
                Some(_) => continue,
            };
            found.push(error.at(place.clone()));
        }
    }
}
