from survey_platform import registry
from survey_platform.accounts import privacy

registry.overseers["accounts"] = "accounts.change_user"
registry.holders.append(privacy.holdings)
