use std::f64::consts::E;

use hoistway_model::{Landing, Level};

use super::*;
use crate::rig::*;

const START: Time = Time(1000.0);

/// Has just seen these trips: (from, to, people).
fn having_seen<const N: usize>(trips: [(u8, u8, f64); N]) -> Demand {
    let mut demand = Demand::new(building(1), START);
    for (from, to, people) in trips {
        let way = Level(from).towards(Level(to)).unwrap();
        demand.board(HallCall::new(Landing(from), way), people);
        demand.alight(HallCall::new(Landing(to), way), people);
    }
    demand
}

fn boarded_at_entrance(demand: &Demand) -> Count {
    demand.learnt().0[0].boarded(Direction::Up)
}

#[test]
fn people_are_counted_by_floor_and_direction() {
    let demand = having_seen([(0, 4, 2.0), (0, 4, 3.0)]);
    let (five, floors) = (Count { recent: 5.0, usual: 5.0 }, demand.learnt().0);
    assert_eq!(floors[0], Learnt { boarded: [five, Count::default()], ..Learnt::default() });
    assert_eq!(floors[4], Learnt { alighted: [five, Count::default()], ..Learnt::default() });
}

#[test]
fn recent_counts_fade_over_five_minutes_and_usual_ones_over_an_hour() {
    let mut demand = having_seen([(0, 4, 10.0)]);
    demand.advance(START + 300.0);
    assert_close(boarded_at_entrance(&demand).recent, 10.0 / E);
    demand.advance(START + 3600.0);
    assert_close(boarded_at_entrance(&demand).usual, 10.0 / E);
}

#[test]
fn a_clock_that_goes_back_changes_nothing() {
    let mut demand = having_seen([(0, 4, 10.0)]);
    demand.advance(Time(0.0));
    assert_eq!(demand.learnt(), having_seen([(0, 4, 10.0)]).learnt());
}

#[test]
fn a_steady_stream_is_learnt_as_its_rate_a_little_damped() {
    let mut demand = having_seen([]);
    for second in 1..=900 {
        demand.advance(START + f64::from(second));
        demand.board(up(0), 0.2);
    }
    let observed_s = 300.0 * (1.0 - E.powi(-3));
    let rate_per_s = 0.2 * observed_s / (observed_s + 30.0);
    assert_within(demand.forecast().rate_per_s(up(0)), rate_per_s, 0.001);
}

#[test]
fn stored_counts_fade_for_their_time_in_store_and_add_to_the_new() {
    let stored = having_seen([(0, 4, 10.0)]);
    let mut demand = having_seen([(0, 4, 3.0)]);
    demand.add_stored(stored.learnt().0.iter().copied(), START + -300.0, START);
    let Count { recent, usual } = boarded_at_entrance(&demand);
    assert_close(recent, 3.0 + 10.0 / E);
    assert_close(usual, 3.0 + 10.0 / E.powf(300.0 / 3600.0));
    assert_close(demand.forecast().rate_per_s(up(0)), recent / (300.0 + 30.0));
}

#[test]
fn a_stored_count_that_makes_no_sense_is_dropped() {
    for people in [f64::NAN, f64::INFINITY, -1.0, 1e12] {
        let mut demand = having_seen([]);
        demand.add_stored(having_seen([(0, 4, people)]).landings, START, START);
        assert_eq!(boarded_at_entrance(&demand), Count::default(), "{people}");
    }
}

#[test]
fn traffic_is_named_by_its_share_to_and_from_the_entrances() {
    for ([incoming, outgoing, between], name) in [
        ([7.0, 0.0, 0.0], "light"),
        ([70.0, 10.0, 20.0], "up-peak"),
        ([10.0, 70.0, 20.0], "down-peak"),
        ([65.0, 15.0, 20.0], "two-way"),
        ([15.0, 65.0, 20.0], "two-way"),
        ([35.0, 35.0, 30.0], "interfloor"),
    ] {
        let demand = having_seen([(0, 5, incoming), (5, 0, outgoing), (3, 7, between)]);
        assert_eq!(demand.pattern(START).to_string(), name);
    }
}

#[test]
fn a_peak_turns_light_once_fewer_than_eight_people_are_remembered() {
    let demand = having_seen([(0, 5, 8.0 * E)]);
    assert_eq!(demand.pattern(START + 290.0), Pattern::UpPeak);
    assert_eq!(demand.pattern(START + 310.0), Pattern::Light);
}
