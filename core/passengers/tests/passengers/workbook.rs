//! Workbooks. `survey` was saved by LibreOffice in each of the three formats.

use std::io::{Cursor, Write};

use hoistway_passengers::{
    Choices, PassengerFile,
    workbook::{self, UnpackError},
};
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::{trips, zoned};

const SURVEYS: [&[u8]; 3] = [
    include_bytes!("../workbooks/survey.xlsx"),
    include_bytes!("../workbooks/survey.xls"),
    include_bytes!("../workbooks/survey.ods"),
];

fn read(bytes: &[u8], sheet: Option<&str>) -> Result<PassengerFile, String> {
    let (choices, mut text) =
        (Choices { sheet: sheet.map(Into::into), ..Choices::default() }, vec![]);
    workbook::unpacked_bytes(bytes).map_err(|error| error.to_string())?;
    workbook::unpack(bytes, &choices, &mut text).map_err(|error| error.to_string())?;
    PassengerFile::read_unpacked("b", &text[..], &zoned(), &choices).map_err(|error| error.message)
}

#[test]
fn every_kind_of_cell_in_every_format_gives_the_clean_result() {
    for survey in SURVEYS {
        for sheet in ["Seconds", "clock", "Dates", "Date apart", "Elapsed"] {
            let file = read(survey, Some(sheet)).unwrap();
            assert_eq!(file.trips, trips(&[(0.0, 0, 7), (1234.5, 3, 0)]), "{sheet}");
        }
    }
}

#[test]
fn a_bad_cell_is_named_by_its_sheet_and_row() {
    for survey in SURVEYS {
        let error = read(survey, Some("Bad")).unwrap_err();
        assert!(
            error.starts_with(r##"b, sheet "Bad", row 4: "#DIV/0!" is not a time"##),
            "{error}"
        );
    }
}

#[test]
fn the_only_sheet_with_passengers_is_chosen_and_several_are_not_guessed_at() {
    let file = read(include_bytes!("../workbooks/one-fits.xlsx"), None).unwrap();
    assert_eq!((file.facts.sheet.as_deref(), file.trips.len()), (Some("Monday"), 2));
    assert_eq!(file.facts.notes, [""; 0]);
    for survey in SURVEYS {
        let error = workbook::unpack(survey, &Choices::default(), Vec::new()).unwrap_err();
        assert!(matches!(error, UnpackError::Sheet { likeliest, .. } if likeliest == "Seconds"));
        let error = read(survey, Some("May")).unwrap_err();
        assert!(error.starts_with(r#"no sheet "May" (the sheets are "Notes", "#), "{error}");
    }
}

#[test]
fn a_workbook_cut_short_is_refused() {
    for survey in SURVEYS {
        for end in (8..survey.len() / 2).step_by(97) {
            assert!(read(&survey[..end], Some("Clock")).unwrap_err().contains("save it as CSV"));
        }
    }
}

#[test]
fn an_archive_is_held_to_the_sizes_that_it_states_and_they_to_the_limit() {
    let stating = |bytes: u32| {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        archive.start_file("xl/sharedStrings.xml", SimpleFileOptions::default()).unwrap();
        archive.write_all(&[b' '; 100_000]).unwrap();
        let mut archive = archive.finish().unwrap().into_inner();
        let directory = archive.windows(4).rposition(|word| word == b"PK\x01\x02").unwrap();
        archive[directory + 24..][..4].copy_from_slice(&bytes.to_le_bytes());
        archive
    };
    assert!(read(&stating(2 << 30), None).unwrap_err().contains("more than the limit of 1 GiB"));
    let mut understated = zip::ZipArchive::new(Cursor::new(stating(10))).unwrap();
    assert!(std::io::read_to_string(understated.by_index(0).unwrap()).is_err());
}

#[test]
fn a_sheet_of_numbers_that_is_not_read_is_named() {
    let file = read(include_bytes!("../workbooks/continued.xlsx"), None).unwrap();
    assert_eq!(file.facts.notes, ["the sheet \"More\" is not read"]);
}
