"""Component tables from text, read without any solver."""

from oracle_tests.support.running import saved
from priorbound.audit.components import Settings, open_components, state


def opened(folder, text, book=None, claims=False, **settings):
    priors = book and str(saved(folder, book, "book.csv"))
    return open_components(saved(folder, text), Settings.from_json(settings | {"priors": priors}), claims=claims)


def statements(folder, text, book=None, **settings):
    return [state(component) for component in opened(folder, text, book, **settings)]


def only(folder, text, book=None, **settings):
    [statement] = statements(folder, text, book, **settings)
    return statement
