"""What a browser shows of the Geometry view, checked against the library; and random changes."""

import json
import warnings
from urllib.parse import parse_qsl, urlencode

import pytest

import explorer as ex
from explorer.formatting import count, number
from explorer.scenarios.formats import from_query
from explorer.scenarios.scenario import ArmSpec

# Keeps each frame that arrives, and what the first screen holds each time the browser paints.
RECORD = """{
const parse = JSON.parse
Object.assign(window, { received: [], painted: new Map() })
JSON.parse = (...given) => {
  const value = parse(...given)
  if (value?.seen && value.root) received.push(given[0])
  return value
}
window.picture = (screen) => {
  const shown = (query) => [...screen.querySelectorAll(query)].filter((el) => el.checkVisibility())
  const column = (title, field) => {
    const view = Bokeh.index.roots.find((one) => screen.contains(one.el) &&
      one.model.name === title && one.el.checkVisibility({ visibilityProperty: true }))
    const found = view?.model.renderers.findLast((r) => r.name && field in r.data_source.data)
    return found ? [...found.data_source.data[field]] : null
  }
  return {
    tiles: shown(".tile b").map((el) => el.textContent),
    captions: shown(".caption").map((el) => el.textContent),
    means: [...screen.querySelectorAll(".arm > span")].map((el) => el.textContent),
    shares: column("Optimal shares t*", "share"),
    dot: column("KLinf curves", "KLinf"),
    star: column("Dual region", "value"),
  }
}
window.watch = (screen) => {
  received = received.filter((text) => text.includes('"kind":"page"')).slice(-1)
  painted.clear()
  const look = () => {
    const now = picture(screen)
    if (now.captions.length === 5) painted.set(JSON.stringify(now), now)
    window.watching = requestAnimationFrame(look)
  }
  look()
}
}"""

_NOT_SCENARIO = ("tab", "theme", "projector", "selected", "probe", "pinned", "lesson")
_SETTINGS = {"ε": "eps", "B": "B", "δ": "delta", "m": "batch_size"}


def scenario_of(query):
    pairs = [(k, v) for k, v in parse_qsl(query) if k not in _NOT_SCENARIO and "." not in k]
    scenario, notes = from_query(urlencode(pairs))
    assert not notes
    return scenario


def parts(node, kind):
    """The props of every part of this kind that a frame shows."""
    if node["kind"] == kind and "props" in node:
        yield node["props"]
    for child in node.get("children", ()):
        yield from parts(child, kind)


def settings_of(root):
    """(scenario, arm, side, probe) as the controls of a page's frame have them."""
    scenario = scenario_of(root["props"]["entry"]["query"])
    sliders = {one["name"]: one["value"] for one in parts(root, "slider")}
    menus = {one["label"]: one["chosen"][0] for one in parts(root, "select")}
    arm = next(parts(root, "arms"))["selected"]
    # The address waits for the end of a drag.
    scenario = scenario.replace(**{v: sliders[k] for k, v in _SETTINGS.items() if k in sliders})
    if (spec := scenario.arms[arm]).parameters:
        dragged = {name: sliders[name] for name in spec.parameters}
        scenario = scenario.with_arm(arm, ArmSpec.of(spec.kind, spec.label, **dragged))
    return scenario, arm, menus["Side"].lower(), sliders["Probe x"]


def check(picture, scenario, arm, side, probe):
    """A plot that is still to be drawn is None in the picture, and is passed over."""
    arms, family = scenario.build_arms(), scenario.family()
    with warnings.catch_warnings(action="ignore", category=ex.OutsideClassWarning):
        plan = ex.optimal_allocation(arms, family, tolerance=scenario.tolerance)
        fit = getattr(ex, f"klinf_{side}")(arms[arm], probe, family)
    figures = [number(plan.value, 4), count(plan.lower_bound(scenario.delta))]
    inside = not any(map(family.violation, arms))
    assert picture["tiles"][:2] == (figures if inside else ["–", "–"])
    assert picture["means"] in ([], [f"mean {number(one.mean, 4)}" for one in arms])
    if picture["shares"] is not None:
        assert picture["shares"] == pytest.approx(plan.weights.tolist(), rel=1e-6)
    if 0 < fit.value < float("inf"):
        assert f" is {number(fit.value, 4)} at x" in picture["captions"][0]
        assert f"The peak ★ is {number(fit.value, 4)}," in picture["captions"][4]
        for name in ("dot", "star"):
            assert picture[name] is None or picture[name] == pytest.approx([fit.value], rel=1e-6)


