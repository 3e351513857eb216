//! One spell as the active controller: from taking up the store until giving it up.

use std::{sync::Arc, time::Duration};

use hoistway_group::GroupSetup;
use hoistway_store::{Loaded, Unreadable};
use hoistway_wire::Clock;
use tokio::{
    sync::watch,
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;

use crate::{
    Config,
    running::Running,
    shared::SharedState,
    store::{self, Backend, Etcd, Lease, Lineup, StoreDriver, StoreError},
};

/// The pause after winning the lease, and then failing to read or write the store.
const RETRY: Duration = Duration::from_millis(500);
/// How long the end of a term waits for what is still unwritten. Nothing acknowledged is.
const LAST_WRITE: Duration = Duration::from_secs(1);

impl SharedState {
    /// Stands by, and runs the groups whenever this controller holds the lease.
    pub(crate) async fn contend(
        &self,
        config: &watch::Sender<Config>,
        etcd: &Etcd,
        shutdown: &CancellationToken,
    ) -> Result<(), StoreError> {
        let report = |fault: Option<&str>| store::report(&self.store_fault, fault);
        self.store_fault.send_replace(Some(store::UNREACHED.to_owned()));
        let (lineup, mut reloads) =
            (|| Lineup::of(config.borrow().buildings()), config.subscribe());
        while let Some(lease) = shutdown.run_until_cancelled(etcd.campaign(lineup, report)).await {
            let (lease, end) = (lease?, shutdown.child_token());
            let renewing = async {
                if let Some(cause) = end.run_until_cancelled(lease.keep()).await {
                    tracing::warn!(cause, "this controller is no longer active");
                    end.cancel();
                }
            };
            let publishing = end.run_until_cancelled(async {
                while reloads.changed().await.is_ok() {
                    lease.publish(&lineup()).await;
                }
            });
            let (outcome, ..) =
                tokio::join!(self.lead(config, lease.clone(), &end), renewing, publishing);
            lease.release().await;
            match outcome {
                Err(StoreError::Fault(cause)) => {
                    report(Some(&cause));
                    shutdown.run_until_cancelled(sleep(RETRY)).await;
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// Reads the store under a lease that has just been won, and runs the groups until `end`.
    async fn lead(
        &self,
        config: &watch::Sender<Config>,
        mut lease: Lease,
        end: &CancellationToken,
    ) -> Result<(), StoreError> {
        let _ends_the_term = end.drop_guard_ref();
        let names = config.borrow().names();
        if let Some(loaded) = end.run_until_cancelled(lease.load(&names)).await {
            let loaded = loaded?;
            tracing::info!("this controller is active");
            self.hold(config, Ok(loaded), lease, end).await;
        }
        Ok(())
    }

    /// Runs the groups until `end`, from what a first attempt to read the store gave.
    pub(crate) async fn hold<B: Backend>(
        &self,
        config: &watch::Sender<Config>,
        first_read: Result<Loaded, Unreadable>,
        backend: B,
        end: &CancellationToken,
    ) {
        let (names, time_scale) = (config.borrow().names(), config.borrow().time_scale);
        let clock = Clock::new(time_scale);
        let store = StoreDriver::new::<B>(names, first_read, clock, self.store_fault.clone());
        let store = Arc::new(store);
        let setup = store.with(|store, _| GroupSetup {
            epoch: store.epoch(),
            first_id: store.first_id(),
            time_scale,
            heartbeats: true,
            is_alone: !B::IS_SHARED,
            is_watching: config.borrow().is_watching,
        });
        let dispatching = async {
            // A successor must find this epoch, if any car is to have seen it.
            while B::IS_SHARED && end.run_until_cancelled(store.flush()).await != Some(true) {
                if end.run_until_cancelled(sleep(RETRY)).await.is_none() {
                    return;
                }
            }
            Running::new(self, &store, setup, clock).run(config.subscribe(), end).await;
            let _ = timeout(LAST_WRITE, store.flush()).await;
        };
        tokio::select! {
            () = dispatching => store.close("this controller is no longer active"),
            never = store.keep_writing(backend) => match never {},
        }
    }
}
