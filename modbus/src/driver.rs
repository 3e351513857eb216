//! Runs the gateway state machine on the wall clock, between its devices and its controller.

use std::{sync::Arc, time::Duration};

use futures_util::{FutureExt, StreamExt, future::BoxFuture, stream::FuturesUnordered};
use hoistway_gateway::{DeviceError, Gateway, GroupView, Notice, Outcome, Output, Setup, Station};
use hoistway_model::{CarState, Time};
use hoistway_proto::v1::{JoinRequest, join_request::Message};
use hoistway_wire::{Clock, car_link::News, encode};
use tokio::{sync::mpsc, time::timeout};
use tokio_util::sync::CancellationToken;
use tonic::transport::Channel;

use crate::{
    Config, SetupError,
    line::Lines,
    links::{self, Event},
    panel,
};

/// How long the devices get to turn their outputs off.
const RELEASE_WITHIN: Duration = Duration::from_secs(3);

/// What comes of the gateway's outputs.
enum Done {
    Poll(Station, Result<Vec<Vec<u16>>, DeviceError>),
    Request(Outcome),
}

/// A car's open stream.
struct Stream {
    states: mpsc::Sender<JoinRequest>,
    heartbeat_s: f64,
    due_at: Time,
}

struct Driver {
    config: Arc<Config>,
    instance: Arc<str>,
    clock: Clock,
    lines: Arc<Lines>,
    /// Nothing until a controller has described the building.
    running: Option<(Gateway, Setup)>,
    under_way: FuturesUnordered<BoxFuture<'static, Done>>,
    streams: Vec<Option<Stream>>,
    /// Where requests go, while the group is followed.
    panel: Option<Channel>,
    /// The stations that some controller has accepted, each with its latest refusal since.
    accepted: Vec<(Station, String)>,
}

pub(crate) async fn run(config: Config, shutdown: CancellationToken) -> Result<(), SetupError> {
    let instance = format!("{:032x}", rand::random::<u128>());
    let (links, mut events) = links::open(&config, &instance);
    let mut driver = Driver {
        instance: instance.into(),
        clock: Clock::starting_at(Time(0.0), 1.0),
        lines: Arc::new(Lines::new(&config.map)),
        running: None,
        under_way: FuturesUnordered::new(),
        streams: config.map.cars.iter().map(|_| None).collect(),
        panel: None,
        accepted: Vec::new(),
        config: Arc::new(config),
    };
    let outcome = loop {
        tokio::select! {
            () = shutdown.cancelled() => break Ok(()),
            Some(event) = events.recv() => {
                if let Err(error) = driver.take_in(event).await {
                    break Err(error);
                }
            }
            () = driver.step() => {}
        }
    };
    drop(links);
    driver.release().await;
    outcome
}

impl Driver {
    /// Acts on all that is due, and waits for the next thing to be so. Nothing is lost if it is cancelled.
    async fn step(&mut self) {
        self.flush();
        let heartbeats = self.streams.iter().flatten().map(|stream| stream.due_at);
        let wake = heartbeats
            .chain(self.running.iter().map(|it| it.0.next_wake()))
            .fold(Time::NEVER, Time::min);
        let done = tokio::select! {
            Some(done) = self.under_way.next() => done,
            () = self.clock.sleep_until(wake) => return,
        };
        match (done, &mut self.running) {
            (Done::Poll(station, answer), Some((gateway, _))) => {
                gateway.finish_poll(station, answer, self.clock.now())
            }
            (Done::Request(outcome), Some((gateway, _))) => gateway.hear(outcome, self.clock.now()),
            (_, None) => {}
        }
    }

    fn flush(&mut self) {
        let (Some((gateway, _)), now) = (&mut self.running, self.clock.now()) else { return };
        gateway.advance(now);
        while let Some(output) = gateway.poll_output() {
            let (config, lines, instance) =
                (self.config.clone(), self.lines.clone(), self.instance.clone());
            match output {
                Output::Poll(station, poll) => self.under_way.push(
                    async move { Done::Poll(station, lines.poll(station, &poll).await) }.boxed(),
                ),
                Output::Request(request) => {
                    let channel = self.panel.clone();
                    let sending = async move {
                        let Some(channel) = channel else { return Outcome::Failed };
                        panel::send(channel, config.map.group.clone(), &instance, request).await
                    };
                    self.under_way.push(sending.map(Done::Request).boxed());
                }
                Output::State(place, state) => {
                    self.streams[place].iter_mut().for_each(|it| it.send(&state, now))
                }
                Output::Notice(notice) => log(notice, &config),
            }
        }
        for (place, stream) in self.streams.iter_mut().enumerate() {
            stream
                .iter_mut()
                .filter(|it| it.due_at <= now)
                .for_each(|it| it.send(gateway.state(place), now));
        }
    }

