use std::fs;

use tempfile::TempDir;

use super::{loaded::Loaded, memory::Memory, reload::Reading, *};
use crate::Rights;

/// An authority, with the files of a listener.
struct Site {
    folder: TempDir,
    authority: Authority,
}

impl Site {
    fn new() -> Self {
        let created = Authority::create().unwrap();
        let site =
            Self { folder: TempDir::new().unwrap(), authority: Authority::open(&created).unwrap() };
        site.write("ca.pem", created.certificate);
        site.issue("own", &Holder::Controller(vec!["lifts.example".into(), "::1".into()]));
        site
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), contents).unwrap();
    }

    fn issue(&self, name: &str, holder: &Holder) -> Certificate {
        let issued = self.authority.issue(name, holder, 1).unwrap();
        self.write(&format!("{name}.key"), issued.key);
        self.write(&format!("{name}.pem"), issued.certificate);
        self.certificate(name)
    }

    fn viewer(&self, name: &str) -> Certificate {
        self.issue(name, &Holder::Client(vec!["hoistway://viewer".parse().unwrap()]))
    }

    fn certificate(&self, name: &str) -> Certificate {
        Certificate::read_first(&self.folder.path().join(format!("{name}.pem"))).unwrap().0
    }

    fn crl_of(&self, certificate: &Certificate) -> String {
        let mut revocations = Revocations::default();
        revocations.add(certificate);
        self.authority.sign_revocations(&revocations).unwrap()
    }

    fn reading(&self, crl: CrlFile) -> Reading {
        let [ca, certificate, key] =
            ["ca.pem", "own.pem", "own.key"].map(|name| self.folder.path().join(name));
        Reading::of(&TlsFiles { ca, certificate, key, crl })
    }

    fn load(&self) -> Result<Loaded, TlsError> {
        self.reading(CrlFile::BesideCa).load(None)
    }

    /// What the files now make of `old`, and how many of them are at fault.
    fn update(&self, old: &Loaded) -> (Loaded, usize) {
        let mut faults = Vec::new();
        (self.reading(CrlFile::BesideCa).update(old, &mut faults).unwrap(), faults.len())
    }
}

fn is_revoked(loaded: &Loaded, certificate: &Certificate) -> bool {
    loaded.rights(std::slice::from_ref(&certificate.der)) == Rights::Revoked
}

#[test]
fn a_list_revokes_only_what_it_names() {
    let site = Site::new();
    // Half of all serial numbers need a leading zero in DER.
    for _ in 0..20 {
        let [lost, kept] = ["lost", "kept"].map(|name| site.viewer(name));
        site.write("ca.crl", site.crl_of(&lost));
        let loaded = site.load().unwrap();
        assert!(is_revoked(&loaded, &lost) && !is_revoked(&loaded, &kept));
    }
}

#[test]
fn a_list_is_read_in_der_form_and_as_windows_saves_it() {
    let site = Site::new();
    let lost = site.viewer("lost");
    let pem = site.crl_of(&lost);
    let der = x509_parser::pem::parse_x509_pem(pem.as_bytes()).unwrap().1.contents;
    for form in [der, format!("\u{feff}{}", pem.replace('\n', "\r\n")).into_bytes()] {
        site.write("ca.crl", form);
        assert!(is_revoked(&site.load().unwrap(), &lost));
    }
}

#[test]
fn a_list_that_is_asked_for_by_name_must_be_there_and_be_ours() {
    let (site, other) = (Site::new(), Site::new());
    let named = || site.reading(CrlFile::At(site.folder.path().join("ca.crl"))).load(None);
    assert!(named().err().unwrap().to_string().contains("ca.crl: No such file"));
    let ours = site.viewer("ours");
    site.write("ca.crl", other.crl_of(&ours));
    assert!(named().err().unwrap().to_string().contains("signed by another authority"));
    assert!(!is_revoked(&site.load().unwrap(), &ours));
}

