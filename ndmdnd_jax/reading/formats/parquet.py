"""Parquet files, whose columns keep their types as a frame's do."""

import pyarrow as pa

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.frames import from_arrow
from ndmdnd_jax.reading.limits import check_rows, check_size
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.table import Table

_BATCH_BYTES = 2**31


def read_parquet(content: bytes, request: Request) -> Table:
    from pyarrow import parquet

    with refusing_damage("Parquet"):
        metadata = parquet.read_metadata(pa.BufferReader(content))
        check_rows(metadata.num_rows, metadata.num_columns)
        groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
        check_size(sum(group.total_byte_size for group in groups))
        chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
        deltas = [each for each in chunks if any("DELTA" in name for name in each.encodings)]
        # As dictionaries, a long name in a million rows is held once, as it is in the file. Arrow
        # cannot read the delta encodings that way.
        columns = {each.path for each in metadata.schema} - {each.path_in_schema for each in deltas}
        file = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=list(columns))
        if not deltas:
            return from_arrow(file.read(use_threads=False))
        # No value is longer than its chunk, which bounds what a batch can grow to.
        longest = max(each.total_uncompressed_size for each in deltas)
        batches, size = [], 0
        for batch in file.iter_batches(max(_BATCH_BYTES // max(longest, 1), 64), use_threads=False):
            batches.append(batch)
            size += sum(
                each.nbytes for each in batch.columns if not pa.types.is_dictionary(each.type)
            )
            check_size(size)
        return from_arrow(pa.Table.from_batches(batches, file.schema_arrow))
