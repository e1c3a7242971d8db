# How the library does floating point.  The C tests that compare processors use the same flags.
# Fused multiply-add would make results depend on the processor.
ARITHMETIC_FLAGS = -ffp-contract=off -fno-math-errno -fno-trapping-math
