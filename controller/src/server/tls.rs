//! The controller's certificate and key.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::Arc;

use rustls::client::verify_server_name;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::server::ParsedCertificate;
use tactus_bytecode::{Diagnostic, Diagnostics};
use tokio_rustls::TlsAcceptor;

use crate::files::reason;

pub(crate) struct Tls {
    pub(super) acceptor: TlsAcceptor,
    certificate: CertificateDer<'static>,
}

#[expect(deprecated, reason = "it has no post-quantum key exchange; the provider that has takes minutes to build")]
pub fn cryptography() -> Arc<CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

fn unreadable(path: &Path, wanted: &str, error: pem::Error) -> Diagnostics {
    let why = match error {
        pem::Error::Io(why) => reason(&why),
        _ => format!("it holds no {wanted} in PEM"),
    };
    format!("cannot read {}: {why}", path.display()).into()
}

/// There is at least one.
pub(crate) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Diagnostics> {
    let all = CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let all = all.and_then(|all| if all.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(all) });
    all.map_err(|error| unreadable(path, "certificate", error))
}

pub(crate) fn require_private(path: &Path) -> Result<(), Diagnostics> {
    if path.metadata().is_ok_and(|file| file.permissions().mode() & 0o007 != 0) {
        let error = Diagnostic::error(format!("{} is open to every user of this machine", path.display()));
        return Err(error.hint(format!("chmod 600 {}", path.display())).into());
    }
    Ok(())
}

pub(crate) fn private_key(path: &Path) -> Result<PrivateKeyDer<'static>, Diagnostics> {
    let key = PrivateKeyDer::from_pem_file(path).map_err(|error| unreadable(path, "unencrypted private key", error))?;
    require_private(path).map(|()| key)
}

impl Tls {
    pub fn read(certificate: &Path, key: &Path) -> Result<Tls, Diagnostics> {
        let chain = certificates(certificate)?;
        let secret = private_key(key)?;
        let config = rustls::ServerConfig::builder_with_provider(cryptography()).with_safe_default_protocol_versions();
        let config = config.and_then(|config| config.with_no_client_auth().with_single_cert(chain.clone(), secret));
        let config = config
            .map_err(|why| format!("{} and {} cannot be used together: {why}", certificate.display(), key.display()))?;
        Ok(Tls { acceptor: Arc::new(config).into(), certificate: chain[0].clone() })
    }

    /// Whether the certificate is for this name or address.
    pub(super) fn is_for(&self, host: &str) -> bool {
        let (certificate, name) = (ParsedCertificate::try_from(&self.certificate), ServerName::try_from(host));
        certificate
            .ok()
            .zip(name.ok())
            .is_some_and(|(certificate, name)| verify_server_name(&certificate, &name).is_ok())
    }
}
