from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.core.validators import validate_domain_name

from responsewall import errors
from responsewall.states import CampaignStatus, Click, Doubt, ReplyStatus
from survey_platform.foundations.emails import ascii_domain
from survey_platform.foundations.refusals import Fault, InvalidArgument
from survey_platform.foundations.texts import digest, folded, one_line

LINK_LIFETIME = timedelta(days=30)


def check_takes_replies(status: str, show_wall: bool) -> None:
    if status != CampaignStatus.ACTIVE:
        raise errors.CampaignNotActive
    if not show_wall:
        raise errors.WallDisabled


def check_verification_address(send_verification: bool, representative_email: str) -> None:
    if send_verification and not representative_email:
        raise InvalidArgument(
            Fault("representative_email", "The representative's address is needed to ask them to verify.")
        )


def search_text(representative: str, text: str, submitter: str) -> str:
    """Join the searchable fields without letter case. The separator keeps a search from matching across two fields."""
    return folded("\x1f".join([representative, text, submitter]))


def text_digest(text: str) -> str:
    return digest(one_line(folded(text)))


def check_link_not_expired(sent_at: datetime | None, now: datetime) -> None:
    if sent_at is None or now - sent_at > LINK_LIFETIME:
        raise errors.ExpiredLink


def canonical_domain(domain: str) -> str:
    domain = domain.strip().rstrip(".")
    with suppress(ValueError):
        return ascii_domain(domain)
    return domain.lower()


def clean_domains(domains: Iterable[str]) -> list[str]:
    cleaned = [canonical_domain(domain.strip().lstrip("@*.")) for domain in domains]
    for domain in cleaned:
        try:
            validate_domain_name(domain)
        except ValidationError:
            raise InvalidArgument(
                Fault("trusted_domains", f"'{domain}' is not a domain, like council.example.org.")
            ) from None
    return list(dict.fromkeys(cleaned))


def normalize_address(address: str) -> str:
    """Normalize an e-mail address, so that addresses that differ only in letter case or a +tag compare equal."""
    local, _, domain = address.rpartition("@")
    name = folded(local).partition("+")[0]
    return f"{name}@{canonical_domain(domain)}"


def doubt_about(address: str, *, own_addresses: Iterable[str], trusted_domains: list[str]) -> Doubt | None:
    """Return why a click from this address cannot verify a reply, if so. The submitter typed it, so it may be false."""
    if normalize_address(address) in map(normalize_address, own_addresses):
        return Doubt.OWN_ADDRESS
    domain = canonical_domain(address.rpartition("@")[2])
    if trusted_domains and not any(f".{domain}".endswith(f".{trusted}") for trusted in trusted_domains):
        return Doubt.UNTRUSTED_DOMAIN
    return None


def is_approval(before: str, after: str) -> bool:
    return after == ReplyStatus.APPROVED and before != after


def status_after(click: Click, *, status: str, doubted: bool) -> str:
    """Return a reply's status after a click on a verify or report link, provided that no moderator rejected it."""
    if click is Click.REPORT:
        return ReplyStatus.REJECTED
    if not doubted:
        return ReplyStatus.APPROVED
    # A doubted verification only undoes an earlier report. Approval is left to a moderator.
    return ReplyStatus.PENDING if status == ReplyStatus.REJECTED else status
