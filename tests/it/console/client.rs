//! An HTTP client that keeps cookies and follows no redirect.

use std::collections::BTreeMap;
use std::sync::Mutex;

use reqwest::header::{COOKIE, HeaderMap, SET_COOKIE};
use reqwest::redirect::Policy;
use reqwest::{Method, RequestBuilder};
use serde_json::Value;

use crate::support::block_on;

pub struct Client {
    base: String,
    token: Option<String>,
    cookies: Mutex<BTreeMap<String, String>>,
    http: reqwest::Client,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl Client {
    pub fn new(base: &str) -> Self {
        // The tests' servers speak plain http, and loading the system's certificates is slow.
        let builder =
            reqwest::Client::builder().no_proxy().redirect(Policy::none()).tls_certs_only([]);
        let http = block_on(async { builder.build().unwrap() });
        Self { base: base.to_owned(), token: None, cookies: Mutex::default(), http }
    }

    pub fn with_token(self, token: &str) -> Self {
        Self { token: Some(token.to_owned()), ..self }
    }

    /// The same caller as they are now, at this or another replica.
    pub fn at(&self, base: &str) -> Self {
        let cookies = Mutex::new(self.cookies.lock().unwrap().clone());
        Self { base: base.to_owned(), token: self.token.clone(), cookies, http: self.http.clone() }
    }

    pub fn request(&self, method: &str, path: &str) -> RequestBuilder {
        let method = Method::from_bytes(method.to_uppercase().as_bytes()).unwrap();
        let cookies: Vec<String> = self.cookies.lock().unwrap().values().cloned().collect();
        let request = self.http.request(method, format!("{}{path}", self.base));
        let request = request.header(COOKIE, cookies.join("; "));
        match &self.token {
            Some(token) => request.bearer_auth(token),
            None => request,
        }
    }

    pub fn send(&self, request: RequestBuilder) -> Reply {
        let response = block_on(async { request.send().await }).unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        for cookie in headers.get_all(SET_COOKIE) {
            let pair = cookie.to_str().unwrap().split(';').next().unwrap();
            let (name, value) = pair.split_once('=').unwrap();
            let mut cookies = self.cookies.lock().unwrap();
            match value {
                "" => cookies.remove(name),
                _ => cookies.insert(name.to_owned(), pair.to_owned()),
            };
        }
        let body = String::from_utf8(block_on(response.bytes()).unwrap().into()).unwrap();
        Reply { status, headers, body }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send(self.request("GET", path))
    }

    /// Sends exactly these fields.
    pub fn post(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        self.send(self.request("POST", path).form(fields))
    }

    /// Sends a form as a page of the console would.
    pub fn submit(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        self.post(path, &[&[("csrf", &*self.csrf())], fields].concat())
    }

    /// Empty for someone who is not signed in.
    pub fn csrf(&self) -> String {
        self.get("/me").field("csrf").unwrap_or_default()
    }

    /// `call` is a method and a path below `/api/v1`, such as `PUT /roles/1`.
    pub fn api(&self, call: &str, body: Value) -> Reply {
        self.api_with(&[], call, body)
    }

    /// Like [`Self::api`], with these headers.
    pub fn api_with(&self, headers: &[(&str, &str)], call: &str, body: Value) -> Reply {
        let (method, path) = call.split_once(' ').unwrap();
        let mut request = self.request(method, &format!("/api/v1{path}"));
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        self.send(if body.is_null() { request } else { request.json(&body) })
    }

    pub fn call(&self, call: &str) -> Reply {
        self.api(call, Value::Null)
    }

    #[track_caller]
    pub fn fetch(&self, path: &str) -> Value {
        self.call(&format!("GET {path}")).expect(200).json()
    }

    /// One member of each item on a page of the API.
    #[track_caller]
    pub fn list(&self, path: &str, member: &str) -> Vec<Value> {
        let page = self.fetch(path);
        page["items"].as_array().unwrap().iter().map(|item| item[member].clone()).collect()
    }

    pub fn sign_in(self, link: &str) -> Self {
        self.post("/sign-in/link", &[("token", token_of(link))]).leads_to("/");
        self
    }
}

pub fn token_of(link: &str) -> &str {
    link.split_once("token=").unwrap().1
}

impl Reply {
    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.body);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.body.contains(text), "no {text:?} in:\n{}", self.body);
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(!self.body.contains(text), "{text:?} in:\n{}", self.body);
        self
    }

    #[track_caller]
    pub fn leads_to(self, path: &str) -> Self {
        assert_eq!((self.status, self.header("location")), (303, path), "{}", self.body);
        self
    }

    /// Empty if absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// The value of the page's first input of this name.
    pub fn field(&self, name: &str) -> Option<String> {
        let (_, rest) = self.body.split_once(&format!("name=\"{name}\" value=\""))?;
        Some(rest.split_once('"')?.0.to_owned())
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_else(|error| panic!("{error}: {}", self.body))
    }
}
