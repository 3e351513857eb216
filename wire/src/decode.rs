//! Protobuf to checked types. Whatever passes here is safe to use with its building.

use std::ops::RangeInclusive;

use hoistway_model::{
    Abilities, Assignment, Building, CallId, CarBank, CarId, CarState, Condition, DestinationCall,
    Direction, DoorEvent, DoorTimes, Doors, Fault, HallCall, Keypads, Landing, LandingSet, Layout,
    Level, Limitations, MAX_FLOORS, Mode, Motion, Occupancy, Order, Passage, Revision, Step, Time,
    Use,
};
use hoistway_proto::{sim::v1 as sim, v1};
use strum::IntoEnumIterator;

use crate::{BadField, Clock, InField, check_time_scale, encode};

const MAX_LOAD_PERCENT: f64 = 1000.0;
/// How far below zero a load cell that has drifted may read.
const LOAD_DRIFT_PERCENT: f64 = 25.0;
/// How far beyond its end floors a car may find itself.
const OVERTRAVEL_FLOORS: f64 = 0.5;
/// What any enum of the API holds when it is left out.
const UNSPECIFIED: i32 = 0;

type Result<T> = std::result::Result<T, BadField>;

/// A field that must be present.
pub fn required<T>(field: &str, value: Option<T>) -> Result<T> {
    value.ok_or_else(|| BadField::missing(field))
}

/// A floor of this building.
pub fn floor(field: &str, index: u32, building: &Building) -> Result<Landing> {
    building.landing_at(index).in_field(field)
}

/// A level of this building, which has the index of its front landing.
pub fn level(field: &str, index: u32, building: &Building) -> Result<Level> {
    floor(field, index, building).map(|landing| building.level_of(landing))
}

/// Floors of this building.
pub fn floors(field: &str, indices: &[u32], building: &Building) -> Result<LandingSet> {
    indices.iter().map(|&index| floor(field, index, building)).collect()
}

/// A car of this building, by its id.
pub fn car(field: &str, id: &str, building: &Building) -> Result<CarId> {
    building.car_named(text(field, id, 256)?).in_field(field)
}

/// Text of bounded length. An error that quoted more might not fit in a gRPC trailer.
pub fn text<'a>(field: &str, text: &'a str, max_bytes: usize) -> Result<&'a str> {
    if text.len() > max_bytes {
        return Err(BadField::new(field, format!("is over the limit of {max_bytes} bytes")));
    }
    Ok(text)
}

/// A direction, or the lack of one.
pub fn direction(field: &str, value: i32) -> Result<Option<Direction>> {
    Ok(match known(field, value)? {
        v1::Direction::Unspecified => None,
        v1::Direction::Up => Some(Direction::Up),
        v1::Direction::Down => Some(Direction::Down),
    })
}

/// A hall button that some car of this building could answer.
pub fn hall_call(field: &str, call: Option<v1::HallCall>, building: &Building) -> Result<HallCall> {
    let call = required(field, call)?;
    let button = || {
        let v1::hall_call::Kind::Direction(way) = required("direction", call.kind)?;
        let way = required("direction", direction("direction", way)?)?;
        Ok(HallCall::new(floor("floor", call.floor, building)?, way))
    };
    let call = button().map_err(|error: BadField| error.within(field))?;
    building.check_call(call).in_field(field)?;
    Ok(call)
}

/// A call that some car of this building could take.
pub fn destination_call(
    field: &str,
    call: Option<v1::DestinationCall>,
    building: &Building,
) -> Result<DestinationCall> {
    let call = required(field, call)?;
    let floor = |name, index| floor(name, index, building).map_err(|error| error.within(field));
    let call = DestinationCall {
        origin: floor("origin", call.origin)?,
        destination: floor("destination", call.destination)?,
        people: call.people.max(1),
        is_accessible: call.accessible,
        is_priority: call.priority,
    };
    building.check_destination_call(call).in_field(field)?;
    Ok(call)
}

/// What a car says that it can do.
pub fn abilities(hello: &v1::Hello) -> Abilities {
    let v1::Abilities { holds_doors, refuses_locked_floors, can_be_reserved, suspends_fallback } =
        hello.abilities.unwrap_or_default();
    let said = hello.limitations.unwrap_or_default();
    let limitations = Limitations {
        keeps_hall_calls: said.keeps_hall_calls,
        cannot_park: said.cannot_park,
        takes_no_car_calls: said.takes_no_car_calls,
        only_watched: said.only_watched,
        hides_car_calls: said.hides_car_calls,
    };
    Abilities {
        holds_doors,
        refuses_locked_floors,
        can_be_reserved,
        suspends_fallback,
        limitations,
    }
}

