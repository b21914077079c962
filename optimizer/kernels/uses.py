"""Which capacity buckets a piece of work takes from."""

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import CONSUMED, FROM_START, HELD, ModelArrays


@kernel
def buckets_until(model: ModelArrays, use: Record, start: int, last_day: int) -> tuple[int, int, float]:
    """For work from a period to a day: a use's first bucket, the one after its last, and its amount in each."""
    if use.mode == CONSUMED:
        first = use.first_bucket + model.period_buckets[use.period_buckets, start]
        return first, use.first_bucket + use.bucket_count, use.amount
    last = min(last_day, model.periods * model.days_per_period - 1)
    if use.by_day:
        start *= model.days_per_period
    elif model.days_per_period > 1:
        last //= model.days_per_period
    if use.mode == HELD:
        return use.first_bucket + start, use.first_bucket + last + 1, use.amount
    if use.mode == FROM_START:
        return use.first_bucket + start, use.first_bucket + min(start + use.hold, use.bucket_count), use.amount
    return use.first_bucket, use.first_bucket + 1, use.amount * (last - start + 1)


@kernel
def buckets_taken(model: ModelArrays, use: Record, start: int, last: int) -> tuple[int, int, float]:
    """The least that work from period `start` to `last` takes, in the form of `buckets_until`."""
    return buckets_until(model, use, start, last * model.days_per_period)
