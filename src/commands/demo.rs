use std::{
    io::{self, Write},
    path::PathBuf,
    process::Stdio,
    time::Duration,
};

use clap::Args;
use hoistway_controller::{Config, Disk, GroupConfig, JournalSettings, Sockets, Storage, Upkeep};
use hoistway_loadgen::{Load, Run, Target};
use hoistway_modbus::lift::Lift;
use hoistway_model::{Building, BuildingFile};
use hoistway_passengers::Trip;
use hoistway_wire::{Listener, Servers};
use tokio::process::{Child, Command};
use tokio_util::sync::CancellationToken;

use super::trial;
use crate::{
    environment,
    failure::Failure,
    flags::{
        self, HabitFlags, ImperfectionFlags, KeypadFlags, LiveDispatchFlags, StuckButtonFlag,
        TrafficFlags,
    },
    logging::LogFlags,
    play,
    warnings::Warnings,
};

/// How long the agents get to exit before they are killed.
const GRACE: Duration = Duration::from_secs(3);

/// Enough for the dashboard to explain the calls of the last few hours.
const JOURNAL_BYTES: u64 = 10_000_000;

/// Run a controller, a process for each car and a crowd of passengers, for about a minute
#[derive(Args)]
#[command(mut_arg("minutes", |minutes| minutes.default_value("15")), after_help = "\
Examples:
  hoistway demo
  hoistway demo --keypads all
  hoistway demo --modbus
  hoistway demo --building hotel --pattern two-way --dispatcher ga --json")]
pub(crate) struct Demo {
    /// A building file, or office, flats or hotel
    #[arg(long, value_name = "B", default_value = "office")]
    building: PathBuf,
    #[command(flatten)]
    keypads: KeypadFlags,
    /// Building seconds in each wall second
    #[arg(long, value_name = "N", default_value_t = 20.0, value_parser = flags::time_scale)]
    time_scale: f64,
    /// Work a simulated lift that speaks Modbus, through a gateway
    #[arg(long, conflicts_with_all = ["KeypadFlags", "HabitFlags", "ImperfectionFlags", "StuckButtonFlag"])]
    modbus: bool,
    /// With --modbus: only watch the lift under its own control, and then say what Hoistway would change
    #[arg(long, requires = "modbus")]
    watch_only: bool,
    /// Print the report as one JSON document
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    traffic: TrafficFlags,
    #[command(flatten)]
    dispatch: LiveDispatchFlags,
    #[command(flatten)]
    habits: HabitFlags,
    #[command(flatten)]
    cars: ImperfectionFlags,
    #[command(flatten)]
    stuck: StuckButtonFlag,
}

impl Demo {
    pub(super) async fn run(
        self,
        log: LogFlags,
        shutdown: CancellationToken,
    ) -> Result<(), Failure> {
        let mut warnings = Warnings::default();
        let file = self.keypads.fit(BuildingFile::open(&self.building)?)?;
        let settings = self.dispatch.settings(&file, &mut warnings)?;
        let (trips, inputs) = self.traffic.trips(&file.building, settings.seed)?;
        let habits = self.habits.habits(&file.building, &mut warnings);
        let load = Load {
            trips,
            habits,
            badges: file.building.locked_at_first(),
            seed: settings.seed,
            stuck_buttons: self.stuck.buttons(&file.building)?,
        };
        let group = GroupConfig { building: file.building.clone(), settings };
        let config = Config::new(vec![group], self.time_scale).map_err(Failure::bad_input)?;
        let config = config.watching(self.watch_only);
        let listener = Listener::loopback().await.map_err(Failure::other)?;
        let url = listener.url();
        let sockets = Sockets::beside(listener).await.map_err(Failure::other)?;
        let _ = writeln!(io::stderr(), "Watch it at {}/", sockets.http.url());
        if file.building.has_keypads() {
            let _ = writeln!(io::stderr(), "Key in a floor at {}/landing", sockets.http.url());
        }

        let store = tempfile::tempdir()
            .map_err(|error| Failure::Other(format!("cannot make a temporary store: {error}")))?;
        let disk = Disk::open(store.path(), hoistway_controller::HISTORY_ROWS)
            .await
            .map_err(Failure::other)?;

        // The controller has a token of its own, so that it outlasts the cars.
        let cars_gone = CancellationToken::new();
        let serving = tokio::spawn(hoistway_controller::run(
            config,
            sockets,
            Storage::Disk(disk),
            Upkeep {
                journal: Some(JournalSettings {
                    data_dir: store.path().to_owned(),
                    most_bytes: JOURNAL_BYTES,
                }),
                reloads: None,
            },
            cars_gone.clone(),
        ));
        let serving = async { serving.await.map_err(Failure::other)?.map_err(Failure::other) };
        let playing = async {
            let _guard = cars_gone.drop_guard();
            let controllers = url.parse().map_err(Failure::other)?;
            if self.modbus {
                let playing =
                    through_gateway(&file.building, controllers, load.trips, self.time_scale);
                return shutdown
                    .run_until_cancelled(playing)
                    .await
                    .unwrap_or_else(|| Err(Failure::interrupted()));
            }
            let target = Target::find(&controllers, "").await.map_err(Failure::other)?;
            let agents = Agents::start(&file.building, &url, self.cars, log)
                .map_err(|error| Failure::Other(format!("cannot start an agent: {error}")))?;
            let run = play::play(&target, load, shutdown).await;
            agents.stop().await;
            Ok(run)
        };
        let ((), run) = tokio::try_join!(serving, playing)?;
        play::report(&run, &inputs, warnings, self.json)?;
        if self.watch_only && !self.json {
            trial::print_summary(store.path(), &file.building, &settings)?;
        }
        Ok(())
    }
}

/// Plays the trips in a simulated lift, which a gateway connects to the controller.
async fn through_gateway(
    building: &Building,
    controllers: Servers,
    trips: Vec<Trip>,
    time_scale: f64,
) -> Result<Run, Failure> {
    let lift = Lift::open_anywhere(building).await.map_err(Failure::other)?;
    let config = hoistway_modbus::Config {
        map: lift.map().clone(),
        controllers,
        is_watching: false,
        is_simulated: true,
    };
    let everyone_there = CancellationToken::new();
    let gateway = async {
        hoistway_modbus::run(config, everyone_there.clone()).await.map_err(Failure::other)
    };
    let playing = async {
        let _guard = everyone_there.drop_guard_ref();
        play::play_on(&lift, Some(trips), time_scale).await
    };
    tokio::try_join!(gateway, playing).map(|((), run)| run)
}

/// A process for each car. Each exits when its standard input closes, so none can outlive us.
struct Agents(Vec<Child>);

impl Agents {
    fn start(
        building: &Building,
        url: &str,
        cars: ImperfectionFlags,
        log: LogFlags,
    ) -> io::Result<Self> {
        let children = building.cars().iter().map(|car| {
            Command::from(environment::child_command()?)
                .args(["car-agent", "--exit-with-stdin", "--controller", url])
                .arg(format!("--car={}", car.id))
                .args(cars.for_child())
                .args(log.for_child())
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                // Ctrl-C then reaches the demo alone, which stops things in order.
                .process_group(0)
                .kill_on_drop(true)
                .spawn()
        });
        children.collect::<io::Result<_>>().map(Self)
    }

    async fn stop(mut self) {
        for child in &mut self.0 {
            child.stdin = None;
        }
        let deadline = tokio::time::Instant::now() + GRACE;
        for child in &mut self.0 {
            if tokio::time::timeout_at(deadline, child.wait()).await.is_err() {
                let _ = child.kill().await;
            }
        }
    }
}
