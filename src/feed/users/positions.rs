//! Where a user file has its columns.

use crate::feed::columns::{Column, Vocabulary};
use crate::feed::rows::Row;
use crate::feed::table::Table;
use crate::model::{Attributes, Detail, Field, FileKind, UserDetails};

pub struct Positions {
    pub name: Option<usize>,
    pub email: Option<usize>,
    pub manager: Option<usize>,
    pub fields: [Option<usize>; Field::COUNT],
    pub groups: Option<usize>,
    pub roles: Option<usize>,
    pub state: Option<usize>,
    pub attributes: Vec<(String, usize)>,
}

impl Positions {
    pub fn of(table: &Table<'_>) -> Self {
        let at = |column| table.header.position(column);
        let mut attributes: Vec<_> =
            table.header.others().map(|(at, title)| (title.to_owned(), at)).collect();
        attributes.sort_by(|a, b| Attributes::order(&a.0).cmp(&Attributes::order(&b.0)));
        Self {
            name: at(Column::Name),
            email: at(Column::Email),
            manager: at(Column::Manager),
            fields: Field::ALL.map(|field| at(Column::Field(field))),
            groups: at(Column::Groups),
            roles: at(Column::Role),
            state: at(Column::State),
            attributes,
        }
    }

    /// The details that the file has a column for.
    pub fn details(&self) -> Vec<(Detail, usize)> {
        let fields = Field::ALL.map(Detail::Field).into_iter().zip(self.fields);
        let standard = [(Detail::Manager, self.manager), (Detail::Groups, self.groups)];
        let attributes =
            self.attributes.iter().map(|(name, at)| (Detail::Attribute(name.clone()), *at));
        standard
            .into_iter()
            .chain(fields)
            .filter_map(|(it, at)| Some((it, at?)))
            .chain(attributes)
            .collect()
    }
}

/// A manager that is no email is dropped, and so is not had.
pub fn has((detail, at): &(Detail, usize), row: &Row, details: &UserDetails<'_>) -> bool {
    match detail {
        Detail::Manager => !details.manager.is_empty(),
        _ => !row.cell(Some(*at)).is_empty(),
    }
}

/// What the headers would state, had the config not given them another use.
pub fn mapped_away(table: &Table<'_>) -> Vec<Detail> {
    let vocabulary = Vocabulary::of(FileKind::User);
    let detail = |(title, column): &(String, Option<Column>)| match vocabulary.recognise(title) {
        natural if natural == *column => None,
        None => Some(Detail::Attribute(title.clone())),
        Some(Column::Manager) => Some(Detail::Manager),
        Some(Column::Groups) => Some(Detail::Groups),
        Some(Column::Field(field)) => Some(Detail::Field(field)),
        Some(_) => None,
    };
    table.header.columns.iter().filter_map(detail).collect()
}
