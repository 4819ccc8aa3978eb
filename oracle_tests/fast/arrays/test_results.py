"""Results can be stored, copied and sent to other processes."""

import copy
import pickle

import numpy as np
import pytest

from priorbound import Beta, fast

CLASS = {"demands": 220, "mean": 0.01, "variance": 1e-4}
CALLS = {
    "closed form": lambda x: fast.posterior_mean_bounds(failures=x, **CLASS),
    "closed form and solver": lambda x: fast.posterior_mean_bounds(failures=x, **CLASS | {"variance": x * 1e-4}),
    "mode": lambda x: fast.prediction_bounds(failures=x, future={"demands": 9}, mode=0, **CLASS),
    "risk": lambda x: fast.bayes_risk_bounds(assumed_prior=Beta(1, 99), **CLASS | {"demands": x}),
    "scan": lambda x: fast.bayes_risk_bounds(estimator=lambda failures: failures / 2, demands=x),
    "interval": lambda x: fast.credible_interval(failures=x, level=0.9, **CLASS),
    "estimates": lambda x: fast.point_estimates(failures=x, **CLASS),
    "plan": lambda x: fast.test_plan(failures=x, threshold=0.03, level=0.9, **CLASS),
}


@pytest.mark.parametrize("number", [1, np.array([-1, 0, 2])], ids=["scalar", "array"])
@pytest.mark.parametrize("call", CALLS)
def test_a_result_survives_pickle_and_deepcopy(call, number):
    result = CALLS[call](number)
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        for name in (name for name in dir(result) if not name.startswith("_") and name != "to_json"):
            np.testing.assert_array_equal(getattr(twin, name), getattr(result, name), strict=True)
