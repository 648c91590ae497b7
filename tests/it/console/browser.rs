//! Headless Chromium, driven as a person would: by what the page says.

use std::net::TcpStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use fantoccini::elements::Element;
use fantoccini::key::Key;
use fantoccini::{Client, ClientBuilder, Locator};
use hyper_util::client::legacy::connect::HttpConnector;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::{Pid, geteuid};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{PATIENCE, block_on, eventually, free_port};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --disable-dev-shm-usage --no-proxy-server --window-size=1280,900";

/// chromedriver, in a process group that also holds its browser.
struct Driver {
    process: Child,
    files: TempDir,
}

impl Drop for Driver {
    fn drop(&mut self) {
        let _ = killpg(Pid::from_raw(self.process.id() as i32), Signal::SIGKILL);
        let _ = self.process.wait();
    }
}

pub struct Browser {
    client: Client,
    driver: Driver,
}

impl Browser {
    pub fn start(has_javascript: bool) -> Self {
        Self::launch(has_javascript, false)
    }

    pub fn on_a_dark_phone() -> Self {
        let browser = Self::launch(true, true);
        assert_eq!(
            browser.script("return matchMedia('(prefers-color-scheme: dark)').matches"),
            true
        );
        browser
    }

    fn launch(has_javascript: bool, is_dark_phone: bool) -> Self {
        let (port, files) = (free_port(), tempfile::tempdir().unwrap());
        let mut command = Command::new("chromedriver");
        command.arg(format!("--port={port}")).env("TMPDIR", files.path()).env("HOME", files.path());
        let process = command.process_group(0).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let driver =
            Driver { process: process.expect("chromedriver is missing; run `make test`"), files };
        eventually("chromedriver listens", || TcpStream::connect(("127.0.0.1", port)).is_ok());

        let mut flags: Vec<&str> = FLAGS.split_whitespace().collect();
        // Chromium's sandbox does not start as root.
        flags.extend(geteuid().is_root().then_some("--no-sandbox"));
        flags.extend(is_dark_phone.then_some("--blink-settings=preferredColorScheme=0"));
        let javascript = if has_javascript { 1 } else { 2 };
        let mut options = json!({"args": flags, "prefs": {"profile.managed_default_content_settings.javascript": javascript}});
        if is_dark_phone {
            options["mobileEmulation"] =
                json!({"deviceMetrics": {"width": 375, "height": 750, "touch": false}});
        }
        let mut builder = ClientBuilder::new(HttpConnector::new());
        builder.capabilities([("goog:chromeOptions".to_owned(), options)].into_iter().collect());
        let client = block_on(builder.connect(&format!("http://127.0.0.1:{port}"))).unwrap();
        Self { client, driver }
    }

    pub fn sign_in(&self, link: &str) -> &Self {
        self.open(link).press("Sign in")
    }

    pub fn open(&self, url: &str) -> &Self {
        block_on(self.client.goto(url)).unwrap();
        self
    }

    /// What axe-core finds wrong with the page.
    pub fn violations(&self) -> Value {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/target/test-tools/axe/axe.min.js");
        let axe = std::fs::read_to_string(path).expect("axe-core is missing; run `make test`");
        self.script(&format!(
            "{axe};\nreturn axe.run({{resultTypes: ['violations']}})
                .then((found) => found.violations.map((it) => [it.id, it.nodes.map((node) => node.html)]))"
        ))
    }

    /// Presses a link or button that leads to another page, and checks that page's labels.
    #[track_caller]
    pub fn press(&self, text: &str) -> &Self {
        self.leave_page(|| self.click(&link_or_button(text)))
    }

    /// Presses Enter in a field, which leads to another page.
    #[track_caller]
    pub fn enter_in(&self, label: &str) -> &Self {
        self.leave_page(|| block_on(self.control(label).send_keys(&Key::Enter)).unwrap())
    }

