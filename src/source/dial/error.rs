//! Why a proxy opened no tunnel.

use std::io;

use crate::source::error::SourceError;

pub const LOGIN_REFUSED: &str = "the proxy needs a valid user and password";

/// A failure to get through the proxy, with its cause.
#[derive(Debug)]
pub enum ProxyError {
    /// The same request will fail again.
    Refused(String),
    /// The same request may succeed later.
    Unavailable(String),
}

impl From<io::Error> for ProxyError {
    fn from(error: io::Error) -> Self {
        Self::Unavailable(error.to_string())
    }
}

impl ProxyError {
    pub fn explain(self, action: &str) -> SourceError {
        match self {
            Self::Refused(cause) => SourceError::permanent(format!(
                "cannot {action}: {cause}. Check source.proxy, and that the proxy allows this \
                 host and port"
            )),
            Self::Unavailable(cause) => SourceError::transient(format!(
                "cannot {action}: {cause}. Check source.proxy and source.url, and that the proxy \
                 and the server are up"
            )),
        }
    }
}
