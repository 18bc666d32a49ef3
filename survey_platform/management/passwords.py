import getpass
import sys

from django.core.management import CommandError


def read_password() -> str:
    """Read a password from a prompt, or from the first line of standard input if that is not a terminal."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass("Password: ")
    if password != getpass.getpass("Password again: "):
        raise CommandError("The two passwords differ.")
    return password
