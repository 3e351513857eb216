//! A certificate and its key in the form that browsers import, which is PKCS #12.

use std::path::Path;

use p12_keystore::{KeyStore, KeyStoreEntry, PrivateKey, PrivateKeyChain};
use rustls::pki_types::PrivateKeyDer;

use super::{TlsError, file::TlsFile, loaded::Identity};

/// Easy to type on a tablet, and none looks like another.
const LETTERS: &[u8] = b"abcdefghjkmnpqrstuvwxyz23456789";
/// That gives some 99 bits.
const PASSWORD_LENGTH: usize = 20;

/// The contents of a `.p12` file, and the password that opens it.
pub struct BrowserFile {
    /// What to write.
    pub bytes: Vec<u8>,
    /// It is new each time.
    pub password: String,
}

impl BrowserFile {
    /// Packs the pair in these two PEM files.
    pub fn pack(certificate: &Path, key: &Path) -> Result<Self, TlsError> {
        let (certificate, key) = (TlsFile::read(certificate), TlsFile::read(key));
        let own = Identity::in_files(&certificate, &key)?.chain.swap_remove(0);
        let secret: PrivateKeyDer<'_> = key.sections("private key")?.swap_remove(0);
        let secret = PrivateKey::from_der(secret.secret_der()).map_err(|it| key.fault(it))?;
        let public = p12_keystore::Certificate::from_der(&own.der);
        let public = public.map_err(|error| certificate.fault(error))?;

        let mut store = KeyStore::new();
        let pair = PrivateKeyChain::new(own.id.serial, secret, [public]);
        store.add_entry(&own.name, KeyStoreEntry::PrivateKeyChain(pair));
        let password = password();
        let bytes = store.writer(&password).write().map_err(|error| key.fault(error))?;
        Ok(Self { bytes, password })
    }
}

fn password() -> String {
    let letter = |_| char::from(LETTERS[rand::random_range(..LETTERS.len())]);
    (0..PASSWORD_LENGTH).map(letter).collect()
}
