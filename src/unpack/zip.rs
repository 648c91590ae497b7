//! zip archives that hold one CSV file.

use std::io::{Cursor, Read};

use memchr::memmem;
use zip::ZipArchive;
use zip::result::ZipError;

use super::collect::Budget;
use super::error::{TRAILING_DATA, UnpackError};
use super::padding::is_padding;
use crate::memory;
use crate::model::ProblemCode;
use crate::model::text::counted;

const FORMAT: &str = "zip archive";
/// The entries by which a workbook is known. It is a zip too, but is opened in its own way.
const WORKBOOK_PARTS: [&str; 2] = ["[Content_Types].xml", "mimetype"];
/// The first bytes of each record of the directory, which is the archive's list of its entries.
const DIRECTORY_RECORD: &[u8] = b"PK\x01\x02";
/// The first bytes of the record that ends an archive.
const END_RECORD: &[u8] = b"PK\x05\x06";
/// The size of that record. Its last two bytes give the length of a comment that follows it.
const END_RECORD_BYTES: usize = 22;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn is_archive(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'K', 3, 4, _, ..])
}

/// Returns the content of the archive's CSV file, or `None` if the archive is a workbook.
pub fn open(bytes: &[u8], budget: Budget) -> Result<Option<Vec<u8>>, UnpackError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(explain)?;
    let names = archive.file_names().map(|name| name.map(String::from));
    let names: Vec<String> = names.collect::<Result<_, _>>().map_err(explain)?;
    if names.iter().any(|name| WORKBOOK_PARTS.contains(&name.as_str())) {
        return Ok(None);
    }
    check_nothing_is_hidden(&archive, bytes)?;
    let entry = archive.by_index(only_csv(&names)?).map_err(explain)?;
    let size = entry.size();
    budget.check(size)?;
    let mut content = memory::buffer(size as usize).map_err(UnpackError::out_of_memory)?;
    // Asking for one more reaches the end, where the checksum is compared.
    match entry.take(size + 1).read_to_end(&mut content) {
        Ok(read) if read as u64 == size => Ok(Some(content)),
        Ok(_) => Err(UnpackError::damaged(FORMAT, "its file is not of the stated size")),
        Err(error) => Err(UnpackError::damaged(FORMAT, error)),
    }
}

/// Fails if the file holds something that the library passes over in silence: an entry with the name
/// of another, an entry that the archive does not count, or data outside the archive.
fn check_nothing_is_hidden(archive: &Archive<'_>, bytes: &[u8]) -> Result<(), UnpackError> {
    if archive.has_duplicate_names() {
        let message = "The zip archive holds several files of the same name, and rolesync cannot tell which \
             one to read. Pack the CSV into a new archive";
        return Err(UnpackError::new(ProblemCode::NotCsv, message));
    }
    let directory = bytes.get(archive.central_directory_start() as usize..).unwrap_or_default();
    let cut_off = || UnpackError::damaged(FORMAT, "its end is missing");
    let (records, end) =
        directory.split_at(memmem::find(directory, END_RECORD).ok_or_else(cut_off)?);
    let Some(&[.., low, high]) = end.get(..END_RECORD_BYTES) else { return Err(cut_off()) };
    let comment_bytes = usize::from(u16::from_le_bytes([low, high]));
    let rest = end.get(END_RECORD_BYTES + comment_bytes..).unwrap_or_default();
    // Of two archives in one file, the library reads the second, and gives the size of the first as its offset.
    if archive.offset() > 0 || !is_padding(rest) {
        return Err(UnpackError::damaged(FORMAT, TRAILING_DATA));
    }
    if memmem::find_iter(records, DIRECTORY_RECORD).count() > archive.len() {
        return Err(UnpackError::damaged(FORMAT, "it has more entries than its directory says"));
    }
    Ok(())
}

/// Returns the index of the one CSV, or else of the one file.
fn only_csv(names: &[String]) -> Result<usize, UnpackError> {
    let files: Vec<usize> = (0..names.len()).filter(|index| is_file(&names[*index])).collect();
    let is_csv = |index: &usize| names[*index].to_lowercase().contains(".csv");
    let csv_files: Vec<usize> = files.iter().copied().filter(is_csv).collect();
    if let [index] = csv_files[..] {
        return Ok(index);
    }
    if let [index] = files[..] {
        return Ok(index);
    }
    let shown: Vec<&str> = files.iter().take(5).map(|index| names[*index].as_str()).collect();
    let message = format!(
        "The zip archive holds {} ({}), where one CSV is expected. Pack each CSV on its own",
        counted(files.len(), "file"),
        shown.join(", "),
    );
    Err(UnpackError::new(ProblemCode::NotCsv, message))
}

/// Whether an entry is a file of the sender's. Folders, hidden files and what macOS adds are not.
fn is_file(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
    !name.is_empty() && !name.starts_with('.') && !path.starts_with("__MACOSX")
}

fn explain(error: ZipError) -> UnpackError {
    match error {
        ZipError::UnsupportedArchive(_)
        | ZipError::CompressionMethodNotSupported(_)
        | ZipError::InvalidPassword => UnpackError::new(
            ProblemCode::NotCsv,
            format!(
                "The zip archive cannot be opened ({error}). Pack it with Deflate and no password"
            ),
        ),
        _ => UnpackError::damaged(FORMAT, error),
    }
}
