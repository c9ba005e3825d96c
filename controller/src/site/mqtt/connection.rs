//! The thread that connects to the broker, again and again, and passes on what comes from it.

use std::cell::Cell;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::Sender;
use rumqttc::{
    AsyncClient, ConnectReturnCode, ConnectionError, Event, EventLoop, LastWill, MqttOptions, Outgoing, Packet, QoS,
    StateError, SubscribeFilter, SubscribeReasonCode, TlsConfiguration, TlsError, Transport,
};
use tactus_bytecode::Diagnostics;
use tokio::sync::Notify;

use super::letters::{State, Topics};
use super::outlet::{LARGEST_PAYLOAD, MOST_QUEUED};
use crate::files::reason;
use crate::project::Broker;
use crate::realtime;
use crate::server::{certificates, cryptography, private_key, require_private};

/// A broker gives a silent client up after one and a half of these, and the client a silent broker after two at most.
const KEEP_ALIVE: Duration = Duration::from_secs(5);
const FIRST_RETRY: Duration = Duration::from_millis(250);
const LAST_RETRY: Duration = Duration::from_secs(2);
/// A connection is used only once it has lasted this long. Two controllers with one name throw each other off the
/// broker sooner, so neither is ever taken for the other.
const TRIAL: Duration = Duration::from_secs(1);

pub(super) enum Heard {
    Connected(AsyncClient),
    Lost(String),
    /// The oldest publication that asked for it.
    Acknowledged,
    /// Its topic and its payload. It is never one that the broker has retained.
    Message(String, Vec<u8>),
    /// The name of a value of this controller's that the broker has had from an earlier connection.
    Retained(String),
}

fn tls(broker: &Broker) -> Result<rustls::ClientConfig, Diagnostics> {
    let mut roots = rustls::RootCertStore::empty();
    let trusted = broker.ca.as_deref().map_or_else(|| Ok(rustls_native_certs::load_native_certs().certs), certificates);
    roots.add_parsable_certificates(trusted?);
    let unusable = |why: rustls::Error| format!("the certificate and the key for the broker cannot be used: {why}");
    let config = rustls::ClientConfig::builder_with_provider(cryptography()).with_safe_default_protocol_versions();
    let config = config.map_err(unusable)?.with_root_certificates(roots);
    Ok(match &broker.identity {
        Some([chain, key]) => {
            config.with_client_auth_cert(certificates(chain)?, private_key(key)?).map_err(unusable)?
        }
        None => config.with_no_client_auth(),
    })
}

fn password(broker: &Broker) -> Result<String, Diagnostics> {
    let Some(path) = &broker.password_file else { return Ok(String::new()) };
    let text =
        std::fs::read_to_string(path).map_err(|why| format!("cannot read {}: {}", path.display(), reason(&why)))?;
    require_private(path)?;
    let line = text.lines().next().filter(|line| !line.is_empty() && line.len() <= u16::MAX.into());
    Ok(line.ok_or_else(|| format!("the first line of {} is not a password", path.display()))?.to_owned())
}

/// The files are read for each connection, so that a password or a certificate can be changed while the plant runs.
pub(in crate::site) fn options(broker: &Broker) -> Result<MqttOptions, Diagnostics> {
    let topics = Topics::of(broker);
    // The name in a certificate has no brackets, and rumqttc uses the one text for both.
    let host = if broker.tls { broker.host.trim_matches(['[', ']']) } else { &broker.host };
    let mut options = MqttOptions::new(format!("{}/{}", broker.prefix, broker.name), host, broker.port);
    options.set_last_will(LastWill::new(topics.own("status"), State::Lost.payload(), QoS::AtLeastOnce, true));
    options.set_keep_alive(KEEP_ALIVE).set_clean_session(true).set_inflight(MOST_QUEUED as u16);
    options.set_max_packet_size(LARGEST_PAYLOAD + 1_024, LARGEST_PAYLOAD + 1_024);
    if let Some(user) = &broker.user {
        options.set_credentials(user, password(broker)?);
    }
    if broker.tls {
        options.set_transport(Transport::tls_with_config(TlsConfiguration::Rustls(Arc::new(tls(broker)?))));
    }
    Ok(options)
}

