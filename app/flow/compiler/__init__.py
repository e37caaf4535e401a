"""How kernels become machine code, and what is done while they are not."""
