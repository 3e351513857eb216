use clap::Args;

use crate::{
    failure::Failure,
    trace::{ReadingFlags, unpacker},
};

/// Turn the workbook on standard input into text; for Hoistway's own use
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway unpack-workbook --sheet Monday")]
pub(crate) struct UnpackWorkbook {
    #[command(flatten)]
    reading: ReadingFlags,
}

impl UnpackWorkbook {
    pub(super) fn run(self) -> Result<(), Failure> {
        unpacker::unpack(&self.reading.choices())
    }
}
