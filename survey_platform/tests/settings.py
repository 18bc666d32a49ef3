"""The product's own settings, in a throwaway folder, and deaf to a developer's `.env`."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="survey-platform-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ.update(DATA_DIR=_folder, ENV_FILE=os.devnull, EMAIL_URL="", PUBLIC_URL="")

from survey_platform.settings import *  # noqa: E402, F403
from survey_platform.settings import DATABASES  # noqa: E402

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, not memory, so that parallel connections meet as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
# A test's threads end without closing their connections.
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# On a busy machine a healthy Redis can be slow, and a limit would then start again in the database.
REDIS_TIMEOUT = 10
# Every test client loads the middleware anew, and this spares it a scan of the static files.
WHITENOISE_AUTOREFRESH = True
