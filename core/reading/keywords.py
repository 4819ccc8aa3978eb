"""Keyword arguments, read by the same rules as a problem's JSON form. A keyword that is None was not given."""

from collections.abc import Mapping

from priorbound.data import Data, read_data
from priorbound.priors import PriorClass, read_prior_class

DATA_KEYS = ("failures", "demands", "exposure")


def read_data_keywords(keywords: Mapping[str, object], *, observed: bool = True) -> Data:
    """The data among the keywords."""
    return read_data({key: keywords[key] for key in DATA_KEYS if keywords.get(key) is not None}, "", observed=observed)


def read_keywords(keywords: Mapping[str, object], *, observed: bool = True) -> tuple[Data, PriorClass]:
    """The data, and the prior class that all the other keywords describe."""
    data = read_data_keywords(keywords, observed=observed)
    rest = {key: value for key, value in keywords.items() if key not in DATA_KEYS and value is not None}
    return data, read_prior_class(rest, data, "")
