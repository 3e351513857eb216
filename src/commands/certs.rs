use std::{
    fs::{self, OpenOptions},
    io::Write,
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
};

use clap::Args;
use hoistway_model::{Building, BuildingFile};
use hoistway_wire::{Authority, Grant, Holder, Issued, Role};

use crate::{failure::Failure, output};

/// Make a certificate authority, and a certificate for each role; existing files are kept
#[derive(Args)]
#[command(after_help = "\
Example:
  hoistway certs --building office --host lifts.example --out certs")]
pub(crate) struct Certs {
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "certs")]
    out: PathBuf,

    /// A building file, or office, flats or hotel; its cars and its panels get certificates
    #[arg(long, value_name = "B", num_args = 1..)]
    building: Vec<PathBuf>,

    /// A name or address at which clients reach the controller, besides loopback
    #[arg(long, value_name = "HOST", num_args = 1.., value_delimiter = ',', value_parser = host)]
    host: Vec<String>,

    /// How long the certificates are good for
    #[arg(long, value_name = "N", default_value_t = 3650)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    days: u32,
}

impl Certs {
    pub(super) fn run(self) -> Result<(), Failure> {
        let holders = self.holders()?;
        fs::create_dir_all(&self.out)
            .map_err(|error| Failure::BadInput(output::cannot_write(&self.out, &error)))?;
        let mut rows = vec![self.make("ca", || Authority::create().map_err(Failure::other))?];
        let [certificate, key] = self.paths("ca").map(|path| {
            fs::read_to_string(&path)
                .map_err(|e| Failure::BadInput(format!("{}: {e}", path.display())))
        });
        let authority = Authority::open(&Issued { certificate: certificate?, key: key? });
        let authority = authority.map_err(|error| {
            Failure::BadInput(format!("ca.pem and ca.key in {}: {error}", self.out.display()))
        })?;
        for (name, holder) in holders {
            let issue = || authority.issue(&name, &holder, self.days).map_err(Failure::bad_input);
            rows.push(self.make(&name, issue)?);
        }
        output::print(output::table(rows))
    }

    /// Each certificate's file name, and whom it is for.
    fn holders(&self) -> Result<Vec<(String, Holder)>, Failure> {
        let hosts = ["localhost", "127.0.0.1", "::1"].map(str::to_owned);
        let mut holders =
            vec![("controller".to_owned(), Holder::Controller([&hosts, &self.host[..]].concat()))];
        for (name, role) in
            [("operator", Role::Operator), ("viewer", Role::Viewer), ("panel", Role::Panel)]
        {
            holders.push((name.to_owned(), Holder::Client(vec![Grant { role, group: None }])));
        }
        for name in &self.building {
            holders.extend(holders_in(&BuildingFile::open(name)?.building));
        }
        Ok(holders)
    }

    fn paths(&self, name: &str) -> [PathBuf; 2] {
        ["pem", "key"].map(|kind| self.out.join(format!("{name}.{kind}")))
    }

    /// Writes a certificate and its key unless either is there already, and says which it did.
    fn make(
        &self,
        name: &str,
        issue: impl FnOnce() -> Result<Issued, Failure>,
    ) -> Result<[String; 2], Failure> {
        let [certificate, key] = self.paths(name);
        let is_new = !certificate.exists() && !key.exists();
        if is_new {
            let issued = issue()?;
            write_new(&key, &issued.key, 0o600)?;
            write_new(&certificate, &issued.certificate, 0o644)?;
        }
        Ok([
            if is_new { "made" } else { "kept" }.to_owned(),
            format!("{} and .key", certificate.display()),
        ])
    }
}

/// One for each car, one for an agent that runs them all, and one for the group's panels.
fn holders_in(building: &Building) -> Vec<(String, Holder)> {
    let grant = |role| Grant { role, group: Some(building.name().to_owned()) };
    let named = |what: &str, grants| {
        (format!("{}-{what}", file_name(building.name())), Holder::Client(grants))
    };
    let cars =
        building.cars().iter().map(|car| (file_name(&car.id), grant(Role::Car(car.id.clone()))));
    let mut holders: Vec<_> =
        cars.clone().map(|(id, grant)| named(&format!("car-{id}"), vec![grant])).collect();
    holders.push(named("cars", cars.map(|car| car.1).collect()));
    holders.push(named("panel", vec![grant(Role::Panel)]));
    holders
}

/// A name can hold a slash, which must not lead out of the folder.
fn file_name(name: &str) -> String {
    let safe = |c: char| match c.is_alphanumeric() || c == '-' {
        true => c.to_string(),
        false => format!("_{:x}_", u32::from(c)),
    };
    name.chars().map(safe).collect()
}

fn write_new(path: &Path, text: &str, mode: u32) -> Result<(), Failure> {
    let file = OpenOptions::new().write(true).create_new(true).mode(mode).open(path);
    file.and_then(|mut file| file.write_all(text.as_bytes()))
        .map_err(|error| Failure::BadInput(output::cannot_write(path, &error)))
}

fn host(text: &str) -> Result<String, &'static str> {
    let is_name = text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.*".contains(c));
    match is_name && !text.is_empty() || text.parse::<std::net::IpAddr>().is_ok() {
        true => Ok(text.to_owned()),
        false => Err("a host is a DNS name or an IP address, with no port"),
    }
}