    /// Presses a key in the element that has the focus.
    #[track_caller]
    pub fn key(&self, key: Key) -> &Self {
        block_on(async { self.client.active_element().await?.send_keys(&key).await }).unwrap();
        self
    }

    /// Presses a link that saves a file with this name, and returns the file's text.
    #[track_caller]
    pub fn download(&self, text: &str, file_name: &str) -> String {
        self.click(&link_or_button(text));
        let path = self.driver.files.path().join("Downloads").join(file_name);
        eventually("the file is saved", || path.metadata().is_ok_and(|file| file.len() > 0));
        std::fs::read_to_string(path).unwrap()
    }

    #[track_caller]
    fn leave_page(&self, action: impl FnOnce()) -> &Self {
        self.script("window.isLeft = true");
        action();
        let has_arrived = "return !window.isLeft && document.readyState === 'complete'";
        eventually("the next page has loaded", || {
            block_on(self.client.execute(has_arrived, Vec::new()))
                .is_ok_and(|answer| answer == true)
        });
        let unlabelled =
            "return [...document.querySelectorAll('input:not([type=hidden]), select, textarea')]
            .filter((it) => !it.labels.length && !it.ariaLabel).map((it) => it.outerHTML)";
        assert_eq!(self.script(unlabelled), json!([]));
        self
    }

    /// Clicks a control that stays on the page.
    #[track_caller]
    pub fn tick(&self, label: &str) -> &Self {
        self.click(&format!(
            "//input[@aria-label='{label}'] | //*[self::label or self::button][starts-with(normalize-space(), '{label}')]"
        ));
        self
    }

    #[track_caller]
    pub fn fill(&self, label: &str, text: &str) -> &Self {
        let control = self.control(label);
        block_on(async { control.clear().await.and(control.send_keys(text).await) }).unwrap();
        self
    }

    #[track_caller]
    pub fn attach(&self, label: &str, file: &std::path::Path) -> &Self {
        block_on(self.control(label).send_keys(file.to_str().unwrap())).unwrap();
        self
    }

    /// For a date, whose keystrokes depend on the locale.
    #[track_caller]
    pub fn set(&self, label: &str, value: &str) -> &Self {
        let arguments = vec![json!(self.control(label)), value.into()];
        block_on(self.client.execute("arguments[0].value = arguments[1]", arguments)).unwrap();
        self
    }

    #[track_caller]
    pub fn choose(&self, label: &str, option: &str) -> &Self {
        block_on(self.control(label).select_by_label(option)).unwrap();
        self
    }

    /// Waits until the page shows this.
    #[track_caller]
    pub fn sees(&self, text: &str) -> &Self {
        eventually(&format!("the page says {text:?}"), || self.text().contains(text));
        self
    }

    pub fn text(&self) -> String {
        let text = block_on(self.client.execute("return document.body.innerText", Vec::new()));
        text.ok().and_then(|value| value.as_str().map(str::to_owned)).unwrap_or_default()
    }

    #[track_caller]
    pub fn script(&self, script: &str) -> Value {
        block_on(self.client.execute(script, Vec::new())).unwrap()
    }

    #[track_caller]
    fn control(&self, label: &str) -> Element {
        self.find(&format!("//*[self::input or self::select or self::textarea][starts-with(@aria-label, '{label}') or @id=//label[starts-with(normalize-space(), '{label}')]/@for]"))
    }

    #[track_caller]
    fn click(&self, xpath: &str) {
        block_on(self.find(xpath).click()).unwrap();
    }

    #[track_caller]
    fn find(&self, xpath: &str) -> Element {
        block_on(self.client.wait().at_most(PATIENCE).for_element(Locator::XPath(xpath)))
            .expect(xpath)
    }
}

fn link_or_button(text: &str) -> String {
    format!("//*[self::a or self::button][normalize-space()='{text}' or @aria-label='{text}']")
}

impl Drop for Browser {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the page said:\n{}", self.text());
        }
        let _ = block_on(self.client.clone().close());
    }
}
