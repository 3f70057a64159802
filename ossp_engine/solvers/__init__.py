"""The solving methods, behind one interface and one registry."""

from ossp_engine.solvers.cpp_runtime import load_cpp_runtime

load_cpp_runtime()
