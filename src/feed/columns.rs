//! The columns that each kind of file can have, and the headers by which they are recognised.

use crate::model::text::{compact, nearest};
use crate::model::{EntityDefinition, Field, FileKind, ScopeKind, Vocabulary};

/// What a column of a file holds, whatever its header says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    Name,
    FirstName,
    LastName,
    Email,
    /// The email column, where an employee id may stand in it. No header is recognised as this.
    EmailOrId,
    Manager,
    ManagerId,
    Field(Field),
    /// The day from which a row of a history holds.
    EffectiveDate,
    Groups,
    Role,
    State,
    Source,
    Description,
    AssignTo,
    ValidUntil,
    CatalogScope,
    UserScope,
    /// The entity at this place in the vocabulary.
    Entity(usize),
    Parent,
    CustomerId,
    /// A column that exports have for information, and that is not read.
    Ignored,
    /// A column that is never stored. See [`super::headers::redaction`].
    Redacted,
}

/// A column, its name in `[files.columns]`, and its headers joined by `|`, the standard one first.
type Spellings = (Column, &'static str, &'static str);

/// The headers of a column that is recognised only through `[files.columns]`. Without a mapping, a
/// header such as `Start Date` is an attribute.
const ONLY_WHEN_MAPPED: &str = "";

const EMAIL: &str =
    "email|employee email|email address|employee email address|email id|employee email id";

const USER: &[Spellings] = &[
    (Column::Name, "name", "name|employee name|full name|employee full name|姓名|名称"),
    (Column::Email, "email", EMAIL),
    (Column::Email, "email", "work email|user email|e-mail-adresse|电子邮件"),
    (
        Column::Manager,
        "manager",
        "manager|manager id email|manager email|manager email address|manager email id",
    ),
    (
        Column::Manager,
        "manager",
        "email of the employee manager|employee manager|employee manager email",
    ),
    (
        Column::Field(Field::Profile),
        "profile",
        "profile|employee designation|designation|employee profile",
    ),
    (
        Column::State,
        "user_registration_state",
        "User Registration State|registration state|user state",
    ),
    (Column::Field(Field::EmployeeId), "employee_id", ONLY_WHEN_MAPPED),
    (Column::FirstName, "first_name", ONLY_WHEN_MAPPED),
    (Column::LastName, "last_name", ONLY_WHEN_MAPPED),
    (Column::ManagerId, "manager_id", ONLY_WHEN_MAPPED),
    (Column::Field(Field::StartDate), "start_date", ONLY_WHEN_MAPPED),
    (Column::Field(Field::EndDate), "end_date", ONLY_WHEN_MAPPED),
    (Column::EffectiveDate, "effective_date", ONLY_WHEN_MAPPED),
    (Column::Role, "custom_role", "CustomRole"),
    (Column::Groups, "groups", "Group"),
    (Column::Field(Field::SelfRegistration), "self_registration", "self_registration"),
    (Column::Field(Field::ExtRegistration), "ext_registration", "ext_registration"),
];

const ROLE: &[Spellings] = &[
    (Column::Name, "name", "Name|CustomRole|role name|custom role name|名称"),
    (
        Column::CatalogScope,
        "catalog_scope",
        "Catalog Scope|catalog scope specifier|catalogue scope",
    ),
    (
        Column::CatalogScope,
        "catalog_scope",
        "Katalogbereich-Angabe|Katalogbereichsspezifizierer|Katalogbereich|目录范围说明符|目录范围",
    ),
    (
        Column::UserScope,
        "user_scope",
        "User Group Scope|user group|user group scope specifier|user scope",
    ),
    (
        Column::UserScope,
        "user_scope",
        "Bereichsangabe für Benutzergruppe|Benutzergruppe|Benutzergruppenbereich",
    ),
    (Column::UserScope, "user_scope", "用户组范围说明符|用户组范围"),
    (Column::Description, "description", "Description|Beschreibung|描述"),
    (Column::AssignTo, "assign_to", "Assign To"),
    (Column::State, "role_state", "Role State"),
    (Column::Source, "source", "Source"),
    (Column::Ignored, "", "user group scope description"),
];

const USER_ROLE: &[Spellings] = &[
    (Column::Email, "email", "Id|user id|user email"),
    (Column::Email, "employee_id", ONLY_WHEN_MAPPED),
    (Column::Email, "email", EMAIL),
    (Column::Role, "custom_role", "CustomRole|role|role name|custom role name"),
    (Column::ValidUntil, "valid_until", "Valid Until|Gültig bis"),
    (Column::State, "user_role_state", "User Role State"),
    (Column::Source, "source", "Source"),
];

const PARENT: Spellings = (Column::Parent, "parent_org_id", "ParentOrgId");

