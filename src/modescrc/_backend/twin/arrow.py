"""Arrow columns, as their own library reads them."""

from typing import Any

from ..._optional import require

_FORMATS = ("n", "u", "U", "z", "Z", "vu", "vz", "w")


def read(values: Any) -> list[str | bytes | None] | None:
    """None if the column holds neither strings nor bytes."""
    nanoarrow = require("nanoarrow", "reading an Arrow column with the python kernel")
    if hasattr(values, "__arrow_c_stream__"):
        schema = nanoarrow.c_array_stream(values).get_schema()
    else:
        schema = nanoarrow.c_array(values).schema
    if (schema.dictionary or schema).format.partition(":")[0] not in _FORMATS:
        return None
    if not hasattr(values, "to_list") and not hasattr(values, "to_pylist"):
        values = nanoarrow.Array(values)
    return list(values.to_list() if hasattr(values, "to_list") else values.to_pylist())
