//! Many offices at lunch under one controller, in real time.
//!
//! This program, the driver, plays every car and panel on the same cores as the controller. Its
//! cars do not leave after a silence of 1.5 s as real ones do, so the longest silence is reported.

use std::{
    process::{self, Command},
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow, ensure};
use clap::Args;
use tokio::{runtime::Runtime, time::sleep};

use crate::{
    controller::{Controller, Setup, build_dir},
    percentiles_ms,
    process::{Process, processor_s},
    remote::{Played, Remote},
};

/// People come for this long. The run goes on until all have arrived.
const TRAFFIC: Duration = Duration::from_secs(120);
/// A dropped car does not join again, so its group might never finish.
const LONGEST_RUN: Duration = Duration::from_secs(420);
/// The busy loops run for this long, in the middle of that.
const RIVALRY: Duration = Duration::from_secs(60);
const PROBE_PERIOD: Duration = Duration::from_millis(10);

#[derive(Args)]
pub(crate) struct Fleet {
    /// Office groups in the fleet
    #[arg(long, default_value_t = 200)]
    groups: usize,
    /// The fleet uses TLS, and all its panels share one certificate
    #[arg(long)]
    tls: bool,
    /// The fleet's store is an etcd, which must be on the PATH
    #[arg(long)]
    etcd: bool,
    /// Every landing has a keypad, and each group has a display that watches it
    #[arg(long)]
    keypads: bool,
    /// Busy loops that compete for the cores for a minute
    #[arg(long, default_value_t = 0)]
    busy_loops: usize,
}

impl Fleet {
    /// Fails, once the table is printed, if a car lost touch or anyone was not delivered.
    pub(crate) fn print(&self, runtime: &Runtime) -> Result<()> {
        let &Self { groups, tls: has_tls, etcd: has_etcd, keypads: has_keypads, .. } = self;
        let setup = Setup { groups, has_tls, has_etcd, has_keypads, ..Setup::ONE_OFFICE };
        let controller = setup.start(&build_dir()?)?;
        let panels = controller.reached_as("panel")?;
        let joined = (0..groups).map(|it| runtime.block_on(Remote::join(&controller, &panels, it)));
        let remotes = joined.collect::<Result<Vec<_>>>()?;

        let minutes = TRAFFIC.as_secs_f64() / 60.0;
        let (deadline, (finished, runs)) = (Instant::now() + LONGEST_RUN, mpsc::channel());
        for remote in remotes {
            let finished = finished.clone();
            thread::spawn(move || drop(finished.send(remote.play(minutes))));
        }
        let lateness = probe_lateness(runtime);
        let [controller_cores, driver_cores, etcd_cores] = self.cores_in_traffic(&controller)?;
        let lateness = lateness.try_iter().collect();
        let finish = |left| {
            let run = runs.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            run.map_err(|_| anyhow!("the fleet did not hold: {left} groups never finished"))?
        };
        let all = (1..=groups).rev().map(finish).collect::<Result<Vec<Played>>>()?;

        let total = |count: fn(&Played) -> usize| all.iter().map(count).sum::<usize>();
        let to_assignment = all.iter().flat_map(|it| &it.to_assignment).copied().collect();
        let to_reply = all.iter().flat_map(|it| &it.to_reply).copied().collect();
        let silence = all.iter().map(|it| it.silence).max().unwrap_or_default();
        let most_mb = controller.process.memory_mb("VmHWM")?;
        let cut_short = share_cut_short(&controller.metrics()?);
        let times = |times| percentiles_ms(times).map(|ms| format!("{ms:.1}")).join(" / ");
        let columns = [
            ("fleet", self.name()),
            ("calls", total(|it| it.to_reply.len()).to_string()),
            ("to the first assignment, ms", times(to_assignment)),
            ("to the reply, ms", times(to_reply)),
            ("the driver's own lateness, ms", times(lateness)),
            ("cores: controller / driver", format!("{controller_cores:.2} / {driver_cores:.2}")),
            ("most memory, MB", format!("{most_mb:.0}")),
            ("decisions cut short", format!("{:.2}%", 100.0 * cut_short)),
            ("longest silence at a car, s", format!("{:.2}", silence.as_secs_f64())),
            ("cars that would have left", total(|it| it.would_have_left).to_string()),
            ("cars dropped", total(|it| it.dropped).to_string()),
            ("calls refused", total(|it| it.refused).to_string()),
            ("people undelivered", total(|it| it.undelivered).to_string()),
        ];
        let (titles, cells): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
        println!("\n## A fleet of offices at lunch. Times are the median / the 99th percentile\n");
        println!("| {} |\n{}|", titles.join(" | "), "|---".repeat(titles.len()));
        println!("| {} |", cells.join(" | "));
        if let Some(etcd) = &controller.etcd {
            println!(
                "\netcd took {etcd_cores:.2} cores and {:.0} MB",
                etcd.process.memory_mb("VmHWM")?
            );
        }
        let failures = total(|it| it.would_have_left + it.dropped + it.undelivered);
        ensure!(failures == 0, "the fleet did not hold");
        Ok(())
    }

