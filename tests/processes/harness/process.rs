//! One `hoistway` process, which is killed if the test ends first.

use std::{
    env,
    io::{BufRead, BufReader, Read},
    os::unix::process::CommandExt,
    process::{Child, Command, Stdio},
    sync::{Arc, Mutex},
    thread::{self, JoinHandle},
};

use nix::{
    sys::signal::{Signal, kill, killpg},
    unistd::Pid,
};
use serde_json::Value;

use super::{PATIENCE, wait_at_most, wait_for};

/// The binary with these arguments, split at spaces, and none of the developer's own settings.
pub(crate) fn hoistway(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hoistway"));
    for (name, _) in env::vars_os() {
        if name.to_string_lossy().starts_with("HOISTWAY_") {
            command.env_remove(name);
        }
    }
    command.env("XDG_STATE_HOME", env!("CARGO_TARGET_TMPDIR"));
    command.args(line.split_whitespace()).process_group(0);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs a command to its end.
pub(crate) fn run(line: &str) -> Finished {
    Process::start(&mut hoistway(line)).finish()
}

pub(crate) struct Process {
    child: Child,
    stdout: Capture,
    stderr: Capture,
}

impl Process {
    pub(crate) fn start(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        let (stdout, stderr) = (Capture::of(child.stdout.take()), Capture::of(child.stderr.take()));
        Self { child, stdout, stderr }
    }

    /// Waits until its standard output holds this.
    pub(crate) fn printed(&self, text: &str) {
        wait_for(&format!("the output {text:?}"), || {
            self.stdout.text().contains(text).then_some(())
        });
    }

    /// Waits for a JSON log line with this message.
    pub(crate) fn logged(&self, message: &str) -> Value {
        wait_for(&format!("the log line {message:?}"), || self.logs(message).into_iter().next())
    }

    /// The JSON log lines so far that have this message.
    pub(crate) fn logs(&self, message: &str) -> Vec<Value> {
        let log = self.stderr.text();
        let events = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        events.filter(|event| event["message"] == message).collect()
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill(self.pid(), signal).unwrap();
    }

    /// Signals its process group, as a terminal does.
    pub(crate) fn press_ctrl_c(&self) {
        killpg(self.pid(), Signal::SIGINT).unwrap();
    }

    pub(crate) fn terminate(self) -> Finished {
        self.signal(Signal::SIGTERM);
        self.finish()
    }

    /// As [`Self::finish`], for a process that has minutes of work left.
    pub(crate) fn finish_slowly(mut self) -> Finished {
        wait_at_most(5 * PATIENCE, "the process to exit", || self.child.try_wait().unwrap());
        self.finish()
    }

    /// Waits for it to exit and for its output to end, which a child left running would prevent.
    pub(crate) fn finish(mut self) -> Finished {
        let status = wait_for("the process to exit", || self.child.try_wait().unwrap());
        let ended = || self.stdout.reader.is_finished() && self.stderr.reader.is_finished();
        wait_for("its children to exit", || ended().then_some(()));
        Finished { code: status.code(), stdout: self.stdout.text(), stderr: self.stderr.text() }
    }

    fn pid(&self) -> Pid {
        Pid::from_raw(self.child.id().try_into().unwrap())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if thread::panicking() {
            eprintln!("--- log of process {}\n{}", self.pid(), self.stderr.text());
        }
    }
}

/// Drains a pipe, so that the process never blocks on it.
struct Capture {
    text: Arc<Mutex<String>>,
    reader: JoinHandle<()>,
}

impl Capture {
    fn of(pipe: Option<impl Read + Send + 'static>) -> Self {
        let text = Arc::<Mutex<String>>::default();
        let sink = Arc::clone(&text);
        let reader = thread::spawn(move || {
            for line in pipe.into_iter().flat_map(|pipe| BufReader::new(pipe).lines()) {
                *sink.lock().unwrap() += &(line.unwrap() + "\n");
            }
        });
        Self { text, reader }
    }

    fn text(&self) -> String {
        self.text.lock().unwrap().clone()
    }
}

#[derive(Debug)]
pub(crate) struct Finished {
    /// `None` if a signal killed it.
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Finished {
    #[track_caller]
    pub(crate) fn succeeded(self) -> String {
        assert_eq!(self.code, Some(0), "{self:#?}");
        self.stdout
    }

    #[track_caller]
    pub(crate) fn json(self) -> Value {
        serde_json::from_str(&self.succeeded()).unwrap()
    }

    /// Checks for exit status 2, no result, and one line that holds `cause`.
    #[track_caller]
    pub(crate) fn refused(self, cause: &str) {
        assert_eq!((self.code, self.stdout.as_str()), (Some(2), ""), "{self:#?}");
        assert_eq!(self.stderr.lines().count(), 1, "{self:#?}");
        assert!(self.stderr.starts_with("error: ") && self.stderr.contains(cause), "{self:#?}");
    }

    /// The same for a passenger file, whose error has further lines. Returns them.
    #[track_caller]
    pub(crate) fn refused_with_help(mut self, cause: &str) -> String {
        let help = self.stderr.split_off(self.stderr.find('\n').unwrap_or_default());
        self.refused(cause);
        help
    }
}
