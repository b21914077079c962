"""Which capacity buckets a piece of work takes from."""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import FROM_START, HELD, SUMMED, ModelArrays


@kernel
def buckets_taken(model: ModelArrays, use: Record, start: int, last: int) -> tuple[int, int, float]:
    """For work from period `start` to `last`: a use's first bucket, the one after its last, and its amount in each."""
    if use.mode == HELD:
        return use.first_bucket + start, use.first_bucket + last + 1, use.amount
    if use.mode == FROM_START:
        return use.first_bucket + start, use.first_bucket + min(start + use.hold, use.bucket_count), use.amount
    if use.mode == SUMMED:
        return use.first_bucket, use.first_bucket + 1, use.amount * (last - start + 1)
    first = use.first_bucket + model.period_buckets[use.period_buckets, start]
    return first, use.first_bucket + use.bucket_count, use.amount
