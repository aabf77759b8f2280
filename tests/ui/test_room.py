"""A class plays together."""

import json
import re
import time

import pytest
from scipy.stats import binomtest

from explorer import ui
from explorer.plots.figures import room as figures
from explorer.scenarios import rooms
from explorer.scenarios.games import GAMES
from explorer.ui import addresses, links, serving
from explorer.ui.tabs import Page
from tests.browser import Visitor


@pytest.fixture(autouse=True)
def _own_rooms(monkeypatch):
    monkeypatch.setattr(rooms, "ROOMS", rooms.Rooms())
    monkeypatch.setattr(rooms, "AL1_ROUNDS", 3)


def opened(ticket, query="tab=play", address="http://hall.example:5006/"):
    state = ui.State()
    Page(state)
    state.session.call(lambda: links.restore(state, query))
    view = state.views["play"]
    state.session.call(lambda: view.together.ticket.on_show({"ticket": ticket, "address": address}))
    return view


def started(query="tab=play", ticket="lecturer", **options):
    host = opened(ticket, query, **options)
    host.together.start()
    return host


def press(view, note, label):
    view.state.session.call(note.actions[label])


def tally(host):
    return rooms.ROOMS.find(host.room).contest.tally()


def test_the_board_counts_each_player_once_and_hides_the_arms_until_the_end():
    host = started("tab=play&play.game=jackpot")
    board, link = host.together.projector, f"class={host.room.upper()}"
    assert board.invitation.links == (f"http://hall.example:5006/?class={host.room}",)
    right, wrong, slow = players = [opened(ticket, link) for ticket in "abc"]
    assert len({player.round.seed for player in players}) == 3
    for player, times in zip(players, (10, 100, 1), strict=True):
        player.pull(0, times)
    right.declare(right.round.winners[0])
    wrong.declare((wrong.round.winners[0] + 1) % 3)
    assert tally(host) == ([10], [100], [1])
    assert board.errors.table().iloc[0].tolist()[:3] == ["class", 1, 2]
    assert (board.pulls.table()["player"] == "AL1").sum() == 3

    reloaded, spare = opened("c", link), opened("c", link)
    assert reloaded.round.rewards[0].tolist() == slow.round.rewards[0].tolist()
    reloaded.pull(1, 10)
    slow.declare(slow.round.winners[0])  # from the older tab, which has seen fewer
    spare.declare((spare.round.winners[0] + 1) % 3)
    assert spare.round.is_right
    wrong.start_again()
    wrong.declare(wrong.round.winners[0])
    assert tally(host) == ([10, 11], [100], [])

    # AL1's median of, say, 233,000 pulls is not the prize.
    assert not re.search(r"jackpot|\b3,000|highest mean", json.dumps(board.layout.describe()))
    assert opened("b", f"tab=play&play.room={host.room}&play.hosts=true").round.declared is not None
    again = opened("lecturer", f"tab=play&play.room={host.room}&play.hosts=true")
    assert again.together.projector.invitation.status == "Easy money: 3 joined, 3 declared"
    press(host, board.actions, "End the game and reveal")
    assert "jackpot" in again.together.projector.moral.text


def test_nobody_declares_after_the_reveal_and_the_next_game_has_the_same_link():
    host = started()
    code, board = host.room, host.together.projector
    slow = opened("a", f"class={code}")
    slow.pull(0, 10)
    assert not host.games.visible
    press(host, board.actions, "End the game and reveal")
    late = opened("b", f"class={code}")
    for player in (slow, late):
        player.declare(0)
        assert player.round is None
        assert "finished" in player.together.note.text
    assert tally(host) == ([], [], [10])

    host.state.session.call(lambda: host.games.on_choose("sidebar"))
    assert (host.room, tally(host)) == (code, ([], [], [0, 0]))
    assert late.round.game.scenario == host.state.scenario
    press(host, board.actions, "End the game and reveal")
    press(host, board.actions, "Close the class")
    assert late.together.note.text == rooms.EXPIRED


