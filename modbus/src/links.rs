//! The tasks that talk to the controller: a stream for each car, and a watch for the landings.

use std::{sync::Arc, time::Duration};

use hoistway_gateway::{GroupView, Station};
use hoistway_model::Building;
use hoistway_proto::v1::Hello;
use hoistway_wire::{
    car_link::{self, News},
    encode,
};
use tokio::{sync::mpsc, task::JoinSet, time::sleep};
use tonic::transport::Channel;
use tracing::Instrument;

use crate::{Config, panel};

const QUEUE_LENGTH: usize = 256;
/// How soon a controller is asked again that has refused for good. Another may have taken its place.
const REFUSED_PAUSE: Duration = Duration::from_secs(2);

/// What the controller has to say.
pub(crate) enum Event {
    /// On the stream of the car at this place in the map.
    Car(usize, News),
    /// The group can be followed, and takes requests on this channel.
    GroupFound {
        channel: Channel,
        building: Arc<Building>,
        time_scale: f64,
        watch_only: bool,
    },
    Group(GroupView),
    GroupLost,
    /// It will not have this part of the map, for this reason.
    Refused(Station, String),
}

/// Starts the tasks, which end when the set is dropped.
pub(crate) fn open(config: &Config, instance: &str) -> (JoinSet<()>, mpsc::Receiver<Event>) {
    let ((events, inbox), mut tasks) = (mpsc::channel(QUEUE_LENGTH), JoinSet::new());
    for (place, car) in config.map.cars.iter().enumerate() {
        let hello = Hello {
            group: config.map.group.clone(),
            car: car.id.clone(),
            instance: instance.to_owned(),
            ..encode::hello(car.abilities(config.is_watching))
        };
        let span = tracing::info_span!("car", id = car.id);
        tasks.spawn(keep_car(config.clone(), place, hello, events.clone()).instrument(span));
    }
    if config.map.landings.is_some() {
        let (controllers, group) = (config.controllers.clone(), config.map.group.clone());
        tasks.spawn(async move {
            loop {
                let refusal = panel::follow(controllers.dialer(), &group, &events).await;
                let _ = events.send(Event::Refused(Station::Landings, refusal)).await;
                sleep(REFUSED_PAUSE).await;
            }
        });
    }
    (tasks, inbox)
}

async fn keep_car(config: Config, place: usize, hello: Hello, events: mpsc::Sender<Event>) {
    loop {
        let (news, mut heard) = mpsc::channel(QUEUE_LENGTH);
        let link =
            car_link::keep(config.controllers.dialer(), hello.clone(), config.is_simulated, news);
        let relay = async {
            while let Some(news) = heard.recv().await {
                let _ = events.send(Event::Car(place, news)).await;
            }
        };
        let (refusal, ()) = tokio::join!(link, relay);
        let _ = events.send(Event::Refused(Station::Car(place), refusal)).await;
        sleep(REFUSED_PAUSE).await;
    }
}
