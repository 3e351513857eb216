//! The tasks that talk to the controller and the cars. They end when this is dropped.

use tokio::{
    sync::{mpsc, watch},
    task::JoinSet,
};

use super::{
    Target,
    message::{Command, Event, ToCar},
    press::Panel,
    ride::Ride,
};

const QUEUE_LENGTH: usize = 1024;

struct CarLink {
    url: watch::Sender<String>,
    outbox: mpsc::Sender<ToCar>,
}

pub(super) struct Links {
    tasks: JoinSet<()>,
    panel: Panel,
    cars: Vec<CarLink>,
    inbox: mpsc::Receiver<Event>,
}

impl Links {
    pub(super) fn open(target: &Target) -> Self {
        let building = target.building.clone();
        let (events, inbox) = mpsc::channel(QUEUE_LENGTH);
        let (in_use, controller) = watch::channel(None);
        let mut tasks = JoinSet::new();
        tasks.spawn(target.clone().follow(in_use, events.clone()));
        let link = |car| {
            let (new_url, url) = watch::channel(String::new());
            let (post, outbox) = mpsc::channel(QUEUE_LENGTH);
            let (building, events) = (building.clone(), events.clone());
            let controllers = target.controllers.clone();
            tasks.spawn(Ride { building, car, controllers, url, outbox, events }.run());
            CarLink { url: new_url, outbox: post }
        };
        let cars = building.car_ids().map(link).collect();
        Self { tasks, panel: Panel { building, in_use: controller, events }, cars, inbox }
    }

    /// The next event. Safe to cancel.
    pub(super) async fn next(&mut self) -> Option<Event> {
        let event = self.inbox.recv().await?;
        if let Event::Group(news) = &event {
            // A restarted controller knows no addresses yet, while the cars are still at theirs.
            for car in news.cars.iter().filter(|car| car.connected) {
                let url = &self.cars[car.car.index()].url;
                if *url.borrow() != car.passenger_url {
                    url.send_replace(car.passenger_url.clone());
                }
            }
        }
        Some(event)
    }

    /// Never waits: one slow peer must not hold up the doors of the other cars.
    pub(super) fn send(&mut self, command: Command) {
        while self.tasks.try_join_next().is_some() {}
        let panel = || self.panel.clone();
        match command {
            Command::Place(request) => drop(self.tasks.spawn(panel().place(request))),
            Command::Key(ticket, call, badge) => {
                drop(self.tasks.spawn(panel().key_in(ticket, call, badge)))
            }
            Command::Tell(car, message) => {
                // If it is dropped, the car times out, and the next passage gives the whole load.
                self.cars[car.index()].outbox.try_send(message).ok();
            }
        }
    }
}
