//! An authority's folder.
//!
//! | File | Holds |
//! |---|---|
//! | `ca.pem`, `ca.key` | The authority |
//! | `ca.issued` | Every certificate that it has made or renewed, so that each can be revoked |
//! | `ca.crl` | The revoked ones |
//! | `ca.revoked` | A copy of that, so that the next list is whole even if `ca.crl` is lost |
//! | `NAME.pem`, `NAME.key` | The latest certificate of that name, and its key |
//! | `NAME.p12` | Those two for a browser, if that was asked for |

use std::{
    collections::HashSet,
    fs::{self, File, OpenOptions},
    io::Write,
    path::{Path, PathBuf},
};

use hoistway_wire::{Authority, BrowserFile, Certificate, Grant, Holder, Issued, Revocations};

use super::{
    Row,
    files::{PRIVATE, PUBLIC, cannot_read, make_pair, pair, replace},
};
use crate::{failure::Failure, output::unwritable};

/// The name of the authority's own files.
pub(super) const AUTHORITY: &str = "ca";
/// The endings of the two files that hold the revocation list.
const LISTS: [&str; 2] = ["revoked", "crl"];

pub(super) struct Folder {
    path: PathBuf,
    authority: Authority,
    /// Two runs at once would each drop the other's revocation.
    _lock: File,
}

