//! Every message, oneof and enum of the release, with each field's type and with no catch-all.

use hoistway_proto::{sim::v1::*, v1::*};

/// The literal must be what `Default` gives.
#[track_caller]
fn is_default<M: Clone + Default + PartialEq + std::fmt::Debug>(literal: M) {
    assert_eq!(literal, M::default());
}

/// Matches every value of an enum, and checks its number.
macro_rules! values {
    ($name:ident: $($value:ident = $number:literal),+) => {
        for number in [$($number),+] {
            let matched = match $name::try_from(number).unwrap() { $($name::$value => $number),+ };
            assert_eq!(matched, number, stringify!($name));
        }
    };
}

/// Matches every case of a oneof, and checks what it holds.
macro_rules! cases {
    ($module:ident::$name:ident: $($case:ident($holds:ty)),+) => {
        for case in [$($module::$name::$case(<$holds>::default())),+] {
            match case { $($module::$name::$case(held) => is_default::<$holds>(held)),+ }
        }
    };
}

#[test]
fn a_struct_literal_needs_no_further_field() {
    is_default(HallCall { floor: 0_u32, kind: None::<hall_call::Kind> });
    is_default(Building {
        name: String::new(),
        floors: Vec::<Floor>::new(),
        entrances: Vec::<u32>::new(),
        cars: Vec::<CarSpec>::new(),
    });
    is_default(Floor { label: String::new(), level_m: None::<f64> });
    is_default(CarSpec {
        id: String::new(),
        capacity: 0_u32,
        serves: Vec::<u32>::new(),
        weighs: false,
        motion: None::<car_spec::Motion>,
        doors: None::<DoorTimes>,
    });
    is_default(JerkLimitedMotion {
        speed_m_s: 0.0_f64,
        acceleration_m_s2: 0.0_f64,
        jerk_m_s3: 0.0_f64,
        start_delay_s: 0.0_f64,
    });
    is_default(SimpleMotion { floor_s: 0.0_f64, overhead_s: 0.0_f64, turn_s: 0.0_f64 });
    is_default(DoorTimes {
        open_s: 0.0_f64,
        close_s: 0.0_f64,
        dwell_s: 0.0_f64,
        transfer_s: 0.0_f64,
    });
    is_default(Clock { time_s: 0.0_f64, time_scale: 0.0_f64 });
    is_default(PlaceHallCallRequest {
        group: String::new(),
        call: None::<HallCall>,
        request_id: String::new(),
    });
    is_default(PlaceHallCallResponse { id: 0_u64, already_lit: false, durable: false });
    is_default(CancelHallCallRequest { group: String::new(), call: None::<HallCall> });
    is_default(CancelHallCallResponse { was_lit: false, durable: false });
    is_default(PlaceCarCallRequest {
        group: String::new(),
        car: String::new(),
        floor: 0_u32,
        request_id: String::new(),
    });
    is_default(PlaceCarCallResponse { durable: false });
    is_default(JoinRequest { message: None::<join_request::Message> });
    is_default(JoinResponse { message: None::<join_response::Message> });
    is_default(Hello {
        group: String::new(),
        car: String::new(),
        instance: String::new(),
        passenger_url: String::new(),
    });
    is_default(Welcome {
        building: None::<Building>,
        car_index: 0_u32,
        floor: 0_u32,
        car_calls: Vec::<u32>::new(),
        heartbeat_wall_s: 0.0_f64,
        silence_wall_s: 0.0_f64,
        clock: None::<Clock>,
    });
    is_default(Revision { epoch: 0_u64, number: 0_u64 });
    is_default(Assignment {
        revision: None::<Revision>,
        hall_calls: Vec::<AssignedHallCall>::new(),
        car_calls: Vec::<RequestedCarCall>::new(),
        run_to_floor: None::<u32>,
    });
    is_default(AssignedHallCall { id: 0_u64, call: None::<HallCall> });
    is_default(RequestedCarCall { id: 0_u64, floor: 0_u32 });
    is_default(CarState {
        position_floors: 0.0_f64,
        next_floor: 0_u32,
        moving: 0_i32,
        braking: false,
        lantern: 0_i32,
        doors: 0_i32,
        load_percent: None::<f64>,
        full: false,
        accepts_hall_calls: false,
        car_calls: Vec::<u32>::new(),
        answered: Vec::<u64>::new(),
        mode: 0_i32,
        faults: Vec::<i32>::new(),
        revision: None::<Revision>,
    });
    is_default(CosimulateRequest { message: None::<cosimulate_request::Message> });
    is_default(CosimulationStart { building: None::<Building>, dispatch_toml: String::new() });
    is_default(CosimulationStep { time_s: 0.0_f64, events: Vec::<CosimulationEvent>::new() });
    is_default(CosimulationEvent { event: None::<cosimulation_event::Event> });
    is_default(CarReport { car: String::new(), state: None::<CarState> });
    is_default(CosimulateResponse {
        assignments: Vec::<CarAssignment>::new(),
        wake_time_s: None::<f64>,
    });
    is_default(CarAssignment { car: String::new(), assignment: None::<Assignment> });
    is_default(ListGroupsRequest {});
    is_default(ListGroupsResponse { names: Vec::<String>::new() });
    is_default(GetGroupRequest { group: String::new() });
    is_default(GetGroupResponse { group: None::<Group> });
    is_default(WatchGroupRequest { group: String::new() });
    is_default(WatchGroupResponse { update: None::<watch_group_response::Update> });
    is_default(SetCarInGroupRequest {
        group: String::new(),
        car: String::new(),
        in_group: None::<bool>,
    });
    is_default(SetCarInGroupResponse { durable: false });
    is_default(SetFireRecallRequest { group: String::new(), active: None::<bool> });
    is_default(SetFireRecallResponse { durable: false });
    is_default(Group {
        building: None::<Building>,
        clock: None::<Clock>,
        hall_calls: Vec::<LitCall>::new(),
        cars: Vec::<CarStatus>::new(),
        fire_recall: false,
        traffic: 0_i32,
        dispatcher: String::new(),
        epoch: 0_u64,
        store_fault: None::<String>,
    });
    is_default(GroupChange {
        time_s: 0.0_f64,
        lit: Vec::<LitCall>::new(),
        dark: Vec::<HallCall>::new(),
        cars: Vec::<CarStatus>::new(),
        fire_recall: None::<bool>,
        traffic: None::<i32>,
    });
    is_default(LitCall {
        id: 0_u64,
        call: None::<HallCall>,
        lit_time_s: 0.0_f64,
        car: None::<String>,
        arrival_time_s: None::<f64>,
    });
    is_default(CarStatus {
        id: String::new(),
        connected: false,
        in_group: false,
        availability: 0_i32,
        state: None::<CarState>,
        passenger_url: String::new(),
    });
    is_default(SetConditionRequest { car: String::new(), condition: 0_i32 });
    is_default(SetConditionResponse {});
    is_default(RideRequest { message: None::<ride_request::Message> });
    is_default(RideResponse { event: None::<ride_response::Event> });
    is_default(Attach { car: String::new() });
    is_default(Attached {});
    is_default(Opened { floor: 0_u32, lantern: 0_i32, evacuate: false });
    is_default(Free { turn: 0_u64 });
    is_default(Closing {});
    is_default(Passage { turn: 0_u64, step: None::<passage::Step>, aboard: 0_u32 });
    is_default(Leaves {});
    is_default(Boards { floor: 0_u32 });
    is_default(Approach {});
    is_default(Press { floors: Vec::<u32>::new() });
}

