"""Recognises the exports of other survey tools. Each tool has a module, whose `recognise` describes such a file."""

from survey_platform.tables.reading.tools import (
    google_forms,
    kobotoolbox,
    limesurvey,
    microsoft_forms,
    qualtrics,
    surveymonkey,
)
from survey_platform.tables.reading.tools.layout import Layout, Sample

# The tools that are recognised most reliably are tried first.
_TOOLS = (qualtrics, surveymonkey, kobotoolbox, limesurvey, microsoft_forms, google_forms)


def recognise(sample: Sample) -> Layout | None:
    return next(filter(None, (tool.recognise(sample) for tool in _TOOLS)), None)
