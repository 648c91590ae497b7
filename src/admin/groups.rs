//! Named user groups and their members.

use serde_json::json;
use sqlx::PgConnection;

use super::delegation::{self, needs_administrator};
use super::{Admin, AdminError, Result, users};
use crate::model::text::{quoted, same};
use crate::model::{Event, Label, Named, Source, Subject, User, UserId, UserScope};
use crate::store::Window;
use crate::store::delegates::{DelegatedRight, Reach};
use crate::store::groups::{self, Group, GroupId};
use crate::store::roles::{self, RoleFilter, RoleSummary};

/// The group with this id. Only its members within reach are counted.
pub async fn find(tx: &mut PgConnection, reach: Reach, id: GroupId) -> Result<Group> {
    groups::get(tx, reach, id).await?.ok_or_else(|| AdminError::missing("group", id))
}

/// The roles whose user scope is the group of this name.
pub async fn roles_scoped_to(tx: &mut PgConnection, name: &str) -> Result<Vec<RoleSummary>> {
    let filter = RoleFilter { group: Some(name.to_owned()), ..RoleFilter::default() };
    Ok(roles::list(tx, &filter, &Window::largest()).await?.items)
}

/// Checks the name of a new group. A role's user scope must be able to name the group, and mean
/// nothing else by that.
fn check_name(name: &str) -> std::result::Result<(), String> {
    Label::check(name)?;
    let is_built_in = [UserScope::ALL_LEARNERS, UserScope::ALL_MANAGERS]
        .iter()
        .any(|built_in| same(built_in, name));
    match name.parse() {
        Ok(UserScope::Group(_)) if !is_built_in => Ok(()),
        _ if name.contains(['=', '|']) => {
            Err("A group's name cannot hold \"=\" or \"|\". Remove it.".to_owned())
        }
        _ => Err(format!(
            "{} already has a meaning as a user scope. Choose another name.",
            quoted(name)
        )),
    }
}

impl Admin {
    pub async fn create_group(&self, name: &str) -> Result<Group> {
        let name = name.trim();
        check_name(name).map_err(|message| AdminError::field("name", message))?;
        let mut tx = self.begin_with_right(DelegatedRight::CreateGroups).await?;
        // A group called All Users would take that scope's meaning away from every role that has it.
        if self.reach != Reach::Everyone
            && (same(name, UserScope::ALL_USERS)
                || !roles_scoped_to(&mut tx, name).await?.is_empty())
        {
            let message = "This name already has a meaning for roles. Choose another name.";
            return Err(AdminError::field("name", message));
        }
        let group = groups::insert(&mut tx, name).await?.ok_or_else(|| {
            AdminError::field(
                "name",
                format!("A group named {} exists. Choose another name.", quoted(name)),
            )
        })?;
        let event = Event::object(Source::Ui, Subject::Group, name, None, Some(&json!({})));
        self.commit(tx, vec![event]).await.map(|()| group)
    }

    /// The group with this id, if the caller may delete it. A delegate may only if that changes
    /// nothing for anyone whom they could not remove from it.
    pub async fn find_deletable(&self, tx: &mut PgConnection, id: GroupId) -> Result<Group> {
        let group = find(tx, self.reach, id).await?;
        if self.reach == Reach::Everyone {
            return Ok(group);
        }
        let members = groups::member_ids(tx, id).await?;
        if members.len() as i64 != group.member_count
            || !roles_scoped_to(tx, &group.name).await?.is_empty()
        {
            return Err(needs_administrator(
                "This group is in use beyond the people whom you look after.",
            ));
        }
        self.check_targets(tx, &members).await?;
        Ok(group)
    }

    pub async fn delete_group(&self, id: GroupId) -> Result<Group> {
        let mut tx = self.begin_with_right(DelegatedRight::DeleteGroups).await?;
        let group = self.find_deletable(&mut tx, id).await?;
        groups::delete(&mut tx, id).await?;
        let before = json!({"members": group.member_count});
        let event = Event::object(Source::Ui, Subject::Group, &group.name, Some(&before), None);
        self.commit(tx, vec![event]).await.map(|()| group)
    }

    pub async fn set_member(&self, id: GroupId, user_id: UserId, is_member: bool) -> Result<User> {
        let mut tx = self.begin_with_right(DelegatedRight::EditGroups).await?;
        // Only the name is used, so the members need not be counted within reach.
        let name = find(&mut tx, Reach::Everyone, id).await?.name;
        let user = users::find_within(&mut tx, self.reach, user_id).await?;
        self.check_targets(&mut tx, &[user_id]).await?;
        let has_changed = if is_member {
            groups::add_member(&mut tx, self.reach, id, user_id).await?
        } else {
            groups::remove_member(&mut tx, id, user_id).await?
        };
        if has_changed {
            if is_member {
                self.check_may_fill(&mut tx, &name).await?;
            }
            let event =
                Event::membership(Source::Ui, &name, Named::new(user_id, &user.email), is_member);
            self.commit(tx, vec![event]).await?;
        }
        Ok(user)
    }

    /// Puts a delegate's new user into the UI group that is the delegate's scope, if there is one.
    /// Nothing else could bring the user into that scope.
    pub(super) async fn join_delegates_group(
        &self,
        tx: &mut PgConnection,
        user_id: UserId,
        user: &User,
    ) -> Result<Option<Event>> {
        let Some(delegate) = self.reach.delegate() else { return Ok(None) };
        let UserScope::Group(name) = delegation::scope_of(tx, delegate).await? else {
            return Ok(None);
        };
        let Some(id) = groups::id_of(tx, &name).await? else { return Ok(None) };
        groups::add_member(tx, self.reach, id, user_id).await?;
        let name = find(tx, Reach::Everyone, id).await?.name;
        Ok(Some(Event::membership(Source::Ui, &name, Named::new(user_id, &user.email), true)))
    }
}
