//! Reads role files.

use std::str::FromStr;

use foldhash::HashMap;

use super::messages::contradiction;
use crate::feed::columns::Column;
use crate::feed::error::FileError;
use crate::feed::malformed::recovery::Recovery;
use crate::feed::syntax::row::Row;
use crate::feed::table::Table;
use crate::feed::values::{cells, permissions};
use crate::model::text::{quoted, same};
use crate::model::{
    CatalogScope, Effect, FoldedSymbol, FolderScope, FullScopeFeatures, Label, Permissions,
    ProblemCode, Problems, RejectedSubject, Rejection, RoleDefinition, RowLocation, Rule,
    ScopeKind, Symbol, UserScope, Wanted, WantedRole,
};

/// A role's state, from the least to the most drastic.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Active,
    Inactive,
    Deleted,
}

const STATES: [(&str, State); 3] =
    [("ACTIVE", State::Active), ("INACTIVE", State::Inactive), ("DELETED", State::Deleted)];

/// Reads the role files of a drop. One reader spans them all, so that duplicates are found across a
/// split drop.
pub struct Reader<'p> {
    full_scope: &'p FullScopeFeatures,
    /// For each name whose rows disagree, one row that is rejected or differs from the first.
    conflicts: HashMap<FoldedSymbol, RowLocation>,
    /// For each such name, the least that its rows say.
    states: HashMap<FoldedSymbol, (Symbol, State)>,
}

impl<'p> Reader<'p> {
    pub fn new(full_scope: &'p FullScopeFeatures) -> Self {
        Self { full_scope, conflicts: HashMap::default(), states: HashMap::default() }
    }

    fn note_state(&mut self, key: FoldedSymbol, name: Symbol, state: State) {
        let (_, least) = self.states.entry(key).or_insert((name, state));
        *least = state.min(*least);
    }

    pub fn read(&mut self, table: &mut Table<'_>, wanted: &mut Wanted) -> Result<(), FileError> {
        let [name_at, state_at, source_at] = [Column::Name, Column::State, Column::Source]
            .map(|column| table.header.position(column));
        let mut row = Row::default();
        while table.next(&mut row)? {
            if cells::is_not_from_csv(row.cell(source_at)) {
                continue;
            }
            let name = table.parse(&row, name_at, ProblemCode::BadName, |cell| {
                Label::check(cell).map(|()| cell)
            });
            let state = table
                .parse(&row, state_at, ProblemCode::BadState, |cell| cells::state(cell, &STATES));
            let mut definition = (state != Some(State::Deleted)).then(|| {
                self.definition(
                    table,
                    &row,
                    name.unwrap_or_default(),
                    state == Some(State::Active),
                    wanted.has_ids,
                )
            });
            let location = table.location();
            if let Some(name) = name
                && !table.is_rejected()
            {
                let name = wanted.role_names.intern(name);
                for manager in definition.iter_mut().flat_map(RoleDefinition::managers_mut) {
                    wanted.ids.intern_exactly(manager);
                }
                wanted.roles.push(WantedRole {
                    name,
                    definition,
                    location,
                    last_file: location.file,
                });
                continue;
            }
            let state = |cell: &str| cells::state(cell, &STATES).ok();
            let Recovery { candidate_keys, ended_key, end_state } =
                table.recover(&row, [Column::Name], |cell| Some(state(cell)? != State::Active));
            for name in candidate_keys {
                let said = if ended_key.as_ref() == Some(&name) { state(&end_state) } else { None };
                let name = wanted.role_names.intern(&name[0]);
                let key = wanted.role_names.key(name);
                self.conflicts.entry(key).or_insert(location);
                self.note_state(key, name, said.unwrap_or(State::Active));
            }
        }
        Ok(())
    }

