//! HTTP downloads with retries and exponential backoff, which honour a server's `Retry-After`.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use ureq::http::{HeaderMap, StatusCode};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use crate::error::{Error, ErrorKind, Result};

/// Each further wait for one file is twice as long.
const FIRST_WAIT: Duration = Duration::from_millis(500);
/// How often one file is asked for. That comes to 15 s of waiting or, while the server only asks for patience, to 17
/// minutes, or as long as it says.
const TRIES: u32 = 6;
const TRIES_WHILE_LIMITED: u32 = 12;
/// GitHub counts its limits by the hour.
const LONGEST_WAIT: Duration = Duration::from_secs(3700);
const PROXY_VARIABLES: [&str; 6] = ["ALL_PROXY", "all_proxy", "HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"];

/// How a download is getting on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Fetching {
    /// Another file is there.
    Files {
        /// How many are.
        done: usize,
        /// How many there will be.
        all: usize,
    },
    /// A request has failed, and none is made for a while.
    Waiting {
        /// What went wrong, with the address.
        cause: Error,
        /// For how long.
        wait: Duration,
    },
}

/// Why one request brought no file.
enum Failure {
    /// Asking again would not help.
    Lasting(String),
    Passing(String),
    /// The server asks for patience, and may say for how long.
    Limited(String, Option<Duration>),
}

/// One for all threads, since they all have to wait if one is told to.
pub(super) struct Downloader<'a> {
    agent: Agent,
    /// When requests may go on, or `None` once the download is given up.
    pause: Mutex<Option<Instant>>,
    given_up: Condvar,
    progress: &'a (dyn Fn(Fetching) + Sync),
}

impl<'a> Downloader<'a> {
    pub(super) fn new(progress: &'a (dyn Fn(Fetching) + Sync)) -> Result<Self> {
        // ureq would pass over a proxy that it cannot read, and go straight to the server.
        let value = |name| Some((name, std::env::var_os(name).filter(|value| !value.is_empty())?));
        if let Some((name, proxy)) = PROXY_VARIABLES.into_iter().find_map(value)
            && proxy.to_str().is_none_or(|proxy| Proxy::new(proxy).is_err())
        {
            let cause = "this proxy cannot be used; write it like http://host:3128 or socks5h://host:1080";
            return Err(Error::new(ErrorKind::Download, cause).at(name));
        }
        let config = Agent::config_builder()
            .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build())
            .http_status_as_error(false)
            .timeout_connect(Some(Duration::from_secs(20)))
            .timeout_global(Some(Duration::from_secs(120)));
        let pause = Mutex::new(Some(Instant::now()));
        Ok(Self { agent: config.build().into(), pause, given_up: Condvar::new(), progress })
    }

    /// The file at `url`, or `None` if the download has been given up.
    pub(super) fn get(&self, url: &str) -> Result<Option<Vec<u8>>> {
        let failure = |cause: String| Error::new(ErrorKind::Download, cause).at(url);
        let mut tries = 0;
        while self.wait() {
            let backoff = FIRST_WAIT * 2_u32.pow(tries);
            tries += 1;
            let (cause, wait) = match self.request(url) {
                Ok(bytes) => return Ok(Some(bytes)),
                Err(Failure::Limited(cause, Some(wait))) if wait > LONGEST_WAIT => {
                    let minutes = wait.as_secs().div_ceil(60);
                    return Err(failure(format!("{cause}; fetch again in {minutes} minutes to go on from here")));
                }
                Err(Failure::Limited(cause, wait)) if tries < TRIES_WHILE_LIMITED => {
                    (cause, wait.unwrap_or(backoff).max(FIRST_WAIT))
                }
                Err(Failure::Passing(cause)) if tries < TRIES => (cause, backoff),
                Err(Failure::Lasting(cause) | Failure::Passing(cause) | Failure::Limited(cause, _)) => {
                    return Err(failure(format!("{cause}; fetch again to go on from here")));
                }
            };
            self.pause().iter_mut().for_each(|until| *until = (*until).max(Instant::now() + wait));
            (self.progress)(Fetching::Waiting { cause: failure(cause), wait });
        }
        Ok(None)
    }

    /// Ends the other threads' waits.
    pub(super) fn give_up(&self) {
        *self.pause() = None;
        self.given_up.notify_all();
    }

    fn pause(&self) -> MutexGuard<'_, Option<Instant>> {
        self.pause.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits out any pause, and says whether the download goes on.
    fn wait(&self) -> bool {
        let mut pause = self.pause();
        while let Some(left) = pause.and_then(|until| until.checked_duration_since(Instant::now())) {
            pause = self.given_up.wait_timeout(pause, left).unwrap_or_else(PoisonError::into_inner).0;
        }
        pause.is_some()
    }

    fn request(&self, url: &str) -> Result<Vec<u8>, Failure> {
        let response = self.agent.get(url).call().map_err(Failure::from)?;
        let (status, wait) = (response.status(), retry_after(response.headers()));
        let cause = format!("the server answered {status}");
        match status {
            _ if status.is_success() => response.into_body().read_to_vec().map_err(Failure::from),
            StatusCode::TOO_MANY_REQUESTS => Err(Failure::Limited(cause, wait)),
            StatusCode::FORBIDDEN | StatusCode::SERVICE_UNAVAILABLE if wait.is_some() => {
                Err(Failure::Limited(cause, wait))
            }
            _ if status.is_server_error() || status == StatusCode::REQUEST_TIMEOUT => Err(Failure::Passing(cause)),
            _ => Err(Failure::Lasting(cause)),
        }
    }
}

impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        use ureq::Error::{ConnectionFailed, HostNotFound, Io, Protocol, Timeout};
        match &error {
            // A certificate that is refused comes as invalid data.
            Io(cause) if cause.kind() == std::io::ErrorKind::InvalidData => Self::Lasting(error.to_string()),
            Io(_) | Protocol(_) | Timeout(_) | HostNotFound | ConnectionFailed => Self::Passing(error.to_string()),
            _ => Self::Lasting(error.to_string()),
        }
    }
}

/// It is in seconds, or is a date. That counts from the server's own, since the two clocks may differ.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = |name: &str| Some(headers.get(name)?.to_str().ok()?.trim());
    let date = |name: &str| httpdate::parse_http_date(text(name)?).ok();
    let until_date =
        || Some(date("retry-after")?.duration_since(date("date").unwrap_or_else(SystemTime::now)).unwrap_or_default());
    text("retry-after")?.parse().ok().map(Duration::from_secs).or_else(until_date)
}
