//! A run's problems as a spreadsheet, for a mail and for `report`.

use std::io;

use crate::feed::guard_formula;
use crate::model::{Problem, ProblemReport, RejectedRow};

const HEADER: [&str; 11] = [
    "Severity",
    "File",
    "Line",
    "Column",
    "Value",
    "Code",
    "Message",
    "Name",
    "Email",
    "Employee Id",
    "Row",
];

/// Returns a CSV file with every problem that was kept, and a row for each group that had more.
pub fn problems_csv(report: &ProblemReport) -> io::Result<Vec<u8>> {
    // Without the mark, Excel reads UTF-8 as the local code page.
    let marked = Vec::from("\u{feff}");
    let mut sheet = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(marked);
    sheet.write_record(HEADER)?;
    let row_of = report.row_finder();
    let mut write = |problem: &Problem| {
        let line = problem.line.map(|line| line.to_string()).unwrap_or_default();
        let fields = [
            problem.severity.as_str(),
            &problem.file,
            &line,
            &problem.column,
            &problem.value,
            &problem.code,
            &problem.message,
        ];
        let row = row_of(problem);
        let cells =
            row.iter().flat_map(|row| &row.cells).map(|(header, cell)| format!("{header}: {cell}"));
        let cells = Vec::from_iter(cells).join("; ");
        let all =
            fields.into_iter().chain(row.map_or([""; 3], RejectedRow::person)).chain([&*cells]);
        sheet.write_record(all.map(|cell| guard_formula(cell).into_owned()))
    };
    report.listed(usize::MAX).into_iter().try_for_each(&mut write)?;
    for group in &report.groups {
        let more = group.count - group.problems.len() as u64;
        if more > 0
            && let Some(problem) = group.problems.first()
        {
            let message = format!(
                "There are {more} more problems of this kind. They were counted, but their \
                 details were not kept."
            );
            write(&Problem { line: None, value: String::new(), message, ..problem.clone() })?;
        }
    }
    sheet.into_inner().map_err(csv::IntoInnerError::into_error)
}