def check_recording(visitor):
    """Every picture that was painted is the library's for the settings of one frame.

    Returns how many there were. Frames that show no solved Geometry view are left out.
    """
    visitor.page.evaluate("cancelAnimationFrame(watching)")
    frames = visitor.page.evaluate("""received.map((text) => JSON.stringify(
        JSON.parse(text, (key, value) => key === "plot" ? null : key === "seen" ? 0 : value)))""")
    settings, unsolved = {}, set()
    for root in (json.loads(text)["root"] for text in frames):
        if root["kind"] != "page" or root["props"]["tab"] != "geometry":
            continue
        key = _key(
            [item[1] for item in next(parts(root, "tiles"))["items"]],
            [chart["caption"] for chart in parts(root, "chart")],
            [row["mean"] for row in next(parts(root, "arms"))["rows"]],
        )
        if any("dimmed" in box["style"] for box in parts(root, "box")):
            unsolved.add(key)
        else:
            settings[key] = settings_of(root)
            tiles, captions, means = map(list, key)
            texts = {"tiles": tiles, "captions": captions, "means": means}
            check(texts | dict.fromkeys(("shares", "dot", "star")), *settings[key])
    pictures = visitor.page.evaluate("[...painted.values()]")
    for picture in pictures:
        if (key := _key(picture["tiles"], picture["captions"], picture["means"])) not in unsolved:
            check(picture, *settings[key])
    return len(pictures)


def _key(*lists):
    return tuple(map(tuple, lists))


# The browser moves through its history late, and could leave the tab that the next step opens.
_HISTORY_RESTS = """() => new Promise((rested) => {
  let timer = setTimeout(rested, 1000)
  addEventListener("popstate", () => { clearTimeout(timer); timer = setTimeout(rested, 1000) })
})"""


def random_change(v, rng):
    """One thing that a user does, without waiting for the page to answer."""

    def click(name):
        v.page.get_by_role("button", name=name, exact=True).dispatch_event("click")

    def keys():
        slider = v.slider(rng.choice(["Probe x", "δ", "m"]))
        for _ in range(3):
            slider.press(rng.choice(["ArrowLeft", "ArrowRight", "PageUp"]))

    def tabs():
        for title in ("Why a bound", "Geometry"):
            v.open_tab(title, wait=False)

    def undo():
        for _ in range(3):
            click(rng.choice(["Undo", "Undo", "Redo"]))
        v.page.evaluate(_HISTORY_RESTS)

    def select():
        v.page.locator(".arm").nth(rng.randrange(2)).dispatch_event("click")

    changes = [
        lambda: v.enter("B", rng.choice([5, 12, 20, 45.5])),
        lambda: v.enter("ε", rng.choice([0.5, 0.7, 1])),
        lambda: v.drag(rng.choice(["B", "ε"]), rng.uniform(0.3, 0.6), rng.uniform(0.4, 0.7)),
        lambda: v.drag("Probe x", rng.random(), rng.random()),
        lambda: v.choose("Preset", rng.choice(["paper's", "Rare jackpot", "Infinite variance"])),
        lambda: v.choose("Side", rng.choice(["Upper", "Lower"])),
        lambda: click(rng.choice(["Add an arm", "Remove"])),
        lambda: click("Dark theme"),
        *(undo, keys, tabs, select),
    ]
    v.open_tab("Geometry")  # Undo may have left it
    rng.choice(changes)()