    /// Waits while people come, and gives the cores that the controller, the driver and etcd took.
    fn cores_in_traffic(&self, controller: &Controller) -> Result<[f64; 3]> {
        let used_s = || -> Result<[f64; 3]> {
            let etcd_s =
                controller.etcd.as_ref().map_or(Ok(0.0), |etcd| processor_s(etcd.process.0.id()));
            Ok([processor_s(controller.process.0.id())?, processor_s(process::id())?, etcd_s?])
        };
        let (started, before_s) = (Instant::now(), used_s()?);
        thread::sleep((TRAFFIC - RIVALRY) / 2);
        // The loop also ends by itself, if this program is killed.
        let spin = format!("while ((SECONDS <= {})); do :; done", RIVALRY.as_secs());
        let start = |_| Ok(Process(Command::new("bash").args(["-c", &spin]).spawn()?));
        let rivals = (0..self.busy_loops).map(start).collect::<Result<Vec<_>>>()?;
        thread::sleep(RIVALRY);
        drop(rivals);
        thread::sleep(TRAFFIC.saturating_sub(started.elapsed()));
        let (after_s, wall_s) = (used_s()?, started.elapsed().as_secs_f64());
        Ok([0, 1, 2].map(|who| (after_s[who] - before_s[who]) / wall_s))
    }

    fn name(&self) -> String {
        let loops = format!(", busy loops: {}", self.busy_loops);
        let features = [
            (self.tls, ", TLS"),
            (self.etcd, ", etcd"),
            (self.keypads, ", keypads"),
            (self.busy_loops > 0, &loops),
        ];
        let features = features.into_iter().filter_map(|(is_on, name)| is_on.then_some(name));
        self.groups.to_string() + &features.collect::<String>()
    }
}

/// How late the driver's own tasks run. A measured time has this in it on the way out, and again on
/// the way back.
fn probe_lateness(runtime: &Runtime) -> mpsc::Receiver<Duration> {
    let (samples, lateness) = mpsc::channel();
    runtime.spawn(async move {
        loop {
            let due = Instant::now() + PROBE_PERIOD;
            sleep(PROBE_PERIOD).await;
            if samples.send(due.elapsed()).is_err() {
                return;
            }
        }
    });
    lateness
}

fn share_cut_short(metrics: &str) -> f64 {
    let total = |name: &str| -> f64 {
        let lines = metrics.lines().filter(|line| line.starts_with(name));
        lines
            .filter_map(|line| line.rsplit(' ').next()?.parse::<f64>().ok())
            .fold(0.0, |a, b| a + b)
    };
    total("hoistway_decisions_cut_short_total") / total("hoistway_decision_duration_seconds_count")
}
