"""Compiled kernels. They see every problem in standard units.

A reward X becomes z = (X − centre) / radius, so that every mean in the class lies in [−1, 1] and
the moment bound is 1. With it comes a = |z|^(1+ε). The bounded class is the case ε = 0, a = 1.
"""
