"""The code of every error and doubt. A program may branch on a code; the wording of a message may change."""

from enum import StrEnum


class Code(StrEnum):
    meaning: str

    def __new__(cls, code: str, meaning: str = "") -> "Code":
        member = str.__new__(cls, code)
        member._value_, member.meaning = code, meaning
        return member

    # The request
    BAD_INPUT = "bad-input", "the input cannot be used, for a cause that has no code of its own"
    BAD_OPTION = "bad-option", "an option's value cannot be used, or not together with the others"
    NOT_SUPPORTED = "not-supported", "the command does not cover this kind of day"
    TOO_LARGE = "too-large", "a size limit is passed"

    # A file
    UNREADABLE_FILE = "unreadable-file", "a file is missing, or cannot be opened"
    BAD_FORMAT = "bad-format", "a file is damaged, or not of a format that is read"
    ENCODING = "encoding", "the encoding of a text is wrong, or was guessed"
    CANNOT_WRITE = "cannot-write", "a file cannot be written as asked"
    LOST_IN_COPY = "lost-in-copy", "a copy of a workbook lacks something that the original has"
    MISSING_TABLE = "missing-table", "a sheet or file that is needed is not found"
    AMBIGUOUS_TABLE = "ambiguous-table", "several sheets or files could be the same table"
    UNREAD_TABLE = "unread-table", "a sheet or file that could matter is not read"
    HIDDEN_CONTENT = "hidden-content", "a sheet shows something other than what its cells hold"
    EMPTY = "empty", "a table has no rows that count"

    # A table's columns and rows
    MISSING_COLUMN = "missing-column", "a column or key that is needed is not found"
    AMBIGUOUS_COLUMN = "ambiguous-column", "several columns could be the same field"
    UNKNOWN_KEY = "unknown-key", "a key or column is misspelt, or has no meaning"
    UNREAD_COLUMN = "unread-column", "a column that could matter is not read"
    BAD_ROW = "bad-row", "a row does not have the shape of its table"
    UNREAD_ROW = "unread-row", "a row that could matter is not read"
    SKIPPED_ROWS = "skipped-rows", "rows that cannot be read are left out, as asked"

    # A value
    MISSING_VALUE = "missing-value", "a value that is needed is empty"
    BAD_VALUE = "bad-value", "a value is not of its kind, or out of its range"
    BAD_TIME = "bad-time", "a time or date cannot be read"
    AMBIGUOUS_NUMBER = "ambiguous-number", "a mark in a number could be for decimals or for thousands"
    AMBIGUOUS_TIME = "ambiguous-time", "a time or date has two readings"
    AMBIGUOUS_UNIT = "ambiguous-unit", "numbers may be in another unit than the one that is read"
    AMBIGUOUS_ID = "ambiguous-id", "a name may stand for something other than what it is read as"
    UNKNOWN_ID = "unknown-id", "a vertiport, route, link, flight or type is not known"
    DUPLICATE = "duplicate", "something is listed twice"
    UNCLEAR_STATUS = "unclear-status", "a status does not say for sure whether the flight flies as listed"

    # Values together
    CONTRADICTION = "contradiction", "values that are each valid cannot all hold"
    BROKEN_ROTATION = "broken-rotation", "an aircraft is not where, or not ready when, its next flight leaves"
    OTHER_DAY = "other-day", "rows may belong to another day than the one that is read"
    IMPLAUSIBLE = "implausible", "what was read is valid, but unlikely to be meant"
    ASSUMED = "assumed", "something that the input does not say was assumed"
    NOT_MODELLED = "not-modelled", "the input says something that the verdict does not take into account"

    # The booking service
    UNSAFE = "unsafe", "the day is not safe, or would not be after the change"
    NOT_ALLOWED = "not-allowed", "the service does not let the request in"
    BAD_REQUEST = "bad-request", "the service has no such route, or the body does not have its shape"
    UNAVAILABLE = "unavailable", "the service cannot answer, and nothing has changed"
