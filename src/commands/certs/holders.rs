//! The certificates that every installation needs.

use hoistway_model::Building;
use hoistway_wire::{Grant, Holder, Role};

/// The controller's, and one for each role in every group. Each comes with its file's name.
pub(super) fn in_every_group(more_hosts: &[String]) -> Vec<(String, Holder)> {
    let hosts = ["localhost", "127.0.0.1", "::1"].map(str::to_owned);
    let client = |role| Holder::Client(vec![Grant { role, group: None }]);
    let holders = [
        ("controller", Holder::Controller([&hosts, more_hosts].concat())),
        ("operator", client(Role::Operator)),
        ("viewer", client(Role::Viewer)),
        ("panel", client(Role::Panel)),
        ("access", client(Role::Access(Vec::new()))),
        ("priority", client(Role::Priority)),
        ("reserve", client(Role::Reserve)),
    ];
    holders.map(|(name, holder)| (name.to_owned(), holder)).into()
}

/// One for each car, one for an agent that runs them all, one for a gateway, and one for the group's panels.
pub(super) fn in_group(building: &Building) -> Vec<(String, Holder)> {
    let grant = |role| Grant { role, group: Some(building.name().to_owned()) };
    let named = |what: &str, grants| {
        (format!("{}-{what}", file_name(building.name())), Holder::Client(grants))
    };
    let cars =
        building.cars().iter().map(|car| (file_name(&car.id), grant(Role::Car(car.id.clone()))));
    let mut holders: Vec<_> =
        cars.clone().map(|(id, grant)| named(&format!("car-{id}"), vec![grant])).collect();
    holders.push(named("cars", cars.clone().map(|car| car.1).collect()));
    holders.push(named("gateway", cars.map(|car| car.1).chain([grant(Role::Panel)]).collect()));
    holders.push(named("panel", vec![grant(Role::Panel)]));
    holders
}

/// A name can hold a slash, which must not lead out of the folder.
fn file_name(name: &str) -> String {
    let safe = |c: char| match c.is_alphanumeric() || c == '-' {
        true => c.to_string(),
        false => format!("_{:x}_", u32::from(c)),
    };
    name.chars().map(safe).collect()
}
