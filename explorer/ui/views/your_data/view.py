"""The view itself: read, analyse, show."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import param

from explorer import checks
from explorer.bounds import kernels_ready
from explorer.data.analysis import Analysis, MeanAnalysis
from explorer.data.analysis.result import awaits_answer, table_of
from explorer.data.errors import Caution, counted, quoted
from explorer.data.examples import EXAMPLES
from explorer.data.export import to_csv_text
from explorer.data.reading import ArmData, Recipe
from explorer.data.recipe import OPTIONS
from explorer.errors import Answer, InputError, Message
from explorer.plots.figures import one_mean
from explorer.plots.figures import your_data as plots
from explorer.scenarios.from_data import as_scenario
from explorer.scenarios.scenario import Scenario
from explorer.shortening import short_name
from explorer.ui.base import View
from explorer.ui.blocks import Action, Details, Note, formulas, grid, stack
from explorer.ui.controls import Binding
from explorer.ui.links import lost_upload_note
from explorer.ui.report import report_html
from explorer.ui.tasks import HEAVY, QUICK
from explorer.ui.views.your_data.answers import Buttons, beside_buttons, besides, question_blocks
from explorer.ui.views.your_data.equations import EQUATIONS, MEAN_EQUATIONS, MEAN_SYMBOLS, SYMBOLS
from explorer.ui.views.your_data.kept import Kept, KeptSettings
from explorer.ui.views.your_data.menus import ReaderMenus
from explorer.ui.views.your_data.parts import CellTable, FilePicker, VerdictBanner
from explorer.ui.views.your_data.saved import Saved
from explorer.ui.views.your_data.settings import FIELDS, OF_THE_DATA, Assumptions, AssumptionsForm
from explorer.ui.views.your_data.source import File, Source, Step, example_source
from explorer.ui.words import on_page

# Past these, work takes more than a second or so and joins the server's queue.
_LARGE_BYTES, _LARGE_VALUES = 3_000_000, 400_000
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 6, 40
# After a change to any other option, a B or limits that were typed may be for other values.
_KEEP_THE_SCALE = ("time", "date_order", "ignore", "exclude", "where", "drop_duplicates", "missing")
_NO_VERDICT = (
    "Your data gave no verdict. These views take each arm's values as its whole distribution, so "
    "their best arm need not be the real one."
)
_AS_LAST_PASTE = "These cells have the same columns as the last, so your choices were kept."
_NO_SETTINGS = " It says how to read the table, and holds no settings such as “Best arm”."
_WEIGHING = "Weighing the evidence…"


class YourData(View):
    """Each of `reading` and `analysis` is dropped as soon as what it came from changes."""

    source = param.Parameter(None, doc="What was brought, and how to read it.")
    assumed = param.Parameter(Assumptions())
    reading = param.Parameter(None, doc="The source, with what has been read of it so far.")
    analysis = param.Parameter(None, doc="What the data say, under the assumptions.")

    needs_plan = uses_sidebar = False

    def build(self) -> Any:
        self._tails: dict[str, plots.Tail] = {}
        self._set_aside = Assumptions()  # the user's settings, while an example is on show
        self._notes_on_arms: list[str] = []  # what `use_as_arms` last said
        self._empty: set[str] = set()  # the plots that the last analysis did not have
        self._lane, self._doing = self.latest(self._fail), ""
        self.problem, self.skipped = Note(tone="error"), Note(tone="warning")
        self.picker = FilePicker(
            self.open, self.follow_recipe, self._change_files, self.problem.show, self._status
        )
        self.menus, self.preview, self.remarks = ReaderMenus(self._choose), CellTable(), Note()
        self.details = Details("", lambda: [self.menus, self.preview, self.remarks])
        self.reuse, self.how = Note(tone="info"), Note()
        self.form = AssumptionsForm(Binding(lambda: self.assumed, self._assume), self._data)
        self.kept = KeptSettings(lambda names: self._assume(self.assumed.without(names)))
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
        self.compared.append(self.chart("Difference from the leader"))  # links number the plots
        self.of_arms = grid(self.means, self.evidence), grid(self.tails, self.table)
        self.formulas = formulas(EQUATIONS, SYMBOLS), formulas(MEAN_EQUATIONS, MEAN_SYMBOLS)
        self.plan, self.findings, self.premises = Note(tone="info"), Note(), Note()
        self.results = stack(
            *(self.skipped, self.verdict, self.caveat, self.plan),
            *(self.compared, self.over_time, self.of_arms[0], self.of_one_mean),
            *(self.findings, self.advice, self.about, self.of_arms[1]),
            Details("Assumptions", lambda: [self.premises]),
        )
        self.follow(self._read, self.param.source)
        self.follow(self._show_reading, self.param.reading)
        self.follow(self._show_kept, self.param.reading, self.param.assumed)
        self.follow(self._analyse, self.param.reading, self.param.assumed)
        shown = self.param.reading, self.param.analysis, self.param.assumed
        self.follow(self._show_analysis, "look", *shown)
        top = self.picker, self.details, self.form, self.kept, self.reuse, self.problem, self.how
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
            if self.reading and not source.given.options:
                source = source.after(self.reading)
            source = replace(source, kept=_kept(assumed, source.follows))
        stale = (*self._notes_on_arms, lost_upload_note())
        self.state.notes = [note for note in self.state.notes if note not in stale]
        self.form.forget_refusals()
        self.param.update(source=source, assumed=assumed)

    def answer(self, answer: Answer) -> None:
        """The reader's options go to the reading, and the others to the settings."""
        of_reader = {name: value for name, value in answer.changes.items() if name in OPTIONS}
        settings = {name: value for name, value in answer.changes.items() if name not in OPTIONS}
        source = self.reading
        if of_reader:
            given = source.given.changed(**of_reader)
            if isinstance(of_reader.get("value"), list) and "arm" not in of_reader:
                given = replace(given, arm=None)  # each of those columns is an arm
            source, self.details.open = source.choosing(given), False
        self._step(source, self.form.with_entries(settings))

    def follow_recipe(self, saved: Saved) -> None:
        """Read the user's file as this says, and the next ones too. Its settings replace theirs."""
        if not (self.source and self.source.name and not self.source.example):
            self.open(Source(given=saved.recipe, follows=saved))
        source, self.details.open = self.source.following(saved, saved.recipe), False
        if saved.settings:
            source = replace(source, kept=_kept(saved.settings, saved))
            self.form.forget_refusals()
        self._step(source, saved.settings or self.assumed)

    def enlarge(self, *titles: str) -> None:
        super().enlarge(*titles)
        self._hide_empty_cards()

    def export(self, kind: str) -> str:
        """The results as "csv", "json" or "html", or their "recipe"; empty while there are none."""
        if self.analysis is None:
            return ""
        if kind == "csv":
            return to_csv_text(self.analysis.to_frame())
        data, example = self.reading.data, self.reading.example
        if kind == "recipe":
            return data.recipe.to_json()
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

    def _choose(self, given: Recipe) -> None:
        self._step(self.reading.choosing(given), self.assumed)

    def _assume(self, assumed: Assumptions) -> None:
        if assumed != self.assumed:
            self._step(self.reading, assumed)

    def _start_afresh(self) -> None:
        self.details.open = False
        self._step(self.reading.following(None, Recipe()), self.assumed)

    def _step(self, source: Source | None, assumed: Assumptions) -> None:
        """Every choice about one content comes here, so that the last can be undone."""
        if source is None:
            self.assumed = assumed
            return
        is_read = self.reading and self.reading.content is source.content
        old = self.reading if is_read else self.source
        changed = {k for k in OPTIONS if getattr(old.given, k) != getattr(source.given, k)}
        earlier = Step(old.unread, self.assumed) if source.name else None
        source = replace(source.unread, earlier=earlier)
        if changed and assumed == self.assumed:
            assumed = self._given()
        if not changed.issubset(_KEEP_THE_SCALE):
            source = replace(source, kept=source.kept.rescaled(assumed))
        self.param.update(source=source, assumed=assumed)

    def _change_files(self, files: Sequence[File]) -> None:
        self.open(self.reading.with_files(files))

    def _data(self) -> ArmData | None:
        return self.reading and self.reading.data

    def _given(self) -> Assumptions:
        """A comparison hides the level, which would then let one that loses an arm pass."""
        return self.assumed.without(["level"]) if len(self._data() or ()) > 1 else self.assumed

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
        elif source.reads_like(old) and (old.data or old.problem):  # only a setting has changed
            self.reading = replace(old, earlier=source.earlier, kept=source.kept)
            return
        elif source.loads_like(old):
            source = replace(source, table=old.table)
        self.reading, self.form.centre = source, None
        if source and source.name:
            self._start(f"Reading {source.name}…", source.read, partial(setattr, self, "reading"))

    def _show_reading(self) -> None:
        self.picker.source = source = self.reading or Source()
        table, example, problem = source.table, source.example, source.problem
        self.details.visible, self.form.visible = bool(source.name), source.data is not None
        size = f", {counted(table.rows, 'row')}" if table else ""
        self.details.title = f"{source.name}{size}: Preview and columns"
        self.menus.show(source)
        self.preview.rows = _preview(source)
        self.remarks.show(_lines(source.data.account if source.data else ()))
        self.about.show(
            f"{example.description} {example.credit} {example.licence}." if example else ""
        )
        self._show_reuse(source)
        if problem:
            self.details.open = self.details.open or not source.offered
            buttons = Buttons(self.answer).of(problem.answers)
            self.problem.show(beside_buttons(problem.message), None, *buttons, self._undo())

    def _show_reuse(self, source: Source) -> None:
        self.reuse.show("")
        if saved := source.follows:
            use = "is in use" if source.name else "will read the file that you bring"
            words = (
                f"The recipe from {quoted(saved.name)} {use}.{_NO_SETTINGS * (not saved.settings)}"
            )
            self.reuse.show(words, None, ("Stop using it", self._start_afresh))
        elif source.is_as_last_paste:
            self.reuse.show(_AS_LAST_PASTE, None, ("Forget my choices", self._start_afresh))
        elif (offer := source.offered) and (source.data or source.problem):
            words = f"The choices that you made for {quoted(offer.name)} fit this table too"
            reuse = "Read it the same way", partial(self.follow_recipe, offer)
            self.reuse.show(f"{words}: “{offer.recipe.description}”", None, reuse)

    def _undo(self) -> Action:
        earlier = self.reading.earlier
        return "Undo my last choice", earlier and partial(self.param.update, **earlier._asdict())

    def _show_words(self, found: Analysis | MeanAnalysis | None) -> None:
        """Each answer gets its button at the first place that offers it."""
        data, buttons, banner = self._data(), Buttons(self.answer), self.verdict
        notes, asked = data.notes if data else [], found.questions if found else ()
        summary = besides(asked, found.summary if found else ())
        answer = found.verdict if isinstance(found, Analysis) else found
        banner.headline = on_page(answer.headline) if answer else _WEIGHING
        banner.sentences = [on_page(beside_buttons(sentence)) for sentence in summary]
        is_withheld = bool(answer and answer.doubt and asked and asked[0].reason in answer.headline)
        banner.children = [*question_blocks(asked, answer.headline if answer else "", buttons)]
        if offers := buttons.within(summary):
            banner.children.insert(0, block := Note())
            block.show(" ", None, *offers)
        is_settled = getattr(answer, "stopped", None) or getattr(answer, "side", None)
        banner.tone = "warning" if is_withheld else "success" if is_settled else "info"
        if answer and answer.void:
            banner.tone = "error"
        cautions = [note for note in notes if isinstance(note, Caution)]
        self.skipped.show(_lines(map(beside_buttons, cautions)), None, *buttons.within(cautions))
        example, steps = self.reading and self.reading.example, getattr(found, "next_step", ())
        doubts = [*found.warnings, found.caveat, example and example.dependence] if found else []
        details = [*found.details, *steps] if found else []
        for note, messages in (self.caveat, doubts), (self.findings, details):
            said = besides(asked, messages)
            note.show(_lines(map(beside_buttons, said)), None, *buttons.within(said))
        self.how.show("")
        if data and data.recipe:
            # The analysis offers pairs itself, where they may help.
            hints = [each for each in Message(*notes).answers if "paired" not in each.changes]
            offers = buttons.of(hints) if found and not is_withheld else []
            self.how.show(data.recipe.description, None, *offers, self._undo())
        self.plan.show(planned.sentence if (planned := getattr(found, "planned", None)) else "")
        self.premises.show(_lines(found.assumptions if found else ()))
        adopt = partial(self._assume, replace(self.assumed, B=None, centre=None))
        self.advice.show((found and found.advice) or "", None, ("Use the suggestion", adopt))

    def _show_kept(self) -> None:
        kept = self.reading.kept if self.reading else Kept(self.assumed)
        self.kept.compare(self.assumed, kept, self._data())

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
        self._show_words(found)
        banner.has_arms = len(self._data() or ()) != 1
        for part in (*self.of_arms, self.formulas[0]):
            part.visible = banner.has_arms
        self.of_one_mean.visible = self.formulas[1].visible = not banner.has_arms
        if not banner.has_arms:
            self.compared.visible = self.over_time.visible = False
        if found is None:
            self.table.rows = []
            for chart in self.charts:
                chart.wait(_WEIGHING)
            return
        self.table.rows, self.table.visible = table_of(found), not awaits_answer(found)
        (self._show_arms if banner.has_arms else self._show_one_mean)(found)
        self._empty = {chart.name for chart in self.charts if chart.plot is None}
        self._hide_empty_cards()

    def _hide_empty_cards(self) -> None:
        """An enlarged one stays, to say why it is empty."""
        if not any(chart.large for chart in self.charts):
            for chart in self.charts:
                chart.visible = chart.name not in self._empty

    def _show_one_mean(self, found: MeanAnalysis) -> None:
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


def _kept(assumed: Assumptions, saved: Saved | None) -> Kept:
    if saved and saved.settings == assumed:
        return Kept(assumed, f"from {quoted(saved.name)}", is_whole=True)
    return Kept(assumed)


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
