//! A client for each bucket. The endpoint and the credentials come from the usual `AWS_` variables or from the
//! machine's role, and the region from the bucket.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::Duration;

use object_store::aws::{AmazonS3, AmazonS3Builder, AmazonS3ConfigKey as Setting};
use object_store::client::{HttpConnector, HttpRequest, HttpRequestBody, ReqwestConnector};
use object_store::{ClientOptions, RetryConfig};
use tokio::runtime::{Builder, Runtime};

use super::error::{explain, no_credentials};

/// How long to wait to be told a bucket's region.
const REGION_TIMEOUT: Duration = Duration::from_secs(5);

pub fn wait<T>(request: impl Future<Output = object_store::Result<T>>) -> io::Result<T> {
    static RUNTIME: LazyLock<io::Result<Runtime>> =
        LazyLock::new(|| Builder::new_current_thread().enable_all().build());
    let runtime = RUNTIME.as_ref().map_err(|cause| io::Error::other(cause.to_string()))?;
    runtime.block_on(request).map_err(|error| explain(&error))
}

pub fn for_bucket(bucket: &str) -> io::Result<Arc<AmazonS3>> {
    static CLIENTS: Mutex<BTreeMap<String, Arc<AmazonS3>>> = Mutex::new(BTreeMap::new());
    let mut clients = CLIENTS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(client) = clients.get(bucket) {
        return Ok(Arc::clone(client));
    }
    // Allow plain HTTP, which local stores often use. It applies only to an endpoint that the user names.
    let mut builder = AmazonS3Builder::from_env().with_allow_http(true).with_bucket_name(bucket);
    check_credentials(&builder)?;
    if let Some(region) = region_of(bucket, &builder) {
        builder = builder.with_region(region);
    }
    let client = Arc::new(builder.build().map_err(|error| explain(&error))?);
    Ok(Arc::clone(clients.entry(bucket.to_owned()).or_insert(client)))
}

/// Fails soon if only the machine's role could give credentials, and it has none. The client would try ten times.
fn check_credentials(builder: &AmazonS3Builder) -> io::Result<()> {
    let is_on = |text: String| ["1", "true", "on", "yes", "y"].contains(&&*text.to_lowercase());
    let sources = [
        Setting::AccessKeyId,
        Setting::SecretAccessKey,
        Setting::WebIdentityTokenFile,
        Setting::ContainerCredentialsRelativeUri,
        Setting::ContainerCredentialsFullUri,
    ];
    if sources.iter().any(|source| builder.get_config_value(source).is_some())
        || builder.get_config_value(&Setting::SkipSignature).is_some_and(is_on)
    {
        return Ok(());
    }
    if std::env::var("AWS_EC2_METADATA_DISABLED").is_ok_and(is_on) {
        return Err(no_credentials());
    }
    let impatient =
        builder.clone().with_retry(RetryConfig { max_retries: 2, ..RetryConfig::default() });
    let client = impatient.build().map_err(|error| explain(&error))?;
    wait(client.credentials().get_credential()).map(drop).map_err(|_| no_credentials())
}

/// The region that S3 says a bucket is in. It tells anyone, even with its refusal. Another store is asked only if
/// no variable names a region.
fn region_of(bucket: &str, builder: &AmazonS3Builder) -> Option<String> {
    let setting = |key| builder.get_config_value(&key);
    let url = match (
        setting(Setting::S3Endpoint).or(setting(Setting::Endpoint)),
        setting(Setting::Region),
    ) {
        (Some(_), Some(_)) => return None,
        (Some(endpoint), None) => format!("{}/{bucket}", endpoint.trim_end_matches('/')),
        (None, Some(region)) => format!("https://s3.{region}.amazonaws.com/{bucket}"),
        (None, None) => format!("https://s3.amazonaws.com/{bucket}"),
    };
    let mut request = HttpRequest::new(HttpRequestBody::empty());
    *request.method_mut() = "HEAD".parse().ok()?;
    *request.uri_mut() = url.parse().ok()?;
    let options = ClientOptions::new().with_allow_http(true).with_timeout(REGION_TIMEOUT);
    let client = ReqwestConnector::default().connect(&options).ok()?;
    let response = wait(async { Ok(client.execute(request).await) }).ok()?.ok()?;
    Some(response.headers().get("x-amz-bucket-region")?.to_str().ok()?.to_owned())
}
