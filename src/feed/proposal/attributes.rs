//! Which of the remaining columns to keep. Only a header that is known to be harmless is.

use super::draft::{Draft, titles};
use super::survey::Values;
use crate::feed::columns::Column;
use crate::feed::readers::users::groups::GroupCells;
use crate::feed::settings::states::is_standard_end;
use crate::feed::values::profile::WordProfile;
use crate::model::lexicon::Meaning;
use crate::model::text::same;

pub fn propose(draft: &mut Draft<'_>) {
    propose_group_separator(draft);
    let is_read = |column: &Values| {
        matches!(column.standard, Some(Column::Groups | Column::Role | Column::Field(_)))
    };
    let is_secret = |column: &Values| {
        column.meaning.is_some_and(|meaning| {
            meaning == Meaning::Password || meaning.sensitive_content().is_some()
        })
    };
    let mut harmless = draft.meaning(Meaning::Harmless);
    harmless.sort_by_key(|column| draft.all().iter().position(|other| other.title == column.title));
    // Two attributes of one name would refuse the file.
    harmless.retain(|column| {
        draft.all().iter().filter(|other| same(&other.title, &column.title)).count() == 1
    });
    // To list a column ends the warnings about it.
    harmless.retain(|column| !may_tell_of_leavers(column));
    let kept = Vec::from_iter(harmless.iter().map(|column| &*column.title));
    draft.files.list("attributes", &kept, "no other column is stored; role scopes can use these");

    let rest =
        |column: &Values| !is_read(column) && !is_secret(column) && !kept.contains(&&*column.title);
    for (columns, what) in [
        (draft.free(is_read), "Read by their standard header"),
        (draft.free(is_secret), "Left out as sensitive"),
        (draft.free(rest), "Left out, unless you add them to attributes"),
    ] {
        if !columns.is_empty() {
            draft.files.note(&format!("{what}: {}.", titles(&columns)));
        }
    }
}

fn may_tell_of_leavers(column: &Values) -> bool {
    let mut words = WordProfile::default();
    column.cells().for_each(|cell| words.add(cell, 0));
    words.leaver().is_some() || column.filled().any(is_standard_end)
}

fn propose_group_separator(draft: &mut Draft<'_>) {
    let mut cells = GroupCells::default();
    for column in draft.free(|column| column.standard == Some(Column::Groups)) {
        column.cells().for_each(|cell| cells.add(cell, 0));
    }
    if let Some(list) = cells.lists().first() {
        draft.files.set(
            "group_separator",
            &list.separator.to_string(),
            "check: some cells look like lists of groups",
        );
    }
}
