"""Recognises Google Forms exports: the CSV from its own download, and the sheet that it fills in Google Sheets."""

from survey_platform.tables.reading.names import loosely, words
from survey_platform.tables.reading.tools.layout import Heading, Layout, Role, Sample, split_at_bracket

_TIMESTAMP = words(
    "Timestamp|Horodateur|Horodatage|Carimbo de data/hora|Marca temporal|Marca de tiempo|Marca de temps|Zeitstempel|"
    "Informazioni cronologiche|Tijdstempel|Sygnatura czasowa|Časová značka|Časová pečiatka|Időbélyeg|Marcaj de timp|"
    "Tidsstämpel|Tidstämpel|Tidsstempel|Tidsmerke|Aikaleima|Zaman damgası|Χρονική σήμανση|Отметка времени|"
    "Позначка часу|Cap waktu|Stempel waktu|Dấu thời gian|ประทับเวลา|طابع زمني|الطابع الزمني|חותמת זמן|"
    "时间戳记|时间戳|時間戳記|タイムスタンプ|타임스탬프"
)
_ADDRESS = words(
    "Username|Email Address|Nom d'utilisateur|Adresse e-mail|Nome de usuário|Nome de utilizador|Endereço de e-mail|"
    "Nombre de usuario|Dirección de correo electrónico|Nutzername|E-Mail-Adresse|Nome utente|Indirizzo email|"
    "Gebruikersnaam|E-mailadres|Nazwa użytkownika|Adres e-mail|Имя пользователя|Адрес электронной почты|"
    "用户名|电子邮件地址|使用者名稱|電子郵件地址|ユーザー名|メールアドレス|사용자 이름|이메일 주소"
)
_SCORE = words(
    "Score|Total score|Score total|Pontuação|Pontuação total|Puntuación|Puntuación total|Punktzahl|Gesamtpunktzahl|"
    "Punteggio|Punteggio totale|Totale score|Wynik|Баллы|得分|总分|分數|スコア|合計点数|점수|총점"
)
# Its own download writes times like this in every language.
_DOWNLOADED_TIME = r"\d{4}/\d\d/\d\d \d\d?:\d\d:\d\d\s.*[A-Z]{3}.*"
_POINTS = r"(?:[\d.,]+|--) / [\d.,]+"


def recognise(sample: Sample) -> Layout | None:
    time = next((column for column, text in enumerate(sample.header) if loosely(text) in _TIMESTAMP), None)
    if time is None and sample.has_times(0) and sample.has_only(0, _DOWNLOADED_TIME):
        time = 0
    if time is None or sample.is_expected(sample.header[time]):
        return None
    # A quiz has `Question [Score]` and `Question [Feedback]` after each `Question`.
    questions = set(sample.header)
    headings = []
    for column, text in enumerate(sample.header):
        question, part = split_at_bracket(text)
        if column == time:
            headings.append(Heading(text, Role.SUBMITTED))
        elif role := _role_before_the_questions(sample, column) if abs(column - time) <= 2 else None:
            headings.append(Heading(text, role))
        elif part and question in questions and _has_points(sample, column, question):
            headings.append(Heading(text, Role.OTHER))
        else:
            headings.append(Heading(text, questions=(question,), parts=(part,)) if part else Heading(text))
    return Layout("Google Forms", headings, writes_labels=True)


def _role_before_the_questions(sample: Sample, column: int) -> Role | None:
    name = loosely(sample.header[column])
    if name in _ADDRESS and sample.has_only(column, r"\S+@\S+"):
        return Role.ADDRESS
    return Role.OTHER if name in _SCORE and sample.has_only(column, _POINTS) else None


def _has_points(sample: Sample, column: int, question: str) -> bool:
    """Whether this column or the one before it has the question's points."""
    return any(
        split_at_bracket(sample.header[other])[0] == question
        and sample.cells(other)
        and sample.has_only(other, _POINTS)
        for other in (column, column - 1)
    )