def test_limits_are_refused_with_their_reason_and_the_game_alone(monkeypatch):
    monkeypatch.setattr(rooms, "MOST_PLAYERS", 1)
    monkeypatch.setattr(rooms, "MOST_ROOMS", 1)
    host = started("tab=play&play.game=close")
    first, second = (opened(ticket, f"class={host.room}") for ticket in "ab")
    assert "full" in second.together.note.text
    assert opened("a", f"class={host.room}").round.seed == first.round.seed
    assert "its limit" in started(ticket="another").state.notes[0]
    assert started("tab=play&play.game=close").room == host.room

    rooms.ROOMS.find(host.room).ends_at = time.time()
    first.pull(0)
    for player in (first, opened("c", "class=12345")):
        assert (player.round, player.together.note.text) == (None, rooms.EXPIRED)
    press(second, second.together.note, "Play alone")
    assert (second.room, second.round.game) == ("", GAMES["close"])
    assert started(ticket="another").together.is_host


@pytest.mark.parametrize(
    "query",
    [
        "preset=bernoulli&tolerance=0.2",
        "&".join(f"arm=values:{at},{at + 1}" for at in range(32)) + "&B=1100&tolerance=30",
        "arm=values:0,2&arm=values:0,2&label1=" + "long" * 15,  # a tie, which AL1 never decides
    ],
    ids=["bounded", "many", "tied"],
)
def test_a_class_plays_the_lecturers_own_arms(query, monkeypatch):
    monkeypatch.setattr("explorer.scenarios.comparison.MOST_SAMPLES", 2000)
    monkeypatch.setattr(rooms, "AL1_ROUNDS", 1)
    host = started(f"tab=play&play.game=sidebar&{query}")
    player, board = opened("a", f"class={host.room}"), host.together.projector
    assert not host.state.notes
    assert player.round.game.scenario == host.state.scenario != player.state.scenario
    player.declare(player.round.winners[0])
    press(host, board.actions, "End the game and reveal")
    assert all(chart.props()["plot"] for chart in (board.pulls, board.errors, board.arms))
    assert board.pulls.table()["player"].tolist() == ["class", "AL1"]


@pytest.mark.parametrize("host", ["localhost", "[::1]"])
def test_a_link_that_students_cannot_open_says_so(host, monkeypatch):
    monkeypatch.setattr(addresses, "_own_hosts", lambda: ["192.0.2.7"])
    monkeypatch.setattr(addresses, "PUBLIC_PORTS", set())
    monkeypatch.setattr(serving.pn, "serve", lambda *_, **__: None)
    ui.serve(port=5006)
    ui.serve(port=5006, address="0.0.0.0", websocket_origin="example.org")
    ui.serve(port=8000, address="0.0.0.0")
    closed = started(address=f"http://{host}:5006/explorer").together.projector
    assert "Only this computer" in closed.warning.text
    public = started(address=f"http://{host}:8000/").together.projector
    assert not public.warning.text
    assert public.invitation.links[0].startswith("http://192.0.2.7:8000/?class=")


@pytest.mark.parametrize(
    ("wrong", "answers", "verdict"), [(0, 5, "either side"), (7, 30, "above"), (0, 100, "below")]
)
def test_the_interval_is_exact(wrong, answers, verdict):
    players = rooms.Tally([5] * (answers - wrong), [3] * wrong, [1])
    (row,) = figures.errors_table(players, rooms.Tally([], [], [])).itertuples()
    exact = binomtest(wrong, answers).proportion_ci(method="exact")
    assert (row.low, row.high) == pytest.approx(tuple(exact))
    assert verdict in figures.errors_caption(players, 0.05)


def test_a_class_in_browsers(visit):
    lecturer = visit("tab=play")
    lecturer.press("Start a class")
    lecturer.see("Only this computer")
    link = lecturer.page.locator(".room-address").inner_text()
    student = Visitor(lecturer.context.browser, lecturer.url, (390, 800))
    student.page.goto(link)
    student.press("Pull 10 from Arm 1")
    student.see("10 pulls, of at most")
    student.page.goto(link)
    student.see("10 pulls, of at most")
    student.press("Declare Arm 1")
    student.see("on the class's board")
    lecturer.see("1 joined, 1 declared")
    lecturer.page.reload()
    lecturer.see("1 joined, 1 declared")
    lecturer.press("End the game and reveal")
    student.see("The class has finished")
    assert not student.faults
    student.close()