const ORG: &[Spellings] = &[
    PARENT,
    (Column::CustomerId, "org_customer_id", "OrgCustomerId"),
    (Column::Name, "org_title", "OrgTitle"),
];

const ORG_ROLE: &[Spellings] = &[
    PARENT,
    (Column::CustomerId, "role_customer_id", "RoleCustomerId"),
    (Column::Name, "role_title", "RoleTitle"),
];

/// Every kind of file. When a header fits two kinds equally well, the earlier one is chosen.
pub const KINDS: [FileKind; 5] =
    [FileKind::Role, FileKind::Org, FileKind::OrgRole, FileKind::User, FileKind::UserRole];

fn spellings(kind: FileKind) -> &'static [Spellings] {
    match kind {
        FileKind::User => USER,
        FileKind::Role => ROLE,
        FileKind::UserRole => USER_ROLE,
        FileKind::Org => ORG,
        FileKind::OrgRole => ORG_ROLE,
    }
}

/// The headers of an entity's column besides its label, joined by `|`.
fn entity_spellings(entity: &EntityDefinition) -> &'static str {
    match entity.name.as_str() {
        _ if entity.is_own() => "",
        "learning_plan" => "Lernplan|Lernpläne|学习计划",
        "account_summary_report" => {
            "Kontozusammenfassungsbericht|Kontoübersichtsbericht|帐户摘要报告|账户摘要报告"
        }
        "announcement" => "Ankündigung|Ankündigungen|公告",
        "badge" => "Abzeichen|徽章",
        "billing" => "Abrechnung|Rechnungsstellung|Fakturierung|帐单|账单|计费",
        "branding" => "品牌|品牌推广",
        "content_library" => "content libraries|Inhaltsbibliothek|内容库",
        "gamification" => "游戏|游戏化",
        "email_template" => "E-Mail-Vorlage|E-Mail-Vorlagen|电子邮件模板",
        "lti_integration" => "LTI 集成",
        "setting" => "Einstellung|Einstellungen|设置",
        "skill" => "Kenntnisse|Qualifikation|Qualifikationen|技能",
        "user" => {
            "user|internal external user|Benutzer|Interne/externe Benutzer|用户|内部/外部用户"
        }
        "user_group" => "Benutzergruppen|用户组",
        "advanced_user" => "advanced user|Erweiterte Benutzer|高级用户",
        "catalog" => "catalogue|Katalog|Kataloge|目录",
        "report" => "Bericht|Berichte|报告|举报",
        "tag" => "标签|标记",
        "course" => "Kurs|Kurse|课程",
        "learning_program" => {
            "learning path|learning programme|Lernprogramm|Lernprogramme|Lernpfad|Lernpfade|学习程序|学习项目|学习路径"
        }
        "certification" => "Zertifizierung|Zertifizierungen|认证",
        "job_aid" => "Arbeitshilfe|Arbeitshilfen|工作辅助",
        _ => "",
    }
}

/// The headers of one kind of file, ready for matching.
pub struct KnownHeaders {
    headers: Vec<KnownHeader>,
    vocabulary: Vocabulary,
}

struct KnownHeader {
    column: Column,
    header: String,
    /// The words of the header, without case and punctuation.
    words: Vec<String>,
}

impl KnownHeaders {
    pub fn of(kind: FileKind, vocabulary: &Vocabulary) -> Self {
        // Entities come first, so that "User Groups" is not taken for a plural of the scope "User Group".
        let entities = if kind == FileKind::Role { vocabulary.entities() } else { &[] };
        let entities = entities.iter().enumerate().flat_map(|(index, entity)| {
            [entity.label.as_str(), entity_spellings(entity)]
                .map(|headers| (Column::Entity(index), headers))
        });
        let others = spellings(kind).iter().map(|(column, _, headers)| (*column, *headers));
        let mut known = Vec::new();
        for (column, headers) in entities.chain(others) {
            known.extend(headers.split_terminator('|').map(|header| KnownHeader {
                column,
                header: header.to_owned(),
                words: header.split(' ').map(compact).collect(),
            }));
        }
        Self { headers: known, vocabulary: vocabulary.clone() }
    }

    pub fn of_users() -> Self {
        Self::of(FileKind::User, &Vocabulary::default())
    }

