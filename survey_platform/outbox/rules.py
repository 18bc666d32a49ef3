from datetime import timedelta

# A sender renews its claim for as long as it lives, so this is how long a dead one keeps a mail.
CLAIM = timedelta(seconds=60)
# About three days of tries, as mail servers themselves make.
MOST_TRIES = 80


def wait_after(tries: int) -> timedelta:
    """10 seconds, doubling up to an hour."""
    return timedelta(seconds=min(5 * 2**tries, 3600))
