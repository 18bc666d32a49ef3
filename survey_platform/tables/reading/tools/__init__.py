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

# Those with the clearest marks come first.
_TOOLS = (qualtrics, surveymonkey, kobotoolbox, limesurvey, microsoft_forms, google_forms)


def recognise(sample: Sample) -> Layout | None:
    for tool in _TOOLS:
        if layout := tool.recognise(sample):
            # A table whose headings are all expected is a plain one, whichever tool uses the same words.
            is_plain = layout.header_rows == 1 and all(
                sample.is_expected(heading.text) for heading in layout.headings if heading.role
            )
            return None if is_plain else layout
    return None
