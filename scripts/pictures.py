"""Take the pictures of the docs from the running page: python -m scripts.pictures [GROUP ...]"""

import contextlib
import io
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from tests.browser import Server, Visitor, chromium

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "pictures"
LINKS = {
    "first-screen": "",
    "live": "tab=live&live.batch=55",
    "step": "tab=stopping&stopping.batch=8",
    "bet": "tab=stopping&stopping.batch=75&stopping.section=bet",
    "lesson": "tab=lessons&lesson=2&projector=true",
}
# Of the class: how often each presses an arm's button, and the pulls that the button makes.
PLAYERS = [(1, 10), (2, 10), (3, 10), (1, 100), (2, 100), (3, 100)]


def save(visitor: Visitor, name: str, *parts: Any) -> None:
    """The screen, or just these parts of it. A palette makes the file a third of the size."""
    visitor.page.mouse.move(0, 0)
    visitor.page.wait_for_timeout(1000)
    picture = Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB")
    if boxes := [part.bounding_box() for part in parts]:
        corners = np.array(
            [[b["x"], b["y"], b["x"] + b["width"], b["y"] + b["height"]] for b in boxes]
        )
        picture = picture.crop((*corners.min(axis=0)[:2] - 6, *corners.max(axis=0)[2:] + 6))
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    small.save(FOLDER / f"{name}.png", optimize=True)


def first_example(page: str) -> str:
    text = (FOLDER.parent / page).read_text(encoding="utf-8")
    return text.split("```python\n")[1].split("```")[0]


def draw_selection() -> None:
    import holoviews as hv

    names: dict[str, Any] = {}
    exec(first_example("simulators.md"), names)
    plots = names["plots"].opts(backend="matplotlib", fig_size=140, sublabel_format="")
    hv.save(plots, FOLDER / "simulators.png", backend="matplotlib", dpi=100)


def panel_app(folder: Path) -> Path:
    """The first example of docs/panel.md, as a file to serve."""
    path = folder / "mine.py"
    path.write_text(first_example("panel.md"), encoding="utf-8")
    return path


def photograph_panel_app() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(panel_app(Path(folder))) as server,
        chromium() as browser,
    ):
        visitor = Visitor(browser, server.url, (1100, 945))
        visitor.page.goto(server.url)
        for title in ("KLinf curves", "The arm"):
            visitor.wait_for_chart(title)
        save(visitor, "panel")


def photograph_play(visitor: Visitor) -> None:
    visitor.open("tab=play&play.game=close&play.evidence=true&play.advice=true")
    for _ in range(5):
        visitor.press("Pull as AL1 would")
    visitor.settled().page.wait_for_timeout(1500)  # for the rewards to land
    save(visitor, "play")
    leader = visitor.see("Evidence for Arm").inner_text().removeprefix("Evidence for ")
    visitor.press(f"Declare {leader}")
    visitor.wait_for_chart("Your pulls")
    save(visitor.settled(), "play-reveal")


def photograph_guide(visitor: Visitor) -> None:
    visitor.open("tab=guide&guide.chapter=extra-atom")
    chapter = visitor.page.locator("article > section", has_text="The best impostor").first
    chapter.get_by_role("button", name="Skip, and read on").click()
    figure = chapter.locator("> figure").first
    figure.evaluate("(el) => el.scrollIntoView()")
    figure.locator("canvas").first.wait_for()
    save(visitor.settled(), "guide")


def photograph_class(lecturer: Visitor) -> None:
    """Each student pulls every arm equally, and declares the highest average."""
    lecturer.open("tab=play&play.game=jackpot").press("Start a class")
    link = lecturer.page.locator(".room-address").inner_text()
    for presses, size in PLAYERS:
        student = Visitor(lecturer.context.browser, lecturer.url)
        student.page.goto(link)
        for arm in [1, 2, 3] * presses:
            student.press(f"Pull {size} from Arm {arm}")
        student.see(f"{3 * presses * size:,} pulls, of at most")
        texts = student.page.locator(".play-average").all_inner_texts()
        averages = [float(text.split()[-1].replace(",", "")) for text in texts]
        student.press(f"Declare Arm {np.argmax(averages) + 1}")
        student.see("on the class's board")
        student.close()
    lecturer.see(f"{len(PLAYERS)} declared")
    save(lecturer.settled(), "class")


