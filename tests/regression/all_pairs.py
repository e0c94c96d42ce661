"""Checks every pair of features. If all give what pair_outcomes.py expects, it rewrites the manual's page.

Usage: all_pairs.py [FEATURE]...   With features, only their pairs are checked, and the page stays as it is.
"""

import sys
import unittest

from combinations_page import PATH, page
from pair_case import PairCase
from pair_features import FEATURES
from pair_outcomes import PAIRS


class OnePair(PairCase):
    def __init__(self, pair):
        super().__init__()
        self.pair = pair

    def __str__(self):
        return " with ".join(self.pair)

    def runTest(self):
        self.assert_outcome(self.pair)


if __name__ == "__main__":
    chosen = set(sys.argv[1:])
    if unknown := chosen - set(FEATURES):
        sys.exit(f"There is no feature {', '.join(unknown)}. There are: {', '.join(FEATURES)}.")
    suite = unittest.TestSuite(OnePair(pair) for pair in PAIRS if not chosen or chosen & set(pair))
    if not unittest.TextTestRunner().run(suite).wasSuccessful():
        sys.exit(1)
    if not chosen:
        PATH.write_text(page())
