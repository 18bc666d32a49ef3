import json
from typing import Any

from django.db.models import Model


def save_changes(subject: Model, changes: dict[str, Any]) -> list[str]:
    """Set and save the values that differ from the instance's, and return the names of those fields."""
    changed = sorted(name for name, value in changes.items() if _differ(getattr(subject, name), value))
    for name in changed:
        setattr(subject, name, changes[name])
    subject.save(update_fields=changed)
    return changed


def _differ(old: Any, new: Any) -> bool:
    if old == new and isinstance(new, dict | list):
        # In Python True equals 1, but in JSON they are different values.
        return json.dumps(old, sort_keys=True) != json.dumps(new, sort_keys=True)
    return bool(old != new)
