mod folder;
mod holders;

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use hoistway_wire::Grant;

use self::folder::{Folder, Row};
use crate::{
    failure::Failure,
    output,
    warnings::{Warnings, open_building},
};

/// The most characters in a certificate's common name.
const LONGEST_NAME: usize = 64;

/// Make a certificate authority and certificates; or renew or revoke them
#[derive(Args)]
#[command(group = ArgGroup::new("act").args(["name", "renew", "revoke"]))]
#[command(after_help = "\
Examples:
  hoistway certs --building office --host lifts.example --out certs
  hoistway certs --name lobby-panel --role panel/office
  hoistway certs --renew controller
  hoistway certs --revoke lobby-panel")]
pub(crate) struct Certs {
    /// The folder that holds the authority and the certificates
    #[arg(long, value_name = "DIR", default_value = "certs")]
    out: PathBuf,

    /// A building file, or office, flats or hotel; its cars and its panels get certificates
    #[arg(long, value_name = "B", num_args = 1.., conflicts_with_all = ["name", "renew", "revoke"])]
    building: Vec<PathBuf>,

    /// A name or address at which clients reach the controller, besides loopback
    #[arg(long, value_name = "HOST", num_args = 1.., value_delimiter = ',', value_parser = host)]
    #[arg(conflicts_with_all = ["name", "renew", "revoke"])]
    host: Vec<String>,

    /// Make one certificate, for the person or device of this name
    #[arg(long, requires = "role", value_parser = new_name)]
    name: Option<String>,

    /// What that name may do: operator, panel, access, priority, reserve or viewer; ROLE/GROUP;
    /// 'access/GROUP?floor=9&floor=10'; or car/GROUP/ID
    #[arg(long, num_args = 1.., requires = "name", value_parser = Grant::from_short)]
    #[arg(conflicts_with_all = ["renew", "revoke"])]
    role: Vec<Grant>,

    /// Give these certificates a new end date, and keep their keys [default: all in the folder]
    #[arg(long, value_name = "NAME", num_args = 0.., value_parser = name)]
    renew: Option<Vec<String>>,

    /// Add every certificate of these names to ca.crl, so that controllers refuse them
    #[arg(long, value_name = "NAME", num_args = 1.., value_parser = name)]
    revoke: Option<Vec<String>>,

    /// How long the certificates are good for
    #[arg(long, value_name = "N", default_value_t = 3650)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    days: u32,
}

impl Certs {
    pub(super) fn run(self) -> Result<(), Failure> {
        let rows = match (&self.name, &self.renew, &self.revoke) {
            (Some(name), ..) => self.make_one(name)?,
            (_, Some(names), _) => Folder::open(&self.out)?.renew(names, self.days)?,
            (.., Some(names)) => Folder::open(&self.out)?.revoke(names)?,
            (None, None, None) => self.make_all()?,
        };
        output::print(output::table(rows))
    }

    fn make_one(&self, name: &str) -> Result<Vec<Row>, Failure> {
        let (folder, authority) = Folder::create(&self.out)?;
        Ok(vec![authority, folder.make_client(name, &self.role, self.days)?])
    }

    fn make_all(&self) -> Result<Vec<Row>, Failure> {
        let mut holders = holders::in_every_group(&self.host);
        for name in &self.building {
            let file = open_building(name, &mut Warnings::default())?;
            holders.extend(holders::in_group(&file.building));
        }
        let (folder, authority) = Folder::create(&self.out)?;
        let made = holders.iter().map(|(name, holder)| folder.make(name, holder, self.days));
        [Ok(authority)].into_iter().chain(made).collect()
    }
}

fn host(text: &str) -> Result<String, &'static str> {
    let is_name = text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.*".contains(c));
    match is_name && !text.is_empty() || text.parse::<std::net::IpAddr>().is_ok() {
        true => Ok(text.to_owned()),
        false => Err("a host is a DNS name or an IP address, with no port"),
    }
}

/// A name is also that of two files, which must not lie outside the folder.
fn name(text: &str) -> Result<String, &'static str> {
    let text = text.trim();
    let text = text.strip_suffix(".pem").unwrap_or(text);
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || " -_.@'".contains(c));
    if !is_plain || text.is_empty() || text.starts_with(['.', '-']) {
        return Err("a name has letters, digits, spaces and - _ . @ ', and is not a path");
    }
    if text.eq_ignore_ascii_case(folder::AUTHORITY) {
        return Err("that is the name of the authority itself");
    }
    Ok(text.to_owned())
}

fn new_name(text: &str) -> Result<String, String> {
    match name(text)? {
        name if name.chars().count() <= LONGEST_NAME => Ok(name),
        _ => Err(format!("a name has at most {LONGEST_NAME} characters")),
    }
}
