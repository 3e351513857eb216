//! The certificates that an authority has withdrawn, as that authority keeps them.

use std::{collections::BTreeMap, path::Path, slice};

use time::OffsetDateTime;

use super::{
    Certificate, CertificateId, TlsError,
    file::TlsFile,
    lists::{FOREIGN, Lists},
};

/// The revoked certificates.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Revocations {
    /// When each was revoked.
    pub(super) revoked: BTreeMap<CertificateId, OffsetDateTime>,
}

impl Revocations {
    /// All that the lists of one authority hold, in those of these files that are there.
    pub fn read(paths: &[impl AsRef<Path>], authority: &Certificate) -> Result<Self, TlsError> {
        let mut revoked = BTreeMap::new();
        for file in paths.iter().map(|path| TlsFile::read(path.as_ref())) {
            for list in Lists::in_file_if_any(&file, slice::from_ref(authority))?.iter() {
                if !list.is_signed_by(authority) {
                    return Err(file.fault(FOREIGN));
                }
                revoked.extend(list.revoked.clone());
            }
        }
        Ok(Self { revoked })
    }

    /// Whether this certificate is revoked.
    pub fn contains(&self, certificate: &Certificate) -> bool {
        self.revoked.contains_key(&certificate.id)
    }

    /// Revokes it from now on, unless it is revoked already.
    pub fn add(&mut self, certificate: &Certificate) {
        self.revoked.entry(certificate.id.clone()).or_insert_with(OffsetDateTime::now_utc);
    }
}
