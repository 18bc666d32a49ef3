"""Recognises SurveyMonkey exports: a row of questions, each above its first column, and a row of options or rows."""

from survey_platform.tables.reading.names import loosely, words
from survey_platform.tables.reading.tools.layout import Heading, Layout, Role, Sample, is_time, roles_by_name

# An account in another language than English gets names like `date_created`.
_ROLES = roles_by_name(
    (Role.STARTED, "Start Date|date_created"),
    (Role.ENDED, "End Date|date_modified"),
    (Role.PERSON, "First Name|Last Name"),
    (Role.ADDRESS, "Email Address"),
    (
        Role.OTHER,
        "Respondent ID|Collector ID|IP Address|collector_type_id|language|Custom Data|"
        + "|".join(f"Custom Data {number}|custom_{number}" for number in range(1, 51)),
    ),
)
# What the second row has under a question's only or main column.
_WHOLE = words(
    "Response|Open-Ended Response|Réponse|Réponse ouverte|Resposta|Resposta aberta|Respuesta|Respuesta abierta|"
    "Antwort|Offene Antwort|Risposta|Risposta aperta|Reactie|Antwoord"
)


def recognise(sample: Sample) -> Layout | None:
    first, second = sample.header, sample.texts(1)
    names = [loosely(text) for text in first]
    identifier = names.index("respondentid") if "respondentid" in names else None
    has_parts = _has_parts(first, second, identifier)
    if not has_parts and not {"respondentid", "collectorid"} <= set(names):
        return None
    headings, question, seen = [], "", set()
    for text, name, part in zip(first, names, second if has_parts else [""] * len(first), strict=True):
        question = text or question
        if name in _ROLES and name not in seen and not part:
            headings.append(Heading(text, _ROLES[name]))
        elif not part or (text and loosely(part) in _WHOLE):
            headings.append(Heading(text))
        else:
            headings.append(Heading(f"{question} - {part}", questions=(question,), parts=(part,)))
        seen.add(name)
    return Layout(
        "SurveyMonkey",
        headings,
        2 if has_parts else 1,
        leaves_unchosen_empty=True,
        numbers_its_options=True,
        date_order="mdy",
        hides_unfinished=True,
    )


def _has_parts(first: list[str], second: list[str], identifier: int | None) -> bool:
    """Return whether the second row is part of the header. The metadata columns may have been deleted for privacy."""
    own = [part for text, part in zip(first, second, strict=True) if loosely(text) in _ROLES]
    has_marks = "Open-Ended Response" in second or second.count("Response") > 1
    if identifier is None:
        is_a_response = any(own) or any(map(is_time, second))
        return (has_marks and not is_a_response) or ("Response" in second and len(own) > 1 and not any(own))
    is_spread = any(part and not text for text, part in zip(first, second, strict=True))
    return not second[identifier] and (
        is_spread
        or any(loosely(part) in _WHOLE for part in second)
        or (len(own) > 2 and not any(own[:4]) and any(second))
    )
