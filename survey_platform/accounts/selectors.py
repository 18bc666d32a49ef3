from survey_platform.accounts.models import User
from survey_platform.api.refusals import AccessDenied


def require(user: User, permission: str) -> None:
    if not user.has_perm(permission):
        raise AccessDenied("Access denied: your roles do not allow this.")
