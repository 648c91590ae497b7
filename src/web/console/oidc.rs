//! Signing in by OpenID Connect: the authorization code flow with PKCE.
//!
//! The state, the nonce and the PKCE verifier are all derived from one secret in a cookie. That
//! binds them to the browser, and lets another replica finish what this one began.

use std::io;
use std::time::Duration;

use anyhow::{Context, ensure};
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect, Response};
use axum_extra::extract::Query;
use futures_util::future::BoxFuture;
use openidconnect::core::{
    CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreProviderMetadata,
    CoreUserInfoClaims,
};
use openidconnect::{
    AsyncHttpClient, AuthType, AuthorizationCode, ClientId, ClientSecret, CsrfToken,
    EndpointMaybeSet, EndpointNotSet, EndpointSet, HttpRequest, HttpResponse, IssuerUrl, Nonce,
    OAuth2TokenResponse, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, Scope, TokenResponse,
};
use secrecy::ExposeSecret;
use serde::Deserialize;
use unicode_normalization::UnicodeNormalization;

use super::cookies::{Cookies, Name};
use super::sign_in::{Destination, open_session};
use crate::admin::Secret;
use crate::model::Email;
use crate::model::text::{excerpt, fold, quoted};
use crate::web::settings::{OidcSettings, is_safe_for_secrets};
use crate::web::{App, Problem, Result};

const PROVIDER_PATIENCE: Duration = Duration::from_secs(15);

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

#[derive(Deserialize)]
pub struct Answer {
    state: Option<String>,
    code: Option<String>,
    error: Option<String>,
}

pub async fn start(
    State(app): State<App>,
    cookies: Cookies,
    Query(to): Query<Destination>,
) -> Result<Response> {
    let client = discover(&app, &settings(&app)?).await.map_err(provider_failed)?;
    let secret = Secret::generate("");
    let (state, nonce) =
        (CsrfToken::new(secret.derive("state")), Nonce::new(secret.derive("nonce")));
    let (url, ..) = client
        .authorize_url(CoreAuthenticationFlow::AuthorizationCode, || state, || nonce)
        .add_scope(Scope::new("email".to_owned()))
        .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&verifier(&secret)))
        .url();
    let cookies = cookies.with(Name::SignIn, &format!("{} {}", secret.expose(), to.path()));
    Ok((cookies, Redirect::to(url.as_str())).into_response())
}

pub async fn finish(
    State(app): State<App>,
    cookies: Cookies,
    Query(answer): Query<Answer>,
) -> Result<Response> {
    let settings = settings(&app)?;
    if let Some(error) = answer.error {
        let error = quoted(&error);
        return Err(Problem::forbidden(format!(
            "The identity provider refused the sign-in: {error}."
        )));
    }
    let begun = cookies.get(Name::SignIn).and_then(|value| value.split_once(' '));
    let begun = begun.map(|(secret, to)| (Secret::presented(secret), to.to_owned()));
    let state = answer.state.unwrap_or_default();
    let ((secret, to), code) = begun
        .filter(|(secret, _)| secret.is_origin_of(&state, "state"))
        .zip(answer.code)
        .ok_or_else(|| {
            Problem::forbidden("This sign-in was not begun in this browser. Sign in again.")
        })?;
    let (email, is_verified) =
        redeem(&app, &settings, &secret, code).await.map_err(provider_failed)?;
    check_email(&email, is_verified).map_err(Problem::forbidden)?;
    let (tx, to) = (app.live.db.begin().await?, Destination { next: Some(to) });
    open_session(&app, tx, cookies.without(Name::SignIn), &email, to.path()).await
}

fn settings(app: &App) -> Result<OidcSettings> {
    app.settings().oidc.ok_or_else(|| {
        Problem::new(
            StatusCode::NOT_FOUND,
            "Single sign-on is not set up. Add [http.oidc] to the config.",
        )
    })
}

fn verifier(secret: &Secret) -> PkceCodeVerifier {
    PkceCodeVerifier::new(secret.derive("pkce"))
}

async fn discover(app: &App, settings: &OidcSettings) -> anyhow::Result<Client> {
    let issuer = IssuerUrl::new(settings.issuer.clone())?;
    let provider = CoreProviderMetadata::discover_async(issuer, &Transport).await?;
    let takes_basic = provider
        .token_endpoint_auth_methods_supported()
        .is_none_or(|methods| methods.contains(&CoreClientAuthMethod::ClientSecretBasic));
    let secret =
        settings.client_secret.as_ref().map(|it| ClientSecret::new(it.expose_secret().to_owned()));
    Ok(CoreClient::from_provider_metadata(
        provider,
        ClientId::new(settings.client_id.clone()),
        secret,
    )
    .set_auth_type(if takes_basic { AuthType::BasicAuth } else { AuthType::RequestBody })
    .set_redirect_uri(RedirectUrl::new(format!("{}/sign-in/oidc/callback", app.url().as_str()))?))
}

/// The email that the provider vouches for, and whether it says that it has verified it.
async fn redeem(
    app: &App,
    settings: &OidcSettings,
    secret: &Secret,
    code: String,
) -> anyhow::Result<(String, Option<bool>)> {
    let client = discover(app, settings).await?;
    let exchange = client.exchange_code(AuthorizationCode::new(code))?;
    let tokens = exchange.set_pkce_verifier(verifier(secret)).request_async(&Transport).await?;
    let id_token = tokens.id_token().context("it sent no ID token")?;
    let claims =
        id_token.claims(&client.id_token_verifier(), &Nonce::new(secret.derive("nonce")))?;
    if let Some(email) = claims.email() {
        return Ok((email.to_string(), claims.email_verified()));
    }
    let request =
        client.user_info(tokens.access_token().clone(), Some(claims.subject().clone()))?;
    let details: CoreUserInfoClaims = request.request_async(&Transport).await?;
    let email = details.email().context("it sent no email claim; allow the scope \"email\"")?;
    Ok((email.to_string(), details.email_verified()))
}

fn check_email(email: &str, is_verified: Option<bool>) -> std::result::Result<(), String> {
    Email::check(email)?;
    // To the provider, an address with a Kelvin sign is not the one with a K.
    let passes_for_ascii = |c: char| !c.is_ascii() && fold(c.encode_utf8(&mut [0; 4])).is_ascii();
    if is_verified == Some(false) {
        Err(format!(
            "The identity provider has not verified {email}. Verify it there, and sign in again."
        ))
    } else if email.chars().chain(email.nfc()).any(passes_for_ascii) {
        Err(format!("{email} has a letter that could pass for another, and cannot sign in."))
    } else {
        Ok(())
    }
}

fn provider_failed(error: anyhow::Error) -> Problem {
    let causes: Vec<String> = error.chain().map(|cause| excerpt(&cause.to_string())).collect();
    tracing::warn!(
        "A sign-in at the identity provider failed: {}. Check [http.oidc].",
        causes.join(": ")
    );
    let detail =
        "The sign-in at the identity provider failed. Try again; the daemon's log has the cause.";
    Problem::new(StatusCode::BAD_GATEWAY, detail)
}

/// Follows no redirect, and sends nothing over a network in the clear.
struct Transport;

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
    *response.body_mut() = answer.bytes().await?.into();
    Ok(response)
}
