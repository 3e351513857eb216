//! One HTTP request, on a connection of its own.

use std::{
    io::{self, Read, Write},
    net::{SocketAddr, TcpStream},
    path::Path,
};

use rustls::{
    ClientConfig, ClientConnection, RootCertStore, StreamOwned,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
};

/// A client's TLS. It trusts the authority in `ca`, and shows a certificate from beside that file.
pub(crate) fn tls(ca: impl AsRef<Path>, holder: Option<&str>) -> ClientConfig {
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(&ca).unwrap()).unwrap();
    #[expect(deprecated, reason = "ring is the only provider that is built")]
    let client = ClientConfig::builder().with_root_certificates(roots);
    let Some(holder) = holder else { return client.with_no_client_auth() };
    let file = |ending| ca.as_ref().with_file_name(format!("{holder}.{ending}"));
    let chain = vec![CertificateDer::from_pem_file(file("pem")).unwrap()];
    let key = PrivateKeyDer::from_pem_file(file("key")).unwrap();
    client.with_client_auth_cert(chain, key).unwrap()
}

/// Gives the status code and the whole response.
pub(crate) fn request(
    address: SocketAddr,
    tls: Option<ClientConfig>,
    line: &str,
    headers: &[&str],
    body: &str,
) -> (u16, String) {
    let (headers, length) = (headers.join("\r\n"), body.len());
    let request = format!(
        "{line} HTTP/1.1\r\n{headers}\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}"
    );
    let socket = TcpStream::connect(address).unwrap();
    let Some(tls) = tls else { return exchange(socket, &request) };
    let session = ClientConnection::new(tls.into(), address.ip().into()).unwrap();
    exchange(StreamOwned::new(session, socket), &request)
}

fn exchange(mut stream: impl Read + Write, request: &str) -> (u16, String) {
    stream.write_all(request.as_bytes()).unwrap();
    let response = io::read_to_string(stream).unwrap();
    (response[9..12].parse().unwrap(), response)
}
