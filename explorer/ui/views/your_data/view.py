"""The view itself: read, analyse, show."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import param

from explorer import checks
from explorer.bounds import kernels_ready
from explorer.data.analysis import Analysis, MeanAnalysis
from explorer.data.analysis.result import table_of
from explorer.data.errors import Caution
from explorer.data.examples import EXAMPLES
from explorer.data.export import to_csv_text
from explorer.errors import InputError, Message
from explorer.plots.figures import one_mean
from explorer.plots.figures import your_data as plots
from explorer.scenarios.from_data import as_scenario
from explorer.scenarios.scenario import Scenario
from explorer.shortening import short_name
from explorer.ui.base import View
from explorer.ui.blocks import Action, Box, Details, Note, formulas, grid, stack
from explorer.ui.controls import Binding, Checkboxes, Control, Select, TextField, bind
from explorer.ui.links import lost_upload_note
from explorer.ui.report import report_html
from explorer.ui.tasks import HEAVY, QUICK
from explorer.ui.views.your_data.kept import KeptSettings
from explorer.ui.views.your_data.parts import CellTable, FilePicker, VerdictBanner
from explorer.ui.views.your_data.remedies import remedies
from explorer.ui.views.your_data.settings import FIELDS, OF_THE_DATA, Assumptions, AssumptionsForm
from explorer.ui.views.your_data.source import TYPED, Question, Source, example_source
from explorer.ui.words import READER_LABELS, on_page

# Past these, work takes more than a second or so and joins the server's queue.
_LARGE_BYTES, _LARGE_VALUES = 3_000_000, 400_000
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 6, 40
_OF_VALUES = ("columns", "value", "values", "trials", "ratings")
_RESCALING = (*_OF_VALUES, "totals", "arm", "unit", "per_unit", "sheet", "decimal")
_MENUS = READER_LABELS | {"values": READER_LABELS["value"]}
_NO_VERDICT = (
    "Your data gave no verdict. These views take each arm's values as its whole distribution, so "
    "their best arm need not be the real one."
)
_WEIGHING = "Weighing the evidence…"

_EQUATIONS = [
    r"\mathbb{E}\,|X - c|^{1+\varepsilon} \le B \quad\text{for every arm}",
    r"\text{name } b \text{ once}\quad \min_{j \ne b}\ \min_x\ \log W_{b,j}(x,\ x + \tau)"
    r" \ \ge\ \log\frac{K - 1}{\delta}",
]
_SYMBOLS = {
    "B": r"the moment bound. With \(\varepsilon = 1\), it is at least each arm's variance plus the "
    "squared distance of its mean from the centre",
    r"c,\ \varepsilon": r"the centre, best near the values, and the order: lower \(\varepsilon\) "
    "allows heavier tails",
    "W_{b,j}": "the winnings from betting that the leader's mean is above the first argument and "
    "the rival's below the second. This mixture rule is not in the paper",
    r"\tau": "the tolerance: a gap too small to matter",
    r"K,\ \delta": "the number of arms, and the risk of a wrong verdict",
}
_MEAN_EQUATIONS = [
    r"\mathbb{E}\,|X - c|^{1+\varepsilon} \le B",
    r"\text{rule out the mean } x \text{ once}\quad \max(L(x),\ U(x))"
    r" \ \ge\ \frac{2}{\delta}",
]
_MEAN_SYMBOLS = {
    "B": r"the moment bound. With \(\varepsilon = 1\), it is at least the variance plus the "
    "squared distance of the mean from the centre",
    r"c,\ \varepsilon": _SYMBOLS[r"c,\ \varepsilon"],
    r"L,\ U": r"the winnings from betting that the mean is above \(x\), and that it is below. The "
    "evidence is the logarithm of their average",
    r"\delta": "the risk that the interval ever misses the mean",
}


class YourData(View):
    """Each of `reading` and `analysis` is dropped as soon as what it came from changes."""

    source = param.Parameter(None, doc="What was brought, and how to read it.")
    assumed = param.Parameter(Assumptions())
    reading = param.Parameter(None, doc="The source, with what has been read of it so far.")
    analysis = param.Parameter(None, doc="What the data say, under the assumptions.")

    needs_plan = uses_sidebar = False

    def build(self) -> Any:
        self._tails: dict[str, plots.Tail] = {}
        self._questions: dict[str, Question] = {}
        self._set_aside = Assumptions()  # the user's settings, while an example is on show
        self._notes_on_arms: list[str] = []  # what `use_as_arms` last said
        self._empty: set[str] = set()  # the plots that the last analysis did not have
        self._lane, self._doing = self.latest(self._fail), ""
        self.problem, self.skipped = Note(tone="error"), Note(tone="warning")
        self.picker = FilePicker(self.open, self.problem.show, self._status)
        self.choices = {name: self._menu(name) for name in _MENUS}
        self.choices["exclude"] = self.choices.pop("exclude")  # last, as it takes a whole row
        self.preview, self.remarks = CellTable(), Note()
        menus = Box("row data-choices", *self.choices.values())
        self.details = Details("", lambda: [menus, self.preview, self.remarks])
        self.form = AssumptionsForm(bind(self.param.assumed), self._labels)
        self.kept = KeptSettings(
            lambda names: setattr(self, "assumed", self.assumed.without(names))
        )
        self.verdict = VerdictBanner(self.use_as_arms, self.export)
        self.caveat, self.advice = Note(tone="warning"), Note(tone="info")
        self.about, self.table = Note(tone="info"), CellTable("Each arm")
        self.means = self.chart("Mean of each arm")
        self.evidence = self.chart("Evidence as B varies")
        self.tails = self.chart("Tails")
        self.compared = grid(
            *map(self.chart, ("Difference from the control", "Lift over the control"))
        )
        self.over_time = grid(*map(self.chart, ("Evidence over time", "Intervals over time")))
        self.of_one_mean = grid(*map(self.chart, (one_mean.EVIDENCE, one_mean.OVER_TIME)))
        self.of_arms = grid(self.means, self.evidence), grid(self.tails, self.table)
        self.formulas = formulas(_EQUATIONS, _SYMBOLS), formulas(_MEAN_EQUATIONS, _MEAN_SYMBOLS)
        self.remedy, self.findings, self.premises = Note(tone="info"), Note(), Note()
        self.results = stack(
            *(self.verdict, self.caveat, self.skipped, self.remedy),
            *(self.compared, self.over_time, self.of_arms[0], self.of_one_mean),
            *(self.findings, self.advice, self.about, self.of_arms[1]),
            Details("Assumptions", lambda: [self.premises]),
        )
        self.follow(self._read, self.param.source)
        self.follow(self._show_reading, self.param.reading)
        self.follow(self._show_kept, self.param.reading, self.param.assumed)
        self.follow(self._analyse, self.param.reading, self.param.assumed)
        self.follow(self._show_analysis, "look", self.param.analysis, self.param.assumed)
        top = self.picker, self.details, self.form, self.kept, self.problem
        return stack(*top, self.results, *self.formulas)

    def open(self, source: Source) -> None:
        """Start on new content. The user's settings go on to a file, and wait during an example."""
        given = self._given()
        if not (self.source and self.source.example):
            self._set_aside = given
        if source.example:
            assumed = replace(given.without(OF_THE_DATA), minimise=source.example.minimise)
        else:
            waiting = {name: getattr(self._set_aside, name) for name in OF_THE_DATA}
            assumed = Assumptions(**waiting | given.changes(_usual(self.source)))
            source = replace(source, kept=assumed)
        stale = (*self._notes_on_arms, lost_upload_note())
        self.state.notes = [note for note in self.state.notes if note not in stale]
        self.form.forget_refusals()
        self.param.update(source=source, assumed=assumed)

    def answer(self, name: str, value: Any) -> None:
        """Read the same content with one of the reader's options changed."""
        if self.reading is not None:
            source, assumed = self.reading.answered(name, value), self._given()
            if name in _RESCALING:
                source = replace(source, kept=Assumptions(**assumed.changes(_usual(source))))
            self.param.update(source=source, assumed=assumed)

    def enlarge(self, *titles: str) -> None:
        super().enlarge(*titles)
        self._hide_empty_cards()

    def export(self, kind: str) -> str:
        """The results as "csv", "json" or "html"; empty while there are none."""
        if self.analysis is None:
            return ""
        if kind == "csv":
            return to_csv_text(self.analysis.to_frame())
        data, example = self.reading.data, self.reading.example
        remarks = [example.dependence] if example else []
        if kind == "html":
            title = self.reading.name
            return report_html(self.analysis, data, title=title, remarks=remarks, spell=on_page)
        return self.analysis.to_json(data, [*map(on_page, data.notes), *remarks])

    def use_as_arms(self) -> None:
        """Make the data the arms of every other view, and go to the first."""
        found = self.analysis

        def adopt(made: tuple[Scenario, list[str]]) -> None:
            is_open = found.verdict.void or not found.verdict.stopped
            self._notes_on_arms = made[1] + [_NO_VERDICT] * is_open
            self.state.load(made[0], notes=self._notes_on_arms)
            self.state.tab = "geometry"

        if isinstance(found, Analysis):
            make = partial(as_scenario, self.reading.data, found.verdict, self.state.scenario)
            self._start("Making the arms…", make, adopt)

    def link(self) -> dict[str, str]:
        example = {"example": self.source.link} if self.source and self.source.link else {}
        return example | self.assumed.link(_usual(self.source)) | super().link()

    def restore(self, link: dict[str, str]) -> list[str]:
        rest = {name: text for name, text in link.items() if name not in (*FIELDS, "example")}
        notes, source = super().restore(rest), self.source if self.upload() else None
        try:
            if "example" in link:
                source = example_source(checks.choice("example", link["example"], EXAMPLES))
        except InputError as error:
            notes.append(Message("In the link, ", error))
        assumed = _usual(source)
        for name in filter(link.__contains__, FIELDS):
            try:
                assumed = assumed.with_text(name, link[name])
            except InputError as error:
                notes.append(Message("In the link, ", error))
        self.param.update(
            source=source, assumed=self.assumed if assumed == self.assumed else assumed
        )
        return notes

    def upload(self) -> tuple[Any, int] | None:
        source = self.source
        return None if source is None or source.link else (source, len(source.content))

    def restore_upload(self, upload: Any) -> None:
        if upload is not None or self.upload():
            self.source = upload

    def close(self) -> None:
        super().close()
        with param.parameterized.discard_events(self):
            self.source = self.reading = self.analysis = None

    def _menu(self, name: str) -> Control:
        chosen = Binding(lambda: self._questions[name][1], partial(self.answer, name))
        label = _MENUS[name]
        if name in TYPED:
            field = TextField(label, chosen, width=13, grow=True)
            field.placeholder = TYPED[name]
            return field
        kind = Checkboxes if name in ("values", "exclude") else Select
        return kind(label, chosen, lambda: self._questions.get(name, [{}])[0], grow=True)

    def _labels(self) -> Iterable[str]:
        return (self.reading and self.reading.data) or ()

    def _given(self) -> Assumptions:
        """A comparison hides the level, which would then let one that loses an arm pass."""
        return self.assumed.without(["level"]) if len(list(self._labels())) > 1 else self.assumed

    def _remedies(self, messages: Iterable[str | None]) -> list[Action]:
        return remedies(messages, self.reading, self.answer, self.form.enter)

    def _start(self, doing: str, compute: Callable[[], Any], apply: Callable[[Any], Any]) -> None:
        data, size = self.reading.data, len(self.reading.content)
        large = sum(map(len, data.values())) > _LARGE_VALUES if data else size > _LARGE_BYTES
        self._doing = doing
        self.problem.show("")
        self._lane.submit(compute, apply, HEAVY if large else QUICK)

    def _status(self) -> str:
        if (task := self._lane.task) is None:
            return ""
        return (
            "Queued: the server is finishing other work."
            if task.status == "queued"
            else self._doing
        )

    def _fail(self, message: str) -> None:
        self.problem.show(message)
        self.results.visible = self.analysis is not None

    def _read(self) -> None:
        source, old = self.source, self.reading
        self._lane.cancel()
        self.problem.show("")
        if source is None or old is None or old.content is not source.content:
            self.details.open = False
        elif old.options == source.options:
            source = replace(source, table=old.table)
        self.reading, self.form.centre = source, None
        if source is not None:
            self._start(f"Reading {source.name}…", source.read, partial(setattr, self, "reading"))

    def _show_reading(self) -> None:
        source = self.reading or Source("", b"")
        data, example = source.data, source.example
        self.picker.compact = self.details.visible = self.reading is not None
        self.form.visible = data is not None
        self.details.title = (
            f"{source.name}: {data.description if data else ''} Preview and columns"
        )
        self._questions, self.preview.rows = source.questions(), _preview(source)
        for name, menu in self.choices.items():
            menu.visible = name in self._questions
        notes = data.notes if data else []
        cautions = [note for note in notes if isinstance(note, Caution)]
        self.skipped.show(
            " ".join(map(on_page, cautions)), None, *self._remedies(cautions) if data else ()
        )
        self.remarks.show(" ".join(map(on_page, notes)))
        self.about.show(
            f"{example.description} {example.credit} {example.licence}." if example else ""
        )
        if source.problem:
            self.details.open = True
            self.problem.show(source.problem, None, *self._remedies([source.problem]))

    def _show_kept(self) -> None:
        kept = self.reading.kept if self.reading else self.assumed
        self.kept.compare(self.assumed, kept, list(self._labels()))

    def _analyse(self) -> None:
        data, assumed = self.reading and self.reading.data, self.assumed
        self.analysis, self.results.visible = None, data is not None

        def compute() -> tuple[Analysis | MeanAnalysis, dict[str, plots.Tail]]:
            found = assumed.analyse(data)
            is_of_arms = isinstance(found, Analysis)
            return found, plots.leading_tails(data, found.verdict) if is_of_arms else {}

        def keep(computed: tuple[Analysis | MeanAnalysis, dict[str, plots.Tail]]) -> None:
            self._tails, self.analysis = computed[1], computed[0]

        if data is not None:
            self._start(_WEIGHING if kernels_ready() else "Compiling the solver…", compute, keep)

    def _show_analysis(self) -> None:
        found, banner = self.analysis, self.verdict
        self.form.show(found)
        banner.has_arms = (
            len(list(self._labels())) != 1 if found is None else isinstance(found, Analysis)
        )
        for part in (*self.of_arms, self.formulas[0]):
            part.visible = banner.has_arms
        self.of_one_mean.visible = self.formulas[1].visible = not banner.has_arms
        if not banner.has_arms:
            self.compared.visible = self.over_time.visible = False
        if found is None:
            banner.headline, banner.sentences, banner.tone = _WEIGHING, [], "info"
            self.table.rows = []
            for note in (self.caveat, self.remedy, self.findings, self.advice, self.premises):
                note.show("")
            for chart in self.charts:
                chart.wait(_WEIGHING)
            return
        example, banner.sentences = self.reading.example, list(map(on_page, found.summary))
        self.table.rows = table_of(found)
        doubts = [*found.warnings, found.caveat, example and example.dependence]
        self.caveat.show(_lines(doubts))
        details = [*found.details, *(found.next_step if banner.has_arms else ())]
        self.findings.show(_lines(details), None, *self._remedies(details))
        self.premises.show(_lines(found.assumptions))
        offers = self._remedies([*found.summary, *found.warnings, *self.reading.data.notes])
        offers = [offer for offer in offers if offer[0] not in self.skipped.actions]
        plan = found.planned.sentence if banner.has_arms and found.planned else ""
        self.remedy.show(plan or "You can read the data another way:" * bool(offers), None, *offers)
        adopt = partial(setattr, self, "assumed", replace(self.assumed, B=None, centre=None))
        self.advice.show(found.advice or "", None, ("Use the suggestion", adopt))
        (self._show_arms if banner.has_arms else self._show_one_mean)(found)
        self._empty = {chart.name for chart in self.charts if chart.plot is None}
        self._hide_empty_cards()

    def _hide_empty_cards(self) -> None:
        """An enlarged one stays, to say why it is empty."""
        if not any(chart.large for chart in self.charts):
            for chart in self.charts:
                chart.visible = chart.name not in self._empty

    def _show_one_mean(self, found: MeanAnalysis) -> None:
        self.verdict.headline = on_page(found.headline)
        self.verdict.tone = "error" if found.void else "success" if found.side else "info"
        drawn = one_mean.every_plot(found, self.state.look)
        tables = {one_mean.EVIDENCE: found.evidence, one_mean.OVER_TIME: found.timeline}
        settings = f"{self.reading.name}: {one_mean.conditions(found)} {self.caveat.text}"
        for chart in self.charts:
            plot, sentence = drawn.get(
                chart.name, (None, "A single column has no arms to compare.")
            )
            chart.show(plot, on_page(sentence), tables.get(chart.name))
            chart.about = {"arms": [], "settings": " ".join(settings.split())}

    def _show_arms(self, found: Analysis) -> None:
        verdict, look = found.verdict, self.state.look
        self.verdict.headline = on_page(verdict.headline)
        self.verdict.tone = "error" if verdict.void else "success" if verdict.stopped else "info"
        drawn = plots.every_plot(found, self._tails, look)
        for chart in self.charts:
            plot, sentence = drawn.get(chart.name, (None, "This plot is for a single column."))
            table: Any = found.timeline if chart in self.over_time.children else verdict
            table = {self.evidence: found.sensitivity, self.tails: None}.get(chart, table)
            chart.show(plot, on_page(sentence), table and table.to_frame)
        for row in (self.compared, self.over_time):
            charts = [chart for chart in self.charts if chart in row.children]
            row.visible = any(chart.plot is not None or chart.large for chart in charts)
        settings = f"{self.reading.name}: {plots.conditions(verdict)} {self.caveat.text}"
        for chart in self.charts:
            has_key = chart in (self.means, self.tails)
            arms = plots.key(verdict, look, chart is self.tails) if has_key else []
            chart.about = {"arms": arms, "settings": " ".join(settings.split())}


def _usual(source: Source | None) -> Assumptions:
    return Assumptions(minimise=bool(source and source.example and source.example.minimise))


def _lines(messages: Iterable[str | None]) -> str:
    return "\n".join(map(on_page, filter(None, messages)))


def _preview(source: Source) -> list[list[str]]:
    if source.table is None:
        return []
    frame = source.table.preview(_PREVIEW_ROWS).iloc[:, :_PREVIEW_COLUMNS]
    rows = [[*map(str, row)] for row in (["row", *frame.columns], *frame.itertuples(name=None))]
    groups = rows[0], *zip(*rows[1:], strict=True)
    header, *columns = ([short_name(a, 40, cells) for a in cells] for cells in groups)
    return [header, *map(list, zip(*columns, strict=True))]
