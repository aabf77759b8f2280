"""What a column's name suggests that it holds."""

import re
import unicodedata
from functools import lru_cache

from explorer.data.tables.cells import folded

_ARM = re.compile(
    r"(test |ab )?(arm|variant|variation|group|treatment|condition|bucket|label|version"
    r"|variante|gruppe|testgruppe|groupe|grupo|gruppo|группа|вариант)"
    r"( ?id| name| no)?"
)
_ROW_NAME = re.compile(
    r"unnamed: \d+|#|(.* )?id|index|idx|row( ?names?| number)?|no\.?|nr\.?|obs|observation"
    r"|trial|run|round|replicate|day|week|month|year|date|timestamp"
)
_COUNT = re.compile(r"counts?|freq|frequency")

# The patterns below are matched against `words(name)`.
_PERIOD = re.compile(r"(.* )?(day|week|month|quarter|year|date|hour|period|tag|woche|jour|dia)")
_CLOCK = re.compile(
    r"(.* )?(timestamp|clock|hour|at|start|end|created|uhrzeit|heure|hora)( time)?"
    r"|(event |order |local )?time( of day| utc)?|zeit"
)
_USER = (
    r"(user|customer|cust|visitor|cliente?|account|member|player|subject|participant|patient"
    r"|person|respondent|student|buyer|shopper|subscriber|household|device|cookie|e ?mail|login"
    r"|kunden?|(be)?nutzer|besucher|teilnehmer|usuario|utilisateur|visiteur|utente|gebruiker|klant"
    r"|klienta?|uzytkownika?|пользовател[ья]|клиента?|用户|客户|ユーザー?|顧客|会員|사용자|고객)"
)
_ID = r"(id|uu?id|guid|key|hash|token|no|nr|number|nummer|numero|code|ref|identifier|编号|番号)"
_USER_ID = re.compile(
    rf"(.* )?{_USER} ?(pseudo )?{_ID}|(id|identifiant|numero|codigo|n|no) ?(d[aeou]l? )?{_USER}"
    r"|uid|user ?name|(distinct|anonymous|anon|unit) ?id|e ?mail address"
)
_ANY_ID = re.compile(r"(.* )?(id|uuid|guid)|id .*|(session|order|visit)(id)?|ip( address)?|unit")
_HOW_MANY = r"(cum(ulative)? )?((n|num|number|no|nb|total|unique|anzahl|nombre|numero)( of| de)? )?"
_TRIALS = re.compile(
    rf"{_HOW_MANY}(n|nobs|total|size|sample size|samples|observations|trials|attempts|visitors"
    r"|visits|users|sessions|impressions|(page ?)?views|exposures|exposed|sent|sends|delivered"
    r"|recipients|participants|customers|patients|subjects|players|votes|responses|requests|runs"
    r"|traffic|anzahl|besucher|besuche|nutzer|sitzungen|teilnehmer|visiteurs|visites|utilisateurs"
    r"|effectif|nombre|visitantes|visitas|usuarios|sesiones|cantidad|visitatori|utenti|bezoekers"
    r"|aantal|посетители|пользователи|визиты|показы|访客数?|用户数|訪問者?数|ユーザー数)( count)?"
    r"|(user|visitor|session|sample|row) count"
)
_SUCCESSES = re.compile(
    rf"{_HOW_MANY}(conversions?|converted|converters|conv|success(es)?|clicks|clicked|sign ?ups"
    r"|purchases|purchasers|buyers|orders|opens|opened|wins|hits|installs|leads|subscriptions"
    r"|registrations|responders|retained|cured|passed|[ck]onversionen|kaufe|kaufer|klicks"
    r"|bestellungen|erfolge|achats|clics|succes|conversiones|conversoes|compras|conversioni"
    r"|conversies|конверсии|покупки|клики|转化数?|コンバージョン数?)( count| users)?"
)
_FAILURES = re.compile(rf"{_HOW_MANY}(fail(s|ed|ures?)|misses|losses|no|false|nein|non|no[nt] ?.+)")
_RATING = re.compile(
    r"((n|count|votes|rating|rated|score|stars?|note) ?)*(?P<rating>\d{1,2})"
    r"( ?(stars?|sterne?|etoiles?|estrellas?|points?|★))?( (count|votes|ratings|reviews))?"
)
_RATE = re.compile(
    r"(rate|quote)\b|\b(ctr|cvr|cr|share|proportion|taux|tasa|taxa|tasso)\b|率|конверси"
)
_SUCCESS_RATE = re.compile(
    r"[ck]onv|конверси|转化|コンバージョン|[ck]lick"
    r"|\b(ctr|cvr|cr|success|open|bounce|sign ?up|retention)"
)
_AMOUNT = re.compile(
    r"\b(returns?|margin|growth|(up)?lift|discount|change|yield|roi|interest|cpu|load|hourly"
    r"|heart|revenue|price|score|rendite|marge)\b"
)
_AVERAGE = re.compile(
    r"\b(mean|avg|average|median|arpp?u|aov|rpv|p\d\d|mittel(wert)?|moyen(ne)?|promedio|medi[ao]"
    r"|gemiddelde?|sredni[ae])\b|durchschnitt|средн|平均|평균"
)
_SPREAD = re.compile(r"\b(sd|std|st ?dev|stddev|stderr|sem|variance|standard (dev|err)\w*)\b")
_SCALES = (
    "terrible,very poor,very bad,poor,bad,fair,ok,okay,neutral,good,very good,great,excellent",
    "strongly disagree,disagree,somewhat disagree,neutral,somewhat agree,agree,strongly agree",
    "very dissatisfied,dissatisfied,neutral,satisfied,very satisfied",
    "negative,neutral,positive",
    "detractors,passives,promoters",
    "unfunny,somewhat funny,funny",
)
_OUTCOME = re.compile(
    r"\b(value|outcome|reward|revenue|spend|sales|amount|profit|earnings?|purchase|score|latency"
    r"|duration|elapsed|cost|umsatz|dauer|montant|ingresos)\b"
)
_RUNNING = re.compile(
    r"\b(cum|[ck]umul\w*|acc?umul\w*|running (total|sum)|to date|so far|ytd)\b|累[计計積]"
)
_STARS = re.compile(r"\b(ratings?|stars?|sterne|bewertung|note|csat|nps|likert|satisfaction)\b")
_MEASURE = re.compile(r"(metric|measure|kpi|statistic)( name)?|units?")
_UNIT = re.compile(r".+ (ns|us|μs|ms|s|secs?|seconds|mins?|minutes|hours|cents|usd|eur|gbp|[kmg]b)")
_WAITING = re.compile(
    r"\b(latency|elapsed|delay|ms|secs|seconds|(run|response|load|wait|wall) ?time)\b"
)