    /// Parses a row's definition, and reports every bad cell. The result means nothing if the row
    /// is then rejected.
    fn definition(
        &self,
        table: &mut Table<'_>,
        row: &Row,
        name: &str,
        active: bool,
        has_ids: bool,
    ) -> RoleDefinition {
        let [description_at, catalogs_at, users_at] =
            [Column::Description, Column::CatalogScope, Column::UserScope]
                .map(|column| table.header.position(column));
        let rule_at =
            table.header.position(Column::AssignTo).filter(|at| !row.cell(Some(*at)).is_empty());
        let user_scope = if has_ids { UserScope::parse_with_ids } else { UserScope::from_str };
        let (permissions, folders) = grants(table, row);
        let header = table.header;
        let vocabulary = &header.vocabulary;
        // A scope that the row does not need may be left out, and then reaches nothing.
        let is_stated = |scope: ScopeKind, position: Option<usize>| {
            !row.cell(position).is_empty() || vocabulary.row_requires_scope(&permissions, scope)
        };
        let mut catalogs = None;
        if is_stated(ScopeKind::Catalog, catalogs_at) {
            catalogs = table.parse(row, catalogs_at, ProblemCode::BadCatalogScope, |cell| {
                permissions::catalog_scope(cell, vocabulary)
            });
        }
        let mut users = None;
        if is_stated(ScopeKind::User, users_at) {
            users = table.parse(row, users_at, ProblemCode::BadUserScope, user_scope);
        }
        let mut role = RoleDefinition {
            name: name.to_owned(),
            description: row.cell(description_at).to_owned(),
            permissions,
            catalogs: catalogs.unwrap_or_default(),
            user_scope: users.unwrap_or_default(),
            assign_to: rule_at.and_then(|_| {
                table
                    .parse(row, rule_at, ProblemCode::BadRule, |cell| Rule::parse(cell, user_scope))
            }),
            folders,
            active,
        };
        if table.is_rejected() {
            return role;
        }
        if let CatalogScope::Only(catalogs) = &role.catalogs {
            for name in
                catalogs.keys().filter(|name| permissions::looks_like_a_level(name, vocabulary))
            {
                table.warn(ProblemCode::DoubtfulCatalog, catalogs_at, name, || {
                    format!(
                        "{} is read as one catalog's name. {}",
                        quoted(name),
                        permissions::describe_levels(vocabulary)
                    )
                });
            }
        }
        let narrower_at = if role.catalogs == CatalogScope::All { users_at } else { catalogs_at };
        let features: Vec<String> = self
            .full_scope
            .widen_csv_role(&mut role, vocabulary)
            .iter()
            .map(|entity| format!("{} ({})", entity.name, entity.label))
            .collect();
        if !features.is_empty() {
            table.warn(ProblemCode::FullScope, narrower_at, row.cell(narrower_at), || {
                format!(
                    "{} reaches all catalogs and all users, because FULL on {} cannot be limited to a \
                     scope. Grant less than FULL there to keep {}.",
                    quoted(name),
                    features.join(", "),
                    quoted(row.cell(narrower_at)),
                )
            });
        }
        role
    }

    /// Collapses identical rows and rejects contradicting ones.
    pub fn finish(mut self, wanted: &mut Wanted, problems: &mut Problems) {
        let rows = std::mem::take(&mut wanted.roles);
        let mut firsts: HashMap<FoldedSymbol, (&WantedRole, u32)> = HashMap::default();
        for row in &rows {
            let key = wanted.role_names.key(row.name);
            let (first, last_file) = firsts.entry(key).or_insert((row, row.location.file));
            *last_file = row.location.file;
            if !agree(first, row) {
                self.conflicts.entry(key).or_insert(row.location);
            }
        }
        // For each row that is kept, the last file that states it.
        let mut last_files = vec![None; rows.len()];
        for (position, row) in rows.iter().enumerate() {
            let key = wanted.role_names.key(row.name);
            let (first, last_file) = firsts[&key];
            if let Some(conflict) = self.conflicts.get(&key) {
                let name = wanted.role_names.spelling(row.name);
                let other = if *conflict == row.location { first.location } else { *conflict };
                problems.reject(
                    ProblemCode::Contradiction,
                    wanted.name_cell(row.location),
                    name,
                    || contradiction(&quoted(name), &wanted.locate(other)),
                );
                let state = match &row.definition {
                    None => State::Deleted,
                    Some(role) if role.active => State::Active,
                    Some(_) => State::Inactive,
                };
                self.note_state(key, row.name, state);
            } else if first.location == row.location {
                last_files[position] = Some(last_file);
            }
        }
        for (row, last_file) in rows.into_iter().zip(last_files) {
            if let Some(last_file) = last_file {
                wanted.roles.push(WantedRole { last_file, ..row });
            }
        }
        let mut rejected: Vec<_> = self.states.into_iter().collect();
        rejected.sort_by_key(|(key, _)| *key);
        for (key, (name, state)) in rejected {
            let location = self.conflicts[&key];
            let effect = match state {
                State::Active => Effect::Keep,
                State::Inactive => Effect::Deactivate,
                State::Deleted => Effect::Remove,
            };
            wanted.reject(Rejection { subject: RejectedSubject::Role { name }, effect, location });
        }
    }
}

fn agree(a: &WantedRole, b: &WantedRole) -> bool {
    let text = |role: &WantedRole| format!("{:?}", role.definition);
    a.definition == b.definition || same(&text(a), &text(b))
}

/// Parses the cells of all the entity columns.
fn grants(table: &mut Table<'_>, row: &Row) -> (Permissions, FolderScope) {
    let mut folders = FolderScope::All;
    let header = table.header;
    let mut grant = |position: usize| {
        let entity = header.entity(position)?;
        let position = Some(position);
        if cells::parts(row.cell(position)).next().is_none() {
            table.warn(ProblemCode::EmptyPermission, position, "", || {
                "The cell is empty and is read as NONE. Write NONE to say so.".to_owned()
            });
            return None;
        }
        let actions = if entity.has_folders {
            let (actions, named) =
                table.parse(row, position, ProblemCode::BadPermission, |cell| {
                    permissions::actions_and_folders(cell, entity)
                })?;
            folders = named;
            actions
        } else {
            table.parse(row, position, ProblemCode::BadPermission, |cell| {
                permissions::actions(cell, entity)
            })?
        };
        Some((entity.name.clone(), actions))
    };
    let permissions = (0..header.width()).filter_map(&mut grant).collect();
    (permissions, folders)
}
