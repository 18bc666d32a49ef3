"""Recognises Microsoft Forms exports: the workbook from "Open in Excel", or a CSV saved from it."""

import re

from survey_platform.tables.reading.names import loosely, words
from survey_platform.tables.reading.tools.layout import TIMES, Heading, Layout, Role, Sample, named_roles, roles_by_name

_ROLES = roles_by_name(
    (
        Role.STARTED,
        "Start time|Heure de début|Hora de início|Startzeit|Ora di inizio|Begintijd|Godzina rozpoczęcia|"
        "Время начала|开始时间|開始時間|開始時刻|시작 시간",
    ),
    (
        Role.SUBMITTED,
        "Completion time|Heure de fin|Hora de conclusão|Hora de finalización|Fertigstellungszeit|Ora di completamento|"
        "Tijd van voltooien|Godzina ukończenia|Время выполнения|完成时间|完成時間|完了時刻|완료 시간",
    ),
    (
        Role.ADDRESS,
        "Email|Adresse de messagerie|Adresse de courriel|Correo electrónico|Posta elettronica|Adres e-mail|Почта|"
        "电子邮件|電子郵件|メール|전자 메일",
    ),
    (Role.PERSON, "Name|Nom|Nome|Nombre|Naam|Nazwa|Имя|名称|姓名|名稱|名前|이름"),
    (
        Role.OTHER,
        "ID|Last modified time|Heure de la dernière modification|Hora da última modificação|"
        "Hora de la última modificación|Zeitpunkt der letzten Änderung|Ora ultima modifica|Tijd van laatste wijziging|"
        "上次修改时间|上次修改時間|最終変更時刻|Language|Langue|Idioma|Sprache|Lingua|Taal|语言|言語|"
        "Total points|Total des points|Total de pontos|Total de puntos|Gesamtpunktzahl|Totale punti|总分|合計点数|"
        "Quiz feedback|Commentaires du questionnaire|Comentários do teste|Comentarios del cuestionario|Quizfeedback|"
        "测验反馈|クイズのフィードバック|Grade posted time",
    ),
)
# Every export begins with these columns, so their position identifies them in a language that is not listed.
_FIRST = [Role.OTHER, Role.STARTED, Role.SUBMITTED, Role.ADDRESS, Role.PERSON]
_ANONYMOUS = words("anonymous|anonyme|anônimo|anónima|anonym|anoniem|匿名")
_QUIZ = words(
    "Points|Pontos|Puntos|Punkte|Punti|Punten|分数|点数|Feedback|Commentaires|Comentários|反馈|フィードバック"
)
# A statement of a Likert grid is `Question.Statement` in some exports.
_STATEMENT = re.compile(r"(.*?\S)\.(?![\s.\d])(.+)", re.DOTALL)


def recognise(sample: Sample) -> Layout | None:
    roles = named_roles(sample.header, _ROLES, sample)
    if _starts_with_metadata(sample):
        roles |= dict(enumerate(_FIRST))
    if not {Role.STARTED, Role.SUBMITTED} <= set(roles.values()):
        return None
    # The first two columns about the person are metadata. After them, "Name" or "Language" may be a question.
    people = sorted(index for index, role in roles.items() if role in (Role.ADDRESS, Role.PERSON))
    later = [index for index in roles if len(people) > 1 and index > people[1] and roles[index] not in TIMES]
    asked = {*people[2:], *(index for index in later if sample.is_expected(sample.header[index]))}
    names = set(sample.header)
    headings = [
        Heading(text, roles[index]) if index in roles and index not in asked else _heading(text, names)
        for index, text in enumerate(sample.header)
    ]
    return Layout("Microsoft Forms", headings, separator=r"\s*;\s*", no_answer=_ANONYMOUS, writes_labels=True)


def _starts_with_metadata(sample: Sample) -> bool:
    return (
        len(sample.header) > len(_FIRST)
        and loosely(sample.header[0]) == "id"
        and not any(map(sample.is_expected, sample.header[1:3]))
        and all(map(sample.has_times, (1, 2)))
        and bool(sample.cells(3))
        and sample.has_only(3, r"\S+@\S+|(?i:an[oóô]n\w+)|匿名")
    )


def _heading(text: str, names: set[str]) -> Heading:
    kind, _dash, question = text.partition(" - ")
    if question in names and loosely(kind) in _QUIZ:
        return Heading(text, Role.OTHER)
    # A heading that is already in use gets a number: the question "Name" is `Name2`.
    if (bare := text.rstrip("0123456789").strip()) != text and bare in names:
        return Heading(text, aliases=(bare,))
    if statement := _STATEMENT.fullmatch(text):
        return Heading(text, questions=(statement[1],), parts=(statement[2],))
    return Heading(text)
