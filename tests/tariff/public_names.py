"""Lists what a program can rely on in `gasday.tariff`. At a release: `python public_names.py > released.json`."""

import ast
import importlib
import inspect
import json
import pkgutil

import gasday.tariff


def parameters(function):
    """Each parameter's name and kind, and whether it has a default."""
    found = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, each.default is not each.empty] for each in found]


def _imported(module):
    nodes = ast.walk(ast.parse(inspect.getsource(module)))
    return {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}


def _members(owner):
    for name, member in vars(owner).items():
        if not name.startswith("_"):
            is_method = inspect.isfunction(member) or isinstance(member, classmethod)
            yield name, parameters(getattr(owner, name)) if is_method else None


def public_names():
    """The parameters of each function, class and method. A constant or a field has None."""
    names = {}
    for found in pkgutil.iter_modules(gasday.tariff.__path__):
        module = importlib.import_module(f"gasday.tariff.{found.name}")
        for name in vars(module).keys() - _imported(module):
            if name.startswith("_"):
                continue
            path, value = f"{found.name}.{name}", getattr(module, name)
            is_class = inspect.isclass(value) and not issubclass(value, Exception)
            names[path] = parameters(value) if is_class or inspect.isfunction(value) else None
            if is_class:
                names |= {f"{path}.{member}": given for member, given in _members(value)}
    return names


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(given)}" for name, given in sorted(public_names().items()))
    print("{\n" + ",\n".join(lines) + "\n}")
