"""The site, and what its apps share."""

from survey_platform.compatibility import forwarding

forwarding.install()
