//! The habits of particular providers, played by one on loopback that signs with the client's secret.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use aws_lc_rs::hmac;
use axum::http::{HeaderMap, StatusCode};
use axum::routing::{get, post};
use axum::{Form, Json, Router};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Value, json};
use url::Url;

use super::CLIENT_SECRET;
use crate::console::site::Site;
use crate::support::Exit;
use crate::support::block_on;

#[derive(Default)]
struct Script {
    /// The token endpoint's answer.
    tokens: Value,
    takes_only_post: bool,
}

struct Provider {
    issuer: String,
    script: Arc<Mutex<Script>>,
    site: Site,
}

impl Provider {
    fn start(config: &str) -> Self {
        let listener = block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let issuer = format!("http://{}", listener.local_addr().unwrap());
        let metadata = json!({
            "issuer": issuer,
            "authorization_endpoint": format!("{issuer}/authorize"),
            "token_endpoint": format!("{issuer}/token"),
            "userinfo_endpoint": format!("{issuer}/userinfo"),
            "jwks_uri": format!("{issuer}/keys"),
            "response_types_supported": ["code"],
            "subject_types_supported": ["public"],
            "id_token_signing_alg_values_supported": ["HS256"],
            "token_endpoint_auth_methods_supported": ["client_secret_basic", "client_secret_post"],
        });
        let script = Arc::new(Mutex::new(Script::default()));
        let followed = script.clone();
        let token = async move |headers: HeaderMap, Form(form): Form<HashMap<String, String>>| {
            let Script { tokens, takes_only_post } = &*followed.lock().unwrap();
            let has_posted =
                form.get("client_secret").is_some_and(|secret| secret == CLIENT_SECRET);
            if has_posted != *takes_only_post || has_posted == headers.contains_key("authorization")
            {
                return (StatusCode::UNAUTHORIZED, Json(json!({"error": "invalid_client"})));
            }
            let is_error = tokens.get("error").is_some();
            (if is_error { StatusCode::BAD_REQUEST } else { StatusCode::OK }, Json(tokens.clone()))
        };
        let routes = Router::new()
            .route("/.well-known/openid-configuration", get(async move || Json(metadata)))
            .route("/keys", get(async || Json(json!({"keys": []}))))
            .route("/userinfo", get(async || Json(json!({"sub": "1", "mail": "boss@example.com", "updated_at": "2023-11-14T22:13:20Z"}))))
            .route("/token", post(token));
        block_on(async { drop(tokio::spawn(axum::serve(listener, routes).into_future())) });
        let site = Site::new(&format!(
            "[http.oidc]\nissuer = '{issuer}'\nclient_id = 'rolesync'\nclient_secret = '{CLIENT_SECRET}'\n{config}"
        ));
        Self { issuer, script, site }
    }

    /// The console's status, when the token endpoint gives this answer for the nonce.
    fn answer(&self, tokens: impl Fn(&str) -> Value) -> u16 {
        let browser = self.site.stranger();
        let page = Url::parse(browser.get("/sign-in/oidc").expect(303).header("location")).unwrap();
        let asked: HashMap<_, _> = page.query_pairs().collect();
        self.script.lock().unwrap().tokens = tokens(&asked["nonce"]);
        browser.get(&format!("/sign-in/oidc/callback?code=1&state={}", asked["state"])).status
    }

    fn sign_in_with_key(&self, key: &str, changes: &Value) -> u16 {
        self.answer(|nonce| {
            let now = chrono::Utc::now().timestamp();
            let mut claims = json!({
                "iss": self.issuer, "aud": "rolesync", "sub": "1", "iat": now, "exp": now + 600,
                "nonce": nonce, "email": "boss@example.com",
            });
            claims.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
            let signed = [json!({"alg": "HS256"}), claims].map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
            let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key.as_bytes()), signed.as_bytes());
            let id_token = format!("{signed}.{}", URL_SAFE_NO_PAD.encode(tag));
            json!({"access_token": "a", "token_type": "Bearer", "expires_in": "3599", "id_token": id_token})
        })
    }

    fn sign_in(&self, changes: Value) -> u16 {
        self.sign_in_with_key(CLIENT_SECRET, &changes)
    }
}

#[test]
fn habits_are_put_up_with_and_no_check_is_loosened() {
    let provider = Provider::start("");
    for (changes, status) in [
        (json!({}), 303),
        (json!({"aud": ["project", "rolesync"], "azp": "rolesync"}), 303),
        (json!({"aud": ["project", "rolesync"], "azp": "project"}), 502),
        (json!({"aud": ["project", "rolesync"]}), 502),
        (json!({"aud": "project", "azp": "rolesync"}), 502),
        (json!({"iss": "https://login.example.com"}), 502),
        (json!({"nonce": "another"}), 502),
        (json!({"exp": 1}), 502),
        (json!({"email_verified": false}), 403),
        (json!({"email_verified": "false"}), 403),
        (json!({"email_verified": "true"}), 303),
        (json!({"updated_at": 1_700_000_000}), 303),
        (json!({"updated_at": "2023-11-14T22:13:20.512Z"}), 303),
        (json!({"updated_at": "2023-11-14T23:13:20+01:00"}), 303),
    ] {
        assert_eq!(provider.sign_in(changes.clone()), status, "{changes}");
    }
    assert_eq!(provider.sign_in_with_key("another", &json!({})), 502);
    provider.script.lock().unwrap().takes_only_post = true;
    assert_eq!(provider.sign_in(json!({})), 303);
}

#[test]
fn another_claim_may_hold_the_address() {
    let provider = Provider::start("email_claim = 'upn'");
    assert_eq!(provider.sign_in(json!({"email": null, "upn": "boss@example.com"})), 303);
    assert_eq!(provider.sign_in(json!({"upn": "cy@example.com"})), 403);
    assert_eq!(provider.sign_in(json!({"upn": "boss@example.com", "email_verified": false})), 403);
    assert_eq!(provider.sign_in(json!({})), 502);
    provider.site.daemon.wait_for_log("set http.oidc.email_claim (the ID token has iss, aud");

    let provider = Provider::start("email_claim = 'mail'");
    assert_eq!(provider.sign_in(json!({})), 303);
    assert_eq!(provider.sign_in(json!({"email_verified": false})), 403);
}

#[test]
fn the_log_has_the_providers_whole_reason_and_doctor_reaches_it() {
    let provider = Provider::start("");
    let reason = format!("{}is wrong.\r\nTrace {CLIENT_SECRET} ends", "Something ".repeat(40));
    assert_eq!(
        provider.answer(|_| json!({"error": "invalid_grant", "error_description": reason})),
        502
    );
    let Site { daemon, world, .. } = &provider.site;
    daemon.wait_for_log(r"is wrong.\r\nTrace … ends");
    provider
        .site
        .stranger()
        .get("/sign-in/oidc/callback?error=denied&error_description=Not+assigned");
    daemon.wait_for_log("denied Not assigned");

    world.run(&["doctor"]).expect(Exit::Done).says("answers and publishes its signing keys");
    world.configure(&format!("http.oidc.issuer = '{}/'", provider.issuer));
    world.run(&["doctor"]).expect(Exit::Failed).says("unexpected issuer");
}
