"""Two features at once give the manufactured solution, or a refusal that names its cause. all_pairs.py runs them all."""

import random

from combinations_page import PATH, page
from pair_case import PairCase, posed
from pair_features import FEATURES
from pair_outcomes import PAIRS, REFUSALS

# As many as fit into the suite's half minute.
N_SAMPLED = 20
# One screen or two, for a newcomer.
MOST_WORDS = 600


class FeaturePairs(PairCase):
    def test_each_feature_is_right_alone_and_bears_on_the_result(self):
        for name in FEATURES:
            with self.subTest(name):
                problem, _ = posed((name,), None, 1)
                self.assert_right((name,))
                self.assert_spoiling_shows((name,), problem.wrong_constants + problem.wrong_settings)

    def test_sample(self):
        for pair in random.Random(1).sample(PAIRS, N_SAMPLED):
            with self.subTest(pair):
                self.assert_outcome(pair)

    def test_one_pair_of_each_refusal(self):
        for refusal in REFUSALS:
            with self.subTest(pair := refusal.pairs()[-1]):
                self.assert_outcome(pair)

    def test_noise_drives_a_flow_whose_constraint_has_a_source(self):
        self.assert_outcome(("pressure", "white"))

    def test_page_says_what_is_expected(self):
        self.assertEqual(PATH.read_text(), page())
        self.assertLessEqual(len(page().split()), MOST_WORDS)
