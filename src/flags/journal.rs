//! How large a journal may grow.

use clap::Args;

#[derive(Args, Clone, Copy)]
pub(crate) struct JournalSizeFlag {
    /// The most that the journal may hold, in megabytes; its oldest events make way
    #[arg(long, value_name = "N", default_value_t = 100, help_heading = "Store")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    journal_mb: u64,
}

impl JournalSizeFlag {
    pub(crate) fn bytes(self) -> u64 {
        self.journal_mb * 1_000_000
    }
}
