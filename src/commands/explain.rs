use clap::Args;
use hoistway_journal::{Query, Story};
use hoistway_model::Direction;

use crate::{
    failure::Failure,
    flags::{DataDirFlag, latest},
    journal::Journal,
    output,
};

/// Tell the story of one hall call, from the journal of a controller or a simulation
#[derive(Args)]
#[command(after_help = "\
Examples:
  hoistway explain 7 down --at 09:00
  hoistway explain G up --group office")]
pub(crate) struct Explain {
    /// The floor's label, such as G, 7 or -1
    floor: String,

    /// up or down
    direction: Direction,

    /// When it was lit, such as 09:00 or "yesterday 17:30" [default: the latest such call]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    at: Option<String>,

    /// The group's name; not needed if the journal has only one
    #[arg(long, value_name = "NAME")]
    group: Option<String>,

    #[command(flatten)]
    data_dir: DataDirFlag,
}

impl Explain {
    pub(super) fn run(self) -> Result<(), Failure> {
        let journal = Journal::open(&self.data_dir)?;
        let at = self.at.map(|text| latest(&journal.calendar, "--at", &text)).transpose()?;
        at.inspect(|at| journal.check_reaches(at.from_s + at.length_s));
        let query = Query {
            group: journal.group(self.group.as_deref())?,
            floor: self.floor.trim().to_owned(),
            direction: self.direction,
            at_s: at.map(|at| at.from_s..at.from_s + at.length_s),
        };
        let mut again = journal.reader()?;
        let story = journal
            .scan(|first| Story::tell([first, &mut again], &query, &journal.calendar.zone))?;
        let Query { group, floor, direction, .. } = query;
        let absent =
            || Failure::BadInput(format!("the journal has no call {floor} {direction} in {group}"));
        output::print(story.ok_or_else(absent)?.to_string().trim_end())
    }
}
