"""Sliding-window rate limits, which stay exact across workers and under concurrent requests.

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
from survey_platform.foundations.outages import CircuitBreaker
from survey_platform.foundations.refusals import RateLimited

# Returns the milliseconds to wait, or 0 after counting the hit. A hit's score is the time when it expires.
_COUNT_HIT_LUA = """
local now, window, allowed = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
if redis.call('ZCARD', KEYS[1]) >= allowed then
    return redis.call('ZRANGE', KEYS[1], -allowed, -allowed, 'WITHSCORES')[2] - now
end
redis.call('ZADD', KEYS[1], now + window, ARGV[4])
redis.call('PEXPIRE', KEYS[1], window)
return 0
"""
_REDIS_PREFIX = "survey-platform:limit:"
_breaker = CircuitBreaker("Redis", redis.RedisError)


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
        """Count one hit from a client, or raise `RateLimited`. Call it outside any transaction."""
        key = self._key(network_of(address), account)
        wait = self._count_in_redis(key)
        if wait is None:
            wait = self._count_in_database(key)
        if wait:
            # A concurrent request may have a later clock reading and still be counted first, so the wait is capped.
            seconds = math.ceil(min(wait, self.window).total_seconds())
            raise RateLimited(f"{self.allowed} {self.wording}", seconds)

    def admits(self, subject: str) -> bool:
        """Count one hit if the limit allows, and return whether it did. It rolls back with the caller's transaction."""
        return not self._count_in_database(self._key(subject))

    def forget(self, address: str, account: str = "") -> None:
        key = self._key(network_of(address), account)
        RateHit.objects.filter(key=key).delete()
        if settings.REDIS_URL and _breaker.is_worth_trying:
            with _breaker.attempt():
                _redis(settings.REDIS_URL).delete(_REDIS_PREFIX + key)

    def _key(self, *subject: str) -> str:
        return keyed_hash(f"{self.setting} {self.window}", "\n".join(subject))[:32]

    def _count_in_redis(self, key: str) -> timedelta | None:
        if settings.REDIS_URL and _breaker.is_worth_trying:
            now, window = int(timezone.now().timestamp() * 1000), int(self.window.total_seconds() * 1000)
            with _breaker.attempt():
                count_hit = _count_script(settings.REDIS_URL)
                wait = count_hit([_REDIS_PREFIX + key], [now, window, self.allowed, secrets.token_hex(8)])
                return timedelta(milliseconds=wait)
        return None

    def _count_in_database(self, key: str) -> timedelta:
        """Count a hit, or return the time to wait. Only hit `n - allowed` is read, so a high limit costs no more."""
        hits = RateHit.objects.filter(key=key)
        while True:
            # If a concurrent request takes this serial number first, the loop tries again.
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


@cache
def _redis(url: str) -> redis.Redis:
    timeout = settings.REDIS_TIMEOUT
    return redis.Redis.from_url(
        url, socket_timeout=timeout, socket_connect_timeout=timeout, retry=Retry(NoBackoff(), 0)
    )


@cache
def _count_script(url: str) -> Script:
    return _redis(url).register_script(_COUNT_HIT_LUA)
