use std::{fs, io::Write, path::Path};

use hoistway_journal::{Entry, Event, Kind, Reader, Stop, Timed, Writer};

use crate::at;

fn entries(times: std::ops::Range<u32>) -> Vec<Entry> {
    times.map(|n| at(n.into(), Event::new(Kind::TakenOut).of_car("A\"").asked_by("é\n"))).collect()
}

fn read(data_dir: &Path) -> Vec<Entry> {
    Reader::open(data_dir).unwrap().collect()
}

fn files(data_dir: &Path) -> Vec<std::path::PathBuf> {
    fs::read_dir(data_dir.join("journal")).unwrap().map(|file| file.unwrap().path()).collect()
}

fn bytes(data_dir: &Path) -> u64 {
    files(data_dir).iter().map(|file| file.metadata().unwrap().len()).sum()
}

#[test]
fn the_latest_entries_are_kept_in_order_within_the_bound_across_restarts() {
    let folder = tempfile::tempdir().unwrap();
    for start in (0..5000).step_by(500) {
        let mut writer = Writer::new(folder.path(), 100_000);
        for batch in [entries(start..start + 1), entries(start + 1..start + 500)] {
            writer.write(&batch).unwrap();
            assert!(bytes(folder.path()) <= 100_000);
        }
    }
    let kept = read(folder.path());
    assert_eq!(kept, entries(5000 - kept.len() as u32..5000));
    assert!(bytes(folder.path()) > 90_000);
}

#[test]
fn a_lower_bound_takes_effect_at_the_next_write() {
    let folder = tempfile::tempdir().unwrap();
    Writer::new(folder.path(), 10_000_000).write(&entries(0..5000)).unwrap();
    Writer::new(folder.path(), 50_000).write(&entries(5000..5001)).unwrap();
    assert!(bytes(folder.path()) <= 50_000);
    assert_eq!(read(folder.path()).last(), entries(5000..5001).last());
}

#[test]
fn damage_costs_only_its_own_lines() {
    let folder = tempfile::tempdir().unwrap();
    Writer::new(folder.path(), 1 << 30).write(&entries(0..2)).unwrap();
    let mut file = fs::OpenOptions::new().append(true).open(&files(folder.path())[0]).unwrap();
    file.write_all(&[&[0; 1 << 20][..], b"\n\xff\n{\"unix_s\":1"].concat()).unwrap();
    assert_eq!(read(folder.path()), entries(0..2));

    Writer::new(folder.path(), 1 << 30).write(&entries(2..4)).unwrap();
    let mut reader = Reader::open(folder.path()).unwrap();
    assert_eq!(Vec::from_iter(&mut reader), entries(0..4));
    assert!(reader.damaged_lines >= 2 && reader.error.is_none());
}

#[test]
fn a_journal_that_is_deleted_starts_again_and_one_that_cannot_be_written_counts_its_loss() {
    let folder = tempfile::tempdir().unwrap();
    let (mut writer, journal) =
        (Writer::new(folder.path(), 1 << 20), folder.path().join("journal"));
    writer.write(&entries(0..2)).unwrap();
    fs::remove_dir_all(&journal).unwrap();
    fs::write(&journal, "in the way").unwrap();
    assert_eq!(writer.write(&entries(2..5)).unwrap_err().0, 3);
    fs::remove_file(&journal).unwrap();
    writer.write(&entries(5..6)).unwrap();
    assert_eq!(read(folder.path()), entries(5..6));
}

#[test]
fn what_a_later_release_adds_is_read_as_far_as_it_is_known() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("journal")).unwrap();
    let line =
        r#"{"unix_s":1,"building_s":1,"new":0,"event":{"kind":"teleported","car":"A","new":0}}"#;
    fs::write(folder.path().join("journal/00000001.v1.jsonl"), line).unwrap();
    assert_eq!(read(folder.path())[0].event, Event::new(Kind::Unknown).of_car("A"));
}

#[test]
fn every_kind_is_read_by_the_name_that_it_is_shown_by() {
    for kind in Kind::all() {
        assert_eq!(kind.to_string().to_uppercase().replace('_', "-").parse(), Ok(kind));
    }
    assert!(
        "unknown".parse::<Kind>().unwrap_err().contains("the kinds are lit, keyed, prioritised")
    );
}

#[test]
fn a_file_that_an_editor_has_replaced_still_gets_the_later_entries() {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = Writer::new(folder.path(), 1 << 20);
    writer.write(&entries(0..2)).unwrap();
    let (file, copy) = (files(folder.path()).remove(0), folder.path().join("copy"));
    fs::copy(&file, &copy).and_then(|_| fs::rename(&copy, &file)).unwrap();
    writer.write(&entries(2..4)).unwrap();
    assert_eq!(read(folder.path()), entries(0..4));
}

#[test]
fn a_line_that_no_group_could_have_made_is_damage_and_is_named() {
    let stop = |stop| Event { stop: Some(stop), ..Event::new(Kind::Stop) };
    let events = [
        Event::new(Kind::Started),
        Event::new(Kind::Lit).of_car(&"x".repeat(70_000)),
        Event::new(Kind::Lit).of_car("\u{1b}"),
        stop(Stop { bound_for: vec!["1".into(); 256], ..Stop::default() }),
        stop(Stop { people_in: 1e9, ..Stop::default() }),
        stop(Stop { came_before_s: [1e308, 0.0], ..Stop::default() }),
        stop(Stop {
            timed: Some(Box::new(Timed { open_s: Some(-1.0), ..Timed::default() })),
            ..Stop::default()
        }),
    ];
    let folder = tempfile::tempdir().unwrap();
    Writer::new(folder.path(), 1 << 30).write(&events.map(|event| at(0.0, event))).unwrap();
    let mut reader = Reader::open(folder.path()).unwrap();
    assert_eq!((reader.by_ref().count(), reader.damaged_lines), (1, 6));
    assert_eq!(reader.first_damage, Some((files(folder.path()).remove(0), 2)));
}
