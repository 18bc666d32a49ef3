import time
from concurrent.futures import ThreadPoolExecutor
from threading import Thread

import pytest
from django.db import connection, connections

from survey_platform.serving.threads import close_abandoned_connections


@pytest.mark.django_db
def test_a_new_connection_closes_those_of_ended_threads_and_no_other():
    def connect():
        connection.ensure_connection()
        close_abandoned_connections(connections["default"])
        opened.append(connection.connection)

    opened = []
    with ThreadPoolExecutor(1) as living:
        living.submit(connect).result()
        for _ in range(2):
            thread = Thread(target=connect)
            thread.start()
            thread.join()
        kept, abandoned, last = opened

        assert kept.execute("SELECT 1").fetchone() == (1,)
        with pytest.raises(connection.Database.Error, match="closed"):
            abandoned.execute("SELECT 1")
    kept.close()
    last.close()


@pytest.mark.once
def test_a_web_process_outlives_its_idle_threads(start_site):
    shortest_rest = 5
    site = start_site("--demo", GRANIAN_BLOCKING_THREADS_IDLE_TIMEOUT=str(shortest_rest))

    def burst():
        with ThreadPoolExecutor(8) as pool:
            return set(pool.map(site.answers, ["/api/campaigns/safe-streets-to-school/responses"] * 80))

    assert burst() == {True}
    time.sleep(shortest_rest + 2)

    assert burst() == {True}
    assert "Unexpected exit" not in site.output
