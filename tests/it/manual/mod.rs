//! The manual lists every config key, its links lead somewhere, and its examples are true.

mod examples;
mod output;
mod page;
mod shell;

use std::path::{Path, PathBuf};

use crate::support::files::project_files;
use crate::support::{Exit, World};

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// Every page of the manual in the project at `root`.
fn pages(root: &Path) -> Vec<PathBuf> {
    let places = ["README.md", "CONTRIBUTING.md", "docs"].map(|name| root.join(name));
    let mut pages: Vec<_> = places.iter().flat_map(|place| project_files(place, "md")).collect();
    pages.retain(|page| page.exists());
    pages.sort();
    pages
}

/// The project whose manual is checked. `EXAMPLES_ROOT` names another checkout than this one.
fn project_root() -> PathBuf {
    std::env::var_os("EXAMPLES_ROOT").unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into()).into()
}

#[test]
fn every_config_key_is_documented() {
    let world = World::new();
    let manual: String = project_files("docs", "md").iter().map(|path| read(path)).collect();
    // The error for an unknown key names the known ones, and so shows which keys are tables.
    let keys_of = |table: &str| {
        std::fs::write(world.path("probe.toml"), format!("{table}no_such_key = 1")).unwrap();
        let error = world.run(&["migrate", "--config", "probe.toml"]).expect(Exit::Usage).stderr;
        let known = error
            .split_once(&format!("{table}no_such_key is an unknown key"))
            .and_then(|(_, rest)| rest.split_once("Known here: "));
        known.map(|(_, keys)| {
            keys.trim()
                .trim_end_matches('.')
                .split(", ")
                .map(|key| format!("{table}{key}"))
                .collect::<Vec<_>>()
        })
    };
    let (mut waiting, mut seen, mut missing) = (keys_of("").unwrap(), 0, Vec::new());
    while let Some(path) = waiting.pop() {
        waiting.extend(keys_of(&format!("{path}.")).unwrap_or_default());
        let key = path.rsplit('.').next().unwrap();
        let forms = [
            format!("`{key}`"),
            format!(".{key}`"),
            format!("[{path}]"),
            format!("`{key} = "),
            format!("`{path}."),
        ];
        missing.extend((!forms.iter().any(|form| manual.contains(form))).then_some(path));
        seen += 1;
    }
    assert!(seen > 80 && missing.is_empty(), "of {seen} keys, these are not in docs/: {missing:?}");
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    let mut broken = Vec::new();
    for page in pages(&project_root()) {
        for link in read(&page).split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                read(&target).lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            if !link.contains("://") && !(target.exists() && (heading.is_empty() || has_heading()))
            {
                broken.push(format!("{}: {link}", page.file_name().unwrap().display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
