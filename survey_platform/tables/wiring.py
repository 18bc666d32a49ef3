from survey_platform.accounts.roles import Role, grant

grant(Role, "tables.view_job")
