"""/metrics and the alert rules, as promtool judges them."""
import re
import subprocess

import pytest

from described import ROOT, checked, with_plan

ALERTS = ROOT / "examples/alerts.yml"


def promtool(*arguments, **options):
    subprocess.run(["promtool", *arguments], check=True, **options)


def test_metrics_are_well_formed_and_true(daemon):
    promtool("check", "metrics", input=checked(daemon).get("/metrics").body)
    with_plan(daemon).get("/nowhere", expect=404)
    promtool("check", "metrics", input=daemon.get("/metrics").body)
    expected = {"plan_version": 1, "plan_mean_cost": pytest.approx(12 / 173), "plan_copies": 3,
                "reports_total": 1, "report_entries_total": 5, "demand_names": 4, "paused": 1,
                "store_up": 1, "leader": 1, 'rounds_total{outcome="published"}': 1,
                'routers{condition="behind"}': 3, 'http_responses_total{code="404"}': 1}
    metrics = daemon.metrics()
    assert {name: metrics[f"placementd_{name}"] for name in expected} == expected
    served = {name.split("{")[0] for name in metrics}
    assert set(re.findall(r"placementd_\w+", ALERTS.read_text())) <= served


@pytest.mark.release
def test_alerts_fire_when_they_should():
    promtool("check", "rules", ALERTS)
    promtool("test", "rules", ROOT / "tests/scenarios/alerts_test.yml")
