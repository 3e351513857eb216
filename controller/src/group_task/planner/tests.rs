use hoistway_group::{Command, Group, GroupSetup};
use hoistway_model::{BuildingFile, CarState, Direction, HallCall, Landing, Level, Time};

use super::*;
use crate::Metrics;

const AMPLE: Duration = Duration::from_secs(3600);
const CALLS: u8 = 10;

fn office() -> Arc<Building> {
    BuildingFile::open("office".as_ref()).unwrap().building
}

/// One whose latest decision was brief, and whose long searches have all the time that they want.
fn planner(brief: Duration, free_cores: usize) -> Planner {
    let cores = Cores { free: Arc::new(Semaphore::new(free_cores)), pulse: Arc::default() };
    let metrics = Metrics::new().unwrap().of_group("office");
    let mut planner = Planner::new(office(), &Settings::default(), cores, metrics);
    (planner.deadline, planner.brief, planner.was_brief) = (AMPLE, brief, true);
    planner
}

fn many_new_calls() -> Option<Snapshot> {
    let setup = GroupSetup { is_alone: true, ..GroupSetup::SIMULATED };
    let (building, now) = (office(), Time(0.0));
    let mut group = Group::new(building.clone(), &Settings::default(), setup, now);
    for car in building.car_ids() {
        group.connect(car, "test", now).unwrap();
        group.report(car, CarState::idle_at(Level(2 * car.0)), now);
    }
    for floor in 1..=CALLS {
        let call = HallCall::new(Landing(floor), Direction::Down);
        group.handle(Command::Press { call, is_priority: false }.into(), now).unwrap();
    }
    group.poll_snapshot(now)
}

#[test]
fn a_brief_decision_is_made_at_once_and_needs_no_core() {
    let mut planner = planner(AMPLE, 0);
    assert!(planner.plan(many_new_calls).is_some());
    assert_eq!(planner.metrics.decisions_cut_short.get(), 0);
}

#[tokio::test]
async fn a_long_search_is_made_in_full_on_a_core_that_it_then_gives_back() {
    let mut planner = planner(Duration::ZERO, 1);
    assert!(planner.plan(many_new_calls).is_none());
    assert!(planner.plan(|| panic!("a search is running")).is_none());
    planner.finished().await.unwrap();
    assert!(!planner.dispatcher.as_ref().unwrap().was_cut_short());
    assert_eq!(planner.metrics.decisions_cut_short.get(), 0);
    assert!(planner.cores.take().is_some());
}

#[test]
fn with_no_core_free_every_call_gets_a_car_at_once_and_the_saving_is_counted() {
    let mut planner = planner(Duration::ZERO, 0);
    let (_, decision) = planner.plan(many_new_calls).unwrap();
    assert_eq!(decision.holders.len(), usize::from(CALLS));
    assert_eq!(planner.metrics.decisions_cut_short.get(), 1);
}

#[tokio::test]
async fn after_a_slow_decision_the_next_is_kept_off_the_task_of_the_group() {
    let mut planner = planner(Duration::ZERO, 0);
    assert!(planner.plan(many_new_calls).is_some());
    assert!(planner.plan(many_new_calls).is_none());
    planner.finished().await.unwrap();
    assert_eq!(planner.metrics.decisions_cut_short.get(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_controller_that_is_behind_spares_no_core() {
    let cores = Cores::new(Arc::default());
    cores.pulse.beat(tokio::time::Instant::now());
    assert!(cores.take().is_some());
    tokio::time::advance(Duration::from_secs(1)).await;
    assert!(cores.take().is_none());
}
