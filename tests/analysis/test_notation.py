from pathlib import Path

import pytest
import sympy

from calibrate.analysis import equations_latex, equations_text
from calibrate.model import BUILT_IN, load_model
from calibrate.model.expression import parse_expression
from calibrate.report.diagram import equations_figure, flow_diagram
from calibrate.report.style import render

MANUAL = Path(__file__).parents[2] / "docs" / "models.md"


@pytest.mark.parametrize("name", BUILT_IN)
def test_printed_equations_read_back_as_the_model(name):
    model = load_model(name)
    expected = [*model.equations.values(), *model.definitions.values()]
    for line, equation in zip(equations_text(model), expected, strict=True):
        read = parse_expression(line.partition(" = ")[2], model.names, line)
        assert sympy.expand(read - equation) == 0


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_manual_has_each_models_equations(name):
    section = MANUAL.read_text(encoding="utf-8").split(f"`{name}`\n")[1]
    block = section.split("```text\n")[1].split("```")[0]
    assert block.split() == " ".join(equations_text(load_model(name))).split()


def test_rates_come_before_compartments():
    assert (
        equations_latex(load_model("sir"))[1] == r"\frac{dI}{dt} = \frac{\beta S I}{N} - \gamma I"
    )


def test_any_name_and_function_can_be_typeset(build):
    flows = (
        "!_s__1 > lambda: beta * _s__1 * lambda**2 / (1 + sqrt(lambda)) * 1e-9",
        "lambda > été_x_y: min(gamma * lambda, c) + max(0, tanh(t - 1)) * log(2 + c)**2",
        "été_x_y > β_max: exp(-t)**2 / 3 + 1 / c**1.5",
        "> omicron: 2",
    )
    start = dict.fromkeys(["_s__1", "lambda", "été_x_y", "β_max", "omicron", "alone", "Z9"], 1)
    model = build(*flows, infected=["lambda"], **start)
    assert render(flow_diagram(model), "png")
    assert render(equations_figure(model), "svg")


def test_long_equations_are_broken():
    assert equations_figure(load_model("tb")).get_figwidth() < 9
