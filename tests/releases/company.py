"""The config and the three drops of the company whose database a release is pinned with."""

CONFIG = """\
[source]
url = "file:drop"
settle = "0s"

[files]
require_all_entities = false

[schedule]
enabled = false

[guard]
min_removals = 3

[http]
listen = "127.0.0.1:0"

[mail]
from = "rolesync@example.com"
ops = ["ops@example.com"]
"""

ADMINISTRATOR = "ada@example.com"

USERS = "import/user/internal/user.csv"
ROLES = "import/user/internal/user_role/role.csv"
ASSIGNMENTS = "import/user/internal/user_role/user_role.csv"
ORGS = "import/org/org.csv"
ORG_ROLES = "import/org/org_role.csv"

USER_HEADER = "name,email,manager,profile,User Registration State,Groups,self_registration,ext_registration,Location\n"
ROLE_HEADER = "Name,Course,Report,User,Content Library,Catalog Scope,User Group Scope,Role State,Description\n"

FIRST = {
    USERS: USER_HEADER + """\
Ada,ada@example.com,ROOT,Director,,,,,Lisbon
Bob,bob@example.com,ada@example.com,Lead,,Authors|Mentors,,,London
Cy,cy@example.com,bob@example.com,Engineer,,Authors,Partners,,London
Dée Weiß,Dee@Example.com,bob@example.com,Engineer,,,,Resellers,Berlin
Eve,eve@example.com,ada@example.com,Analyst,,,,,Berlin
Fay,fay@example.com,ada@example.com,Analyst,,,,,Lisbon
Gus,gus@example.com,cy@example.com,Intern,,,,,London
Hal,hal@example.com,cy@example.com,Intern,,,,,London
""",
    ROLES: ROLE_HEADER + """\
Author,WRITE,NONE,NONE,NONE,Sales|Onboarding:READ,Location=London,,Writes courses
Coach,ENROLL|REPORT,READ,NONE,NONE,Sales:ENROLL,manager_org=bob@example.com,,
Librarian,READ,NONE,NONE,READ|folder:Sales,FULL,Authors,,
Campaign,FULL,NONE,NONE,NONE,FULL,All Learners,,Ends soon
Dormant,FULL,FULL,FULL,NONE,FULL,FULL,INACTIVE,
""",
    ASSIGNMENTS: """\
Id,CustomRole
bob@example.com,Author
bob@example.com,Coach
cy@example.com,Author
dee@example.com,Librarian
eve@example.com,Author
fay@example.com,Campaign
gus@example.com,Dormant
""",
    ORGS: "ParentOrgId|OrgCustomerId|OrgTitle\n|GAL|Example Group\nGAL|LIS|Lisbon\nGAL|LON|London\n",
    ORG_ROLES: "ParentOrgId|RoleCustomerId|RoleTitle\nLIS|R1|Fire Warden\nLON|R2|First Aider\n",
}

# Cy moves, Eve is stated as deleted, Fay is left out, Ivy joins, and one role is rejected.
APPLIED = {
    USERS: USER_HEADER + """\
Ada,ada@example.com,ROOT,Director,,,,,Lisbon
Bob,bob@example.com,ada@example.com,Lead,,Authors|Mentors,,,London
Cy Young,cy@example.com,ada@example.com,Lead,,Mentors,Partners,,Lisbon
Dée Weiß,Dee@Example.com,bob@example.com,Engineer,,,,Resellers,Berlin
Eve,eve@example.com,ada@example.com,Analyst,DELETED,,,,Berlin
Gus,gus@example.com,cy@example.com,Intern,,,,,London
Hal,hal@example.com,cy@example.com,Intern,,,,,London
Ivy,ivy@example.com,bob@example.com,Engineer,,Authors,,,London
""",
    ROLES: ROLE_HEADER + """\
Author,WRITE|REPORT,NONE,NONE,NONE,Sales|Onboarding:REPORT,Location=London,,Writes courses
Coach,ENROLL|REPORT,READ,NONE,NONE,Sales:ENROLL,manager_org=bob@example.com,,
Librarian,READ,NONE,NONE,READ|folder:Sales,FULL,Authors,,
Dormant,FULL,FULL,FULL,NONE,FULL,FULL,INACTIVE,
Auditor,REPORT,READ,READ,NONE,FULL,FULL,,
Misspelled,FUL,NONE,NONE,NONE,FULL,FULL,,
""",
    ASSIGNMENTS: """\
Id,CustomRole
ada@example.com,Auditor
bob@example.com,Author
bob@example.com,Coach
dee@example.com,Librarian
eve@example.com,Author
gus@example.com,Dormant
ivy@example.com,Author
""",
    ORGS: FIRST[ORGS] + "LON|LAB|Laboratory\n",
    ORG_ROLES: "ParentOrgId|RoleCustomerId|RoleTitle\nLIS|R1|Fire Warden\nLAB|R2|First Aider\n",
}

# Four of seven active users leave, which is too many for the guard.
HELD = APPLIED | {
    USERS: USER_HEADER + """\
Ada,ada@example.com,ROOT,Director,,,,,Porto
Bob,bob@example.com,ada@example.com,Lead,,Authors|Mentors,,,London
Eve,eve@example.com,ada@example.com,Analyst,DELETED,,,,Berlin
Fay,fay@example.com,ada@example.com,Analyst,,,,,Lisbon
Ivy,ivy@example.com,bob@example.com,Engineer,,Authors,,,London
Jo,jo@example.com,bob@example.com,Engineer,,,,,Porto
""",
    ASSIGNMENTS: """\
Id,CustomRole
ada@example.com,Auditor
bob@example.com,Author
ivy@example.com,Author
jo@example.com,Coach
""",
}

QUESTIONS = [
    "bob@example.com edit course --catalog Sales",
    "bob@example.com edit course --catalog Onboarding",
    "bob@example.com enroll course --catalog Sales --user dee@example.com",
    "bob@example.com enroll course --catalog Sales --user cy@example.com",
    "bob@example.com edit course --catalog Sales --role Coach",
    "DEE@example.com read content_library --folder Sales",
    "dee@example.com read content_library --folder Legal",
    "eve@example.com edit course --catalog Sales",
    "gus@example.com edit course",
    "uma@example.com enroll course --catalog Sales --user hal@example.com",
    "uma@example.com enroll course --catalog Sales --user gus@example.com",
    "stranger@example.com read course",
]

# What everyone may do, in several settings. A denial has no row.
DECISIONS = """\
SELECT format('%s %s catalog=%s user=%s: %s', email, entity, catalog, target, string_agg(action, ' ' ORDER BY action))
FROM rolesync.users,
     unnest('{course,catalog,report,user,content_library,billing}'::text[]) AS entity,
     unnest('{read,create,edit,delete,enroll,report}'::text[]) AS action,
     unnest('{NULL,Sales,Onboarding}'::text[]) AS catalog,
     unnest('{NULL,dee@example.com,hal@example.com}'::text[]) AS target
WHERE rolesync.can(email, action, entity, catalog, target)
GROUP BY email, entity, catalog, target"""
