"""The error that the command prints as a message, without a traceback."""


class CtsError(Exception):
    """Bad input or a broken set-up. The message says what to change."""
