//! The console without a mouse.

use fantoccini::key::Key;
use serde_json::json;

use super::browser::Browser;
use super::pages::{eventful_site, page_paths};
use super::site::{Site, create_role};

#[test]
fn enter_in_any_form_presses_its_main_button() {
    // Enter in a field presses the first button of its form.
    const FORMS_THAT_DO_SOMETHING_ELSE: &str = "return [...document.forms]
        .filter((form) => form.querySelector('input:not([type=hidden])'))
        .map((form) => [...form.elements].filter((element) => element.type === 'submit'))
        .filter((buttons) => buttons.length > 1 && !buttons[0].matches('.primary, .destructive, .default'))
        .map((buttons) => buttons[0].outerHTML)";
    let (site, browser) = (eventful_site(), Browser::start(true));
    browser.sign_in(&site.link("boss"));
    for path in page_paths() {
        browser.open(&format!("{}{path}", site.base));
        assert_eq!(browser.script(FORMS_THAT_DO_SOMETHING_ELSE), json!([]), "{path}");
    }
}

#[test]
fn enter_searches_in_the_search_field_and_previews_in_the_others() {
    let (site, browser) = (Site::new(""), Browser::start(false));
    create_role(&site.api(), "Helper");
    browser.sign_in(&site.link("boss")).press("Roles").press("Helper").press("Assign to people");
    browser.fill("Name, email", "cy").enter_in("Name, email").sees("cy@example.com");
    assert!(!browser.text().contains("ada@example.com"));
    browser.tick("cycy@").set("Last day", "2091-01-31").enter_in("Last day");
    browser.sees("This will change 1 person").sees("2091-01-31");
}

#[test]
fn the_permission_matrix_is_one_tab_stop_with_arrow_keys() {
    let (site, browser) = (Site::new(""), Browser::start(true));
    browser.sign_in(&site.link("boss")).press("Roles").press("Create role").fill("Name", "Typed");
    let focus =
        || browser.script("return document.activeElement.ariaLabel ?? document.activeElement.name");
    assert_eq!(
        browser.key(Key::Tab).key(Key::Tab).script("return document.activeElement.name"),
        "active"
    );
    browser.key(Key::Tab).key(Key::Up).key(Key::Left);
    assert_eq!(focus(), "Course: read");
    browser.key(Key::End);
    assert_eq!(focus(), "Course: all actions");
    browser.key(Key::Home).key(Key::Right).key(Key::Down).key(Key::Space);
    assert_eq!(focus(), "Learning Program: create");
    browser.key(Key::Tab);
    assert_eq!(focus(), "catalogs");
    browser.enter_in("Name").sees("Created the role");
    let permissions = &site.api().fetch("/roles/4")["definition"]["permissions"];
    assert_eq!(*permissions, json!({"learning_program": ["read", "create"]}));
}
