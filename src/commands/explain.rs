use clap::{ArgGroup, Args};
use hoistway_journal::{Query, Story, Wanted};
use hoistway_model::Direction;

use crate::{
    failure::Failure,
    flags::{DataDirFlag, latest},
    journal::Journal,
    output,
};

/// Tell the story of one call, from the journal of a controller or a simulation
#[derive(Args)]
#[command(group = ArgGroup::new("wanted").args(["direction", "to"]).required(true))]
#[command(override_usage = "hoistway explain [OPTIONS] <FLOOR> <up|down|--to <FLOOR>>")]
#[command(after_help = "\
Examples:
  hoistway explain 7 down --at 09:00
  hoistway explain G --to 12 --group office")]
pub(crate) struct Explain {
    /// The floor's label, such as G, 7 or -1
    floor: String,

    /// Which button
    #[arg(value_name = "up|down")]
    direction: Option<Direction>,

    /// The floor that was keyed in, for a destination call
    #[arg(long, value_name = "FLOOR", allow_negative_numbers = true)]
    to: Option<String>,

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
            wanted: self.direction.map_or(
                Wanted::Destination(self.to.unwrap_or_default().trim().to_owned()),
                Wanted::Button,
            ),
            at_s: at.map(|at| at.from_s..at.from_s + at.length_s),
        };
        let mut again = journal.reader()?;
        let story = journal
            .scan(|first| Story::tell([first, &mut again], &query, &journal.calendar.zone))?;
        let Query { group, floor, wanted, .. } = query;
        let hint = self.direction.map_or("", |_| "; for a call from a keypad, give --to");
        let absent = || {
            Failure::BadInput(format!("the journal has no call {floor} {wanted} in {group}{hint}"))
        };
        output::print(story.ok_or_else(absent)?.to_string().trim_end())
    }
}