#[test]
fn a_match_on_an_enum_needs_no_further_arm() {
    values!(Direction: Unspecified = 0, Up = 1, Down = 2);
    values!(Doors: Unspecified = 0, Closed = 1, Opening = 2, Open = 3, Closing = 4);
    values!(Mode: Unspecified = 0, Normal = 1, Attendant = 2, Independent = 3, Inspection = 4,
        FireRecall = 5, Firefighter = 6, EmergencyPower = 7, Earthquake = 8, OutOfService = 9);
    values!(Fault: Unspecified = 0, Doors = 1, Drive = 2, Position = 3, Other = 4);
    values!(Availability: Unspecified = 0, Available = 1, Disconnected = 2, OutOfGroup = 3,
        NotAccepting = 4, Faulted = 5, Stuck = 6, FireRecall = 7);
    values!(TrafficPattern: Unspecified = 0, Light = 1, UpPeak = 2, DownPeak = 3, TwoWay = 4,
        Interfloor = 5);
    values!(Condition: Unspecified = 0, Normal = 1, BlockedDoors = 2, Stall = 3, Deaf = 4,
        Inspection = 5, FireRecall = 6);
}

#[test]
fn a_match_on_a_oneof_needs_no_further_arm() {
    cases!(hall_call::Kind: Direction(i32));
    cases!(car_spec::Motion: JerkLimited(JerkLimitedMotion), Simple(SimpleMotion));
    cases!(join_request::Message: Hello(Hello), State(CarState));
    cases!(join_response::Message: Welcome(Welcome), Assignment(Assignment));
    cases!(cosimulate_request::Message: Start(CosimulationStart), Step(CosimulationStep));
    cases!(cosimulation_event::Event: Press(HallCall), Report(CarReport));
    cases!(watch_group_response::Update: Snapshot(Group), Change(GroupChange));
    cases!(ride_request::Message: Attach(Attach), Passage(Passage), Approach(Approach),
        Press(Press));
    cases!(ride_response::Event: Attached(Attached), Opened(Opened), Free(Free), Closing(Closing));
    cases!(passage::Step: Leaves(Leaves), Boards(Boards));
}
