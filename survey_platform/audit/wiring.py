from survey_platform import registry
from survey_platform.accounts.roles import Role, grant
from survey_platform.audit.tables import Trail

grant(Role, "audit.view_event")
registry.exports[Trail.name] = Trail()