fn explain(error: ConnectionError) -> String {
    use ConnectReturnCode::{BadUserNamePassword, NotAuthorized};
    match error {
        ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => {
            "it refuses the user or the password".to_owned()
        }
        ConnectionError::ConnectionRefused(code) => format!("it refuses the connection ({code:?})"),
        ConnectionError::NetworkTimeout | ConnectionError::FlushTimeout => "it does not answer".to_owned(),
        ConnectionError::MqttState(StateError::AwaitPingResp) => "it does not answer".to_owned(),
        ConnectionError::MqttState(StateError::ConnectionAborted) => "it has closed the connection".to_owned(),
        ConnectionError::MqttState(StateError::Deserialization(rumqttc::Error::Io(why))) | ConnectionError::Io(why) => {
            reason(&why)
        }
        ConnectionError::Tls(TlsError::Io(why)) => format!("TLS fails: {why}"),
        other => other.to_string(),
    }
}

struct Connection<'a> {
    tell: &'a Sender<Heard>,
    subscribed: Notify,
    /// It has been accepted; and it has lasted its trial.
    is_accepted: Cell<bool>,
    is_used: Cell<bool>,
}

impl Connection<'_> {
    /// Gives why it has ended, unless the controller is stopping.
    async fn listen(&self, events: &mut EventLoop, values: &str) -> Option<String> {
        loop {
            let news = match events.poll().await {
                Err(error) => return Some(explain(error)),
                Ok(Event::Outgoing(Outgoing::Disconnect)) => return None,
                // That for its own values, which it can do without.
                Ok(Event::Incoming(Packet::SubAck(_))) if self.is_accepted.get() => continue,
                Ok(Event::Incoming(Packet::SubAck(ack)))
                    if ack.return_codes.contains(&SubscribeReasonCode::Failure) =>
                {
                    return Some("it does not let this controller subscribe".to_owned());
                }
                Ok(Event::Incoming(Packet::SubAck(_))) => {
                    self.is_accepted.set(true);
                    self.subscribed.notify_one();
                    continue;
                }
                Ok(Event::Incoming(Packet::PubAck(_))) => Heard::Acknowledged,
                Ok(Event::Incoming(Packet::Publish(it))) if !it.retain && self.is_used.get() => {
                    Heard::Message(it.topic, it.payload.into())
                }
                Ok(Event::Incoming(Packet::Publish(ref it)))
                    if it.retain
                        && let Some(name) = it.topic.strip_prefix(values) =>
                {
                    Heard::Retained(name.to_owned())
                }
                Ok(_) => continue,
            };
            self.tell.send(news).ok()?;
        }
    }

    async fn run(&self, options: MqttOptions, topics: &Topics) -> Option<String> {
        let (client, mut events) = AsyncClient::new(options, MOST_QUEUED);
        events.network_options.set_tcp_nodelay(true);
        _ = client.try_subscribe_many(topics.filters().map(|filter| SubscribeFilter::new(filter, QoS::AtMostOnce)));
        let (values, all_values) = (topics.own("values/"), topics.own("values/#"));
        let announce = async {
            self.subscribed.notified().await;
            _ = client.try_subscribe(&all_values, QoS::AtMostOnce);
            tokio::time::sleep(TRIAL).await;
            _ = client.try_unsubscribe(&all_values);
            self.is_used.set(true);
            self.tell.send(Heard::Connected(client.clone())).ok()?;
            std::future::pending().await
        };
        let why = tokio::select! { why = self.listen(&mut events, &values) => why, gone = announce => gone }?;
        let is_thrown_off = self.is_accepted.get() && !self.is_used.get();
        Some(if is_thrown_off {
            format!("{why}, just after it was made; another controller may have this one's name")
        } else {
            why
        })
    }
}

/// Gives the work for its thread, which ends when nobody hears it.
pub(super) fn keep(broker: Broker, tell: Sender<Heard>) -> Result<impl FnOnce() + Send + 'static, Diagnostics> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|why| format!("cannot start the connection to the broker: {}", reason(&why)))?;
    Ok(move || {
        realtime::give_way();
        let (topics, mut retry) = (Topics::of(&broker), FIRST_RETRY);
        loop {
            let [is_accepted, is_used] = Default::default();
            let connection = Connection { tell: &tell, subscribed: Notify::new(), is_accepted, is_used };
            let why = match options(&broker) {
                Ok(options) => runtime.block_on(connection.run(options, &topics)),
                Err(why) => Some(why.summary()),
            };
            if why.is_none_or(|why| tell.send(Heard::Lost(why)).is_err()) {
                return runtime.shutdown_background();
            }
            retry = if connection.is_accepted.get() { FIRST_RETRY } else { retry };
            std::thread::sleep(retry);
            retry = LAST_RETRY.min(2 * retry);
        }
    })
}
