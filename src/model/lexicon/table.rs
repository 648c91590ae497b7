//! What HR systems, directories and databases call their columns and states.
//!
//! Spellings are joined by `|`, and match whole, ignoring case, spaces and punctuation. Within one
//! meaning, the earlier header is the better choice.

use super::{Meaning, Meaning::*, Standing, Standing::*};

#[rustfmt::skip]
pub const HEADERS: &[(Meaning, &str)] = &[
    (Email, "work email|primary work email|email primary work|work email address|work contact work email|\
        email work|business email|business email address|company email|corporate email|official email|\
        geschäftliche e-mail|e-mail geschäftlich|e-mail dienstlich|dienstliche e-mail|firmen e-mail|\
        geschäftliche e-mail-adresse|dienstliche e-mail-adresse|primary email|primary email address|\
        primary smtp address|email|email address|mail|e-mail-adresse|employee email|user email|email id|\
        email addr|mail address|best email|courriel|adresse e-mail|correo electrónico"),
    (Login, "user principal name|upn|username|login|login id|login name|sam account name|benutzername|anmeldename"),
    (PrivateEmail, "personal email|personal email address|home email|email home|email primary home|private email|\
        personal contact personal email|email private|email personal|recovery email|second email|secondary email|\
        home secondary email|work secondary email|alternate email|alternate email address|authentication email|\
        other mails|private e-mail-adresse|e-mail privat|persönliche e-mail"),

    (Name, "full name|employee name|employee full name|preferred full name|full name 1|display name|name display|\
        vollständiger name|anzeigename|name|worker name|worker|legal name|full legal name|payroll name|\
        associate name|person name|employee|emp name|mitarbeitername|mitarbeiter|cn|nom complet"),
    (FirstName, "first name|given name|legal first name|legal name first name|forename|forenames|employee first name|\
        first|fname|vorname|preferred first name|preferred name first name|rufname|prénom|voornaam"),
    (LastName, "last name|surname|family name|legal last name|legal name last name|employee last name|last|lname|sn|\
        nachname|familienname|zuname|preferred last name|preferred name last name|nom de famille|nom|achternaam"),

    (EmployeeId, "employee id|employee number|employee no|employee num|employee nr|employee code|emp id|emplid|emp no|\
        emp number|emp code|ee id|worker id|worker number|associate id|person number|person id external|person id|\
        personnel number|personnel no|pernr|staff id|staff number|staff no|personalnummer|personalnr|pers nr|\
        pers nummer|mitarbeiternummer|mitarbeiternr|mitarbeiter id|matricule|sourced id|user id|users sys id|\
        object id|object guid|id number|external id|payroll id|payroll number|file number|benutzer id|id"),
    (Manager, "manager email|manager work email|manager email address|manager mail|supervisor email|\
        reports to email|line manager email|reporting manager email|e-mail vorgesetzter|vorgesetzter e-mail|\
        manager employee id|manager employee number|manager id|supervisor id|supervisor employee id|\
        supervisor employee number|supervisor eid|reports to associate id|reports to id|manager person number|\
        manager number|manager user id|manager upn|mgr id|mgr|personalnummer vorgesetzter|vorgesetzter id|\
        manager|line manager|supervisor|reports to|vorgesetzter|vorgesetzte|vorgesetzte r|führungskraft"),

    (State, "user registration state|registration state|user state|employee status|worker status|position status|\
        hr status|empl status|emp status|status|account status|user status|employment status|\
        employment history status|assignment status|assignment status type|employee status code|status code|\
        employment state|mitarbeiterstatus|beschäftigungsstatus|personalstatus|statut"),
    (StateOrRegion, "state"),
    (ActiveFlag, "active|is active|active status|active flag|currently active|enabled|is enabled|account enabled|\
        enabled user|user active|employed|aktiv|ist aktiv|aktiviert|konto aktiviert"),
    (GoneFlag, "terminated|is terminated|suspended|is suspended|disabled|is disabled|account disabled|inactive|\
        is inactive|deactivated|deleted|is deleted|archived|blocked|block credential|block sign in|sign in blocked|\
        has left|leaver|gesperrt|deaktiviert|inaktiv|ausgeschieden|ausgetreten|gelöscht"),
    (AccountControl, "user account control"),

    (StartDate, "most recent hire date|last hire date|hire rehire date|hire date|date of hire|date hired|hired|hire dt|\
        employment start date|start date|date of joining|joining date|join date|joined|first day|entry date|\
        eintrittsdatum|eintritt|eintritt am|anstelldatum|einstellungsdatum|startdatum|employee hire date|\
        original hire date|contract start date|vertragsbeginn|ersteintritt|valid from|date d'entrée"),
    (EndDate, "termination date|date of termination|date terminated|term date|termination dt|employment end date|\
        actual termination date|company exit date|exit date|leaving date|date of leaving|date left|leave date|\
        separation date|last working day|last day of work|last day worked|last date worked|last day|end date|left|\
        austrittsdatum|austritt|austritt am|letzter arbeitstag|beschäftigungsende|enddatum|employee leave date time|\
        contract end date|vertragsende|account expiration date|valid to|valid until|date de sortie"),

    (Harmless, "department|department name|department code|department id|dept|dept id|home department description|\
        home department code|team|division|business unit|org unit|org unit path|organizational unit|\
        organisational unit|organization|organisation|supervisory organization|company|company name|legal entity|\
        institution|subsidiary|cost center|cost centre|cost center name|cost center code|function|\
        job title|title|business title|employee title|job title description|position|position title|job|job name|\
        job code|job id|job profile|job family|job level|management level|role|\
        location|location name|location description|work location|office|office location|\
        physical delivery office name|site|branch|building|building id|region|country|country code|usage location|\
        employee type|worker type|employment type|user type|time type|worker category description|\
        language|preferred language|lang|locale|default locale|time zone|\
        abteilung|bereich|geschäftsbereich|organisationseinheit|firma|gesellschaft|unternehmen|kostenstelle|\
        funktion|stelle|stellenbezeichnung|berufsbezeichnung|tätigkeit|standort|büro|niederlassung|werk|land|\
        beschäftigungsart|mitarbeitergruppe|sprache"),

    (Password, "password|passwords|passwd|pwd|pw|passphrase|passcode|user password|login password|account password|\
        initial password|temporary password|temp password|new password|old password|current password|\
        default password|one time password|plain password|plaintext password|confirm password|\
        password confirmation|password hash|hashed password|encrypted password|crypted password|password digest|\
        password salt|ssha password|unicode pwd|password profile|secret|client secret|\
        passwort|kennwort|initialpasswort|initialkennwort|startpasswort|startkennwort|mot de passe|contraseña|\
        senha|wachtwoord|密码"),
    (NationalId, "ssn|sin|nin|nino|social security|social security number|social security no|social insurance number|\
        national id|national id number|national identifier|national insurance number|national insurance no|ni number|\
        tax id|tax id ssn|tax number|tax file number|passport|passport number|passport no|\
        sozialversicherungsnummer|sv nummer|sv nr|rentenversicherungsnummer|steuer id|steuernummer|\
        steueridentifikationsnummer|ausweisnummer|ahv nummer"),
    (BirthDate, "date of birth|birth date|birthday|dob|born|geburtsdatum|geburtstag|date de naissance"),
    (Pay, "salary|annual salary|base salary|monthly salary|gross salary|pay|base pay|total base pay|annual pay|pay rate|\
        hourly rate|regular pay rate amount|wage|wages|compensation|total compensation|bonus|bonus amount|\
        commission|commission pct|gehalt|jahresgehalt|monatsgehalt|grundgehalt|festgehalt|bruttogehalt|lohn|\
        stundenlohn|entgelt|vergütung"),
    (Bank, "iban|bic|swift|swift code|bank|bank name|bank account|bank account number|bank details|account number|\
        routing number|sort code|kontonummer|bankverbindung|bankleitzahl|blz"),
];

