//! What must hold between the entries of a map, and between a map and its building.

use hoistway_model::{Building, CarSpec, Direction, HallCall, MAX_CARS};

use super::{CarMap, Device, Entry, Floors, Map, MapError, entry::Numbering};

/// No building has fewer, so no row is shorter.
const LEAST_LANDINGS: usize = 2;

pub(super) fn check_alone(map: &Map) -> Result<(), MapError> {
    if !(1..=MAX_CARS).contains(&map.cars.len()) {
        return Err(MapError(format!("{}: a map has 1 to {MAX_CARS} cars", map.source)));
    }
    for (place, car) in map.cars.iter().enumerate() {
        if map.cars[..place].iter().any(|other| other.id == car.id) {
            return Err(MapError::at(
                &map.source,
                car.line,
                format!("car {:?} comes twice", car.id),
            ));
        }
    }
    let buses = map.cars.iter().map(|it| (&it.device.bus, it.line));
    let buses =
        Vec::from_iter(buses.chain(map.landings.iter().map(|it| (&it.device.bus, it.line))));
    for (place, (bus, line)) in buses.iter().enumerate() {
        if buses[..place].iter().any(|other| other.0.name() == bus.name() && other.0 != *bus) {
            let cause = format!(
                "every device on {} must have the same baud, parity and stop bits",
                bus.name()
            );
            return Err(MapError::at(&map.source, *line, cause));
        }
    }
    check_places(map, LEAST_LANDINGS)
}

pub(super) fn check_in(map: &Map, building: &Building) -> Result<(), MapError> {
    if !["", building.name()].contains(&&*map.group) {
        let cause =
            format!("it is for the group {:?}, and not for {:?}", map.group, building.name());
        return Err(MapError(format!("{}: {cause}", map.source)));
    }
    for car in &map.cars {
        let id =
            building.car_named(&car.id).map_err(|why| MapError::at(&map.source, car.line, why))?;
        for floors in car.outputs().chain([&car.floor]) {
            let fail = |cause| {
                MapError::at(
                    &map.source,
                    floors.entry.line,
                    format!("{}: {cause}", floors.entry.name),
                )
            };
            check_numbers(floors, car, building.car(id), building).map_err(fail)?;
        }
    }
    check_places(map, building.landing_count())
}

pub(super) fn check_outputs(map: &Map) -> Result<(), MapError> {
    let Some(car) = map.cars.iter().find(|car| car.give_hall_call.contains(&None)) else {
        return Ok(());
    };
    let cause = format!(
        "car {:?} needs give_up_call and give_down_call, unless it is only watched",
        car.id
    );
    Err(MapError::at(&map.source, car.line, cause))
}

/// Each floor that the car needs must have a number, and an output's must differ from its idle value.
fn check_numbers(
    floors: &Floors,
    car: &CarMap,
    spec: &CarSpec,
    building: &Building,
) -> Result<(), String> {
    if let Numbering::Labels(values) = &floors.numbering {
        values
            .iter()
            .try_for_each(|value| building.landing(&value.1).map(drop))
            .map_err(|why| why.0)?;
    }
    let way = Direction::BOTH
        .into_iter()
        .find(|way| car.give_hall_call[way.index()].as_ref() == Some(floors));
    let is_needed = |&at: &_| way.is_none_or(|way| spec.can_answer(HallCall::new(at, way)));
    for landing in spec.serves.iter().filter(is_needed).filter(|_| !floors.is_row()) {
        let label = building.label(landing);
        match floors.number_for(landing, &building.layout().labels) {
            None => return Err(format!("its values lack floor {label:?}, which the car serves")),
            Some(number) if number == floors.idle && *floors != car.floor => {
                return Err(format!(
                    "{number} would be floor {label:?}, and would also let the button go; give idle, the number that presses nothing"
                ));
            }
            Some(_) => {}
        }
    }
    Ok(())
}

/// No entry may run off the end of its table, and no bit may belong to two outputs.
fn check_places(map: &Map, landings: usize) -> Result<(), MapError> {
    let fail = |entry: &Entry, cause| {
        Err(MapError::at(&map.source, entry.line, format!("{} {cause}", entry.name)))
    };
    for entry in map.probes().iter().map(|probe| probe.entry()) {
        if entry.bit_range(landings).end > entry.table.width() << 16 {
            return fail(entry, "runs past address 65535".to_owned());
        }
    }
    let outputs = outputs(map);
    for (place, &(device, entry)) in outputs.iter().enumerate() {
        let ours = entry.bit_range(landings);
        for &(_, other) in
            outputs[..place].iter().filter(|it| (it.0, it.1.table) == (device, entry.table))
        {
            let theirs = other.bit_range(landings);
            if ours.start < theirs.end && theirs.start < ours.end {
                let address = ours.start.max(theirs.start) / entry.table.width();
                let place = format!("{} {address} of {device}", entry.table);
                return fail(
                    entry,
                    format!(
                        "overlaps {} of line {}: both would write {place}",
                        other.name, other.line
                    ),
                );
            }
        }
    }
    Ok(())
}

/// In the order of their lines.
fn outputs(map: &Map) -> Vec<(&Device, &Entry)> {
    let of_cars = map.cars.iter().flat_map(|car| car.outputs().map(|it| (&car.device, &it.entry)));
    let of_landings = map.landings.iter().flat_map(|it| {
        it.driven_lamps().map(|lamps| lamps.1).chain(&it.heartbeat).map(|entry| (&it.device, entry))
    });
    let mut outputs = Vec::from_iter(of_cars.chain(of_landings));
    outputs.sort_by_key(|output| output.1.line);
    outputs
}
