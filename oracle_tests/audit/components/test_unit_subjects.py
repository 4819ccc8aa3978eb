"""Which numbers a title's unit is about."""

import pytest

from priorbound.audit.components.unit_subjects import mentions_in

TITLES = {
    ("prior",): [
        "Failure rates 2010-2020 (per year)",
        "Failure rate estimates for 2010 to 2020 per year",
        "Failure rates (NUREG/CR-6928) per hour",
        "Failure rates for Unit 2 per year",
        "Failure rates in PWRs [1/yr]",
        "Table 3 (per 10^6 hours)",
        "Table 4. Initiating event frequencies, per reactor critical year",
        "Probability of failure on demand (%)",
        "Fail to start probability (%)",
        "All values are given per 10^6 hours",
        "Unit: FIT",
        "FIT rates of transistors",
        "Centrifugal pumps (failures per year)",
        "λ [10⁻⁶/h]",
    ],
    ("claimed",): ["Claimed failure rates per year", "Submitted values (1/yr)"],
    ("prior", "claimed"): ["Prior means and claims per year"],
    ("exposure",): [
        "Operating time in years",
        "Exposure (years)",
        "All times are in days",
        "Exposure of pumps in years",
    ],
    (): [
        "Diesel start data (12 per year)",
        "Demand rate 0.1 per year",
        "Failure rates for a test interval (per month)",
        "Screening value 1e-7 per year",
        "Mean time to repair in hours",
        "Time for repairs in days",
        "Downtime in days",
        "Pass rate in %",
    ],
}


@pytest.mark.parametrize(
    ("title", "subjects"), [(title, subjects) for subjects in TITLES for title in TITLES[subjects]]
)
def test_the_subjects_of_a_unit(title, subjects):
    [mention] = mentions_in(title)
    assert (tuple(mention.subjects), mention.is_doubtful) == (subjects, False)
