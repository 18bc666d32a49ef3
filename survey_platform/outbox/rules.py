from datetime import timedelta

# A sender renews its claim for as long as it lives, so this is how long a dead one keeps a row.
CLAIM_DURATION = timedelta(seconds=60)
# A claim also lapses while the database is out. Its sender, if alive, has this long afterwards to say how it went.
GRACE_PERIOD = timedelta(seconds=5)
# About three days of tries, as mail servers themselves make.
MOST_TRIES = 80
LONGEST_WAIT = timedelta(hours=1)
# How long a replaced secret goes on signing beside the new one.
SECRET_OVERLAP = timedelta(hours=24)
WEBHOOK_SENDERS = 4
# One account's slow receivers leave senders free for everyone else's.
SENDERS_FOR_ONE_OWNER = 2


def retry_delay(tries: int, *, asked: timedelta = timedelta()) -> timedelta:
    """10 seconds and doubling, or what the other side has `asked` for if that is longer, up to an hour."""
    return min(max(timedelta(seconds=5 * 2 ** min(tries, 20)), asked), LONGEST_WAIT)
