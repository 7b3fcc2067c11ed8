"""Checks that the installed package has every public name of some commits: python python_names.py COMMIT...

Each commit is read from its source, so no old wheel has to be built.
"""

import ast
import dataclasses
import inspect
import subprocess
import sys
from collections.abc import Iterator

import leadline
from leadline._arguments import flags_of

Definition = ast.ClassDef | ast.FunctionDef


def git(*arguments: str) -> str:
    return subprocess.run(["git", *arguments], capture_output=True, text=True, check=True).stdout


def modules_of(commit: str) -> list[ast.Module]:
    paths = git("ls-tree", "--name-only", "--full-tree", commit, "python/leadline/").split()
    return [ast.parse(git("show", f"{commit}:{path}")) for path in paths if path.endswith(".py")]


def exported(modules: list[ast.Module]) -> Iterator[str]:
    for statement in (statement for module in modules for statement in module.body):
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == "__all__":
            yield from ast.literal_eval(statement.value)


def members(released: ast.ClassDef, definitions: dict[str, Definition]) -> Iterator[str]:
    """Its public fields and methods, with those that it inherits within the package."""
    for statement in released.body:
        if isinstance(statement, ast.AnnAssign):
            yield ast.unparse(statement.target)
        elif isinstance(statement, ast.FunctionDef) and not statement.name.startswith("_"):
            yield statement.name
    for base in released.bases:
        inherited = definitions.get(ast.unparse(base))
        if isinstance(inherited, ast.ClassDef):
            yield from members(inherited, definitions)


def lost_of_class(released: ast.ClassDef, now: type, definitions: dict[str, Definition]) -> Iterator[str]:
    fields = [field.name for field in dataclasses.fields(now)] if dataclasses.is_dataclass(now) else []
    annotated = [name for base in now.__mro__ for name in inspect.get_annotations(base)]
    kept = {*dir(now), *fields, *annotated}
    yield from (f"{released.name}.{name}" for name in members(released, definitions) if name not in kept)

    bases = {base.__name__ for base in now.__mro__}
    public_bases = [name for name in map(ast.unparse, released.bases) if name.isidentifier() and name[0] != "_"]
    yield from (f"{released.name}'s base {name}" for name in public_bases if name not in bases)


def lost_of_job(released: ast.FunctionDef, definitions: dict[str, Definition]) -> Iterator[str]:
    job = released.name
    positional = [argument.arg for argument in released.args.args]
    if list(inspect.signature(getattr(leadline, job)).parameters)[: len(positional)] != positional:
        yield f"{job}({', '.join(positional)})"

    keywords = definitions[f"{job.title()}Keywords"]
    assert isinstance(keywords, ast.ClassDef)
    yield from (f"{job}({name}=)" for name in members(keywords, definitions) if name not in flags_of(job))


def lost_since(modules: list[ast.Module]) -> Iterator[str]:
    definitions = {one.name: one for module in modules for one in module.body if isinstance(one, Definition)}
    for name in exported(modules):
        released = definitions.get(name)
        if name not in leadline.__all__:
            yield name
        elif isinstance(released, ast.ClassDef):
            yield from lost_of_class(released, getattr(leadline, name), definitions)
        elif isinstance(released, ast.FunctionDef):
            yield from lost_of_job(released, definitions)


def main() -> None:
    lost = []
    for commit in sys.argv[1:]:
        modules = modules_of(commit)
        print(f"{commit} has {len(list(exported(modules)))} public Python names")
        lost += [f"{name} of {commit} is gone" for name in lost_since(modules)]
    if lost:
        sys.exit("\n".join(lost))


if __name__ == "__main__":
    main()
