//! Keeps a process's credentials up with their files.

use std::{
    path::Path,
    thread,
    time::{Duration, Instant},
};

use time::OffsetDateTime;

use super::{
    Credentials, TlsError, TlsFiles, expiry::Reminders, loaded::Loaded, memory::Memory,
    reload::Reading,
};

/// How often the files are read.
const LOOK_EVERY: Duration = Duration::from_secs(1);

impl Credentials {
    /// Reads the files, and goes on reading them in a thread for as long as the result is kept.
    pub fn load(files: &TlsFiles) -> Result<Self, TlsError> {
        Follower::start(files, None)
    }

    /// The same for a listener, which keeps a copy of the revocations in `folder`. So they hold
    /// after a restart, even if the list is gone or an older one is in its place.
    pub fn load_remembering(files: &TlsFiles, folder: &Path) -> Result<Self, TlsError> {
        Follower::start(files, Some(Memory::in_folder(folder)))
    }
}

struct Follower {
    last: Reading,
    reminders: Reminders,
    /// Only a listener has one.
    memory: Option<Memory>,
    /// The memory could not be read or written at the last try.
    must_retry: bool,
    has_warned: bool,
}

impl Follower {
    /// Loads the files, and goes on in a thread for as long as the credentials are kept.
    fn start(files: &TlsFiles, memory: Option<Memory>) -> Result<Credentials, TlsError> {
        let last = Reading::of(files);
        let credentials = Credentials::new(last.load(memory.as_ref())?);
        let mut follower = Self {
            last,
            reminders: Reminders::default(),
            memory,
            must_retry: false,
            has_warned: false,
        };
        follower.review(&credentials);
        if follower.memory.is_some() {
            follower.last.announce(&credentials.loaded());
        }
        follower.remind(&credentials);
        let upgrade = credentials.weak();
        let follow = move || {
            loop {
                thread::sleep(LOOK_EVERY);
                let Some(credentials) = upgrade() else { return };
                follower.look(&credentials);
            }
        };
        let failed = |error| TlsError(format!("cannot watch the certificates: {error}"));
        thread::Builder::new().spawn(follow).map_err(failed)?;
        Ok(credentials)
    }

    fn look(&mut self, credentials: &Credentials) {
        let reading = self.last.again();
        if reading != self.last {
            self.last = reading;
            self.take_up(credentials);
            self.review(credentials);
        } else if self.must_retry {
            self.remember(credentials);
        }
        self.remind(credentials);
    }

    fn take_up(&self, credentials: &Credentials) {
        let mut faults = Vec::new();
        match self.last.update(&credentials.loaded(), &mut faults) {
            Ok(loaded) => credentials.replace(loaded),
            Err(fault) => faults.push(fault),
        }
        for cause in &faults {
            tracing::warn!(%cause, "a TLS file cannot be used, so its last good contents stay in use");
        }
        if faults.is_empty() {
            let revoked = credentials.loaded().lists.count();
            tracing::info!(revoked, "the TLS files have changed, and are now in use");
        }
    }

    /// What a listener does with files that it has just taken up.
    fn review(&mut self, credentials: &Credentials) {
        if self.memory.is_none() {
            return;
        }
        self.remember(credentials);
        if let Some(cause) = self.last.doubt(&credentials.loaded()) {
            tracing::warn!(%cause, "the revocation list needs attention");
        }
        if credentials.is_revoked() {
            tracing::warn!("this process's certificate is revoked, so its peers will refuse it");
        }
    }

    /// Also takes up what the memory holds, which may have been out of reach until now.
    fn remember(&mut self, credentials: &Credentials) {
        let Some(memory) = &self.memory else { return };
        let loaded = credentials.loaded();
        let kept = memory.keep(&loaded.lists, &loaded.signers());
        match &kept {
            Ok(kept) if !loaded.lists.cover(kept) => {
                credentials.replace(Loaded { lists: kept.with(&loaded.lists), ..(*loaded).clone() })
            }
            Err(cause) if !loaded.lists.is_empty() && !self.has_warned => {
                tracing::warn!(%cause, "the revocations hold, but are not remembered yet");
            }
            _ => {}
        }
        self.has_warned = kept.is_err() && !loaded.lists.is_empty();
        self.must_retry = kept.is_err();
    }

    fn remind(&mut self, credentials: &Credentials) {
        let now = OffsetDateTime::now_utc();
        for warning in self.reminders.due(&credentials.expiries_to_review(now), now, Instant::now())
        {
            tracing::warn!(cause = warning, "a certificate needs attention");
        }
    }
}
