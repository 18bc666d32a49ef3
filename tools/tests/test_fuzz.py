import pytest

from tools.fuzz.targets import TARGETS

pytestmark = pytest.mark.once


@pytest.mark.parametrize("name", TARGETS)
def test_each_seed_is_read_and_so_leads_the_fuzzer_past_the_first_refusals(name):
    target = TARGETS[name]

    assert [target.read(seed.encode()) for seed in target.seeds] == [None] * len(target.seeds)
