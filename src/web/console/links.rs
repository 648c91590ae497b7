//! Addresses within the console.

use url::form_urlencoded;

pub struct Pager {
    pub first: Option<String>,
    pub next: Option<String>,
}

pub fn address(path: &str, query: &[(&str, &str)]) -> String {
    match form_urlencoded::Serializer::new(String::new()).extend_pairs(query).finish() {
        query if query.is_empty() => path.to_owned(),
        query => format!("{path}?{query}"),
    }
}
