"""Spares numba work on functions that exist only to be inlined into kernels."""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler, registry
from numba.core.types.misc import unliteral

_NOWHERE = SimpleNamespace(set_env=lambda *_: None)  # there is no machine code to write into


class _Unassembled(codegen.JITCodeLibrary):
    """Holds LLVM's code for the kernels to link. Only they optimise and assemble it."""

    @property
    def codegen(self) -> Any:
        return _NOWHERE if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        return None

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class InlinedCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unassembled(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class InlinedDispatcher(registry.CPUDispatcher):
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile a variant for each constant that is passed."""
        return super().get_call_template(tuple(map(unliteral, arguments)), keywords)
