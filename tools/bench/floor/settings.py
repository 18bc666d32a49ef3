from survey_platform.settings import *  # noqa: F403

ROOT_URLCONF = "tools.bench.floor.urls"
ANONYMOUS_CREATIONS_PER_MINUTE = 10**9
