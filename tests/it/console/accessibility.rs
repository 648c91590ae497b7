//! Every page passes axe-core, on a wide light screen and on a narrow dark one.

use serde_json::json;

use super::browser::Browser;
use super::pages::{eventful_site, page_paths};

#[test]
fn every_page_is_clean_and_fits_a_phone() {
    let site = eventful_site();
    let paths = page_paths();
    for browser in [Browser::start(true), Browser::on_a_dark_phone()] {
        browser.sign_in(&site.link("boss"));
        for path in &paths {
            browser.open(&format!("{}{path}", site.base));
            assert_eq!(browser.violations(), json!([]), "{path}");
            let overflow = "return document.documentElement.scrollWidth - document.documentElement.clientWidth";
            assert_eq!(browser.script(overflow), 0, "{path}");
        }
    }
}
