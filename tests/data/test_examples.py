import pytest

from explorer.data.examples import EXAMPLES

# Counts and means from the source packages' own tables, grouped with pandas.
SOURCE_FIGURES = [
    ("doctor-visits", "Free care", 6822, 3.554529),
    ("doctor-visits", "Pays 25%", 4065, 2.787454),
    ("doctor-visits", "Pays 95%", 2653, 2.111572),
    ("flight-delays", "American", 31947, 0.364291),
    ("flight-delays", "ExpressJet", 51108, 15.796431),
]


@pytest.mark.parametrize(("name", "label", "count", "mean"), SOURCE_FIGURES)
def test_examples_match_their_sources(name, label, count, mean):
    values = EXAMPLES[name].read()[label]
    assert (len(values), values.mean()) == (count, pytest.approx(mean, abs=1e-6))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "arms", "best"), [("doctor-visits", 5, "Free care"), ("flight-delays", 9, "American")]
)
def test_examples_are_small_and_point_the_right_way(name, arms, best):
    example = EXAMPLES[name]
    data = example.read()
    choose = min if example.minimise else max
    assert (len(data), choose(data, key=lambda label: data[label].mean())) == (arms, best)
    assert example.path.stat().st_size < 300_000