#[test]
fn a_damaged_list_is_refused_at_start() {
    let site = Site::new();
    let mut signature_spoilt =
        pem::parse(site.crl_of(&site.viewer("lost"))).unwrap().into_contents();
    *signature_spoilt.last_mut().unwrap() ^= 1;
    for (contents, cause) in [
        (pem::encode(&pem::Pem::new("X509 CRL", signature_spoilt)), "damaged"),
        (site.crl_of(&site.viewer("lost"))[..100].to_owned(), "no revocation list"),
        ("0 cut".to_owned(), "damaged"),
    ] {
        site.write("ca.crl", contents);
        let error = site.load().err().unwrap().to_string();
        assert!(error.contains("ca.crl: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_list_that_is_damaged_or_deleted_later_undoes_no_revocation() {
    let site = Site::new();
    let lost = site.viewer("lost");
    site.write("ca.crl", site.crl_of(&lost));
    let first = site.load().unwrap();
    site.write("ca.crl", "");
    let (damaged, faults) = site.update(&first);
    assert_eq!((is_revoked(&damaged, &lost), faults), (true, 1));
    fs::remove_file(site.folder.path().join("ca.crl")).unwrap();
    let (deleted, _) = site.update(&damaged);
    let doubt = site.reading(CrlFile::BesideCa).doubt(&deleted).unwrap();
    assert!(is_revoked(&deleted, &lost) && doubt.to_string().contains("ca.crl: it is gone"));
}

#[test]
fn while_one_authority_replaces_another_the_revocations_of_both_hold() {
    let (site, next) = (Site::new(), Site::new());
    let [old_lost, next_lost] = [&site, &next].map(|site| site.viewer("lost"));
    let [old_ca, next_ca] = [&site, &next].map(|site| site.certificate("ca").to_pem());
    site.write("ca.pem", old_ca + &next_ca);
    site.write("ca.crl", site.crl_of(&old_lost));
    let first = site.load().unwrap();
    site.write("ca.crl", next.crl_of(&next_lost));
    let (second, _) = site.update(&first);
    assert!(is_revoked(&second, &old_lost) && is_revoked(&second, &next_lost));

    site.write("ca.crl", site.crl_of(&old_lost) + &next.crl_of(&next_lost));
    site.write("ca.pem", next_ca);
    assert!(is_revoked(&site.load().unwrap(), &next_lost));
}

#[test]
fn an_authority_signs_under_the_certificate_of_its_key() {
    let [first, second] = [(); 2].map(|()| Authority::create().unwrap());
    let both =
        Issued { certificate: first.certificate.clone() + &second.certificate, ..second.clone() };
    assert_eq!(Authority::open(&both).unwrap().certificate().to_pem(), second.certificate);
    assert!(Authority::open(&Issued { key: second.key, ..first }).is_err());
}

#[test]
fn a_certificate_without_its_key_is_not_taken_up_and_delays_no_revocation() {
    let site = Site::new();
    let (first, own, lost) = (site.load().unwrap(), site.certificate("own"), site.viewer("lost"));
    site.write("own.pem", fs::read(site.folder.path().join("lost.pem")).unwrap());
    site.write("ca.crl", site.crl_of(&lost));
    let (second, faults) = site.update(&first);
    assert_eq!((is_revoked(&second, &lost), faults), (true, 1));
    assert_eq!(second.identity.unwrap().chain, [own]);
}

#[test]
fn a_renewal_changes_only_the_dates_and_the_serial_number() {
    let site = Site::new();
    let car = Holder::Client(vec!["hoistway://car/east%20wing/A".parse().unwrap()]);
    for old in [site.certificate("own"), site.issue("car", &car)] {
        site.write("new.pem", site.authority.renew(&old, 100).unwrap());
        let new = site.certificate("new");
        assert!(new.id != old.id && (new.not_after - old.not_after).whole_days() == 99);
        let kept = |each: Certificate| (each.name, each.hosts, each.uris, each.public_key);
        assert_eq!(kept(new), kept(old));
    }
}

#[test]
fn the_memory_holds_every_revocation_in_the_fewest_lists() {
    let site = Site::new();
    let (memory, signers) = (Memory::in_folder(site.folder.path()), [site.certificate("ca")]);
    let viewers = ["a", "b", "c"].map(|name| site.viewer(name));
    let keep = |revoked: &[usize]| {
        let mut revocations = Revocations::default();
        revoked.iter().for_each(|&index| revocations.add(&viewers[index]));
        site.write("ca.crl", site.authority.sign_revocations(&revocations).unwrap());
        memory.keep(&site.load().unwrap().lists, &signers).unwrap();
        let lists = memory.recall(&signers).unwrap();
        (lists.iter().count(), lists.count())
    };
    let history: [&[usize]; 6] = [&[0], &[0, 1], &[0, 1], &[0], &[2], &[0, 1, 2]];
    assert_eq!(history.map(keep), [(1, 1), (1, 2), (1, 2), (1, 2), (2, 3), (1, 3)]);
}
