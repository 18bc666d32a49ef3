from datetime import timedelta

# A live sender keeps renewing its claim on a row, so this is how long a dead sender blocks that row.
CLAIM_DURATION = timedelta(seconds=60)
# A claim also expires during a database outage. A live sender then has this long to record its result.
GRACE_PERIOD = timedelta(seconds=5)
# About three days of tries, as mail servers themselves make.
MOST_TRIES = 80
LONGEST_WAIT = timedelta(hours=1)
# How long deliveries are still signed with the old secret too, after a rotation.
SECRET_OVERLAP = timedelta(hours=24)
WEBHOOK_SENDERS = 4
# This limit keeps one account's slow receivers from occupying all the sender threads.
SENDERS_FOR_ONE_OWNER = 2


def retry_delay(tries: int, *, asked: timedelta = timedelta()) -> timedelta:
    """Return the backoff: 10 seconds and doubling, or longer if the receiver `asked`, but at most an hour."""
    return min(max(timedelta(seconds=5 * 2 ** min(tries, 20)), asked), LONGEST_WAIT)
