"""Ways to compile faster that lean on Numba's private parts. No other module does.

They are used only on the releases of Numba that they are known to work on. On any other release, or where the
environment variable MAINTPLAN_PLAIN_NUMBA is set, the kernels use Numba's public interface alone. They then give the
same results, but their first compilation takes longer.
"""

import os
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba import extending, types

_RELEASE = numba.version_info.short
_KNOWN_RELEASES = (0, 61), (0, 68)  # the first and the last
_LINK_ONLY_RELEASE = (0, 68)

ENABLED: bool = _KNOWN_RELEASES[0] <= _RELEASE <= _KNOWN_RELEASES[1] and not os.environ.get("MAINTPLAN_PLAIN_NUMBA")

# Kernels allocate nothing, so they need no reference counts, and no C code calls them.
OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True} if ENABLED else {}


def compile_inner(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Compile a function that Python never calls: once, and not again for each constant or width of integer.

    Args:
        function: The function.
        options: Those of `numba.njit`.

    Returns:
        Numba's dispatcher for it.
    """
    if _RELEASE == _LINK_ONLY_RELEASE:
        options = options | {"pipeline_class": _link_only_compiler()}
    compiled = numba.njit(no_cpython_wrapper=True, **options)(function)
    template_for = compiled.get_call_template

    def template_for_widened(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        widened_keywords = {name: _widened(argument) for name, argument in keywords.items()}
        return template_for(tuple(map(_widened, arguments)), widened_keywords)

    compiled.get_call_template = template_for_widened
    return compiled


def register_attributes(owner: type, type_of: Callable[[Any, str], Any], load: Callable[..., Any]) -> None:
    """Give a Numba type its attributes, without compiling a function for each of them.

    Args:
        owner: The class of the Numba type.
        type_of: Gives the Numba type of an attribute from the owner and its name, or None if there is no such one.
        load: Emits the code that reads an attribute, as `numba.extending.lower_getattr_generic` describes.
    """
    from numba.core.typing.templates import AttributeTemplate

    class Attributes(AttributeTemplate):  # type: ignore[misc]
        key = owner

        def generic_resolve(self, instance: Any, name: str) -> Any:
            return type_of(instance, name)

    extending.infer_getattr(Attributes)
    extending.lower_getattr_generic(owner)(load)


def _widened(argument: Any) -> Any:
    return types.int64 if isinstance(argument, types.Integer) else types.unliteral(argument)


@cache
def _link_only_compiler() -> type:
    """A compiler that leaves linking and optimising to the entry. Numba repeats both at each level of the call tree."""
    from numba.core import codegen, compiler

    class Library(codegen.JITCodeLibrary):  # type: ignore[misc]
        def __init__(self, *arguments: Any) -> None:
            super().__init__(*arguments)
            self.callees: list[Any] = []

        def add_linking_library(self, library: Any) -> None:
            self.callees.append(library)

        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            self.own_module = self._final_module.clone()
            _set_linkage(self.own_module, "linkonce_odr")
            _set_linkage(self._final_module, "available_externally")

        def _verify_declare_only_symbols(self) -> None:
            """The callees are not linked yet. The entry's library verifies them."""

        def _get_module_for_linking(self) -> Any:
            module = self.own_module.clone()
            # The linker takes a function only if it has met a call to it, so callers come first.
            for library in list(reversed(_callees_first(self, {})))[1:]:
                own = library.own_module if isinstance(library, Library) else library._get_module_for_linking()
                module.link_in(own, preserve=True)
            return module

    class Compiler(compiler.Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            self.state.library = Library(self.state.targetctx.codegen(), "kernel")
            self.state.library.enable_object_caching()
            return super().define_pipelines()

    return Compiler


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """Add a library to `found`, after all those that it calls."""
    for callee in getattr(library, "callees", ()):
        if callee not in found:
            _callees_first(callee, found)
    found[library] = None
    return found


def _set_linkage(module: Any, linkage: str) -> None:
    for function in module.functions:
        if not function.is_declaration:
            function.linkage = linkage