def photograph_your_data(visitor: Visitor) -> None:
    """The steps of docs/your-data.md, on the files that its first example makes."""
    page = visitor.page
    verdict = page.locator(".data-verdict")

    def bring(name: str, headline: str) -> Any:
        page.locator("input[accept*=xlsx]").set_input_files(Path(folder, name))
        visitor.see(f"{name},")
        verdict.get_by_role("heading", name=headline).wait_for()
        return visitor.settled().see("The arms are named in")

    with tempfile.TemporaryDirectory() as folder:
        with contextlib.chdir(folder):
            exec(first_example("your-data.md"), {})
        page.set_viewport_size({"width": 1000, "height": 860})
        visitor.open("tab=your_data")
        recipe = bring("week1.csv", "is best")
        save(visitor, "data-verdict", recipe, verdict, page.locator(".chart:visible").first)
        preview = visitor.see("Preview and columns")
        preview.click()
        save(visitor.settled(), "data-recipe", preview.locator("xpath=ancestor::details"), recipe)
        save(visitor, "data-question", bring("week2.csv", "No winner"), verdict)
        bring("runs.csv", "Not yet")
        visitor.choose("Best arm", "Lowest mean")
        verdict.get_by_role("heading", name="lowest").wait_for()
        save(visitor.settled(), "data-pairs", recipe, verdict)


def draw_figure_for_a_paper() -> None:
    """Run that example of docs/python.md, with a picture in place of its PDF."""
    section = (FOLDER.parent / "python.md").read_text(encoding="utf-8").split("## A figure for")[1]
    code = section.split("```python\n")[1].split("```")[0]
    with contextlib.chdir(FOLDER):
        exec(code.replace('"samples.pdf"', '"samples.png", dpi=250'), {})


def photograph_links(visitor: Visitor) -> None:
    for name, query in LINKS.items():
        save(visitor.open(query).settled(), name)


def film_drag(visitor: Visitor) -> None:
    frames = []

    def photograph() -> None:
        visitor.page.locator(".host > .screen:not([aria-busy=true])").wait_for(state="attached")
        visitor.page.wait_for_timeout(300)
        frames.append(Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB"))

    def sweep(name: str, *turns: float) -> None:
        place = visitor.slider(name).evaluate("(r) => (r.value - r.min) / (r.max - r.min)")
        for turn in turns:
            for stop in np.linspace(place, turn, 9)[1:].tolist():
                visitor.drag(name, stop, steps=1, release=False)
                photograph()
            place = turn
        visitor.drag(name)
        visitor.settled()
        photograph()

    visitor.open().settled()
    photograph()
    visitor.press("Pin")
    sweep("B", 0.62, 0.53)
    sweep("Probe x", 0.42)
    palette = frames[-1].quantize(128)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    pauses = [1200, *[160] * (len(rest) - 1), 2000]
    first.save(FOLDER / "drag.gif", save_all=True, append_images=rest, duration=pauses, loop=0)


GROUPS = {
    "links": photograph_links,
    "play": photograph_play,
    "guide": photograph_guide,
    "class": photograph_class,
    "data": photograph_your_data,
    "drag": film_drag,
}
FROM_EXAMPLES = {"panel": photograph_panel_app, "simulators": draw_selection}


def main(groups: list[str]) -> None:
    known = [*FROM_EXAMPLES, *GROUPS]
    groups = groups or known
    if unknown := set(groups) - set(known):
        sys.exit(f"There is no group {unknown.pop()}; choose from {', '.join(known)}.")
    FOLDER.mkdir(exist_ok=True)
    for name, draw in FROM_EXAMPLES.items():
        if name in groups:
            draw()
    if GROUPS.keys().isdisjoint(groups):
        return
    with Server() as server, chromium() as browser:
        for name, photograph in GROUPS.items():
            if name in groups:
                visitor = Visitor(browser, server.url)
                photograph(visitor)
                visitor.close()


if __name__ == "__main__":
    main(sys.argv[1:])
