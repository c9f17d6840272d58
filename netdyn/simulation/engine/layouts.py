"""The operations that both storage layouts offer, resolved when a kernel is compiled."""

from typing import Any

from numba.extending import overload

from netdyn.simulation.engine import dense, sparse
from netdyn.simulation.engine.compiling import INLINE

Rows = dense.Bits | sparse.Lists


def _operation(name: str) -> Any:
    """Return a function that compiles to the one called ``name`` in its first argument's module."""

    def operation(*args: Any) -> None:
        raise TypeError(f"{name} can be called from compiled code only.")

    @overload(operation, jit_options=INLINE, strict=False)
    def resolve(rows: Any, *args: Any) -> Any:
        return getattr(dense if rows.instance_class is dense.Bits else sparse, name).py_func

    return operation


spacing = _operation("spacing")
select = _operation("select")
neighbour = _operation("neighbour")
reserve = _operation("reserve")
toggle = _operation("toggle")
