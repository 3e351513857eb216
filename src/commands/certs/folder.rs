//! An authority's folder.
//!
//! | File | Holds |
//! |---|---|
//! | `ca.pem`, `ca.key` | The authority |
//! | `ca.issued` | Every certificate that it has made or renewed, so that each can be revoked |
//! | `ca.crl` | The revoked ones |
//! | `NAME.pem`, `NAME.key` | The latest certificate of that name, and its key |

use std::{
    fs::{self, File, OpenOptions, Permissions},
    io::{self, Write},
    os::unix::fs::{OpenOptionsExt, PermissionsExt},
    path::{Path, PathBuf},
};

use hoistway_wire::{Authority, Certificate, Grant, Holder, Issued, Revocations};
use tempfile::NamedTempFile;

use crate::{failure::Failure, output};

/// The name of the authority's own files.
pub(super) const AUTHORITY: &str = "ca";
/// A service runs as a user of its own, and must be able to read these whatever our umask is.
const PUBLIC: u32 = 0o644;
const PRIVATE: u32 = 0o600;

/// What was done, and to what.
pub(super) type Row = [String; 2];

pub(super) struct Folder {
    path: PathBuf,
    authority: Authority,
    own: Vec<Certificate>,
    /// Two runs at once would each drop the other's revocation.
    _lock: File,
}

impl Folder {
    /// Opens the folder, and first makes it and its authority if they are not there.
    pub(super) fn create(path: &Path) -> Result<(Self, Row), Failure> {
        fs::create_dir_all(path).map_err(cannot_write(path))?;
        let row = make_pair(path, AUTHORITY, || Authority::create().map_err(Failure::other))?;
        Ok((Self::open(path)?, row))
    }

    pub(super) fn open(path: &Path) -> Result<Self, Failure> {
        let [certificate, key] = pair(path, AUTHORITY);
        let lock = File::open(&key).and_then(|key| key.lock().map(|()| key));
        let _lock = lock.map_err(cannot_read(&key))?;
        let read = |path| fs::read_to_string(path).map_err(cannot_read(path));
        let authority =
            Authority::open(&Issued { certificate: read(&certificate)?, key: read(&key)? });
        let authority = authority.map_err(|error| {
            Failure::BadInput(format!("ca.pem and ca.key in {}: {error}", path.display()))
        })?;
        let own = Certificate::read_all(&certificate).map_err(Failure::bad_input)?;
        Ok(Self { path: path.to_owned(), authority, own, _lock })
    }

    /// Writes a certificate and its key, unless either is there already.
    pub(super) fn make(&self, name: &str, holder: &Holder, days: u32) -> Result<Row, Failure> {
        make_pair(&self.path, name, || {
            let issued = self.authority.issue(name, holder, days).map_err(Failure::bad_input)?;
            self.record(&issued.certificate).map(|()| issued)
        })
    }

    /// The same for one client, but refuses to keep a certificate that is not what was asked for.
    pub(super) fn make_client(
        &self,
        name: &str,
        grants: &[Grant],
        days: u32,
    ) -> Result<Row, Failure> {
        if pair(&self.path, name).iter().any(|file| file.exists()) {
            let kept = self.latest(name)?;
            self.check_not_revoked(name, &kept)?;
            let held = kept.grants();
            if !held.iter().all(|g| grants.contains(g)) || !grants.iter().all(|g| held.contains(g))
            {
                return Err(self.refusal(name, "has other roles; revoke it first"));
            }
        }
        self.make(name, &Holder::Client(grants.to_vec()), days)
    }

    /// Renews those named, or with no names all that are ours and are not revoked.
    pub(super) fn renew(&self, names: &[String], days: u32) -> Result<Vec<Row>, Failure> {
        let mut due = Vec::new();
        for name in names {
            let old = self.latest(name)?;
            self.check_not_revoked(name, &old)?;
            due.push((name.clone(), old));
        }
        if names.is_empty() {
            let revocations = self.revocations()?;
            let ours = self
                .names()?
                .into_iter()
                .filter_map(|name| self.latest(&name).ok().map(|certificate| (name, certificate)));
            due.extend(ours.filter(|(_, certificate)| !revocations.contains(certificate)));
        }
        let renew = |(name, old): (String, Certificate)| {
            let [path, _] = pair(&self.path, &name);
            let new = self.authority.renew(&old, days).map_err(Failure::bad_input)?;
            // The first release kept no record, so the old one may be missing from it.
            self.record(&fs::read_to_string(&path).map_err(cannot_read(&path))?)?;
            self.record(&new)?;
            replace(&path, &new)?;
            Ok(["renewed".to_owned(), path.display().to_string()])
        };
        due.into_iter().map(renew).collect()
    }

