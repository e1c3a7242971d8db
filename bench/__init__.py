"""Benchmarks. Each section prints Markdown; docs/development.md says how to run them."""
