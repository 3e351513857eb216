//! Checked types to protobuf. The inverse of [`crate::decode`].

use hoistway_model::{
    Abilities, Assignment, Building, ByLanding, CarSpec, CarState, Condition, DestinationCall,
    Direction, DoorEvent, DoorTimes, Doors, Fault, HallCall, Landing, LandingSet, Level, Mode,
    Motion, Passage, Revision, Step, Use,
};
use hoistway_proto::{sim::v1 as sim, v1};

use crate::Clock;

/// A floor's index.
pub fn floor(floor: Landing) -> u32 {
    floor.0.into()
}

/// A level's index.
pub fn level(level: Level) -> u32 {
    level.0.into()
}

/// The floors' indices, ascending.
pub fn floors(floors: LandingSet) -> Vec<u32> {
    floors.iter().map(floor).collect()
}

/// A direction, or the lack of one.
pub fn direction(direction: Option<Direction>) -> i32 {
    i32::from(match direction {
        None => v1::Direction::Unspecified,
        Some(Direction::Up) => v1::Direction::Up,
        Some(Direction::Down) => v1::Direction::Down,
    })
}

/// A hall button.
pub fn hall_call(call: HallCall) -> v1::HallCall {
    let kind = v1::hall_call::Kind::Direction(direction(Some(call.direction)));
    v1::HallCall { floor: floor(call.landing), kind: Some(kind) }
}

/// What a party keys in.
pub fn destination_call(call: DestinationCall) -> v1::DestinationCall {
    v1::DestinationCall {
        origin: floor(call.origin),
        destination: floor(call.destination),
        people: call.people,
        accessible: call.is_accessible,
        priority: call.is_priority,
    }
}

/// What a car can do.
pub fn abilities(abilities: Abilities) -> v1::Abilities {
    let Abilities {
        holds_doors, refuses_locked_floors, can_be_reserved, suspends_fallback, ..
    } = abilities;
    v1::Abilities { holds_doors, refuses_locked_floors, can_be_reserved, suspends_fallback }
}

/// The part of a hello that says what the car can do, and what it cannot.
pub fn hello(claims: Abilities) -> v1::Hello {
    let limitations = v1::Limitations {
        keeps_hall_calls: claims.limitations.keeps_hall_calls,
        cannot_park: claims.limitations.cannot_park,
        takes_no_car_calls: claims.limitations.takes_no_car_calls,
        only_watched: claims.limitations.only_watched,
        hides_car_calls: claims.limitations.hides_car_calls,
    };
    let limitations = Some(limitations).filter(|&it| it != v1::Limitations::default());
    v1::Hello { abilities: Some(abilities(claims)), limitations, ..Default::default() }
}

/// A reading of the clock, taken now.
pub fn clock(clock: &Clock) -> v1::Clock {
    v1::Clock { time_s: clock.now().0, time_scale: clock.time_scale() }
}

/// A building and its cars.
pub fn building(building: &Building) -> v1::Building {
    let layout = building.layout();
    let people = building.occupancy();
    let number = |numbers: &ByLanding, at| numbers.iter().find(|it| it.0 == at).map(|it| it.1);
    let describe = |at: Landing| v1::Floor {
        population: number(&people.population, at),
        entrance_share: number(&people.entrance_share, at),
        amenity_share: number(&people.amenity_share, at),
        label: building.label(at).to_owned(),
        level_m: building.height_m(building.level_of(at)),
    };
    v1::Building {
        name: layout.name.clone(),
        floors: building.landings().map(describe).collect(),
        entrances: layout.entrances.iter().copied().map(floor).collect(),
        cars: building
            .car_ids()
            .map(|id| car_spec(building.car(id), building.rated_load_kg(id)))
            .collect(),
        keypads: floors(building.keypads().landings),
        walk_s: building.keypads().walk_s,
        r#use: used_as(people.used_as).into(),
    }
}

pub(crate) fn used_as(used_as: Use) -> v1::Use {
    match used_as {
        Use::Office => v1::Use::Office,
        Use::Hotel => v1::Use::Hotel,
        Use::Residential => v1::Use::Residential,
    }
}

fn car_spec(car: &CarSpec, rated_load_kg: f64) -> v1::CarSpec {
    let DoorTimes { open_s, close_s, dwell_s, transfer_s, pre_open_s } = car.doors;
    let motion = match car.motion {
        Motion::JerkLimited { speed_m_s, acceleration_m_s2, jerk_m_s3, start_delay_s } => {
            let motion =
                v1::JerkLimitedMotion { speed_m_s, acceleration_m_s2, jerk_m_s3, start_delay_s };
            v1::car_spec::Motion::JerkLimited(motion)
        }
        Motion::Simple { floor_s, overhead_s, turn_s } => {
            v1::car_spec::Motion::Simple(v1::SimpleMotion { floor_s, overhead_s, turn_s })
        }
    };
    v1::CarSpec {
        id: car.id.clone(),
        capacity: car.capacity,
        rated_load_kg: Some(rated_load_kg),
        serves: floors(car.serves),
        weighs: car.weighs,
        motion: Some(motion),
        doors: Some(v1::DoorTimes { open_s, close_s, dwell_s, transfer_s, pre_open_s }),
    }
}

