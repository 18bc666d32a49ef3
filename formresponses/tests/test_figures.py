import pytest

from formresponses.tests.kit import RESPONSES, SCHEMA, OpenForm, data_of


@pytest.fixture
def metric(form, admin):
    OpenForm(admin).create(fields={"opiniao": "elsewhere", "idade": 99})
    for time, age, place in [("01-04T23", 0, "Sul"), ("01-05T01", 30, "Centro"), ("02-01T12", 45.5, "Sul")]:
        form.create(submittedAt=f"2026-{time}:00:00Z", fields={"opiniao": "x", "idade": age, "bairro": place})
    second = data_of(form.add_version(SCHEMA), 201)
    form.create(
        formVersionId=second["id"], status="ABANDONED", startedAt="2026-02-02T12:00:00Z", fields={"bairro": "Norte"}
    )

    def get(name, query=""):
        return data_of(admin.get(f"{RESPONSES}/metrics/{name}?projetoId={form.project['id']}&{query}"))

    return get


def test_a_timeseries_goes_by_the_sites_days_weeks_and_months(metric, settings):
    def series(query):
        return {row["bucket"][5:]: row["count"] for row in metric("timeseries", query)}

    assert series("end=2026-01-31") == {"01-04T00:00:00.000Z": 1, "01-05T00:00:00.000Z": 1}
    assert [bucket[:5] for bucket in series("interval=week")] == ["12-29", "01-05", "01-26", "02-02"]
    assert series("interval=month&dateField=submittedAt") == {"01-01T00:00:00.000Z": 2, "02-01T00:00:00.000Z": 1}
    settings.TIME_ZONE = "America/Sao_Paulo"
    assert series("end=2026-01-04") == {"01-04T03:00:00.000Z": 2}


def test_a_distribution_follows_a_name_across_versions_and_an_id_within_one(metric, form):
    counts = [{"value": "Sul", "count": 2}, {"value": "Centro", "count": 1}, {"value": "Norte", "count": 1}]

    assert metric("distribution", "fieldName=bairro") == counts
    assert metric("distribution", "fieldName=bairro&limit=1") == counts[:1]
    assert metric("distribution", f"fieldId={form.version['fields'][3]['id']}") == counts[:2]


def test_number_stats_count_zero_and_the_funnel_has_every_status(metric):
    assert metric("number-stats", "fieldName=idade") == {
        "count": 3,
        "min": 0,
        "max": 45.5,
        "avg": pytest.approx(75.5 / 3),
    }
    assert metric("number-stats", "fieldName=idade&status=ABANDONED") == {
        "count": 0,
        "min": None,
        "max": None,
        "avg": None,
    }
    assert metric("status-funnel") == [
        {"status": "STARTED", "count": 0},
        {"status": "COMPLETED", "count": 3},
        {"status": "ABANDONED", "count": 1},
    ]


@pytest.mark.parametrize(
    "query",
    [
        "status-funnel",
        "distribution?projetoId=1",
        "timeseries?projetoId=1&interval=year",
        "timeseries?projetoId=1&dateField=id",
    ],
)
def test_a_metric_says_what_it_needs(admin, query):
    assert admin.get(f"{RESPONSES}/metrics/{query}").status_code == 400


@pytest.mark.parametrize(("values", "mean"), [([0.1, 0.2], 0.15), ([0.1, 0.2, -0.3], 0), ([1.1, 1.1, 1.1, 2.2], 1.375)])
def test_a_mean_has_no_binary_noise(admin, values, mean):
    form = OpenForm(admin, [{"name": "n", "type": "number"}])
    for value in values:
        form.create(fields={"n": value})
    stats = data_of(admin.get(f"{RESPONSES}/metrics/number-stats?projetoId={form.project['id']}&fieldName=n"))
    assert stats == {"count": len(values), "min": min(values), "max": max(values), "avg": mean}
