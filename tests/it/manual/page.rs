//! Finds the examples in a page of Markdown.

use std::ops::Range;

/// One thing that a reader of the page does.
pub enum Step {
    /// A block marked `file=PATH`, which the reader saves.
    WriteFile {
        path: String,
        content: String,
    },
    /// A block marked `settings=PATH`, whose keys the reader sets in that TOML file.
    ChangeSettings {
        path: String,
        settings: toml::Table,
    },
    /// A block marked `new-database`, before which the reader changes to an empty database.
    NewDatabase,
    Run(Example),
}

/// A command in a `console` block, with the output that the page shows for it.
pub struct Example {
    /// The line of the command, counted from 1.
    pub line: usize,
    pub command: String,
    pub shown: Vec<String>,
    /// Where `shown` stands among the page's lines, counted from 0.
    pub shown_at: Range<usize>,
    /// The spaces before each line, if the block is inside a list.
    pub indent: String,
}

/// A fenced block.
struct Block<'a> {
    /// The words after the opening fence, such as `csv` and `file=user.csv`.
    words: Vec<&'a str>,
    /// The lines between the fences, without `indent`.
    lines: Vec<&'a str>,
    /// The index of the first of `lines` among the page's lines.
    start: usize,
    indent: &'a str,
}

/// The steps of a page, from top to bottom.
pub fn steps(page: &str) -> Result<Vec<Step>, String> {
    let mut steps = Vec::new();
    for block in blocks(page)? {
        for word in block.words.iter().skip(1) {
            if let Some(path) = word.strip_prefix("file=") {
                let content = block.lines.iter().flat_map(|line| [*line, "\n"]).collect();
                steps.push(Step::WriteFile { path: path.to_owned(), content });
            } else if let Some(path) = word.strip_prefix("settings=") {
                let settings = block.lines.join("\n").parse::<toml::Table>();
                let settings = settings.map_err(|error| format!("{}: {error}", block.start))?;
                steps.push(Step::ChangeSettings { path: path.to_owned(), settings });
            } else if *word == "new-database" {
                steps.push(Step::NewDatabase);
            } else {
                return Err(format!("{}: the block has the unknown mark {word:?}", block.start));
            }
        }
        if block.words.first() == Some(&"console") {
            steps.extend(examples(&block)?.into_iter().map(Step::Run));
        }
    }
    Ok(steps)
}

fn blocks(page: &str) -> Result<Vec<Block<'_>>, String> {
    let mut blocks = Vec::new();
    let mut lines = page.lines().enumerate();
    while let Some((index, line)) = lines.next() {
        let text = line.trim_start();
        if !text.starts_with("```") {
            continue;
        }
        let info = text.trim_start_matches('`');
        let fence = &text[..text.len() - info.len()];
        let mut block = Block {
            words: info.split_whitespace().collect(),
            lines: Vec::new(),
            start: index + 1,
            indent: &line[..line.len() - text.len()],
        };
        loop {
            match lines.next() {
                Some((_, line)) if line.trim() == fence => break,
                Some((_, line)) => {
                    block.lines.push(line.strip_prefix(block.indent).unwrap_or(line))
                }
                None => return Err(format!("{}: the block is never closed", block.start)),
            }
        }
        blocks.push(block);
    }
    Ok(blocks)
}

fn examples(block: &Block) -> Result<Vec<Example>, String> {
    let mut examples: Vec<Example> = Vec::new();
    for (index, line) in (block.start..).zip(&block.lines) {
        let next = index + 1;
        if let Some(command) = line.strip_prefix("$ ") {
            examples.push(Example {
                line: next,
                command: command.to_owned(),
                shown: Vec::new(),
                shown_at: next..next,
                indent: block.indent.to_owned(),
            });
            continue;
        }
        let Some(example) = examples.last_mut() else {
            return Err(format!("{next}: a console block must start with `$ ` and a command"));
        };
        if example.command.ends_with('\\') {
            example.command = format!("{}\n{line}", example.command);
            example.shown_at = next..next;
        } else {
            example.shown.push((*line).to_owned());
            example.shown_at.end = next;
        }
    }
    Ok(examples)
}
