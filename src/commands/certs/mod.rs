mod files;
mod folder;
mod holders;

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use hoistway_model::BuildingFile;
use hoistway_wire::Grant;

use self::folder::Folder;
use crate::{failure::Failure, output};

/// The most characters in a certificate's common name.
const LONGEST_NAME: usize = 64;

/// What was done, and to what.
type Row = [String; 2];

/// Make a certificate authority and certificates; or renew or revoke them
#[derive(Args)]
#[command(group = ArgGroup::new("act").args(["name", "browser", "renew", "revoke"]))]
#[command(after_help = "\
Examples:
  hoistway certs --building office --host lifts.example --out certs
  hoistway certs --name lobby-panel --role panel/office
  hoistway certs --browser operator
  hoistway certs --renew controller
  hoistway certs --revoke lobby-panel")]
pub(crate) struct Certs {
    /// The folder that holds the authority and the certificates
    #[arg(long, value_name = "DIR", default_value = "certs")]
    out: PathBuf,

    /// A building file, or office, flats or hotel; its cars and its panels get certificates
    #[arg(long, value_name = "B", num_args = 1.., conflicts_with_all = ["name", "browser", "renew", "revoke"])]
    building: Vec<PathBuf>,

    /// A name or address at which clients reach the controller, besides loopback
    #[arg(long, value_name = "HOST", num_args = 1.., value_delimiter = ',', value_parser = host)]
    #[arg(conflicts_with_all = ["name", "browser", "renew", "revoke"])]
    host: Vec<String>,

    /// Make one certificate, for the person or device of this name
    #[arg(long, requires = "role", value_parser = new_name)]
    name: Option<String>,

    /// What that name may do: operator, panel, access, priority, reserve or viewer; ROLE/GROUP;
    /// 'access/GROUP?floor=9&floor=10'; or car/GROUP/ID
    #[arg(long, num_args = 1.., requires = "name", value_parser = Grant::from_short)]
    #[arg(conflicts_with_all = ["renew", "revoke"])]
    role: Vec<Grant>,

    /// Pack this certificate and its key as NAME.p12, which browsers import, and print its password
    #[arg(long, value_name = "NAME", value_parser = name, conflicts_with = "role")]
    browser: Option<String>,

    /// Give these certificates a new end date, and keep their keys [default: all in the folder]
    #[arg(long, value_name = "NAME", num_args = 0.., value_parser = name)]
    renew: Option<Vec<String>>,

    /// Add every certificate of these names to ca.crl, so that controllers refuse them
    #[arg(long, value_name = "NAME", num_args = 1.., value_parser = name)]
    revoke: Option<Vec<String>>,

    /// Afterwards copy ca.pem, ca.crl and one pair into each of these folders; DIR/NAME gets NAME's
    #[arg(long, value_name = "DIR/NAME", num_args = 1.., value_parser = holder_folder)]
    hand_out: Vec<(String, PathBuf)>,

    /// How long the certificates are good for
    #[arg(long, value_name = "N", default_value_t = 3650)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    days: u32,
}

impl Certs {
    pub(super) fn run(self) -> Result<(), Failure> {
        let rows = self.act()?;
        if !rows.is_empty() {
            output::print(output::table(rows))?;
        }
        if self.hand_out.is_empty() {
            return Ok(());
        }
        // Each is tried, so that one bad folder keeps a revocation from no other.
        let folder = Folder::open(&self.out)?;
        let rows: Vec<_> =
            self.hand_out.iter().map(|(name, to)| folder.hand_out(name, to)).collect();
        output::print(output::table(rows.into_iter().collect::<Result<Vec<_>, _>>()?))
    }

    fn act(&self) -> Result<Vec<Row>, Failure> {
        let folder = || Folder::open(&self.out);
        match self {
            Self { name: Some(name), .. } => self.make_one(name),
            Self { browser: Some(name), .. } => folder()?.pack_for_browser(name).map(Vec::from),
            Self { renew: Some(names), .. } => folder()?.renew(names, self.days),
            Self { revoke: Some(names), .. } => folder()?.revoke(names),
            // To hand out alone makes nothing, least of all an authority in a mistyped folder.
            Self { building, host, hand_out, .. }
                if building.is_empty() && host.is_empty() && !hand_out.is_empty() =>
            {
                Ok(Vec::new())
            }
            _ => self.make_all(),
        }
    }

    fn make_one(&self, name: &str) -> Result<Vec<Row>, Failure> {
        let (folder, authority) = Folder::create(&self.out)?;
        Ok(vec![authority, folder.make_client(name, &self.role, self.days)?])
    }

    fn make_all(&self) -> Result<Vec<Row>, Failure> {
        let mut holders = holders::in_every_group(&self.host);
        for name in &self.building {
            let file = BuildingFile::open(name)?;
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

fn holder_folder(text: &str) -> Result<(String, PathBuf), &'static str> {
    let path = PathBuf::from(text);
    Ok((name(&path.file_name().unwrap_or_default().to_string_lossy())?, path))
}

fn new_name(text: &str) -> Result<String, String> {
    match name(text)? {
        name if name.chars().count() <= LONGEST_NAME => Ok(name),
        _ => Err(format!("a name has at most {LONGEST_NAME} characters")),
    }
}
