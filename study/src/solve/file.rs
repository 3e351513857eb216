//! The `[snapshot]` table of a building file.

use std::sync::Arc;

use hoistway_dispatch::{CarView, Forecast, LitCall, Snapshot};
use hoistway_model::{
    Building, BuildingError, BuildingFile, CallError, CallId, Direction, HallCall, Label,
};
use serde::Deserialize;

#[derive(Deserialize)]
struct Document {
    snapshot: Option<Table>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Table {
    up: Vec<Label>,
    down: Vec<Label>,
    cars: Vec<CarTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CarTable {
    id: Label,
    floor: Label,
    direction: Option<String>,
    #[serde(default)]
    car_calls: Vec<Label>,
}

/// Reads the snapshot. A car that it leaves out stands idle at its home floor.
pub fn read(file: &BuildingFile) -> Result<Snapshot, BuildingError> {
    let fail = |cause: String| BuildingError(format!("{}: {cause}", file.source()));
    let missing = || fail("there is no [snapshot] table of lit calls and cars".to_owned());
    let table = file.read::<Document>()?.snapshot.ok_or_else(missing)?;
    let building = &*file.building;
    let within = |key: &str, error: CallError| fail(format!("snapshot.{key}: {error}"));

    let mut cars: Vec<Option<CarView>> = vec![None; building.cars().len()];
    for car in &table.cars {
        car.place(building, &mut cars).map_err(|error| within("cars", error))?;
    }
    let mut calls = Vec::new();
    for (way, labels) in Direction::BOTH.into_iter().zip([&table.up, &table.down]) {
        for label in labels {
            light(building, label, way, &mut calls).map_err(|e| within(&way.to_string(), e))?;
        }
    }
    let homes = building.cars().iter().map(|spec| CarView::idle_at(spec.home));
    let cars = cars.into_iter().zip(homes).map(|(car, home)| car.unwrap_or(home));
    Ok(snapshot(building, calls, cars.collect()))
}

/// A group with buttons, which has learnt nothing of its traffic.
pub(super) fn snapshot(building: &Building, calls: Vec<LitCall>, cars: Vec<CarView>) -> Snapshot {
    let forecast = Arc::new(Forecast::unlearnt(building));
    Snapshot { calls, cars, manifests: Vec::new(), forecast, priority_share: 0.0 }
}

/// A call that has just been made, and that every car which can may be given.
pub(super) fn new_call(building: &Building, call: HallCall) -> LitCall {
    let candidates = building.answering(call);
    LitCall::new(CallId(call.index() as u64), call, candidates)
}

fn light(
    building: &Building,
    label: &Label,
    way: Direction,
    calls: &mut Vec<LitCall>,
) -> Result<(), CallError> {
    let call = HallCall::new(building.landing(&label.0)?, way);
    building.check_call(call)?;
    if calls.iter().all(|lit| lit.call != call) {
        calls.push(new_call(building, call));
    }
    Ok(())
}

impl CarTable {
    fn place(&self, building: &Building, cars: &mut [Option<CarView>]) -> Result<(), CallError> {
        let id = building.car_named(&self.id.0)?;
        let fail = |cause: String| CallError(format!("car {:?} {cause}", self.id.0));
        let floor = |label: &Label| match building.landing(&label.0)? {
            floor if building.car(id).serves.contains(floor) => Ok(floor),
            _ => Err(fail(format!("does not serve floor {:?}", label.0))),
        };
        let heading = match self.direction.as_deref().map(str::trim) {
            Some(word) if !word.eq_ignore_ascii_case("idle") => {
                Some(word.parse().map_err(|_| {
                    fail(format!("has the direction {word:?}, which is not up, down or idle"))
                })?)
            }
            _ => None,
        };
        let mut view = CarView::idle_at(building.car(id).openings.level_for(floor(&self.floor)?));
        view.car_calls = self.car_calls.iter().map(floor).collect::<Result<_, _>>()?;
        (view.heading, view.came, view.riders) = (heading, heading, view.car_calls.len() as f64);
        match cars[id.index()].replace(view) {
            Some(_) => Err(fail("is listed twice".to_owned())),
            None => Ok(()),
        }
    }
}