    /// Revokes every certificate that has had one of these names. Their files stay.
    pub(super) fn revoke(&self, names: &[String]) -> Result<Vec<Row>, Failure> {
        let (mut revocations, issued) = (self.revocations()?, self.issued()?);
        let mut rows = Vec::new();
        for name in names {
            let latest = self.latest(name);
            let common_name = latest.as_ref().map_or(name.as_str(), Certificate::name).to_owned();
            let mut all: Vec<_> =
                issued.iter().filter(|each| each.name() == common_name).cloned().collect();
            match latest {
                Ok(latest) => all.push(latest),
                Err(failure) if all.is_empty() => return Err(failure),
                Err(_) => {}
            }
            if all.iter().any(Certificate::is_for_a_controller) {
                tracing::warn!(
                    "clients do not read the list, so they still trust {name} as a server; \
                     if its key has leaked, make a new authority"
                );
            }
            all.iter().for_each(|certificate| revocations.add(certificate));
            rows.push(["revoked".to_owned(), name.clone()]);
        }
        let list = self.authority.sign_revocations(&revocations).map_err(Failure::bad_input)?;
        replace(&self.file("crl"), &list)?;
        rows.push(["wrote".to_owned(), self.file("crl").display().to_string()]);
        Ok(rows)
    }

    /// One of the authority's own files.
    fn file(&self, ending: &str) -> PathBuf {
        self.path.join(AUTHORITY).with_extension(ending)
    }

    fn names(&self) -> Result<Vec<String>, Failure> {
        let entries = fs::read_dir(&self.path).map_err(cannot_read(&self.path))?;
        let files = entries.flatten().filter_map(|entry| entry.file_name().into_string().ok());
        let mut names: Vec<_> =
            files.filter_map(|file| Some(file.strip_suffix(".pem")?.to_owned())).collect();
        names.sort();
        Ok(names)
    }

    /// The certificate in `NAME.pem`, if this authority issued it.
    fn latest(&self, name: &str) -> Result<Certificate, Failure> {
        let [path, _] = pair(&self.path, name);
        let chain = Certificate::read_all(&path).map_err(Failure::bad_input)?;
        let latest = chain.into_iter().next().filter(|leaf| self.has_issued(leaf));
        latest.ok_or_else(|| {
            Failure::BadInput(format!("{} was not issued by this authority", path.display()))
        })
    }

    fn has_issued(&self, certificate: &Certificate) -> bool {
        let is_signed = self.own.first().is_some_and(|own| certificate.is_signed_by(own));
        is_signed && !self.own.contains(certificate)
    }

    fn issued(&self) -> Result<Vec<Certificate>, Failure> {
        let path = self.file("issued");
        if !path.exists() {
            return Ok(Vec::new());
        }
        Certificate::read_all(&path).map_err(Failure::bad_input)
    }

    fn record(&self, certificate: &str) -> Result<(), Failure> {
        let path = self.file("issued");
        let record = match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => String::new(),
            read => read.map_err(cannot_read(&path))?,
        };
        if record.contains(certificate) {
            return Ok(());
        }
        replace(&path, &format!("{record}{}\n", certificate.trim_end()))
    }

    fn revocations(&self) -> Result<Revocations, Failure> {
        Revocations::read(&self.file("crl"), &self.own).map_err(Failure::bad_input)
    }

    fn check_not_revoked(&self, name: &str, certificate: &Certificate) -> Result<(), Failure> {
        match self.revocations()?.contains(certificate) {
            true => Err(self.refusal(name, "is revoked")),
            false => Ok(()),
        }
    }

    fn refusal(&self, name: &str, cause: &str) -> Failure {
        let [certificate, _] = pair(&self.path, name);
        let advice = "To use the name again, delete that file and its .key, and make them anew";
        Failure::BadInput(format!("{} {cause}. {advice}", certificate.display()))
    }
}

fn pair(folder: &Path, name: &str) -> [PathBuf; 2] {
    ["pem", "key"].map(|ending| folder.join(format!("{name}.{ending}")))
}

fn make_pair(
    folder: &Path,
    name: &str,
    issue: impl FnOnce() -> Result<Issued, Failure>,
) -> Result<Row, Failure> {
    let [certificate, key] = pair(folder, name);
    let is_new = !certificate.exists() && !key.exists();
    if is_new {
        let issued = issue()?;
        let file = OpenOptions::new().write(true).create_new(true).mode(PRIVATE).open(&key);
        file.and_then(|mut file| file.write_all(issued.key.as_bytes()))
            .map_err(cannot_write(&key))?;
        replace(&certificate, &issued.certificate)?;
    }
    let done = if is_new { "made" } else { "kept" };
    Ok([done.to_owned(), format!("{} and .key", certificate.display())])
}

/// Writes a public file in one step, so that a running controller never reads half of it.
fn replace(path: &Path, text: &str) -> Result<(), Failure> {
    let write = || {
        let mut draft = NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
        draft.write_all(text.as_bytes())?;
        draft.as_file().set_permissions(Permissions::from_mode(PUBLIC))?;
        draft.as_file().sync_all()?;
        draft.persist(path).map(drop).map_err(io::Error::from)
    };
    write().map_err(cannot_write(path))
}

fn cannot_read(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::BadInput(format!("{}: {error}", path.display()))
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::BadInput(output::cannot_write(path, &error))
}
