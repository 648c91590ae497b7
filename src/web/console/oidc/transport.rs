//! HTTP to the identity provider.

use std::io;
use std::time::Duration;

use anyhow::ensure;
use futures_util::future::BoxFuture;
use openidconnect::{AsyncHttpClient, HttpRequest, HttpResponse};
use serde_json::{Map, Value};

use crate::web::settings::is_safe_for_secrets;

const PROVIDER_PATIENCE: Duration = Duration::from_secs(15);

/// Follows no redirect, and sends nothing over a network in the clear.
pub struct Transport;

impl<'c> AsyncHttpClient<'c> for Transport {
    type Error = io::Error;
    type Future = BoxFuture<'c, io::Result<HttpResponse>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move { send(request).await.map_err(io::Error::other) })
    }
}

async fn send(request: HttpRequest) -> anyhow::Result<HttpResponse> {
    let request = reqwest::Request::try_from(request)?;
    ensure!(is_safe_for_secrets(request.url()), "{} is not an https URL", request.url());
    let mut client = reqwest::Client::builder()
        .redirect(reqwest::redirect::Policy::none())
        .timeout(PROVIDER_PATIENCE);
    if request.url().scheme() == "http" {
        client = client.no_proxy();
    }
    let answer = client.build()?.execute(request).await?;
    let mut response = HttpResponse::default();
    (*response.status_mut(), *response.headers_mut()) = (answer.status(), answer.headers().clone());
    *response.body_mut() = without_lifetime(answer.bytes().await?.into());
    Ok(response)
}

/// Entra gives the access token's `expires_in` as a string, and rolesync keeps no token.
fn without_lifetime(body: Vec<u8>) -> Vec<u8> {
    let Ok(mut fields) = serde_json::from_slice::<Map<String, Value>>(&body) else { return body };
    fields.remove("expires_in").map_or(body, |_| Value::from(fields).to_string().into_bytes())
}
