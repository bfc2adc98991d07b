"""The codes of errors and doubts."""

from vertisafe.model.codes import Code


def codes():
    return [("Code", "Means"), *((f"`{code}`", code.meaning) for code in Code)]
