"""The compiled model, and the compiled code that finds one item's cheapest work. Every method builds on these.

Kernels allocate nothing and release the interpreter's lock. They receive their arrays in bundles, and a kernel's
signature says what it may touch: `ModelArrays` is only read, and `Scratch` is overwritten by every call.
"""