/// These tell wherever they stand in a header that is not known as a whole.
#[rustfmt::skip]
pub const HEADER_PARTS: &[(Meaning, &str)] = &[
    (NationalId, "social security|national id|national insurance|passport|sozialversicherung"),
    (BirthDate, "birth date|date of birth|geburtsdatum"),
    (Pay, "salary|base pay|pay rate|hourly rate|gehalt"),
    (Bank, "bank account|routing number|bankverbindung"),
];

#[rustfmt::skip]
pub const STATES: &[(Standing, &str)] = &[
    (Active, "active|enabled|employed|aktiv|aktiviert|beschäftigt"),
    (Gone, "deleted|inactive|suspended|terminated|disabled|retired|deactivated|deprovisioned|deceased|resigned|\
        dismissed|discharged|separated|withdrawn|archived|removed|offboarded|exited|left|leaver|former|\
        former employee|ex employee|not active|to be deleted|\
        inaktiv|ausgeschieden|ausgetreten|deaktiviert|gesperrt|gelöscht|archiviert|verstorben|pensioniert"),
    (LikelyActive, "a|act|current|hired|working|full time|part time|contractor|intern|probation|notice|notice period|\
        member|admin|owner|primary owner|provisioned|recovery|locked out|password expired|active payroll eligible|\
        vollzeit|teilzeit|probezeit|gekündigt|actif|activo"),
    (OnLeave, "l|p|leave|on leave|loa|leave of absence|paid leave|unpaid leave|parental leave|maternity leave|\
        sabbatical|furlough|auszeit|beurlaubt|elternzeit|mutterschutz|ruhend"),
    (NotYet, "onboarding|pre hire|pre start|future|future hire|pending|staged|invited"),
    (LikelyGone, "t|i|r|d|s|term|termed|ended|expired|dormant|discarded|no show|reported no show|laid off|bot|\
        inactive payroll eligible|inactive no payroll|entlassen|rentner|inactif|inactivo"),
];

/// Yes and no, as one exporter spells both.
#[rustfmt::skip]
pub const FLAGS: &[(&str, &str)] = &[
    ("1", "0"), ("True", "False"), ("Yes", "No"), ("Y", "N"), ("t", "f"), ("Ja", "Nein"), ("J", "N"),
    ("Wahr", "Falsch"), ("X", ""), ("-1", "0"),
];
