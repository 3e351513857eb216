use std::path::PathBuf;

use clap::Args;
use hoistway_dispatch::Settings;
use hoistway_model::{Building, BuildingFile, Direction, HallCall};
use hoistway_study::solve::{self, Action, Answer, Solution, Step};
use serde_json::{Value, json};

use crate::{
    failure::Failure,
    flags::{DispatchFlags, with_default},
    output::{self, titled_table},
};

/// Assign the calls of one snapshot, and show each car's plan
#[derive(Args)]
#[command(mut_arg("dispatcher", |dispatcher| {
    let help = "How cars are chosen: ga, sa, eta, nearest, collective, sweep or exact";
    dispatcher.help(with_default(help, Settings::default().dispatcher))
}))]
#[command(after_help = "\
Example:
  hoistway solve examples/buildings/worked-example.toml --dispatcher exact")]
pub(crate) struct Solve {
    /// A building file with a [snapshot] table
    file: PathBuf,

    /// Print the solution as one JSON document
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    dispatch: DispatchFlags,
}

impl Solve {
    pub(super) fn run(self) -> Result<(), Failure> {
        let file = BuildingFile::open(&self.file)?;
        let settings = self.dispatch.settings(&file)?;
        let solution = solve::solve(&file.building, &solve::read(&file)?, &settings);
        let solution = solution.map_err(Failure::bad_input)?;
        if self.json {
            output::print_json(&to_json(&file.building, &solution))
        } else {
            output::print(to_text(&file.building, &solution, &settings))
        }
    }
}

fn to_json(building: &Building, solution: &Solution) -> Value {
    let call = |&Answer { call, car, arrival_s }| {
        let (floor, car) = (building.label(call.landing), &building.car(car).id);
        json!({"floor": floor, "direction": call.direction, "car": car, "arrival_s": arrival_s})
    };
    let step = |&Step { action, level, start_s, duration_s }| {
        let (action, direction) = parts(action);
        json!({
            "action": action, "direction": direction, "floor": building.level_label(level),
            "start_s": start_s, "duration_s": duration_s,
        })
    };
    let cars = building.cars().iter().zip(&solution.plans);
    let cars = cars
        .map(|(car, plan)| json!({"id": car.id, "plan": Value::from_iter(plan.iter().map(step))}));
    let calls = Value::from_iter(solution.answers.iter().map(call));
    json!({"cost": solution.cost, "calls": calls, "cars": Value::from_iter(cars)})
}

fn to_text(building: &Building, solution: &Solution, settings: &Settings) -> String {
    let Settings { dispatcher, objective, .. } = settings;
    let (bottom, top) =
        (&building.layout().labels[0], &building.layout().labels[building.landing_count() - 1]);
    let matrix = building.car_ids().map(|car| {
        let bit = |call| if solution.matrix[car].contains(call) { '1' } else { '0' };
        let [up, down] = Direction::BOTH
            .map(|way| building.landings().map(|floor| bit(HallCall::new(floor, way))).collect());
        [building.car(car).id.clone(), up, down]
    });
    let calls = solution.answers.iter().map(|&Answer { call, car, arrival_s }| {
        let name = format!("{} {}", building.label(call.landing), call.direction);
        [name, building.car(car).id.clone(), format!("{arrival_s:.1}")]
    });
    let mut sections = vec![
        format!(
            "The plan of {dispatcher} costs {:.2} under the objective {objective}.",
            solution.cost
        ),
        format!(
            "Call matrix, floors {bottom} to {top}\n{}",
            titled_table(["Car", "Up", "Down"], matrix)
        ),
        titled_table(["Call", "Car", "Arrival, s"], calls),
    ];
    for (car, plan) in building.cars().iter().zip(&solution.plans) {
        let steps = plan.iter().map(|step| {
            let (action, way) = parts(step.action);
            let action = way.map_or(action.to_owned(), |way| format!("{action} {way}"));
            let [start, cost] = [step.start_s, step.duration_s].map(|s| format!("{s:.1}"));
            [start, action, building.level_label(step.level).to_owned(), cost]
        });
        let total_s: f64 = plan.iter().map(|step| step.duration_s).sum();
        let steps = titled_table(["At, s", "Action", "Floor", "Takes, s"], steps);
        sections.push(match plan.is_empty() {
            true => format!("Car {} has nothing to do.", car.id),
            false => format!("Car {}, {total_s:.1} s in all\n{steps}", car.id),
        });
    }
    sections.join("\n\n")
}

fn parts(action: Action) -> (&'static str, Option<Direction>) {
    match action {
        Action::Move(way) => ("move", Some(way)),
        Action::Stop => ("stop", None),
        Action::Unload => ("unload", None),
        Action::Load(way) => ("load", Some(way)),
    }
}