    /// Refuses an own entity whose column could be taken for another one, or the other way round.
    pub fn check_entities(vocabulary: &Vocabulary) -> Result<(), String> {
        let Self { headers, .. } = Self::of(FileKind::Role, vocabulary);
        for own in &headers {
            let Column::Entity(index) = own.column else { continue };
            let entity = &vocabulary.entities()[index];
            let is_alike = |other: &&KnownHeader| {
                other.column != own.column
                    && (spells(&compact(&own.header), &other.words)
                        || spells(&compact(&other.header), &own.words))
            };
            if entity.is_own()
                && let Some(other) = headers.iter().find(is_alike)
            {
                return Err(format!(
                    "access.entities.{}: in role.csv, the column of this entity would be confused \
                     with the column \"{}\". Choose another name",
                    entity.name, other.header
                ));
            }
        }
        Ok(())
    }

    /// The column that this header stands for, if it is a known one.
    pub fn recognise(&self, header: &str) -> Option<Column> {
        if header.len() > 100 {
            return None;
        }
        let header = compact(header);
        self.headers.iter().find(|known| spells(&header, &known.words)).map(|known| known.column)
    }

    /// The header that the docs give for this column.
    pub fn standard_header(&self, column: Column) -> &str {
        self.headers.iter().find(|known| known.column == column).map_or("", |known| &known.header)
    }

    /// The known header that this one may misspell, among the columns that are still absent.
    pub fn nearest(&self, header: &str, is_absent: impl Fn(Column) -> bool) -> Option<&str> {
        nearest(
            header,
            self.headers
                .iter()
                .filter(|known| is_absent(known.column))
                .map(|known| known.header.as_str()),
        )
    }
}

/// Whether `header` is these words run together, each with or without a plural or possessive s.
fn spells(header: &str, words: &[String]) -> bool {
    let Some((word, later_words)) = words.split_first() else {
        return header.is_empty();
    };
    header.strip_prefix(word.as_str()).is_some_and(|rest| {
        ["", "s", "es"]
            .iter()
            .filter_map(|ending| rest.strip_prefix(ending))
            .any(|rest| spells(rest, later_words))
    })
}

/// The columns without which a row means nothing.
pub fn required(kind: FileKind) -> &'static [Column] {
    match kind {
        FileKind::User => &[Column::Name, Column::Email],
        FileKind::Role => &[Column::Name, Column::CatalogScope, Column::UserScope],
        FileKind::UserRole => &[Column::Email, Column::Role],
        FileKind::Org | FileKind::OrgRole => &[Column::Parent, Column::CustomerId, Column::Name],
    }
}

/// Those of the [`required`] columns that this vocabulary needs. A role needs no scope that its
/// entities do not use.
pub fn required_with(kind: FileKind, vocabulary: &Vocabulary) -> Vec<Column> {
    let is_needed = |column: &Column| match column {
        Column::CatalogScope => vocabulary.requires_scope(ScopeKind::Catalog),
        Column::UserScope => vocabulary.requires_scope(ScopeKind::User),
        _ => true,
    };
    required(kind).iter().copied().filter(is_needed).collect()
}

/// The column of this kind of file that a key of `[files.columns]` stands for.
pub fn mapped(kind: FileKind, known_headers: &KnownHeaders, standard: &str) -> Option<Column> {
    if let Some((column, ..)) = spellings(kind).iter().find(|(_, field, _)| *field == standard) {
        Some(*column)
    } else if kind == FileKind::User && standard == "state" {
        Some(Column::State)
    } else if kind == FileKind::Role
        && let Some(index) = known_headers
            .vocabulary
            .entities()
            .iter()
            .position(|entity| compact(entity.name.as_str()) == compact(standard))
    {
        Some(Column::Entity(index))
    } else {
        known_headers.recognise(standard)
    }
}

/// The keys that `[files.columns]` documents.
pub fn field_names(vocabulary: &Vocabulary) -> Vec<&str> {
    let mut names: Vec<&str> =
        KINDS.into_iter().flat_map(spellings).map(|(_, field, _)| *field).collect();
    names.extend(vocabulary.entities().iter().map(|entity| entity.name.as_str()));
    names.retain(|name| !name.is_empty());
    names
}

pub fn is_field_name(text: &str) -> bool {
    field_names(&Vocabulary::default()).contains(&text)
}

/// Whether this key of `[files.columns]` is of a column that no header is recognised as.
pub fn acts_only_when_mapped(field: &str) -> bool {
    USER.iter().any(|(_, name, headers)| *name == field && *headers == ONLY_WHEN_MAPPED)
}

/// Whether any kind of file has a column with this key or header, under the default vocabulary.
pub fn is_known_anywhere(standard: &str) -> bool {
    home_of(standard, &Vocabulary::default()).is_some()
}

/// The first kind of file that has this column.
pub fn home_of(standard: &str, vocabulary: &Vocabulary) -> Option<FileKind> {
    let has_column =
        |kind: &FileKind| mapped(*kind, &KnownHeaders::of(*kind, vocabulary), standard).is_some();
    FileKind::ALL.iter().copied().find(has_column)
}
