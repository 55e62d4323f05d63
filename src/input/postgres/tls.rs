//! TLS as libpq's `sslmode` has it. Only its `verify-` modes, or a file of authorities, check the server.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};
use tokio_postgres::config::SslMode;

use super::settings::Settings;
use crate::input::error::Fault;

/// Takes the settings of TLS from `settings`.
pub fn configure(settings: &mut Settings) -> Result<(SslMode, ClientConfig), Fault> {
    let [mode, roots, own_chain, own_key] =
        ["sslmode", "sslrootcert", "sslcert", "sslkey"].map(|name| settings.take(name));
    let usual = if roots.as_deref() == Some("system") { "verify-full" } else { "prefer" };
    let name = mode.as_deref().unwrap_or(usual);
    let mode = match name {
        "disable" => SslMode::Disable,
        "allow" | "prefer" => SslMode::Prefer,
        "require" | "verify-ca" | "verify-full" => SslMode::Require,
        _ => {
            let problem =
                "sslmode is not known. Give disable, prefer, require, verify-ca or verify-full";
            return Err(Fault::Told(problem.to_owned()));
        }
    };
    let roots = match roots.as_deref() {
        _ if mode != SslMode::Require => None,
        None if name == "require" => None,
        None | Some("system") => Some(rustls_native_certs::load_native_certs().certs),
        Some(path) => Some(certificates("sslrootcert", path)?),
    };
    let provider = Arc::new(crypto::aws_lc_rs::default_provider());
    let algorithms = provider.signature_verification_algorithms;
    let verifier = Verifier { roots, checks_name: name == "verify-full", algorithms };
    let unusable =
        |cause: Error| Fault::Told(format!("cannot set up TLS: {cause}. Check sslcert and sslkey"));
    let builder = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(unusable)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let mut config = match own_chain.zip(own_key) {
        Some((chain, key)) => {
            let key =
                PrivateKeyDer::from_pem_file(key).map_err(|cause| unreadable("sslkey", &cause))?;
            builder
                .with_client_auth_cert(certificates("sslcert", &chain)?, key)
                .map_err(unusable)?
        }
        None => builder.with_no_client_auth(),
    };
    config.alpn_protocols = vec![b"postgresql".to_vec()];
    Ok((mode, config))
}

fn certificates(setting: &str, path: &str) -> Result<Vec<CertificateDer<'static>>, Fault> {
    let all = CertificateDer::pem_file_iter(path).and_then(Iterator::collect);
    all.map_err(|cause| unreadable(setting, &cause))
}

fn unreadable(setting: &str, cause: &dyn std::error::Error) -> Fault {
    Fault::Told(format!("cannot read the file of {setting}: {cause}. Name one in PEM"))
}

#[derive(Debug)]
struct Verifier {
    /// The authorities to trust, or `None` if any server will do.
    roots: Option<Vec<CertificateDer<'static>>>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    /// Whether to pass over a certificate's signatures. OpenSSL writes version 1 unless it is given extensions,
    /// and rustls cannot parse that, which is no loss where any server will do.
    fn passes_over(&self, certificate: &CertificateDer) -> bool {
        self.roots.is_none() && ParsedCertificate::try_from(certificate).is_err()
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let Some(roots) = &self.roots else { return Ok(ServerCertVerified::assertion()) };
        let parsed = ParsedCertificate::try_from(own)?;
        // A server that signed its own certificate is trusted by naming that very one.
        if !roots.contains(own) {
            let mut anchors = RootCertStore::empty();
            anchors.add_parsable_certificates(roots.iter().cloned());
            let algorithms = self.algorithms.all;
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &anchors,
                intermediates,
                now,
                algorithms,
            )?;
        }
        if self.checks_name {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        if self.passes_over(certificate) {
            return Ok(HandshakeSignatureValid::assertion());
        }
        crypto::verify_tls12_signature(message, certificate, signed, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        if self.passes_over(certificate) {
            return Ok(HandshakeSignatureValid::assertion());
        }
        crypto::verify_tls13_signature(message, certificate, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
