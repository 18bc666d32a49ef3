from threading import Thread

import pytest
from django.db import connection, connections

from survey_platform.serving.threads import close_with_thread


@pytest.mark.django_db
def test_a_connection_is_open_while_its_thread_lives_and_no_longer():
    seen = []

    def serve():
        for _ in range(2):
            connection.close()
            connection.connect()
            close_with_thread(connections["default"])
        seen.extend([connection.connection, connection.connection.execute("SELECT 1").fetchone()])

    thread = Thread(target=serve)
    thread.start()
    thread.join()

    left_behind, answer = seen
    assert answer == (1,)
    with pytest.raises(connection.Database.Error, match="closed"):
        left_behind.execute("SELECT 1")
