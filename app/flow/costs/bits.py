"""The processor's instruction for the highest bit of a number, for kernels."""

from app.flow.kernel import instruction


@instruction
def highest_bit(number: int) -> int:
    """Counted from 0. The number must be above 0."""
    return int(number).bit_length() - 1
