"""The reference's numbers keep their digits wherever they go, and take a float32 for its shortest decimal."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest

from priorbound import Gamma, reference

PROBLEM = {"failures": 4, "demands": 220, "mean": "0.01", "variance": "1e-4", "digits": 40}
RESULTS = {
    "bounds": lambda: reference.posterior_mean_bounds(**PROBLEM),
    "infinite bound": lambda: reference.posterior_mean_bounds(failures=1, exposure=10, mean=1, digits=40),
    "grid": lambda: reference.grid.posterior_mean_bounds(grid=[0, "0.005", "0.02", "0.5"], **PROBLEM),
    "quantile": lambda: reference.distributions.quantile(Gamma("0.5", 3), "0.95", digits=40),
    "answer": lambda: reference.solve({"kind": "posterior_mean", "data": {"failures": 0, "demands": 1}, "prior": {}}),
}


@pytest.mark.parametrize("duplicate", [copy.deepcopy, copy.copy, lambda value: pickle.loads(pickle.dumps(value))])
@pytest.mark.parametrize("name", RESULTS)
def test_a_copy_has_every_digit(name, duplicate):
    original = RESULTS[name]()
    assert duplicate(original) == original
    assert repr(duplicate(original)) == repr(original)


def test_another_process_prints_the_same_digits():
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).upper)"
    stored = pickle.dumps(RESULTS["bounds"]())
    printed = subprocess.run([sys.executable, "-c", code], input=stored, capture_output=True, check=True).stdout
    assert printed.decode().strip() == "0.02335828656751248507815678716667859829415"


def test_a_float32_means_its_shortest_decimal():
    narrow = PROBLEM | {"mean": np.float32(0.01), "variance": np.float32(1e-4)}
    assert reference.posterior_mean_bounds(**narrow) == RESULTS["bounds"]()