/// A clock that follows the controller's, from a reading that has just arrived.
pub fn clock(clock: Option<v1::Clock>) -> Result<Clock> {
    let clock = required("clock", clock)?;
    let time_scale = check_time_scale(clock.time_scale).in_field("clock.time_scale")?;
    Ok(Clock::starting_at(Time(number("clock.time_s", clock.time_s, 0.0..=1e14)?), time_scale))
}

/// A building, checked as a building file is.
pub fn building(building: Option<v1::Building>) -> Result<Building> {
    let building = required("building", building)?;
    let entrances = building.entrances.iter().map(|&index| any_floor("building.entrances", index));
    let numbers = |number: fn(&v1::Floor) -> Option<f64>| {
        let floors = (0..=u8::MAX).map(Landing).zip(&building.floors);
        floors.filter_map(|(at, floor)| Some((at, number(floor)?))).collect()
    };
    let occupancy = Occupancy {
        used_as: inverse(encode::used_as, building.r#use).unwrap_or(Use::Office),
        population: numbers(|floor| floor.population),
        entrance_share: numbers(|floor| floor.entrance_share),
        amenity_share: numbers(|floor| floor.amenity_share),
    };
    let loads_kg = Vec::from_iter(building.cars.iter().map(|car| car.rated_load_kg));
    let layout = Layout {
        name: building.name,
        levels_m: building.floors.iter().filter_map(|floor| floor.level_m).collect(),
        labels: building.floors.into_iter().map(|floor| floor.label).collect(),
        entrances: entrances.collect::<Result<_>>()?,
    };
    let banks: Result<Vec<CarBank>> = building.cars.into_iter().map(bank).collect();
    let banks = banks.map_err(|error| error.within("building.cars"))?;
    let checked = Building::new(layout, &banks).and_then(|it| it.with_occupancy(occupancy));
    let checked = checked.and_then(|it| it.with_rated_loads(loads_kg)).in_field("building")?;
    let floors = floors("building.keypads", &building.keypads, &checked)?;
    checked.with_keypads(Keypads { landings: floors, walk_s: building.walk_s }).in_field("building")
}

fn bank(car: v1::CarSpec) -> Result<CarBank> {
    let v1::DoorTimes { open_s, close_s, dwell_s, transfer_s, pre_open_s } =
        required("doors", car.doors)?;
    let motion = match required("motion", car.motion)? {
        v1::car_spec::Motion::JerkLimited(motion) => Motion::JerkLimited {
            speed_m_s: motion.speed_m_s,
            acceleration_m_s2: motion.acceleration_m_s2,
            jerk_m_s3: motion.jerk_m_s3,
            start_delay_s: motion.start_delay_s,
        },
        v1::car_spec::Motion::Simple(v1::SimpleMotion { floor_s, overhead_s, turn_s }) => {
            Motion::Simple { floor_s, overhead_s, turn_s }
        }
    };
    Ok(CarBank {
        ids: vec![car.id],
        capacity: car.capacity,
        serves: car.serves.iter().map(|&at| any_floor("serves", at)).collect::<Result<_>>()?,
        weighs: car.weighs,
        motion,
        doors: DoorTimes { open_s, close_s, dwell_s, transfer_s, pre_open_s },
    })
}

/// A floor of a building that is still being read, and which will check it again.
fn any_floor(field: &str, index: u32) -> Result<Landing> {
    Ok(Landing(number(field, index.into(), 0.0..=(MAX_FLOORS - 1) as f64)? as u8))
}

/// What the controller asks of a car.
pub fn assignment(assignment: &v1::Assignment, building: &Building) -> Result<Assignment> {
    let hall_calls = assignment.hall_calls.iter().map(|each| {
        Ok((CallId(each.id), hall_call("assignment.hall_calls.call", each.call, building)?))
    });
    let car_calls = assignment.car_calls.iter().map(|each| {
        Ok((CallId(each.id), floor("assignment.car_calls.floor", each.floor, building)?))
    });
    let run_to = assignment.run_to_floor.map(|to| level("assignment.run_to_floor", to, building));
    let door_holds = assignment.door_holds.iter();
    Ok(Assignment {
        door_holds: door_holds
            .map(|&at| hall_call("assignment.door_holds", Some(at), building))
            .collect::<Result<_>>()?,
        revision: revision(required("assignment.revision", assignment.revision)?),
        hall_calls: hall_calls.collect::<Result<_>>()?,
        car_calls: car_calls.collect::<Result<_>>()?,
        run_to: run_to.transpose()?,
        reservation: assignment.reservation.map(|it| order(it, building)).transpose()?,
        locked: floors("assignment.locked_floors", &assignment.locked_floors, building)?,
        fire_recall: assignment.fire_recall,
        out_of_group: assignment.out_of_group,
    })
}

fn order(order: v1::ReservationOrder, building: &Building) -> Result<Order> {
    Ok(Order {
        id: CallId(order.id),
        landing: floor("assignment.reservation.floor", order.floor, building)?,
        left_s: number("assignment.reservation.left_s", order.left_s, 0.0..=1e9)?,
    })
}

fn revision(v1::Revision { epoch, number }: v1::Revision) -> Revision {
    Revision { epoch, number }
}

/// What a car says of itself. A reading that is nearly right is clamped, and a value from newer
/// firmware is taken at its safest meaning, so that neither takes a sound car out of its group.
pub fn car_state(state: &v1::CarState, building: &Building) -> Result<CarState> {
    let top = (building.levels().len() - 1) as f64;
    let shaft = -OVERTRAVEL_FLOORS..=top + OVERTRAVEL_FLOORS;
    let load = |percent| {
        let range = -LOAD_DRIFT_PERCENT..=MAX_LOAD_PERCENT;
        number("state.load_percent", percent, range).map(|percent| percent.max(0.0))
    };
    Ok(CarState {
        position: number("state.position_floors", state.position_floors, shaft)?.clamp(0.0, top),
        next_level: level("state.next_floor", state.next_floor, building)?,
        moving: direction("state.moving", state.moving)?,
        braking: state.braking,
        lantern: direction("state.lantern", state.lantern).unwrap_or(None),
        // Doors that are closing are not shut, and admit nobody.
        doors: inverse(encode::doors, given("state.doors", state.doors)?).unwrap_or(Doors::Closing),
        load_percent: state.load_percent.map(load).transpose()?,
        full: state.full,
        accepts_hall_calls: state.accepts_hall_calls,
        car_calls: floors("state.car_calls", &state.car_calls, building)?,
        answered: state.answered.iter().copied().map(CallId).collect(),
        mode: inverse(encode::mode, given("state.mode", state.mode)?).unwrap_or(Mode::OutOfService),
        faults: state.faults.iter().map(|&f| fault("state.faults", f)).collect::<Result<_>>()?,
        revision: state.revision.map(revision).unwrap_or_default(),
        holds_for: state.holds_for.map(CallId),
        trouble: Some(text("state.trouble", &state.trouble, CarState::MAX_TROUBLE_BYTES)?)
            .filter(|words| !words.is_empty())
            .map(Into::into),
    })
}

fn fault(field: &str, value: i32) -> Result<Fault> {
    if value == UNSPECIFIED {
        return Err(BadField::new(field, "cannot be unspecified"));
    }
    Ok(inverse(encode::fault, value).unwrap_or(Fault::Other))
}

/// What people see at a car's doors, if that is what the message holds.
pub fn door_event(message: &sim::RideResponse, building: &Building) -> Result<Option<DoorEvent>> {
    use sim::ride_response::Event;
    Ok(match &message.event {
        Some(Event::Opened(opened)) => Some(DoorEvent::Opened {
            landing: floor("opened.floor", opened.floor, building)?,
            lantern: direction("opened.lantern", opened.lantern)?,
            evacuate: opened.evacuate,
        }),
        Some(Event::Free(_)) => Some(DoorEvent::Free),
        Some(Event::Closing(_)) => Some(DoorEvent::Closing),
        Some(Event::Attached(_)) | None => None,
    })
}

/// Who goes through the doorway.
pub fn passage(passage: &sim::Passage, building: &Building) -> Result<Passage> {
    let step = match passage.step {
        None => Step::Nobody,
        Some(sim::passage::Step::Leaves(_)) => Step::Leaves,
        Some(sim::passage::Step::Boards(boards)) => {
            Step::Boards(floor("passage.boards.floor", boards.floor, building)?)
        }
    };
    Ok(Passage { step, aboard: passage.aboard })
}

/// A defect or a mode of a simulated car.
pub fn condition(field: &str, value: i32) -> Result<Condition> {
    let named: sim::Condition = known(field, value)?;
    required(field, inverse(encode::condition, named.into()))
}

/// The variant that `encode` gives this number to. So each enum is paired with its protobuf in one place.
fn inverse<T: IntoEnumIterator + Copy, E: Into<i32>>(encode: fn(T) -> E, value: i32) -> Option<T> {
    T::iter().find(|&variant| encode(variant).into() == value)
}

/// The number of an enum that must be present.
fn given(field: &str, value: i32) -> Result<i32> {
    required(field, (value != UNSPECIFIED).then_some(value))
}

fn known<E: TryFrom<i32>>(field: &str, value: i32) -> Result<E> {
    E::try_from(value).map_err(|_| BadField::new(field, format!("{value} is not a known value")))
}

/// A number within its range, and so not NaN.
pub fn number(field: &str, value: f64, range: RangeInclusive<f64>) -> Result<f64> {
    if range.contains(&value) {
        return Ok(value);
    }
    let (least, most) = range.into_inner();
    Err(BadField::new(field, format!("must be from {least} to {most}, not {value}")))
}
