"""The services that change accounts. Those that other packages call are exported here."""

from survey_platform.accounts.services.signing_in import check_credentials
from survey_platform.accounts.services.users import (
    change_password,
    create_first_superuser,
    create_user,
    register,
    update_user,
)

__all__ = ["change_password", "check_credentials", "create_first_superuser", "create_user", "register", "update_user"]
