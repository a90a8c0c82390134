"""Work done once for each distinct cell is what keeps odd columns fast."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray


def distinct(column: pa.Array) -> tuple[pa.Array, NDArray[np.int32]]:
    """A column's distinct cells as trimmed text, and each row's place among them."""
    coded = pc.dictionary_encode(column, null_encoding="encode")
    texts = pc.utf8_trim_whitespace(coded.dictionary.cast(pa.string()).fill_null(""))
    return texts, coded.indices.to_numpy()
