"""The algorithm of Wei, Nilsson and Coogan, written from their equations and solved by HiGHS.

It shares no logic with `rules` or `engine`, so that each checks the other. Names and numbers in
brackets are the paper's; every interval is half-open.
"""

from vertisafe.reference.algorithm import unsafe_times

__all__ = ["unsafe_times"]
