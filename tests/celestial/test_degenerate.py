"""`fix` and `voyage` give a result or a plain refusal for any small or degenerate set of observations.

benchmarks/degenerate.py makes the cases, and benchmarks/test_trials.py tries every pair of kinds.
"""

import pytest

from benchmarks.degenerate import KINDS, case, faults

SETS = [(), *((kind,) for kind in KINDS)]


@pytest.mark.parametrize(("seed", "kinds"), list(enumerate(SETS)), ids=map("+".join, SETS))
def test_no_observation_or_one_of_any_kind(tmp_path, seed, kinds):
    assert faults(case(seed, kinds), tmp_path) == []


@pytest.mark.parametrize("seed", [1441, 1718])
def test_ranges_in_one_line_from_a_position_that_is_all_but_unknown(tmp_path, seed):
    assert faults(case(seed), tmp_path) == []