/// What the controller asks of a car.
pub fn assignment(assignment: &Assignment) -> v1::Assignment {
    let (hall_calls, car_calls) = (assignment.hall_calls.iter(), assignment.car_calls.iter());
    v1::Assignment {
        revision: Some(revision(assignment.revision)),
        hall_calls: hall_calls
            .map(|&(id, call)| v1::AssignedHallCall { id: id.0, call: Some(hall_call(call)) })
            .collect(),
        car_calls: car_calls
            .map(|&(id, to)| v1::RequestedCarCall { id: id.0, floor: floor(to) })
            .collect(),
        run_to_floor: assignment.run_to.map(level),
        door_holds: assignment.door_holds.iter().map(hall_call).collect(),
        locked_floors: floors(assignment.locked),
        reservation: assignment.reservation.map(|order| v1::ReservationOrder {
            id: order.id.0,
            floor: floor(order.landing),
            left_s: order.left_s,
        }),
        fire_recall: assignment.fire_recall,
        out_of_group: assignment.out_of_group,
    }
}

fn revision(Revision { epoch, number }: Revision) -> v1::Revision {
    v1::Revision { epoch, number }
}

/// What a car says of itself.
pub fn car_state(state: &CarState) -> v1::CarState {
    v1::CarState {
        position_floors: state.position,
        next_floor: level(state.next_level),
        moving: direction(state.moving),
        braking: state.braking,
        lantern: direction(state.lantern),
        doors: doors(state.doors).into(),
        load_percent: state.load_percent,
        full: state.full,
        accepts_hall_calls: state.accepts_hall_calls,
        car_calls: floors(state.car_calls),
        answered: state.answered.iter().map(|id| id.0).collect(),
        mode: mode(state.mode).into(),
        faults: state.faults.iter().map(|&each| fault(each).into()).collect(),
        revision: Some(revision(state.revision)),
        holds_for: state.holds_for.map(|id| id.0),
        trouble: state.trouble.as_deref().unwrap_or_default().to_owned(),
    }
}

pub(crate) fn doors(doors: Doors) -> v1::Doors {
    match doors {
        Doors::Closed => v1::Doors::Closed,
        Doors::Opening => v1::Doors::Opening,
        Doors::Open => v1::Doors::Open,
        Doors::Closing => v1::Doors::Closing,
    }
}

pub(crate) fn mode(mode: Mode) -> v1::Mode {
    match mode {
        Mode::Normal => v1::Mode::Normal,
        Mode::Attendant => v1::Mode::Attendant,
        Mode::Independent => v1::Mode::Independent,
        Mode::Inspection => v1::Mode::Inspection,
        Mode::FireRecall => v1::Mode::FireRecall,
        Mode::Firefighter => v1::Mode::Firefighter,
        Mode::EmergencyPower => v1::Mode::EmergencyPower,
        Mode::Earthquake => v1::Mode::Earthquake,
        Mode::OutOfService => v1::Mode::OutOfService,
    }
}

pub(crate) fn fault(fault: Fault) -> v1::Fault {
    match fault {
        Fault::Doors => v1::Fault::Doors,
        Fault::Drive => v1::Fault::Drive,
        Fault::Position => v1::Fault::Position,
        Fault::Other => v1::Fault::Other,
    }
}

/// What people see at a car's doors. Only [`DoorEvent::Free`] carries the `turn`.
pub fn door_event(event: DoorEvent, turn: u64) -> sim::RideResponse {
    use sim::ride_response::Event;
    let event = match event {
        DoorEvent::Opened { landing: at, lantern, evacuate } => {
            Event::Opened(sim::Opened { floor: floor(at), lantern: direction(lantern), evacuate })
        }
        DoorEvent::Free => Event::Free(sim::Free { turn }),
        DoorEvent::Closing => Event::Closing(sim::Closing {}),
    };
    sim::RideResponse { event: Some(event) }
}

/// Who goes through the doorway, in answer to the `Free` of this `turn`.
pub fn passage(passage: Passage, turn: u64) -> sim::Passage {
    let step = match passage.step {
        Step::Nobody => None,
        Step::Leaves => Some(sim::passage::Step::Leaves(sim::Leaves {})),
        Step::Boards(to) => Some(sim::passage::Step::Boards(sim::Boards { floor: floor(to) })),
    };
    sim::Passage { turn, step, aboard: passage.aboard }
}

/// A defect or a mode of a simulated car.
pub fn condition(condition: Condition) -> sim::Condition {
    match condition {
        Condition::Normal => sim::Condition::Normal,
        Condition::BlockedDoors => sim::Condition::BlockedDoors,
        Condition::Stall => sim::Condition::Stall,
        Condition::Deaf => sim::Condition::Deaf,
        Condition::Inspection => sim::Condition::Inspection,
        Condition::FireRecall => sim::Condition::FireRecall,
    }
}
