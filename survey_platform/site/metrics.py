"""Measures requests, and serves the Prometheus metrics at `/metrics`."""

import os
import time
from collections.abc import Iterable

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.views import View
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import REGISTRY, Histogram, Metric, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from survey_platform.accounts.authentication import bearer_token
from survey_platform.api.middleware import Handler
from survey_platform.foundations.hashing import is_same_secret
from survey_platform.foundations.outages import record_metric
from survey_platform.outbox.selectors.backlog import gauges

_REQUESTS = Histogram(
    "http_request_duration_seconds",
    "Time taken to answer a request.",
    ["method", "route", "status"],
    buckets=[0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
)


def time_requests(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        started = time.perf_counter()
        response = get_response(request)
        # The label is the route and not the path: a path can be secret, and a client could invent endless paths.
        route = f"/{request.resolver_match.route}" if request.resolver_match else "other"
        method = request.method if str(request.method).lower() in View.http_method_names else "other"
        record_metric(
            lambda: _REQUESTS.labels(method, route, response.status_code).observe(time.perf_counter() - started)
        )
        return response

    return middleware


class _SiteCollector(Collector):
    def collect(self) -> Iterable[Metric]:
        is_multiprocess = "PROMETHEUS_MULTIPROC_DIR" in os.environ
        yield from (MultiProcessCollector(None) if is_multiprocess else REGISTRY).collect()  # type: ignore[no-untyped-call]
        yield from gauges()


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        raise Http404
    if not is_same_secret(bearer_token(request) or "", settings.METRICS_TOKEN):
        return HttpResponse(
            "Send METRICS_TOKEN as a bearer token.\n", "text/plain", 401, headers={"WWW-Authenticate": "Bearer"}
        )
    return HttpResponse(generate_latest(_SiteCollector()), "text/plain; version=0.0.4; charset=utf-8")
