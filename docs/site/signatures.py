"""Prepares the source's signatures and docstrings for the API reference. mkdocs.yml loads it."""

import re

import griffe

_ROLE = re.compile(r":(?:mod|func|class|meth|attr|data):`~?\.?([^`]+)`")
_OBSERVED = "priorbound.reference.questions.arguments.Observed"


class Signatures(griffe.Extension):
    """Spells out ``**problem``, and shows Sphinx's roles as code.

    Griffe's own ``unpack_typeddict`` leaves out the keys that a TypedDict inherits, which here are nearly all.
    """

    def on_object(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = _ROLE.sub(r"`\1`", obj.docstring.value)

    def on_package(self, *, pkg, **_):
        for function in _functions(pkg):
            for parameter in list(function.parameters):
                if keywords := _hidden_keywords(parameter, pkg.modules_collection):
                    del function.parameters[parameter.name]
                    for keyword in keywords:
                        function.parameters.add(keyword)


def _functions(module):
    for member in module.members.values():
        if not member.is_alias and member.is_module:
            yield from _functions(member)
        elif not member.is_alias and member.is_function:
            yield member


def _hidden_keywords(parameter, modules):
    if parameter.kind is not griffe.ParameterKind.var_keyword:
        return []
    if parameter.name == "data_and_class":  # a grid takes exact numbers in both engines, and no mode
        return [keyword for keyword in _keywords(modules[_OBSERVED]) if keyword.name != "mode"]
    if str(parameter.annotation).startswith("Unpack["):
        return list(_keywords(modules[parameter.annotation.slice.canonical_path]))
    return []


def _keywords(typed_dict):
    for owner in [typed_dict, *typed_dict.mro()]:
        default = "..." if str(owner.keywords.get("total")) == "False" else None
        for name, key in owner.members.items():
            yield griffe.Parameter(
                name, annotation=key.annotation, kind=griffe.ParameterKind.keyword_only, default=default
            )
