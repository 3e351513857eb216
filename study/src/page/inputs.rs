//! The inputs that someone would need to check a page, and that a terminal's report leaves out.

use hoistway_dispatch::Settings;
use hoistway_model::{Building, ByLanding, CarSpec, DoorTimes, Motion};
use hoistway_passengers::{Period, Traffic};

const PEOPLE: &str = "People by floor";
const ENTRANCES: &str = "Entrance shares";

/// The line that names the dispatcher and the first seed.
pub fn dispatcher_line(settings: &Settings) -> (&'static str, String) {
    ("Dispatcher", format!("{}, from seed {}", settings.name(), settings.seed))
}

/// How passengers were generated. These lines take the place of the building's own.
pub fn traffic_lines(building: &Building, traffic: &Traffic) -> Vec<(&'static str, String)> {
    let period = |Period { mix, rate, minutes }: &Period| {
        format!("{} for {minutes} min, at {rate:.1} people in five minutes", mix.name())
    };
    let party = (traffic.party > 1.0).then(|| format!("{} people on average", traffic.party));
    let mut lines = vec![
        ("Traffic", Vec::from_iter(traffic.periods.iter().map(period)).join("; then ")),
        ("Parties", party.unwrap_or_default()),
        (PEOPLE, by_floor(building, &traffic.populations, "")),
        (ENTRANCES, by_floor(building, &traffic.entrances, "")),
    ];
    lines.retain(|line| !line.1.is_empty());
    lines
}

/// Each line under a heading.
pub(super) fn details(building: &Building) -> Vec<(&'static str, String)> {
    let people = building.occupancy();
    let travel =
        building.travel_m().map(|m| format!("{m:.1} m from the lowest floor to the highest"));
    let heights = building.floor_heights_m().flat_map(|(level, m)| {
        building.landings_at(level).map(move |at| (at, (100.0 * m).round() / 100.0))
    });
    let mut lines = vec![
        ("Travel", travel.unwrap_or_default()),
        ("Floor heights", by_floor(building, &heights.collect(), " m")),
        (PEOPLE, by_floor(building, &people.population, "")),
        (ENTRANCES, by_floor(building, &people.entrance_share, "%")),
        ("Amenity shares", by_floor(building, &people.amenity_share, "%")),
    ];
    for bank in building.cars().chunk_by(CarSpec::is_like) {
        let ids = Vec::from_iter(bank.iter().map(|car| car.id.as_str())).join(", ");
        let whose = if building.has_like_cars() { String::new() } else { format!("{ids}: ") };
        let car = &bank[0];
        if car.serves.iter().count() < building.landing_count() {
            lines.push((
                "Floors served",
                format!("{whose}{}", building.some_labels_in_short(car.serves)),
            ));
        }
        lines.extend([
            ("Drive", format!("{whose}{}", drive(car.motion))),
            ("Doors", format!("{whose}{}", doors(car.doors))),
        ]);
    }
    lines.retain(|line| !line.1.is_empty());
    lines
}

/// Floors in a row that have the same number are named together.
fn by_floor(building: &Building, numbers: &ByLanding, unit: &str) -> String {
    let runs = numbers.chunk_by(|a, b| a.1 == b.1).map(|run| {
        let floors = building.some_labels_in_short(run.iter().map(|it| it.0).collect());
        format!("{}{unit} at {}{floors}", run[0].1, if run.len() > 1 { "each of " } else { "" })
    });
    Vec::from_iter(runs).join("; ")
}

fn drive(motion: Motion) -> String {
    match motion {
        Motion::JerkLimited { speed_m_s, acceleration_m_s2, jerk_m_s3, start_delay_s } => format!(
            "speed {speed_m_s} m/s, acceleration {acceleration_m_s2} m/s², jerk {jerk_m_s3} m/s³, start delay {start_delay_s} s"
        ),
        Motion::Simple { floor_s, overhead_s, turn_s } => {
            format!("{floor_s} s a floor, {overhead_s} s more for each flight, {turn_s} s to turn")
        }
    }
}

fn doors(DoorTimes { open_s, close_s, dwell_s, transfer_s, pre_open_s }: DoorTimes) -> String {
    let early =
        (pre_open_s > 0.0).then(|| format!(", beginning {pre_open_s} s before the car is level"));
    format!(
        "{open_s} s to open{}, {transfer_s} s for each person to pass, {dwell_s} s open after the last, {close_s} s to close",
        early.unwrap_or_default()
    )
}

#[cfg(test)]
mod tests {
    use hoistway_model::{BUILT_IN, BuildingFile};

    use super::*;

    #[test]
    fn floors_with_as_many_people_are_named_together() {
        let text = BUILT_IN[0].1.replace("\"1..15\" = 60", "\"1..9\" = 60, 12 = 200");
        let lines = details(&BuildingFile::parse("office", text.as_bytes()).unwrap().building);
        assert_eq!(lines[2], ("People by floor", "60 at each of 1 to 9; 200 at 12".to_owned()));
    }

    #[test]
    fn so_are_floors_of_one_height() {
        let text = "[building]\nname = 'x'\nfloors = ['G', '1..5']\n\
            floor_height_m = [5.5, 3.9, 3.9, 3.9, 3.9]\n\
            [[cars]]\nids = ['A']\ncapacity = 8\nmotion = { floor_s = 2 }\n\
            doors = { open_s = 2, close_s = 2, dwell_s = 2, transfer_s = 1 }";
        let lines = details(&BuildingFile::parse("x", text.as_bytes()).unwrap().building);
        assert_eq!(lines[1], ("Floor heights", "5.5 m at G; 3.9 m at each of 1 to 4".to_owned()));
    }
}
