import random
from decimal import Decimal

import pytest

from survey_platform.foundations.numbers import result_without_noise, without_noise


@pytest.mark.parametrize(
    ("noisy", "meant"),
    [(0.3 + 0.6, 0.9), (7.999999999999999, 8), (100.1 - 100, 0.1), (1e6 + 0.1 - 1e6, 0.1), (0.1 + 0.2 - 0.3, 0)],
)
def test_noise_is_removed(noisy, meant):
    assert (without_noise(noisy), without_noise(-noisy)) == (meant, -meant)


@pytest.mark.parametrize(
    "number", [2**53, 2.0**53 - 1, 10**30 + 1, 1e14 + 0.5, 0.999999999999999, 3.141592653589793, 1 / 3, 1e-17, 1e400]
)
def test_other_numbers_are_left_alone(number):
    assert repr(without_noise(number)) == repr(number)


def test_a_typed_number_of_up_to_15_digits_never_changes():
    chance = random.Random(1)
    for _ in range(3000):
        typed = float(f"{''.join(chance.choices('0000999915', k=15))}e{chance.randint(-30, 5)}")
        assert without_noise(typed) == typed


def test_sums_differences_and_products_of_prices_come_out_exact():
    chance = random.Random(2)
    for _ in range(3000):
        a, b = (Decimal(chance.randrange(10**6)) / 100 for _ in "ab")
        results = [float(a) + float(b), float(a) - float(b), float(a) * float(b)]
        assert list(map(result_without_noise, results)) == [float(a + b), float(a - b), float(a * b)]