    async fn take_in(&mut self, event: Event) -> Result<(), SetupError> {
        let (now, is_watching) = (self.clock.now(), self.config.is_watching);
        match event {
            Event::Car(place, News::Joined(welcome, states)) => {
                let (building, time_scale) = (welcome.building, welcome.clock.time_scale());
                self.adopt(
                    Station::Car(place),
                    Setup { building, time_scale, is_watching: is_watching || welcome.watch_only },
                )
                .await?;
                self.streams[place] = Some(Stream {
                    states,
                    heartbeat_s: welcome.heartbeat.as_secs_f64(),
                    due_at: now,
                });
                // The state goes out before any assignment is applied, with what was answered meanwhile.
                self.flush();
            }
            Event::Car(place, News::Assigned(assignment)) if self.streams[place].is_some() => {
                self.with_gateway(|gateway| gateway.assign(place, assignment));
            }
            Event::Car(place, _) => self.streams[place] = None,
            Event::GroupFound { time_scale, .. }
                if time_scale != 1.0 && !self.config.is_simulated => {}
            Event::GroupFound { channel, building, time_scale, watch_only } => {
                self.adopt(
                    Station::Landings,
                    Setup { building, time_scale, is_watching: is_watching || watch_only },
                )
                .await?;
                self.panel = Some(channel);
            }
            Event::Group(view) => self.see_group(view),
            Event::GroupLost => {
                self.panel = None;
                self.with_gateway(|gateway| gateway.lose_group(now));
            }
            Event::Refused(station, cause) => return self.hear_refusal(station, cause),
        }
        Ok(())
    }

    fn see_group(&mut self, view: GroupView) {
        if self.panel.is_some() {
            let now = self.clock.now();
            self.with_gateway(|gateway| gateway.see_group(view, now));
        }
    }

    fn with_gateway(&mut self, act: impl FnOnce(&mut Gateway)) {
        if let Some((gateway, _)) = &mut self.running {
            act(gateway);
        }
    }

    /// Goes by what a controller has just said. For other floors or cars, the gateway starts afresh, and
    /// ends if its map does not fit those.
    async fn adopt(&mut self, station: Station, setup: Setup) -> Result<(), SetupError> {
        self.accepted.retain(|it| it.0 != station);
        self.accepted.push((station, String::new()));
        if self.running.as_ref().is_none_or(|it| it.1.is_watching != setup.is_watching) {
            let work = if setup.is_watching {
                "only watching; nothing is written"
            } else {
                "working the cars"
            };
            tracing::info!("{work}");
            let hiding = self.config.map.cars.iter().filter(|car| car.hides_car_calls());
            for car in hiding.filter(|_| setup.is_watching) {
                tracing::warn!("car {}: without car_calls, `trial` cannot tell who rode", car.id);
            }
        }
        match &mut self.running {
            Some((gateway, old)) if old.is_wired_like(&setup) => {
                gateway.set_watching(setup.is_watching);
                *old = setup;
            }
            _ => {
                self.release().await;
                self.running =
                    Some((Gateway::new(&self.config.map, setup.clone(), self.clock.now())?, setup));
            }
        }
        Ok(())
    }

    /// A gateway that has been at work goes on without the controller, since people depend on it.
    fn hear_refusal(&mut self, station: Station, cause: String) -> Result<(), SetupError> {
        let name = self.config.map.name(station);
        let Some((_, last)) = self.accepted.iter_mut().find(|it| it.0 == station) else {
            return Err(SetupError(format!("{name}: {cause}")));
        };
        if std::mem::replace(last, cause.clone()) != cause {
            tracing::error!(cause, "{name} is refused; will keep trying");
        }
        Ok(())
    }

    /// Leaves the group, turns off every output that is on, and ends the gateway.
    async fn release(&mut self) {
        self.streams.fill_with(|| None);
        self.panel = None;
        self.with_gateway(|gateway| gateway.set_watching(true));
        let releasing = async {
            while self.running.as_ref().is_some_and(|it| !it.0.is_released()) {
                self.step().await;
            }
        };
        if timeout(RELEASE_WITHIN, releasing).await.is_err() {
            tracing::warn!(
                "a device is silent or refuses a write, so one of its outputs may still be on"
            );
        }
        self.under_way.clear();
        self.running = None;
    }
}

impl Stream {
    /// States are whole, so the next heartbeat makes good one that a full queue drops.
    fn send(&mut self, state: &CarState, now: Time) {
        let message = Some(Message::State(encode::car_state(state)));
        let _ = self.states.try_send(JoinRequest { message });
        self.due_at = now + self.heartbeat_s;
    }
}

fn log(notice: Notice, config: &Config) {
    match notice {
        Notice::Trouble(station, Some(cause)) => {
            tracing::warn!(cause, "{}: out of use", config.map.name(station))
        }
        Notice::Trouble(station, None) => {
            tracing::info!("{}: in use again", config.map.name(station))
        }
        Notice::Fallback(true) => {
            tracing::warn!("no controller takes the calls; handing each to a nearby car")
        }
        Notice::Heartbeat(true) => tracing::info!("the heartbeat runs"),
        Notice::Heartbeat(false) => {
            tracing::info!("the heartbeat has stopped, since the hall buttons would not be served")
        }
        Notice::Fallback(false) => tracing::info!("a controller takes the calls again"),
    }
}
