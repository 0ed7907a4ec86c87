"""Makes certificates and other signed objects for the tests and the samples.

It shares no code with the library, and signs with another implementation of each algorithm.
"""
