"""The operations that both storage layouts offer, resolved when a kernel is compiled."""

from typing import Any

from numba.extending import overload

from netdyn.simulation.engine import dense, sparse
from netdyn.simulation.engine.compiling import INLINE

Rows = dense.Dense | sparse.Sparse


def _operation(name: str) -> Any:
    """Return a function that compiles to the one called ``name`` in its first argument's module."""

    def operation(*args: Any) -> None:
        raise TypeError(f"{name} can be called from compiled code only.")

    @overload(operation, jit_options=INLINE, strict=False)
    def resolve(rows: Any, *args: Any) -> Any:
        return getattr(dense if rows.instance_class is dense.Dense else sparse, name).py_func

    return operation


select = _operation("select")
reserve = _operation("reserve")
toggle = _operation("toggle")
fetch_actors = _operation("fetch_actors")
select_all = _operation("select_all")
