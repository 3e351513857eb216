//! A workbook. An archive has checksums that no mutation would pass, so an input that is XML is
//! taken as the one sheet of an .xlsx or the content of an .ods.
#![no_main]

mod common;

use std::{
    io::{Cursor, Write},
    panic,
};

use hoistway_passengers::{Choices, PassengerFile, workbook};
use zip::{CompressionMethod, ZipArchive, ZipWriter, result::ZipResult, write::SimpleFileOptions};

const XLSX: (&[u8], &str) = (
    include_bytes!("../../core/passengers/tests/workbooks/survey.xlsx"),
    "xl/worksheets/sheet4.xml",
);
const ODS: (&[u8], &str) =
    (include_bytes!("../../core/passengers/tests/workbooks/survey.ods"), "content.xml");

libfuzzer_sys::fuzz_target!(init: spare_the_library(), |input: &[u8]| {
    let _ = panic::catch_unwind(|| read(input));
});

/// The program unpacks in a child process, and reports a panic of the library as a damaged
/// workbook. So only a panic elsewhere is a finding.
fn spare_the_library() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|at| at.file().contains("/calamine-")) {
            report(panic);
        }
    }));
}

fn read(input: &[u8]) {
    let is_ods = input.windows(7).take(200).any(|word| word == b"office:");
    let bytes = match input.first() {
        Some(b'<') => with_part(if is_ods { ODS } else { XLSX }, input).unwrap_or_default(),
        _ => input.to_vec(),
    };
    let sheet = input.len().is_multiple_of(2).then(|| "Dates".to_owned());
    let (choices, mut text) = (Choices { sheet, ..Choices::default() }, Vec::new());
    let unpack = |_| workbook::unpack(&bytes, &choices, &mut text);
    if workbook::unpacked_bytes(&bytes).and_then(unpack).is_ok() {
        common::check(PassengerFile::read_unpacked("fuzz", &text[..], &common::OFFICE, &choices));
    }
}

fn with_part((workbook, name): (&[u8], &str), part: &[u8]) -> ZipResult<Vec<u8>> {
    let mut old = ZipArchive::new(Cursor::new(workbook))?;
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    let replaced = old.index_for_name(name);
    for index in (0..old.len()).filter(|&index| Some(index) != replaced) {
        new.raw_copy_file(old.by_index_raw(index)?)?;
    }
    new.start_file(
        name,
        SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
    )?;
    new.write_all(part)?;
    Ok(new.finish()?.into_inner())
}
