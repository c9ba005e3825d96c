//! `io`: how the devices are doing.

use std::time::{Duration, SystemTime};

use serde_json::{Value as Json, json};
use tactus_bytecode::Diagnostic;
use tactus_hal::{DeviceState, Exchange};

use super::{Outcome, Reply, table};
use crate::controller::Controller;
use crate::site::Contact;
use crate::time::show_system_time;
use crate::timing::show_microseconds;

fn micros(duration: Duration) -> f64 {
    duration.as_micros() as f64
}

fn describe(Contact { name, line, unit, status }: &Contact) -> ([String; 10], Json) {
    let state = match status.state {
        DeviceState::Starting => "starting",
        DeviceState::Good => "good",
        DeviceState::Failed => "FAILED",
        DeviceState::Unused => "unused",
    };
    let last_error =
        status.last_error.as_ref().map(|(at, why): &(SystemTime, String)| format!("{} {why}", show_system_time(*at)));
    let json = json!({
        "name": name, "line": line, "unit": unit, "state": state.to_lowercase(),
        "scans": status.scans, "requests_in_a_scan": status.requests_in_a_scan, "requests": status.requests,
        "errors": status.errors, "exceptions": status.exceptions, "round_trip_us": status.round_trip.map(micros),
        "last_error": last_error,
    });
    let [scans, requests, errors, exceptions] =
        [status.scans, status.requests, status.errors, status.exceptions].map(|count| count.to_string());
    let round_trip = status.round_trip.map(|time| show_microseconds(micros(time))).unwrap_or_default();
    let (name, line, unit) = (name.clone(), line.clone(), unit.map(|unit| unit.to_string()).unwrap_or_default());
    (
        [
            name,
            line,
            unit,
            state.to_owned(),
            scans,
            requests,
            errors,
            exceptions,
            round_trip,
            last_error.unwrap_or_default(),
        ],
        json,
    )
}

fn trace(devices: &[Contact]) -> Reply {
    let exchanges = devices
        .iter()
        .flat_map(|Contact { name, status, .. }| status.exchanges.iter().map(move |exchange| (name, exchange)));
    let mut exchanges: Vec<(&String, &Exchange)> = exchanges.collect();
    exchanges.sort_by_key(|(_, exchange)| exchange.at);
    let describe = |(device, Exchange { at, took, sent, received, error }): (&String, &Exchange)| {
        let [sent, received] = [sent, received]
            .map(|bytes| bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<String>>().join(" "));
        let (time, problem) = (show_system_time(*at), error.as_ref().map(|why| format!(": {why}")).unwrap_or_default());
        let line = format!("{time}  {device}  > {sent}  < {received}  ({}){problem}", show_microseconds(micros(*took)));
        (
            line,
            json!({ "time": time, "device": device, "sent": sent, "received": received, "took_us": micros(*took), "error": error }),
        )
    };
    let (lines, json): (Vec<String>, Vec<Json>) = exchanges.into_iter().map(describe).unzip();
    Reply::new(lines.join("\n"), json!({ "exchanges": json }))
}

impl Controller {
    /// The scanner's, and then the broker and the other controllers.
    pub fn devices(&self) -> Vec<Contact> {
        let scanned = self.scanner.iter().flat_map(|scanner| scanner.devices()).map(|(device, status)| Contact {
            line: device.line.name().to_owned(),
            name: device.name,
            unit: Some(device.unit).filter(|_| !matches!(device.line, tactus_hal::Line::Custom(_))),
            status,
        });
        scanned.chain(self.contacts.lock().clone()).collect()
    }

    pub(super) fn io(&self, name: Option<&str>, traced: bool) -> Outcome {
        let mut devices = self.devices();
        let none = if self.scanner.is_some() { "the plant has no devices" } else { "every device is simulated" };
        if let Some(name) = name {
            let names: Vec<String> = devices.iter().map(|device| device.name.clone()).collect();
            devices.retain(|device| device.name.eq_ignore_ascii_case(name));
            if devices.is_empty() {
                let hint =
                    if names.is_empty() { none.to_owned() } else { format!("the devices are {}", names.join(", ")) };
                return Err(Diagnostic::error(format!("no device `{name}` is being scanned")).hint(hint).into());
            }
        }
        if traced {
            return Ok(trace(&devices));
        }
        let (rows, json): (Vec<_>, Vec<Json>) = devices.iter().map(describe).unzip();
        let header = [
            "DEVICE",
            "LINE",
            "UNIT",
            "STATE",
            "SCANS",
            "REQUESTS",
            "ERRORS",
            "EXCEPTIONS",
            "ROUND TRIP",
            "LAST ERROR",
        ];
        Ok(Reply::new(
            if rows.is_empty() { none.to_owned() } else { table(header, rows.into_iter()) },
            json!({ "devices": json }),
        ))
    }
}
