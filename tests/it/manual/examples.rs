//! Runs the examples of every page, and compares their output. CONTRIBUTING.md has the format.
//!
//! | Variable | Effect |
//! |---|---|
//! | `UPDATE_EXAMPLES=1` | Writes the real output into the pages. |
//! | `EXAMPLES_PAGE=rules` | Runs only this page. |
//! | `EXAMPLES_BINARY=PATH` | Runs another build of rolesync. |

use std::path::{Path, PathBuf};

use super::output::{agrees, is_abridged, visible_lines};
use super::page::{self, Example, Step};
use super::shell::Shell;
use super::{pages, project_root, read};

/// How many pages run at the same time. A page spends much of its time waiting.
const PAGES_AT_ONCE: usize = 4;

#[test]
fn every_example_prints_what_its_page_shows() {
    let root = project_root();
    let mut pages = pages(&root);
    if let Some(wanted) = std::env::var_os("EXAMPLES_PAGE") {
        pages.retain(|page| page.ends_with(Path::new(&wanted).with_extension("md")));
    }
    assert!(!pages.is_empty(), "no page has that name");

    let waiting = std::sync::Mutex::new(pages);
    let next_page = || waiting.lock().unwrap().pop();
    let check_pages = || -> Vec<String> {
        std::iter::from_fn(next_page).flat_map(|page| check(&root, &page)).collect()
    };
    let differences: Vec<String> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..PAGES_AT_ONCE).map(|_| scope.spawn(check_pages)).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(
        differences.is_empty(),
        "\n{}\nIf the real output is right, UPDATE_EXAMPLES=1 writes it into the pages, except \
         where a page shortens it with `...`.",
        differences.join("\n")
    );
}

/// Runs one page, and describes each difference that is left in it.
fn check(root: &Path, page: &Path) -> Vec<String> {
    let name = page.strip_prefix(root).unwrap().display();
    let text = read(page);
    let steps = match page::steps(&text) {
        Ok(steps) if steps.is_empty() => return Vec::new(),
        Ok(steps) => steps,
        Err(error) => return vec![format!("{name}:{error}\n")],
    };
    let mut shell = Shell::start(root, &binary());

    let may_update = std::env::var_os("UPDATE_EXAMPLES").is_some();
    let mut corrections = Vec::new();
    let mut differences = Vec::new();
    for step in &steps {
        let example = match step {
            Step::Run(example) => example,
            Step::WriteFile { path, content } => {
                shell.write_file(path, content);
                continue;
            }
            Step::ChangeSettings { path, settings } => {
                shell.change_settings(path, settings.clone());
                continue;
            }
            Step::NewDatabase => {
                shell.use_new_database();
                continue;
            }
        };
        let place = format!("{name}:{}: $ {}", example.line, example.command);
        let Some(output) = shell.run(&example.command) else {
            differences.push(format!("{place}\nThis command hung, or it ended the shell.\n"));
            break;
        };
        let printed = visible_lines(&output);
        if agrees(&example.shown, &printed) {
            continue;
        }
        if may_update && !is_abridged(&example.shown) {
            corrections.push(Correction { example, printed });
        } else {
            differences.push(format!(
                "{place}\n--- The page shows:\n{}\n--- The command printed:\n{}\n",
                example.shown.join("\n"),
                printed.join("\n")
            ));
        }
    }
    if !corrections.is_empty() {
        assert!(read(page) == text, "{name} was edited while its examples ran; run them again");
        std::fs::write(page, corrected(&text, &corrections)).unwrap();
    }
    differences
}

fn binary() -> PathBuf {
    match std::env::var_os("EXAMPLES_BINARY") {
        Some(path) => std::path::absolute(path).unwrap(),
        None => env!("CARGO_BIN_EXE_rolesync").into(),
    }
}

/// The real output of an example whose page shows something else.
struct Correction<'a> {
    example: &'a Example,
    printed: Vec<String>,
}

fn corrected(page: &str, corrections: &[Correction]) -> String {
    let mut lines: Vec<String> = page.lines().map(str::to_owned).collect();
    // From the bottom, so that the lines above keep their places.
    for Correction { example, printed } in corrections.iter().rev() {
        let indent = |line: &String| format!("{}{line}", example.indent).trim_end().to_owned();
        lines.splice(example.shown_at.clone(), printed.iter().map(indent));
    }
    lines.join("\n") + "\n"
}
