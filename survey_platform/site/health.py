"""`/healthz` says whether to restart an instance, and `/readyz` whether to send it requests."""

from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from survey_platform.serving import database


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Report that the web server is alive. It skips the database, because a restart cannot fix that."""
    return JsonResponse({"status": "ok"})


@require_safe
@never_cache
def readyz(request: HttpRequest) -> JsonResponse:
    """Report whether the database is usable. Requests succeed without Redis, the worker and the mail server."""
    if fault := database.readiness_problem():
        return JsonResponse({"status": "unavailable", "reason": fault}, status=503)
    return JsonResponse({"status": "ok"})
