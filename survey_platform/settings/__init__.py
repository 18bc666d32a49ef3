"""Django's settings: the operator's choices, and the fixed settings that follow from them."""

import gc
import hashlib
from pathlib import Path

import django_stubs_ext
from corsheaders.defaults import default_headers

from . import operator
from .operator import *  # noqa: F403

django_stubs_ext.monkeypatch()
# At its default threshold of 700 objects, garbage collection takes a sixth of the start-up time.
gc.set_threshold(20_000)

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the templates inside the package; a checkout has them beside it.
_TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"
_HTTPS = operator.PUBLIC_URL.startswith("https://")

CONTRACT_APPS = ["lifecycle", "responsewall", "fills", "formresponses", "visits"]
# What each part adds to the site: its roles' permissions, exports, webhook events and so on.
CONTRIBUTIONS = [f"{package}.contributions.CONTRIBUTIONS" for package in ["survey_platform.site", *CONTRACT_APPS]]
INSTALLED_APPS = [
    "survey_platform.accounts",
    "survey_platform.api",
    "survey_platform.audit",
    "survey_platform.outbox",
    "survey_platform.privacy",
    "survey_platform.questionnaires",
    "survey_platform.results",
    "survey_platform.tables",
    *CONTRACT_APPS,
    "survey_platform.admin.apps.AdminConfig",
    "survey_platform",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "corsheaders",
    "csp",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "survey_platform.logs.tracing.trace_requests",
    "survey_platform.site.metrics.time_requests",
    "survey_platform.site.tls.assume_tls",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "corsheaders.middleware.CorsMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.middleware.common.CommonMiddleware",
    "survey_platform.api.middleware.activate_contract_language",
    "survey_platform.api.middleware.reject_nul_in_urls",
    "survey_platform.api.middleware.limit_upload_size",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "survey_platform.pages.signing_out.forget_drafts",
]
ROOT_URLCONF = "survey_platform.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("pt-br", "Português"), ("zh-hans", "中文"), ("fr", "Français")]
LOCALE_PATHS = [_TEMPLATES / "locale"]
FORMAT_MODULE_PATH = "survey_platform.formats"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_TEMPLATES],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["django.templatetags.i18n", "survey_platform.site.template_tags"],
        },
    }
]
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["survey_platform.accounts.authentication.Backend"]
PASSWORD_HASHERS = ["survey_platform.accounts.hashers.SerialArgon2Hasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ["MinimumLength", "CommonPassword", "NumericPassword"]
]
LOGIN_URL = "sign-in"
PASSWORD_RESET_TIMEOUT = 2 * 3600
LOGIN_REDIRECT_URL = "admin:index"

# No link is ever built from a request's Host, so a forged one gains nothing.
ALLOWED_HOSTS = ["*"]
CSRF_TRUSTED_ORIGINS = [operator.PUBLIC_URL]
CSRF_FAILURE_VIEW = "survey_platform.api.failures.csrf_failure_view"
CSRF_COOKIE_SECURE = SESSION_COOKIE_SECURE = SECURE_SSL_REDIRECT = _HTTPS
SECURE_SSL_HOST = operator.PUBLIC_URL.partition("://")[2]
SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)$"]
# HSTS for subdomains and HSTS preloading would affect hosts that this site does not control.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
CORS_ALLOW_ALL_ORIGINS = not operator.CORS_ALLOWED_ORIGINS
CORS_URLS_REGEX = r"^/(api|escuta-cidada-api)/"
CORS_ALLOW_HEADERS = [*default_headers, "idempotency-key", "time-zone"]
CORS_EXPOSE_HEADERS = ["Retry-After", "Idempotent-Replayed", "Content-Disposition", "X-Request-ID"]
# The admin posts a definition as a form field, where percent-encoding can triple it.
DATA_UPLOAD_MAX_MEMORY_SIZE = 3 * max(operator.MAX_DEFINITION_BYTES, operator.MAX_JSON_BYTES)
# A file, with room for the fields beside it.
MAX_MULTIPART_BYTES = operator.MAX_UPLOAD_BYTES + 2**16
DATA_UPLOAD_MAX_NUMBER_FILES = 1
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2 * (operator.MAX_ITEMS + operator.MAX_OPTIONS)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["survey_platform.accounts.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["survey_platform.api.parsing.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "survey_platform.api.openapi.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "survey_platform.api.failures.handle_exception",
    "UNAUTHENTICATED_USER": None,
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": f"{operator.SITE_NAME} API",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SCHEMA_PATH_PREFIX": "/",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
    "GET_LIB_DOC_EXCLUDES": "survey_platform.api.openapi.undocumented_bases",
    "PATH_CONVERTER_OVERRIDES": {"id": int},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

REDIS_TIMEOUT = 0.5
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
# Every periodic task is safe to repeat, so the scheduler needs no state file, which a crash could corrupt.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
if operator.REDIS_URL:
    CELERY_BROKER_URL = operator.REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        # Two sites that share a Redis must not take each other's messages.
        "global_keyprefix": f"survey-platform:{hashlib.sha256(operator.SECRET_KEY.encode()).hexdigest()[:8]}:",
        "max_retries": 0,
        "socket_timeout": REDIS_TIMEOUT,
        "socket_connect_timeout": REDIS_TIMEOUT,
    }
else:
    CELERY_BROKER_URL = "embedded://localhost"
    CELERY_BROKER_TRANSPORT = "survey_platform.serving.broker:Transport"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "text": {"()": "survey_platform.logs.formats.TextFormatter"},
        "json": {"()": "survey_platform.logs.formats.JSONFormatter"},
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "json" if operator.LOG_JSON else "text"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": []},
        "django.request": {"level": "ERROR"},
        "survey_platform.requests": {"level": "INFO"},
        "_granian": {"handlers": [], "propagate": True},
    },
}
