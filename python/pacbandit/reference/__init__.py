"""Plain-Python twins of the compiled kernels and policies, one module per area.

They state each formula as directly as possible and import nothing compiled. The tests hold the
compiled code to them; they do not validate their input.
"""
