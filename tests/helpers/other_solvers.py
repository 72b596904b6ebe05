"""Other solvers as readers of a model's file. Each returns its optimal point by name, or None if it finds none."""

import re
import shutil
import subprocess
import warnings

import highspy
import pulp
import pytest


def run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    command = [program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, errors="replace", check=True, timeout=60).stdout


def highs_on(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs


def by_highs(path):
    highs = highs_on(path)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))


def by_scip(path):
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return {each.name: scip.getVal(each) for each in scip.getVars()} if scip.getStatus() == "optimal" else None


def by_coin(program, path, *commands):
    solution = path.with_name(f"{program}.sol")
    solution.write_text("unsolved")
    run(program, path, *commands, "-printingOptions", "normal", "-solution", solution)
    status, *lines = solution.read_text(encoding="utf-8").splitlines()
    if not status.startswith("Optimal"):
        return None
    return {name: float(value) for *_, name, value, _ in map(str.split, lines)}


def by_cbc(path):
    return by_coin("cbc", path, "-preprocess", "off", "-solve")


def by_clp(path):
    return by_coin("clp", path, "-dualS")


def by_glpk(path, flag=None):
    solution, problem = path.with_name("glpk.sol"), path.with_name("glpk.txt")
    run("glpsol", flag or ("--lp" if path.suffix == ".lp" else "--freemps"), path, "-w", solution, "--wglp", problem)
    text = solution.read_text(encoding="utf-8")
    if not re.search(r"(?m)^s (bas \d+ \d+ f f|mip \d+ \d+ o) ", text):
        return None
    names = dict(re.findall(r"(?m)^n j (\d+) (\S+)", problem.read_text(encoding="utf-8")))
    return {names[j]: float(value) for j, value in re.findall(r"(?m)^j (\d+) (?:[a-z] )?(\S+)", text)}


def by_pulp(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        variables, problem = pulp.LpProblem.fromMPS(str(path))
        problem.checkDuplicateVars()
        problem.solve(pulp.HiGHS(msg=False))
    return {name: each.value() or 0 for name, each in variables.items()} if problem.status == 1 else None
