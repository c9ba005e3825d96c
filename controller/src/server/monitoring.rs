//! `/health`, for anyone, and `/metrics`, for a viewer.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::{Extension, Json};
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;
use serde_json::json;
use tactus_hal::{DeviceState, DeviceStatus};
use tactus_loader::{Live, each_job};
use tactus_vm::TagId;

use super::connections::Peer;
use super::guard::too_often;
use super::{Answer, Api, Failure, work};
use crate::controller::Controller;
use crate::pulse::Health;

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
const TAGS_IN_AN_ERRAND: usize = 2_000;

/// It asks nothing of the heartbeat, so it answers when that does not.
pub(super) async fn health(State(api): State<Arc<Api>>) -> Answer {
    if !api.probes.turn().await {
        return Err(too_often());
    }
    let health = api.controller.health();
    let status = if health == Health::Running { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    Ok((status, Json(json!({ "status": health.name() }))).into_response())
}

pub(super) async fn metrics(State(api): State<Arc<Api>>, Extension(peer): Extension<Peer>, request: Request) -> Answer {
    if api.controller.pulse.is_stalled() {
        return Err(Failure::new(StatusCode::SERVICE_UNAVAILABLE, "the heartbeat has stalled"));
    }
    let (_, permit) = api.admit(request.headers(), &peer).await?;
    let text = work(move || {
        let (mut metrics, mut text, _permit) = (Metrics(Registry::with_prefix("tactus")), String::new(), permit);
        metrics.of_status(&api.controller);
        metrics.of_plant(&api.controller);
        metrics.of_devices(&api.controller);
        let written = prometheus_client::encoding::text::encode(&mut text, &metrics.0);
        written.map(|()| text).map_err(|why| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, why))
    });
    Ok(([(header::CONTENT_TYPE, OPEN_METRICS)], text.await?).into_response())
}

type Labels = [(&'static str, String); 1];

struct Metrics(Registry);

impl Metrics {
    /// One that has no value now is left out.
    fn gauge(&mut self, name: &str, help: &str, value: Option<f64>) {
        value.into_iter().for_each(|value| self.0.register(name, help, ConstGauge::new(value)));
    }

    fn gauges<'a>(&mut self, name: &str, help: &str, label: &'static str, all: impl Iterator<Item = (&'a str, f64)>) {
        let family = Family::<Labels, Gauge<f64, std::sync::atomic::AtomicU64>>::default();
        all.for_each(|(which, value)| _ = family.get_or_create(&[(label, which.to_owned())]).set(value));
        self.0.register(name, help, family);
    }

    /// From the reply of `status`, so that the two never disagree.
    fn of_status(&mut self, controller: &Controller) {
        let status = controller.status().json;
        let (number, flag) = (|key: &str| status[key].as_f64(), |on: bool| Some(f64::from(on)));
        self.gauges("build_info", "The release", "version", [(env!("CARGO_PKG_VERSION"), 1.0)].into_iter());
        for (key, help) in [("beats", "Beats that have run"), ("missed_beats", "Beats whose whole period went by")] {
            self.0.register(key, help, ConstCounter::new(status[key].as_u64().unwrap_or(0)));
        }
        self.gauge("heartbeat_seconds", "The time between beats", number("heartbeat_ms").map(|ms| ms / 1e3));
        for (name, key, help) in [
            ("beat_seconds", "beat_us", "How long beats have taken, since the start"),
            ("lateness_seconds", "lateness_us", "How late beats have begun, since the start"),
        ] {
            let of = |stat: &'static str| Some((stat, status[key][stat].as_f64()? / 1e6));
            self.gauges(name, help, "stat", ["p50", "p99", "max"].into_iter().filter_map(of));
        }
        self.gauge("generation", "The generation that is running", number("generation"));
        self.gauge("on_trial", "Whether a load waits to be confirmed", flag(!status["trial"].is_null()));
        self.gauge("paused", "Whether the plant waits for resume", flag(status["paused"] == true));
        self.gauge("store_failing", "Whether the store cannot be written", flag(!status["store_error"].is_null()));
        let age = status["checkpoint"]["age_ms"].as_f64().map(|ms| ms / 1e3);
        self.gauge("checkpoint_age_seconds", "The age of the last checkpoint that is on the disk", age);
        self.gauge("alarms", "Alarms in the list", number("alarms"));
        self.gauge("unacknowledged_alarms", "Alarms that call for an operator", number("unacknowledged_alarms"));
    }

    fn of_plant(&mut self, controller: &Controller) {
        use tactus_vm::State::*;
        let states = each_job(&controller.link, |machine, job| Some(machine.state(job)));
        let names = [("active", Active), ("delayed", Delayed), ("held", Held), ("waiting", Waiting)];
        let counts = names.map(|(name, state)| (name, states.iter().filter(|&&it| it == state).count() as f64));
        self.gauges("jobs", "Jobs in use", "state", counts.into_iter());

        let (ids, mut counts): (Vec<TagId>, _) = (controller.names().tags.iter().map(|(id, _)| id).collect(), [0; 2]);
        for ids in ids.chunks(TAGS_IN_AN_ERRAND).map(<[TagId]>::to_vec) {
            counts = controller.link.look(move |machine| {
                let tags = ids.iter().map(|&id| machine.plant.tag(id));
                tags.fold(counts, |[bad, forced], it| {
                    [bad + u32::from(it.is_bad()), forced + u32::from(!it.forces().is_empty())]
                })
            });
        }
        self.gauge("bad_tags", "Tags of bad quality", Some(counts[0].into()));
        self.gauge("forced_tags", "Tags with a force", Some(counts[1].into()));
    }

    fn of_devices(&mut self, controller: &Controller) {
        let devices = controller.devices();
        let used = || devices.iter().filter(|device| device.status.state != DeviceState::Unused);
        let up = used().map(|it| (&*it.name, f64::from(it.status.state == DeviceState::Good)));
        self.gauges("device_up", "Whether a device, another controller or the broker is in touch", "device", up);
        let trips = used().filter_map(|it| Some((&*it.name, it.status.round_trip?.as_secs_f64())));
        self.gauges("device_round_trip_seconds", "How long its latest answer took", "device", trips);
        let mut count = |name: &str, help: &str, count: fn(&DeviceStatus) -> u64| {
            let family = Family::<Labels, Counter>::default();
            used().for_each(|it| _ = family.get_or_create(&[("device", it.name.clone())]).inc_by(count(&it.status)));
            self.0.register(name, help, family);
        };
        count("device_requests", "Requests that it has been sent", |status| status.requests);
        count("device_errors", "Requests with no proper reply, or times that it was lost", |status| status.errors);
    }
}
