"""Rate limits that are exact over any window, across workers and under a race.

They are counted in Redis where there is one, and in the database otherwise or while Redis is down.
"""

import math
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import cache

import redis
from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from redis.backoff import NoBackoff
from redis.commands.core import Script
from redis.retry import Retry

from survey_platform.api.address import network_of
from survey_platform.api.models import RateHit
from survey_platform.foundations.hashing import keyed_hash
from survey_platform.foundations.outages import Breaker
from survey_platform.foundations.refusals import RateLimited

# Gives the milliseconds to wait, or 0 after counting the hit. A hit's score is when it expires.
_TAKE = """
local now, window, allowed = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
if redis.call('ZCARD', KEYS[1]) >= allowed then
    return redis.call('ZRANGE', KEYS[1], -allowed, -allowed, 'WITHSCORES')[2] - now
end
redis.call('ZADD', KEYS[1], now + window, ARGV[4])
redis.call('PEXPIRE', KEYS[1], window)
return 0
"""
_breaker = Breaker("Redis", redis.RedisError)


@dataclass(frozen=True)
class Limit:
    # The name of a setting, or a fixed number.
    setting: str | int
    window: timedelta
    wording: StrOrPromise

    @property
    def allowed(self) -> int:
        return self.setting if isinstance(self.setting, int) else int(getattr(settings, self.setting))

    def spend(self, address: str, account: str = "") -> None:
        """Count one hit from a client, or refuse it. Call it outside any transaction."""
        key = self._key(network_of(address), account)
        wait = self._take_in_redis(key)
        if wait is None:
            wait = self._take_in_database(key)
        if wait:
            # A rival may have read its clock after ours and still been counted first.
            seconds = math.ceil(min(wait, self.window).total_seconds())
            raise RateLimited(f"{self.allowed} {self.wording}", seconds)

    def admits(self, subject: str) -> bool:
        """Count one hit if there is room. It is counted in the database, and so with the caller's transaction."""
        return not self._take_in_database(self._key(subject))

    def forget(self, address: str, account: str = "") -> None:
        key = self._key(network_of(address), account)
        RateHit.objects.filter(key=key).delete()
        if settings.REDIS_URL and _breaker.is_worth_trying:
            with _breaker.attempt():
                _redis(settings.REDIS_URL).delete(_redis_key(key))

    def _key(self, *subject: str) -> str:
        return keyed_hash(f"{self.setting} {self.window}", "\n".join(subject))[:32]

    def _take_in_redis(self, key: str) -> timedelta | None:
        if settings.REDIS_URL and _breaker.is_worth_trying:
            now, window = int(timezone.now().timestamp() * 1000), int(self.window.total_seconds() * 1000)
            with _breaker.attempt():
                take = _take_script(settings.REDIS_URL)
                wait = take([_redis_key(key)], [now, window, self.allowed, secrets.token_hex(8)])
                return timedelta(milliseconds=wait)
        return None

    def _take_in_database(self, key: str) -> timedelta:
        """Hit n is allowed once hit n - allowed has expired, so the cost does not grow with the limit."""
        hits = RateHit.objects.filter(key=key)
        while True:
            # A rival who takes the serial first sends us round again.
            with suppress(IntegrityError), transaction.atomic():
                now = timezone.now()
                serial = (hits.aggregate(last=Max("serial"))["last"] or 0) + 1
                if serial > self.allowed and (
                    blocking := hits.filter(serial=serial - self.allowed, expires_at__gt=now).first()
                ):
                    return blocking.expires_at - now
                RateHit.objects.create(key=key, serial=serial, expires_at=now + self.window)
                return timedelta()


ANONYMOUS_CREATIONS = Limit(
    "ANONYMOUS_CREATIONS_PER_MINUTE", timedelta(minutes=1), _("anonymous submissions a minute from one address")
)


def _redis_key(key: str) -> str:
    return f"survey-platform:limit:{key}"


@cache
def _redis(url: str) -> redis.Redis:
    timeout = settings.REDIS_TIMEOUT
    return redis.Redis.from_url(
        url, socket_timeout=timeout, socket_connect_timeout=timeout, retry=Retry(NoBackoff(), 0)
    )


@cache
def _take_script(url: str) -> Script:
    return _redis(url).register_script(_TAKE)
