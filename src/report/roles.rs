//! role.csv and user_role.csv in ALM's newest header generation. Dropped back in, they change nothing.

use futures_util::TryStreamExt;
use sqlx::PgConnection;
use tokio::io::{AsyncWrite, AsyncWriteExt};

use super::Result;
use super::sheet::{BYTE_ORDER_MARK, Sheet};
use crate::feed::folder_cell;
use crate::model::{Entity, Role};
use crate::store;

pub async fn write_roles(tx: &mut PgConnection, mut output: impl AsyncWrite + Unpin) -> Result<()> {
    let roles = store::roles::all(tx).await?;
    let mut header = vec!["CustomRole", "Source"];
    header.extend(Entity::ALL.iter().map(|entity| entity.label()));
    header.extend([
        "Catalog Scope",
        "User Group Scope(Description)",
        "User Group Scope",
        "Description",
    ]);
    // ALM's report has no such column, so it appears only when it has something to say.
    if roles.iter().any(|role| !role.definition.active) {
        header.push("Role State");
    }
    output.write_all(BYTE_ORDER_MARK).await?;
    let mut sheet = Sheet::new(output);
    sheet.row(&header).await?;
    for role in &roles {
        sheet.row(&cells(role)[..header.len()]).await?;
    }
    Ok(sheet.finish().await?)
}

fn cells(Role { definition, source, .. }: &Role) -> Vec<String> {
    let mut cells = vec![definition.name.clone(), source.label().to_owned()];
    cells.extend(Entity::ALL.iter().map(|entity| match definition.permissions.on(*entity) {
        actions if *entity == Entity::ContentLibrary => folder_cell(actions, &definition.folders),
        actions => actions.to_string(),
    }));
    let user_scope = definition.user_scope.to_string();
    let state = if definition.active { "ACTIVE" } else { "INACTIVE" };
    cells.extend([
        definition.catalogs.to_string(),
        user_scope.clone(),
        user_scope,
        definition.description.clone(),
        state.to_owned(),
    ]);
    cells
}

pub async fn write_assignments(
    tx: &mut PgConnection,
    mut output: impl AsyncWrite + Unpin,
) -> Result<()> {
    output.write_all(BYTE_ORDER_MARK).await?;
    let mut sheet = Sheet::new(output);
    sheet.row(&["Id", "CustomRole", "Source"]).await?;
    let mut assignments = store::access::all_assignments(tx);
    while let Some((email, role, source)) = assignments.try_next().await? {
        sheet.row(&[&email, &role, source.label()]).await?;
    }
    Ok(sheet.finish().await?)
}
