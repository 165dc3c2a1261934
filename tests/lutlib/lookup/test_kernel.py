"""The C binding keeps to Python's stable ABI."""

import sys
import sysconfig

from damage import FIXTURE
from support import ROOT, need, run

# In Python.h of 3.12 and 3.13 these macros take no reference, because their constants are immortal
# there. That breaks the stable ABI of 3.11. With this header, code that uses one does not compile.
NEWER_HEADER = """
#include_next <Python.h>
#undef Py_RETURN_NONE
#undef Py_RETURN_TRUE
#undef Py_RETURN_FALSE
#undef Py_RETURN_NOTIMPLEMENTED
"""
CALLS_THAT_RETURN_NONE = """
import sys, lutlib
table = lutlib.open_table(sys.argv[1])
def count_after(calls):
    for _ in range(calls):
        table.state(p=[2e6], h=4.7e5, outputs="T")
        table.state(p=1e9, h=4.7e5, outputs=("T",), out_of_range="nan")
        assert table._scalar({"p": 1e9, "h": 4.7e5}) is table._scalar({"p": 2e6}) is None
    return sys.getrefcount(None)
print(count_after(100) - count_after(1000))
"""


def test_the_module_uses_no_macro_that_newer_pythons_break(tmp_path):
    need("cc")
    (tmp_path / "Python.h").write_text(NEWER_HEADER)
    headers = (f"-I{tmp_path}", f"-I{sysconfig.get_path('include')}")
    run("cc", "-fsyntax-only", "-Werror", *headers, ROOT / "lutlib" / "lookup" / "_kernel.c")


def test_calls_keep_the_count_of_references_to_none():
    assert abs(int(run(sys.executable, "-c", CALLS_THAT_RETURN_NONE, FIXTURE))) < 100
