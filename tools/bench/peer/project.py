"""The settings of a plain Django project around the peer. It runs in the peer's environment, and not in ours."""

import json
import os

SECRET_KEY = os.environ["SECRET_KEY"]
DATABASES = {"default": json.loads(os.environ["PEER_DATABASE"])}
ALLOWED_HOSTS = ["*"]
INSTALLED_APPS = ["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions", "survey"]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "survey.urls"
DEFAULT_AUTO_FIELD = "django.db.models.AutoField"
