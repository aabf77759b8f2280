"""The Geometry view and the view of why a bound is needed, in Chromium."""

import pytest

import explorer as ex


def test_widgets_and_clicks_move_the_linked_plots(visit):
    v = visit()
    v.see("0.01215")
    v.wait_for_chart("Dual region")
    card = v.page.locator(".bk-Figure").last.bounding_box()
    assert card["y"] + card["height"] <= 720

    v.enter("Probe x", 2.25)
    v.see("into a spike near 20.4")
    v.click_chart("Optimal shares", 0.125)
    v.see("To lower the mean of Arm 1 to 2.25")
    v.see("extra atom at −16.")

    star = v.chart_data("nearest κ*")["Scatter 7"]
    v.click_chart("nearest κ*", star["x"][0], star["y"][0])  # past every mean, so it only hovers
    v.see("-16.017")

    v.click_chart("KLinf curves", 1.8)
    v.until(lambda: "2.25" not in v.caption("KLinf curves").inner_text())
    dot = v.chart_data("KLinf curves")["Scatter 8"]
    assert dot["x"][0] == pytest.approx(1.8, abs=0.02)
    fit = ex.klinf_lower(ex.pareto(4, 1.875), dot["x"][0], ex.MomentClass(1, 9))
    assert dot["KLinf"][0] == pytest.approx(fit.value)

    v.choose("Distribution η", "Sample of 300")
    v.see("Arm 1's sample")

    v.enter("Name", "Bob")
    v.page.get_by_role("combobox", name="Probed arm").get_by_text("Bob").wait_for()

    v.open_tab("Why a bound")
    v.enter("KL budget", 1e-6)
    v.enter("Target mean", 3.5)
    v.see("to 1e6 lifts the mean of Bob to 3.5")  # 2.5 + 1 / (1 − exp(−1e-6))
    v.see("496 at ε = 1")
