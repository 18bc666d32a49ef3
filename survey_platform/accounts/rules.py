"""Generates and checks authenticator secrets, one-time codes, recovery codes and API keys."""

import secrets
import textwrap
from datetime import datetime

import pyotp
from pyotp.exceptions import OTPVerificationError

from survey_platform.foundations.texts import digest, folded

KEY_PREFIX = "spk_"
RECOVERY_CODES = 10
# The longest code that a user may type, with room for spaces.
LONGEST_CODE = 64
# Look-alike characters are left out. 20 of these give 99 bits, so a fast hash is safe for storing a code.
_RECOVERY_CHARACTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_RECOVERY_LENGTH = 20


def new_secret() -> str:
    return pyotp.random_base32()


def provisioning_uri(secret: str, *, account: str, site: str) -> str:
    """Return the `otpauth:` URI. Apps split its label at a colon, so colons are taken out of both parts."""
    return pyotp.TOTP(secret).provisioning_uri(account.replace(":", " "), issuer_name=site.replace(":", " "))


def time_step_of(code: str, secret: str, now: datetime) -> int | None:
    """Return the 30-second time step of a code, or `None` unless it is the current, previous or next step."""
    try:
        return pyotp.TOTP(secret).verify_and_get_timecode(_normalized(code), for_time=now, valid_window=1)
    except OTPVerificationError:
        return None


def new_recovery_code() -> str:
    return in_groups_of_four("".join(secrets.choice(_RECOVERY_CHARACTERS) for _ in range(_RECOVERY_LENGTH)), "-")


def is_recovery_code(code: str) -> bool:
    return len(_normalized(code)) == _RECOVERY_LENGTH


def recovery_digest(code: str, user_id: int) -> str:
    """Hash a recovery code without `SECRET_KEY`, so that it still works after that key has changed."""
    return digest(f"{user_id} {_normalized(code)}")


def new_key() -> str:
    """Return a new API key. Its prefix tells it from an access token, and lets secret scanners find a leak."""
    return KEY_PREFIX + secrets.token_hex(32)


def in_groups_of_four(text: str, separator: str) -> str:
    return separator.join(textwrap.wrap(text, 4))


def _normalized(code: str) -> str:
    return "".join(filter(str.isalnum, folded(code)))
