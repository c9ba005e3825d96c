//! As much of an MQTT 3.1.1 broker as controllers use, which misbehaves on request.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use bytes::BytesMut;
use rumqttc::{ConnAck, ConnectReturnCode, LastWill, Packet, PubAck, Publish, QoS, SubAck, SubscribeReasonCode};
use serde_json::Value;

const LARGEST: usize = 1 << 27;

/// Its topic and its payload.
type Message = (String, Vec<u8>);
type Copies = Box<dyn FnMut(&str) -> usize + Send>;

struct Client {
    name: String,
    filters: Vec<String>,
    stream: TcpStream,
    out: Sender<Packet>,
}

#[derive(Default)]
pub struct State {
    clients: BTreeMap<usize, Client>,
    /// It keeps them through an outage, as one with a disk does.
    pub retained: BTreeMap<String, Vec<u8>>,
    /// All that has been published to topics with this in them.
    pub recorded: Option<(&'static str, Vec<Message>)>,
    /// How often it passes on a message with this topic.
    pub copies: Option<Copies>,
    /// It reads nothing, and closes nothing.
    pub is_frozen: bool,
    pub connections: usize,
    is_down: bool,
}

pub struct Broker {
    state: Arc<Mutex<State>>,
    pub port: u16,
}

impl State {
    pub fn publish(&mut self, topic: &str, payload: &[u8], retain: bool) {
        if retain {
            self.retained.insert(topic.to_owned(), payload.to_vec());
            self.retained.retain(|other, payload| other != topic || !payload.is_empty());
        }
        let recorded = self.recorded.as_mut().filter(|(part, _)| topic.contains(part));
        recorded.into_iter().for_each(|(_, all)| all.push((topic.to_owned(), payload.to_vec())));
        let copies = self.copies.as_mut().map_or(1, |copies| copies(topic));
        for client in self.clients.values().filter(|it| it.filters.iter().any(|filter| rumqttc::matches(topic, filter)))
        {
            (0..copies)
                .for_each(|_| _ = client.out.send(Packet::Publish(Publish::new(topic, QoS::AtMostOnce, payload))));
        }
    }

    fn take(&mut self, id: usize, packet: Packet, will: &mut Option<LastWill>) -> Option<()> {
        let out = self.clients.get(&id)?.out.clone();
        match packet {
            Packet::Connect(connect) => {
                let rivals = self.clients.values().filter(|other| other.name == connect.client_id);
                rivals.for_each(|rival| _ = rival.stream.shutdown(Shutdown::Both));
                (self.clients.get_mut(&id)?.name, *will) = (connect.client_id, connect.last_will);
                out.send(Packet::ConnAck(ConnAck::new(ConnectReturnCode::Success, false))).ok()
            }
            Packet::Subscribe(subscribe) => {
                let codes = vec![SubscribeReasonCode::Success(QoS::AtMostOnce); subscribe.filters.len()];
                out.send(Packet::SubAck(SubAck::new(subscribe.pkid, codes))).ok()?;
                for filter in subscribe.filters {
                    for (topic, payload) in self.retained.iter().filter(|(it, _)| rumqttc::matches(it, &filter.path)) {
                        let kept = Publish { retain: true, ..Publish::new(topic, QoS::AtMostOnce, &payload[..]) };
                        out.send(Packet::Publish(kept)).ok()?;
                    }
                    self.clients.get_mut(&id)?.filters.push(filter.path);
                }
                Some(())
            }
            Packet::Publish(Publish { topic, payload, retain, qos, pkid, .. }) => {
                self.publish(&topic, &payload, retain);
                if qos == QoS::AtMostOnce { Some(()) } else { out.send(Packet::PubAck(PubAck::new(pkid))).ok() }
            }
            Packet::Unsubscribe(gone) => {
                self.clients.get_mut(&id)?.filters.retain(|filter| !gone.topics.contains(filter));
                out.send(Packet::UnsubAck(rumqttc::UnsubAck::new(gone.pkid))).ok()
            }
            Packet::PingReq => out.send(Packet::PingResp).ok(),
            Packet::Disconnect => will.take().and(None),
            other => panic!("no controller sends {other:?}"),
        }
    }
}

fn serve(state: &Mutex<State>, id: usize, mut stream: TcpStream, will: &mut Option<LastWill>) -> Option<()> {
    let (mut input, mut piece) = (BytesMut::new(), [0; 16_384]);
    loop {
        let length = stream.read(&mut piece).ok().filter(|&length| length > 0)?;
        input.extend_from_slice(&piece[..length]);
        while state.lock().unwrap().is_frozen {
            std::thread::sleep(Duration::from_millis(5));
        }
        while let Ok(packet) = Packet::read(&mut input, LARGEST) {
            state.lock().unwrap().take(id, packet, will)?;
        }
    }
}

fn accept(listener: &TcpListener, state: &Weak<Mutex<State>>) {
    for (id, stream) in listener.incoming().map(Result::unwrap).enumerate() {
        let Some(state) = state.upgrade() else { return };
        let (mut own, (out, packets)) = (state.lock().unwrap(), channel::<Packet>());
        own.connections += 1;
        if own.is_down {
            continue;
        }
        stream.set_nodelay(true).unwrap();
        let [reading, mut writing] = [(); 2].map(|()| stream.try_clone().unwrap());
        own.clients.insert(id, Client { name: String::new(), filters: Vec::new(), stream, out });
        drop(own);
        std::thread::spawn(move || {
            packets.iter().try_for_each(|packet| {
                let mut bytes = BytesMut::new();
                packet.write(&mut bytes, LARGEST).unwrap();
                writing.write_all(&bytes)
            })
        });
        std::thread::spawn(move || {
            let mut will = None;
            serve(&state, id, reading, &mut will);
            let mut state = state.lock().unwrap();
            // One that is itself killed tells nobody.
            if let (Some(_), Some(will)) = (state.clients.remove(&id), will) {
                state.publish(&will.topic, &will.message, will.retain);
            }
        });
    }
}

impl Broker {
    pub fn start() -> Broker {
        let (listener, state) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::default());
        let (port, weak) = (listener.local_addr().unwrap().port(), Arc::downgrade(&state));
        std::thread::spawn(move || accept(&listener, &weak));
        Broker { state, port }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// It keeps its port, so that no other test gets that.
    pub fn set_down(&self, is_down: bool) {
        let mut state = self.state();
        state.is_down = is_down;
        state.clients.extract_if(.., |_, _| is_down).for_each(|(_, client)| _ = client.stream.shutdown(Shutdown::Both));
    }

    /// Null, if there is none.
    pub fn retained(&self, topic: &str) -> Value {
        self.state().retained.get(topic).map_or(Value::Null, |payload| serde_json::from_slice(payload).unwrap())
    }
}
