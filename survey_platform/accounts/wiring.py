from survey_platform import registry

registry.overseers["accounts"] = "accounts.change_user"
