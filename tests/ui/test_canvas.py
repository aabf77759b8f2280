"""A figure that was streamed into must equal one that HoloViews draws afresh."""

import holoviews as hv
import numpy as np
import pytest
from bokeh.document import Document
from holoviews.testing import assert_element_equal

from explorer.plots import Look, figure, layer, plain
from explorer.ui.canvas import Canvas
from explorer.ui.structure import to_frame

LOOK = Look()


def paths(x, y):
    return [{"x": x + k, "y": y, "level": float(y.sum() + k)} for k in range(len(x) // 2)]


KINDS = {
    "curve": lambda x, y: layer(hv.Curve, (x, y, x * y), "x", ["y", "the product"], hover=True),
    "steps": lambda x, y: layer(hv.Curve, (x, y), interpolation="steps-post"),
    "scatter": lambda x, y: layer(hv.Scatter, (x, y), hover=True),
    "coloured points": lambda x, y: layer(
        hv.Points,
        (x, y, [LOOK.colour(len(x) + i) for i in range(len(x))], 3 * y),
        vdims=["c", "s"],
        color="c",
        size="s",
    ),
    "area": lambda x, y: layer(hv.Area, (x, y, 2 * y), vdims=["low", "high"]),
    "spread": lambda x, y: layer(hv.Spread, (x, y, y / 4)),
    "error bars": lambda x, y: layer(hv.ErrorBars, (x, y, y / 4)),
    "histogram": lambda x, y: layer(hv.Histogram, (x, y), hover=True),
    "labels": lambda x, y: layer(hv.Labels, (x, y, [f"{v:.2f}" for v in y]), **LOOK.text()),
    "segments": lambda x, y: layer(hv.Segments, (x, y, 2 * x, 2 * y), hover=True),
    "rectangles": lambda x, y: layer(hv.Rectangles, (x, y, 2 * x, 2 * y), hover=True),
    "path": lambda x, y: layer(hv.Path, [np.c_[x, y]] * (len(x) // 2)),
    "contours": lambda x, y: layer(hv.Contours, paths(x, y), vdims="level", cmap="Blues"),
    "polygons": lambda x, y: layer(hv.Polygons, [{"x": x, "y": y}] if len(x) else []),
    "lines": lambda x, y: layer(hv.VLines, (x,)),
    "spans": lambda x, y: layer(hv.HSpans, (y, 2 * y)),
}


def plot(*layers, **options):
    return figure(layers, LOOK, **{"xlabel": "x", "ylabel": "y"} | options)


def sample(kind, size):
    x, y = np.arange(1.0, size + 1), np.random.default_rng(size).uniform(1, 2, size)
    return plot(layer(hv.Curve, ([1, 2], [1, 2])), KINDS[kind](x, y))


def curve(y=(1.0, 2.0), **options):
    return layer(hv.Curve, (np.arange(len(y)), np.array(y)), **options)


def sources(canvas):
    return [subplot.handles["source"].data for subplot in canvas._subplots]


def limits(canvas):
    return [(span.start, span.end) for span in (canvas.figure.x_range, canvas.figure.y_range)]


@pytest.mark.parametrize("kind", KINDS)
def test_streaming_matches_a_fresh_render(kind):
    canvas = Canvas(sample(kind, 0))
    if kind in ("coloured points", "contours"):
        assert not canvas.update(sample(kind, 2))
        canvas = Canvas(sample(kind, 2))
    for size in (4, 0, 6):
        assert canvas.update(sample(kind, size))
    fresh = Canvas(sample(kind, 6))
    np.testing.assert_equal(dict(sources(canvas)[1]), dict(sources(fresh)[1]))
    assert limits(canvas) == limits(fresh)
    glyphs = [one._subplots[1].handles["glyph"] for one in (canvas, fresh)]
    for name in ("line_color", "fill_color", "size"):
        streamed, drawn = (getattr(glyph, name, None) for glyph in glyphs)
        assert getattr(streamed, "field", streamed) == getattr(drawn, "field", drawn)
        mappers = [getattr(one, "transform", None) for one in (streamed, drawn)]
        assert len({(type(one), getattr(one, "high", None)) for one in mappers}) == 1


def test_a_layer_is_what_holoviews_would_make_and_shares_no_data_or_later_options():
    first, second = (layer(hv.Curve, ([1, 2], y), "n", "Z", label="A") for y in ([3, 4], [5, 6]))
    first.opts(color="red")
    assert_element_equal(first, hv.Curve(([1, 2], [3, 4]), "n", "Z", label="A"))
    assert_element_equal(second.select(n=(2, 3)), hv.Curve(([2], [6]), "n", "Z", label="A"))
    assert "color" not in second.opts.get(defaults=False).kwargs


def test_only_what_changed_is_sent():
    canvas, events = Canvas(plot(curve(), curve(), ylim=(0, 9))), []
    document = Document()
    document.add_root(canvas.figure)
    document.on_change(lambda event: events.append(event))
    assert canvas.update(plot(curve(), curve(), ylim=(0, 9)))
    assert not events
    assert canvas.update(plot(curve(), curve((1.0, 5.0)), ylim=(0, 9)))
    assert [(event.model, event.cols) for event in events] == [
        (canvas.figure.renderers[1].data_source, ["y"])
    ]


def test_an_array_changed_in_place_is_sent():
    x, y = np.arange(2.0), np.ones(2)
    canvas = Canvas(plot(layer(hv.Curve, (x, y))))
    sent = sources(canvas)[0]["y"]
    y[1] = 7
    canvas.update(plot(layer(hv.Curve, (x, y))))
    assert (sent[1], sources(canvas)[0]["y"][1]) == (1, 7)


def test_colours_labels_and_limits_change_in_place():
    canvas = Canvas(
        plot(curve(label="A", **LOOK.line(0)), curve(label="C"), legend="top_left", xlim=(0, 1))
    )
    changed = plot(
        curve(label="B", **LOOK.line(1)),
        curve(label="C"),
        legend="top_left",
        xlim=(2, 5),
        xlabel="new",
    )
    assert canvas.update(changed)
    glyph = canvas.figure.renderers[0].glyph
    assert (glyph.line_color, glyph.line_dash) == (LOOK.colour(1), [9, 4])
    assert canvas.figure.legend[0].items[0].label.value == "B"
    assert (limits(canvas)[0], canvas.figure.xaxis[0].axis_label) == ((2, 5), "new")


def test_the_theme_changes_in_place_and_spares_what_a_hook_set():
    def small(plot, _):
        plot.state.xaxis.major_label_text_font_size = "5px"

    dark = Look(dark=True, projector=True)
    canvas = Canvas(plot(curve(), hooks=[small]))
    assert canvas.update(figure([curve()], dark, xlabel="x", ylabel="y", hooks=[small]))
    assert canvas.figure.background_fill_color == dark.paper
    assert canvas.figure.axis.major_label_text_font_size == ["5px", dark.font_size]


def test_a_log_axis_leaves_out_what_it_cannot_show():
    canvas = Canvas(plot(curve(), logy=True))
    canvas.update(plot(curve((0.0, 1e-3, 10.0, np.inf, np.nan)), logy=True))
    assert limits(canvas)[1] == pytest.approx((10**-3.2, 10**1.2))


@pytest.mark.parametrize(
    "other",
    [
        plot(curve(), curve()),
        plot(curve(), logy=True),
        plot(curve(hover=True)),
        plot(layer(hv.Scatter, ([0, 1], [1, 2]))),
        plot(curve(), hooks=[print]),
    ],
)
def test_a_new_structure_needs_a_new_figure(other):
    assert not Canvas(plot(curve())).update(other)


def test_a_kind_that_cannot_be_streamed_is_drawn_afresh():
    bars = [plot(hv.Bars([("a", height)])) for height in (1, 2)]
    assert not Canvas(bars[0]).update(bars[1])


def test_the_table_holds_every_layer():
    table = to_frame(plot(curve(label="A"), layer(hv.VLines, ([0.5],))))
    assert table["layer"].tolist() == ["A", "A", "VLines 1"]
    assert table["x"].tolist() == [0, 1, 0.5]


def test_no_two_arms_look_alike_without_colour_or_with_it():
    assert len({(LOOK.dash(arm), LOOK.marker(arm)) for arm in range(32)}) == 32
    assert len({(LOOK.dash(arm), LOOK.colour(arm)) for arm in range(32)}) == 32


def test_plain_text_has_no_tex_delimiters():
    shown = plain(r"$$$x$$ \[y\] \(z\)")
    assert not any(mark in shown for mark in ("$$", r"\[", r"\("))
    assert shown.replace("\u200b", "") == r"$$$x$$ \[y\] \(z\)"
