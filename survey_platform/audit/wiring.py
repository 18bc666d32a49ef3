from survey_platform.accounts.roles import Role, grant

grant(Role, "audit.view_event")
