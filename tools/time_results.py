"""Times a results page and the summary route: `.venv/bin/python -m tools.time_results [RESPONSES]`.

It starts a site of its own on loopback, on PostgreSQL if DATABASE_URL names a server, and exits 1 if a warm request
takes a second or misses a response.
"""

import os
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path

import django

from survey_platform.tests.site import Site

_ROUNDS = 7


def measure(site: Site, count: int) -> bool:
    from django.test import Client

    from survey_platform.accounts import tokens
    from survey_platform.results.services import catch_up_everywhere
    from tools import seeding

    collector = seeding.open_survey()
    survey, client = collector.survey, Client()
    seeding.add_responses(collector, count)
    started = time.perf_counter()
    catch_up_everywhere()
    print(f"{count:,} responses, counted for the first time in {time.perf_counter() - started:.1f} s")

    client.force_login(survey.creator)
    headers = {
        "Cookie": f"sessionid={client.cookies['sessionid'].value}",
        "Authorization": f"Bearer {tokens.issue(survey.creator).access}",
    }
    page, route = f"/admin/lifecycle/survey/{survey.pk}/results/", f"/api/modules/surveys/{survey.pk}/responses/summary"
    on_page, in_route = r"Completed</dt><dd>([\d,]+)", r'"completed":(\d+)'
    cases = [
        ("Results page", page, on_page),
        ("  filtered by date", f"{page}?start=2020-01-01", on_page),
        ("  with a comparison", f"{page}?compare=1&across=2", on_page),
        ("Summary route", route, in_route),
    ]
    print(f"{'':22}{'first':>9}{'warm':>9}{'slowest':>9}  (ms; 10 new responses before each warm request)")
    is_met = True
    for name, path, pattern in cases:
        times = []
        for _ in range(1 + _ROUNDS):
            started = time.perf_counter()
            _, text = site.request("GET", path, headers=headers)
            times.append(1000 * (time.perf_counter() - started))
            if int(re.findall(pattern, text)[0].replace(",", "")) != count:
                sys.exit(f"{name}: not all {count} responses were counted")
            seeding.add_responses(collector, 10)
            count += 10
        print(f"{name:22}{times[0]:9.0f}{statistics.median(times[1:]):9.0f}{max(times[1:]):9.0f}")
        is_met &= max(times[1:]) < 1000
    return is_met


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder), [], {})
        try:
            site.wait_until_ready()
            os.environ.update(
                site.environment, DATA_DIR=f"{folder}/data", DJANGO_SETTINGS_MODULE="survey_platform.settings"
            )
            django.setup()
            is_met = measure(site, int(sys.argv[1]) if sys.argv[1:] else 100_000)
        finally:
            site.close()
    sys.exit(0 if is_met else "A warm request took a second or more.")


if __name__ == "__main__":
    main()
