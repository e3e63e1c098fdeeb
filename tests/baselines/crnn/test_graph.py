import subprocess
import sys

import onnx
import pytest

from baselines.crnn.graph import LETTER_GRAPH, build_graph, build_letter_graph, graph_of
from baselines.crnn.shape import SIZES


@pytest.mark.parametrize("shape", SIZES.values(), ids=SIZES)
def test_a_shipped_graph_is_valid_and_is_what_the_code_builds(shape):
    shipped = onnx.load_from_string(graph_of(shape))
    assert shipped == onnx.load_from_string(build_graph(shape)), "call baselines.crnn.graph.write_graphs()"
    onnx.checker.check_model(shipped, full_check=True)


def test_loading_a_model_imports_neither_onnx_nor_torch():
    program = (
        "import sys, baselines.crnn as c; r = c.Crnn(); r.load(r.shipped_model()); r.line_reader(); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"onnxruntime", "onnx", "torch"}.intersection(modules) == {"onnxruntime"}


def test_the_letter_graph_is_valid_and_is_what_the_code_builds():
    shipped = onnx.load(LETTER_GRAPH, load_external_data=False)
    assert shipped == onnx.load_from_string(build_letter_graph()), "call baselines.crnn.graph.write_graphs()"
    onnx.checker.check_model(shipped, full_check=True)
