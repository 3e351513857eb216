use hoistway_dispatch::Settings;
use hoistway_passengers::Pattern;
use hoistway_study::{Estimate, Preface, Study, watch::through_a_gateway};

use crate::{OFFICE, find, lunch, played, study};

#[track_caller]
fn assert_near(found: Estimate, true_s: f64) {
    let error_s = (found.mean - true_s).abs();
    assert!(error_s < 0.1 * true_s && Some(error_s) < found.margin, "{found:.1} for {true_s:.1}");
}

fn under_hoistway_s(study: Study) -> f64 {
    let study = Study { imperfections: through_a_gateway(), ..study };
    study.play(&Settings::default(), &|_| {}).report().wait_s.unwrap().mean
}

#[test]
fn the_waits_are_those_of_the_true_people_in_the_true_cars_whatever_the_file_says() {
    let slow = OFFICE.replace("speed_m_s = 2.5", "speed_m_s = 1.6").replace("3.0", "4.0");
    let study = study(&slow, Pattern::Lunch, 70.0, 120.0);
    let (journal, now_s) = played(&study);
    let found = find(journal, OFFICE);
    assert_near(found.now.wait_s, now_s);
    assert_near(found.gateway.wait_s, under_hoistway_s(study));
    assert!(found.protocol.wait_s.mean < found.gateway.wait_s.mean);
}

#[test]
fn without_a_load_signal_those_who_all_go_to_one_floor_are_counted_by_the_doors() {
    let study = study(&format!("{OFFICE}weighs = false"), Pattern::Down, 108.0, 90.0);
    let found = find(played(&study).0, OFFICE);
    assert!(
        (found.people as f64 / study.passengers() as f64 - 1.0).abs() < 0.03,
        "{}",
        found.people
    );
    assert_near(found.gateway.wait_s, under_hoistway_s(study));
}

#[test]
fn a_button_is_lit_for_as_long_as_the_journal_says() {
    let journal = played(&study(OFFICE, Pattern::Interfloor, 20.0, 30.0)).0;
    let answers = journal.iter().filter(|entry| entry.event.kind.ends_a_call());
    let lit_s = Vec::from_iter(answers.filter_map(|entry| entry.event.waited_s));
    let found = find(journal, OFFICE);
    assert!((found.button_lit_s.unwrap().mean - Estimate::of(&lit_s).mean).abs() < 0.1);
}

#[test]
fn the_hours_add_up_to_the_whole() {
    let found = find(played(&study(OFFICE, Pattern::Interfloor, 20.0, 150.0)).0, OFFICE);
    let people: usize = found.hours.iter().map(|hour| hour.people).sum();
    let sum_s: f64 = found.hours.iter().map(|it| it.people as f64 * it.gateway_s.mean).sum();
    assert!(found.hours.len() >= 3 && people.abs_diff(found.people) <= 2);
    assert!((sum_s / people as f64 - found.gateway.wait_s.mean).abs() < 0.1);
}

#[test]
fn names_stay_text_in_the_page() {
    let named = OFFICE
        .replace("\"office\"", "'<b>'")
        .replace("\"A\"", "'<script>'")
        .replace("\"G\"", "'<i>'");
    let found = find(lunch(&named.replace("3.0", "4.0")), &named);
    let page =
        found.html(&Preface { inputs: found.input_lines(), warnings: found.cautions.clone() });
    let page = page.unwrap().replace("<b>Take care</b>", "");
    assert!(page.contains("Cars &lt;script&gt;, B") && page.contains("close_s = 4.0"));
    assert!(["<script", "<b>", "<i>"].iter().all(|tag| !page.contains(tag)));
}