impl Folder {
    /// Opens the folder, and first makes it and its authority if they are not there.
    pub(super) fn create(path: &Path) -> Result<(Self, Row), Failure> {
        fs::create_dir_all(path).map_err(unwritable(path))?;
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
        let folder = Self { path: path.to_owned(), authority, _lock };
        // The first release kept no record. If none can be written, no list can be either.
        let _ = folder.record_the_rest();
        // Whatever needs the list reports its faults.
        let _ = folder.mend_the_list();
        Ok(folder)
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
            if self.revocations()?.contains(&kept) {
                return Err(self.refusal(name, "is revoked"));
            }
            let held = kept.grants();
            if !held.iter().all(|g| grants.contains(g)) || !grants.iter().all(|g| held.contains(g))
            {
                return Err(self.refusal(name, "has other roles; revoke it first"));
            }
        }
        self.make(name, &Holder::Client(grants.to_vec()), days)
    }

    /// Renews those named. With no names it renews all that it can, and says why not the others.
    pub(super) fn renew(&self, names: &[String], days: u32) -> Result<Vec<Row>, Failure> {
        let revocations = self.revocations()?;
        let all = if names.is_empty() { self.names()? } else { names.to_vec() };
        let (mut due, mut skipped) = (Vec::new(), Vec::new());
        for name in &all {
            match self.renewable(name, &revocations) {
                Ok(old) => due.push((name, old)),
                Err(why) if names.is_empty() => {
                    skipped.push(["skipped".to_owned(), why.to_string()])
                }
                Err(why) => return Err(why),
            }
        }
        if due.is_empty() {
            let folder = self.path.display();
            return Err(Failure::BadInput(format!(
                "{folder} has no certificate that can be renewed"
            )));
        }
        let renew = |(name, old): (&String, Certificate)| {
            let [path, _] = pair(&self.path, name);
            let new = self.authority.renew(&old, days).map_err(Failure::bad_input)?;
            self.record(&new).and_then(|()| replace(&path, &new, PUBLIC))?;
            Ok(["renewed".to_owned(), path.display().to_string()])
        };
        due.into_iter().map(renew).chain(skipped.into_iter().map(Ok)).collect()
    }

    fn renewable(&self, name: &str, revocations: &Revocations) -> Result<Certificate, Failure> {
        match self.read(name)? {
            (old, _) if revocations.contains(&old) => Err(self.refusal(name, "is revoked")),
            (old, true) => Ok(old),
            (_, false) => Err(self.fault(name, "holds more than one certificate, or a key too")),
        }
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
                    "cars that read the list will leave {name}; give that controller a new \
                     certificate before you hand the list out"
                );
            }
            all.iter().for_each(|certificate| revocations.add(certificate));
            rows.push(["revoked".to_owned(), name.clone()]);
        }
        self.write_list(&revocations)?;
        rows.push(["wrote".to_owned(), self.file("crl").display().to_string()]);
        Ok(rows)
    }

    /// Packs a holder's pair for a browser. Only the rows hold its password.
    pub(super) fn pack_for_browser(&self, name: &str) -> Result<[Row; 2], Failure> {
        if self.revocations()?.contains(&self.latest(name)?) {
            return Err(self.refusal(name, "is revoked"));
        }
        let [certificate, key] = pair(&self.path, name);
        let packed = BrowserFile::pack(&certificate, &key).map_err(Failure::bad_input)?;
        let path = certificate.with_extension("p12");
        replace(&path, &packed.bytes, PRIVATE)?;
        Ok([
            ["wrote".to_owned(), path.display().to_string()],
            ["password".to_owned(), packed.password],
        ])
    }

    /// Copies into `to` all that one holder needs, and nothing else.
    pub(super) fn hand_out(&self, name: &str, to: &Path) -> Result<Row, Failure> {
        self.latest(name)?;
        let ours = fs::read_to_string(self.file("pem")).map_err(cannot_read(&self.file("pem")))?;
        let [theirs, _] = pair(to, AUTHORITY);
        if fs::read_to_string(&theirs).is_ok_and(|it| !it.contains(ours.trim())) {
            let theirs = theirs.display();
            return Err(Failure::BadInput(format!(
                "{theirs} is another authority; remove it to replace that"
            )));
        }
        fs::create_dir_all(to).map_err(unwritable(to))?;
        let [certificate, key] = pair(&self.path, name);
        let list = Some(self.file("crl")).filter(|list| list.exists());
        let public = list.into_iter().chain([self.file("pem"), certificate]);
        for (file, mode) in public.map(|file| (file, PUBLIC)).chain([(key, PRIVATE)]) {
            let contents = fs::read(&file).map_err(cannot_read(&file))?;
            replace(&to.join(file.file_name().unwrap_or_default()), contents, mode)?;
        }
        Ok(["filled".to_owned(), to.display().to_string()])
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
        names.retain(|name| name != AUTHORITY);
        names.sort();
        Ok(names)
    }

    /// The certificate in `NAME.pem`, if this authority issued it.
    fn latest(&self, name: &str) -> Result<Certificate, Failure> {
        self.read(name).map(|(certificate, _)| certificate)
    }

    /// Also says whether the file holds nothing else.
    fn read(&self, name: &str) -> Result<(Certificate, bool), Failure> {
        let [path, _] = pair(&self.path, name);
        let found = Some(Certificate::read_first(&path).map_err(Failure::bad_input)?);
        (found.filter(|(certificate, _)| self.authority.has_issued(certificate)))
            .ok_or_else(|| self.fault(name, "was not issued by this authority"))
    }

    fn issued(&self) -> Result<Vec<Certificate>, Failure> {
        let path = self.file("issued");
        if !fs::metadata(&path).is_ok_and(|record| record.len() > 0) {
            return Ok(Vec::new());
        }
        Certificate::read_record(&path).map_err(Failure::bad_input)
    }

    /// Records each certificate in the folder that is ours and is not yet on record.
    fn record_the_rest(&self) -> Result<(), Failure> {
        let known: HashSet<String> = self.issued()?.iter().map(Certificate::to_pem).collect();
        let found = self.names()?.into_iter().filter_map(|name| self.latest(&name).ok());
        let rest: String = found.map(|it| it.to_pem()).filter(|it| !known.contains(it)).collect();
        self.record(&rest)
    }

    fn record(&self, certificates: &str) -> Result<(), Failure> {
        let path = self.file("issued");
        let append = || {
            let mut record = OpenOptions::new().append(true).create(true).open(&path)?;
            let length = record.metadata()?.len();
            // Half a certificate would make the whole record unreadable.
            record.write_all(certificates.as_bytes()).inspect_err(|_| drop(record.set_len(length)))
        };
        append().map_err(unwritable(&path))
    }

    fn revocations(&self) -> Result<Revocations, Failure> {
        self.revocations_in(&LISTS)
    }

    fn revocations_in(&self, endings: &[&str]) -> Result<Revocations, Failure> {
        let files: Vec<_> = endings.iter().map(|ending| self.file(ending)).collect();
        Revocations::read(&files, self.authority.certificate()).map_err(Failure::bad_input)
    }

    fn write_list(&self, revocations: &Revocations) -> Result<(), Failure> {
        let list = self.authority.sign_revocations(revocations).map_err(Failure::bad_input)?;
        LISTS.iter().try_for_each(|ending| replace(&self.file(ending), &list, PUBLIC))
    }

    /// Writes the list and its copy again, if either lacks what the other holds.
    fn mend_the_list(&self) -> Result<(), Failure> {
        let [copy, list] = LISTS.map(|ending| self.revocations_in(&[ending]));
        if copy? == list? { Ok(()) } else { self.write_list(&self.revocations()?) }
    }

    fn refusal(&self, name: &str, cause: &str) -> Failure {
        let advice = "To use the name again, delete that file and its .key, and make them anew";
        self.fault(name, &format!("{cause}. {advice}"))
    }

    fn fault(&self, name: &str, cause: &str) -> Failure {
        let [certificate, _] = pair(&self.path, name);
        Failure::BadInput(format!("{} {cause}", certificate.display()))
    }
}
