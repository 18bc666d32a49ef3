"""The settings that an operator can change. A test checks that `docs/settings.md` describes all of them."""

from pathlib import Path

from . import environment as env
from .environment import setting

env.load_env_file()

DEBUG = setting("DEBUG", env.boolean, False)
SITE_NAME = setting("SITE_NAME", str, "Survey Platform")
TIME_ZONE = setting("TIME_ZONE", env.time_zone, "UTC")
DATA_DIR = env.private_directory(setting("DATA_DIR", Path, Path("data")).expanduser())
SECRET_KEY = setting("SECRET_KEY", str, "") or env.stored_secret(DATA_DIR / "secret_key")
DATABASES = {"default": setting("DATABASE_URL", env.database, env.sqlite(DATA_DIR / "db.sqlite3"))}
REDIS_URL = setting("REDIS_URL", env.redis_url, "")

PUBLIC_URL = setting("PUBLIC_URL", env.origin, "http://127.0.0.1:8000")
TRUSTED_PROXIES: list[env.Network] = setting("TRUSTED_PROXIES", env.comma_separated(env.network), [])
CORS_ALLOWED_ORIGINS: list[str] = setting("CORS_ORIGINS", env.comma_separated(env.origin), [])
WEB_WORKERS = setting("WEB_WORKERS", env.positive, 2)
WEB_THREADS = setting("WEB_THREADS", env.positive, 4)
METRICS_TOKEN = setting("METRICS_TOKEN", str, "")
SECURE_HSTS_SECONDS = setting("HSTS_SECONDS", env.whole_number, 365 * 24 * 3600)
LOG_JSON = setting("LOG_JSON", env.boolean, False)
LOG_REQUESTS = setting("LOG_REQUESTS", env.boolean, False)

SMTP = setting("EMAIL_URL", env.smtp, None)
EMAIL_FROM = setting("EMAIL_FROM", env.sender, "")
EMAIL_TIMEOUT = setting("EMAIL_TIMEOUT", env.positive, 30)

WEBHOOK_ALLOWED_NETWORKS: list[env.Network] = setting("WEBHOOK_ALLOWED_NETWORKS", env.comma_separated(env.network), [])
WEBHOOK_TIMEOUT = setting("WEBHOOK_TIMEOUT", env.positive, 15)
WEBHOOK_KEEP_DAYS = setting("WEBHOOK_KEEP_DAYS", env.positive, 30)

ADMIN_EMAIL = setting("ADMIN_EMAIL", str, "admin@localhost")
ADMIN_PASSWORD = setting("ADMIN_PASSWORD", str, "")
REGISTRATION_OPEN = setting("REGISTRATION_OPEN", env.boolean, True)
REQUIRE_TWO_STEP = setting("REQUIRE_TWO_STEP", env.boolean, False)
ACCESS_TOKEN_MINUTES = setting("ACCESS_TOKEN_MINUTES", env.positive, 60)
REFRESH_TOKEN_DAYS = setting("REFRESH_TOKEN_DAYS", env.positive, 30)
IP_RETENTION_DAYS = setting("IP_RETENTION_DAYS", env.days, 0)

WELCOME_POINTS = setting("WELCOME_POINTS", env.whole_number, 100)
AUTO_APPROVE_DAYS = setting("AUTO_APPROVE_DAYS", env.positive, 21)

MAX_JSON_BYTES = setting("MAX_JSON_BYTES", env.positive, 2**20)
MAX_DEFINITION_BYTES = setting("MAX_DEFINITION_BYTES", env.positive, 5 * 2**20)
MAX_UPLOAD_BYTES = setting("MAX_UPLOAD_BYTES", env.positive, 50 * 2**20)
MAX_UNPACKED_BYTES = setting("MAX_UNPACKED_BYTES", env.positive, 500 * 2**20)
MAX_JSON_DEPTH = setting("MAX_JSON_DEPTH", env.positive, 32)
MAX_ITEMS = setting("MAX_ITEMS", env.positive, 2_000)
MAX_OPTIONS = setting("MAX_OPTIONS", env.positive, 5_000)
MAX_TEXT_LENGTH = setting("MAX_TEXT_LENGTH", env.positive, 20_000)
MAX_PAGE_SIZE = setting("MAX_PAGE_SIZE", env.positive, 100)
MAX_API_KEYS = setting("MAX_API_KEYS", env.positive, 50)
WALL_SUBMISSIONS_PER_MINUTE = setting("WALL_SUBMISSIONS_PER_MINUTE", env.positive, 10)
VERIFICATION_MAILS_PER_DAY = setting("VERIFICATION_MAILS_PER_DAY", env.positive, 20)
ANONYMOUS_CREATIONS_PER_MINUTE = setting("ANONYMOUS_CREATIONS_PER_MINUTE", env.positive, 600)
REGISTRATIONS_PER_HOUR = setting("REGISTRATIONS_PER_HOUR", env.positive, 60)
PASSWORD_RESETS_PER_HOUR = setting("PASSWORD_RESETS_PER_HOUR", env.positive, 20)
FAILED_SIGN_INS_PER_15_MINUTES = setting("FAILED_SIGN_INS_PER_15_MINUTES", env.positive, 10)
WRONG_CODES_PER_HOUR = setting("WRONG_CODES_PER_HOUR", env.positive, 10)
