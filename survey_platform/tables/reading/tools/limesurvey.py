"""Recognises LimeSurvey exports. Headings are codes, texts, or `code. Text`, with a subquestion in brackets."""

import html
import re

from survey_platform.tables.reading.names import loosely, words
from survey_platform.tables.reading.tools.layout import (
    Heading,
    Layout,
    Role,
    Sample,
    named_roles,
    roles_by_name,
    split_at_bracket,
)

_LAST_PAGE_AND_LANGUAGE = (
    "lastpage|Last page|Dernière page|Última página|Letzte Seite|Ultima pagina|Laatste pagina|"
    "startlanguage|Start language|Langue de départ|Idioma inicial|Lenguaje inicial|Start-Sprache|Lingua iniziale|"
    "Starttaal"
)
_ROLES = roles_by_name(
    (
        Role.SUBMITTED,
        "submitdate|Date submitted|Date de soumission|Data de envio|Data de submissão|Fecha de envío|"
        "Datum Abgeschickt|Data invio|Datum verzonden",
    ),
    (
        Role.STARTED,
        "startdate|Date started|Date de lancement|Data de início|Fecha de inicio|Datum gestartet|Data di inizio|"
        "Datum gestart",
    ),
    (
        Role.SAVED,
        "datestamp|Date last action|Date de la dernière action|Data da última ação|Fecha de la última acción|"
        "Datum letzte Aktivität|Data dell'ultima azione|Datum laatste actie",
    ),
    (
        Role.OTHER,
        "id|Response ID|ID de la réponse|ID da resposta|ID de respuesta|Antwort ID|ID risposta|"
        "seed|Tête de série|Semente|Semilla|Zufallsgeneratorstartwert|Seme|"
        "token|Access code|Code d'accès|Código de acesso|Código de acceso|Zugangscode|Zugangsschlüssel|"
        "ipaddr|IP address|Adresse IP|Endereço IP|Dirección IP|IP-Adresse|Indirizzo IP|IP-adres|"
        "refurl|Referrer URL|URL référente|URL de referência|URL de referencia|Weiterleitungs-URL|"
        "quota_exit|" + _LAST_PAGE_AND_LANGUAGE,
    ),
)
_MARKS = words(_LAST_PAGE_AND_LANGUAGE + "|submitdate")
# The timings begin with this column.
_TOTAL_TIME = words("interviewtime|Total time|Temps total|Tempo total|Tiempo total|Gesamtzeit|Tempo totale|Totale tijd")
_TIMING = re.compile(r"groupTime\d|\w+Time\b|[^:]{1,40}:")
# These columns come from LimeSurvey's list of participants.
_PARTICIPANT = re.compile(r"firstname|lastname|email|emailstatus|attribute_\d+")
_NOT_SHOWN = words("N/A|N/D|k.A.|n.v.t.|n.z.|n.d.|Sans objet|Н/Д|不适用")
_CODE_AND_TEXT = re.compile(r"(\w+(?:\[\w+\])*)\. (.*)", re.DOTALL)
_TIME = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?"
_ADDRESS = r"\d+(\.\d+){3}|[\da-f]{1,4}(:[\da-f]{0,4}){3,7}"


def recognise(sample: Sample) -> Layout | None:
    texts = [html.unescape(text) for text in sample.header]
    has_both = any(re.match(r"(id|submitdate)\. ", text) for text in texts)
    pairs = [_CODE_AND_TEXT.fullmatch(text) if has_both else None for text in texts]
    names = [pair[1] if pair else text for pair, text in zip(pairs, texts, strict=True)]
    roles = named_roles(names, _ROLES, sample)
    # One such name is not enough, since any table may have a "Date submitted".
    marks = [index for index in roles if loosely(names[index]) in _MARKS or roles[index] is Role.SUBMITTED]
    by_shape = dict(enumerate(_roles_by_shape(sample, names)))
    if not by_shape and (len(roles) < 2 or all(sample.is_expected(names[index]) for index in marks)):
        return None
    roles, timings, headings = by_shape | roles, _first_timing(sample, names), []
    for index, (text, pair) in enumerate(zip(texts, pairs, strict=True)):
        is_added = (index > timings and _TIMING.match(text)) or _PARTICIPANT.fullmatch(text)
        if index in roles:
            headings.append(Heading(text, roles[index]))
        elif index == timings or (is_added and not sample.is_expected(text)):
            headings.append(Heading(text, Role.ADDRESS if text == "email" else Role.OTHER))
        else:
            headings.append(_heading(text, pair.groups()[::-1] if pair else (text,)))
    return Layout(
        "LimeSurvey",
        headings,
        leaves_unchosen_empty=True,
        ticks_with_yes=True,
        no_answer=_NOT_SHOWN,
        codes={"-oth-": "Other"},
        decimal_mark="point",
        submits_only_finished=True,
    )


def _roles_by_shape(sample: Sample, names: list[str]) -> list[Role]:
    """Recognise the metadata in any language: an id, a time, a page and a language, then perhaps a seed and times."""
    shapes = [r"\d+", _TIME, r"-?\d{1,3}", r"[a-z]{2,3}(-[A-Za-z]+)*"]
    fits = all(sample.has_only(index, shape) for index, shape in enumerate(shapes))
    if not fits or not all(map(sample.cells, (0, 1, 3))) or any(map(sample.is_expected, names[1:4])):
        return []
    roles, times = [Role.OTHER, Role.SUBMITTED, Role.OTHER, Role.OTHER], [Role.STARTED, Role.SAVED]
    for index, name in list(enumerate(names))[len(roles) :]:
        is_unknown = bool(sample.cells(index)) and not sample.is_expected(name)
        if times and is_unknown and sample.has_only(index, _TIME):
            roles.append(times.pop(0))
        elif loosely(name) in _ROLES and not sample.is_expected(name):
            roles.append(_ROLES[loosely(name)])
        elif is_unknown and ((index == 4 and sample.has_only(index, r"\d{5,10}")) or sample.has_only(index, _ADDRESS)):
            roles.append(Role.OTHER)
        else:
            break
    return roles


def _first_timing(sample: Sample, names: list[str]) -> int:
    for index, name in enumerate(names):
        # The time of the first group follows, as `groupTime12` or `Group time: About you`.
        is_followed = all(_TIMING.match(following) for following in names[index + 1 : index + 2])
        if loosely(name) in _TOTAL_TIME and is_followed and not sample.is_expected(name):
            return index
    return len(names)


def _heading(text: str, names: tuple[str, ...]) -> Heading:
    questions, parts = zip(*map(split_at_bracket, names), strict=True)
    if not any(parts):
        return Heading(text, aliases=(*names, *questions))
    return Heading(text, aliases=names, questions=questions, parts=tuple(filter(None, parts)))
