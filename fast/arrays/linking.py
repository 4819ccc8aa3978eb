"""A compiler for kernels that only other kernels call.

Numba optimises each function together with everything that it calls, and makes machine code for the whole. So a kernel
that lies ten calls deep goes through LLVM ten times. This compiler leaves both steps to the outermost kernel.
"""

from typing import Any

from numba.core import codegen, compiler


class _UnfinishedLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that can be linked into a caller, and never runs by itself."""

    @property
    def codegen(self) -> "_UnfinishedLibrary":
        """Numba asks for this only to call :meth:`set_env`."""
        return self

    def set_env(self, _name: str, _environment: Any) -> None:
        pass

    def get_pointer_to_function(self, _name: str) -> int:
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class InnerCompiler(compiler.Compiler):  # type: ignore[misc]
    """A ``pipeline_class`` for ``numba.njit``."""

    def __init__(self, typing_context: Any, target_context: Any, _library: Any, *others: Any) -> None:
        super().__init__(typing_context, target_context, _UnfinishedLibrary(target_context.codegen(), "inner"), *others)
