"""Two alarms, on made-up measurements: which facts reach each."""

import math
from types import SimpleNamespace

import pytest

from swaycast.agent.engine import alarm_bank
from swaycast.agent.engine.lifecycle import Verdict
from swaycast.agent.site.alarm import AlarmSettings

THRESHOLDS = {"low": 1.0, "high": 10.0}


class Measurements:
    """Stands in for `Exceedances`. Each peak or level is one number."""

    is_any_near, from_rest = True, True
    now = sway = lasting = lasting_if_disturbed = projection = 0.0

    def take_hop(self, in_event, waiting):
        self.waiting = waiting

    def any_now(self):
        return bool(self.crossed(self.now))

    def began_from_rest(self, age_hops):
        return self.from_rest

    def crossed(self, peak):
        return {place for place, threshold in enumerate(THRESHOLDS.values()) if peak >= threshold}

    def swaying(self):
        return self.crossed(self.sway)

    def sustained(self, candidates, is_disturbed):
        return candidates & self.crossed(
            self.lasting_if_disturbed if is_disturbed else self.lasting
        )

    def projected(self, candidates):
        return dict.fromkeys(candidates, self.projection)


class Site:
    def __init__(self, monkeypatch):
        self.measured, self.front_end = Measurements(), SimpleNamespace(hops=0)
        monkeypatch.setattr(alarm_bank, "Exceedances", lambda *_: self.measured)
        monkeypatch.setattr(alarm_bank, "can_raise", lambda event: event.can_raise)
        settings = [
            AlarmSettings(name=name, quantity="roof_displacement_m", threshold=threshold)
            for name, threshold in THRESHOLDS.items()
        ]
        self.bank = alarm_bank.AlarmBank(settings, self.front_end)
        self.event = SimpleNamespace(peaks=0, ground_peaks=0, age_s=5, age_hops=50, can_raise=True)
        self.event.is_interrupted = self.event.is_poorly_seen = False
        self.machine = SimpleNamespace(event=self.event, verdict=Verdict.UNDECIDED)
        self.machine.may_forecast = self.machine.may_raise = False

    def hop(self, count=1):
        news = []
        for _ in range(count):
            self.front_end.hops += 1
            self.bank.take_hop(in_event=True)
            self.swayed = self.bank.watch_sway(self.machine)
            news += self.bank.advance(self.machine)
        return told(news)


def told(announcements):
    return {each.name: each.reason for each in announcements}


@pytest.fixture
def site(monkeypatch):
    return Site(monkeypatch)


def test_sway_near_a_threshold_holds_nothing_unless_its_alarm_is_raised(site):
    site.measured.sway = 99
    bank = site.bank
    assert not (bank.any_raised or bank.any_swaying or bank.advance_between_hops())
    assert not (site.hop() or site.swayed or bank.any_swaying or bank.any_in_doubt)


def test_one_crossing_raises_only_if_the_ground_did_it_and_the_verdict_allows(site):
    site.event.peaks, site.event.ground_peaks = 20, 2
    assert site.bank.is_exceeding(site.event) and site.hop() == {}
    site.machine.may_raise = True
    assert site.hop() == {"low": "measured"} and not site.swayed
    assert site.bank.any_raised and not site.bank.is_exceeding(site.event)
    site.event.ground_peaks = 20
    assert site.hop() == {"high": "measured"} and site.measured.waiting == {1}


@pytest.mark.parametrize(
    ("verdict", "interrupted", "names"),
    [
        (Verdict.UNDECIDED, False, ["low", "high"]),
        (Verdict.DISTURBANCE, False, ["low"]),
        (Verdict.EARTHQUAKE, True, ["low"]),
    ],
)
def test_sustained_sway_raises_whatever_the_verdict(site, verdict, interrupted, names):
    site.machine.verdict, site.event.is_interrupted = verdict, interrupted
    site.machine.may_raise = interrupted
    site.measured.lasting, site.measured.lasting_if_disturbed, site.measured.sway = 20, 2, 2
    assert site.hop() == {}
    site.event.peaks = 20
    assert site.hop() == dict.fromkeys(names, "measured")
    assert site.swayed and site.bank.any_swaying


def test_an_event_opens_on_a_crossing_or_on_growth(site):
    measured, outcomes = site.measured, []
    for measured.now, measured.projection in ((0, 0.99), (1, 0), (0, 1.0), (0, 1.1)):
        outcomes.append(site.bank.has_exceedance())
    measured.is_any_near = False
    assert [*outcomes, site.bank.has_exceedance()] == [False, True, True, True, False]


@pytest.mark.parametrize(
    ("part", "name", "value", "raises"),
    [
        ("event", "age_s", 39.9, False),
        ("event", "age_s", 40, True),
        ("event", "can_raise", False, True),
        ("machine", "may_raise", False, True),
        ("machine", "may_forecast", False, True),
        ("measured", "from_rest", False, True),
    ],
)
def test_growth_raises_unless_forecasts_from_a_clear_onset_can(site, part, name, value, raises):
    site.machine.may_forecast = site.machine.may_raise = True
    setattr(getattr(site, part), name, value)
    site.measured.projection = 1.1
    assert (site.hop(), site.swayed) == ({"low": "forecast"} if raises else {}, raises)
    site.measured.projection = 11
    assert site.hop() == ({"high": "forecast"} if raises else {})


def test_a_projection_gives_its_alarm_a_probability(site):
    site.measured.projection = math.exp(0.2)
    site.bank.watch_sway(site.machine)
    (news,) = site.bank.advance_between_hops()
    assert news.probability == pytest.approx(0.8413, abs=1e-4)


def test_only_whole_hops_with_no_outage_behind_them_contradict_an_alarm(site):
    site.bank.alarms[0].project(2)
    site.hop()
    site.bank.alarms[0].discount()
    assert not any(site.bank.advance_between_hops() for _ in range(50))
    site.event.is_poorly_seen = True
    assert site.hop(50) == {"low": "forecast"}
    site.event.is_poorly_seen, site.measured.sway = False, 1
    assert site.hop(50) == {"low": "forecast"}
    site.measured.sway = 0
    assert site.hop() == {"low": "contradicted"} and not site.bank.any_raised


@pytest.mark.parametrize(("keep_swaying", "names"), [(True, ["high"]), (False, ["low", "high"])])
def test_a_renewal_keeps_the_alarms_that_still_sway(site, keep_swaying, names):
    site.event.ground_peaks, site.machine.may_raise, site.measured.sway = 20, True, 2
    site.hop(2)
    assert told(site.bank.end(keep_swaying)) == dict.fromkeys(names, "ended")
    assert site.bank.any_raised == site.bank.any_swaying == keep_swaying
