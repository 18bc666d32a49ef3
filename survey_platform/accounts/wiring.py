from survey_platform import registry

registry.trail_permissions["accounts"] = "accounts.change_user"