def suggests_arm(name: str) -> bool:
    return _ARM.fullmatch(folded(name)) is not None


def suggests_row_name(name: str) -> bool:
    is_known = _ROW_NAME.fullmatch(folded(name)) is not None or suggests_user_id(name)
    return is_known and not suggests_arm(name)


def suggests_control(name: str) -> bool:
    return folded(name) in ("control", "ctrl", "baseline", "placebo", "original")


def suggests_count(name: str) -> bool:
    return _COUNT.fullmatch(folded(name)) is not None


def suggests_period(name: str) -> bool:
    return _PERIOD.fullmatch(words(name)) is not None


def suggests_clock(name: str) -> bool:
    """Whether 14:05 in such a column may be a time of day."""
    return _CLOCK.fullmatch(words(name)) is not None


def suggests_user_id(name: str) -> bool:
    return _USER_ID.fullmatch(words(name)) is not None


def suggests_user(name: str) -> bool:
    """Such a column may hold ids, but also kinds, as "device" does."""
    return re.fullmatch(_USER, words(name)) is not None


def suggests_id(name: str) -> bool:
    return _ANY_ID.fullmatch(words(name)) is not None and not suggests_arm(name)


def suggests_measure(name: str) -> bool:
    return _MEASURE.fullmatch(words(name)) is not None


def differ_in_unit(names: list[str]) -> bool:
    """As "latency_ms" and "latency_s" do, or "revenue" and "revenue_cents"."""
    return len({match and match[1] for match in map(_UNIT.fullmatch, map(words, names))}) > 1


def suggests_trials(name: str) -> bool:
    return suggests_count(name) or _TRIALS.fullmatch(words(name)) is not None


def suggests_successes(name: str) -> bool:
    return _SUCCESSES.fullmatch(words(name)) is not None


def suggests_rate(name: str) -> bool:
    return _RATE.search(words(name)) is not None or suggests_percent(name)


def suggests_success_rate(name: str) -> bool:
    return suggests_rate(name) and _SUCCESS_RATE.search(words(name)) is not None


def suggests_percent(name: str) -> bool:
    return re.search(r"%|\b(pct|percent(age)?|prozent)\b", words(name)) is not None


def suggests_amount(name: str) -> bool:
    """Whether a percentage in such a column measures something, and is no share of trials."""
    return _AMOUNT.search(words(name)) is not None


def suggests_average(name: str) -> bool:
    return _AVERAGE.search(words(name)) is not None


def suggests_spread(name: str) -> bool:
    return _SPREAD.search(words(name)) is not None


def suggests_outcome(name: str) -> bool:
    return _OUTCOME.search(words(name)) is not None or suggests_successes(name)


def suggests_running_total(name: str) -> bool:
    return _RUNNING.search(words(name)) is not None


def suggests_ratings(name: str) -> bool:
    return _STARS.search(words(name)) is not None


def suggests_waiting(name: str) -> bool:
    return _WAITING.search(words(name)) is not None


def suggests_percentile(name: str) -> bool:
    return re.fullmatch(r"\d+ %", words(name)) is not None


def rating_in(name: str) -> float | None:
    """The rating that a column such as "5 stars" or "failures" counts."""
    if match := _RATING.fullmatch(words(name)):
        return float(match["rating"])
    if _FAILURES.fullmatch(words(name)):
        return 0.0
    return 1.0 if suggests_successes(name) or words(name) in ("yes", "true", "ja", "oui") else None


def rising_scale(names: list[str]) -> list[str] | None:
    """The names from worst to best, if all are steps of one well-known scale."""
    for steps in (scale.split(",") for scale in _SCALES):
        if all(words(name) in steps for name in names):
            return sorted(names, key=lambda name: steps.index(words(name)))
    return None


@lru_cache(maxsize=8192)
def words(name: str) -> str:
    """A name as plain lower-case words with no accents: "N° Société" and "userId" have two."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced))
    return " ".join(re.findall(r"[^\W_]+|[%★]", unicodedata.normalize("NFC", letters).casefold()))
