"""Readers and writers: files and frames to the model, and back."""


class InputWarning(UserWarning):
    """The input was read, but may not say what its author meant."""
