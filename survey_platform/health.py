from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Says that the web server answers. It asks nothing of the database, whose faults a restart cannot mend."""
    return JsonResponse({"status": "ok"})
