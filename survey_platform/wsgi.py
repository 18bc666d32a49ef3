import os
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "survey_platform.settings")
# Web requests fail fast when PostgreSQL hangs. The worker and commands wait for it instead.
settings.DATABASES["default"]["IMPATIENT"] = True
_django = get_wsgi_application()


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    if "*" in environ.get("CONTENT_TYPE", ""):
        # Django decodes a `name*=` parameter before error handling is set up, and crashes on an unknown charset.
        environ["CONTENT_TYPE"] = ";".join(
            part for part in environ["CONTENT_TYPE"].split(";") if "*=" not in part.replace(" ", "")
        )
    if not environ.get("CONTENT_LENGTH") and environ["REQUEST_METHOD"] in {"POST", "PUT", "PATCH"}:
        _buffer_chunked_body(environ)
    return _django(environ, start_response)


def _buffer_chunked_body(environ: WSGIEnvironment) -> None:
    """Buffer a chunked body, to just past the size limit, and set its length. Django would treat it as empty."""
    if not environ.get("wsgi.input_terminated"):
        return
    is_upload = environ.get("CONTENT_TYPE", "").lower().startswith("multipart/")
    limit = settings.MAX_MULTIPART_BYTES if is_upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    body = SpooledTemporaryFile(2**20)  # noqa: SIM115
    while body.tell() <= limit and (chunk := environ["wsgi.input"].read(2**16)):
        body.write(chunk)
    environ["CONTENT_LENGTH"] = str(body.tell())
    body.seek(0)
    environ["wsgi.input"] = body
