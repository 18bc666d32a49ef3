"""What an authenticator's secret, its codes, a recovery code and an API key look like."""

import secrets
import textwrap
from datetime import datetime

import pyotp
from pyotp.exceptions import OTPVerificationError

from survey_platform.foundations.texts import digest, folded

KEY_PREFIX = "spk_"
RECOVERY_CODES = 10
# As typed, with room for spaces.
LONGEST_CODE = 64
# Without those that are taken for each other on paper. 20 of them make 99 bits, which a quick hash can guard.
_RECOVERY_CHARACTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_RECOVERY_LENGTH = 20


def new_secret() -> str:
    return pyotp.random_base32()


def provisioning_uri(secret: str, *, account: str, site: str) -> str:
    """Apps split its label at the colon, so neither part may hold one."""
    return pyotp.TOTP(secret).provisioning_uri(account.replace(":", " "), issuer_name=site.replace(":", " "))


def time_step_of(code: str, secret: str, now: datetime) -> int | None:
    """The 30-second step that a code belongs to, if it is this one or a neighbour."""
    try:
        return pyotp.TOTP(secret).verify_and_get_timecode(_bare(code), for_time=now, valid_window=1)
    except OTPVerificationError:
        return None


def new_recovery_code() -> str:
    return in_groups_of_four("".join(secrets.choice(_RECOVERY_CHARACTERS) for _ in range(_RECOVERY_LENGTH)), "-")


def is_recovery_code(code: str) -> bool:
    return len(_bare(code)) == _RECOVERY_LENGTH


def recovery_digest(code: str, user_id: int) -> str:
    """It does without `SECRET_KEY`, so that these codes still work once the sealed secret cannot be opened."""
    return digest(f"{user_id} {_bare(code)}")


def new_key() -> str:
    """The prefix tells it from a token, and lets a scanner find a leaked one."""
    return KEY_PREFIX + secrets.token_hex(32)


def in_groups_of_four(text: str, separator: str) -> str:
    return separator.join(textwrap.wrap(text, 4))


def _bare(code: str) -> str:
    return "".join(filter(str.isalnum, folded(code)))
