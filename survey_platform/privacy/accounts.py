from survey_platform.accounts.models import ApiKey, Authenticator
from survey_platform.privacy.holdings import Holding, Someone, columns, delete


def holdings(person: Someone) -> list[Holding]:
    """Return a person's authenticators and API keys. Their secrets and digests are never exported."""
    theirs = person.is_in("user")
    key = columns("name", "is_read_only", "created_at", "expires_at", "last_used_at")
    return [
        Holding("Authenticators", Authenticator.objects.filter(theirs), columns("created_at"), delete),
        Holding("API keys", ApiKey.objects.filter(theirs), key, delete),
    ]
