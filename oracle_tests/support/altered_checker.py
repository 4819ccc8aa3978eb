"""A second copy of the checker, in this process, with the text of one module changed."""

import importlib
import importlib.util
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path
from unittest.mock import patch

from priorbound import reference
from priorbound.reference import proof

PACKAGE = proof.__name__
FOLDER = Path(proof.__file__).parent


def source_of(module):
    """The text of a module, such as "roots" or "fault_tree.verdict"."""
    return _path_of(module).read_text(encoding="utf-8")


def altered_checker(module, source):
    """``check_answer`` as it is when ``module`` has the text ``source``. The checker itself is left as it was."""
    name = f"{PACKAGE}.{module}"

    class Loader(SourceFileLoader):
        def get_code(self, _):
            return compile(source, self.path, "exec")

    class Finder:
        @staticmethod
        def find_spec(wanted, *_):
            return (
                importlib.util.spec_from_loader(name, Loader(name, str(_path_of(module)))) if wanted == name else None
            )

    with patch.dict(sys.modules), patch.object(sys, "meta_path", [Finder, *sys.meta_path]):
        for loaded in [key for key in sys.modules if key.startswith(PACKAGE)]:
            del sys.modules[loaded]
        with patch.object(reference, "proof", proof):
            return importlib.import_module(PACKAGE).check_answer


def _path_of(module):
    return FOLDER.joinpath(*module.split(".")).with_suffix(".py")
